"""What menus add to the visit of a box: its least cost, and who depends on the levels chosen.

A box holds a range of each menu's levels, from ``lo`` to ``hi`` in a dimension after the ordinary
ones. A menu is *open* if that is more than one level. A customer is *unsure* on it if some of
them serve her and some do not; she then stays on the list.
"""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels.state import (
    ASKED,
    CORNERS,
    COST,
    ENTANGLED,
    EXTRA,
    MARGIN_BINS,
    MASS,
    MAY_FALL,
    MAY_RISE,
    OUTSIDE,
    TINY,
    Block,
    Box,
    MenuState,
    Task,
)
from mixopt_pandas.solvers.jit.compiler import kernel, reducing_kernel
from mixopt_pandas.solvers.menus import ANY


@kernel
def take_up(task: Task, entry: Floats, menus: MenuState) -> None:
    """Read a box's ranges, and make ``task.base_cost`` the least that they can cost.

    Each level's EXTRA is then the least that choosing it adds to that.
    """
    book, levels, combinations = menus
    book.open = 0
    task.work -= combinations.size
    for menu in range(book.count):
        at = CORNERS + task.dims + menu
        book.first[menu] = book.start[menu] + np.int64(entry[at])
        book.last[menu] = book.start[menu] + np.int64(entry[at + task.width])
        task.work -= (book.last[menu] - book.first[menu]) * MARGIN_BINS
        book.open += book.first[menu] < book.last[menu]
        for level in range(book.first[menu], book.last[menu] + 1):
            levels[level, EXTRA], levels[level, ENTANGLED] = levels[level, COST], 0.0
    cost = book.base_cost + _apply_combinations(menus)
    for menu in range(book.count):
        cheapest = OUTSIDE
        for level in range(book.first[menu], book.last[menu] + 1):
            cheapest = min(cheapest, levels[level, EXTRA])
        for level in range(book.first[menu], book.last[menu] + 1):
            levels[level, EXTRA] -= cheapest
        cost += cheapest
    # Allow for rounding, since a product's own cost is summed in another order.
    task.base_cost = min(cost, OUTSIDE) - (book.open > 0) * book.rounding


@kernel
def _apply_combinations(menus: MenuState) -> float:
    """The cost of the combinations that apply to every product of the box.

    A combination that depends on one open menu is added to that level's EXTRA. One that depends on
    several is taken at its most hopeful: a discount goes to one of its levels, and a cost to none.
    """
    book, levels, combinations = menus
    certain = 0.0
    for row in range(combinations.shape[0]):
        cost, waiting, open_level = combinations[row, 0], 0, 0
        for menu in range(book.count):
            level = book.start[menu] + np.int64(combinations[row, 1 + menu])
            if combinations[row, 1 + menu] == ANY:
                continue
            if not book.first[menu] <= level <= book.last[menu]:
                waiting = -1
                break
            if book.first[menu] < book.last[menu]:
                waiting, open_level = waiting + 1, level
        if waiting == 0:
            certain += cost
        elif waiting == 1 or (waiting > 1 and cost < 0.0):
            levels[open_level, EXTRA] += cost
        for menu in range(book.count if waiting > 1 else 0):
            if combinations[row, 1 + menu] != ANY:
                level = book.start[menu] + np.int64(combinations[row, 1 + menu])
                change = MAY_FALL if cost < 0.0 else MAY_RISE
                levels[level, ENTANGLED] = max(levels[level, ENTANGLED], change)
    return certain


@kernel
def begin(task: Task, box: Box, menus: MenuState) -> None:
    """Start the scan of a list, after `scan.begin`."""
    book, levels, _ = menus
    span, book.requests = 0.0, 0
    for dim in range(task.dims):
        span += box.hi[dim] - box.lo[dim]
    book.per_bin = min(span, box.margin - box.floor) / (MARGIN_BINS - 0.01) + TINY
    for slot in range(MARGIN_BINS):
        book.sure[slot] = 0.0
    for menu in range(book.count):
        box.top[task.dims + menu] = box.lo[task.dims + menu]
        for level in range(
            book.first[menu], book.last[menu] + (book.first[menu] < book.last[menu])
        ):
            for field in range(ASKED, MASS + MARGIN_BINS):
                levels[level, np.uint64(field)] = 0.0


@kernel
def measure(
    dims: int, rows: Floats, at: int, size: int, box: Box, block: Block, menus: MenuState
) -> None:
    """Put those whom no level serves outside the box, and give the unsure a trace of excess."""
    book, excess = menus[0], block.excess
    for menu in range(book.count):
        row, low, high = rows.shape[0] - book.count + menu, box.lo[dims + menu], box.hi[dims + menu]
        sure, trace = ANY if book.exclusive[menu] else low, TINY * (low < high)
        for i in range(size):
            asked = rows[row, np.uint64(at + i)]
            added = OUTSIDE if (asked < low) | (asked > high) else trace
            excess[i] += added if asked > sure else 0.0


@reducing_kernel
def tally(
    dims: int, arena: Floats, at: int, kept: int, box: Box, block: Block, menus: MenuState
) -> None:
    """Bin each customer by her total excess, sharing her worth among the levels that she asks for.

    Any sharing is valid, since a buyer is served on every menu. An exclusive menu counts only one
    level's mass, so a customer who is unsure on any is shared among those alone. She is then taken
    out of ``block.worth``: the ordinary bounds count her through `menu_bounds.exclusive_demand`.
    """
    book, levels, _ = menus
    exclusive, ordered, picked = book.unsure[0], book.unsure[1], block.picked
    for i in range(kept):
        exclusive[i], ordered[i] = 0.0, 0.0
    for menu in range(book.count):
        if book.first[menu] < book.last[menu]:
            row = arena.shape[0] - book.count + menu
            sure = ANY if book.exclusive[menu] else box.lo[dims + menu]
            counts = exclusive if book.exclusive[menu] else ordered
            for i in range(kept):
                counts[i] += arena[row, np.uint64(at + i)] > sure
    to_bins = 1.0 / book.per_bin
    for i in range(kept):
        worth = block.worth[i]
        book.bin[i] = np.uint32(min(block.excess[i] * to_bins, MARGIN_BINS - 1.0))
        block.worth[i] = worth * (exclusive[i] == 0.0)
        book.unshared[i] = block.worth[i] * (ordered[i] == 0.0)
        exclusive[i] = worth / max(exclusive[i], 1.0)
        ordered[i] = block.worth[i] / max(ordered[i], 1.0)
    for i in range(kept):
        book.sure[book.bin[i]] += book.unshared[i]
    for menu in range(book.count):
        if book.first[menu] < book.last[menu]:
            row, count = arena.shape[0] - book.count + menu, 0
            sure = ANY if book.exclusive[menu] else box.lo[dims + menu]
            for i in range(kept):
                picked[np.uint64(count)] = i
                count += arena[row, np.uint64(at + i)] > sure
            book.requests += count * book.exclusive[menu]
            shares = exclusive if book.exclusive[menu] else ordered
            for j in range(count):
                i = picked[j]
                level = np.uint64(book.start[menu] + np.int64(arena[row, np.uint64(at + i)]))
                levels[level, ASKED] = 1.0
                levels[level, np.uint64(MASS + book.bin[i])] += shares[i]


@kernel
def serves(dims: int, rows: Floats, column: int, point: Floats, menus: MenuState) -> bool:
    """Whether a product's levels serve one customer."""
    book = menus.book
    for menu in range(book.count):
        asked, level = rows[rows.shape[0] - book.count + menu, column], point[dims + menu]
        if asked > level or (book.exclusive[menu] and ANY < asked < level):
            return False
    return True
