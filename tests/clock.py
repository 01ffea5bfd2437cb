"""A clock that moves only when it is read, so that time limits bite repeatably."""

from unittest import mock

from mixopt_pandas.solvers import deadline


class Ticks:
    def __init__(self, seconds):
        self.now, self.seconds = 0.0, seconds

    def monotonic(self):
        self.now += self.seconds
        return self.now


def ticking(seconds):
    return mock.patch.object(deadline, "time", Ticks(seconds))
