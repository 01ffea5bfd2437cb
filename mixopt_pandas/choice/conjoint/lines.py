"""What part-worths offer the search for a product line: a list of candidates, and a bound."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.conjoint.canonical import CanonicalForm, search
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.lagrangian import Relaxation, Relaxed, Steps
from mixopt_pandas.choice.protocol import Candidates, LineBound
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline, clock_stopped
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.problem import NOISE, Settings

#: The cells of ``most_cells`` that one utility counts for, since the search keeps several copies.
_CELLS_A_UTILITY = 8
#: Subgradient steps, and the slices of work for each one's search.
_ROUNDS, _SLICES = 20, 6
#: The first step moves a multiplier by about an eighth of its range, and later steps by less.
_FIRST_STEP = 8
#: The bound need not be exact, and this tolerance makes each of its searches far quicker.
_BOUND_EPS = 0.01


def candidates(choice: ConjointDemand, most_cells: int, deadline: Deadline) -> Candidates | None:
    """Every product whose margin is above ``least``: 0, or our lowest margin today if that is less.

    A line needs no other product: without it, its buyers move to options that yield no less.
    Returns None if no product is left, if time has run out, or if the list exceeds ``most_cells``.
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
    choice: ConjointDemand, line: Sequence[Design], k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    """See `mixopt_pandas.choice.lagrangian`.

    Here a product earns ``max(margin - u, 0)`` above a respondent's multiplier ``u``, times her
    chance of taking it if it were the only new product. In a line, that chance is no higher.
    """
    form = CanonicalForm(choice)
    problem, shelf, earned = form.problem, form.problem.shelf, form.problem.shelf.earned
    most = np.maximum(choice.own_margins[form.rows], earned)

    def relaxed(multipliers: Floats, settings: Settings) -> Relaxed:
        above = replace(problem, shelf=shelf._replace(earned=multipliers), gains_only=True)
        found = search(above, settings, MIN_PROFIT)
        if found.levels is None:
            return Relaxed(0.0 if found.finished else found.bound, None)
        product = found.levels[None]
        buys = shelf.chances(problem.utilities(product)[0])
        return Relaxed(found.bound, buys * (problem.margins(product) > multipliers))

    relaxation = Relaxation(problem.weights, earned, earned, most, relaxed)
    yield relaxation.bound(most)
    steps = Steps(_ROUNDS, _SLICES, _BOUND_EPS, most - earned, _FIRST_STEP)
    yield from relaxation.improving_bounds(earned, steps, k, options, deadline)
