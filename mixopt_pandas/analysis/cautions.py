"""Cautions: doubts about the table on which an answer depends. The proof cannot see them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from mixopt_pandas.choice.protocol import ChoiceModel, Outcome
from mixopt_pandas.formatting import amount, percent
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, option, private

#: Among fewer customers than this, it is no surprise that one decides.
_MANY = 10


class Messages(TypedDict):
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def messages(choice: ChoiceModel, sold: Sequence[Outcome], notes: Sequence[Note]) -> Messages:
    found = [*choice.model.notes, *notes, *choice.doubtful_values(sold)]
    found += [*_negative_costs(sold), *_one_row_decides(choice, sold)]
    return Messages(
        notes=tuple(note for note in found if not note.is_caution),
        cautions=tuple(note for note in found if note.is_caution),
    )


def _negative_costs(sold: Sequence[Outcome]) -> Iterator[Note]:
    if (cost := min((each.unit_cost for each in sold), default=0.0)) < -1e-9:
        text = f"The unit cost is negative ({amount(cost)}), so making the product earns money. "
        yield Note(
            text,
            "Check the levels, their costs and ",
            option("base_cost"),
            ".",
            code="caution_negative_cost",
        )


def _one_row_decides(choice: ChoiceModel, sold: Sequence[Outcome]) -> Iterator[Note]:
    """One row brings most of the earnings, and no other row could bring a third as much.

    Without the second test this would be said whenever many lone customers nearly tie, where
    losing the winner costs nothing.
    """
    model = choice.model
    if model.size < _MANY:
        return
    earnings = sum(max(each.margin, 0.0) * each.demand for each in sold)
    heaviest = 1.0 if model.weight_label is None else float(model.weights.max())
    for each in sold:
        if not 0 < earnings < 2 * each.margin * heaviest:
            continue
        at = int((each.buys * model.weights).argmax())
        brings = each.margin * model.weights[at] * each.buys[at]
        if 2 * brings <= earnings or (model.copies is not None and model.copies[at] > 1):
            continue
        others = np.delete(model.weights * np.maximum(choice.own_margins, 0.0), at)
        if 3 * others.max() < brings:
            row = private(f" (row {quote(model.rows(at))})", "")
            yield Note(
                "One respondent",
                row,
                f" brings {percent(brings / earnings)} of the earnings, and so "
                "decides the answer. Check her answers and weight, or try without her.",
                code="caution_one_respondent",
            )
