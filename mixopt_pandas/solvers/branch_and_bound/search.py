"""The exact search, for any number of qualities: branch and bound over boxes of products.

This module takes the subproblems in turn. `worker` shares one subproblem's boxes among threads,
and `kernels.explore` is the compiled loop that visits the boxes.
"""

from __future__ import annotations

import heapq
from functools import cache, partial

import numpy as np

from mixopt_pandas.solvers import parallel
from mixopt_pandas.solvers.branch_and_bound.heuristic import repriced
from mixopt_pandas.solvers.branch_and_bound.presolve import merged
from mixopt_pandas.solvers.deadline import WorkLimit, clock_stopped
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.problem import LOSSES, Problem, Settings, Solution, Subproblems

#: Below this, eps is lost in the allowance for rounding, and the search is exact.
MIN_EPS = 1e-8


def pruning_eps(eps: float) -> float:
    """Slightly under the user's eps, so that rounding cannot put the gap reported above it."""
    return eps * (1 - 1e-6) if eps >= MIN_EPS else 0.0


@cache
def ready(with_menus: bool = False) -> bool:
    """Import numba and load the kernel, off the clock. True if threads can share its work."""
    with clock_stopped():
        from mixopt_pandas.solvers.branch_and_bound import worker

        return worker.warm_up(with_menus)


def search(subproblems: Subproblems, settings: Settings, incumbent: Incumbent) -> Solution:
    """Find the best product of all the subproblems, or one within ``eps`` of it.

    They are searched against one incumbent. Under a time limit each first gets a short turn, and
    then the one with the highest bound goes on, so that the bound reported is useful.
    """
    deadline, count = settings.deadline, len(subproblems.builders)
    if settings.slices:
        deadline, settings = WorkLimit(settings.slices * count, deadline), settings._replace(jobs=1)
    jobs = settings.jobs if ready(subproblems.have_menus) else 1
    from mixopt_pandas.solvers.branch_and_bound import grid_pruning, worker

    eps = pruning_eps(settings.eps)
    turn = deadline.limit / min(2 * count, 16) if count > 1 else np.inf
    queue = [(-np.inf, subproblem) for subproblem in range(count)]
    pools: dict[int, parallel.Pool] = {}

    def report(parallel_search: parallel.ParallelSearch) -> None:
        if deadline.due:
            remark = f"best so far {incumbent.best:,.0f}" if incumbent.best >= 1 else ""
            deadline.show(1 - (len(queue) + parallel_search.volume) / count, remark)

    parallel_search = None
    # Even with no time left, the heuristic runs on one subproblem, so that there is some answer.
    while queue and not (deadline.expired if parallel_search else pools and deadline.overdue):
        subproblem = heapq.heappop(queue)[1]
        problem, fresh = subproblems.builders[subproblem](), subproblem not in pools
        pool = pools.setdefault(subproblem, parallel.Pool())
        if _hopeless(problem, incumbent):
            continue
        problem = merged(problem)
        if grid_pruning.applies(problem):
            grid_pruning.warm_up()
        if fresh:
            pool.put(worker.root_box(problem)[None])
        parallel_search = worker.BoxSearch(
            subproblem, problem, pool, incumbent, eps, deadline, fresh
        )
        parallel_search.run(
            jobs, min(deadline.limit, deadline.elapsed + turn), partial(report, parallel_search)
        )
        report(parallel_search)
        if pool:
            heapq.heappush(queue, (-pool.bound, subproblem))

    proved = incumbent.best / (1 - eps) if incumbent.best > 0 else incumbent.best
    finished = not queue or -queue[0][0] < incumbent.cutoff
    if not finished:
        proved = max(proved, min(-queue[0][0], subproblems.quick_bound()))
    if eps or not finished:
        _reprice(subproblems, incumbent)
    return incumbent.solution(proved, finished)


def _reprice(subproblems: Subproblems, incumbent: Incumbent) -> None:
    """An answer that is not exact should at least be the top of its own price curve."""
    priced = set()
    while candidates := incumbent.candidates():
        subproblem, point = candidates[0]
        problem = subproblems.builders[subproblem]()
        if (levels := (subproblem, *point[1:])) in priced or problem.margin_cap < np.inf:
            return
        priced.add(levels)
        incumbent.try_point(subproblem, problem, repriced(problem, point))


def _hopeless(problem: Problem, incumbent: Incumbent) -> bool:
    """Whether selling to each customer at her own best margin would still not beat the best."""
    if problem.size > 10_000:  # The test pays only where setting up is most of the work.
        return False
    margins = np.maximum(problem.margins(problem.points), 0.0)
    if problem.has_portfolio:
        margins = np.maximum(margins - problem.table[problem.dims + LOSSES], 0.0)
    return not problem.size or (margins * problem.weights).sum() * (1 + 1e-9) < incumbent.cutoff
