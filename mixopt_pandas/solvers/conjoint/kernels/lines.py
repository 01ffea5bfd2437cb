"""The compiled search for a line: depth first, adding candidates in order of rising margin.

A node is a line that may take ``r`` more products. Say that a respondent yields ``v`` with it on
sale, and would take candidate ``j`` with probability ``p[j]`` if that alone were added. For any
multiplier ``u >= v``, she yields at most ``u`` plus the sum over the added candidates of::

    max(p[j] * (margin[j] - u) - (1 - p[j]) * (u - v) / r, 0)

Under first choice she takes an added candidate only if it beats the line, so she yields ``v`` or at
most the highest margin of those that do. Under logit, her yield less ``u`` is one fraction. Split
its numerator into a term for each added candidate, and divide each positive term by the least
denominator possible, which is the one with that candidate alone added.

Summed over respondents, the term above is a candidate's *score*, and the ``r`` best scores give a
bound. It is loose only by the sales that the added products take from each other. Fixing the low
margins first keeps that small, since a sale lost to a low margin costs the most.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.conjoint.kernels.single import (
    CHUNK,
    ROUNDING,
    SLOP,
    Single,
    Singles,
    logistic,
)
from mixopt_pandas.solvers.jit.compiler import (
    entry_point,
    kernel,
    reducing_kernel,
    stage,
)
from mixopt_pandas.solvers.parallel import BOUND, VOLUME
from mixopt_pandas.solvers.problem import TIE

# A node is a row: its bound, its volume, how many candidates it has chosen, and their numbers.
# The best line found is kept in the same form, with its gain in place of the bound.
DEPTH, CHOSEN = 2, 3
# The rows of `Choices.people`: a respondent's weight, the highest margin of any candidate that she
# would take, and the most that single precision can change her utilities by.
WEIGHTS, MOST, ERROR = 0, 1, 2
# The rows of each depth's `Scratch.shelves`: a `Shelf`, whose ``mass`` is kept at 1 under logit.
TOP, MASS, EARNED = 0, 1, 2
# The rows of `Scratch.quick`, in the terms above: what turns a utility into a lead; ``v``; how far
# ``u`` may rise above ``v``; ``(u - v) / r``; the bound's slope in ``u``; and its running average.
LEADS, FLOORS, RANGES, SPARES, SLOPES, VELOCITIES = range(6)

# How the multipliers move. Any would give a true bound; these were found by trial.
#: Step ``n`` moves a multiplier by ``_RATE * _DECAY**n * range * velocity``. The velocity keeps
#: `_MOMENTUM` of its last value, and takes the remainder from the new slope.
_RATE, _DECAY, _MOMENTUM = 0.15, 0.97, 0.6
#: The slope is estimated from `_DRAWS` candidates, drawn with weights ``exp(-shortfall / heat)``.
#: The shortfall is from the ``r``-th best score, and ``heat = _HEAT * (bound - cutoff) / r``. A
#: candidate whose shortfall is over ``_COLD * heat`` is never drawn.
_DRAWS, _HEAT, _COLD = 12, 0.2, 8.0
#: A node that starts from its parent's multipliers gets at most `_STEPS` steps. It stops early if
#: `_RUN` steps (`_LONG_RUN` without a parent) lower the bound by under `_CLOSING` of its gap.
_STEPS, _RUN, _LONG_RUN, _CLOSING = 20, 3, 12, 0.15


class Task:
    """The scalars of a problem, and one thread's progress with it.

    Money is in units that make every amount 1 or less, and the greatest weight is 1.
    """

    logit: bool
    tolerance: float
    noise: float  # a smaller difference in margin is only rounding
    most_steps: int
    depth: int
    parked: int
    park_below: float
    work: int  # respondents that may still be read in this slice
    known: int  # `Scratch.shelves` is up to date for this many candidates of `Scratch.path`


class Choices(NamedTuple):
    """What all threads read. Candidates are in order of rising margin, with a row each."""

    margins: Floats
    utilities: Floats
    people: Floats
    quick_utilities: Singles
    quick_weights: Singles


class Scratch(NamedTuple):
    """One thread's memory. Most arrays have a row for each depth of ``path``.

    The first ``sizes[d]`` entries of ``lists[d]`` are the candidates that may still join the line
    at depth ``d``, ascending, and ``scores[d]`` holds their scores. ``sizes[d]`` is -1 until the
    list is made. No longer line gains more than ``bases[d]`` plus the scores of those that joined.
    """

    stack: Floats
    best: Floats
    path: Positions
    shelves: Floats
    multipliers: Singles
    lists: Positions
    scores: Floats
    sizes: Positions
    bases: Floats
    quick: Singles
    leaders: Floats


@entry_point
def explore(task: Task, choices: Choices, scratch: Scratch) -> None:
    """Work through the stack until it is empty or the slice is spent."""
    stack, path = scratch.stack, scratch.path
    while task.depth and task.work > 0 and 2 * (task.depth + task.parked) <= len(stack):
        task.depth -= 1
        node = stack[task.depth]
        if node[BOUND] <= _cutoff(task, scratch):
            continue
        if node[BOUND] < task.park_below:
            task.parked += 1
            for at in range(len(node)):
                stack[len(stack) - task.parked, at] = node[at]
            continue
        depth, helps = int(node[DEPTH]), True
        for at in range(depth):
            if at >= task.known or at == depth - 1 or path[at] != node[CHOSEN + at]:
                path[at], task.known, scratch.sizes[at + 1] = int(node[CHOSEN + at]), at + 1, -1
                helps = _add(task, choices, scratch.shelves, at, path[at])
        task.known = depth
        # A product that raises no respondent's yield now cannot later, since those that follow it
        # have margins as high. So the line is no worse without it.
        if helps:
            _visit(task, choices, scratch, depth, node[BOUND], node[VOLUME])


@kernel
def _cutoff(task: Task, scratch: Scratch) -> float:
    """A node whose bound is no higher than this cannot matter."""
    best: float = scratch.best[BOUND]
    return best + task.tolerance + TIE * abs(best)


@stage
def _add(task: Task, choices: Choices, shelves: Floats, depth: int, candidate: int) -> bool:
    """Work out the next depth's shelf. True if the candidate raises what anyone yields."""
    before, after, utilities = shelves[depth], shelves[depth + 1], choices.utilities[candidate]
    margin, helps = choices.margins[candidate], False
    task.work -= len(utilities) * (300 if task.logit else 30)
    for i in range(len(utilities)):
        top, mass, earned = before[TOP, i], before[MASS, i], before[EARNED, i]
        lead = utilities[i] - top
        if task.logit:
            lesser = math.exp(-abs(lead))
            taken, top = (1.0 if lead > 0 else lesser) / (1 + lesser), top + math.log1p(lesser)
        else:
            mass = 1.0 if lead > 0 else mass + (lead == 0)
            taken = (lead >= 0) / mass
        helps |= (taken > 0) & (margin - earned > task.noise)
        after[TOP, i], after[MASS, i] = top + max(lead, 0.0), mass
        after[EARNED, i] = earned + taken * (margin - earned)
    return helps


@stage
def _visit(
    task: Task, choices: Choices, scratch: Scratch, depth: int, bound: float, volume: float
) -> None:
    """Keep the path's line if it is the best, and stack each longer one that might matter."""
    stack, path, best = scratch.stack, scratch.path, scratch.best
    gain, ceiling = _gains(
        choices.people, scratch.shelves[0, EARNED], scratch.shelves[depth, EARNED]
    )
    if gain > best[BOUND] + TIE * abs(best[BOUND]):
        best[BOUND], best[DEPTH] = gain, depth
        for at in range(depth):
            best[CHOSEN + at] = path[at]
    places, cutoff = len(path) - depth, _cutoff(task, scratch)
    # The ceiling has no slack for rounding, so it also prunes lines that only tie with the best.
    if not places or ceiling <= cutoff:
        return
    ancestor = _inherit(choices, scratch, depth, cutoff)
    if not scratch.sizes[depth]:
        return
    bound = min(bound, ceiling, _tighten(task, choices, scratch, depth, ancestor, cutoff))
    listed, scores, leaders = scratch.lists[depth], scratch.scores[depth], scratch.leaders
    size, bottom = scratch.sizes[depth] if bound > cutoff else 0, task.depth
    for at in range(places):
        leaders[at] = 0.0
    later, first = 0.0, task.depth
    for at in range(size - 1, -1, -1):
        most = scratch.bases[depth] + scores[at] + later
        later += _admit(leaders, places - 1, scores[at])
        if most > cutoff:
            child = stack[task.depth]
            child[BOUND], child[DEPTH] = min(most, bound), depth + 1
            child[CHOSEN + depth] = listed[at]
            for place in range(depth):
                child[CHOSEN + place] = path[place]
            first = task.depth if child[BOUND] > stack[first, BOUND] else first
            task.depth += 1
    for at in range(bottom, task.depth):
        stack[at, VOLUME] = volume / (task.depth - bottom)
    if task.depth > bottom:  # The most promising goes on top.
        top = task.depth - 1
        for at in range(stack.shape[1]):
            stack[first, at], stack[top, at] = stack[top, at], stack[first, at]


@reducing_kernel
def _gains(people: Floats, today: Floats, earned: Floats) -> tuple[float, float]:
    """A line's gain, and its ceiling: the gain if every respondent yielded her `MOST`."""
    gain, ceiling = 0.0, 0.0
    for i in range(len(today)):
        gain += people[WEIGHTS, i] * (earned[i] - today[i])
        ceiling += people[WEIGHTS, i] * (max(earned[i], people[MOST, i]) - today[i])
    return gain, ceiling


@stage
def _inherit(choices: Choices, scratch: Scratch, depth: int, cutoff: float) -> int:
    """Start a node's list from the nearest ancestor's. Returns that ancestor's depth, or -1."""
    path, listed, leaders = scratch.path, scratch.lists[depth], scratch.leaders
    ancestor, size = depth - 1, 0
    while ancestor >= 0 and scratch.sizes[ancestor] < 0:
        ancestor -= 1
    if ancestor < 0:
        for candidate in range(path[depth - 1] + 1 if depth else 0, len(choices.margins)):
            listed[size] = candidate
            size += 1
    else:
        given, scores = scratch.lists[ancestor], scratch.scores[ancestor]
        base, start, stop = scratch.bases[ancestor], 0, scratch.sizes[ancestor]
        for place in range(ancestor, depth):
            while start < stop and given[start] < path[place]:
                start += 1
            base += scores[start] if start < stop and given[start] == path[place] else -np.inf
            start += 1
        places = len(path) - depth
        needed = (
            cutoff - base - _best_sum(scores, start, stop, leaders, places) + leaders[places - 1]
        )
        for at in range(start, stop if needed < leaders[places - 1] else start):
            listed[size] = given[at]
            size += scores[at] > needed
    scratch.sizes[depth] = size
    return ancestor


@stage
def _tighten(
    task: Task, choices: Choices, scratch: Scratch, depth: int, ancestor: int, cutoff: float
) -> float:
    """Move a node's multipliers to lower its bound, and drop the candidates that cannot matter."""
    people, quick, shelf = choices.people, scratch.quick, scratch.shelves[depth]
    listed, scores, leaders = scratch.lists[depth], scratch.scores[depth], scratch.leaders
    multipliers, places = scratch.multipliers[depth], len(scratch.path) - depth
    size = scratch.sizes[depth]
    for i in range(people.shape[1]):
        earned = shelf[EARNED, i]
        spread = max(people[MOST, i] - earned, 0.0) if places > 1 else 0.0
        quick[LEADS, i] = people[ERROR, i] + 2 * ROUNDING * abs(shelf[TOP, i]) - shelf[TOP, i]
        quick[FLOORS, i], quick[RANGES, i] = earned + ROUNDING * abs(earned), spread
        multipliers[i] = (
            scratch.multipliers[ancestor, i] if ancestor >= 0 else earned + 0.6 * spread
        )
        quick[VELOCITIES, i] = 0.0
    has_parent = ancestor == depth - 1 >= 0
    steps, run = (_STEPS, _RUN) if has_parent else (task.most_steps, _LONG_RUN)
    lowest, mark = np.inf, np.inf
    for step in range(steps):
        rate = _RATE * _DECAY**step
        base = _step(quick, multipliers, people, scratch.shelves[0, EARNED], rate, places)
        for at in range(size):
            margin = Single(choices.margins[listed[at]] + 8 * ROUNDING)
            scores[at] = _score(
                task.logit,
                choices.quick_utilities[listed[at]],
                margin,
                quick,
                multipliers,
                choices.quick_weights,
            )
        task.work -= (size + 8) * len(multipliers) * (1 + 2 * task.logit)
        bound = base + _best_sum(scores, 0, size, leaders, places)
        lowest, scratch.bases[depth] = min(lowest, bound), base
        if bound <= cutoff:
            size = 0
            break
        last, kept = leaders[places - 1], 0
        for at in range(size):
            listed[kept], scores[kept] = listed[at], scores[at]
            kept += scores[at] > last - (bound - cutoff)
        size = kept
        if size <= places or places == 1 or step == steps - 1:
            break
        if step % run == 0:
            if mark - lowest < _CLOSING * (lowest - cutoff):
                break
            mark = lowest
        _slope(task, choices, scratch, depth, size, last, _HEAT * (lowest - cutoff) / places)
    scratch.sizes[depth] = size
    return lowest


@reducing_kernel
def _step(
    quick: Singles, multipliers: Singles, people: Floats, today: Floats, rate: float, places: int
) -> float:
    """Move the multipliers, within their range. Returns what they add to the bound."""
    base, part, length = 0.0, Single(1 / places), Single(rate)
    for i in range(len(multipliers)):
        floor, spread = quick[FLOORS, i], quick[RANGES, i]
        moved = multipliers[i] - length * spread * quick[VELOCITIES, i]
        multipliers[i] = max(min(moved, floor + spread), floor)
        quick[SPARES, i] = (multipliers[i] - floor) * part
    for i in range(len(today)):
        base += people[WEIGHTS, i] * (float(multipliers[i]) - today[i])
    return base


@reducing_kernel
def _score(
    logit: bool,
    utilities: Singles,
    margin: Single,
    quick: Singles,
    multipliers: Singles,
    weights: Singles,
) -> float:
    """One candidate's score. A tie counts as a win."""
    leads, spares, total, zero = quick[LEADS], quick[SPARES], 0.0, Single(0)
    for start in range(0, len(weights), CHUNK):
        part, rows = zero, range(np.uint64(start), np.uint64(min(start + CHUNK, len(weights))))
        if logit:
            for i in rows:
                above = logistic(utilities[i] + leads[i]) * (margin - multipliers[i] + spares[i])
                part += weights[i] * max(above - spares[i], zero)
        else:
            for i in rows:
                above = weights[i] * max(margin - multipliers[i], zero)
                part += above if utilities[i] + leads[i] >= zero else zero
        total += float(part)
    return total * (1 + SLOP)


@reducing_kernel
def _slope(
    task: Task, choices: Choices, scratch: Scratch, depth: int, size: int, last: float, heat: float
) -> None:
    """Move the velocities towards the bound's slope, averaged over the candidates that score well.

    The slope of the ``r`` best alone would make the multipliers zigzag. ``last`` is the ``r``-th
    best score.
    """
    quick, multipliers, scores = scratch.quick, scratch.multipliers[depth], scratch.scores[depth]
    leads, spares, slopes = quick[LEADS], quick[SPARES], quick[SLOPES]
    places, total, zero = len(scratch.path) - depth, 0.0, Single(0)
    for at in range(size):
        if scores[at] > last - _COLD * heat:
            total += math.exp(min(scores[at] - last, 0.0) / heat)
    for i in range(len(slopes)):
        slopes[i] = 1.0
    passed, drawn, each = 0.0, 0, Single(1 / places)
    for at in range(size):
        if scores[at] <= last - _COLD * heat:
            continue
        passed += math.exp(min(scores[at] - last, 0.0) / heat)
        due = int(passed / total * _DRAWS + 0.5)
        if due == drawn:
            continue
        part, candidate = Single((due - drawn) * places / _DRAWS), scratch.lists[depth, at]
        drawn = due
        utilities, margin = choices.quick_utilities[candidate], Single(choices.margins[candidate])
        task.work -= len(slopes) * (1 + 2 * task.logit)
        if task.logit:
            for i in range(len(slopes)):
                taken = logistic(utilities[i] + leads[i])
                counts = taken * (margin - multipliers[i] + spares[i]) > spares[i]
                slopes[i] -= part * (taken + (Single(1) - taken) * each) if counts else zero
        else:
            for i in range(len(slopes)):
                counts = (utilities[i] + leads[i] >= zero) & (margin > multipliers[i])
                slopes[i] -= part if counts else zero
    velocities, kept = quick[VELOCITIES], Single(_MOMENTUM)
    floors = quick[FLOORS]
    for i in range(len(slopes)):
        slope = min(slopes[i], zero) if multipliers[i] <= floors[i] else slopes[i]
        velocities[i] = kept * velocities[i] + (Single(1) - kept) * slope


@kernel
def _best_sum(scores: Floats, start: int, stop: int, leaders: Floats, count: int) -> float:
    """Sum the ``count`` best of ``scores[start:stop]``. ``leaders`` gets them, best first."""
    for at in range(count):
        leaders[at] = 0.0
    for at in range(start, stop):
        if scores[at] > leaders[count - 1]:
            _admit(leaders, count, scores[at])
    total = 0.0
    for at in range(count):
        total += leaders[at]
    return total


@kernel
def _admit(leaders: Floats, count: int, score: float) -> float:
    """Insert ``score`` in ``leaders`` if it is among the ``count`` best. Returns the sum's rise."""
    if not count or score <= leaders[count - 1]:
        return 0.0
    at, rise = count - 1, score - leaders[count - 1]
    while at and leaders[at - 1] < score:
        leaders[at] = leaders[at - 1]
        at -= 1
    leaders[at] = score
    return float(rise)
