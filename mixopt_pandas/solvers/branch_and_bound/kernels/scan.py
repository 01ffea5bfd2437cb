"""One pass over a box's list: drop, fold or keep each customer, and bin those kept.

Each kernel works on one block: ``size`` (or ``kept``) columns of ``rows`` or ``arena``, from
column ``at``. They go a dimension at a time so that the loops vectorise. Indices are made unsigned
for the same reason: it spares the test for a negative one.
"""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    MAX_BINS,
    OUTSIDE,
    SLOTS,
    TINY,
    Bins,
    Block,
    Box,
)
from mixopt_pandas.solvers.jit.compiler import kernel, reducing_kernel
from mixopt_pandas.solvers.problem import LOSSES, TIE_MARGINS, TIE_PRICES, WEIGHTS


@kernel
def begin(dims: int, size: int, box: Box, bins: Bins) -> None:
    """Start the scan of a list of ``size`` customers."""
    count = min(max(size // 8, 16), min(MAX_BINS, SLOTS // dims))
    budget = box.margin - box.floor
    box.kept, box.kept_weight, box.unbinned, box.windfall = 0, 0.0, 0.0, 0.0
    bins.count, bins.per_total = count, budget / count + TINY
    for dim in range(dims):
        box.hi[dim] = min(box.hi[dim], box.lo[dim] + budget)
        bins.scale[dim] = (count - 0.01) / (box.hi[dim] - box.lo[dim] + TINY)
        box.top[dim], box.above[dim], box.moment[dim] = box.lo[dim], 0.0, 0.0
    for slot in range(dims * count):
        bins.mass[slot], bins.least[slot] = 0.0, np.inf
    for slot in range(count + 1):
        bins.by_total[slot] = 0.0


@kernel
def measure(dims: int, rows: Floats, at: int, size: int, box: Box, block: Block) -> None:
    """Each customer's total excess; a huge one if she lies outside the box."""
    excess = block.excess
    for i in range(size):
        excess[i] = 0.0
    for dim in range(dims):
        low, high = box.lo[dim], box.hi[dim]
        for i in range(size):
            value = rows[dim, np.uint64(at + i)]
            excess[i] += OUTSIDE if value > high else max(value - low, 0.0)


@reducing_kernel
def sift(dims: int, rows: Floats, at: int, size: int, box: Box, block: Block) -> int:
    """Fold those with no excess, and pick those who can be served above the floor."""
    excess, picked, budget = block.excess, block.picked, box.margin - box.floor
    folded = 0.0
    for i in range(size):
        folded += rows[dims + WEIGHTS, np.uint64(at + i)] * (excess[i] == 0.0)
    box.weight += folded
    kept = 0
    for i in range(size):
        picked[np.uint64(kept)] = i
        kept += (excess[i] > 0.0) & (excess[i] <= budget)
    return kept


@kernel
def sift_with_portfolio(
    dims: int, rows: Floats, at: int, size: int, least_margin: float, box: Box, block: Block
) -> int:
    """As `sift`, but fold only those sure to leave their present product; drop those who stay."""
    kept = 0
    for i in range(size):
        excess, row = block.excess[i], np.uint64(at + i)
        if excess > box.margin - box.floor:
            continue
        tie_price, switch = rows[dims + TIE_PRICES, row], rows[dims + TIE_MARGINS, row]
        if excess == 0.0 and (tie_price < box.lo[0] or switch < least_margin):
            box.weight += rows[dims + WEIGHTS, row]
            box.loss += rows[dims + WEIGHTS, row] * rows[dims + LOSSES, row]
        elif tie_price < box.hi[0] or switch < box.margin - excess:
            block.picked[kept] = i
            kept += 1
    return kept


@reducing_kernel
def gather(
    dims: int, rows: Floats, at: int, kept: int, arena: Floats, to: int, box: Box, block: Block
) -> None:
    """Copy the picked customers to the arena, and total their weight."""
    picked, worth, excess = block.picked, block.worth, block.excess
    for field in range(rows.shape[0]):
        for i in range(kept):
            arena[field, np.uint64(to + i)] = rows[field, np.uint64(at + picked[i])]
    total = 0.0
    for i in range(kept):
        weight = arena[dims + WEIGHTS, np.uint64(to + i)]
        worth[i], excess[i] = weight, excess[picked[i]]
        total += weight
    box.kept_weight += total


@kernel
def discount(dims: int, arena: Floats, at: int, kept: int, box: Box, block: Block) -> None:
    """Reduce each customer's worth by what we earn from her already.

    She buys only at margins ``m <= M``, her own best in the box, and there
    ``m - loss <= m * (1 - loss / M)``. Negative losses are summed as one windfall instead.
    """
    for i in range(kept):
        loss, best = arena[dims + LOSSES, at + i], box.margin - block.excess[i]
        if loss <= 0.0:
            box.windfall -= block.worth[i] * loss
        else:
            block.worth[i] *= (best - loss) / best if best > loss else 0.0


@kernel
def _ordered(bits: np.int64) -> np.int64:
    """Map a float's bits to an integer of the same order, or back. Integer maxima vectorise."""
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@reducing_kernel
def profile(dims: int, arena: Floats, at: int, kept: int, box: Box, block: Block) -> None:
    """Find each customer's largest excess, and each dimension's top, above and moment."""
    worth, largest, owner = block.worth, block.largest, block.owner
    for i in range(kept):
        largest[i] = 0.0
    for dim in range(dims):
        low, above, moment = box.lo[dim], 0.0, 0.0
        if box.hi[dim] == low:
            continue
        top = _ordered(np.float64(box.top[dim]).view(np.int64))
        for i in range(kept):
            value = arena[dim, np.uint64(at + i)]
            top = max(top, _ordered(np.float64(value).view(np.int64)))
            excess = max(value - low, 0.0)
            above += worth[i] * (excess > 0.0)
            moment += worth[i] * excess
            if excess > largest[i]:
                largest[i], owner[i] = excess, dim
        box.top[dim] = np.int64(_ordered(top)).view(np.float64)
        box.above[dim] += above
        box.moment[dim] += moment


@kernel
def tally(arena: Floats, at: int, kept: int, box: Box, block: Block, bins: Bins) -> None:
    """Bin each customer by her total excess, and on her dimension of largest excess."""
    mass, least, by_total = bins.mass, bins.least, bins.by_total
    count, to_bins = bins.count, 1.0 / bins.per_total
    for i in range(kept):
        worth, total, dim = block.worth[i], block.excess[i], block.owner[i]
        if block.largest[i] == 0.0:
            box.unbinned += worth
            continue
        slot = np.uint32(dim * count + np.int64(block.largest[i] * bins.scale[dim]))
        mass[slot] += worth
        least[slot] = min(least[slot], arena[dim, np.uint64(at + i)])
        by_total[np.uint32(total * to_bins)] += worth
