"""What one design earns at other prices, and with one quality moved to another level."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.products import figures, given_design
from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import ChoiceModel, Curve
from mixopt_pandas.messages import warn
from mixopt_pandas.model import FORBIDDEN, Design, Model, Quality
from mixopt_pandas.notes import Note, option
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import tied
from mixopt_pandas.solvers.problem import NOISE

#: A per-unit quality with more stated values is tried at this many of them, evenly by rank.
MAX_VALUES = 50
_UNPROVED = Note(
    "Time ran out, so this table is of the best product found by then, if any, which is not proved "
    "best; raise ",
    option("time_limit"),
    ".",
    code="time_ran_out",
)


class WhatIf(NamedTuple):
    """A table, and notes on what a time limit left unproved or undone in it."""

    frame: pd.DataFrame
    notes: list[Note]

    def with_warnings(self) -> pd.DataFrame:
        """The table alone. It has no place for notes, so each is raised as a warning."""
        for note in self.notes:
            warn(note)
        return self.frame


def _subject(
    choice: ChoiceModel, product: Any, options: Options
) -> tuple[Design | None, list[Note]]:
    """The design to vary: that of ``product``, or without one the best found."""
    if product is not None:
        return given_design(choice.model, product), []
    answer = choice.best_response(options)
    return answer.design, [_UNPROVED] if answer.status == "stopped" else []


def price_curve(choice: ChoiceModel, product: Any, options: Options) -> WhatIf:
    """A row for each allowed price point; without any, for each price at which demand changes."""
    model, prices, demand, gain = choice.model, *np.empty((3, 0))
    design, notes = _subject(choice, product, options)
    if design is not None:
        curve = choice.pricing(design.price)(design.keys)
        listed = curve.is_listed
        prices, demand, gain = curve.prices[listed], curve.demand[listed], curve.gain[listed]
    frame = pd.DataFrame(
        {
            "price": prices,
            "demand": demand,
            "share": demand / model.total_weight,
            "revenue": prices * demand,
            "profit": gain - model.fixed_cost + 0.0,
        }
    )
    return WhatIf(frame, notes)


def sensitivity(choice: ChoiceModel, product: Any, options: Options) -> WhatIf:
    """A row for each quality and level, the others held and the price chosen afresh.

    The search for the product gets half of a time limit. Levels that time runs out for get no row.
    """
    deadline = Deadline(options.time_limit)
    searching = replace(options.within(deadline, 2), progress=options.progress)
    design, notes = _subject(choice, product, searching)
    model, curve_of = choice.model, choice.pricing()

    def repriced(keys: Floats) -> dict[str, float]:
        price = _best_price(curve_of(keys))
        if price is None:
            return {"price": np.nan} | figures(model, None) | {"unit_cost": model.unit_cost(keys)}
        return {"price": price} | figures(model, choice.outcome(Design(price, keys)))

    labels, levels, rows, untried = [], [], [], 0
    if design is not None:
        present = repriced(design.keys)
        for at, quality in enumerate(model.qualities):
            for key in allowed_moves(model, design, at, levels_to_try(quality, design.keys[at])):
                keys, is_current = design.keys.copy(), key == design.keys[at]
                if deadline.expired and not is_current:
                    untried += 1
                    continue
                keys[at] = key
                row = present if is_current else repriced(keys)
                labels.append(quality.label)
                levels.append(quality.shown(key))
                rows.append(
                    row | {"change": row["profit"] - present["profit"], "current": is_current}
                )
    if untried:
        text = f"Time ran out with {untried:,} of {untried + len(rows):,} levels untried, and the "
        remedy = "sensitivity table leaves those out; raise ", option("time_limit"), "."
        notes.append(Note(text, remedy, code="not_reached"))
    frame = pd.DataFrame(rows, columns=["price", *figures(model, None), "change", "current"])
    frame = frame.astype(float).astype({"current": bool})
    frame.insert(0, "quality", pd.Series(labels, dtype=object))
    frame.insert(1, "level", pd.Series(levels, dtype=object))
    return WhatIf(frame, notes)


def _best_price(curve: Curve) -> float | None:
    """The price that adds most to profit, before any fixed cost. None if no price adds to it."""
    prices, demand, gain, is_step, _ = curve
    usable = np.flatnonzero(is_step & (gain > 2 * NOISE * np.abs(prices) * demand))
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
