"""Other ways to find the best product. None shares code with mixopt's solvers.

Each takes the customers' prices, the cost of each requirement (the base cost within the first) and
a time limit, and returns a profit and whether it is proved best. The last finds a line instead.
"""

from __future__ import annotations

import itertools
import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Result = tuple[float, bool]

_GRID_CELLS = 2**19


def _profit(prices: Floats, costs: Floats, price: float, design: Floats) -> float:
    buys = prices >= price
    for column, level in zip(costs.T, design, strict=True):
        buys &= column <= level
    return float((price - design.sum()) * np.count_nonzero(buys))


def best_row(prices: Floats, costs: Floats, limit: float) -> Result:
    """Copy the best existing row: each customer's own product, scored on everyone."""
    deadline, best, costs = time.monotonic() + limit, 0.0, np.asfortranarray(costs)
    for at in np.argsort(costs.sum(axis=1) - prices):
        best = max(best, _profit(prices, costs, prices[at], costs[at]))
        if time.monotonic() > deadline:
            break
    return best, False


def grid(prices: Floats, costs: Floats, limit: float) -> Result:
    """Cumulative sums over every price and design.

    Customers who cannot be served at a profit are dropped. The qualities with fewest levels are
    looped over until the rest of the grid fits in cache; there, prices lie along the contiguous
    axis, counts are narrow integers, and only prices that the slice's customers state are tried.
    """
    deadline, best = time.monotonic() + limit, 0.0
    viable = prices > costs.sum(axis=1)
    order = np.argsort(-prices[viable])
    prices, costs = prices[viable][order], costs[viable][order]
    axes = sorted((np.unique(c, return_inverse=True) for c in costs.T), key=lambda a: len(a[0]))
    outer, price_count = len(axes) - 1, len(np.unique(prices))
    while outer and price_count * math.prod(len(v) for v, _ in axes[outer - 1 :]) <= _GRID_CELLS:
        outer -= 1
    for fixed in itertools.product(*(range(len(values)) for values, _ in axes[:outer])):
        served, spent = np.ones(len(prices), dtype=bool), 0.0
        for (values, cells), at in zip(axes, fixed, strict=False):
            served &= cells <= at
            spent += values[at]
        rows = np.flatnonzero(served & (prices > spent))
        if len(rows):
            inner = [(values, cells[rows]) for values, cells in axes[outer:]]
            best = max(best, _grid_slice(prices[rows] - spent, inner, deadline))
        if time.monotonic() > deadline:
            return best, False
    return best, True


def _grid_slice(margins: Floats, axes: list[tuple[Floats, Any]], deadline: float) -> float:
    """The best cell of a slice whose ``margins`` descend, a block of its first axis at a time."""
    fresh = np.diff(margins, prepend=np.inf) < 0
    columns, tops = fresh.cumsum() - 1, margins[fresh]
    (values, cells), rest = axes[0], axes[1:]
    shape = [*(len(levels) for levels, _ in rest), len(tops)]
    height, best = max(_GRID_CELLS // math.prod(shape), 1), 0.0
    carried = np.zeros(shape, np.int32)
    for start in range(0, len(values), height):
        levels = values[start : start + height]
        rows = np.flatnonzero((cells >= start) & (cells < start + height))
        demand = np.zeros([len(levels), *shape], np.int32)
        np.add.at(
            demand, (cells[rows] - start, *(c[rows] for _, c in rest), columns[rows]), np.int32(1)
        )
        demand.cumsum(axis=-1, out=demand)
        for axis in range(demand.ndim - 2, -1, -1):
            layers = np.moveaxis(demand, axis, 0)
            if axis == 0:
                layers[0] += carried
            for below, layer in itertools.pairwise(layers):
                layer += below
        carried = demand[-1]
        profit = tops - np.asarray(sum(np.ix_(levels, *(v for v, _ in rest))))[..., None]
        profit *= demand
        best = max(best, float(profit.max()))
        if time.monotonic() > deadline:
            break
    return best


def evolution(prices: Floats, costs: Floats, limit: float, *, restart: bool = False) -> Result:
    """SciPy's differential evolution over the ranks of the stated values.

    It runs until it converges, or with ``restart`` again on new seeds until time is up.
    """
    from scipy.optimize import differential_evolution

    deadline, best, costs = time.monotonic() + limit, 0.0, np.asfortranarray(costs)
    values = [np.unique(column) for column in (prices, *costs.T)]

    def loss(ranks: Floats) -> float:
        if time.monotonic() > deadline:
            return 0.0
        point = np.array([v[int(rank)] for v, rank in zip(values, ranks, strict=True)])
        return -_profit(prices, costs, point[0], point[1:])

    for seed in itertools.count():
        found = differential_evolution(
            loss,
            [(0, len(v) - 1e-9) for v in values],
            maxiter=10**6,
            tol=1e-4,
            seed=seed,
            polish=False,
            callback=lambda intermediate_result: time.monotonic() > deadline,
        )
        best = max(best, -found.fun)
        if not restart or time.monotonic() > deadline:
            break
    return best, False


def cp_sat(prices: Floats, costs: Floats, limit: float) -> Result:
    """OR-Tools CP-SAT: a chain of booleans for each quality, and one for each kind of customer."""
    from ortools.sat.python import cp_model

    viable = prices > costs.sum(axis=1)
    kinds, counts = np.unique(np.column_stack([-prices, costs])[viable], axis=0, return_counts=True)
    model = cp_model.CpModel()
    buys = [model.new_bool_var("") for _ in kinds]
    spent, chains = [], []
    for column in kinds.T:
        values, ranks = np.unique(column, return_inverse=True)
        reached = [model.new_bool_var("") for _ in values]
        model.add(reached[0] == 1)
        for lower, higher in itertools.pairwise(reached):
            model.add_implication(higher, lower)
        for buyer, rank in zip(buys, ranks, strict=True):
            model.add_implication(buyer, reached[rank])
        cents = np.diff(np.round(100 * values).astype(int), prepend=0)
        spent.append(cp_model.LinearExpr.weighted_sum(reached, cents.tolist()))
        chains.append((values, reached))
    most = int(-100 * kinds.sum(axis=1).min()) + len(spent)
    margin, demand = model.new_int_var(0, most, ""), model.new_int_var(0, int(counts.sum()), "")
    profit = model.new_int_var(0, most * int(counts.sum()), "")
    model.add(margin + sum(spent) == 0)
    model.add(demand == cp_model.LinearExpr.weighted_sum(buys, counts.tolist()))
    model.add_multiplication_equality(profit, [margin, demand])
    model.maximize(profit)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return 0.0, False
    point = np.array([values[sum(map(solver.value, chain)) - 1] for values, chain in chains])
    return _profit(prices, costs, -point[0], point[1:]), status == cp_model.OPTIMAL


def first_choice_programme(
    preferences: list[NDArray[np.intp]], margins: Floats, weights: Floats, k: int, limit: float
) -> Result:
    """The best line of ``k``, by Bertsimas and Mišić's integer programme (2019) on HiGHS.

    Each customer has a list of the candidates that she would take, best first. Besides whether each
    is offered, a variable says whether a customer buys it or one that she prefers. Those running
    totals keep the programme sparse.
    """
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    customer = np.repeat(np.arange(len(preferences)), list(map(len, preferences)))
    candidate, count, pairs = np.concatenate(preferences), len(margins), len(customer)
    totals = sparse.eye_array(pairs, format="csr")
    buys = totals - sparse.diags_array(1.0 * (np.diff(customer) == 0), offsets=-1)
    offered = sparse.csr_array((np.ones(pairs), (np.arange(pairs), candidate)), (pairs, count))
    constraints = [
        LinearConstraint(sparse.hstack([0 * offered, buys]), lb=0),
        LinearConstraint(sparse.hstack([-offered, buys]), ub=0),
        LinearConstraint(sparse.hstack([-offered, totals]), lb=0),
        LinearConstraint(np.append(np.ones(count), np.zeros(pairs)), ub=k),
    ]
    earnings = np.append(np.zeros(count), (weights[customer] * margins[candidate]) @ buys)
    found = milp(
        -earnings,
        constraints=constraints,
        integrality=np.arange(count + pairs) < count,
        bounds=Bounds(0, 1),
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    return 0.0 - (found.fun or 0.0), found.status == 0
