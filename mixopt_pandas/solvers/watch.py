"""The clock and the progress bar of one piece of work."""

from __future__ import annotations

import math
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any, Self

_QUIET_SECONDS = 2.0
_STEPS = 1000


class Watch:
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
        self._started = time.monotonic()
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
        return time.monotonic() - self._started

    @property
    def expired(self) -> bool:
        return self.elapsed >= self.limit or (self._abandon is not None and self._abandon.is_set())

    @property
    def due(self) -> bool:
        """Whether `show` would draw anything now."""
        return self.elapsed >= self._show_after

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave compiling off the clock, lest a first call return before it has searched."""
        before = time.monotonic()
        yield
        self._started += time.monotonic() - before

    def silent(self) -> Watch:
        """A watch for part of the work: the same deadline, and no bar of its own."""
        return Watch(self.limit - self.elapsed, abandon=self._abandon)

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


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
