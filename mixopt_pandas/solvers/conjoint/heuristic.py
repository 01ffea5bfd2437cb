"""A good product for the search to beat, by changing one level at a time."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats, Positions, blocks
from mixopt_pandas.solvers.conjoint.problem import Problem
from mixopt_pandas.solvers.deadline import Deadline

_STARTS = 3
#: A move must improve the score by this fraction, or rounding errors could keep the climb going.
_BETTER = 1e-9


def good_products(problem: Problem, found: Positions | None, deadline: Deadline) -> list[Positions]:
    """Local optima, climbing from ``found`` and from the best-liked levels at a few prices."""
    liked = [int((worths @ problem.weights).argmax()) for worths in problem.worths[1:]]
    prices = np.unique(np.linspace(0, len(problem.costs[0]) - 1, _STARTS).astype(int))
    starts = [np.array([price, *liked]) for price in prices[::-1]]
    starts += [] if found is None else [found]
    return [_climb(problem, start, deadline) for start in starts]


def _climb(problem: Problem, product: Positions, deadline: Deadline) -> Positions:
    utility, idle, at = problem.utilities(product[None])[0], 0, 0
    while idle < len(product) and not deadline.overdue:
        at = (at + 1) % len(product)
        worths = problem.worths[at]
        moved = np.tile(product, (len(worths), 1))
        moved[:, at] = np.arange(len(worths))
        others, margins = utility - worths[product[at]], problem.margins(moved)
        lacking, score = np.empty((2, len(worths)))
        for some in blocks(*worths.shape):
            lacking[some], score[some] = _merits(problem, worths[some] + others, margins[some])
        best, now = int(np.lexsort((-score, lacking))[0]), product[at]
        is_nearer = lacking[best] < lacking[now] * (1 - _BETTER)
        if is_nearer or score[best] - score[now] > _BETTER * abs(score[now]):
            product, utility, idle = moved[best], worths[best] + others, 0
        idle += 1
    return product


def _merits(problem: Problem, utilities: Floats, margins: Floats) -> tuple[Floats, Floats]:
    """For each product, what it lacks to be allowed, and its score.

    It lacks some demand for ``min_demand``, and its score is its gain. Under ``widest`` it lacks
    its loss on a sale, and its score is its demand. A forbidden product lacks infinity.
    """
    is_built = margins > -np.inf
    margins = np.where(is_built, margins, 0.0)
    buys = problem.shelf.chances(utilities) * problem.weights
    demand, more = buys.sum(axis=1), margins[:, None] - problem.shelf.earned
    gain = (buys * (np.maximum(more, 0.0) if problem.gains_only else more)).sum(axis=1)
    lacking = np.maximum(-margins if problem.widest else problem.min_demand - demand, 0.0)
    return np.where(is_built, lacking, np.inf), demand if problem.widest else gain
