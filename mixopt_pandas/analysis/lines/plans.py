"""What a line of new products earns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.rule import LimitsRule, Outcome
from mixopt_pandas.model import Design
from mixopt_pandas.solvers.problem import TIE


class Plan(NamedTuple):
    """New products, cheapest first, and what they add to profit before fixed costs."""

    designs: tuple[Design, ...]
    gain: float

    @property
    def key(self) -> tuple[tuple[float, ...], ...]:
        return tuple(map(_key, self.designs))


NO_PLAN = Plan((), 0.0)


def outcomes(choice: LimitsRule, designs: Sequence[Design]) -> list[Outcome]:
    """Each product's outcome beside the others."""
    purchases, model, found = choice.adding(designs).purchases, choice.model, []
    for at, design in enumerate(designs, len(choice.ours)):
        assert purchases is not None
        buys = purchases.product == at
        cost, demand = model.unit_cost(design.keys), model.weight_of(buys)
        found.append(Outcome(design, cost, buys, demand, choice.earned_from(buys)))
    return found


def assignment_of(choice: LimitsRule, designs: Sequence[Design]) -> pd.Series[Any]:
    """For each row of the table, which of these products she buys; missing if none."""
    model, purchases = choice.model, choice.adding(designs).purchases
    bought = np.full(model.size, -1) if purchases is None else purchases.product
    bought = model.on_table(bought - len(choice.ours), -1)
    return pd.Series(pd.arrays.IntegerArray(bought, bought < 0), index=model.index, name="product")


def plan_of(choice: LimitsRule, designs: Sequence[Design]) -> Plan:
    """A plan of these products, less any that nobody would buy."""
    sold = [o for o in outcomes(choice, sorted(designs, key=_key)) if o.demand > 0]
    gains = [outcome.gain for outcome in sold]
    # Gains and losses that cancel leave only rounding.
    gain = sum(gains) if abs(sum(gains)) > TIE * sum(map(abs, gains)) else 0.0
    return Plan(tuple(outcome.design for outcome in sold), gain)


def _key(design: Design) -> tuple[float, ...]:
    return (design.price, *design.keys.tolist())
