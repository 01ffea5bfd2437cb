"""What happens to profit when one quality moves to another level."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.curves import Pricing
from mixopt_pandas.analysis.products import figures
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.model import Design, Floats, Quality

#: A per-unit quality with more stated values is tried at this many of them, evenly by rank.
MAX_VALUES = 50


def sensitivity(choice: LimitsRule, design: Design | None) -> pd.DataFrame:
    """A row for each quality and level, the others held and the price chosen afresh."""
    model, pricing = choice.model, Pricing(choice)

    def repriced(keys: Floats) -> dict[str, float]:
        price = pricing.best_price(keys)
        if price is None:
            return {"price": np.nan} | figures(model, None) | {"unit_cost": model.unit_cost(keys)}
        return {"price": price} | figures(model, choice.outcome(Design(price, keys)))

    labels, levels, rows = [], [], []
    if design is not None:
        present = repriced(design.keys)["profit"]
        for at, quality in enumerate(model.qualities):
            for key in levels_to_try(quality, design.keys[at]):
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


def levels_to_try(quality: Quality, current: float) -> Floats:
    keys = quality.buildable()
    if quality.per_unit and len(keys) > MAX_VALUES:
        keys = keys[np.linspace(0, len(keys) - 1, MAX_VALUES).round().astype(int)]
    return np.union1d(keys, [current])
