"""The separable bound for every cell of a grid over a box, from one pass over its list.

Take one cell. A customer from a lower cell in every dimension buys all its products, and is in its
*base*. Any other who can buy there is level with the cell in some dimensions, and the bound gives
her to the one of those in which she lies deepest within her own cell.

So she goes to her deepest dimension in all cells level with her in it; to her second deepest in
cells above her in the first and level in the second; and so on. Each such set of cells is an
orthant. She is entered once at the corner of each, and cumulative sums carry her to the rest.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels.state import BLOCK, IndexPerCustomer, Indices
from mixopt_pandas.solvers.jit.compiler import (
    entry_point,
    kernel,
    reducing_kernel,
)
from mixopt_pandas.solvers.problem import WEIGHTS

MAX_GRID_DIMS = 4
#: Steps across a cell. A customer counts as lying at the start of hers.
STEPS = 16
_SHIFT = 4


class PruningGrid:
    """Cubic cells from a box's ``lo``, numbered with the last dimension running fastest."""

    dims: int
    cells: int
    step: float  # in money
    per_step: float
    floor: float
    weight: float  # folded into the box already
    target: float
    lo: Annotated[Floats, np.float64, MAX_GRID_DIMS]
    hi: Annotated[Floats, np.float64, MAX_GRID_DIMS]
    counts: Annotated[Indices, np.int64, MAX_GRID_DIMS]
    stride: Annotated[Indices, np.int64, MAX_GRID_DIMS]

    # Scratch for one block of customers.
    own: IndexPerCustomer  # her cell
    first: IndexPerCustomer  # the first cell of an orthant
    onward: Annotated[Indices, np.uint32, (MAX_GRID_DIMS, BLOCK)]  # from her cell to the next
    depth: Annotated[Indices, np.uint32, (MAX_GRID_DIMS, BLOCK)]  # her step within her cell


@entry_point
def bound_cells(
    grid: PruningGrid, rows: Floats, at: int, size: int, mass: Floats, base: Floats, bounds: Floats
) -> None:
    """Fill in each cell's ``base`` and bound.

    ``mass`` has a row of steps for each cell and dimension. It and ``base`` must start as zeros,
    and ``bounds`` as each cell's highest margin.
    """
    for start in range(at, at + size, BLOCK):
        length = min(BLOCK, at + size - start)
        _locate(grid, rows, start, length)
        _enter(grid, rows, start, length, mass, base)
    for axis in range(grid.dims):
        _accumulate(grid, axis, mass, base, bounds)
    for cell in range(grid.cells):
        margin = bounds[cell]
        bounds[cell] = _bound(grid, cell, margin, mass, base) if margin > grid.floor else 0.0


@kernel
def _locate(grid: PruningGrid, rows: Floats, at: int, size: int) -> None:
    """Find each customer of a block. Any cell from ``cells`` up is beyond the grid."""
    own, beyond = grid.own, grid.cells
    for i in range(size):
        own[i] = 0
    for dim in range(grid.dims):
        low, high, scale = grid.lo[dim], grid.hi[dim], grid.per_step
        stride, last = grid.stride[dim], grid.counts[dim] - 1
        for i in range(size):
            value = rows[dim, np.uint64(at + i)]
            steps = np.int32(max(min(value, high) - low, 0.0) * scale)
            own[i] += (steps >> _SHIFT) * stride + (value > high) * beyond
            grid.onward[dim, i] = stride if steps >> _SHIFT < last else beyond
            grid.depth[dim, i] = steps & (STEPS - 1)


@kernel
def _enter(grid: PruningGrid, rows: Floats, at: int, size: int, mass: Floats, base: Floats) -> None:
    """Enter each customer at the first cell of her orthants: each dimension's, and the base's."""
    dims, beyond, first, depth = grid.dims, grid.cells, grid.first, grid.depth
    for dim in range(dims + 1):
        for i in range(size):
            first[i] = grid.own[i]
        for other in range(dims):
            # In a tie the earlier dimension counts as deeper. Any is deeper than the base.
            lead = STEPS if dim == dims else int(other < dim)
            for i in range(size):
                further = depth[other, i] + lead > depth[min(dim, dims - 1), i]
                first[i] = min(first[i] + further * grid.onward[other, i], beyond)
        for i in range(size):
            weight = rows[dims + WEIGHTS, np.uint64(at + i)]
            if dim == dims:
                base[first[i]] += weight
            else:
                mass[np.uint64(first[i] * dims + dim), depth[dim, i]] += weight


@kernel
def _accumulate(grid: PruningGrid, axis: int, mass: Floats, base: Floats, margins: Floats) -> None:
    """Sum along one axis, except that dimension's own steps. Cells under the floor are skipped."""
    dims, stride = grid.dims, grid.stride[axis]
    span = stride * grid.counts[axis]
    for start in range(0, grid.cells, span):
        for cell in range(start + stride, start + span):
            if margins[cell] <= grid.floor:
                continue
            base[cell] += base[cell - stride]
            for dim in range(dims):
                here, before = (
                    np.uint64(cell * dims + dim),
                    np.uint64((cell - stride) * dims + dim),
                )
                if dim != axis:
                    for step in range(STEPS):
                        mass[here, step] += mass[before, step]


@reducing_kernel
def _bound(grid: PruningGrid, cell: int, margin: float, mass: Floats, base: Floats) -> float:
    """Demand is at most ``base + rate * sum(y) + sum_j max(F_j(y) - rate * y)``, for any rate.

    The rate starts as the one that would be best if demand rose evenly, and follows the slope of
    the bound for a few tries.
    """
    first, stop = cell * grid.dims, (cell + 1) * grid.dims
    demand, gained = grid.weight + base[cell], 0.0
    for row in range(first, stop):
        demand += mass[np.uint64(row), 0]
        for step in range(1, STEPS):
            gained += mass[np.uint64(row), step]
    bound, reach = margin * (demand + gained), grid.dims * STEPS * grid.step
    rate, change = max(gained / reach, demand / margin), 1.3
    if margin > reach:
        rate = min(rate, (demand + gained) / (margin - reach))
    for _ in range(5):
        if bound < grid.target:
            break
        most, spent = demand, 0
        for row in range(first, stop):
            level, peak, place = 0.0, 0.0, 0
            for step in range(1, STEPS):
                level += mass[np.uint64(row), step] - rate * grid.step
                peak, place = (level, step) if level > peak else (peak, place)
            most, spent = most + peak, spent + place
        best = min(max((margin + most / rate) / 2, margin - reach, grid.floor), margin)
        bound = min(bound, best * (most + rate * (margin - best)))
        rate *= change if spent * grid.step > margin - best else 1 / change
        change = 0.45 + 0.55 * change
    return float(bound)
