"""The threads that search one subproblem: their memory, and their calls into the kernel."""

from __future__ import annotations

from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound import grid_pruning, heuristic
from mixopt_pandas.solvers.branch_and_bound.kernels import state
from mixopt_pandas.solvers.branch_and_bound.kernels.explore import explore
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.jit import compiler
from mixopt_pandas.solvers.jit.records import allocate
from mixopt_pandas.solvers.menus import Menus
from mixopt_pandas.solvers.parallel import BOUND, VOLUME, ParallelSearch, Pool, Worker
from mixopt_pandas.solvers.problem import NOISE, Problem

#: Values read in one slice: a millisecond or two, compiled or not.
_COMPILED_SLICE = 400_000
_SLICE = _COMPILED_SLICE if compiler.COMPILED else 4_000
_ARENA_BYTES = 2**26


def root_box(problem: Problem) -> Floats:
    """The box of all products."""
    lo, hi = problem.points.min(axis=1), problem.points.max(axis=1)
    last = np.array([len(costs) - 1 for costs in problem.menus.costs] if problem.menus else [])
    box = np.concatenate([np.zeros(state.CORNERS), lo, 0 * last, hi, last])
    box[[state.BOUND, state.FLOOR, state.VOLUME]] = np.inf, problem.min_margin, 1.0
    return box


def warm_up(with_menus: bool) -> bool:
    """Load or compile the kernel. False if it must run as Python."""
    if compiler.COMPILED:
        menus = Menus((np.zeros(1),), (True,), np.zeros((0, 2))) if with_menus else None
        problem = Problem(np.zeros((2 + with_menus, 2)), 1, menus=menus)
        compiler.prepare(explore, *BoxWorker(problem, 0.0).arguments)
    return compiler.COMPILED


def _menu_state(problem: Problem, menus: Menus) -> state.MenuState:
    book, count, costs = allocate(state.MenuBook), len(menus), np.concatenate(menus.costs)
    book.count, book.base_cost = count, problem.base_cost
    book.exclusive[:count] = menus.exclusive
    book.start[:count] = np.cumsum([0, *map(len, menus.costs[:-1])])
    amounts = [problem.base_cost, *(np.abs(each).max() for each in (*menus.costs, *problem.points))]
    amounts += list(menus.combinations[np.isfinite(menus.combinations[:, 0]), 0])
    book.rounding = len(amounts) * NOISE * np.abs(amounts).sum()
    levels = np.zeros((len(costs), state.MASS + state.MARGIN_BINS))
    levels[:, state.COST] = costs
    return state.MenuState(book, levels, menus.combinations)


class BoxWorker(Worker):
    """A stack of boxes, and the means to work through it.

    Attributes
    ----------
    stack
        A row for each box, laid out as `state` says.
    found
        The products that the last slice found: a row of profit, demand and point for each.
    """

    def __init__(self, problem: Problem, eps: float) -> None:
        self.size, fields = problem.size, len(problem.table)
        self.task = task = allocate(state.Task)
        task.dims, task.base_cost, task.eps = problem.dims, problem.base_cost, eps
        task.width = width = problem.dims + len(problem.menus or ())
        task.min_demand, task.margin_cap = problem.min_demand, problem.margin_cap
        task.has_portfolio = problem.has_portfolio
        task.depth = task.parked = 0
        task.prune_from = (
            grid_pruning.MIN_LIST if grid_pruning.applies(problem) else problem.size + 1
        )
        self._problem = problem
        self.stack = np.empty((512, state.CORNERS + 2 * width))
        self.found = np.empty((256, 2 + width))
        room = min(32 * self.size, max(_ARENA_BYTES // (8 * fields), self.size // 4))
        # An odd number of cache lines a row keeps the rows from evicting each other.
        self._arena = arena = np.empty((fields, (room + state.BLOCK) // 16 * 16 + 24))
        records = state.Box, state.Block, state.Bins, state.Steps, state.Shares
        scratch = [allocate(record) for record in records]
        self.arguments: tuple[Any, ...] = (
            task,
            problem.table,
            arena,
            self.stack,
            self.found,
            *scratch,
            problem.menus and _menu_state(problem, problem.menus),
        )

    @property
    def spent(self) -> float:
        """The last slice's work, in compiled slices. One long list counts as no more than one."""
        return min((_SLICE - float(self.task.work)) / _COMPILED_SLICE, 1.0)

    def load(self, nodes: Floats) -> None:
        """Start on boxes from another stack. Their lists are rebuilt from the market."""
        super().load(nodes)
        self.waiting[:, [state.WEIGHT, state.LOSS, state.START, state.STOP]] = 0, 0, -1, self.size

    def run_slice(self, best: float) -> Floats:
        """Returns rows of profit, demand and point."""
        task = self.task
        task.best, task.park_below = best, self.park_below
        task.work, task.found, task.parked, task.to_prune = _SLICE, 0, 0, False
        explore(*self.arguments)
        found = self.found[: task.found].copy()
        return np.vstack([found, *self._prune_top()]) if task.to_prune else found

    def _prune_top(self) -> list[Floats]:
        """Prune the top box on a grid. Returns its best corner, if that looks a real gain."""
        task, problem = self.task, self._problem
        task.depth -= 1
        target = task.best / (1 - task.eps)
        parts, profit, corner = grid_pruning.prune(
            problem, self._arena, self.stack[task.depth], target
        )
        self.stack[task.depth : task.depth + len(parts)] = parts
        task.depth += len(parts)
        if profit <= 1.002 * task.best:  # A smaller gain is not worth a pass over every customer.
            return []
        point = problem.tightened(corner)
        return [np.array([*problem.score(point), *point])]


class BoxSearch(ParallelSearch):
    """One turn at a subproblem. Only its first turn, when it is ``fresh``, runs the heuristic."""

    def __init__(
        self,
        subproblem: int,
        problem: Problem,
        pool: Pool,
        incumbent: Incumbent,
        eps: float,
        deadline: Deadline,
        fresh: bool,
    ) -> None:
        super().__init__(pool, deadline)
        self._subproblem, self._problem = subproblem, problem
        self._incumbent, self._eps, self._fresh = incumbent, eps, fresh

    def _new_worker(self) -> Worker:
        return BoxWorker(self._problem, self._eps)

    def _best(self) -> float:
        return self._incumbent.best

    def _keep(self, found: Floats) -> None:
        self._incumbent.add(self._subproblem, self._problem, found)

    def _guess(self, worker: Worker) -> None:
        """Try the heuristic's products. With menus, search first around the best of them."""
        if not self._fresh:
            return
        problem = self._problem
        points = heuristic.good_products(problem)
        for point in points:
            self._incumbent.try_point(self._subproblem, problem, point)
        if problem.menus and problem.dims > 1:
            with self._lock:
                self._release(worker, len(worker.waiting))
            # This box only repeats products that the pool covers, so it gets no volume.
            box = root_box(problem)
            box[state.CORNERS :].reshape(2, -1)[:, 1 : problem.dims] = points[0][1 : problem.dims]
            box[[BOUND, VOLUME]] = np.nextafter(self._pool.bound, np.inf), 0.0
            self._pool.put(box[None])
