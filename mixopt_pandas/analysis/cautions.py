"""Cautions: doubts about the table on which an answer depends. The proof cannot see them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from mixopt_pandas.choice.protocol import ChoiceModel, Outcome
from mixopt_pandas.formatting import amount, percent
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note, option, passing, private, python_only, with_code
from mixopt_pandas.tables.values.units import is_money

#: Among fewer customers than this, it is no surprise that one decides.
_MANY = 10
_PRICE_WORDS = re.compile(
    r"(?<![a-z])(pric(e[sdy]?|ing)|cheap\w*|expensive|dear|bargain|fair|pay|wtp|budget|spend|worth"
    r"|preis|prix|precio)(?![a-z])|[$€£]"
)
_MAX_CHOICES = 15
_SAMPLE, _MIN_ROWS_IN_ORDER = 256, 8


class Messages(TypedDict):
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def messages(choice: ChoiceModel, sold: Sequence[Outcome], notes: Sequence[Note]) -> Messages:
    """A result's notes and cautions. A caution is a note whose code begins with "caution"."""
    model = choice.model
    found = [*model.notes, *notes, *_prices_as_qualities(model), *_negative_costs(sold)]
    found += [*_prices_as_choice_codes(model), *_one_row_decides(choice, sold)]
    found += _lone_levels_left_out(model, sold)
    return Messages(
        notes=tuple(note for note in found if not note.code.startswith("caution")),
        cautions=tuple(note for note in found if note.code.startswith("caution")),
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


def _lone_levels_left_out(model: Model, sold: Sequence[Outcome]) -> Iterator[Note]:
    """A lone level beside blanks is read as an extra, though it may be the only colour there is."""
    for at, quality in enumerate(model.qualities):
        box = quality.checklist
        if box and box.from_lone_level and any(each.design.keys[at] == 0 for each in sold):
            yield Note(
                f"Column {quote(box.column)} was read as a tick box, and its only level, ",
                f"{quote(box.options[0])}, is left out and not paid for. If every product must ",
                ("have it, give it the rule 'one of'", python_only(" (OneOf)"), "."),
                code="caution_level_left_out",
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
            row = private(f" (row {quote(model.index[model.kept][at])})", "")
            yield Note(
                "One respondent",
                row,
                f" brings {percent(brings / earnings)} of the earnings, and so "
                "decides the answer. Check her answers and weight, or try without her.",
                code="caution_one_respondent",
            )


def _prices_as_choice_codes(model: Model) -> Iterator[Note]:
    """An export of numeric values gives the third price of a list as 3."""
    style = model.price_style
    if (
        with_code(model.notes, "choice_codes")
        and style.kind is int
        and style.high <= _MAX_CHOICES
        and not model.ladder
    ):
        yield Note(
            f"Column {quote(model.price_label)} holds only whole numbers up to {style.high:g}. In "
            "this export they may number the choices, and not be prices; if so, export their text.",
            code="caution_choice_codes",
        )


def _prices_as_qualities(model: Model) -> Iterator[Note]:
    """Columns taken for qualities by default, though they seem to be other price questions."""
    if not with_code(model.notes, "default_qualities"):
        return
    amounts = [quality for quality in model.qualities if quality.kind is not bool]
    labels = [
        quality.label
        for quality in amounts
        if is_money(quality.style.unit) or _PRICE_WORDS.search(str(quality.label).casefold())
    ]
    if not labels and len(amounts) > 1 and model.size >= _MIN_ROWS_IN_ORDER:
        # "Too cheap", "cheap" and "dear" are of one size, and rise in the same order in each row.
        step = model.size // _SAMPLE + 1
        columns = np.array([model.wtp[::step], *(quality.needs[::step] for quality in amounts)])
        columns = columns[np.argsort(columns.sum(axis=1))]
        in_order = (columns[1:] > columns[:-1]).all(axis=0) & (10 * columns[0] > columns[-1])
        labels = [quality.label for quality in amounts] if in_order.mean() > 0.8 else []
    if labels:
        text = f"{listing(labels)} may hold prices, but each was charged as a quality at 1 a unit. "
        remedy = passing("qualities"), " to choose the columns, or none for pricing alone."
        yield Note(text, remedy, code="caution_prices_as_qualities")
