"""The one plain form that every solver takes.

Customer ``i`` is the point ``(-price, cost of requirement 1, ..., cost of requirement d)``, and a
product is a point ``x`` alike. She buys when her point is at most ``x`` in every coordinate. Cost
never falls as a level rises, so this is the same test as on her own values: two levels that round
to one cost are both had for that cost.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.solvers.deadline import Deadline

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: The price and the most qualities that the search has room for.
MAX_DIMS = 256
#: Profits, demands and costs this close, relatively, are equal.
TIE = 1e-12
#: A margin this small beside the price and costs is rounding (0.8 - 0.1 - 0.7), not profit.
NOISE = 2.0**-51

# Rows of `Problem.table` after the coordinates. The last three exist only with a portfolio.
WEIGHTS = 0
LOSSES = 1  # the margin that we earn from her already
TIE_PRICES = 2  # while x[0] is at most this, she buys only if the margin is above...
TIE_MARGINS = 3  # ...this


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise ``sum of weight * (min(margin, margin_cap) - loss)`` over the buyers.

    Attributes
    ----------
    table
        One column a customer: her ``dims`` coordinates, then the rows named above.
    min_demand, min_margin
        Constraints. The margin must also be positive.
    margin_cap
        At or below ``min_margin``, it turns the problem into finding the most demand.
    """

    table: Floats
    dims: int
    base_cost: float = 0.0
    min_demand: float = 0.0
    min_margin: float = 0.0
    margin_cap: float = np.inf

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
        return len(self.table) > self.dims + LOSSES

    def costs(self, points: Floats) -> Floats:
        """Unit costs of a point, or of an array with one point a column."""
        total = np.full(points.shape[1:], self.base_cost)
        for cost in points[1:]:
            total += cost
        return total

    def margins(self, points: Floats) -> Floats:
        margins: Floats = -points[0] - self.costs(points)
        return margins

    def allows(self, points: Floats) -> Mask:
        """Whether the margin is positive and at least ``min_margin``."""
        margins = self.margins(points)
        noise = NOISE * (np.abs(points).sum(axis=0) + abs(self.base_cost))
        allowed: Mask = (margins > noise) & (margins >= self.min_margin)
        return allowed

    def considering(self, point: Floats) -> Mask:
        inside: Mask = self.table[0] <= point[0]
        for values, limit in zip(self.points[1:], point[1:], strict=True):
            inside &= values <= limit
        return inside

    def tightened(self, point: Floats) -> Floats:
        """The product of highest margin that the same customers consider."""
        inside = np.flatnonzero(self.considering(point))
        return np.array([v[inside].max() for v in self.points]) if len(inside) else point

    def score(self, point: Floats) -> tuple[float, float]:
        """Profit and demand. The profit is minus infinity if a constraint is broken."""
        margin, buys = float(self.margins(point)), self.considering(point)
        extra, lost = self.table[self.dims :], 0.0
        if self.has_portfolio:
            buys &= (extra[TIE_PRICES] < point[0]) | (extra[TIE_MARGINS] < margin)
            lost = float((self.weights * extra[LOSSES]).sum(where=buys))
        demand = float(self.weights[np.flatnonzero(buys)].sum())
        if demand <= 0 or demand < self.min_demand or not self.allows(point):
            return -np.inf, demand
        return min(margin, self.margin_cap) * demand - lost, demand

    def among(self, chosen: NDArray[np.intp]) -> Problem:
        return replace(self, table=self.table.take(chosen, axis=1))


class Subproblems(NamedTuple):
    """Problems of which the best answer is wanted, built one at a time to spare memory."""

    builders: Sequence[Callable[[], Problem]]
    quick_bound: Callable[[], float]  # a quick, true bound on them all

    @classmethod
    def of(cls, problem: Problem) -> Subproblems:
        return cls([lambda: problem], lambda: margin_bound(problem))


class Settings(NamedTuple):
    """How a solver is to work."""

    eps: float
    jobs: int
    seed: int
    deadline: Deadline


class Candidate(NamedTuple):
    subproblem: int
    point: Floats


class Solution(NamedTuple):
    """The products that tie for best (none if nothing earns), and a bound on any profit."""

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
