"""The best few of a list of candidates, by branch and bound over a set of them for each slot.

`relaxation` bounds a node and drops candidates from it, `branching` divides it, and `enumeration`
finishes it once few are left. A candidate may fill several slots, so shorter lines are covered too.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import mode
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mixopt_pandas.arrays import Positions
from mixopt_pandas.solvers.deadline import Deadline, clock_stopped
from mixopt_pandas.solvers.lines.enumeration import best_among
from mixopt_pandas.solvers.lines.rankings import Rankings
from mixopt_pandas.solvers.problem import TIE

if TYPE_CHECKING:
    from mixopt_pandas.solvers.lines.relaxation import Node, Relaxation

#: The most slots times candidates that are held: about half a gigabyte.
MAX_PLACES = 4 * 10**7
#: The work allowed for one enumeration, at the start and at a node. 10**8 takes about 0.1 s.
_TO_ENUMERATE, _TO_FINISH = 10**8, 10**7
#: A node is enumerated if it has this few candidates, or ten times as many and almost no gap.
_FEW, _NO_GAP = 20, 1e-3
#: Each round proves a bound that leaves this part of the gap, until the gap is this small.
_LEFT_BY_ROUND, _LAST_ROUND = 0.4, 0.02
_WAITING_BYTES = 2**29
_SLOWER_AS_PYTHON = 100


class Selection(NamedTuple):
    """A line that gains more than ``to_beat``, or an empty one. No line gains over ``bound``."""

    line: list[int]
    bound: float
    finished: bool


class Effort(NamedTuple):
    """How far to go: to within ``tolerance`` of the best, or until ``work`` or time is spent.

    Work is counted and not timed, so that the same market always gets the same answer.
    """

    tolerance: float
    work: float
    jobs: int
    deadline: Deadline
    report: Callable[[float, float], None] = lambda best, bound: None


def best_selection(rankings: Rankings, count: int, to_beat: float, effort: Effort) -> Selection:
    """The best line of at most ``count`` candidates, if any gains more than ``to_beat``."""
    # A line needs each design only once, since its lowest price takes all the buyers of the others.
    count = min(count, max(len(rankings.suits), 1))
    search = _Search(rankings, count, to_beat, effort)
    if search.enumerate(np.arange(len(rankings)), _TO_ENUMERATE):
        return Selection(search.line, search.best, True)
    with clock_stopped():
        from mixopt_pandas.solvers.jit.compiler import COMPILED
        from mixopt_pandas.solvers.lines.relaxation import Relaxation
    work, jobs = (effort.work, effort.jobs) if COMPILED else (effort.work / _SLOWER_AS_PYTHON, 1)
    # The root alone takes some dozens of passes over every slot.
    if count * len(rankings) > min(MAX_PLACES, work / 100) or effort.deadline.expired:
        return Selection(search.line, np.inf, False)
    with ThreadPoolExecutor(jobs, thread_name_prefix="mixopt") as threads:
        bound = search.run(Relaxation(rankings, threads.map if jobs > 1 else map), work)
    finished = bound <= search.cutoff
    return Selection(search.line, search.best + effort.tolerance if finished else bound, finished)


class _Search:
    def __init__(self, rankings: Rankings, count: int, to_beat: float, effort: Effort) -> None:
        self._rankings, self._count, self._effort = rankings, count, effort
        self.best = to_beat
        self.line: list[int] = []

    @property
    def cutoff(self) -> float:
        """A node whose bound is no higher than this cannot matter."""
        return self.best + self._effort.tolerance + TIE * abs(self.best)

    def enumerate(self, chosen: Positions, budget: float) -> bool:
        """Try every line of some candidates. False if that takes more than the budget."""
        if len(chosen) * len(self._rankings.weights) * 4 * self._count**2 > budget:
            return False
        line, finished = best_among(self._rankings, chosen, self._count, self.best, budget)
        self._offer(line)
        return finished

    def run(self, relaxation: Relaxation, work: float) -> float:
        """Search in rounds, and return the bound reached.

        A round looks only for lines above some level. The higher that is, the more candidates each
        node drops, so a search that is stopped has a better bound than one round would have left.
        """
        from mixopt_pandas.solvers.lines.relaxation import AT_ROOT

        def spent() -> bool:
            return relaxation.work > work or self._effort.deadline.expired

        def spent_at_root() -> bool:
            self._effort.report(self.best, np.inf)
            return spent()

        root, _ = relaxation.tighten(
            relaxation.root(self._count), self.cutoff, AT_ROOT, spent_at_root
        )
        may_be_stopped = min(work, self._effort.deadline.limit) < np.inf
        while root.bound > self.cutoff and not spent():
            gap = root.bound - self.cutoff
            is_last = gap <= _LAST_ROUND * abs(root.bound) or not may_be_stopped
            level = self.cutoff + (0.0 if is_last else _LEFT_BY_ROUND * gap)
            root = root._replace(bound=self._round(relaxation, root, level, spent))
        return root.bound

    def _round(
        self, relaxation: Relaxation, root: Node, level: float, spent: Callable[[], bool]
    ) -> float:
        """Take nodes highest bound first, or depth first while too many wait. Returns the bound."""
        from mixopt_pandas.solvers.lines.branching import halves
        from mixopt_pandas.solvers.lines.relaxation import BELOW

        arrivals, diving, held = itertools.count(1), [root], 0
        waiting: list[tuple[float, int, Node]] = []
        while True:
            cutoff = max(level, self.cutoff)
            bound = max([cutoff, *(n.bound for n in diving), *(-w[0] for w in waiting[:1])])
            self._effort.report(self.best, bound)
            if bound <= cutoff or spent():
                return bound
            if not diving:
                diving.append(heapq.heappop(waiting)[2])
                held -= _bytes(diving[0])
            node, draws = relaxation.tighten(diving.pop(), cutoff, BELOW, spent)
            if node.bound <= cutoff or self._finishes(node, cutoff):
                continue
            if draws.size:
                self._offer([mode(drawn) for drawn in draws.tolist()])
            for half in halves(self._rankings, node, draws):
                if held > _WAITING_BYTES:
                    diving.append(half)
                else:
                    heapq.heappush(waiting, (-half.bound, -next(arrivals), half))
                    held += _bytes(half)

    def _finishes(self, node: Node, cutoff: float) -> bool:
        """Try all a node's lines if they are few. The bound cannot rule out those that tie."""
        size = sum(map(len, node.slots))
        if size == self._count:
            self._offer([int(slot[0]) for slot in node.slots])
            return True
        few = 10 * _FEW if node.bound - cutoff < _NO_GAP * abs(node.bound) else _FEW
        if size > few * self._count:
            return False
        chosen = np.unique(np.concatenate(node.slots)).astype(np.intp)
        return len(chosen) <= few and self.enumerate(chosen, _TO_FINISH)

    def _offer(self, line: list[int]) -> None:
        if line and (gain := self._rankings.gain(line)) > self.best + TIE * abs(self.best):
            self.line, self.best = sorted(set(line)), gain


def _bytes(node: Node) -> int:
    return node.multipliers.nbytes + sum(slot.nbytes for slot in node.slots)
