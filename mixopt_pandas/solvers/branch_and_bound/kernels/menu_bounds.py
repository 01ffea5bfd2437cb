"""The bound on a box with open menus, and the levels and margins that it rules out.

Take the products whose ordinary dimensions lie a total of ``s`` above ``lo``. They sell only to
customers whose total excess is at most ``s``. So with level ``l_j`` on menu ``j``::

    demand <= sure(s) + sum_j F_j(l_j, s)        margin <= M - s - sum_j extra(l_j)

where ``F_j`` is the mass of those customers that the level serves. Margin times demand is at most
``(rate * margin + demand) ** 2 / (4 * rate)`` for any ``rate > 0``, and that sum is greatest where
each menu by itself has its greatest ``F_j - rate * extra``.
"""

from __future__ import annotations

import numpy as np

from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    ASKED,
    ENTANGLED,
    EXTRA,
    MARGIN_BINS,
    MASS,
    MAY_FALL,
    REACH,
    SAFETY,
    SERVED,
    TINY,
    Box,
    MenuState,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import kernel

#: The rate is tried afresh at most this often for one bin.
_RATES = 3


@kernel
def bound(task: Task, box: Box, menus: MenuState) -> float:
    """The most that margin times demand can be; minus infinity if that is short of the target.

    Also sets each level's REACH, the same with that level chosen, and the range of ``s`` in which
    the target might be reached.
    """
    book, levels, _ = menus
    for menu in range(book.count):
        for level in range(book.first[menu], book.last[menu] + 1):
            levels[level, REACH], levels[level, SERVED] = -np.inf, 0.0
    best, sure, spent = -np.inf, box.weight, 0.0
    for slot in range(MARGIN_BINS):
        sure += book.sure[slot]
        most = sure + _add_bin(slot, menus)
        margin = box.margin - slot * book.per_bin
        capped = min(margin, task.margin_cap)
        if margin < box.floor or capped * most < box.target or most * (1 + SAFETY) < box.min_demand:
            continue
        earned, rate, total = capped * most, 0.0, 0.0
        for _ in range(_RATES):
            # The bound is tight at this rate for a product of margin `left` that earns the target.
            left = margin - min(spent, 0.8 * margin)
            rate = max(box.target, 1e-6 * earned) / left / left + TINY
            peaks, cost = _peaks(rate, margin - box.floor, menus)
            total = rate * margin + sure + peaks
            earned = min(earned, total * (total / (4 * rate)))
            settled = abs(cost - spent) < 0.05 * margin
            spent = (spent + cost) / 2
            if settled or earned < box.target:
                break
        if earned < box.target:
            continue
        if best == -np.inf:
            book.least_excess = slot * book.per_bin
        book.most_excess = (slot + 1) * book.per_bin
        best = max(best, earned)
        for menu in range(book.count):
            for level in range(book.first[menu], book.last[menu] + 1):
                extra, served = levels[level, EXTRA], levels[level, SERVED]
                demand = most - book.most[menu] + served
                if extra <= margin - box.floor and demand * (1 + SAFETY) >= box.min_demand:
                    part = total - book.peak[menu] + served - rate * extra
                    reach = min(min(margin - extra, capped) * demand, part * (part / (4 * rate)))
                    levels[level, REACH] = max(levels[level, REACH], reach)
    return best


@kernel
def _add_bin(slot: int, menus: MenuState) -> float:
    """Add one bin's mass to what each level serves. Returns the sum of each menu's most."""
    book, levels, _ = menus
    total = 0.0
    for menu in range(book.count):
        most, added, carried = 0.0, 0.0, 1.0 - book.exclusive[menu]
        if book.first[menu] < book.last[menu]:
            for level in range(book.first[menu], book.last[menu] + 1):
                added = carried * added + levels[np.uint64(level), np.uint64(MASS + slot)]
                levels[np.uint64(level), SERVED] += added
                most = max(most, levels[np.uint64(level), SERVED])
        book.most[menu] = most
        total += most
    return total


@kernel
def _peaks(rate: float, budget: float, menus: MenuState) -> tuple[float, float]:
    """The sum of each menu's greatest ``F - rate * extra``, and what those levels cost."""
    book, levels, _ = menus
    total, cost = 0.0, 0.0
    for menu in range(book.count):
        peak, spent = 0.0, 0.0
        for level in range(book.first[menu], book.last[menu] + 1):
            extra = levels[np.uint64(level), EXTRA]
            value = levels[np.uint64(level), SERVED] - rate * extra
            if (value > peak) & (extra <= budget):
                peak, spent = value, extra
        book.peak[menu] = peak
        total += peak
        cost += spent
    return total, cost


@kernel
def exclusive_demand(menus: MenuState) -> float:
    """After `bound`: the most that those who are unsure on exclusive menus can add to demand."""
    book, total = menus[0], 0.0
    for menu in range(book.count):
        total += book.exclusive[menu] * book.most[menu]
    return total


@kernel
def trim(task: Task, box: Box, menus: MenuState) -> bool:
    """Narrow each range to the levels that can matter. False if some menu is left with none."""
    book, levels, _ = menus
    for menu in range(book.count):
        _drop_dominated(menu, menus)
        low, high = np.inf, -np.inf
        for level in range(book.first[menu], book.last[menu] + 1):
            if levels[level, REACH] < box.target:
                levels[level, REACH] = -np.inf
            elif levels[level, REACH] > -np.inf:
                low, high = min(low, level - book.start[menu]), level - book.start[menu]
        if low > high:
            return False
        box.lo[task.dims + menu], box.hi[task.dims + menu] = low, high
    return True


@kernel
def _drop_dominated(menu: int, menus: MenuState) -> None:
    """Of levels that serve the same listed customers, only the first of the cheapest can be best.

    That holds only if no combination can make that level dearer, or one of the others cheaper.
    """
    book, levels, _ = menus
    kept = -1
    for level in range(book.first[menu], book.last[menu] + 1):
        if levels[level, ASKED]:
            if book.exclusive[menu]:
                continue
            kept = -1
        dearer = kept >= 0 and levels[level, EXTRA] >= levels[kept, EXTRA]
        if dearer and levels[level, ENTANGLED] != MAY_FALL:
            levels[level, REACH] = -np.inf
        elif not dearer and not levels[level, ENTANGLED]:
            if kept >= 0:
                levels[kept, REACH] = -np.inf
            kept = level
