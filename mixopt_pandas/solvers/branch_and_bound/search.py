"""The exact search over boxes, for any number of qualities."""

from __future__ import annotations

import heapq
from functools import cache, partial

import numpy as np

from mixopt_pandas.solvers.branch_and_bound.heuristic import repriced
from mixopt_pandas.solvers.branch_and_bound.presolve import merged
from mixopt_pandas.solvers.deadline import clock_stopped
from mixopt_pandas.solvers.incumbent import Findings
from mixopt_pandas.solvers.problem import LOSSES, Problem, Settings, Solution, Variants

#: Below this, eps is lost in the allowance for rounding, and the search is exact.
LEAST_EPS = 1e-8


@cache
def ready() -> bool:
    """Import numba and load the kernel, off the clock. True if threads can share its work."""
    with clock_stopped():
        from mixopt_pandas.solvers.branch_and_bound import worker

        return worker.warm_up()


def search(variants: Variants, settings: Settings, findings: Findings) -> Solution:
    """Find the best product of all the variants, or one within ``eps`` of it.

    Variants are searched in turn against one incumbent. Under a time limit each first gets a short
    turn, and then the one with the highest bound goes on, so that the bound reported is useful.
    """
    watch, count = settings.watch, len(variants.builders)
    ready()
    from mixopt_pandas.solvers.branch_and_bound import grid_pruning, parallel, worker

    # A hair under the user's eps, so that the promise holds in her arithmetic too.
    eps = settings.eps * (1 - 1e-6) if settings.eps >= LEAST_EPS else 0.0
    turn = watch.limit / min(2 * count, 16) if count > 1 else np.inf
    queue = [(-np.inf, variant) for variant in range(count)]
    pools: dict[int, parallel.Pool] = {}

    def report(team: parallel.Crew) -> None:
        if watch.due:
            remark = f"best so far {findings.best:,.0f}" if findings.best >= 1 else ""
            watch.show(1 - (len(queue) + team.volume) / count, remark)

    team = None
    # Even with no time at all, one variant is climbed, for the sake of some answer.
    while queue and not (watch.expired if team else pools and watch.overdue):
        variant = heapq.heappop(queue)[1]
        problem, fresh = variants.builders[variant](), variant not in pools
        pool = pools.setdefault(variant, parallel.Pool())
        if _hopeless(problem, findings):
            continue
        problem = merged(problem)
        if grid_pruning.applies(problem):
            grid_pruning.warm_up()
        if fresh:
            pool.put(worker.root_box(problem)[None])
        team = parallel.Crew(variant, problem, pool, findings, eps, watch)
        team.run(
            settings.jobs, min(watch.limit, watch.elapsed + turn), fresh, partial(report, team)
        )
        report(team)
        if pool:
            heapq.heappush(queue, (-pool.bound, variant))

    proved = findings.best / (1 - eps) if findings.best > 0 else findings.best
    finished = not queue or -queue[0][0] < findings.cutoff
    if not finished:
        proved = max(proved, min(-queue[0][0], variants.ceiling()))
    if eps or not finished:
        _reprice(variants, findings)
    return findings.solution(proved, finished)


def _reprice(variants: Variants, findings: Findings) -> None:
    """An answer that is not exact should at least be the top of its own price curve."""
    priced = set()
    while candidates := findings.candidates():
        variant, point = candidates[0]
        problem = variants.builders[variant]()
        if (levels := (variant, *point[1:])) in priced or problem.margin_cap < np.inf:
            return
        priced.add(levels)
        findings.try_point(variant, problem, repriced(problem, point))


def _hopeless(problem: Problem, findings: Findings) -> bool:
    """A test that spares setting up a search for most of a market's many small variants."""
    if problem.size > 10_000:
        return False
    margins = np.maximum(problem.margins(problem.points), 0.0)
    if problem.has_portfolio:
        margins = np.maximum(margins - problem.table[problem.sides + LOSSES], 0.0)
    return not problem.size or (margins * problem.weights).sum() * (1 + 1e-9) < findings.cutoff
