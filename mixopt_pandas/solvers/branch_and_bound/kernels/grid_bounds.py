"""The separable bound for every cell of a lattice over a box, from one pass over its list.

In a cell, a customer from a lower cell on every side is in the base. Any other who can buy there
shares the cell's place on some sides, and is given to the one of those where she lies furthest in.
So she is given to her furthest side in all cells level with her on it; to her next furthest in
those above her on the first and level on the second; and so on. Each such set of cells is an
orthant, so she is entered once for each side, and cumulative sums carry her to the rest.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np

from mixopt_pandas.solvers.branch_and_bound.kernels.compiler import (
    entry_point,
    kernel,
    reducing_kernel,
)
from mixopt_pandas.solvers.branch_and_bound.kernels.state import BLOCK, IndexPerCustomer, Indices
from mixopt_pandas.solvers.problem import WEIGHTS, Floats

MOST_SIDES = 4
#: Steps across a cell. A customer counts as lying at the start of hers.
STEPS = 16
_SHIFT = 4


class Lattice:
    """Cubic cells from a box's ``lo``, numbered with the last side running fastest."""

    sides: int
    cells: int
    step: float  # in money
    per_step: float
    floor: float
    weight: float  # folded into the box already
    target: float
    lo: Annotated[Floats, np.float64, MOST_SIDES]
    hi: Annotated[Floats, np.float64, MOST_SIDES]
    counts: Annotated[Indices, np.int64, MOST_SIDES]
    stride: Annotated[Indices, np.int64, MOST_SIDES]

    # Scratch for one block of customers.
    own: IndexPerCustomer  # her cell
    first: IndexPerCustomer  # the first cell of an orthant
    onward: Annotated[Indices, np.uint32, (MOST_SIDES, BLOCK)]  # from her cell to the next
    depth: Annotated[Indices, np.uint32, (MOST_SIDES, BLOCK)]  # her step within her cell


@entry_point
def bound_cells(
    lattice: Lattice, rows: Floats, at: int, size: int, mass: Floats, base: Floats, bounds: Floats
) -> None:
    """Fill in each cell's ``base`` and bound.

    ``mass`` has a row of steps for each cell and side. It and ``base`` must start as zeros, and
    ``bounds`` as each cell's highest margin.
    """
    for start in range(at, at + size, BLOCK):
        length = min(BLOCK, at + size - start)
        _locate(lattice, rows, start, length)
        _enter(lattice, rows, start, length, mass, base)
    for axis in range(lattice.sides):
        _accumulate(lattice, axis, mass, base, bounds)
    for cell in range(lattice.cells):
        margin = bounds[cell]
        bounds[cell] = _bound(lattice, cell, margin, mass, base) if margin > lattice.floor else 0.0


@kernel
def _locate(lattice: Lattice, rows: Floats, at: int, size: int) -> None:
    """Find each customer of a block. Any cell from ``cells`` up is beyond the lattice."""
    own, beyond = lattice.own, lattice.cells
    for i in range(size):
        own[i] = 0
    for side in range(lattice.sides):
        low, high, scale = lattice.lo[side], lattice.hi[side], lattice.per_step
        stride, last = lattice.stride[side], lattice.counts[side] - 1
        for i in range(size):
            value = rows[side, np.uint64(at + i)]
            steps = np.int32(max(min(value, high) - low, 0.0) * scale)
            own[i] += (steps >> _SHIFT) * stride + (value > high) * beyond
            lattice.onward[side, i] = stride if steps >> _SHIFT < last else beyond
            lattice.depth[side, i] = steps & (STEPS - 1)


@kernel
def _enter(lattice: Lattice, rows: Floats, at: int, size: int, mass: Floats, base: Floats) -> None:
    """Enter each customer of a block where her orthants start: one a side, and one for the base."""
    sides, beyond, first, depth = lattice.sides, lattice.cells, lattice.first, lattice.depth
    for side in range(sides + 1):
        for i in range(size):
            first[i] = lattice.own[i]
        for other in range(sides):
            # The earlier side counts as further in a tie, and every side is further than the base.
            lead = STEPS if side == sides else int(other < side)
            for i in range(size):
                further = depth[other, i] + lead > depth[min(side, sides - 1), i]
                first[i] = min(first[i] + further * lattice.onward[other, i], beyond)
        for i in range(size):
            weight = rows[sides + WEIGHTS, np.uint64(at + i)]
            if side == sides:
                base[first[i]] += weight
            else:
                mass[np.uint64(first[i] * sides + side), depth[side, i]] += weight


@kernel
def _accumulate(lattice: Lattice, axis: int, mass: Floats, base: Floats, margins: Floats) -> None:
    """Sum along one axis, all but that side's own steps. Cells below the floor are not needed."""
    sides, stride = lattice.sides, lattice.stride[axis]
    span = stride * lattice.counts[axis]
    for start in range(0, lattice.cells, span):
        for cell in range(start + stride, start + span):
            if margins[cell] <= lattice.floor:
                continue
            base[cell] += base[cell - stride]
            for side in range(sides):
                here, before = (
                    np.uint64(cell * sides + side),
                    np.uint64((cell - stride) * sides + side),
                )
                if side != axis:
                    for step in range(STEPS):
                        mass[here, step] += mass[before, step]


@reducing_kernel
def _bound(lattice: Lattice, cell: int, margin: float, mass: Floats, base: Floats) -> float:
    """Demand is at most ``base + rate * sum(y) + sum_j max(F_j(y) - rate * y)``, for any rate.

    The rate starts as the one that would be best if demand rose evenly, and follows the slope of
    the bound for a few tries.
    """
    first, stop = cell * lattice.sides, (cell + 1) * lattice.sides
    demand, gained = lattice.weight + base[cell], 0.0
    for row in range(first, stop):
        demand += mass[np.uint64(row), 0]
        for step in range(1, STEPS):
            gained += mass[np.uint64(row), step]
    bound, reach = margin * (demand + gained), lattice.sides * STEPS * lattice.step
    rate, change = max(gained / reach, demand / margin), 1.3
    if margin > reach:
        rate = min(rate, (demand + gained) / (margin - reach))
    for _ in range(5):
        if bound < lattice.target:
            break
        most, spent = demand, 0
        for row in range(first, stop):
            level, peak, place = 0.0, 0.0, 0
            for step in range(1, STEPS):
                level += mass[np.uint64(row), step] - rate * lattice.step
                peak, place = (level, step) if level > peak else (peak, place)
            most, spent = most + peak, spent + place
        best = min(max((margin + most / rate) / 2, margin - reach, lattice.floor), margin)
        bound = min(bound, best * (most + rate * (margin - best)))
        rate *= change if spent * lattice.step > margin - best else 1 / change
        change = 0.45 + 0.55 * change
    return float(bound)
