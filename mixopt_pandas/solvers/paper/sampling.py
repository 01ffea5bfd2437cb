"""Theorems 3 and 4: a Monte-Carlo (1 - eps)-approximation for any number of qualities.

The products of one margin form a hyperplane, which cuts each customer's orthant in a simplex, and
the best of them is the point in the most simplices. Only a geometric series of margins is tried
(Lemmas 3 and 4), and the deepest point at each is estimated from a sample (Corollary 1).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import option, setting
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.problem import WEIGHTS, Problem, Settings, Solution, Subproblems

MIN_SAMPLING_EPS = 0.001


def sampling(subproblems: Subproblems, settings: Settings, incumbent: Incumbent) -> Solution:
    """The best of each margin level's estimated deepest point, scored on every customer."""
    if settings.eps < MIN_SAMPLING_EPS:
        raise MixoptError(
            (setting("method", "sampling"), " approximates, so ", option("eps")),
            f" must be at least {MIN_SAMPLING_EPS}, not {settings.eps}. Try ",
            (setting("eps", 0.1), ", or ", setting("method", "search"), " for the exact answer."),
            code="method_unsuitable",
        )
    # The levels and the sample each lose a factor, so each gets the square root of the whole.
    loss = 1 - math.sqrt(1 - settings.eps)
    random, deadline = np.random.default_rng(settings.seed), settings.deadline
    for subproblem, build in enumerate(subproblems.builders):
        if subproblem and deadline.overdue:
            break
        problem = build()
        problem = problem.among(np.flatnonzero(problem.allows(problem.points)))
        if not problem.size:
            continue
        own = problem.margins(problem.points)
        incumbent.try_point(subproblem, problem, problem.points[:, own.argmax()])
        levels = margin_levels(own, problem.weights, loss)
        reach = np.array([problem.weights.sum(where=own >= level) for level in levels])
        # The most promising first, so that the rest are quickly seen to be of no use.
        for done, at in enumerate(np.argsort(-levels * reach)):
            if levels[at] * reach[at] <= incumbent.best:
                break
            if deadline.expired:
                return incumbent.solution(subproblems.quick_bound(), finished=False)
            plane = problem.among(np.flatnonzero(own >= levels[at]))
            plane = replace(plane, min_margin=levels[at], margin_cap=levels[at])
            point = _deep_point(plane, incumbent.best / levels[at], loss, random, settings)
            if point is not None:
                incumbent.try_point(subproblem, problem, point)
            deadline.show((subproblem + done / len(levels)) / len(subproblems.builders))
    return incumbent.solution(subproblems.quick_bound(), finished=not deadline.expired)


def margin_levels(own: Floats, weights: Floats, loss: float) -> Floats:
    """Margins falling by ``1 - loss``, until all the customers would earn less than the top one."""
    top = own.argmax()
    count = math.log(weights.sum() / weights[top]) / -math.log(1 - loss)
    levels: Floats = own[top] * (1 - loss) ** np.arange(math.ceil(count) + 1)
    return levels


def sample_of(plane: Problem, depth: float, loss: float, random: np.random.Generator) -> Problem:
    """A sample in which a point of this depth expects ``ln(n) / loss**2`` customers.

    A customer is drawn with a chance in proportion to her weight, and her weight is divided by it.
    """
    rate = math.log(plane.size + 2) / loss**2 / depth
    chance = np.minimum(plane.weights * rate, 1.0)
    drawn = np.flatnonzero(random.random(plane.size) < chance)
    sample = plane.among(drawn)
    sample.table[plane.dims + WEIGHTS] /= chance[drawn]
    return sample


def deepest_point(plane: Problem, at_least: float, settings: Settings) -> Floats | None:
    """The point in the greatest weight of simplices, if that is as much as ``at_least``."""
    # This eps is negligible, but stops the search from listing every point that ties.
    exact = settings._replace(eps=1e-7, deadline=settings.deadline.silent())
    found = search(Subproblems.of(plane), exact, Incumbent(at_least * plane.margin_cap)).candidates
    return found[0].point if found else None


def _deep_point(
    plane: Problem, to_beat: float, loss: float, random: np.random.Generator, settings: Settings
) -> Floats | None:
    """Aronov and Har-Peled's search: halve a guess at the depth until a sample bears it out."""
    guess = float(plane.weights.sum())
    while guess > to_beat and not settings.deadline.expired:
        guess = max(guess / 2, to_beat)
        sample = sample_of(plane, guess, loss, random)
        point = deepest_point(sample, guess * (1 - loss / 2), settings)
        if point is not None:
            return point
    return None
