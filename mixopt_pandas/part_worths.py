"""A conjoint study, once read: what each level and price is worth to each respondent."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.model import Model

#: Raw part-worths of one quality are a few units apart, and zero-centred diffs 100 on average.
#: As points, the ranges of all the qualities add up to 100.
_WIDE_RANGE, _POINTS = 20.0, 100.0


@dataclass(frozen=True, eq=False)
class PartWorths:
    """Finite utilities as the user gave them. Each array has a column for each respondent.

    Attributes
    ----------
    choice, exponent
        First choice, or logit on the utilities times the exponent.
    levels
        For each of the market's qualities, a row for each of its levels, forbidden ones included.
    tested, prices
        The tested prices, ascending, and a row for each.
    none
        The utility of buying nothing, or None if the study had no such option. Any intercept has
        been taken off it, which changes choices exactly as adding it to every product would.
    slope, centre
        A linear price term, which is worth ``slope * (price - centre)`` at any price. The prices
        that we may charge then stand in for the tested ones.
    columns
        The table's column for a quality's position and one of its levels'. The price comes after
        the last quality, and a reference level has no column. Nor have the prices of a linear term.
    none_column, slope_column, intercept_column
        The table's columns for those three, where it has them.
    sloped
        The positions of the qualities whose levels are worked out from one column of slopes.
    spans
        The lowest and highest value of each column in use, by its label, as the table has them.
    """

    choice: Literal["first", "logit"]
    levels: tuple[Floats, ...]
    tested: Floats
    prices: Floats
    none: Floats | None = None
    exponent: float = 1.0
    slope: Floats | None = None
    centre: float = 0.0
    columns: Mapping[tuple[int, int], Hashable] = field(default_factory=dict)
    none_column: Hashable | None = None
    slope_column: Hashable | None = None
    intercept_column: Hashable | None = None
    sloped: frozenset[int] = frozenset()
    spans: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)

    def at_prices(self, prices: Floats) -> Floats:
        """A row for each price, which is read off a straight line between the tested prices."""
        if self.slope is not None:
            return np.outer(prices - self.centre, self.slope)
        below = np.searchsorted(self.tested, prices, side="right") - 1
        above = np.minimum(below + 1, len(self.tested) - 1)
        step = np.where(above > below, self.tested[above] - self.tested[below], 1.0)
        part = ((prices - self.tested[below]) / step)[:, None]
        worths: Floats = self.prices[below] + part * (self.prices[above] - self.prices[below])
        return worths

    def rows(self) -> Floats:
        """Every part-worth: a row for each level, each tested price, and none."""
        return np.vstack([*self.levels, self.prices, *([] if self.none is None else [self.none])])

    def ranges(self) -> Floats:
        """A row for each quality, and last for the price: her best part-worth less her worst."""
        return np.array([np.ptp(worths, axis=0) for worths in (*self.levels, self.prices)])

    def usual_range(self) -> float:
        """The median of the ranges, leaving out a quality or price that has only one level."""
        return self._scale[0]

    @cached_property
    def _scale(self) -> tuple[float, Floats, Floats]:
        """`usual_range`, and the sum of each respondent's ranges with and without the price's."""
        ranges = self.ranges()
        varied, totals = ranges[ranges.any(axis=1)], ranges.sum(axis=0)
        return float(np.median(varied)) if varied.size else 0.0, totals, totals - ranges[-1]

    def sign_of_rescaling(self) -> str | None:
        """A sentence, if the part-worths look like zero-centred diffs or points out of 100."""
        _, totals, without_price = self._scale
        usual = float(np.median(totals)) / (len(self.levels) + 1)
        # The price may be a term of its own, beside the qualities' points.
        if any((np.abs(each - _POINTS) <= 2).all() for each in (totals, without_price)):
            return (
                "Each respondent's ranges of part-worths add up to 100, so they look like points."
            )
        # The second test is for studies in which one quality has most of the importance.
        if self.usual_range() >= _WIDE_RANGE or abs(usual - _POINTS) < 1:
            return (
                f"A quality's part-worths span about {usual:,.0f}, so they look like zero-centred "
                "diffs."
            )
        return None

    def subset(self, chosen: Positions) -> PartWorths:
        return replace(
            self,
            levels=tuple(worths.take(chosen, axis=1) for worths in self.levels),
            prices=self.prices.take(chosen, axis=1),
            none=None if self.none is None else self.none[chosen],
            slope=None if self.slope is None else self.slope[chosen],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class ConjointModel(Model):
    """A market whose respondents have part-worths.

    Each quality is "one of" with named levels, so a key is a row of its part-worths.
    ``price_points`` holds the prices that are tried: the allowed ones within the limits.
    """

    price_points: Floats = field()  # Without field(), it would inherit the default of None.
    part_worths: PartWorths

    def answers(self) -> list[Floats]:
        return list(self.part_worths.rows())

    def subset(self, chosen: Positions) -> Self:
        return replace(super().subset(chosen), part_worths=self.part_worths.subset(chosen))
