"""A Lagrangian bound on a line that respects each customer's choice of the earliest product.

A line has a product in each of k *slots*, in the order of their tiers. Give a customer multipliers
``u[1] <= ... <= u[k]``, the last at least what she yields without the line, and ``u[0] = -inf``.
Whichever slots she would take, she yields at most::

    u[k] + the sum, over those slots t, of  max(margin[t], u[t]) - u[t + 1]

For if the first of them is ``t``, it adds at least ``margin[t] - u[t + 1]``, and each later slot
``s`` at least ``u[s] - u[s + 1]``, whether she would take it or not. The sum is then ``margin[t]``.

Summed over customers, that gives each candidate a score in each slot, and a dynamic programme over
tiers finds the best line by scores. The multipliers then move to lower it. With all of hers equal,
the bound would let her take whichever product earns us most.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.jit import compiler
from mixopt_pandas.solvers.lines import kernels
from mixopt_pandas.solvers.lines.kernels import BINS, Slot
from mixopt_pandas.solvers.lines.rankings import Rankings

_DRAWS = 16
#: The work of one pass over a slot, besides its candidates and their designs' customers.
_PASS = 15_000
#: Threads share the slots of a step only if they have this many candidates in all.
_FOR_THREADS = 20_000


class Node(NamedTuple):
    """The lines with one candidate from each slot. None that matters gains more than ``bound``."""

    bound: float
    slots: tuple[Slot, ...]
    multipliers: Floats


class Schedule(NamedTuple):
    """How the multipliers move. Any would give a true bound; these were found by trial.

    The first step is ``rate`` of a customer's range of margins, and each keeps ``momentum`` of the
    last. Candidates are drawn at a temperature of ``heat`` times the gap for each slot. It stops
    after ``steps``, or when the last ``patience`` closed under a twentieth of the gap.
    """

    steps: int
    patience: int
    rate: float
    momentum: float
    heat: float


AT_ROOT = Schedule(steps=50, patience=10, rate=0.3, momentum=0.7, heat=0.03)
BELOW = Schedule(steps=10, patience=3, rate=0.22, momentum=0.6, heat=0.35)


class Relaxation:
    """Bounds the nodes of one search, and counts the work that it takes."""

    def __init__(self, rankings: Rankings, each: Callable[..., Any]) -> None:
        """``each`` is like `map`, on threads."""
        self._rankings, self._each, self.work = rankings, each, 0.0
        self._candidates = rankings.design, rankings.reach, rankings.margins, rankings.tiers
        self._tiers = int(rankings.tiers.max()) + 1
        suits = self._suits = rankings.suits
        self._starts = np.append(0, np.count_nonzero(suits, axis=1).cumsum())
        customers = np.arange(suits.shape[1], dtype=np.uint32)
        self._suited = np.broadcast_to(customers, suits.shape)[suits]
        self._work_each = 4 + len(self._suited) / len(rankings)
        highest = rankings.earned.copy()
        _run(kernels.most, *self._candidates[:3], rankings.suits, highest)
        self._range = highest - rankings.earned
        # A customer from whom no candidate gains has a range of 0, but her multipliers must move.
        self._scale = np.where(self._range > 0, self._range, np.abs(rankings.earned))

    def root(self, count: int) -> Node:
        everything = np.arange(len(self._rankings), dtype=np.uint32)
        multipliers = np.tile(self._rankings.earned + 0.4 * self._range, (count, 1))
        return Node(float(self._rankings.weights @ self._range), (everything,) * count, multipliers)

    def tighten(
        self, node: Node, cutoff: float, schedule: Schedule, spent: Callable[[], bool]
    ) -> tuple[Node, Slot]:
        """The node with a lower bound, less the candidates that cannot beat ``cutoff``.

        Also returns a row for each slot, of the candidates that the last few steps drew.
        """
        slots, multipliers = [slot.copy() for slot in node.slots], node.multipliers
        velocity, bounds = np.zeros_like(multipliers), [np.inf]
        drawn: deque[Slot] = deque([np.empty((len(slots), 0), dtype=np.uint32)], maxlen=6)
        for step in range(schedule.steps):
            if node.bound <= cutoff or spent():
                break
            heat = schedule.heat / len(slots) * (node.bound - cutoff)
            bound, slope, draws = self._step(slots, multipliers, cutoff, heat)
            drawn.append(draws)
            if bound < bounds[-1]:
                node = node._replace(bound=min(bound, node.bound), multipliers=multipliers)
            bounds.append(min(bound, bounds[-1]))
            closed = bounds[max(step + 1 - schedule.patience, 0)] - bounds[-1]
            if bound <= cutoff or closed < 0.05 * (bounds[-1] - cutoff):
                break
            velocity += (1 - schedule.momentum) * (slope - velocity)
            moved = multipliers - schedule.rate * 0.96**step * self._scale * velocity
            _run(kernels.pool, moved, np.empty(len(slots)), np.empty(len(slots), dtype=np.intp))
            multipliers = np.maximum(moved, self._rankings.earned)
        return node._replace(slots=tuple(slot.copy() for slot in slots)), np.hstack(drawn)

    def _step(
        self, slots: list[Slot], multipliers: Floats, cutoff: float, temperature: float
    ) -> tuple[float, Floats, Slot]:
        """The bound at these multipliers, its slope in each, and the draws. Shortens ``slots``."""
        rankings, count, size = self._rankings, len(slots), sum(map(len, slots))
        each = self._each if size >= _FOR_THREADS else map
        floors = np.vstack([np.full_like(multipliers[0], -np.inf), multipliers[:-1]])
        tier_best = np.full((count, self._tiers), -np.inf)
        scores = list(each(self._score, slots, floors, multipliers, tier_best))
        self.work += count * (_PASS + 20 * len(rankings.weights)) + size * self._work_each
        # The most that the slots before and after can add, to a candidate of each tier.
        before, after = np.zeros((2, count + 1, self._tiers))
        for at in range(count):
            before[at + 1] = np.maximum.accumulate(before[at] + tier_best[at])
            later = after[count - at] + tier_best[count - 1 - at]
            after[count - 1 - at] = np.maximum.accumulate(later[::-1])[::-1]
        bound = after[0, 0] + rankings.weights @ (multipliers[-1] - rankings.earned)
        draws = np.zeros((count, _DRAWS), dtype=np.uint32)
        taken, floored = np.zeros((2, count + 1, len(rankings.weights)))
        if bound <= cutoff:
            return float(bound), taken[1:], draws[:, :0]
        shortfalls = after[0, 0] - before[:-1] - after[1:]

        def sift(at: int) -> Slot:
            given = self._suits, floors[at], scores[at], shortfalls[at], bound - cutoff, temperature
            out = draws[at], taken[at], floored[at]
            return slots[at][: _run(kernels.sift, slots[at], *self._candidates, *given, *out)]

        slots[:] = each(sift, range(count))
        if not all(map(len, slots)):  # The bound is above the cutoff only by rounding.
            return cutoff, taken[1:], draws[:, :0]
        floored[-1] = 1.0
        return float(bound), floored[1:] - taken[:-1], draws

    def _score(self, slot: Slot, floors: Floats, prices: Floats, tier_best: Floats) -> Floats:
        weights, scores = self._rankings.weights, np.empty(len(slot))
        margins = self._rankings.margins[slot]
        least = margins.min()
        width = (margins.max() - least) / (BINS - 1) or abs(least) or 1.0
        floors = np.maximum(floors, least)
        terms = np.column_stack([weights, weights * floors, weights * prices])
        bin_of = np.minimum((floors - least) / width, BINS).astype(np.uint32)
        given = self._starts, self._suited, terms, bin_of, least, width, np.zeros((BINS + 1, 2))
        _run(kernels.score, slot, *self._candidates, *given, scores, tier_best)
        return scores


def _run(kernel: Any, *arguments: Any) -> Any:
    if compiler.COMPILED and not kernel.signatures:
        compiler.prepare(kernel, *arguments, announce=kernel is kernels.most)
    return kernel(*arguments)
