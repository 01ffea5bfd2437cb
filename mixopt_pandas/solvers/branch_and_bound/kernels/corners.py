"""Score the products at a box's corners, and keep the best."""

from __future__ import annotations

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound.kernels import menu_scan
from mixopt_pandas.solvers.branch_and_bound.kernels.state import SAFETY, MenuState, Task
from mixopt_pandas.solvers.jit.compiler import kernel
from mixopt_pandas.solvers.problem import LOSSES, NOISE, TIE, TIE_MARGINS, TIE_PRICES, WEIGHTS


@kernel
def margin_at(task: Task, point: Floats) -> tuple[float, float]:
    """A point's margin, and how much of it could be rounding."""
    cost, magnitude = task.base_cost, abs(task.base_cost) + abs(point[0])
    for dim in range(1, task.dims):
        cost += point[dim]
        magnitude += abs(point[dim])
    return -point[0] - cost, NOISE * magnitude


@kernel
def offer(
    task: Task, point: Floats, floor: float, demand: float, loss: float, found: Floats
) -> None:
    """Record a product's profit, demand and point, if it beats or nearly ties the best.

    A product with a margin under ``floor`` is skipped: customers who buy only at such margins have
    been dropped from the list, so its demand is not known.
    """
    margin, noise = margin_at(task, point)
    if margin <= noise or margin < floor or demand <= 0.0 or demand < task.min_demand:
        return
    profit = min(margin, task.margin_cap) * demand - loss
    if abs(profit) <= TIE * abs(loss):
        profit = 0.0
    window = SAFETY / 10 * abs(profit) if task.eps == 0.0 else 0.0
    if profit + window < task.best or (profit == task.best and task.eps > 0.0):
        return
    if profit - window > task.best:
        task.found = 0
    task.best = max(task.best, profit)
    found[task.found, 0], found[task.found, 1] = profit, demand
    for dim in range(task.width):
        found[task.found, 2 + dim] = point[dim]
    task.found += 1


@kernel
def sales(
    task: Task, rows: Floats, at: int, size: int, point: Floats, menus: MenuState | None
) -> tuple[float, float]:
    """The weight that a product wins from a list, and what the portfolio loses by it."""
    margin, dims = margin_at(task, point)[0], task.dims
    sold, lost = 0.0, 0.0
    for i in range(at, at + size):
        buys = rows[dims + TIE_PRICES, i] < point[0] or rows[dims + TIE_MARGINS, i] < margin
        dim = 0
        while buys and dim < dims:
            buys = rows[dim, i] <= point[dim]
            dim += 1
        if menus is not None:
            buys = buys and menu_scan.serves(dims, rows, i, point, menus)
        if buys:
            sold += rows[dims + WEIGHTS, i]
            lost += rows[dims + WEIGHTS, i] * rows[dims + LOSSES, i]
    return sold, lost
