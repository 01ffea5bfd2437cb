"""The problem of one new product, for respondents who add up part-worths.

A product has one level of each *attribute*, and attribute 0 is its price. If respondent ``i`` buys
it with probability ``p[i]``, then under first choice and logit alike it adds to profit::

    sum(weights[i] * p[i] * (margin - earned[i]))

That is because it takes from all her present options in proportion. Under first choice utilities
are whole numbers, so that sums are exact in any order and ties are true ones.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from mixopt_pandas.arrays import Floats, Positions

#: In a rule, the level of an attribute that it does not name.
ANY = -1


def pulls(logit: bool, shortfalls: Floats) -> Floats:
    """How strongly options draw her, beside a pull of 1 for her best. ``shortfalls`` are <= 0."""
    return np.exp(shortfalls) if logit else (shortfalls == 0).astype(float)


def chances(logit: bool, utilities: Floats) -> Floats:
    """How likely each respondent (a column) is to take each option (a row)."""
    drawn = pulls(logit, utilities - utilities.max(axis=0))
    shares: Floats = drawn / drawn.sum(axis=0)
    return shares


class Shelf(NamedTuple):
    """All that a new product needs to know of the options that each respondent has today.

    ``top`` is the utility of her best, ``mass`` the sum of their `pulls`, and ``earned`` the margin
    that we expect from her.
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
        """The utility at which a product ties for her, or under logit has an even chance."""
        return self.top + np.log(self.mass) if self.logit else self.top

    def chances(self, utilities: Floats) -> Floats:
        """How likely she is to take a new product, if it is the only one. Each row is a product."""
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
    rules, rule_costs
        A row for each rule: a level or `ANY` for each attribute. A product that has all of those
        levels costs so much more, which is infinite if it is forbidden.
    widest
        Find instead the most demand, of any product that has a positive margin or gain.
    gains_only
        Leave out of the sum those who would yield less than they do today.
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
        # The products are often one level apart, and then few of the rules can apply to any.
        within = (self.combinations >= products.min(axis=0)) & (
            self.combinations <= products.max(axis=0)
        )
        possible = (within | (self.combinations == ANY)).all(axis=1)
        for combination, cost in zip(
            self.combinations[possible], self.combination_costs[possible], strict=True
        ):
            total[
                (products[:, combination != ANY] == combination[combination != ANY]).all(axis=1)
            ] -= cost
        return total

    def spent(self, product: Positions, attributes: Positions) -> float:
        """What some of a product's levels cost, with the rules that name no other attribute."""
        fixed = np.full(len(product), ANY)
        fixed[attributes] = product[attributes]
        applies = ((self.combinations == ANY) | (self.combinations == fixed)).all(axis=1)
        return float(
            sum(self.costs[at][product[at]] for at in attributes)
            + self.combination_costs[applies].sum()
        )


class Found(NamedTuple):
    """The levels of the best product, if any beat what it had to. None scores over ``bound``."""

    levels: Positions | None
    bound: float
    finished: bool
