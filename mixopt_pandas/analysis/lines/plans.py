"""What a line of new products earns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.choice.protocol import ChoiceModel, Outcome
from mixopt_pandas.model import Design, Model, likely
from mixopt_pandas.solvers.problem import TIE


class Plan(NamedTuple):
    """New products, cheapest first, and what they add to profit before fixed costs."""

    designs: tuple[Design, ...]
    gain: float

    @property
    def key(self) -> tuple[tuple[float, ...], ...]:
        return tuple(map(_key, self.designs))


NO_PLAN = Plan((), 0.0)


def assignment_of(model: Model, sold: Sequence[Outcome]) -> pd.Series[Any]:
    """For each row of the table, which of these products she buys; missing if none.

    One who may buy any of several is given the likeliest, if she is `likely` to buy at all.
    """
    bought, (best, total) = np.full(model.size, -1, dtype=np.int64), np.zeros((2, model.size))
    for at, outcome in enumerate(sold):
        bought[outcome.buys > best] = at
        np.maximum(best, outcome.buys, out=best)
        total += outcome.buys
    bought = model.on_table(np.where(likely(total), bought, -1), -1)
    return pd.Series(pd.arrays.IntegerArray(bought, bought < 0), index=model.index, name="product")


def probabilities_of(model: Model, sold: Sequence[Outcome]) -> pd.DataFrame:
    """How likely each row of the table is to buy each product."""
    columns = {at: model.on_table(outcome.buys, 0.0) for at, outcome in enumerate(sold)}
    return pd.DataFrame(columns, index=model.index, columns=pd.RangeIndex(len(sold)))


def plan_of(choice: ChoiceModel, designs: Sequence[Design]) -> Plan:
    """A plan of these products, less any that nobody would buy."""
    sold = [o for o in choice.outcomes(sorted(designs, key=_key)) if o.demand > 0]
    gains = [outcome.gain for outcome in sold]
    # Gains and losses that cancel leave only rounding.
    gain = sum(gains) if abs(sum(gains)) > TIE * sum(map(abs, gains)) else 0.0
    return Plan(tuple(outcome.design for outcome in sold), gain)


def better(plan: Plan, other: Plan) -> Plan:
    """The one that gains more, or the first if they tie."""
    return other if other.gain > plan.gain + TIE * abs(plan.gain) else plan


def _key(design: Design) -> tuple[float, ...]:
    return (design.price, *design.keys.tolist())
