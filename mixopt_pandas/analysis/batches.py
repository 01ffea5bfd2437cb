"""Many independent solves, on threads or on the user's own executor."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from mixopt_pandas.analysis.options import Options
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.solvers.search import ready
from mixopt_pandas.solvers.watch import Watch
from mixopt_pandas.tables.words import quote

T = TypeVar("T")
R = TypeVar("R")


def run_all(
    work: Callable[[T, Options], R],
    items: Sequence[T],
    options: Options,
    executor: Executor | None,
    watch: Watch,
) -> list[R]:
    """``work(item, options)`` for each item, in order, each with its part of the time limit."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise MixoptError(
            f"executor must be a concurrent.futures executor, not {quote(executor)}; "
            "for Dask, pass client.get_executor()."
        )
    threaded = executor is not None or ready(watch)
    lanes = min(options.jobs, len(items)) if threaded else 1

    def part(options: Options, started: int) -> Options:
        return options.within(watch, math.ceil((len(items) - started) / lanes))

    if executor is not None:
        each = replace(part(options, 0), jobs=1)
        return _gather([executor.submit(work, item, each) for item in items], watch)
    if lanes == 1:
        results = []
        for at, item in enumerate(items):
            results.append(work(item, part(options, at)))
            watch.show((at + 1) / len(items))
        return results
    with _threads(lanes) as (threads, abandoned):
        shared = replace(options, jobs=options.jobs // lanes, abandon=abandoned)

        def run(at: int) -> R:
            return work(items[at], part(shared, at))

        return _gather([threads.submit(run, at) for at in range(len(items))], watch)


@contextmanager
def _threads(count: int) -> Iterator[tuple[Executor, threading.Event]]:
    """Threads, and a signal that stops their solves when the caller leaves, as on Ctrl-C."""
    abandoned = threading.Event()
    with ThreadPoolExecutor(count, thread_name_prefix="mixopt") as threads:
        try:
            yield threads, abandoned
        finally:
            abandoned.set()


def _gather(futures: list[Future[Any]], watch: Watch) -> list[Any]:
    results: list[Any] = []
    try:
        while len(results) < len(futures):
            # Short waits keep the bar moving, and Ctrl-C working on Windows.
            if _finishes(futures[len(results)], 0.1):
                results.append(futures[len(results)].result())
            watch.show(len(results) / len(futures))
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results


def _finishes(future: Future[Any], seconds: float) -> bool:
    try:
        future.exception(seconds)
    except TimeoutError:
        return False
    return True
