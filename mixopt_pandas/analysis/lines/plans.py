"""What a line of new products earns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.rule import Outcome, Situation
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


def outcomes(situation: Situation, designs: Sequence[Design]) -> list[Outcome]:
    """Each product's outcome beside the others."""
    holding, model, found = situation.adding(designs).holding, situation.model, []
    for at, design in enumerate(designs, len(situation.ours)):
        assert holding is not None
        buys = holding.product == at
        cost, demand = model.unit_cost(design.keys), model.weight_of(buys)
        found.append(Outcome(design, cost, buys, demand, situation.earned_from(buys)))
    return found


def assignment_of(situation: Situation, designs: Sequence[Design]) -> pd.Series[Any]:
    """For each row of the table, which of these products she buys; missing if none."""
    model, holding = situation.model, situation.adding(designs).holding
    bought = np.full(len(model.prices), -1) if holding is None else holding.product
    bought = model.on_table(bought - len(situation.ours), -1)
    return pd.Series(pd.arrays.IntegerArray(bought, bought < 0), index=model.index, name="product")


def plan_of(situation: Situation, designs: Sequence[Design]) -> Plan:
    """A plan of these products, less any that nobody would buy."""
    sold = [o for o in outcomes(situation, sorted(designs, key=_key)) if o.demand > 0]
    gains = [outcome.gain for outcome in sold]
    # Gains and losses that cancel leave only rounding.
    gain = sum(gains) if abs(sum(gains)) > TIE * sum(map(abs, gains)) else 0.0
    return Plan(tuple(outcome.design for outcome in sold), gain)


def _key(design: Design) -> tuple[float, ...]:
    return (design.price, *design.keys.tolist())
