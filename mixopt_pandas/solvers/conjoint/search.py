"""The exact search for one product. `tree` lays it out, and `kernels.products` is its loop."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.branch_and_bound.search import pruning_eps
from mixopt_pandas.solvers.conjoint import heuristic
from mixopt_pandas.solvers.conjoint.kernels import products as kernel
from mixopt_pandas.solvers.conjoint.kernels.products import FOUND, LEVELS, SCORE
from mixopt_pandas.solvers.conjoint.kernels.single import singles
from mixopt_pandas.solvers.conjoint.problem import Found, Problem
from mixopt_pandas.solvers.conjoint.tree import Layout
from mixopt_pandas.solvers.deadline import Deadline, WorkLimit
from mixopt_pandas.solvers.jit import compiler
from mixopt_pandas.solvers.jit.records import allocate
from mixopt_pandas.solvers.parallel import BOUND, VOLUME, ParallelSearch, Pool, Worker
from mixopt_pandas.solvers.problem import Settings

#: Respondents read in one slice: a millisecond or two, compiled or not.
COMPILED_SLICE = 30_000_000
SLICE = COMPILED_SLICE if compiler.COMPILED else 5_000


def search(problem: Problem, settings: Settings, to_beat: float) -> Found:
    """Find the best product that scores ``to_beat`` or more, or one within ``eps`` of it."""
    deadline, jobs = settings.deadline, settings.jobs if compiler.COMPILED else 1
    layout = Layout(problem, max(deadline.limit, 0.0))
    if settings.slices:
        deadline, jobs = WorkLimit(settings.slices, deadline), 1
    return _Search(problem, layout, pruning_eps(settings.eps), deadline, to_beat).result(jobs)


class _Search(ParallelSearch):
    def __init__(
        self, problem: Problem, layout: Layout, eps: float, deadline: Deadline, to_beat: float
    ) -> None:
        super().__init__(Pool(), deadline)
        self._problem, self._layout, self._eps = problem, layout, eps
        self._unit = self._layout.weight * (1.0 if problem.widest else self._layout.money)
        # Start with a stand-in for "no product". Its demand of -1 loses every tie.
        self._found = np.array([to_beat / self._unit, -1.0, *np.full(1 + len(problem.costs), -1.0)])

    def result(self, jobs: int) -> Found:
        root = np.zeros(LEVELS + len(self._problem.costs))
        root[[BOUND, VOLUME, kernel.BUDGET]] = np.inf, 1.0, len(self._layout.tree.best_rests)
        self._pool.put(root[None])
        self.run(jobs, self._deadline.limit, self._report)
        best = float(self._found[SCORE])
        proved = best / (1 - self._eps) if best > 0 else best
        bound = self._pool.bound
        if bound == np.inf:  # There was no time even for the root, but a bound is promised.
            worker = self._new_worker()
            worker.load(root[None])
            worker.park_below = np.inf
            self._keep(worker.run_slice(self._found))
            bound = float(np.vstack([worker.parked, worker.waiting])[:, BOUND].max(initial=-np.inf))
        finished = bound < proved - 1e-9 * abs(proved) or bound == -np.inf
        return Found(self._levels(), max(proved, bound) * self._unit, finished)

    def _levels(self) -> Positions | None:
        levels = self._found[FOUND:].astype(np.intp)[np.argsort(self._layout.order)]
        return None if levels[0] < 0 else levels

    def _report(self) -> None:
        if self._deadline.due:
            best = 0.0 if self._problem.widest else self._found[SCORE] * self._unit
            self._deadline.show(1 - self.volume, f"best so far {best:,.0f}" if best >= 1 else "")

    def _new_worker(self) -> Worker:
        problem, layout, task = self._problem, self._layout, allocate(kernel.Task)
        task.logit, task.widest = problem.shelf.logit, problem.widest
        task.gains_only, task.has_earnings = problem.gains_only, bool(problem.shelf.earned.any())
        task.min_demand = problem.min_demand / layout.weight
        task.step, task.noise, task.eps = layout.step, layout.noise, self._eps
        count = len(problem.costs)
        scratch = kernel.Scratch(
            # A stack is emptied once it is half full, so a node's children always fit.
            np.zeros((4 * len(layout.tree.costs) + 256, LEVELS + count)),
            self._found.copy(),
            self._found.copy(),
            np.zeros(count, dtype=np.intp),
            singles(np.tile(layout.leads, (count + 1, 1))),
            np.zeros(len(problem.weights)),
        )
        return KernelWorker(kernel.explore, task, layout.tree, scratch)

    def _best(self) -> Floats:
        return self._found

    def _keep(self, found: Floats) -> None:
        if kernel.beats(found, self._found):
            self._found = found

    def _guess(self, worker: Worker) -> None:
        """Give the kernel each guess less its last level, so that it scores the guess exactly."""
        judge, problem, layout = self._new_worker(), self._problem, self._layout
        for product in heuristic.good_products(problem, self._levels(), self._deadline):
            node = np.array([np.inf, 0.0, len(product) - 1, 0.0, 0.0, *product[layout.order]])
            node[kernel.BUDGET] = len(layout.tree.best_rests)
            node[kernel.SPENT] = problem.spent(product, layout.order[:-1]) / layout.money
            judge.load(node[None])
            self._keep(judge.run_slice(self._found))


class KernelWorker(Worker):
    """A thread for either kernel. Both keep their ``stack`` and their ``best`` in ``scratch``."""

    def __init__(self, explore: Any, task: Any, shared: Any, scratch: Any) -> None:
        task.depth = task.parked = task.known = 0
        self.task, self.stack, self._best = task, scratch.stack, scratch.best
        self._explore = partial(explore, task, shared, scratch)
        if compiler.COMPILED and not explore.signatures:
            compiler.prepare(explore, task, shared, scratch)

    @property
    def spent(self) -> float:
        return (SLICE - float(self.task.work)) / COMPILED_SLICE

    def run_slice(self, best: Floats) -> Floats:
        self._best[:] = best
        self.task.work, self.task.parked, self.task.park_below = SLICE, 0, self.park_below
        self._explore()
        found: Floats = self._best.copy()
        return found
