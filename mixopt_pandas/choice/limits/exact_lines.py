"""The two kinds of market on which the best line can be proved."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.lines.plans import Plan, plan_of
from mixopt_pandas.choice.limits.canonical import possible_buyers
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.model import Design, Floats, Mask, Model, Positions
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.dynamic_programme import best_runs
from mixopt_pandas.solvers.lines.selection import best_selection
from mixopt_pandas.solvers.problem import NOISE

#: What counts as a small market: kinds of customer, and designs that serve different sets.
_MAX_KINDS = 500
_MAX_DESIGNS = 4_000
_MAX_CELLS = 4_000_000


def plans_by_runs(choice: LimitsRule) -> Iterator[Plan] | None:
    """The best plans of 1, 2, ... products, if the dynamic programme applies to this market."""
    model = choice.model
    if choice.purchases is not None or [q.rule for q in model.qualities] not in (
        ["at least"],
        ["at most"],
    ):
        return None
    quality = model.qualities[0]
    levels = quality.buildable()
    level_costs = quality.rate * levels if quality.per_unit else quality.costs
    rows = possible_buyers(choice)
    prices = model.allowed_price(choice.caps[rows])
    rungs = np.searchsorted(levels, quality.needs[rows])
    order = np.lexsort((-rungs, -prices))
    prices, rungs = prices[order], rungs[order]
    if not len(rows) or (np.diff(rungs) > 0).any() or (np.diff(level_costs) < 0).any():
        return None
    starts = np.flatnonzero(np.diff(rungs, prepend=len(levels)))
    costs = model.base_cost + level_costs[rungs]
    return (
        plan_of(choice, [Design(float(prices[i]), levels[[rungs[j]]]) for j, i in runs])
        for runs in best_runs(prices, costs, model.weights[rows[order]], starts)
    )


class Catalogue:
    """Every product that could be in a best line, when there are few enough to list.

    Some best line charges only prices that are some customer's most, and of the designs that serve
    one set of customers it needs only the cheapest. It needs no margin at or below that of our
    worst product on sale: withdraw all such, and their buyers yield no less.
    """

    def __init__(
        self, choice: LimitsRule, designs: list[Design], takes: Mask, gains: Floats
    ) -> None:
        self._choice, self._designs, self._takes, self._gains = choice, designs, takes, gains

    @classmethod
    def of(cls, choice: LimitsRule, deadline: Deadline) -> Catalogue | None:
        if deadline.expired:
            return None
        if not len(rows := possible_buyers(choice)):
            return cls(choice, [], np.empty((0, 0), dtype=bool), np.empty((0, 0)))
        kinds = _kinds(choice, rows)
        if kinds is None or (listed := _cheapest_designs(kinds.model, deadline)) is None:
            return None
        model, (keys, serves) = kinds.model, listed
        prices = np.unique(model.allowed_price(kinds.top_price))
        if serves.size * len(prices) > 10 * _MAX_CELLS:
            return None
        costs = np.array([model.unit_cost(row) for row in keys])
        designs: list[Design] = []
        takes, gains, loss = (
            [serves[:0]],
            [np.empty((0, model.size))],
            choice.deepest_loss,
        )
        for price in prices[prices > -np.inf].tolist():
            if deadline.expired:
                return None
            viable = np.argsort(costs, kind="stable")
            viable = viable[price - costs[viable] > 2 * NOISE * abs(price) - loss]
            margins, buys = price - costs[viable, None], serves[viable] & (kinds.caps >= price)
            if kinds.purchases is not None:
                _, paid, earned = kinds.purchases
                buys &= (price < paid) | ((price == paid) & (margins > kinds.purchases.switch))
                margins = margins - earned
            first = np.sort(np.unique(np.packbits(buys, axis=1), axis=0, return_index=True)[1])
            designs += [Design(price, keys[at]) for at in viable[first]]
            takes.append(buys[first])
            gains.append((buys * margins * model.weights)[first])
        if len(designs) * model.size > _MAX_CELLS:
            return None
        return cls(choice, designs, np.concatenate(takes), np.concatenate(gains))

    def improve(self, plan: Plan, count: int, deadline: Deadline) -> tuple[Plan, bool]:
        """The best plan of at most ``count`` products, and whether that was proved in time."""
        chosen, proved = best_selection(self._takes, self._gains, count, plan.gain, deadline)
        if chosen:
            plan = plan_of(self._choice, [self._designs[at] for at in chosen])
        return plan, proved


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
        if serves.size * len(levels) > 10 * _MAX_CELLS or deadline.expired:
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
