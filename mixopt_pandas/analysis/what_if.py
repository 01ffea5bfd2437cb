"""What one design earns at other prices, and with one quality moved to another level."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.products import design_or_best, figures
from mixopt_pandas.choice.protocol import ChoiceModel, Curve
from mixopt_pandas.model import FORBIDDEN, Design, Floats, Model, Quality
from mixopt_pandas.solvers.incumbent import tied
from mixopt_pandas.solvers.problem import NOISE, TIE

#: A per-unit quality with more stated values is tried at this many of them, evenly by rank.
MAX_VALUES = 50


def price_curve(choice: ChoiceModel, product: Any) -> pd.DataFrame:
    """A row for each allowed price point; without any, for each price at which demand changes."""
    model, prices, demand, gain = choice.model, *np.empty((3, 0))
    if (design := design_or_best(choice, product)) is not None:
        curve = choice.pricing(design.price)(design.keys)
        listed = curve.is_step
        if model.part_worths is None:
            listed = listed | (curve.prices == design.price) | (model.price_points is not None)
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


def sensitivity(choice: ChoiceModel, product: Any) -> pd.DataFrame:
    """A row for each quality and level, the others held and the price chosen afresh."""
    model, design, curve_of = choice.model, design_or_best(choice, product), choice.pricing()

    def repriced(keys: Floats) -> dict[str, float]:
        price = _best_price(curve_of(keys), model.unit_cost(keys))
        if price is None:
            return {"price": np.nan} | figures(model, None) | {"unit_cost": model.unit_cost(keys)}
        return {"price": price} | figures(model, choice.outcome(Design(price, keys)))

    labels, levels, rows = [], [], []
    if design is not None:
        present = repriced(design.keys)["profit"]
        for at, quality in enumerate(model.qualities):
            for key in allowed_moves(model, design, at, levels_to_try(quality, design.keys[at])):
                keys = design.keys.copy()
                keys[at] = key
                row = repriced(keys)
                labels.append(quality.label)
                levels.append(quality.shown(key))
                rows.append(
                    row | {"change": row["profit"] - present, "current": key == design.keys[at]}
                )
    frame = pd.DataFrame(rows, columns=["price", *figures(model, None), "change", "current"])
    frame = frame.astype(float).astype({"current": bool})
    frame.insert(0, "quality", pd.Series(labels, dtype=object))
    frame.insert(1, "level", pd.Series(levels, dtype=object))
    return frame


def _best_price(curve: Curve, unit_cost: float) -> float | None:
    """The price that earns most, of those with a buyer, and a positive margin or a gain."""
    prices, demand, gain, is_step = curve
    pays = (prices - unit_cost > 2 * NOISE * np.abs(prices)) | (
        gain > TIE * np.abs(prices) * demand
    )
    usable = np.flatnonzero(is_step & (demand > 0) & pays)
    if not len(usable):
        return None
    return float(prices[usable[tied(gain[usable], demand[usable], -prices[usable])[0]]])


def allowed_moves(model: Model, design: Design, at: int, keys: Floats) -> Floats:
    """Those of one quality's keys that no combination forbids beside the design's other levels."""
    if not model.combinations:
        return keys
    moved = np.tile(design.keys, (len(keys), 1))
    moved[:, at] = keys
    return keys[[model.unit_cost(levels) < FORBIDDEN for levels in moved]]


def levels_to_try(quality: Quality, current: float) -> Floats:
    keys = quality.buildable()
    if quality.per_unit and len(keys) > MAX_VALUES:
        keys = keys[np.linspace(0, len(keys) - 1, MAX_VALUES).round().astype(int)]
    return np.union1d(keys, [current])
