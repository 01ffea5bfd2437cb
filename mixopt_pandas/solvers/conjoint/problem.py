"""The problem of one new product, for respondents who add up part-worths.

A product has one level of each *attribute*, and attribute 0 is its price. If respondent ``i`` buys
it with probability ``p[i]``, then under first choice and logit alike it adds to profit::

    sum(weights[i] * p[i] * (margin - earned[i]))

The product takes from all her present options in proportion. Under first choice utilities
are whole numbers, so that sums are exact in any order and ties are true ones.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from mixopt_pandas.arrays import Floats, Positions

#: In a combination, the level of an attribute that it does not name.
ANY = -1


def pulls(logit: bool, shortfalls: Floats) -> Floats:
    """Each option's probability of being chosen, divided by that of the respondent's best.

    ``shortfalls`` is each option's utility less that of her best, so 0 or less.
    """
    return np.exp(shortfalls) if logit else (shortfalls == 0).astype(float)


def chances(logit: bool, utilities: Floats) -> Floats:
    """How likely each respondent (a column) is to take each option (a row)."""
    drawn = pulls(logit, utilities - utilities.max(axis=0))
    shares: Floats = drawn / drawn.sum(axis=0)
    return shares


class Shelf(NamedTuple):
    """All that a new product needs to know of the options that each respondent has today.

    Each array has an entry for each respondent. ``top`` is the utility of her best option, ``mass``
    the sum of all her options' `pulls`, and ``earned`` the margin that we expect from her.
    """

    logit: bool
    top: Floats
    mass: Floats
    earned: Floats

    @classmethod
    def of(cls, logit: bool, utilities: Floats, margins: Floats) -> Self:
        top = utilities.max(axis=0)
        drawn = pulls(logit, utilities - top)
        mass = drawn.sum(axis=0)
        return cls(logit, top, mass, (margins[:, None] * drawn).sum(axis=0) / mass)

    def subset(self, rows: Positions) -> Self:
        return self._replace(top=self.top[rows], mass=self.mass[rows], earned=self.earned[rows])

    @property
    def threshold(self) -> Floats:
        """The utility at which a new product ties with ``top``, or under logit has a 50% chance."""
        return self.top + np.log(self.mass) if self.logit else self.top

    def chances(self, utilities: Floats) -> Floats:
        """How likely each respondent (a column) is to take each product (a row), launched alone."""
        lead = utilities - self.top
        if not self.logit:
            return np.where(lead == 0, 1 / (self.mass + 1), lead > 0)
        with np.errstate(over="ignore"):
            taken: Floats = 1 / (1 + self.mass * np.exp(-lead))
        return taken


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the product that gains most, of those with at least ``min_demand``.

    Attributes
    ----------
    worths, costs
        For each attribute: a row of part-worths for each level that can be built, and what each
        level takes from the margin. That of a price is the base cost less the price.
    combinations, combination_costs
        A row for each combination: a level or `ANY` for each attribute. A product that has all of
        those levels pays the combination's cost, which is infinite if it is forbidden.
    widest
        Maximise demand instead of gain, among the products that have a positive margin or gain.
    gains_only
        Leave out of the sum each respondent for whom ``margin < earned``.
    """

    worths: tuple[Floats, ...]
    costs: tuple[Floats, ...]
    combinations: Positions
    combination_costs: Floats
    weights: Floats
    shelf: Shelf
    min_demand: float = 0.0
    widest: bool = False
    gains_only: bool = False

    def utilities(self, products: Positions) -> Floats:
        """A row for each product. ``products`` has a row of levels for each."""
        total = self.worths[0][products[:, 0]]
        for worths, levels in zip(self.worths[1:], products.T[1:], strict=True):
            total += worths[levels]
        return total

    def margins(self, products: Positions) -> Floats:
        """Minus infinity for a forbidden product."""
        total = np.zeros(len(products))
        for costs, levels in zip(self.costs, products.T, strict=True):
            total -= costs[levels]
        # The products are often one level apart, and then few combinations can apply to any.
        rows = self.combinations
        within = (rows >= products.min(axis=0)) & (rows <= products.max(axis=0))
        possible = (within | (rows == ANY)).all(axis=1)
        for row, cost in zip(rows[possible], self.combination_costs[possible], strict=True):
            total[(products[:, row != ANY] == row[row != ANY]).all(axis=1)] -= cost
        return total

    def spent(self, product: Positions, attributes: Positions) -> float:
        """The cost of a product's levels of ``attributes``, and of combinations of those alone."""
        fixed = np.full(len(product), ANY)
        fixed[attributes] = product[attributes]
        applies = ((self.combinations == ANY) | (self.combinations == fixed)).all(axis=1)
        of_levels = sum(self.costs[at][product[at]] for at in attributes)
        return float(of_levels + self.combination_costs[applies].sum())


class Found(NamedTuple):
    """The best product's levels, or None if none reached ``to_beat``; and a bound on all scores."""

    levels: Positions | None
    bound: float
    finished: bool
