"""What hard limits offer the search for a product line: an exact route, and a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.choice.protocol import LineBound
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.lines.dynamic_programme import best_runs

#: Subgradient steps. Each is a search, so a large market gets few.
_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 30, 3, 50_000
#: The slices of work for a step's search; and for one more, if the last of those was cut short.
_TO_STEP, _TO_BOUND = 12, 600
#: A customer's first multiplier is these parts of the margin that the line found earns from her,
#: and of the most that she could yield. Any start gives a true bound; a good one saves steps.
_OF_EARNED, _OF_MOST = 0.15, 0.25
#: The first step moves a multiplier by about a twelfth of its range, and later steps by less.
_FIRST_STEP = 12
#: The bound need not be exact, and this tolerance makes each of its searches far quicker.
_BOUND_EPS = 0.005


def by_dynamic_programme(choice: LimitsRule) -> Iterator[list[Design]] | None:
    """It needs no portfolio, and one ordered quality on which those who ask more pay more."""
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
    choice: LimitsRule, line: Sequence[Design], k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    """Bounds that relax "she buys only one", with a multiplier ``u >= 0`` for each customer.

    The margin ``m`` that she yields is at most ``u + max(m - u, 0)``. So a line of k products earns
    at most the sum of the multipliers, plus k times the most that one product earns above them,
    which the search finds. Multipliers of 0 give k times the best product, and each customer's own
    margin gives the sum of those. Subgradient steps look for better ones between the two.
    """
    model, earned = choice.model, choice.earned
    least = np.maximum(earned, 0.0)
    most = np.maximum(choice.own_margins, least)
    yield LineBound(float(model.weights @ (most - earned)), 0.0)
    if deadline.expired:
        return
    multipliers = np.clip(_OF_EARNED * choice.adding(line).earned + _OF_MOST * most, least, most)
    direction = np.zeros(model.size)
    rounds, finished = _ROUNDS if model.size <= _LARGE else _ROUNDS_IF_LARGE, True
    for done in range(rounds + 1):
        if deadline.expired or (done == rounds and finished):
            return
        form, part = CanonicalForm(choice, multipliers=multipliers), options.within(deadline, 2)
        settings = part.settings(part.deadline())._replace(
            eps=max(options.eps, _BOUND_EPS), slices=_TO_STEP if done < rounds else _TO_BOUND
        )
        solution = search(form.subproblems(), settings, Incumbent())
        yield LineBound(float(model.weights @ (multipliers - earned)), solution.upper_bound)
        finished = solution.finished
        if not solution.candidates:
            return
        price, keys = form.design(solution.candidates[0])
        counted = model.satisfied(keys) & (choice.top_price >= price)
        counted &= price - model.unit_cost(keys) > multipliers
        # The subgradient, averaged with its past so that the multipliers do not zigzag.
        direction += (k * counted - 1.0 - direction) / 2
        multipliers = np.clip(multipliers + most * direction / (_FIRST_STEP + done), least, most)
