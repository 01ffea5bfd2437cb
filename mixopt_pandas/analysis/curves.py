"""What one design earns at each price."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.rule import LimitsRule, Purchases
from mixopt_pandas.model import Design, Floats, Mask
from mixopt_pandas.solvers.incumbent import tied
from mixopt_pandas.solvers.problem import NOISE, TIE


class Curve(NamedTuple):
    prices: Floats
    demand: Floats
    gain: Floats
    matters: Mask  # whether it is the last price at which someone buys


class Pricing:
    """Prices many designs on one market, sorting its customers only once."""

    def __init__(self, choice: LimitsRule, also: float = np.nan) -> None:
        self._choice, model = choice, choice.model
        prices = model.allowed_price(
            choice.top_price if model.price_points is None else model.price_points
        )
        prices = np.append(prices, also)
        self._prices = np.unique(prices[np.isfinite(prices)])
        # How many of the prices each customer can pay.
        self._payable = np.searchsorted(self._prices, choice.top_price, side="right")

    def curve(self, keys: Floats) -> Curve:
        choice, model, prices = self._choice, self._choice.model, self._prices
        served = np.flatnonzero(model.satisfied(keys))
        payable, weights = self._payable[served], model.weights[served]
        unit_cost = model.unit_cost(keys)

        def totals(amounts: Floats) -> Floats:
            return np.bincount(payable, amounts, len(prices) + 1)[:0:-1].cumsum(dtype=float)[::-1]

        matters, lost = np.bincount(payable, minlength=len(prices) + 1)[1:] > 0, 0.0
        if choice.purchases is not None:
            # At the very price of her present product she moves only for a higher margin.
            held = Purchases._make(values[served] for values in choice.purchases)
            level = np.append(np.nan, prices)[payable] == held.price
            payable = payable - (level & (held.price - unit_cost <= held.switch))
            lost = totals(weights * held.margin)  # type: ignore[assignment]
        demand = totals(weights)
        return Curve(prices, demand, (prices - unit_cost) * demand - lost, matters)

    def best_price(self, keys: Floats) -> float | None:
        """The price that earns most, of those with a buyer, and a positive margin or a gain."""
        prices, demand, gain, matters = self.curve(keys)
        margins = prices - self._choice.model.unit_cost(keys)
        pays = (margins > 2 * NOISE * np.abs(prices)) | (gain > TIE * np.abs(prices) * demand)
        usable = np.flatnonzero(matters & (demand > 0) & pays)
        if not len(usable):
            return None
        return float(prices[usable[tied(gain[usable], demand[usable], -prices[usable])[0]]])


def price_curve(choice: LimitsRule, design: Design | None) -> pd.DataFrame:
    """A row for each allowed price point; without any, for each price at which demand changes."""
    model, prices, demand, gain = choice.model, *np.empty((3, 0))
    if design is not None:
        curve = Pricing(choice, design.price).curve(design.keys)
        listed = curve.matters | (curve.prices == design.price) | (model.price_points is not None)
        prices, demand, gain = curve.prices[listed], curve.demand[listed], curve.gain[listed]
    return pd.DataFrame(
        {
            "price": prices,
            "demand": demand,
            "share": demand / model.total_weight,
            "revenue": prices * demand,
            "profit": gain - model.fixed_cost + 0.0,
        }
    )
