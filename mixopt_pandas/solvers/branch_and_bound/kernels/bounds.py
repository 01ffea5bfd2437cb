"""The two bounds on margin times demand in a box, and the trimming that the second allows.

Throughout, a product of the box is ``lo + y``, with the margin ``M - sum(y)``.
"""

from __future__ import annotations

import math

import numpy as np

from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    SAFETY,
    TINY,
    Bins,
    Box,
    Steps,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import kernel


@kernel
def margin_bound(task: Task, box: Box, bins: Bins) -> float:
    """The first bound. Also raises the floor to where the target might be reached.

    Serving a customer gives up at least her total excess, so demand at margin ``M - s`` is at most
    ``base + weight{total excess <= s}``.
    """
    demand, bound, floor = box.base, -np.inf, box.floor
    for slot in range(bins.count + 1):
        demand += bins.by_total[slot]
        if demand >= box.min_demand:
            earned = min(box.margin - slot * bins.per_total, task.margin_cap) * demand
            bound = max(bound, earned)
            if earned >= box.target > 0.0:
                floor = box.target / demand
    box.floor = max(box.floor, floor)
    return bound


@kernel
def collect_steps(dims: int, box: Box, bins: Bins, steps: Steps) -> None:
    """List the slots in use. Each counts as lying wholly at its least value."""
    used, count = 0, bins.count
    for dim in range(dims):
        steps.first[dim] = used
        for offset in range(count if box.top[dim] > box.lo[dim] else 0):
            slot = np.uint64(dim * count + offset)
            steps.slot[np.uint64(used)] = slot
            steps.excess[np.uint64(used)] = bins.least[slot] - box.lo[dim]
            used += bins.least[slot] < np.inf
    steps.first[dims] = used


@kernel
def build_hulls(dims: int, bins: Bins, steps: Steps) -> None:
    """The concave hull of each ``F_j(y)``: the worth given to dimension j with excess up to y."""
    runs, rises = steps.run, steps.rise
    for dim in range(dims):
        first = np.int64(steps.first[dim])
        stop, previous = first, 0.0
        for step in range(first, np.int64(steps.first[dim + 1])):
            run, rise = steps.excess[step] - previous, bins.mass[steps.slot[step]]
            previous = steps.excess[step]
            while stop > first and rise * runs[stop - 1] >= rises[stop - 1] * run:
                stop -= 1
                run += runs[stop]
                rise += rises[stop]
            runs[stop], rises[stop], steps.end[stop] = run, rise, step + 1
            stop += 1
        steps.hull_stop[dim] = stop
        steps.reached[dim] = first


@kernel
def separable_bound(task: Task, box: Box, steps: Steps) -> float:
    """The second bound. Also sets the box's ``rate``.

    A buyer's every excess is covered, so demand at ``lo + y`` is at most ``base + sum F_j(y_j)``.
    Taking hull segments steepest first traces the most that this can be for each ``sum(y)``.
    Margin times demand rises and then falls along that trace, so the walk stops at its top.
    """
    margin, demand, last_slope = box.margin, box.base, np.inf
    while True:
        steepest, slope = 0, 0.0
        for dim in range(task.dims):
            segment = steps.reached[dim]
            if segment < steps.hull_stop[dim] and steps.rise[segment] > slope * steps.run[segment]:
                steepest, slope = dim, steps.rise[segment] / steps.run[segment]
        if slope == 0.0:
            break
        wanted = max((margin - demand / slope) / 2, margin - task.margin_cap)
        wanted = max(wanted, (box.min_demand - demand) / slope)
        if wanted <= 0.0:
            break
        wanted, last_slope = min(wanted, margin - box.floor), slope
        run = steps.run[steps.reached[steepest]]
        margin -= min(wanted, run)
        demand += min(wanted, run) * slope
        if wanted < run:
            break
        steps.reached[steepest] += 1
    # Where the margin is capped, a larger one is worth nothing.
    worth = 0.0 if margin > task.margin_cap else demand / max(margin, TINY)
    box.rate = max(slope, min(last_slope, worth))
    if demand * (1 + SAFETY) < box.min_demand:
        return -np.inf
    # The subtractions above can round a tiny margin down to nothing.
    return min(margin + 1e-13 * box.margin, task.margin_cap) * demand


@kernel
def trim(task: Task, box: Box, bins: Bins, steps: Steps) -> None:
    """Cut from each dimension the values that cannot reach the target, whatever the others take.

    For any ``rate``, demand is at most ``base + rate * sum(y) + sum_j (F_j(y_j) - rate * y_j)``,
    and the demand needed for the target is convex in ``sum(y)``. ``slack`` is the most by which
    that bound, with every bracket at its peak, exceeds the demand needed. So a value ``y_j`` is cut
    if its bracket is more than ``slack`` below its own peak.
    """
    rate = box.rate
    margin = min(math.sqrt(box.target / rate), task.margin_cap)
    if box.min_demand > 0.0:
        margin = min(margin, box.target / box.min_demand)
    margin = min(max(margin, box.floor), box.margin)
    needed = max(box.target / min(margin, task.margin_cap), box.min_demand)
    slack = box.base + rate * (box.margin - margin) - needed * (1 - SAFETY)
    for dim in range(task.dims):
        weight, peak = 0.0, 0.0
        for step in range(steps.first[dim], steps.first[dim + 1]):
            weight += bins.mass[steps.slot[step]]
            peak = max(peak, weight - rate * steps.excess[step])
        steps.peak[dim] = peak
        slack += peak
    for dim in range(task.dims):
        least = steps.peak[dim] - slack
        weight, start, reach = 0.0, box.lo[dim] if least <= 0.0 else np.inf, -least
        for step in range(steps.first[dim], steps.first[dim + 1]):
            weight += bins.mass[steps.slot[step]]
            if weight - rate * steps.excess[step] >= least:
                start, reach = min(start, bins.least[steps.slot[step]]), weight - least
        box.hi[dim] = min(box.hi[dim], box.lo[dim] + reach / rate * (1 + SAFETY))
        box.lo[dim] = start
