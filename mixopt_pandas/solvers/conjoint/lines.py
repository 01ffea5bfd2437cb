"""The exact search for a line, among a list of candidates. `kernels.lines` is its loop."""

from __future__ import annotations

import math

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.conjoint.kernels import lines as kernel
from mixopt_pandas.solvers.conjoint.kernels.lines import CHOSEN, DEPTH
from mixopt_pandas.solvers.conjoint.kernels.single import LEAST_WEIGHT, ROUNDING, singles
from mixopt_pandas.solvers.conjoint.problem import Shelf
from mixopt_pandas.solvers.conjoint.search import KernelWorker
from mixopt_pandas.solvers.conjoint.tree import power_of_two_above
from mixopt_pandas.solvers.deadline import WorkLimit
from mixopt_pandas.solvers.jit import compiler
from mixopt_pandas.solvers.jit.records import allocate
from mixopt_pandas.solvers.lines.selection import MAX_PLACES, Effort, Selection
from mixopt_pandas.solvers.parallel import BOUND, VOLUME, ParallelSearch, Pool, Worker
from mixopt_pandas.solvers.problem import NOISE, TIE

#: The units of `Effort.work` that one slice of the kernel counts for.
_WORK_A_SLICE = 5e5
#: The most steps of the multipliers, at a node that has no parent's to start from. A node cannot be
#: interrupted, so it gets fewer steps if they would read more than `_MOST_READ` utilities.
_MOST_STEPS, _MOST_READ = 100, 5e8


class LineSearch:
    """Candidates, laid out once for lines of any length.

    ``utilities`` has a row for each, and ``margins`` must be ascending.
    """

    def __init__(self, utilities: Floats, margins: Floats, weights: Floats, shelf: Shelf) -> None:
        self.logit = shelf.logit
        # Leave out the respondents who would take no candidate: no line changes what they yield.
        rows = np.flatnonzero((utilities.max(axis=0) >= shelf.top) | shelf.logit)
        rows = rows if len(rows) else np.zeros(1, dtype=np.intp)
        utilities, weights, shelf = utilities[:, rows], weights[rows], shelf.subset(rows)
        self.money = power_of_two_above(np.abs(np.append(margins, shelf.earned)).max())
        weight = power_of_two_above(weights.max())
        self.unit = self.money * weight
        margins, weights = margins / self.money, weights / weight
        mass = np.ones(len(weights)) if shelf.logit else shelf.mass
        self.shelf = np.array([shelf.threshold, mass, shelf.earned / self.money])
        takes = (utilities[::-1] >= shelf.top) | shelf.logit
        most = np.where(takes.any(axis=0), margins[::-1][takes.argmax(axis=0)], -1.0)
        error = 2 * ROUNDING * np.maximum(utilities.max(axis=0), -utilities.min(axis=0))
        self.choices = kernel.Choices(
            margins,
            np.ascontiguousarray(utilities),
            np.array([weights, most, error]),
            singles(utilities),
            singles(np.maximum(weights, LEAST_WEIGHT)),
        )

    @property
    def longest(self) -> int:
        """The longest line that fits in memory: a stack takes ``length**2 * candidates`` cells."""
        return math.isqrt(MAX_PLACES // len(self.choices.margins))

    def select(self, count: int, to_beat: float, effort: Effort) -> Selection:
        """The best line of at most ``count`` candidates, if any gains more than ``to_beat``."""
        count = min(count, len(self.choices.margins))
        if count > self.longest or effort.deadline.expired:
            return Selection([], np.inf, False)
        return _Search(self, count, to_beat, effort).result()


class _Search(ParallelSearch):
    def __init__(self, given: LineSearch, count: int, to_beat: float, effort: Effort) -> None:
        deadline, self._jobs = effort.deadline, effort.jobs if compiler.COMPILED else 1
        if effort.work < np.inf:
            deadline, self._jobs = WorkLimit(effort.work / _WORK_A_SLICE, deadline), 1
        super().__init__(Pool(), deadline)
        self._given, self._count, self._effort = given, count, effort
        self._first: kernel.Scratch | None = None
        self._found = np.zeros(CHOSEN + count)
        self._found[BOUND] = to_beat / given.unit

    def result(self) -> Selection:
        root = np.zeros(CHOSEN + self._count)
        root[[BOUND, VOLUME]] = np.inf, 1.0
        self._pool.put(root[None])
        self.run(self._jobs, self._deadline.limit, self._report)
        best, bound = (each * self._given.unit for each in (self._found[BOUND], self._pool.bound))
        proved = float(best + self._effort.tolerance)
        finished = bool(bound <= proved + TIE * abs(best))
        line = self._found[CHOSEN : CHOSEN + int(self._found[DEPTH])].astype(int).tolist()
        return Selection(line, proved if finished else float(bound), finished)

    def _report(self) -> None:
        if self._effort.deadline.due:
            self._effort.report(
                self._found[BOUND] * self._given.unit, self.bound * self._given.unit
            )

    def _new_worker(self) -> Worker:
        choices, count = self._given.choices, self._count
        size, people = len(choices.margins), choices.people.shape[1]
        task = allocate(kernel.Task)
        task.logit, task.noise = self._given.logit, 4 * NOISE
        task.tolerance = self._effort.tolerance / self._given.unit
        task.most_steps = int(np.clip(_MOST_READ / choices.utilities.size, 5, _MOST_STEPS))
        scratch = kernel.Scratch(
            # A stack is emptied once it is half full, so a node's children always fit.
            np.empty((2 * (count + 1) * size + 64, CHOSEN + count)),
            self._found.copy(),
            np.zeros(count, dtype=np.intp),
            np.tile(self._given.shelf, (count + 1, 1, 1)),
            singles(np.zeros((count, people))),
            np.empty((count, size), dtype=np.intp),
            np.empty((count, size)),
            np.full(count + 1, -1, dtype=np.intp),
            np.zeros(count),
            singles(np.zeros((kernel.VELOCITIES + 1, people))),
            np.zeros(count),
        )
        # The first thread has bounded the root before any other starts, and all inherit from that.
        self._first = first = self._first or scratch
        for name in ("multipliers", "lists", "scores", "sizes", "bases"):
            getattr(scratch, name)[0] = getattr(first, name)[0]
        return KernelWorker(kernel.explore, task, choices, scratch)

    def _best(self) -> Floats:
        return self._found

    def _keep(self, found: Floats) -> None:
        if found[BOUND] > self._found[BOUND]:
            self._found = found

    def _guess(self, worker: Worker) -> None:
        """The caller has already found a good line, to give ``to_beat``."""
