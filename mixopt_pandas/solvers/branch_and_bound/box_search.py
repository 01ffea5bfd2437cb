"""The search of one subproblem's boxes, on threads."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.branch_and_bound import heuristic
from mixopt_pandas.solvers.branch_and_bound.kernels.state import CORNERS
from mixopt_pandas.solvers.branch_and_bound.worker import BoxWorker, root_box
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.parallel import BOUND, VOLUME, ParallelSearch, Pool, Worker
from mixopt_pandas.solvers.problem import Problem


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
            box[CORNERS:].reshape(2, -1)[:, 1 : problem.dims] = points[0][1 : problem.dims]
            box[[BOUND, VOLUME]] = np.nextafter(self._pool.bound, np.inf), 0.0
            self._pool.put(box[None])
