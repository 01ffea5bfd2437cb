"""A problem laid out for the compiled search: its order, its units and its tables."""

from __future__ import annotations

import math
from itertools import accumulate

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.conjoint.kernels.products import Tree
from mixopt_pandas.solvers.conjoint.kernels.single import LEAST_WEIGHT, ROUNDING, Singles, singles
from mixopt_pandas.solvers.conjoint.problem import ANY, Problem
from mixopt_pandas.solvers.problem import NOISE

#: The most steps into which the range of unit costs is cut. Finer ones give closer bounds.
_STEPS = 256
#: Limits on the table `Tree.best_rests`: its cells, and its rows per product that can be built.
_CELLS, _ROWS_A_PRODUCT = 2**25, 0.01
#: Under a time limit the table is smaller, so that filling it takes about a tenth of the time. Its
#: bounds are then looser, but just as true.
_CELLS_A_SECOND = 2**23


def power_of_two_above(size: float) -> float:
    """A power of two serves as a unit because dividing by it is exact."""
    return 2.0 ** math.frexp(size)[1]


class Layout:
    """A `Tree`, with the order and units that convert between it and the `Problem`.

    Attributes
    ----------
    order
        The problem's attribute at each depth.
    money, weight
        The units of margins and of weights.
    step, noise
        In units of ``money``: one step of a budget, and the most that rounding can add to a margin.
    leads
        Each respondent's lead (see `kernels.single`) before any level is chosen.
    """

    def __init__(self, problem: Problem, time_limit: float = math.inf) -> None:
        self.order = _order(problem)
        worths = [problem.worths[at] for at in self.order]
        finite = problem.combination_costs[np.isfinite(problem.combination_costs)]
        most = sum(np.abs(costs).max() for costs in problem.costs) + np.abs(finite).sum()
        self.money = power_of_two_above(max(most, np.abs(problem.shelf.earned).max()))
        self.weight = power_of_two_above(problem.weights.max())
        self.noise = 2 * NOISE * most / self.money
        costs = [problem.costs[at] / self.money for at in self.order]
        cells = min(_CELLS, _CELLS_A_SECOND * time_limit)
        self.step, steps = _steps(costs, cells / len(problem.weights))
        firsts = np.cumsum([0, *map(len, costs)])
        combinations, starts, rebates = _combinations(problem, self.order, firsts, self.money)

        shelf, weights = problem.shelf, problem.weights / self.weight
        best, worst = (
            _from_each_depth([end(w, axis=0) for w in worths]) for end in (np.max, np.min)
        )
        sizes = sum(np.abs(each).max(axis=0) for each in worths) + np.abs(shelf.threshold)
        error = (len(worths) + 4) * ROUNDING * sizes
        self.leads = error - shelf.threshold
        budgets = _best_by_budget(worths, steps)
        earned = shelf.earned / self.money
        lighter = np.where((weights < LEAST_WEIGHT) | problem.gains_only, 0.0, weights)
        people = [np.maximum(weights, LEAST_WEIGHT), lighter, earned - ROUNDING * np.abs(earned)]
        rests = np.stack([best, worst], axis=1).reshape(-1, len(weights))
        self.tree = Tree(
            np.column_stack([np.append(firsts, 0), np.cumsum([0, *map(len, budgets)])]).astype(
                np.intp
            ),
            np.column_stack([np.concatenate([*steps, [0]]), starts]).astype(np.intp),
            np.concatenate(costs),
            _from_each_depth([each.min() for each in costs]) + rebates,
            combinations,
            np.ascontiguousarray(np.vstack(worths)),
            np.ascontiguousarray(np.vstack([weights, shelf.top, shelf.mass, earned, rests])),
            singles(*worths),
            singles(*budgets),
            singles(worst - 2 * error),
            singles(np.array(people)),
        )


def _order(problem: Problem) -> Positions:
    """The order in which to fix the attributes: the price, any in a discount, then the rest.

    Discounts go early because the bound must grant every one that is still open. Within each group
    the most important goes first. The order settles the last ties between products, so importance
    is rounded to float32, which keeps the order of the respondents from changing it.
    """
    ranges = np.array([np.ptp(worths, axis=0) for worths in problem.worths])
    spread = ranges if problem.shelf.logit else ranges / np.maximum(ranges.sum(axis=0), 1.0)
    importance = (spread @ (problem.weights / problem.weights.max())).astype(np.float32)
    in_discount = (problem.combinations[problem.combination_costs < 0] != ANY).any(axis=0)
    return np.lexsort((-importance, ~in_discount, np.arange(len(ranges)) > 0))


def _from_each_depth(parts: list[Floats]) -> Floats:
    """``sum(parts[depth:])`` for each depth from 0 to ``len(parts)``."""
    return np.array([*accumulate(parts[::-1], initial=0 * parts[0])][::-1])


def _steps(costs: list[Floats], most_rows: float) -> tuple[float, list[Positions]]:
    """``step``, and for each level ``floor((cost - its attribute's least cost) / step)``."""
    extras = [0 * costs[0], *(each - each.min() for each in costs[1:])]
    rows = min(most_rows, _ROWS_A_PRODUCT * math.prod(float(len(c)) for c in costs))
    count = min(max(2 * rows // len(costs), 4), _STEPS)
    step = float(sum(each.max() for each in extras)) / count or 1.0
    return step, [(each / step).astype(np.intp) for each in extras]


def _best_by_budget(worths: list[Floats], steps: list[Positions]) -> list[Singles]:
    """For each depth, a table of the most utility that the attributes not yet fixed can add.

    Row ``b`` allows levels that cost ``b`` steps in all, and there is a column for each respondent.
    This is the dynamic programme for a knapsack. The root is never bounded, so it gets no rows.
    """
    tables = [np.zeros((1, worths[0].shape[1]), dtype=np.float32)]
    for levels, costs in zip(worths[:0:-1], steps[:0:-1], strict=True):
        later = tables[-1]
        table = np.full((len(later) + costs.max(), later.shape[1]), -np.inf, dtype=np.float32)
        for worth, cost in zip(levels.astype(np.float32), costs, strict=True):
            within, beyond = table[cost : cost + len(later)], table[cost + len(later) :]
            np.maximum(within, later + worth, out=within)
            np.maximum(beyond, later[-1] + worth, out=beyond)
        tables.append(table)
    return [tables[0][:0], *tables[::-1]]


def _combinations(
    problem: Problem, order: Positions, firsts: Positions, money: float
) -> tuple[Floats, Positions, Floats]:
    """`Tree.combinations`, each level's first row in it, and each depth's open discounts.

    A combination is listed under the last level that it names, which settles whether it applies.
    """
    combinations, costs = problem.combinations[:, order], problem.combination_costs / money
    last = len(order) - 1 - (combinations != ANY)[:, ::-1].argmax(axis=1)
    level = firsts[last] + combinations[np.arange(len(combinations)), last]
    by_level = np.argsort(level, kind="stable")
    rebates = np.bincount(last, np.minimum(costs, 0.0), len(order)).astype(float)
    return (
        np.ascontiguousarray(np.column_stack([costs, combinations])[by_level]),
        np.searchsorted(level[by_level], np.arange(firsts[-1] + 1)),
        _from_each_depth(list(rebates)),
    )
