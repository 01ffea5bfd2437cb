"""The threads that search one subproblem, and the pool of boxes that they share."""

from __future__ import annotations

import heapq
import itertools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mixopt_pandas.solvers.branch_and_bound import heuristic
from mixopt_pandas.solvers.branch_and_bound.kernels.compiler import COMPILED
from mixopt_pandas.solvers.branch_and_bound.kernels.state import BOUND, CORNERS, VOLUME
from mixopt_pandas.solvers.branch_and_bound.worker import Worker, root_box
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.problem import Floats, Problem

#: Most small markets finish within this many slices, before threads or the heuristic would pay.
_SOLO_SLICES = 4
#: The part of a time limit that is searched depth first. Highest bound first takes about half as
#: long again, so it gets only the rest, lest a limit slow a search that fits within it.
_DEPTH_FIRST = 0.8
#: Highest bound first, a thread takes this many boxes at a time, and gives one back once its bound
#: is this part below the pool's best.
_BATCH, _PARK_BELOW = 32, 0.03
_POOL_BYTES = 2**25


class Pool:
    """Boxes that no thread holds, the highest bound first."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Floats]] = []
        self._arrivals = itertools.count()
        self.volume = 0.0

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def bound(self) -> float:
        return -self._heap[0][0] if self._heap else -np.inf

    @property
    def full(self) -> bool:
        return bool(self._heap) and len(self) * (self._heap[0][2].nbytes + 200) > _POOL_BYTES

    def put(self, boxes: Floats) -> None:
        for box in boxes:
            self.volume += box[VOLUME]
            heapq.heappush(self._heap, (-float(box[BOUND]), next(self._arrivals), box.copy()))

    def take(self, most: int, at_least: float) -> Floats:
        """The best box and others nearly as good, as a stack: the best last."""
        boxes = [heapq.heappop(self._heap)[2]]
        while len(boxes) < most and self._heap and self.bound >= at_least:
            boxes.append(heapq.heappop(self._heap)[2])
        stack = np.array(boxes[::-1])
        self.volume -= stack[:, VOLUME].sum()
        return stack


class ParallelSearch:
    """Searches a pool's boxes depth first, handing the largest to any thread that is idle.

    Depth first finishes soonest, but until it does its bound is little better than the root's. So
    near the end of a time limit, boxes are taken highest bound first, and parked again as soon as
    their bound has fallen a little.
    """

    def __init__(
        self,
        subproblem: int,
        problem: Problem,
        pool: Pool,
        incumbent: Incumbent,
        eps: float,
        deadline: Deadline,
    ) -> None:
        self._subproblem, self._problem, self._pool = subproblem, problem, pool
        self._incumbent, self._eps, self._deadline = incumbent, eps, deadline
        self._lock = threading.Condition()
        self._busy: dict[Worker, float] = {}  # each one's part of the search
        self._idle = 0
        self._until = 0.0

    @property
    def volume(self) -> float:
        """The part of the search that is left."""
        with self._lock:
            return float(self._pool.volume + sum(self._busy.values()))

    def run(
        self, jobs: int, until: float, heuristic_first: bool, report: Callable[[], None]
    ) -> None:
        """Search until ``until`` seconds have elapsed. Any boxes left are then in the pool."""
        self._until = until
        first = Worker(self._problem, self._eps)
        for _ in range(_SOLO_SLICES):
            self._step(first)
        if not self._pool and not self._busy:
            return
        if heuristic_first:
            self._guess(first)
        others = jobs - 1 if COMPILED else 0
        with ThreadPoolExecutor(max(others, 1), thread_name_prefix="mixopt") as threads:
            try:
                helpers = [threads.submit(self._help) for _ in range(others)]
                while self._step(first):
                    report()
            finally:
                self._stop()
        for helper in helpers:
            helper.result()

    def _guess(self, worker: Worker) -> None:
        """Look for a good incumbent. The levels of menus are left to a search of its own box."""
        problem = self._problem
        points = heuristic.good_products(problem)
        for point in points:
            self._incumbent.try_point(self._subproblem, problem, point)
        if problem.menus and problem.dims > 1:
            with self._lock:
                self._release(worker, len(worker.waiting))
            # The pool covers whatever still matters of this box, so it adds to no bound.
            box = root_box(problem)
            box[CORNERS:].reshape(2, -1)[:, 1 : problem.dims] = points[0][1 : problem.dims]
            box[[BOUND, VOLUME]] = np.nextafter(self._pool.bound, np.inf), 0.0
            self._pool.put(box[None])

    def _help(self) -> None:
        try:
            worker = Worker(self._problem, self._eps)
            while self._step(worker):
                pass
        finally:
            self._stop()

    def _stop(self) -> None:
        with self._lock:
            self._until = -np.inf
            self._lock.notify_all()

    def _step(self, worker: Worker) -> bool:
        """One slice of work, or a short wait for some. False once there is no more to do."""
        with self._lock:
            if self._deadline.elapsed >= self._until or self._deadline.expired:
                self._release(worker, len(worker.waiting))
                return False
            if worker not in self._busy:
                if not self._pool:
                    return self._wait()
                self._load(worker)
            best = self._incumbent.best
        found, parked = worker.run_slice(best)
        with self._lock:
            self._incumbent.add(self._subproblem, self._problem, found)
            self._pool.put(parked)
            self._deadline.spend(worker.spent)
            waiting = len(worker.waiting)
            if worker.crowded or (worker.park_below == -np.inf and self._best_first):
                self._release(worker, waiting)
            else:
                self._release(worker, max(min(self._idle - len(self._pool), waiting - 1), 0))
        return True

    @property
    def _best_first(self) -> bool:
        return self._deadline.elapsed > _DEPTH_FIRST * self._deadline.limit and not self._pool.full

    def _load(self, worker: Worker) -> None:
        if self._best_first:
            worker.park_below = self._pool.bound - _PARK_BELOW * min(abs(self._pool.bound), 1e300)
            worker.load(self._pool.take(_BATCH, worker.park_below))
        else:
            worker.park_below = -np.inf
            worker.load(self._pool.take(1, np.inf))
        self._busy[worker] = worker.waiting[:, VOLUME].sum()

    def _release(self, worker: Worker, count: int) -> None:
        """Return a worker's ``count`` largest boxes to the pool, and wake any idle worker."""
        if count:
            self._pool.put(worker.unload(count))
        if len(worker.waiting):
            self._busy[worker] = worker.waiting[:, VOLUME].sum()
        else:
            self._busy.pop(worker, None)
        if self._idle and (self._pool or not self._busy):
            self._lock.notify_all()

    def _wait(self) -> bool:
        """Wait briefly for a busy worker to release a box. False if none is busy."""
        if not self._busy:
            return False
        self._idle += 1
        self._lock.wait(0.05)
        self._idle -= 1
        return True
