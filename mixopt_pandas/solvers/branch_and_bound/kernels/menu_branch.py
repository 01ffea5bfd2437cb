"""Split a box on a menu, where that gains more than halving an ordinary dimension."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels import branch
from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    BOUND,
    CORNERS,
    REACH,
    SAFETY,
    TINY,
    VOLUME,
    Box,
    MenuState,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import kernel

#: A menu with more levels left than this is halved. Otherwise each level gets a box.
_MOST_PARTS = 8
#: Menus go first while the average customer is unsure on more exclusive ones than this.
_MANY_REQUESTS = 2.3
#: `_choose` compares a menu's fraction of the demand with each dimension's mean excess as a
#: fraction of the margin. These scale the menu's and the price's; a quality's counts in full. The
#: price counts least because the bins of total excess already follow it closely.
_MENU_WEIGHT, _PRICE_WEIGHT = 0.2, 0.1


@kernel
def narrow(
    task: Task, rows: Floats, at: int, size: int, entry: Floats, box: Box, menus: MenuState
) -> None:
    """Trim the ordinary dimensions to the total excess at which the target might be reached."""
    book, span = menus.book, 0.0
    for dim in range(task.dims):
        box.hi[dim] = min(box.hi[dim], entry[CORNERS + dim] + book.most_excess + book.rounding)
        span += box.hi[dim] - entry[CORNERS + dim]
    # With every other dimension at its highest, each must still make up this much.
    for dim in range(task.dims):
        least = box.hi[dim] - span + book.least_excess - book.rounding
        if least > box.lo[dim]:
            box.lo[dim] = branch.neighbours(rows, dim, at, size, box.lo[dim], least)[1]


@kernel
def split(task: Task, stack: Floats, box: Box, menus: MenuState) -> bool:
    """Put a box's parts on the stack, the most promising on top. False if it is to be halved."""
    book, levels, _ = menus
    menu, parts = _choose(task, box, menus)
    if menu < 0:
        return False
    depth, low = task.depth, CORNERS + task.dims + menu
    high = low + task.width
    if not branch.store(task, box, stack[depth]):
        return True
    first = book.start[menu] + np.int64(stack[depth, low])
    last = book.start[menu] + np.int64(stack[depth, high])
    length = 1 if parts <= _MOST_PARTS else (last - first) // 2 + 1
    stack[depth, VOLUME] /= parts if length == 1 else 2
    for start in range(first, last + 1, length):
        stop, reach = min(start + length, last + 1), -np.inf
        for level in range(start, stop):
            reach = max(reach, levels[level, REACH])
        if reach == -np.inf:
            continue
        bound, at = min(box.bound, reach * (1 + SAFETY) - box.offset), task.depth
        branch.copy(stack, depth, at)
        while at > depth and stack[at - 1, BOUND] > bound:
            branch.copy(stack, at - 1, at)
            at -= 1
        stack[at, low], stack[at, high] = start - book.start[menu], stop - 1 - book.start[menu]
        stack[at, BOUND] = bound
        task.depth += 1
    return True


@kernel
def _choose(task: Task, box: Box, menus: MenuState) -> tuple[int, int]:
    """The menu on which most depends, and how many of its levels are left; or -1.

    The bound on menus is close only once the ordinary dimensions are narrow, so those go first. But
    while customers are unsure on many menus it is loose anyway, and each level keeps few of them.
    """
    book, levels, _ = menus
    chosen, chosen_parts = -1, 0
    for menu in range(book.count):
        parts = 0
        for level in range(book.first[menu], book.last[menu] + 1):
            parts += levels[level, REACH] > -np.inf
        if parts > 1 and (chosen < 0 or book.most[menu] > book.most[chosen]):
            chosen, chosen_parts = menu, parts
    if chosen < 0 or book.requests > _MANY_REQUESTS * box.kept:
        return chosen, chosen_parts
    at_stake = _MENU_WEIGHT * book.most[chosen] / (box.weight + box.kept_weight + TINY)
    for dim in range(task.dims):
        mean_excess = box.moment[dim] / (box.kept_weight + TINY) * (1.0 if dim else _PRICE_WEIGHT)
        if box.hi[dim] > box.lo[dim] and mean_excess > at_stake * box.margin:
            return -1, 0
    return chosen, chosen_parts
