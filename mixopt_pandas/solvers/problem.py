"""The canonical form: the one problem that every solver takes, in plain arrays.

Customers and products are both points. Dimension 0 is the price, negated, and each further
dimension is one quality, measured by what its level costs::

    customer = (-willingness to pay, cost of requirement 1, ..., cost of requirement d)
    product  = (-price,              cost of level 1,       ..., cost of level d)

A customer *considers* a product if her point is at most the product's in every dimension, and the
product's margin is minus the sum of its coordinates, less the base cost. So moving a product up in
any dimension wins customers and loses margin, one for one.

Comparing costs is the same as comparing levels, because cost never falls as a level rises. If two
levels round to one cost, the better is built. A quality of which this is not true is one of the
`Menus`, and a product's point then ends with the position of its level on each.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.menus import Menus

#: The kernels' records have room for this many dimensions.
MAX_DIMS = 256
#: Two profits, demands or costs are equal if they differ by less than this part of their size.
TIE = 1e-12
#: A margin under this part of the price and costs is rounding error, as in 0.8 - 0.1 - 0.7.
NOISE = 2.0**-51
#: A step in cost that keeps two free levels apart, and is lost beside any real amount.
TRACE = 2.0**-400

# The rows of `Problem.table` below the coordinates, counted from ``dims``. The last three exist
# only with a portfolio. She leaves our present product for one that is cheaper, or that has the
# same price and a higher margin.
WEIGHTS = 0
LOSSES = 1  # the margin that we lose if she leaves; 0 if she buys nothing of ours
TIE_PRICES = 2  # her present product's price, negated; minus infinity if no price can tie with it
TIE_MARGINS = 3  # at that price, the margin that a product must exceed to win her


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the product that maximises ``sum(weight * (min(margin, margin_cap) - loss))``.

    The sum is over its buyers, and its margin must be positive.

    Attributes
    ----------
    table
        A column for each customer. Its first ``dims`` rows are her point, and the next are named
        above. Last comes the level that she asks of each menu.
    min_demand, min_margin
        The least total weight of buyers, and the least margin, that a product may have.
    margin_cap
        Margin above this earns nothing more. With a cap so low that every product reaches it, the
        best product is simply the one with the most demand.
    """

    table: Floats
    dims: int
    base_cost: float = 0.0
    min_demand: float = 0.0
    min_margin: float = 0.0
    margin_cap: float = np.inf
    menus: Menus | None = None

    @property
    def size(self) -> int:
        return int(self.table.shape[1])

    @property
    def points(self) -> Floats:
        return self.table[: self.dims]

    @property
    def weights(self) -> Floats:
        weights: Floats = self.table[self.dims + WEIGHTS]
        return weights

    @property
    def has_portfolio(self) -> bool:
        return len(self.table) - len(self.asked) > self.dims + LOSSES

    @property
    def asked(self) -> Floats:
        return self.table[len(self.table) - len(self.menus or ()) :]

    def costs(self, points: Floats) -> Floats:
        """Unit costs of a point, or of an array with one point a column.

        A customer's point has no levels of menus, and is given the least that those could cost.
        """
        total = np.full(points.shape[1:], self.base_cost)
        if self.menus:
            levels = points[self.dims :]
            total += self.menus.cost(levels) if len(levels) else self.menus.least_cost
        for cost in points[1 : self.dims]:
            total += cost
        return total

    def margins(self, points: Floats) -> Floats:
        margins: Floats = -points[0] - self.costs(points)
        return margins

    def allows(self, points: Floats) -> Mask:
        """Whether the margin is positive and at least ``min_margin``."""
        margins = self.margins(points)
        noise = NOISE * (np.abs(points[: self.dims]).sum(axis=0) + abs(self.base_cost))
        allowed: Mask = (margins > noise) & (margins >= self.min_margin)
        return allowed

    def considering(self, point: Floats) -> Mask:
        inside: Mask = self.table[0] <= point[0]
        for values, limit in zip(self.points[1:], point[1 : self.dims], strict=True):
            inside &= values <= limit
        if self.menus:
            inside &= self.menus.serves(self.asked, point[self.dims :]).all(axis=0)
        return inside

    def leaving(self, negated_price: float | Floats, margin: float | Floats) -> Mask:
        """Which customers would leave the portfolio for a product that they consider."""
        extra = self.table[self.dims :]
        leaves: Mask = (extra[TIE_PRICES] < negated_price) | (extra[TIE_MARGINS] < margin)
        return leaves

    def tightened(self, point: Floats) -> Floats:
        """The product of highest margin that the same customers consider."""
        inside = np.flatnonzero(self.considering(point))
        if not len(inside):
            return point
        return np.append([values[inside].max() for values in self.points], point[self.dims :])

    def score(self, point: Floats) -> tuple[float, float]:
        """Profit and demand. The profit is minus infinity if a constraint is broken."""
        margin, buys = float(self.margins(point)), self.considering(point)
        lost = 0.0
        if self.has_portfolio:
            buys &= self.leaving(point[0], margin)
            lost = float((self.weights * self.table[self.dims + LOSSES]).sum(where=buys))
        demand = float(self.weights[np.flatnonzero(buys)].sum())
        if demand <= 0 or demand < self.min_demand or not self.allows(point):
            return -np.inf, demand
        profit = min(margin, self.margin_cap) * demand - lost
        return 0.0 if abs(profit) <= TIE * abs(lost) else profit, demand

    def among(self, chosen: NDArray[np.intp]) -> Problem:
        return replace(self, table=self.table.take(chosen, axis=1))


class Subproblems(NamedTuple):
    """Several problems, of which the one best product is wanted.

    Each is built when it is needed, to spare memory. ``quick_bound`` works out an upper bound on
    the profit in all of them, for a solver that is stopped early.
    """

    builders: Sequence[Callable[[], Problem]]
    quick_bound: Callable[[], float]
    have_menus: bool = False

    @classmethod
    def of(cls, problem: Problem) -> Subproblems:
        return cls([lambda: problem], lambda: margin_bound(problem))


class Settings(NamedTuple):
    """How a solver is to work: its tolerance, threads, random seed and time.

    With ``slices``, the search does that much work for each subproblem at most, on one thread.
    """

    eps: float
    jobs: int
    seed: int
    deadline: Deadline
    slices: int | None = None


class Candidate(NamedTuple):
    """A product, as a point of the subproblem at that position."""

    subproblem: int
    point: Floats


class Solution(NamedTuple):
    """The products that tie for best, if any; an upper bound on profit; whether time sufficed."""

    candidates: list[Candidate]
    upper_bound: float
    finished: bool


def margin_bound(problem: Problem) -> float:
    """A bound on profit: only customers whose own margin is at least ``m`` buy at margin ``m``."""
    margins = np.maximum(problem.margins(problem.points), 0.0)
    order = np.argsort(-margins)
    capped = np.minimum(margins[order], problem.margin_cap)
    bound = float((capped * np.cumsum(problem.weights[order])).max(initial=0.0))
    if problem.has_portfolio:
        losses = problem.table[problem.dims + LOSSES]
        bound -= float((problem.weights * np.minimum(losses, 0.0)).sum())
    return bound * (1 + 1e-9)
