"""A header of two rows, as SurveyMonkey writes: questions, and under them their options."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from mixopt_pandas.messages import quote
from mixopt_pandas.tables.labels import fold, is_cost_sheet
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.number_text import is_number

#: What SurveyMonkey puts under a question that takes a single column.
_OPEN, _CLOSED = "open-ended response", "response"


def is_two_row_header(upper: Sequence[Any], lower: Sequence[Any]) -> bool:
    """Whether the rows are questions and options: not a title and a header, or a header and data.

    A lower row that names every column is a header by itself, whatever groups stand above it.
    """
    pairs = [(_text(a).lower(), _text(b).lower()) for a, b in zip_longest(upper, lower)]
    questions, options = [q for q, _ in pairs], [o for _, o in pairs]
    if not any(options) or sum(map(bool, questions)) < 2 or is_cost_sheet(questions):
        return False
    ids = [(question.replace(" ", ""), option) for question, option in pairs[:2]]
    if _OPEN in options or ids == [("respondentid", ""), ("collectorid", "")]:
        return True
    if "price" in options or any(map(is_number, filter(None, options))):
        return False
    alone = spanning = 0
    for at, (question, option) in enumerate(pairs):
        spans = at + 1 < len(pairs) and not questions[at + 1] and options[at + 1]
        if question and option in ("", _CLOSED):
            alone += 1
        elif question and spans:
            spanning += 1
        elif option and (question or at == 0 or not options[at - 1]):
            return False
    return alone > 0 and (spanning > 0 or _CLOSED in options)


def joined_labels(upper: Sequence[Any], lower: Sequence[Any]) -> list[str]:
    """Each column's label, such as "Extras needed: Lid". It is empty if both rows are."""
    labels, question = [], ""
    for above, option in zip(map(_text, upper), map(_text, lower), strict=True):
        question = above or question
        if not option or fold(option) in (_OPEN, _CLOSED):
            labels.append(above)
        else:
            labels.append(f"{question.rstrip(':')}: {option}" if question else option)
    return labels


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if not isinstance(cell, str):
        return "" if is_empty(cell) else quote(cell)
    text = " ".join(cell.split())
    return "" if text.startswith("Unnamed: ") else text
