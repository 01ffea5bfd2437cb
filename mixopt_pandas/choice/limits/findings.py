"""What `check` says of hard limits: how each column was understood, and what is odd in them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Findings
from mixopt_pandas.formatting import counted
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.messages import named_rows, quote
from mixopt_pandas.model import BLANK, FORBIDDEN
from mixopt_pandas.notes import Note

#: Dominated rows are counted exactly up to this many customers, and from a sample beyond.
EXACT_CUSTOMERS = 5_000
_SAMPLED_PAIRS = 25_000_000
_MIN_SAMPLED = 100
_OUTLYING = 20


def findings(choice: LimitsDemand) -> Findings:
    model = choice.model
    beyond = {quality.label: _beyond_reach(quality) for quality in model.qualities}
    unservable = np.zeros(model.size, dtype=bool)
    for mask in beyond.values():
        unservable |= mask
    return Findings(_roles(model, beyond), unservable, _oddities(model), _dominated(model))


def _beyond_reach(quality: Requirement) -> Mask:
    if quality.rule == "one of":
        return ~np.isin(quality.needs, [BLANK, *quality.buildable()])
    return quality.needs > (quality.highest if quality.per_unit else quality.buildable()[-1])


def _dominated(model: LimitsModel) -> Mask:
    """For each customer, or each of a sample, whether a cheaper product suits her.

    That product is another customer's requirements at that customer's price.
    """
    count = model.size
    chosen = np.arange(count)
    if count > EXACT_CUSTOMERS:
        size = max(_SAMPLED_PAIRS // count, _MIN_SAMPLED)
        chosen = np.random.default_rng(0).choice(count, size, replace=False)
    found, has_price = np.zeros(len(chosen), dtype=bool), np.isfinite(model.wtp)
    for at, customer in enumerate(chosen):
        suits = (model.wtp < model.wtp[customer]) & has_price
        for quality in model.qualities:
            if (need := quality.needs[customer]) != BLANK:
                suits &= (
                    quality.needs == need if quality.rule == "one of" else quality.needs >= need
                )
        found[at] = suits.any()
    return found


def _roles(model: LimitsModel, beyond: dict[Hashable, Mask]) -> dict[Hashable, dict[str, Any]]:
    rows: dict[Hashable, dict[str, Any]] = {label: {"role": "price"} for label in model.ladder}
    if not model.ladder:
        rows[model.price_label] = _amounts("price", model.wtp) | {"unit": model.price_style.unit}
    if model.weight_label is not None:
        rows[model.weight_label] = _amounts("weight", model.weights)
    for quality in model.qualities:
        rows[quality.label] = _requirements(quality) | {"unservable": beyond[quality.label].sum()}
    for checklist in model.checklists:
        options = counted(len(checklist.options), "option")
        rows.setdefault(checklist.column, {"role": "all of", "cost": options})
        rows[checklist.column]["unservable"] = np.any(
            [beyond[label] for label in checklist.labels], axis=0
        ).sum()
    return rows


def _amounts(role: str, values: Floats) -> dict[str, Any]:
    stated = values[np.isfinite(values)]
    return {"role": role} | (
        {"lowest": stated.min(), "highest": stated.max()} if len(stated) else {}
    )


def _requirements(quality: Requirement) -> dict[str, Any]:
    stated = quality.needs[quality.needs != BLANK]
    row = {"role": quality.rule, "blanks": len(quality.needs) - len(stated)}
    ends: list[Any] = [stated.min(), stated.max()] if len(stated) else []
    if quality.named:
        ends = [quality.names[int(end)] for end in ends if quality.rule != "one of"]
    elif quality.rule == "at most":
        ends = [0.0 - end for end in reversed(ends)]
    cost = counted(len(quality.names), "level")
    if forbidden := np.count_nonzero(quality.costs == FORBIDDEN):
        cost += f", {forbidden} forbidden"
    if quality.per_unit:
        cost = f"{quality.signed(quality.rate):.12g} per unit"
    described = dict(zip(("lowest", "highest"), ends, strict=False))
    return row | described | {"unit": quality.style.unit, "cost": cost}


def _oddities(model: LimitsModel) -> list[Note]:
    """Values that are allowed but are often typing errors, or codes such as -99 and 9999."""
    notes: list[Note] = []
    columns = {model.price_label: model.wtp}
    columns |= {q.label: q.signed(q.needs) for q in model.qualities if not q.named}
    for label, values in columns.items():
        stated = np.isfinite(values)
        if not stated.any():
            continue
        low, high = np.quantile(values[stated], [0.25, 0.9], method="lower")
        for odd, what in (
            ((values < 0) & (low >= 0), "negative"),
            ((values > _OUTLYING * high) & (high > 0), f"over {_OUTLYING} times most others"),
        ):
            if (odd := odd & stated).any():
                start, rows = f"Column {quote(label)} is {what} in ", named_rows(model.rows(odd))
                notes.append(Note(start, rows, ".", code="odd_values"))
    return notes
