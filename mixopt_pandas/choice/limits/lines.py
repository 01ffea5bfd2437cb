"""What hard limits offer the search for a product line: an exact route, and a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.lagrangian import Relaxation, Relaxed, Steps
from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import LineBound
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.lines.dynamic_programme import best_runs
from mixopt_pandas.solvers.problem import Settings

#: Subgradient steps. Each is a search, so a large market gets few.
_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 30, 3, 50_000
#: The slices of work for a step's search.
_SLICES = 12
#: A customer's first multiplier is `_OF_EARNED` of what the best line found earns from her, plus
#: `_OF_MOST` of the most she could yield. Any start gives a true bound; a good one saves steps.
_OF_EARNED, _OF_MOST = 0.15, 0.25
#: The first step moves a multiplier by about a twelfth of its range, and later steps by less.
_FIRST_STEP = 12
#: The bound need not be exact, and this tolerance makes each of its searches far quicker.
_BOUND_EPS = 0.005


def by_dynamic_programme(choice: LimitsDemand) -> Iterator[list[Design]] | None:
    """See `ChoiceModel.exact_lines`.

    The market must have one ordered quality, on which those who ask more also pay more, and no
    portfolio or combinations.
    """
    model = choice.model
    if choice.purchases is not None or model.combinations:
        return None
    if [q.rule != "one of" for q in model.qualities] != [True]:
        return None
    quality = model.qualities[0]
    levels = quality.buildable()
    level_costs = quality.costs_at(levels)
    rows = choice.possible_buyers()
    prices = model.allowed_price(choice.caps[rows])
    ranks = np.searchsorted(levels, quality.needs[rows])
    order = np.lexsort((-ranks, -prices))
    prices, ranks = prices[order], ranks[order]
    if not len(rows) or (np.diff(ranks) > 0).any() or (np.diff(level_costs) < 0).any():
        return None
    starts = np.flatnonzero(np.diff(ranks, prepend=len(levels)))
    costs = model.base_cost + level_costs[ranks]
    return (
        [Design(float(prices[last]), levels[[ranks[first]]]) for first, last in runs]
        for runs in best_runs(prices, costs, model.weights[rows[order]], starts)
    )


def lagrangian_bounds(
    choice: LimitsDemand, line: Sequence[Design], k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    """See `mixopt_pandas.choice.lagrangian`."""
    model, least = choice.model, np.maximum(choice.earned, 0.0)
    most = np.maximum(choice.own_margins, least)

    def relaxed(multipliers: Floats, settings: Settings) -> Relaxed:
        form = CanonicalForm(choice, multipliers=multipliers)
        solution = search(form.subproblems(), settings, Incumbent())
        if not solution.candidates:
            return Relaxed(solution.upper_bound, None)
        price, keys = form.design(solution.candidates[0])
        counted = model.satisfied(keys) & (choice.top_price >= price)
        counted &= price - model.unit_cost(keys) > multipliers
        return Relaxed(solution.upper_bound, counted, is_final=solution.finished)

    relaxation = Relaxation(model.weights, choice.earned, least, most, relaxed)
    yield relaxation.bound(most)
    if not deadline.expired:
        start = np.clip(_OF_EARNED * choice.adding(line).earned + _OF_MOST * most, least, most)
        rounds = _ROUNDS if model.size <= _LARGE else _ROUNDS_IF_LARGE
        steps = Steps(rounds, _SLICES, _BOUND_EPS, most, _FIRST_STEP)
        yield from relaxation.improving_bounds(start, steps, k, options, deadline)
