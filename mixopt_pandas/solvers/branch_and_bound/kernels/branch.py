"""Choose where to split a box, and put its parts on the stack."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    BOUND,
    CORNERS,
    FLOOR,
    TINY,
    Box,
    Steps,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import kernel, reducing_kernel


@kernel
def choose_dim(dims: int, origin: Floats, box: Box) -> int:
    """The dimension to split, or -1 if the box is one point.

    It is the one whose lower half loses much demand and whose upper half loses much margin.
    ``origin`` is the box's ``lo`` before trimming, from which its moments were taken.
    """
    chosen, most = -1, -1.0
    for dim in range(dims):
        width = box.hi[dim] - box.lo[dim]
        left = width / (box.top[dim] - origin[dim] + TINY)
        merit = box.moment[dim] * left * (box.above[dim] / (box.kept_weight + TINY))
        if width > 0.0 and merit > most:
            chosen, most = dim, merit
    return chosen


@kernel
def choose_cut(dim: int, origin: float, box: Box, steps: Steps) -> tuple[float, bool]:
    """The least value of the upper half, and whether the separable bound peaks in that half.

    The cut is near the mean excess: at 0.95 of it with few dimensions open, and half with 15.
    With many open, any upper half costs little margin, while a low cut takes most customers from
    the lower half.
    """
    low, high = box.lo[dim], box.hi[dim]
    fraction = min(max(1.1 - 0.04 * box.open_dims, 0.5), 0.95)
    cut = origin + fraction * box.moment[dim] / (box.above[dim] + TINY)
    if not low < cut <= high:
        cut = low / 2 + high / 2
    if not low < cut:
        cut = high
    reached = steps.reached[dim]
    peak = steps.excess[steps.end[reached - 1] - 1] if reached > steps.first[dim] else 0.0
    return cut, origin + peak >= cut


@reducing_kernel
def neighbours(
    rows: Floats, dim: int, at: int, size: int, low: float, cut: float
) -> tuple[float, float]:
    """The greatest value under ``cut``, at least ``low``; and the least value from ``cut`` up."""
    below, above = low, 1e300
    for i in range(size):
        value = rows[dim, np.uint64(at + i)]
        below = max(below, value if value < cut else low)
        above = min(above, 1e300 if value < cut else value)
    return below, above


@kernel
def store(task: Task, box: Box, entry: Floats) -> bool:
    """Write what is left of a box to its row of the stack. False if nothing is."""
    for dim in range(task.width):
        if box.lo[dim] > box.hi[dim]:
            return False
        entry[CORNERS + dim], entry[CORNERS + task.width + dim] = box.lo[dim], box.hi[dim]
    entry[BOUND], entry[FLOOR] = box.bound, box.floor
    return True


@kernel
def copy(stack: Floats, source: int, target: int) -> None:
    for field in range(stack.shape[1]):
        stack[target, field] = stack[source, field]
