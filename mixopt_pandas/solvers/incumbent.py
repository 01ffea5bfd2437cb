"""The incumbent: the best product found so far, with those that tie with it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.problem import TIE, TRACE, Candidate, Problem, Solution

#: The profit to beat when any positive profit will do.
MIN_PROFIT = 1e-150
#: A solver's sums may differ in their last digits with the order of the rows, so it reports every
#: product this close to the best, relatively, and the caller sums those few exactly.
WINDOW = 1e-10
#: Up to this many near ties are all reported. More are first thinned by `tied`.
_FEW = 16
_MAX_TIES = 1000


def tied(profit: Floats, demand: Floats, cost: Floats) -> NDArray[np.intp]:
    """The positions of the best products: most profit, then most demand, then least cost."""
    left = np.arange(len(profit))
    for merit in (profit, demand, -cost):
        most = merit[left].max()
        left = left[merit[left] >= most - TIE * abs(most)]
    return left


class Incumbent:
    """Collects products from any solver. ``best`` starts as the profit that they must reach."""

    def __init__(self, at_least: float = MIN_PROFIT) -> None:
        self.best = at_least
        # Each row is one product: its profit, demand, unit cost and subproblem, then its point.
        self._batches: list[Floats] = []

    @property
    def cutoff(self) -> float:
        """The least profit that is still worth adding."""
        return self.best - WINDOW * abs(self.best)

    def add(self, subproblem: int, problem: Problem, found: Floats) -> None:
        """Keep those that tie with or beat the best. Each row is a profit, a demand and a point."""
        found = found[(found[:, 0] >= self.cutoff) & np.isfinite(found[:, 0])]
        if not len(found):
            return
        previous, self.best = self.best, max(self.best, float(found[:, 0].max()))
        if previous < self.cutoff:
            self._batches.clear()
        costs, subproblems = problem.costs(found[:, 2:].T), np.full(len(found), subproblem)
        costs[np.abs(costs) < 2.0**64 * TRACE] = 0.0
        self._batches.append(np.column_stack([found[:, :2], costs, subproblems, found[:, 2:]]))

    def try_point(self, subproblem: int, problem: Problem, point: Floats) -> None:
        """Tighten a product, score it on every customer, and add it."""
        point = problem.tightened(point)
        self.add(subproblem, problem, np.array([[*problem.score(point), *point]]))

    def solution(self, upper_bound: float, finished: bool) -> Solution:
        return Solution(self.candidates(), max(upper_bound, self.best), finished)

    def candidates(self) -> list[Candidate]:
        candidates = []
        if self._batches:
            rows = np.concatenate(self._batches)
            rows = rows[rows[:, 0] >= self.cutoff]
            if len(rows) > _FEW:
                rows = rows[tied(*rows[:, :3].T)]
            # Sorted by the qualities' costs, so that the least demanding are among those kept.
            rows = rows[np.lexsort([rows[:, 4], rows[:, 3], *rows[:, :4:-1].T])]
            distinct = dict.fromkeys(map(tuple, rows[:_MAX_TIES, 3:].tolist()))
            candidates = [Candidate(int(row[0]), np.array(row[1:])) for row in distinct]
        return candidates
