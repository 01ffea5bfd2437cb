"""How to solve: the keywords that the analyses share, checked once."""

from __future__ import annotations

import math
import numbers
import os
from dataclasses import dataclass, replace
from decimal import Decimal
from threading import Event
from typing import Any

import numpy as np

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Part, option
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.problem import Settings

METHODS = ("auto", "search", "sweep", "exhaustive", "sampling")
#: Seconds. A small market is solved sooner than it is stopped, so a time limit is cut no finer.
_SHORTEST_PART = 0.2


@dataclass(frozen=True)
class Options:
    eps: float = 0.0
    method: str = "auto"
    time_limit: float | None = None
    min_share: float = 0.0
    seed: int = 0
    jobs: int = 1
    progress: bool | None = False
    abandon: Event | None = None
    prove: bool = False
    slices: int | None = None  # see `Settings`

    @classmethod
    def checked(
        cls,
        eps: Any = 0.0,
        method: Any = "auto",
        time_limit: Any = None,
        min_share: Any = 0.0,
        seed: Any = 0,
        n_jobs: Any = None,
        progress: Any = None,
        prove: Any = False,
    ) -> Options:
        if not 0 <= _number(eps) < 1:
            remedy = "; 0 asks for the exact answer, and 0.05 for one within 5% of it"
            raise bad_option("eps", "at least 0 and below 1", eps, remedy)
        if not isinstance(method, str) or method.strip().lower() not in METHODS:
            raise bad_option("method", f"one of {listing(METHODS)}", method)
        if time_limit is not None and not _number(time_limit) >= 0:
            raise bad_option("time_limit", "a number of seconds", time_limit)
        if progress not in (None, True, False):
            raise bad_option("progress", "True, False or None", progress)
        if not isinstance(prove, bool | np.bool_):
            raise bad_option("prove", "True or False", prove)
        everything = n_jobs is None or _number(n_jobs) == -1
        return cls(
            float(eps),
            method.strip().lower(),
            None if time_limit is None else float(time_limit),
            share(min_share, option("min_share")),
            whole(seed, "seed", least=0),
            _cores() if everything else min(whole(n_jobs, "n_jobs", least=1), 4 * _cores()),
            progress,
            prove=bool(prove),
        )

    def deadline(self, title: str = "Searching") -> Deadline:
        return Deadline(self.time_limit, self.progress, title, self.abandon)

    def settings(self, deadline: Deadline) -> Settings:
        return Settings(self.eps, self.jobs, self.seed, deadline, self.slices)

    def within(self, deadline: Deadline, parts: float = 1) -> Options:
        """Options for one of ``parts`` solves that share the time left. They show no bar."""
        left = max(deadline.limit - deadline.elapsed, 0.0)
        part = min(left, max(left / parts, _SHORTEST_PART))
        return replace(self, time_limit=None if self.time_limit is None else part, progress=False)


def share(value: Any, name: Part) -> float:
    if not 0 <= _number(value) <= 1:
        raise MixoptError(name, f" must be from 0 to 1, not {quote(value)}; write 20% as 0.2.")
    return float(value)


def whole(value: Any, name: str, least: int) -> int:
    if not (_number(value) >= least and _number(value).is_integer()):
        raise bad_option(name, f"a whole number, {least} or more", value)
    return int(value)


def _number(value: Any) -> float:
    """NaN, which fails every comparison, for anything but a number."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    return float(value) if is_number else math.nan


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
