"""The compiled search for one product: depth first, fixing one attribute after another.

A node has fixed the first ``depth`` attributes. Its bound lets each respondent have the remaining
levels (the *rest*) that suit her best, among those whose cost fits a *budget*. The budget is the
same for all respondents, is counted in steps of `Task.step`, and is taken from the margin.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.conjoint.kernels import single
from mixopt_pandas.solvers.conjoint.kernels.single import ROUNDING, SLOP, Single, Singles
from mixopt_pandas.solvers.conjoint.problem import ANY
from mixopt_pandas.solvers.jit.compiler import entry_point, kernel, stage
from mixopt_pandas.solvers.parallel import BOUND, VOLUME
from mixopt_pandas.solvers.problem import TIE

# A node is its bound and volume, these fields, and then its levels.
DEPTH = 2
SPENT = 3  # the cost of its levels and of the combinations that they settle, less the price
BUDGET = 4  # the largest budget at which a product under it might still beat the best
LEVELS = 5
# A product that was found is these fields, and then its levels.
SCORE, DEMAND, COST, FOUND = 0, 1, 2, 3
# The rows of `Tree.exact`. After them, a row for the best and for the worst rest at each depth.
WEIGHTS, TOP, MASS, EARNED, RESTS = 0, 1, 2, 3, 4
# The columns of `Tree.places`, which has a row for each depth.
FIRST_LEVEL, FIRST_BUDGET = 0, 1
# The columns of `Tree.steps`, which has a row for each level.
STEPS, FIRST_COMBINATION = 0, 1


class Task:
    """The scalars of a problem, and one thread's progress with it.

    Money is in units that make every amount 1 or less, and the greatest weight is 1.
    """

    logit: bool
    widest: bool
    gains_only: bool
    has_earnings: bool
    min_demand: float
    step: float  # the unit in which budgets are counted
    noise: float  # a smaller margin is only rounding
    eps: float
    depth: int
    parked: int
    park_below: float
    work: int  # respondents that may still be read in this slice
    known: int  # `Scratch.leads` is up to date for this many levels of `Scratch.path`
    budget: int  # set by `_bound`: the largest budget that matters for the node
    demand: float  # and the bound on demand at that budget


class Tree(NamedTuple):
    """What all threads read. The levels of all the attributes are numbered in one sequence."""

    places: Positions
    steps: Positions
    costs: Floats
    least_costs: Floats  # at each depth, the least that the rest and its combinations can cost
    combinations: Floats  # a row for each: its cost, then a level of each attribute
    worths: Floats  # a row for each level, and a column for each respondent
    exact: Floats  # the rows WEIGHTS to RESTS, named above
    quick_worths: Singles  # ``worths`` in single precision
    best_rests: Singles  # for each depth and budget, the most utility that the rest can add
    worst_rests: Singles  # for each depth, the least utility that the rest can add
    people: Singles  # the rows that `single.demand_and_gain` takes


class Scratch(NamedTuple):
    """One thread's memory."""

    stack: Floats
    best: Floats
    trial: Floats
    path: Positions
    leads: Singles  # a row for each depth of ``path``
    utility: Floats


def beats(one: Floats, other: Floats) -> bool:
    """Whether ``one`` is better: by higher score, then more demand, less cost, earlier levels."""
    for at in range(FOUND):
        if one[at] != other[at] and abs(one[at] - other[at]) > TIE * min(
            abs(one[at]), abs(other[at])
        ):
            return bool(one[at] < other[at] if at == COST else one[at] > other[at])
    for at in range(FOUND, len(one)):
        if one[at] != other[at]:
            return bool(one[at] < other[at])
    return False


_beats = kernel(beats)


@entry_point
def explore(task: Task, tree: Tree, scratch: Scratch) -> None:
    """Work through the stack until it is empty or the slice is spent."""
    stack, path, leads = scratch.stack, scratch.path, scratch.leads
    while task.depth and task.work > 0 and 2 * (task.depth + task.parked) <= len(stack):
        task.depth -= 1
        node = stack[task.depth]
        if node[BOUND] < _cutoff(task, scratch.best[SCORE]):
            continue
        if node[BOUND] < task.park_below:
            task.parked += 1
            for at in range(len(node)):
                stack[len(stack) - task.parked, at] = node[at]
            continue
        depth = int(node[DEPTH])
        for at in range(depth):
            if at >= task.known or path[at] != node[LEVELS + at]:
                path[at], task.known = int(node[LEVELS + at]), at + 1
                worths = tree.quick_worths[tree.places[at, FIRST_LEVEL] + path[at]]
                before, after = leads[at], leads[at + 1]
                for i in range(len(worths)):
                    after[i] = before[i] + worths[i]
        task.known = depth
        _branch(
            task, tree, scratch, depth, node[BOUND], node[VOLUME], node[SPENT], int(node[BUDGET])
        )


@kernel
def _cutoff(task: Task, best: float) -> float:
    """What a bound must reach to matter. Without ``eps``, a tie with the best matters."""
    return best / (1 - task.eps) if task.eps and best > 0 else best - 2 * TIE * abs(best)


@stage
def _branch(
    task: Task,
    tree: Tree,
    scratch: Scratch,
    depth: int,
    bound: float,
    volume: float,
    spent: float,
    budget: int,
) -> None:
    """Try each level of the next attribute. Those that matter are stacked, the best on top."""
    stack, path, bottom = scratch.stack, scratch.path, task.depth
    first, stop = tree.places[depth, FIRST_LEVEL], tree.places[depth + 1, FIRST_LEVEL]
    is_last = depth + 1 == len(path)
    for level in range(first, stop):
        path[depth], cost = level - first, spent + tree.costs[level]
        end_row = tree.steps[level + 1, FIRST_COMBINATION]
        for row in range(tree.steps[level, FIRST_COMBINATION], end_row):
            at = 0
            while at < depth and tree.combinations[row, 1 + at] in (ANY, path[at]):
                at += 1
            cost += tree.combinations[row, 0] if at == depth else 0.0
        if cost == np.inf:
            continue
        margin = -cost - tree.least_costs[depth + 1]
        cutoff = _cutoff(task, scratch.best[SCORE])
        most = _bound(task, tree, scratch, depth, level, margin, budget, cutoff)
        if most == -np.inf:
            continue
        # A bound within single precision's error of the cutoff is checked in double precision.
        # Otherwise the many products that tie with the best, or gain 0, would all be visited.
        is_close = most - cutoff < 4 * SLOP * abs(cutoff) + 1e-6 * (task.demand + 1e-3)
        if (is_last or is_close) and not _might_win(task, tree, scratch, depth + 1, margin):
            continue
        if is_last:
            for at in range(len(scratch.best)):
                scratch.best[at] = scratch.trial[at]
            continue
        most, place = min(most, bound), task.depth
        while place > bottom and stack[place - 1, BOUND] >= most:
            for at in range(LEVELS + depth + 1):
                stack[place, at] = stack[place - 1, at]
            place -= 1
        child = stack[place]
        child[BOUND], child[VOLUME], child[DEPTH] = most, volume / (stop - first), depth + 1
        child[SPENT], child[BUDGET] = cost, task.budget
        for at in range(depth + 1):
            child[LEVELS + at] = path[at]
        task.depth += 1


@stage
def _bound(
    task: Task,
    tree: Tree,
    scratch: Scratch,
    depth: int,
    level: int,
    margin: float,
    budget: int,
    cutoff: float,
) -> float:
    """A bound on the node that adds ``level`` to the path; minus infinity if it cannot matter.

    At budget ``b`` the margin is at most ``margin - b * step``, and `Tree.best_rests` bounds the
    demand. Budgets are tried from the largest. Demand cannot rise as the budget falls, so
    ``gain(b - n) <= gain(b) + n * step * demand(b)``, and budgets that this keeps under ``cutoff``
    are skipped.
    """
    first: int = tree.places[depth + 1, FIRST_BUDGET]
    largest = tree.places[depth + 2, FIRST_BUDGET] - first - 1
    budget, most = int(min(budget - tree.steps[level, STEPS], largest)), -np.inf
    leads, worths = scratch.leads[depth], tree.quick_worths[level]
    while budget >= 0:
        left, rest = margin - budget * task.step + task.noise, tree.best_rests[first + budget]
        task.work -= len(leads) * (1 + task.logit) * (1 + task.has_earnings)
        if task.has_earnings:
            worst, rounded = tree.worst_rests[depth + 1], Single(left + ROUNDING * abs(left))
            demand, gain = single.demand_and_gain(
                task.logit, leads, worths, rest, worst, tree.people, rounded
            )
        else:
            demand = single.demand(task.logit, leads, worths, rest, tree.people[0])
            gain = left * demand
        if demand < task.min_demand or not demand or (task.widest and demand < cutoff):
            break
        # How much more margin would reach the cutoff; for `widest`, a positive margin or gain.
        lacking = -max(left, gain / demand) if task.widest else (cutoff - gain) / demand
        if lacking <= 0:
            if most == -np.inf:
                task.budget, task.demand = budget, demand
            if task.widest:
                return demand
            if task.park_below == -np.inf:  # Depth first, a rough bound will do.
                return gain + budget * task.step * demand
            most, cutoff, lacking = gain, gain, 0.0
        budget -= max(int(min(lacking / task.step, budget + 1.0)), 1)
    return most


@kernel
def _might_win(task: Task, tree: Tree, scratch: Scratch, depth: int, margin: float) -> bool:
    """Whether a product that begins with the first ``depth`` levels of the path may beat the best.

    It bounds their score and demand in double precision, into ``scratch.trial``. It ignores budgets
    but shares out a respondent who ties, so it is exact once all the levels are fixed.
    """
    exact, utility, trial, path = tree.exact, scratch.utility, scratch.trial, scratch.path
    for i in range(len(utility)):
        utility[i] = 0.0
    for at in range(depth):
        worths = tree.worths[tree.places[at, FIRST_LEVEL] + path[at]]
        for i in range(len(utility)):
            utility[i] += worths[i]
    task.work -= len(utility) * (2 * depth + (120 if task.logit else 20))
    demand, gain, size = 0.0, 0.0, 0.0
    for i in range(len(utility)):
        lead, more = utility[i] - exact[TOP, i], margin - exact[EARNED, i]
        buys = exact[WEIGHTS, i] * chance(
            task.logit, lead + exact[RESTS + 2 * depth, i], exact[MASS, i]
        )
        demand += buys
        if more < 0 and task.gains_only:
            continue
        if more < 0 and depth < len(path):
            buys = exact[WEIGHTS, i] * chance(
                task.logit, lead + exact[RESTS + 2 * depth + 1, i], exact[MASS, i]
            )
        gain += buys * more
        size += buys * abs(exact[EARNED, i])
    if abs(gain) <= task.noise * demand + TIE * size:
        gain = 0.0
    if demand < task.min_demand or not demand:
        return False
    if task.widest and gain <= 0 and margin <= task.noise:
        return False
    trial[SCORE], trial[DEMAND] = demand if task.widest else gain, demand
    trial[COST] = 0.0 if task.widest else -margin - tree.costs[path[0]]
    for at in range(len(path)):
        trial[FOUND + at] = path[at] if at < depth else 0
    if task.eps and depth < len(path) and trial[SCORE] <= _cutoff(task, scratch.best[SCORE]):
        return False
    return _beats(trial, scratch.best)


@kernel
def chance(logit: bool, lead: float, mass: float) -> float:
    """`Shelf.chances` for one respondent. ``lead`` is the utility less her `Shelf.top`."""
    if logit:
        return 1 / (1 + mass * math.exp(-lead)) if lead > -700 else 0.0
    return 1.0 if lead > 0 else 1 / (mass + 1) if lead == 0 else 0.0
