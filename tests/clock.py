"""A clock that moves only when it is read, so that time limits bite repeatably."""

from contextlib import contextmanager
from unittest import mock

from mixopt_pandas.solvers import deadline


class Ticks:
    def __init__(self, seconds):
        self.now, self.seconds = 0.0, seconds

    def monotonic(self):
        self.now += self.seconds
        return self.now


@contextmanager
def ticking(seconds):
    # The real seconds that earlier tests spent compiling would otherwise round the ticks.
    with (
        mock.patch.object(deadline, "time", Ticks(seconds)),
        mock.patch.object(deadline._CLOCK, "_state", (0.0, None)),
    ):
        yield
