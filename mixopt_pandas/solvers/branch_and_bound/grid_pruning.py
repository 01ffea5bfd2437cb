"""Grid pruning: replace a box of many customers by the few parts that could beat the best.

Halving a box reads its customers again at every level. With few dimensions, one pass that bounds
every cell of a grid does the work of a dozen levels.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels import state
from mixopt_pandas.solvers.branch_and_bound.kernels.grid_bounds import (
    MAX_GRID_DIMS,
    STEPS,
    PruningGrid,
    bound_cells,
)
from mixopt_pandas.solvers.jit import compiler
from mixopt_pandas.solvers.jit.records import allocate
from mixopt_pandas.solvers.problem import NOISE, Problem

#: A box with fewer undecided customers than this is quicker to halve.
MIN_LIST = 5_000
_CUSTOMERS_A_CELL = 3
_MAX_CELLS = 24_000
Places = NDArray[np.intp]


def applies(problem: Problem) -> bool:
    plain = not problem.has_portfolio and not problem.min_demand and problem.margin_cap == np.inf
    plain = plain and not problem.menus
    return plain and problem.dims <= MAX_GRID_DIMS and problem.size >= MIN_LIST


def warm_up() -> None:
    if compiler.COMPILED and not bound_cells.signatures:  # type: ignore[attr-defined]
        table, row = np.empty((2, 2)), np.empty(2)
        compiler.prepare(bound_cells, allocate(PruningGrid), table, 0, 0, table, row, row)


def prune(
    problem: Problem, arena: Floats, box: Floats, target: float
) -> tuple[Floats, float, Floats]:
    """Prune one box.

    Returns the parts that might reach ``target``, as boxes with the most promising last; and the
    profit and point of the cell corner that earns most.
    """
    lo, hi = box[state.CORNERS :].reshape(2, -1)
    rows, at = (problem.table, 0) if box[state.START] < 0 else (arena, int(box[state.START]))
    size = int(box[state.STOP]) - at
    width, shape = _cell_width(hi - lo, min(size / _CUSTOMERS_A_CELL, _MAX_CELLS))
    dims, cells = problem.dims, math.prod(shape)
    rounding = (dims + 2) * NOISE * (np.abs(lo).sum() + (hi - lo).sum() + abs(problem.base_cost))
    target *= 1 - state.SAFETY

    grid = allocate(PruningGrid)
    grid.dims, grid.cells = dims, cells
    grid.step, grid.per_step = width / STEPS, STEPS / width
    grid.floor, grid.weight, grid.target = box[state.FLOOR], box[state.WEIGHT], target
    grid.lo[:dims], grid.hi[:dims], grid.counts[:dims] = lo, hi, shape
    grid.stride[:dims] = [math.prod(shape[dim + 1 :]) for dim in range(dims)]
    margins = problem.margins(lo) - width * np.ravel(sum(np.ix_(*map(range, shape))))
    # One more cell takes what falls beyond the grid.
    mass, base, bounds = (
        np.zeros(((cells + 1) * dims, STEPS)),
        np.zeros(cells + 1),
        margins + rounding,
    )
    bound_cells(grid, rows, at, size, mass, base, bounds)

    earned = margins * (box[state.WEIGHT] + base[:-1])
    corner = lo + width * np.array(np.unravel_index(earned.argmax(), shape))
    left = np.flatnonzero(bounds >= target)
    first, last, most = _gathered(np.column_stack(np.unravel_index(left, shape)), bounds[left])
    parts = np.tile(box, (len(most), 1))
    parts[:, state.BOUND] = np.minimum(most * (1 + state.SAFETY), box[state.BOUND])
    parts[:, state.VOLUME] /= max(len(most), 1)
    parts[:, state.CORNERS : -dims] = np.maximum(lo + width * first - rounding, lo)
    parts[:, -dims:] = np.minimum(lo + width * (last + 1) + rounding, hi)
    return parts, float(earned.max()), corner


def _cell_width(widths: Floats, most: float) -> tuple[float, list[int]]:
    """The width of the smallest cubes of which about ``most`` cover a box, and their numbers."""
    trials = widths.max() / (1.999 * most ** (np.arange(96) / 96))
    shapes = np.floor(widths / trials[:, None] + 1e-6) + 1
    best = max(np.count_nonzero(shapes.prod(axis=1) <= most) - 1, 0)
    return float(trials[best]), shapes[best].astype(int).tolist()


def _gathered(places: Places, bounds: Floats) -> tuple[Places, Places, Floats]:
    """Group the surviving cells into at most two blocks along each dimension.

    ``places`` has a row of grid coordinates for each cell. Returns each block's first and last
    coordinates and its bound, lowest bound first.
    """
    if not len(places):
        return places, places, bounds
    shifted = places - places.min(axis=0)
    blocks = shifted // (shifted.max() // 2 + 1)
    numbers = blocks @ 2 ** np.arange(places.shape[1])
    order = np.argsort(numbers)
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    first, last = (f.reduceat(places[order], starts) for f in (np.minimum, np.maximum))
    most = np.maximum.reduceat(bounds[order], starts)
    rising = np.argsort(most)
    return first[rising], last[rising], most[rising]
