"""Depth-first branch and bound over boxes, run in slices of bounded work.

Some best product is *tight*: each of its coordinates is some buyer's own. So a box may shrink to
the values on its list, and a box that holds no tight product need not be searched.

Lists are stored in an arena that grows and shrinks with the stack. When it is short of room a box
passes on its parent's list, which is longer but as correct. That keeps memory linear.
"""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels import (
    balance,
    bounds,
    branch,
    corners,
    menu_bounds,
    menu_branch,
    menu_scan,
    scan,
)
from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    BLOCK,
    BOUND,
    CORNERS,
    ENTRIES,
    FLOOR,
    LOSS,
    SAFETY,
    START,
    STOP,
    VOLUME,
    WEIGHT,
    Bins,
    Block,
    Box,
    MenuState,
    Shares,
    Steps,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import entry_point, kernel, stage

#: With fewer dimensions open, balancing costs more time than it saves.
_DIMS_TO_BALANCE = 10
_BALANCING_ROUNDS = 10
#: Room kept on the stack for the parts of one box, halved or pruned.
_SPARE_BOXES = 16


@entry_point
def explore(
    task: Task,
    market: Floats,
    arena: Floats,
    stack: Floats,
    found: Floats,
    box: Box,
    block: Block,
    bins: Bins,
    steps: Steps,
    shares: Shares,
    menus: MenuState | None,
) -> None:
    """Visit boxes until the work is spent, none is left, one is to be pruned, or room runs low.

    Parameters
    ----------
    market
        `Problem.table`: a column for each customer. It is only read.
    arena
        The boxes' lists, each a range of columns copied from ``market``.
    stack
        A row for each waiting box. The first ``task.depth`` are in use; the last goes next.
    found
        Receives a row of profit, demand and point for the best product and its near ties.
    box, block, bins, steps, shares
        Scratch records, described in `state`.
    menus
        None if the problem has none. numba then compiles none of the code for them.
    """
    while task.work > 0 and 0 < task.depth < stack.shape[0] - task.parked - _SPARE_BOXES:
        if task.found + 2 > found.shape[0]:
            return
        task.depth -= 1
        entry = stack[task.depth]
        if menus is not None:
            menu_scan.take_up(task, entry, menus)
        if not _open(task, entry, box):
            continue
        rows, at, free = market, 0, 0
        if entry[START] >= 0:
            rows, at, free = arena, int(entry[START]), int(entry[STOP])
        size = int(entry[STOP]) - at
        # A parked box must rebuild its list from the market, which a short list does not repay.
        if box.bound < task.park_below and 64 * size >= market.shape[1]:
            task.parked += 1
            branch.copy(stack, task.depth, stack.shape[0] - task.parked)
            continue

        task.work -= (size + 64) * task.width
        room = (arena.shape[1] - BLOCK - free) // 2
        _scan(task, rows, at, size, arena, free, room, box, block, bins, shares, menus)
        undecided = False  # whether a menu is open, so that no corner is a product yet
        if menus is not None:
            undecided = menus.book.open > 0
        if not undecided:
            _offer_corners(task, rows, at, size, entry, box, found, menus)
        if not _aim(task, box) or not (undecided or box.open_dims):
            continue
        if menus is not None and undecided and not _survives_menus(task, box, menus):
            continue
        stored = box.kept <= room
        if box.open_dims and not _survives(task, arena, free, stored, box, bins, steps, shares):
            continue
        task.to_prune = box.kept >= task.prune_from and _is_wide(task, box)
        if stored:
            if task.to_prune or 4 * box.kept < room or box.kept < 0.75 * size:
                entry[START], entry[STOP] = free, free + box.kept
                entry[WEIGHT], entry[LOSS] = box.weight, box.loss
            rows, at, size = arena, free, box.kept
        if menus is not None and undecided:
            menu_branch.narrow(task, rows, at, size, entry, box, menus)
            if menu_branch.split(task, stack, box, menus):
                continue
        _split(task, rows, at, size, stack, box, steps)
        if task.to_prune:
            return


@kernel
def _to_beat(task: Task) -> float:
    """The profit that a box must be able to reach to be worth a visit."""
    return task.best / (1.0 - task.eps) if task.best > 0.0 else task.best


@kernel
def _open(task: Task, entry: Floats, box: Box) -> bool:
    """Take up a waiting box. False if it is already known to be of no use."""
    for dim in range(task.width):
        box.lo[dim], box.hi[dim] = entry[CORNERS + dim], entry[CORNERS + task.width + dim]
    box.bound, box.floor = entry[BOUND], entry[FLOOR]
    box.weight, box.loss = entry[WEIGHT], entry[LOSS]
    margin, noise = corners.margin_at(task, box.lo)
    box.margin = margin + (task.dims + 2) * noise
    return box.bound >= _to_beat(task) and margin > 0.0 and margin >= box.floor


@stage
def _scan(
    task: Task,
    rows: Floats,
    at: int,
    size: int,
    arena: Floats,
    free: int,
    room: int,
    box: Box,
    block: Block,
    bins: Bins,
    shares: Shares,
    menus: MenuState | None,
) -> None:
    """Scan the list in columns ``at`` to ``at + size`` of ``rows``, a block at a time.

    The customers kept are copied to the arena from column ``free``. Any beyond ``room`` go to a
    spare block, only to be counted.
    """
    dims = task.dims
    scan.begin(dims, size, box, bins)
    least_margin = max(box.floor, corners.margin_at(task, box.hi)[0])
    if menus is not None:
        menu_scan.begin(task, box, menus)
        # A level may cost more than the box's least, and then only the floor is sure.
        least_margin = box.floor if menus.book.open else least_margin
    for start in range(at, at + size, BLOCK):
        length = min(BLOCK, at + size - start)
        scan.measure(dims, rows, start, length, box, block)
        if menus is not None:
            menu_scan.measure(dims, rows, start, length, box, block, menus)
        if task.has_portfolio:
            kept = scan.sift_with_portfolio(dims, rows, start, length, least_margin, box, block)
        else:
            kept = scan.sift(dims, rows, start, length, box, block)
        to = free + box.kept if box.kept + kept <= room else arena.shape[1] - BLOCK
        scan.gather(dims, rows, start, kept, arena, to, box, block)
        if task.has_portfolio:
            scan.discount(dims, arena, to, kept, box, block)
        scan.profile(dims, arena, to, kept, box, block)
        if menus is not None:
            menu_scan.tally(dims, arena, to, kept, box, block, menus)
        scan.tally(arena, to, kept, box, block, bins)
        if dims >= _DIMS_TO_BALANCE and (box.kept + kept) * dims < ENTRIES:
            for i in range(kept):
                shares.worth[box.kept + i] = block.worth[i]
        box.kept += kept


@stage
def _offer_corners(
    task: Task,
    rows: Floats,
    at: int,
    size: int,
    entry: Floats,
    box: Box,
    found: Floats,
    menus: MenuState | None,
) -> None:
    """Score the products at ``lo`` and at ``top``, the highest values on the list.

    Without a portfolio, the scan has already counted their buyers.
    """
    for upper in range(2 if box.kept else 1):
        corner = box.top if upper else box.lo
        demand, loss = box.weight + upper * box.kept_weight, box.loss
        if task.has_portfolio and (upper or box.unbinned > 0.0):
            sold, lost = corners.sales(task, rows, at, size, corner, menus)
            demand, loss = entry[WEIGHT] + sold, entry[LOSS] + lost
        corners.offer(task, corner, box.floor, demand, loss, found)


@stage
def _aim(task: Task, box: Box) -> bool:
    """Shrink a scanned box to its list, and set the bounds' terms. False if it sells too little."""
    box.open_dims = 0
    for dim in range(task.dims):
        box.open_dims += box.top[dim] > box.lo[dim]
        box.hi[dim] = box.top[dim]
    box.offset = box.loss - box.windfall - SAFETY * (abs(box.loss) + box.windfall)
    box.target = _to_beat(task) + box.offset - SAFETY * abs(task.best)
    box.base = box.weight + box.unbinned
    # With a portfolio the bins hold discounted worths, which say nothing of demand.
    box.min_demand = 0.0 if task.has_portfolio else task.min_demand
    return box.weight + box.kept_weight >= task.min_demand


@kernel
def _survives_menus(task: Task, box: Box, menus: MenuState) -> bool:
    """Bound and trim a box's open menus. False if nothing in it can matter."""
    most = menu_bounds.bound(task, box, menus)
    if most == -np.inf:
        return False
    box.bound = min(box.bound, most * (1 + SAFETY) - box.offset)
    box.base += menu_bounds.exclusive_demand(menus)
    return menu_bounds.trim(task, box, menus)


@stage
def _survives(
    task: Task,
    arena: Floats,
    at: int,
    stored: bool,
    box: Box,
    bins: Bins,
    steps: Steps,
    shares: Shares,
) -> bool:
    """Bound and trim a scanned box. False if nothing in it but ``lo`` can matter."""
    dims = task.dims
    first = bounds.margin_bound(task, box, bins)
    if first < box.target:
        return False

    balancing = stored and box.open_dims >= _DIMS_TO_BALANCE and box.kept * dims < ENTRIES
    if balancing:
        balance.spread(dims, arena, at, box, bins, shares)
    bounds.collect_steps(dims, box, bins, steps)
    second = np.inf
    for done in range(_BALANCING_ROUNDS + 1):
        bounds.build_hulls(dims, bins, steps)
        previous, second = second, bounds.separable_bound(task, box, steps)
        if second < box.target:
            return False
        stalled = done > 1 and 4 * (previous - second) < second - box.target
        if stalled or not balancing or done == _BALANCING_ROUNDS or box.rate == 0.0:
            break
        balance.rebalance(dims, box, bins, steps, shares)
        task.work -= box.kept * dims
    box.bound = min(box.bound, min(first, second) * (1 + SAFETY) - box.offset)
    if box.target > 0.0 and box.rate > 0.0:
        bounds.trim(task, box, bins, steps)
    return True


@kernel
def _is_wide(task: Task, box: Box) -> bool:
    """Whether a box holds products, and is far wider than rounding, so that cells can divide it."""
    widest = 0.0
    for dim in range(task.dims):
        if box.lo[dim] > box.hi[dim]:
            return False
        widest = max(widest, box.hi[dim] - box.lo[dim])
    return widest > 1e9 * corners.margin_at(task, box.lo)[1]


@stage
def _split(
    task: Task, rows: Floats, at: int, size: int, stack: Floats, box: Box, steps: Steps
) -> None:
    """Put the halves of the box just visited on the stack, the more promising on top."""
    width, depth = task.width, task.depth
    entry = stack[depth]
    dim = branch.choose_dim(task.dims, entry[CORNERS:], box)
    origin = entry[CORNERS + dim]
    if not branch.store(task, box, entry):
        return
    task.depth += 1
    if dim < 0 or task.to_prune:
        return
    cut, upper_first = branch.choose_cut(dim, origin, box, steps)
    below, above = branch.neighbours(rows, dim, at, size, box.lo[dim], cut)
    if above > box.hi[dim]:
        entry[CORNERS + width + dim] = below
        return
    entry[VOLUME] /= 2
    branch.copy(stack, depth, depth + 1)
    stack[depth + upper_first, CORNERS + dim] = above
    stack[depth + 1 - upper_first, CORNERS + width + dim] = below
    task.depth += 1
