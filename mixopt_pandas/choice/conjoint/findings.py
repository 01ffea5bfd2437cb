"""What `check` says of part-worths: how each column was understood, and what is odd in them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.protocol import Findings
from mixopt_pandas.messages import listing, named_rows, quote
from mixopt_pandas.model import FORBIDDEN, Model
from mixopt_pandas.notes import Note, setting
from mixopt_pandas.part_worths import PartWorths

#: A part-worth is odd if its size is this many times the 90th percentile of those of its quality.
_OUTLYING = 20
_MAX_ODD_COLUMNS = 5


def findings(choice: ConjointDemand) -> Findings:
    model, study = choice.model, choice.study
    unservable = choice.top_price == -np.inf
    return Findings(_roles(model, study), unservable, list(_oddities(model, study)))


def _roles(model: Model, study: PartWorths) -> dict[Hashable, dict[str, Any]]:
    """The cells of `Check.to_frame` for each column in use."""
    rows: dict[Hashable, dict[str, Any]] = {
        study.slope_column: {"role": "price slope", "quality": "price"},
        study.none_column: {"role": "none"},
        study.intercept_column: {"role": "intercept"},
        model.weight_label: {"role": "weight"},
    }
    rows.pop(None, None)
    for (at, level), label in study.columns.items():
        if at == len(model.qualities):
            rows[label] = {"role": "price", "quality": "price", "level": study.tested[level]}
            continue
        quality = model.qualities[at]
        if at in study.sloped:
            rows[label] = {"role": "slope", "quality": quality.label}
            continue
        cost = "forbidden" if quality.costs[level] == FORBIDDEN else quality.costs[level]
        rows[label] = {"role": "part-worth", "quality": quality.label, "cost": cost}
        rows[label]["level"] = quality.names[level]
    spans = {**study.spans, model.weight_label: (model.weights.min(), model.weights.max())}
    return {
        label: row | {"lowest": spans[label][0], "highest": spans[label][1]}
        for label, row in rows.items()
    }


def _oddities(model: Model, study: PartWorths) -> Iterator[Note]:
    if references := _references(model, study):
        text = f"Reference levels, worth 0 to everyone: {', '.join(references)}."
        yield Note(text, code="reference_levels")
    yield from _on_price_order(model, study)
    if study.choice == "first" and (sign := study.sign_of_rescaling()) is not None:
        yield Note(
            f"{sign} Those suit ",
            (setting("choice", "first"), ", but ", setting("choice", "logit")),
            " needs raw utilities.",
            code="zero_centred",
        )
    if zeros := [label for label, span in study.spans.items() if not any(span)]:
        text = "Columns that are 0 for everyone, as only a reference level should be: "
        yield Note(text, f"{listing(zeros)}.", code="zero_columns")
    customers = model.rows()
    if (indifferent := study.ranges().max(axis=0) == 0).any():
        text = "Every level and price is worth the same as the others in "
        yield Note(text, named_rows(customers[indifferent]), ".", code="odd_values")
    odd = []
    for at, worths in enumerate((*study.levels, study.prices)):
        sizes = np.abs(worths)
        usual = float(np.quantile(sizes[sizes > 0], 0.9, method="lower")) if sizes.any() else 0.0
        for level in np.flatnonzero((huge := sizes > _OUTLYING * usual).any(axis=1)).tolist():
            label = study.columns.get((at, level), study.slope_column)
            start = f"Column {quote(label)} is over {_OUTLYING} times most others in "
            odd.append(Note(start, named_rows(customers[huge[level]]), ".", code="odd_values"))
    yield from list(dict.fromkeys(odd))[:_MAX_ODD_COLUMNS]


def _references(model: Model, study: PartWorths) -> list[str]:
    attributes = [(quality.label, quality.names) for quality in model.qualities]
    if study.slope is None:
        attributes.append(("price", tuple(f"{price:.12g}" for price in study.tested)))
    found = [
        f"{quote(name)} of {quote(label)}"
        for at, (label, names) in enumerate(attributes)
        for level, name in enumerate(names)
        if (at, level) not in study.columns
    ]
    return [*found, "none"] if study.none is not None and study.none_column is None else found


def _on_price_order(model: Model, study: PartWorths) -> Iterator[Note]:
    if study.slope is not None:
        rises = prefers_highest = study.slope > 0
    else:
        rises = np.diff(study.prices, axis=0).max(axis=0, initial=0) > 0
        prefers_highest = study.prices[-1] > study.prices[0]
    if count := int(rises.sum()):
        text = f"Utility rises with the price at some step for {count:,} of {model.size:,} "
        verdict = "That is common, and their part-worths are used as they are."
        if 2 * prefers_highest.sum() > model.size:
            verdict = "Most prefer the highest price to the lowest, so check the prices' columns."
        yield Note(text, "respondents. ", verdict, code="price_utility_rises")
