"""Who buys, when each respondent adds up a product's part-worths and compares it with the rest.

This module defines who buys, on the user's own values. The solvers' kernels and the
what-if sheet's formulas have copies in their own terms, which the tests hold equal to it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mixopt_pandas.arrays import Floats, Positions, blocks, sum_in_any_order
from mixopt_pandas.choice.protocol import Curve, Outcome
from mixopt_pandas.model import Buys, Design
from mixopt_pandas.part_worths import ConjointModel, PartWorths
from mixopt_pandas.solvers.conjoint.problem import Shelf, pulls

#: First choice rounds part-worths to this many digits of the respondent's largest. Sums of up to a
#: hundred are then exact, so 0.1 + 0.2 ties with 0.3 and the order of the qualities cannot matter.
DIGITS = 13


@dataclass(frozen=True, eq=False)
class ConjointDemand:
    """A market with its competitors and ``ours`` on sale. See `ChoiceModel` for the methods.

    Utilities here are scaled: times the exponent under logit, and otherwise to whole numbers.
    """

    model: ConjointModel
    ours: tuple[Design, ...] = ()

    @classmethod
    def of(cls, model: ConjointModel) -> Self:
        return cls(model, () if model.portfolio is None else tuple(model.portfolio.designs()))

    @property
    def study(self) -> PartWorths:
        return self.model.part_worths

    @property
    def is_logit(self) -> bool:
        return self.study.choice == "logit"

    @property
    def prices(self) -> Floats:
        """The prices that we may charge, ascending."""
        return self.model.price_points

    @cached_property
    def scale(self) -> Floats:
        """The power of ten that gives each respondent's largest part-worth `DIGITS` digits."""
        largest = np.maximum(np.abs(self.study.rows()).max(axis=0), 1e-100)
        scale: Floats = 10.0 ** (DIGITS - np.ceil(np.log10(largest)))
        return scale

    def scaled(self, worths: Floats) -> Floats:
        return worths * self.study.exponent if self.is_logit else np.rint(worths * self.scale)

    @cached_property
    def level_worths(self) -> list[Floats]:
        return [self.scaled(worths) for worths in self.study.levels]

    def price_worths(self, prices: Floats) -> Floats:
        worths = np.empty((len(prices), self.model.size))
        for some in blocks(*worths.shape):
            worths[some] = self.scaled(self.study.at_prices(prices[some]))
        return worths

    def utilities(self, designs: Sequence[Design]) -> Floats:
        """A row for each design, and a column for each respondent."""
        total = self.price_worths(np.array([design.price for design in designs]))
        keys = np.array([design.keys for design in designs], dtype=np.intp)
        for some in blocks(*total.shape):
            for at, worths in enumerate(self.level_worths):
                total[some] += worths[keys[some, at]]
        return total

    def margins(self, designs: Sequence[Design]) -> Floats:
        return np.array([design.price - self.model.unit_cost(design.keys) for design in designs])

    @cached_property
    def options(self) -> Floats:
        """A row of utilities for each product on sale, ours first, and last for none."""
        rivals, none = self.model.competitors, self.study.none
        products = self.utilities([*self.ours, *([] if rivals is None else rivals.designs())])
        nothing = np.full(self.model.size, -np.inf) if none is None else self.scaled(none)
        return np.vstack([products, nothing])

    @cached_property
    def shelf(self) -> Shelf:
        margins = np.zeros(len(self.options))
        margins[: len(self.ours)] = self.margins(self.ours)
        # A what-if sheet may start from a forbidden product. Its margin is infinite, and only its
        # share is asked for.
        with np.errstate(invalid="ignore"):
            return Shelf.of(self.is_logit, self.options, margins)

    @property
    def earned(self) -> Floats:
        return self.shelf.earned

    @cached_property
    def top_price(self) -> Floats:
        """The highest allowed price at which each respondent might buy; -inf if there is none.

        Under first choice, her favourite levels at that price must match her best option today.
        """
        if self.is_logit:
            return np.full(self.model.size, self.prices[-1])
        pairs = zip(self.level_worths, self.model.qualities, strict=True)
        favourite = sum(worths[q.buildable().astype(np.intp)].max(axis=0) for worths, q in pairs)
        wins = self.price_worths(self.prices) + favourite >= self.shelf.top
        highest: Floats = np.where(wins, self.prices[:, None], -np.inf).max(axis=0)
        return highest

    @property
    def own_margins(self) -> Floats:
        model = self.model
        least = model.base_cost + sum(quality.costs.min() for quality in model.qualities)
        least += sum(min(combination.cost, 0.0) for combination in model.combinations)
        return self.top_price - float(least)

    def demands(self, among: Buys | None = None) -> Floats:
        """``among`` may be a new product's buyers, whom it takes from each option in proportion."""
        taken = (
            pulls(self.is_logit, row - self.shelf.top) / self.shelf.mass for row in self.options
        )
        return np.array(
            [self.model.demand_of(row if among is None else row * among) for row in taken]
        )

    def outcome(self, design: Design) -> Outcome:
        return self._sold(design, self.shelf.chances(self.utilities([design])[0]))

    def outcomes(self, designs: Sequence[Design]) -> list[Outcome]:
        utilities, shelf = self.utilities(designs), self.shelf
        top = np.vstack([utilities, shelf.top]).max(axis=0)
        drawn = pulls(self.is_logit, utilities - top)
        mass = drawn.sum(axis=0) + shelf.mass * pulls(self.is_logit, shelf.top - top)
        return list(map(self._sold, designs, drawn / mass))

    def _sold(self, design: Design, buys: Floats) -> Outcome:
        model = self.model
        lost = sum_in_any_order(model.weights * buys * self.earned) if self.ours else 0.0
        return Outcome(design, model.unit_cost(design.keys), buys, model.demand_of(buys), lost)

    def pricing(self, also: float = np.nan) -> Callable[[Floats], Curve]:
        """At a price that would make it a copy of one of ours, a design adds nothing."""
        prices = self.prices if np.isnan(also) else np.union1d(self.prices, [also])
        worths, weights = self.price_worths(prices), self.model.weights
        earnings = weights * self.earned

        def curve(keys: Floats) -> Curve:
            levels = zip(self.level_worths, keys.astype(np.intp), strict=True)
            utility = sum(rows[key] for rows, key in levels)
            demand, lost = np.empty((2, len(prices)))
            for some in blocks(*worths.shape):
                buys = self.shelf.chances(worths[some] + utility)
                demand[some], lost[some] = buys @ weights, buys @ earnings
            copied = [ours.price for ours in self.ours if np.array_equal(ours.keys, keys)]
            is_copy = np.isin(prices, copied)
            demand[is_copy] = lost[is_copy] = 0.0
            gain = (prices - self.model.unit_cost(keys)) * demand - lost
            return Curve(prices, demand, gain, ~is_copy, ~is_copy)

        return curve

    def adding(self, designs: Sequence[Design]) -> Self:
        added = replace(self, ours=(*self.ours, *designs))
        return self._sharing(added, "scale", "level_worths")

    def subset(self, chosen: Positions) -> Self:
        return replace(self, model=self.model.subset(chosen))

    def reweighted(self, weights: Floats) -> Self:
        other = replace(self, model=replace(self.model, weights=weights, weight_label="weight"))
        return self._sharing(other, "scale", "level_worths", "options", "shelf", "top_price")

    def _sharing(self, other: Self, *names: str) -> Self:
        """Copy the cached properties ``names`` to ``other``, if computed already, and return it."""
        vars(other).update({name: vars(self)[name] for name in names if name in vars(self)})
        return other
