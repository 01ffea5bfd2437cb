"""Section 3's exact baseline: fix all qualities but one, and solve each such slice.

A slice of a Pareto-optimal market need not be Pareto-optimal, so the sweep cannot solve it, though
the paper says so. Each slice is solved by a table of cumulative weights instead.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import setting
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.problem import LOSSES, TIE, Problem, Settings, Solution, Subproblems

MAX_SECONDS = 3600
_CELLS_AT_ONCE = 2**18


def exhaustive(subproblems: Subproblems, settings: Settings, incumbent: Incumbent) -> Solution:
    """Try every price and level that some customer states (Lemma 1)."""
    deadline, total, done = settings.deadline, 0.0, 0.0
    for build in subproblems.builders:
        if deadline.overdue:
            return incumbent.solution(subproblems.quick_bound(), finished=False)
        total += _seconds(build())
        if total > MAX_SECONDS:
            raise MixoptError(
                setting("method", "exhaustive"),
                f" would take about {_in_words(total)} or more on this market. ",
                ("Use ", setting("method", "search"), ", which is exact too."),
                code="method_unsuitable",
            )
    for subproblem, build in enumerate(subproblems.builders):
        problem = build()
        if not problem.size:
            continue
        free, choices = _plan(problem)
        each = _seconds(problem) / math.prod(map(len, choices))
        for fixed in itertools.product(*choices):
            for found in _solve_slice(problem, np.array(fixed), free, incumbent):
                incumbent.add(subproblem, problem, found)
                if deadline.expired:
                    return incumbent.solution(subproblems.quick_bound(), finished=False)
                deadline.show(done / total)
            done += each
    return incumbent.solution(incumbent.best, finished=True)


def _plan(problem: Problem) -> tuple[int, list[Floats]]:
    """The quality left free (0 if there is none), and the values at which to fix each dimension."""
    choices = [np.unique(values) for values in problem.points]
    free = max(range(1, problem.dims), key=lambda dim: len(choices[dim]), default=0)
    choices[0], choices[free] = choices[0][-1:], choices[free][-1:]
    return free, choices


def _seconds(problem: Problem) -> float:
    """A rough estimate, from the measured cost of a slice and of a cell."""
    if not problem.size:
        return 0.0
    free, choices = _plan(problem)
    # Each quality fixed leaves a slice about half of the customers.
    left = problem.size / 2 ** min(max(problem.dims - 2, 0), 3)
    cells = math.prod(min(len(np.unique(problem.points[dim])), left) for dim in {0, free})
    slices = math.prod(float(len(values)) for values in choices)
    return slices * (1.2e-4 + 2e-9 * problem.table.size + 2e-8 * cells)


def _in_words(seconds: float) -> str:
    for name, length in (("years", 31_557_600), ("days", 86_400)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {name}"
    return f"{seconds / 3600:.1f} hours"


def _solve_slice(
    problem: Problem, corner: Floats, free: int, incumbent: Incumbent
) -> Iterator[Floats]:
    """Rows of profit, demand and point that could be best, a block of levels at a time."""
    part = problem.among(np.flatnonzero(problem.considering(corner)))
    prices, columns = np.unique(part.points[0], return_inverse=True)
    levels, rows = np.unique(
        part.points[free] if free else np.zeros(part.size), return_inverse=True
    )
    extra = part.table[part.dims :]
    amounts = [part.weights, part.weights * extra[LOSSES]] if part.has_portfolio else [part.weights]
    height = max(_CELLS_AT_ONCE // max(len(prices), 1), 1)
    if not part.size:
        yield np.empty((0, 2 + part.dims))
    for first in range(0, len(levels), height):
        points = np.repeat(corner[:, None], len(levels[first : first + height]), axis=1)
        points[free] = levels[first : first + height]
        margin = -prices - problem.costs(points)[:, None]
        reached = np.flatnonzero(rows < first + height)
        cells = np.maximum(rows[reached] - first, 0) * len(prices) + columns[reached]
        exact = [
            np.bincount(cells, amount[reached], margin.size).reshape(margin.shape).cumsum(axis=0)
            for amount in amounts
        ]
        totals = [table.cumsum(axis=1) for table in exact]
        if part.has_portfolio:
            # At her own price a customer may stay with the portfolio; below it she cannot.
            for row in range(len(margin)):
                buys = (rows <= first + row) & part.leaving(part.points[0], margin[row, columns])
                for amount, at_price, table in zip(amounts, exact, totals, strict=True):
                    table[row] = np.bincount(columns[buys], amount[buys], len(prices))
                    table[row, 1:] += at_price[row, :-1].cumsum()
        yield _contenders(problem, points, prices, margin, totals, incumbent.cutoff)


def _contenders(
    problem: Problem,
    points: Floats,
    prices: Floats,
    margin: Floats,
    totals: list[Floats],
    cutoff: float,
) -> Floats:
    """The allowed cells of a block that reach the cutoff."""
    demand = totals[0]
    profit = np.minimum(margin, problem.margin_cap) * demand
    if problem.has_portfolio:
        profit -= totals[1]
        profit[np.abs(profit) <= TIE * np.abs(totals[1])] = 0.0
    row, column = np.nonzero((profit >= cutoff) & (demand > 0) & (demand >= problem.min_demand))
    chosen = points[:, row]
    chosen[0] = prices[column]
    found = np.column_stack([profit[row, column], demand[row, column], chosen.T])
    allowed: Floats = found[problem.allows(chosen)]
    return allowed
