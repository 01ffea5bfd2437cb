"""A good first incumbent, by coordinate ascent on one quality and the price at a time.

It works on a sample and a coarse grid, so what it returns is a guess for the caller to score.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.menus import ANY, Menus
from mixopt_pandas.solvers.problem import LOSSES, WEIGHTS, Problem

_SAMPLE = 8192
_PRICES = 96
_LEVELS = 24
#: Each start meets this share of the requirements in every quality.
_STARTS = (0.5, 0.8, 0.95, 1.0)


def good_products(problem: Problem) -> list[Floats]:
    """The best of a few climbs, and the product of highest margin, which always sells."""
    richest = np.argmax(problem.margins(problem.points))
    grid = _Grid(_without_menus(problem, problem.menus) if problem.menus else problem)
    _, point = max((grid.climb(share) for share in _STARTS), key=lambda climbed: climbed[0])
    # On each menu, both products get the level that `richest` asks for, or else the cheapest.
    menus = zip(
        problem.asked[:, richest], problem.menus.costs if problem.menus else (), strict=True
    )
    levels = [costs.argmin() if asked == ANY else asked for asked, costs in menus]
    return [np.append(point, levels), np.append(problem.points[:, richest], levels)]


def _without_menus(problem: Problem, menus: Menus) -> Problem:
    """The problem with each menu at its mean cost, and weights times the chance of being served."""
    table = problem.table[: -len(menus)].copy()
    for asked, costs, exclusive in zip(problem.asked, menus.costs, menus.exclusive, strict=True):
        if exclusive:
            table[problem.dims + WEIGHTS] /= np.where(asked == ANY, 1, len(costs))
    base_cost = problem.base_cost + sum(float(costs.mean()) for costs in menus.costs)
    return replace(problem, table=table, base_cost=base_cost, menus=None)


def repriced(problem: Problem, point: Floats) -> Floats:
    """The same levels at the price that suits them best, on every customer."""
    served = np.flatnonzero(problem.considering(np.append(np.inf, point[1:])))
    served = served[np.argsort(problem.points[0, served])]
    prices, weights = problem.points[0, served], problem.weights[served]
    demand = weights.cumsum()
    profit = (-prices - problem.costs(point)) * demand
    if problem.has_portfolio:
        profit -= (weights * problem.table[problem.dims + LOSSES, served]).cumsum()
    profit[demand < problem.min_demand] = -np.inf
    return np.append(prices[profit.argmax()], point[1:])


class _Grid:
    """A sample of the customers, each rounded up to a grid of their own values."""

    def __init__(self, problem: Problem) -> None:
        total = problem.weights.sum()
        if problem.size > 2 * _SAMPLE:
            problem = problem.among(np.random.default_rng(0).integers(problem.size, size=_SAMPLE))
        self.problem = problem
        self.weights = problem.weights * (total / (problem.weights.sum() or 1.0))
        self.ordered = np.sort(problem.points, axis=1)
        counts = [_PRICES] + [_LEVELS] * (problem.dims - 1)
        self.values = [
            np.unique(ordered[np.linspace(0, problem.size - 1, count).astype(int)])
            for ordered, count in zip(self.ordered, counts, strict=True)
        ]
        self.cells = [
            np.searchsorted(*pair) for pair in zip(self.values, problem.points, strict=True)
        ]

    def climb(self, share: float) -> tuple[float, Floats]:
        start = self.ordered[:, int(share * (self.problem.size - 1))]
        point = np.array(
            [v[np.searchsorted(v, x)] for v, x in zip(self.values, start, strict=True)]
        )
        unmet = self.problem.points > point[:, None]
        misses = unmet[1:].sum(axis=0)
        best, idle, dim = -np.inf, 0, 0
        while idle < self.problem.dims - 1:
            dim = dim % (self.problem.dims - 1) + 1
            misses -= unmet[dim]
            profit, level, price = self._best_move(point, dim, np.flatnonzero(misses == 0))
            idle += 1
            if profit > best + 1e-9 * abs(profit):
                best, idle, point[dim], point[0] = profit, 1, level, price
                unmet[dim] = self.problem.points[dim] > level
            misses += unmet[dim]
        return best, point

    def _best_move(
        self, point: Floats, dim: int, rows: NDArray[np.intp]
    ) -> tuple[float, float, float]:
        """The best level of one quality and the best price, for customers otherwise satisfied."""
        problem, levels, prices = self.problem, self.values[dim], self.values[0]
        cells = self.cells[dim][rows] * len(prices) + self.cells[0][rows]

        def cumulative(weights: Floats) -> Floats:
            counts = np.bincount(cells, weights, len(levels) * len(prices))
            return counts.reshape(len(levels), -1).cumsum(axis=0).cumsum(axis=1, dtype=float)

        others = problem.base_cost + point[1:].sum() - point[dim]
        margin, demand = -prices - (others + levels[:, None]), cumulative(self.weights[rows])
        profit = np.minimum(margin, problem.margin_cap) * demand
        if problem.has_portfolio:
            profit -= cumulative(self.weights[rows] * problem.table[problem.dims + LOSSES, rows])
        profit[(margin <= problem.min_margin) | (demand < problem.min_demand)] = -np.inf
        level, price = divmod(int(profit.argmax()), len(prices))
        return float(profit[level, price]), levels[level], prices[price]
