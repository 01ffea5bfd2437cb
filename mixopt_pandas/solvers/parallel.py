"""The threads that search one tree, and the pool of nodes that they share.

A node is a row of floats. `BOUND` and `VOLUME` are in every search; each adds its own fields.
"""

from __future__ import annotations

import heapq
import itertools
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.deadline import Deadline

BOUND = 0  # nothing under the node earns more
VOLUME = 1  # its part of the whole search, for the progress bar

#: Most small markets finish within this many slices, before threads or a heuristic would pay.
_SOLO_SLICES = 4
#: The fraction of a time limit that is searched depth first. Taking the highest bound first is
#: about 1.5 times as slow, so it waits until the search seems unlikely to finish in time.
_DEPTH_FIRST = 0.8
#: When the highest bound goes first, a thread takes `_BATCH` nodes at a time. It parks any node
#: whose bound falls the fraction `_PARK_BELOW` under the pool's best.
_BATCH, _PARK_BELOW = 32, 0.03
_POOL_BYTES = 2**25


class Pool:
    """Nodes that no thread holds, the highest bound first."""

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

    def put(self, nodes: Floats) -> None:
        for node in nodes:
            self.volume += node[VOLUME]
            heapq.heappush(self._heap, (-float(node[BOUND]), next(self._arrivals), node.copy()))

    def take(self, most: int, at_least: float) -> Floats:
        """The best node and others nearly as good, as a stack: the best last."""
        nodes = [heapq.heappop(self._heap)[2]]
        while len(nodes) < most and self._heap and self.bound >= at_least:
            nodes.append(heapq.heappop(self._heap)[2])
        stack = np.array(nodes[::-1])
        self.volume -= stack[:, VOLUME].sum()
        return stack


class Worker(ABC):
    """One thread's stack of nodes, and the means to work through it.

    Attributes
    ----------
    stack, task
        A row for each node, and the record in which a kernel counts them: ``task.depth`` wait at
        the near end, and ``task.parked`` are at the far end.
    park_below
        A node with a lower bound is parked, to go back to the pool.
    """

    stack: Floats
    task: Any
    park_below = -np.inf

    @property
    def waiting(self) -> Floats:
        """The nodes on the stack, bottom first. Those are nearest the root, and so the largest."""
        return self.stack[: self.task.depth]

    @property
    def parked(self) -> Floats:
        return self.stack[len(self.stack) - self.task.parked :].copy()

    @property
    def crowded(self) -> bool:
        return bool(self.task.depth > len(self.stack) // 2)

    @property
    @abstractmethod
    def spent(self) -> float:
        """The last slice's work, as a part of a whole slice of compiled code."""

    def load(self, nodes: Floats) -> None:
        """Start on nodes that another stack held."""
        self.task.depth = len(nodes)
        self.waiting[:] = nodes

    def unload(self, count: int) -> Floats:
        """Give up the ``count`` largest nodes."""
        given, rest = self.waiting[:count].copy(), self.waiting[count:].copy()
        self.task.depth = len(rest)
        self.waiting[:] = rest
        return given

    @abstractmethod
    def run_slice(self, best: Any) -> Floats:
        """Work for a millisecond or two, and return what was found."""


class ParallelSearch(ABC):
    """Searches a pool's nodes depth first, handing the largest to any thread that is idle.

    Depth first finishes soonest, but until it does its bound is little better than the root's. So
    near the end of a time limit, nodes are taken highest bound first, and parked again as soon as
    their bound has fallen a little.
    """

    def __init__(self, pool: Pool, deadline: Deadline) -> None:
        self._pool, self._deadline = pool, deadline
        self._lock = threading.Condition()
        self._busy: dict[Worker, float] = {}  # each one's part of the search
        self._idle = 0
        self._until = 0.0

    @abstractmethod
    def _new_worker(self) -> Worker: ...

    @abstractmethod
    def _best(self) -> Any:
        """What a worker must beat."""

    @abstractmethod
    def _keep(self, found: Floats) -> None:
        """Take in what a slice found."""

    @abstractmethod
    def _guess(self, worker: Worker) -> None:
        """Look for something good to beat. It is called once, if the search is not a short one."""

    @property
    def volume(self) -> float:
        """The part of the search that is left."""
        with self._lock:
            return float(self._pool.volume + sum(self._busy.values()))

    @property
    def bound(self) -> float:
        """About the highest bound that is left, for showing: the stacks are read as they change."""
        with self._lock:
            stacks = (worker.waiting[:, BOUND].max(initial=-np.inf) for worker in self._busy)
            return float(max([self._pool.bound, *stacks]))

    def run(self, jobs: int, until: float, report: Callable[[], None]) -> None:
        """Search until ``until`` seconds have elapsed. Any nodes left are then in the pool."""
        self._until = until
        first = self._new_worker()
        for _ in range(_SOLO_SLICES):
            self._step(first)
        if not self._pool and not self._busy:
            return
        self._guess(first)
        with ThreadPoolExecutor(max(jobs - 1, 1), thread_name_prefix="mixopt") as threads:
            try:
                helpers = [threads.submit(self._help) for _ in range(jobs - 1)]
                while self._step(first):
                    report()
            finally:
                self._stop()
        for helper in helpers:
            helper.result()

    def _help(self) -> None:
        try:
            worker = self._new_worker()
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
            best = self._best()
        found = worker.run_slice(best)
        with self._lock:
            self._keep(found)
            self._pool.put(worker.parked)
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
        """Return a worker's ``count`` largest nodes to the pool, and wake any idle worker."""
        if count:
            self._pool.put(worker.unload(count))
        if len(worker.waiting):
            self._busy[worker] = worker.waiting[:, VOLUME].sum()
        else:
            self._busy.pop(worker, None)
        if self._idle and (self._pool or not self._busy):
            self._lock.notify_all()

    def _wait(self) -> bool:
        """Wait briefly for a busy worker to release a node. False if none is busy."""
        if not self._busy:
            return False
        self._idle += 1
        self._lock.wait(0.05)
        self._idle -= 1
        return True
