"""What hard limits offer the search for a product line: two exact routes, and a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.choice.protocol import Candidates, LineBound
from mixopt_pandas.model import Design, Floats, Mask, Model, Positions
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent
from mixopt_pandas.solvers.lines.dynamic_programme import best_runs
from mixopt_pandas.solvers.problem import NOISE

#: What counts as a small market: kinds of customer, designs that serve different sets of them, and
#: candidates times kinds.
_MAX_KINDS, _MAX_DESIGNS, _MAX_PAIRS = 500, 4_000, 4_000_000
#: Subgradient steps. Each is a search, so a large market gets few.
_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 30, 3, 50_000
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
    if choice.purchases is not None or [q.rule != "one of" for q in model.qualities] != [True]:
        return None
    quality = model.qualities[0]
    levels = quality.buildable()
    level_costs = quality.rate * levels if quality.per_unit else quality.costs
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


def candidates(choice: LimitsRule, deadline: Deadline) -> Candidates | None:
    """List the products of a small market.

    Some best line charges only prices that are some customer's most, and of the designs that serve
    one set of customers it needs only the cheapest. It needs no margin at or below that of our
    worst product on sale: withdraw all such, and their buyers yield no less.
    """
    if deadline.expired:
        return None
    if not len(rows := choice.possible_buyers()):
        return Candidates([], np.empty((0, 0), dtype=bool), np.empty((0, 0)))
    kinds = _kinds(choice, rows)
    if kinds is None or (listed := _cheapest_designs(kinds.model, deadline)) is None:
        return None
    model, (keys, serves) = kinds.model, listed
    prices = np.unique(model.allowed_price(kinds.top_price))
    if serves.size * len(prices) > 10 * _MAX_PAIRS:
        return None
    costs = np.array([model.unit_cost(row) for row in keys])
    by_cost, loss = np.argsort(costs, kind="stable"), choice.deepest_loss
    designs: list[Design] = []
    takes, gains = [], []
    for price in prices.tolist():
        if deadline.expired:
            return None
        viable = by_cost[price - costs[by_cost] > 2 * NOISE * abs(price) - loss]
        margins = price - costs[viable, None]
        buys = serves[viable] & kinds.accepts(price, margins)
        first = np.sort(np.unique(np.packbits(buys, axis=1), axis=0, return_index=True)[1])
        designs += [Design(price, keys[at]) for at in viable[first]]
        takes.append(buys[first])
        gains.append((buys * (margins - kinds.earned) * model.weights)[first])
    if len(designs) * model.size > _MAX_PAIRS:
        return None
    return Candidates(designs, np.concatenate(takes), np.concatenate(gains))


def _kinds(choice: LimitsRule, rows: Positions) -> LimitsRule | None:
    """These customers, with those who behave alike made one; None if there are still many."""
    model = choice.model
    columns = [model.allowed_price(choice.top_price), *(q.needs for q in model.qualities)]
    if choice.purchases is not None:
        columns.append(choice.purchases.product.astype(float))
    kind = np.zeros(len(rows), dtype=np.intp)
    for values in columns:
        codes, distinct = pd.factorize(values[rows])
        kind, kinds = pd.factorize(kind * len(distinct) + codes)
        if len(kinds) > _MAX_KINDS:
            return None
    first = rows[np.unique(kind, return_index=True)[1]]
    return choice.subset(first).reweighted(np.bincount(kind, model.weights[rows]).astype(float))


def _cheapest_designs(model: Model, deadline: Deadline) -> tuple[Floats, Mask] | None:
    """For each set of customers that some design serves, the cheapest such design."""
    keys, costs = np.empty((1, 0)), np.zeros(1)
    serves = np.ones((1, model.size), dtype=bool)
    for quality in model.qualities:
        levels = quality.buildable()
        if serves.size * len(levels) > 10 * _MAX_PAIRS or deadline.expired:
            return None
        met = np.array([quality.met_by(level) for level in levels])
        serves = (serves[:, None] & met).reshape(-1, met.shape[1])
        costs = (costs[:, None] + [quality.cost(level) for level in levels]).ravel()
        order = np.argsort(costs, kind="stable")
        first = np.unique(np.packbits(serves[order], axis=1), axis=0, return_index=True)[1]
        kept = np.sort(order[first])
        if len(kept) > _MAX_DESIGNS:
            return None
        keys = np.column_stack([keys[kept // len(levels)], levels[kept % len(levels)]])
        serves, costs = serves[kept], costs[kept]
    return keys, serves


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
    for done in range(_ROUNDS if model.size <= _LARGE else _ROUNDS_IF_LARGE):
        if deadline.expired:
            return
        form, part = CanonicalForm(choice, multipliers=multipliers), options.within(deadline, 2)
        settings = part.settings(part.deadline())._replace(eps=max(options.eps, _BOUND_EPS))
        solution = search(form.subproblems(), settings, Incumbent())
        yield LineBound(float(model.weights @ (multipliers - earned)), solution.upper_bound)
        if not solution.candidates:
            return
        price, keys = form.design(solution.candidates[0])
        counted = model.satisfied(keys) & (choice.top_price >= price)
        counted &= price - model.unit_cost(keys) > multipliers
        # The subgradient, averaged with its past so that the multipliers do not zigzag.
        direction += (k * counted - 1.0 - direction) / 2
        multipliers = np.clip(multipliers + most * direction / (_FIRST_STEP + done), least, most)
