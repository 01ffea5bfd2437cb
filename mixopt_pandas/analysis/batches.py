"""Many independent solves, on threads or on the user's own executor."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import takewhile
from typing import Any, TypeVar

from mixopt_pandas.messages import bad_option
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline, clock_stopped

T = TypeVar("T")
R = TypeVar("R")
#: Short waits keep the bar moving, and Ctrl-C working on Windows.
_POLL_SECONDS = 0.1


def run_all(
    work: Callable[[T, Options], R],
    items: Iterable[T],
    count: int,
    options: Options,
    executor: Executor | None,
    deadline: Deadline,
) -> dict[int, R]:
    """``work(item, options)`` for ``count`` items, by position, each with its part of the time.

    Once time is up no more are started, so results may be missing, though never the first.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        remedy = "; for Dask, pass client.get_executor()"
        raise bad_option("executor", "a concurrent.futures executor", executor, remedy)
    with clock_stopped():
        from mixopt_pandas.solvers.jit.compiler import COMPILED
    lanes = min(options.jobs, count) if executor is not None or COMPILED else 1
    in_time = takewhile(lambda pair: not (pair[0] and deadline.expired), enumerate(items))

    def part(started: int) -> Options:
        share = options.within(deadline, math.ceil((count - started) / lanes))
        return replace(share, jobs=1 if executor is not None else options.jobs // lanes)

    if executor is not None:
        each = part(0)
        return _gather([executor.submit(work, item, each) for _, item in in_time], deadline)

    results: dict[int, R] = {}
    turn, abandoned = threading.Lock(), threading.Event()

    def run_lane(shows_progress: bool) -> None:
        while not abandoned.is_set():
            with turn:
                if (pair := next(in_time, None)) is None:
                    return
            at, item = pair
            results[at] = work(item, replace(part(at), abandon=abandoned))
            if shows_progress:
                deadline.show(len(results) / count)

    if lanes == 1:
        run_lane(shows_progress=True)
        return results
    with ThreadPoolExecutor(lanes, thread_name_prefix="mixopt") as threads:
        try:
            running = {threads.submit(run_lane, shows_progress=False) for _ in range(lanes)}
            while running:
                done, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
                for lane in done:
                    lane.result()
                deadline.show(len(results) / count)
        finally:
            abandoned.set()  # Stops the other lanes' solves after an error or Ctrl-C.
    return results


def _gather(futures: list[Future[R]], deadline: Deadline) -> dict[int, R]:
    """The results that arrive in time. The rest are cancelled, or end by their own limits."""
    try:
        for at, future in enumerate(futures):
            while not (at and deadline.overdue) and not _finishes(future, _POLL_SECONDS):
                deadline.show(at / len(futures))
            if future.done():
                future.result()  # An error is told at once.
        return {at: future.result() for at, future in enumerate(futures) if future.done()}
    finally:
        for future in futures:
            future.cancel()


def _finishes(future: Future[Any], seconds: float) -> bool:
    try:
        future.exception(seconds)
    except TimeoutError:
        return False
    return True
