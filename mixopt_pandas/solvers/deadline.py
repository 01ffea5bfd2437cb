"""The time limit and the progress bar of one piece of work."""

from __future__ import annotations

import math
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock
from typing import Any, Self

_QUIET_SECONDS = 2.0
_STEPS = 1000
#: Seconds past a limit for which it is still worth waiting, rather than have no answer at all.
_OVERTIME = 0.25


class _Clock:
    """The seconds that time limits count. They stand still while any thread loads a kernel.

    One clock serves the process, as a search may be nested in several limits, on several threads.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._loading = 0
        # One tuple, so that reading needs no lock: the seconds lost, and since when if stopped.
        self._state: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        lost, stopped_at = self._state
        return (time.monotonic() if stopped_at is None else stopped_at) - lost

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self._count(+1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            self._loading += change
            lost, stopped_at = self._state
            real = time.monotonic()
            lost += 0.0 if stopped_at is None else real - stopped_at
            self._state = (lost, real if self._loading else None)


_CLOCK = _Clock()
clock_stopped = _CLOCK.stopped


class Deadline:
    """Tells when time is up, and shows progress once work has gone on for a while.

    Parameters
    ----------
    progress
        True always shows a bar and False never; None shows one after two seconds, in a terminal
        or a notebook.
    abandon
        Once set, time is up. It is how Ctrl-C reaches work in other threads.
    """

    def __init__(
        self,
        limit: float | None = None,
        progress: bool | None = False,
        title: str = "Searching",
        abandon: Event | None = None,
    ) -> None:
        self._abandon = abandon
        self.limit = math.inf if limit is None else limit
        self._started = _CLOCK.now()
        self._title = title
        self._bar: Any = None
        watched = progress is None and _is_watched()
        self._show_after = 0.0 if progress else _QUIET_SECONDS if watched else math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    @property
    def elapsed(self) -> float:
        return _CLOCK.now() - self._started

    @property
    def expired(self) -> bool:
        return self.elapsed >= self.limit or (self._abandon is not None and self._abandon.is_set())

    @property
    def overdue(self) -> bool:
        """Whether time is up, and the short overtime after it too."""
        return self.expired and not self.limit <= self.elapsed < self.limit + _OVERTIME

    @property
    def due(self) -> bool:
        """Whether `show` would draw anything now."""
        return self.elapsed >= self._show_after

    def spend(self, slices: float) -> None:
        """Report work done. Only a `WorkLimit` counts it."""

    def silent(self) -> Deadline:
        """The same deadline for a part of the work, which shows no bar of its own."""
        return Deadline(self.limit - self.elapsed, abandon=self._abandon)

    def show(self, done: float, remark: str = "") -> None:
        """Report the fraction of the work that is done."""
        if not self.due:
            return
        self._show_after = self.elapsed + 0.1
        if self._bar is None:
            with warnings.catch_warnings(action="ignore"):  # of a missing notebook widget
                from tqdm.auto import tqdm
            layout = "{desc} {percentage:3.0f}%|{bar}|{postfix}"
            self._bar = tqdm(total=_STEPS, desc=self._title, bar_format=layout, leave=False)
        done = max(done, self.elapsed / self.limit if self.limit > 0 else 1.0)
        self._bar.n = max(self._bar.n, int(min(done, 1.0) * _STEPS))
        self._bar.set_postfix_str(", ".join(filter(None, [f"{self.elapsed:.0f} s", remark])))


class WorkLimit(Deadline):
    """A deadline counted in slices of work, so that one thread always stops at the same point.

    It is also up when the real deadline, ``outer``, is.
    """

    def __init__(self, slices: float, outer: Deadline) -> None:
        super().__init__(slices)
        self._outer, self._spent = outer, 0.0

    @property
    def elapsed(self) -> float:
        return self._spent

    @property
    def expired(self) -> bool:
        return self._spent >= self.limit or self._outer.expired

    def spend(self, slices: float) -> None:
        self._spent += slices


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
