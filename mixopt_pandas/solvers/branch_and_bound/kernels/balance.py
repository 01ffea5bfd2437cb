"""Tighten the separable bound by dividing each customer's worth among her dimensions.

The bound holds however a worth is divided among the dimensions where that customer has an excess,
because a buyer is covered on all of them. It is least when worth sits where the hulls are
flattest, and each round here moves worth that way. With many qualities this saves most boxes.
"""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels.state import Bins, Box, Shares, Steps
from mixopt_pandas.solvers.jit.compiler import kernel


@kernel
def spread(dims: int, arena: Floats, at: int, box: Box, bins: Bins, shares: Shares) -> None:
    """Give each customer a share in every dimension where she has an excess, in proportion."""
    used, count, least = 0, bins.count, bins.least
    for i in range(box.kept):
        for dim in range(dims):
            value = arena[dim, np.uint64(at + i)]
            excess = max(value - box.lo[dim], 0.0)
            slot = np.uint32(dim * count + np.int64(excess * bins.scale[dim]))
            least[slot] = min(least[slot], value if excess > 0.0 else np.inf)
            shares.slot[np.uint64(used)] = slot
            shares.share[np.uint64(used)] = excess + 1e-200
            used += excess > 0.0
        shares.stop[i] = used


@kernel
def rebalance(dims: int, box: Box, bins: Bins, steps: Steps, shares: Shares) -> None:
    """Scale each entry down by the slope of its hull segment, and bin the worths afresh."""
    slots, share, pull, mass = shares.slot, shares.share, shares.pull, bins.mass
    for dim in range(dims):
        step = steps.first[dim]
        for segment in range(steps.first[dim], steps.hull_stop[dim]):
            steepness = min(steps.rise[segment] / steps.run[segment] / box.rate, 1e3) + 0.1
            for inside in range(step, steps.end[segment]):
                pull[steps.slot[inside]] = 1.0 / (steepness * steepness)
                mass[steps.slot[inside]] = 0.0
            step = steps.end[segment]
    start = np.uint64(0)
    for i in range(box.kept):
        stop, total, entry = np.uint64(shares.stop[i]), 0.0, start
        while entry < stop:
            share[entry] *= pull[slots[entry]]
            total += share[entry]
            entry += np.uint64(1)
        scale, worth, entry = 1.0 / max(total, 1e-300), shares.worth[i], start
        while entry < stop:
            share[entry] *= scale
            mass[slots[entry]] += share[entry] * worth
            entry += np.uint64(1)
        start = stop
