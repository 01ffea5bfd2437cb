"""Theorem 1: a plane sweep for one quality on a Pareto-optimal market, in O(n log n)."""

from __future__ import annotations

from bisect import bisect_left
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from sortedcontainers import SortedList

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.problem import TIE, Problem, Settings, Solution, Subproblems


class NotParetoOptimalError(Exception):
    """One customer (``asks_more``) requires more than another and will pay less."""

    def __init__(self, subproblem: int, asks_more: int, pays_more: int) -> None:
        super().__init__(subproblem, asks_more, pays_more)
        self.subproblem, self.asks_more, self.pays_more = subproblem, asks_more, pays_more


def pareto_order(problem: Problem, subproblem: int = 0) -> NDArray[np.intp]:
    """Customers by falling price and then falling requirement, which must then never rise."""
    order = np.lexsort((-problem.points[1], problem.points[0]))
    rises = np.flatnonzero(np.diff(problem.points[1][order]) > 0)
    if len(rises):
        raise NotParetoOptimalError(subproblem, int(order[rises[0] + 1]), int(order[rises[0]]))
    return order


def sweep(subproblems: Subproblems, settings: Settings, incumbent: Incumbent) -> Solution:
    """Lower the price customer by customer, keeping the levels that could still be best."""
    deadline, count = settings.deadline, len(subproblems.builders)
    for subproblem, build in enumerate(subproblems.builders):
        if subproblem and deadline.overdue:
            return incumbent.solution(subproblems.quick_bound(), finished=False)
        problem = build()
        problem = problem.among(pareto_order(problem, subproblem))
        levels = _Levels(problem)
        for start in range(0, problem.size, 2048):
            steps = range(start, min(start + 2048, problem.size))
            found = np.array([levels.advance(step) for step in steps])
            incumbent.add(subproblem, problem, found[problem.allows(found[:, 2:].T)])
            deadline.show((subproblem + steps.stop / problem.size) / count)
            if deadline.expired and (steps.stop, subproblem + 1) != (problem.size, count):
                return incumbent.solution(subproblems.quick_bound(), finished=False)
    return incumbent.solution(incumbent.best, finished=True)


class _Levels:
    """The paper's list L and event queue Q.

    A level is named by the first customer who requires it. At step ``t`` it sells to the customers
    from that one to ``t``, since those before ask for more and those after pay less.
    """

    def __init__(self, problem: Problem) -> None:
        self._prices: list[float] = (-problem.points[0]).tolist()
        self._needs: list[float] = problem.points[1].tolist()
        self._costs: list[float] = problem.costs(problem.points).tolist()
        self._before, self._unit = _exact_running_totals(problem.weights)
        self._live = SortedList()  # L: highest level first, which also earns the most
        self._events = SortedList()  # Q's deletions: (step, level); its insertions are the steps
        self._doomed_at: dict[int, int] = {}

    def advance(self, step: int) -> tuple[float, float, float, float]:
        """Handle a step's events. Returns the profit, demand and point of its best product."""
        live = self._live
        if step == 0 or self._needs[step] < self._needs[step - 1]:
            live.add(step)
            if len(live) > 1:
                self._schedule(live[-2], step, step)
        while self._events and self._events[0][0] <= step:
            level = self._events.pop(0)[1]
            del self._doomed_at[level]
            place = live.index(level)
            del live[place]
            if place:
                self._schedule(live[place - 1], live[place], step)
        best = live[0]
        demand = (self._before[step + 1] - self._before[best]) / self._unit
        price = self._prices[step]
        return (price - self._costs[best]) * demand, demand, -price, self._needs[best]

    def _schedule(self, higher: int, lower: int, now: int) -> None:
        """Queue the deletion of a level for when its lower neighbour overtakes it.

        By Lemma 2 it then stays behind, which is what allows a binary search for the step. It is
        kept through a tie, because it has the greater demand.
        """

        prices, before, unit = self._prices, self._before, self._unit
        cost, start = self._costs[lower], before[lower]
        saving, given_up = self._costs[higher] - cost, (start - before[higher]) / unit

        def overtaken(step: int) -> bool:
            """The lower level saves on each of its buyers, and gives up the higher's others."""
            demand, margin = (before[step + 1] - start) / unit, prices[step] - cost
            return saving * demand - (margin - saving) * given_up > TIE * abs(margin) * demand

        if higher in self._doomed_at:
            self._events.remove((self._doomed_at.pop(higher), higher))
        end = len(self._prices)
        step = now if overtaken(now) else bisect_left(range(end), True, now, key=overtaken)
        if step < end:
            self._doomed_at[higher] = step
            self._events.add((step, higher))


def _exact_running_totals(weights: Floats) -> tuple[list[int], int]:
    """Totals as whole multiples of one unit, so that a difference keeps the smallest weight."""
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    unit = max((denominator for _, denominator in ratios), default=1)
    return list(accumulate((top * (unit // bottom) for top, bottom in ratios), initial=0)), unit
