"""What part-worths offer the search for a product line: a list of candidates, and a bound."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixopt_pandas.choice.conjoint.canonical import CanonicalForm, search
from mixopt_pandas.choice.conjoint.rule import ConjointRule
from mixopt_pandas.choice.protocol import Candidates, LineBound
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline, clock_stopped
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.problem import NOISE

#: A candidate's utility for one respondent is held in several copies, and counts as so many cells.
_CELLS_A_UTILITY = 8
#: Subgradient steps; the slices of work for each one's search; and for one more after them.
_ROUNDS, _TO_STEP, _TO_BOUND = 20, 6, 600
#: The first step moves a multiplier by about an eighth of its range, and later steps by less.
_FIRST_STEP = 8
#: The bound need not be exact, and this tolerance makes each of its searches far quicker.
_BOUND_EPS = 0.01


def candidates(choice: ConjointRule, most_cells: int, deadline: Deadline) -> Candidates | None:
    """Every product whose margin is above 0, or above that of a product of ours that loses money.

    Withdraw all the others from a line, and their buyers move to options that yield no less.
    None if there is none, if time has run out, or if they would take over ``most_cells``.
    """
    form = CanonicalForm(choice)
    problem, counts = form.problem, [len(costs) for costs in form.problem.costs]
    cells = math.prod(counts) * max(len(form.rows), 4 * len(counts)) * _CELLS_A_UTILITY
    if cells > most_cells or deadline.expired:
        return None
    products = np.indices(counts).reshape(len(counts), -1).T
    margins = problem.margins(products)
    least = choice.margins(choice.ours).min(initial=0.0)
    kept = np.flatnonzero(margins > least + 2 * NOISE * np.abs(choice.prices[products[:, 0]]))
    kept = kept[np.argsort(margins[kept], kind="stable")]
    products = products[kept]
    if not len(kept):
        return None
    with clock_stopped():
        from mixopt_pandas.solvers.conjoint.lines import LineSearch
    lines = LineSearch(problem.utilities(products), margins[kept], problem.weights, problem.shelf)
    return Candidates(lines.select, lines.longest, lambda at: form.design(products[at]))


def lagrangian_bounds(
    choice: ConjointRule, line: Sequence[Design], k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    """Bounds that relax "she buys only one", with a multiplier ``u`` for each respondent.

    If ``u`` is at least what she yields today, then with a line she yields at most ``u`` plus, for
    each product, ``max(margin - u, 0)`` times her chance of taking it if it were the only new one.
    The search finds the product for which that sum is greatest, and subgradient steps move ``u``.
    """
    form = CanonicalForm(choice)
    problem, rows, earned = form.problem, form.rows, form.problem.shelf.earned
    most = np.maximum(choice.own_margins[rows], earned)
    yield LineBound(float(problem.weights @ (most - earned)), 0.0)
    multipliers, direction = earned, np.zeros(len(rows))
    for done in range(_ROUNDS + 1):
        if deadline.expired:
            return
        settings = options.settings(options.within(deadline, 2).deadline())._replace(
            eps=max(options.eps, _BOUND_EPS), slices=_TO_STEP if done < _ROUNDS else _TO_BOUND
        )
        relaxed = replace(
            problem, shelf=problem.shelf._replace(earned=multipliers), gains_only=True
        )
        found = search(relaxed, settings, MIN_PROFIT)
        each = 0.0 if found.finished and found.levels is None else found.bound
        yield LineBound(float(problem.weights @ (multipliers - earned)), each)
        if found.levels is None:
            return
        product = found.levels[None]
        counted = problem.shelf.chances(problem.utilities(product)[0]) * (
            problem.margins(product) > multipliers
        )
        # The subgradient, averaged with its past so that the multipliers do not zigzag.
        direction += (k * counted - 1.0 - direction) / 2
        multipliers = np.clip(
            multipliers + (most - earned) * direction / (_FIRST_STEP + done), earned, most
        )
