"""A recoding table to fill in: each answer that is not a plain number, and how it is read now."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.drafting.columns import holds_answers
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.recoding import NO_REQUIREMENT, WOULD_NOT_BUY
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values import number_text, units
from mixopt_pandas.tables.values.cells import amount_of, plain_number
from mixopt_pandas.tables.values.column import Column, given_values, is_empty
from mixopt_pandas.tables.values.lists import SEPARATOR, is_no_option
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.price_doubts import unknown_words
from mixopt_pandas.tables.values.price_words import refuses_to_pay, says_free
from mixopt_pandas.tables.values.words import is_blank_word, sounds_like_no_answer, truth
from mixopt_pandas.validation.cost_entries import is_numeric
from mixopt_pandas.validation.ladder import read_answers
from mixopt_pandas.validation.level_names import LevelNames

ANSWER_HEADINGS = ("column", "answer", "count", "mixopt reads", "read as", "check")
#: A column with more different amounts than this, such as "$1,199", lists only its other answers.
_MAX_AMOUNTS = 30
#: Nor does a column list more answers than this, the doubtful and the commonest first.
_MAX_ANSWERS = 500
_UNREADABLE = "cannot be read"


class Uses(NamedTuple):
    """What the study does with its columns, so far as it says yet.

    ``levels`` has each quality's column and its listed levels, if any. ``lists`` are "all of".
    """

    prices: Sequence[Hashable]
    ladder: Sequence[Hashable]
    levels: Mapping[Hashable, list[Any]]
    lists: Sequence[Hashable]
    bands: bool


class Reading(NamedTuple):
    """What an answer is taken for, and why that may be wrong, if it may."""

    text: str
    doubt: str = ""


def draft_answers(table: TableReader, uses: Uses) -> pd.DataFrame:
    """The doubtful answers come first. Ids, dates and free text are left out."""
    in_use = {*uses.prices, *uses.ladder, *uses.levels}
    rows: list[tuple[Any, ...]] = []
    for at, label in enumerate(table.labels):
        column = table.column(at)
        if holds_numbers(column.cells.dtype) or not (label in in_use or holds_answers(table, at)):
            continue
        found = sorted(_answers(column, uses), key=lambda row: (not row[2].doubt, -row[1]))
        rows += [
            (label, answer, count, reading.text, None, reading.doubt)
            for answer, count, reading in found[:_MAX_ANSWERS]
        ]
    rows.sort(key=lambda row: not row[-1])
    return pd.DataFrame(rows, columns=list(ANSWER_HEADINGS), dtype=object)


def _answers(column: Column, uses: Uses) -> Iterator[tuple[Any, int, Reading]]:
    """Each answer with its count. A word beside prices is listed too, to be given a factor."""
    counts = _counted(column, is_list=column.label in uses.lists)
    amounts = {a: amount for a in counts if isinstance(a, str) and (amount := amount_of(a))}
    is_price, words = column.label in uses.prices, Counter[str]()
    for answer, (_, unit) in amounts.items() if is_price else ():
        words.update(dict.fromkeys(unknown_words(unit), counts[answer]))
    for word, count in words.items():
        doubt = "If it multiplies, give a factor such as x 1000; if not, x 1"
        yield word, count, Reading("a word beside a price", doubt)
    levels = uses.levels.get(column.label)
    names, has_numbers = LevelNames(levels or []), is_numeric(column)
    for answer, count in counts.items():
        is_bare = answer in amounts and not amounts[answer][1]
        is_number = plain_number(answer) is not None and not isinstance(answer, bool)
        if is_number or is_bare or (answer in amounts and len(amounts) > _MAX_AMOUNTS):
            continue
        if is_price:
            yield answer, count, _as_price(answer, uses.bands)
        elif column.label in uses.ladder:
            yield answer, count, _as_step(answer)
        elif levels is not None:
            is_list = column.label in uses.lists
            yield answer, count, _as_requirement(answer, names, is_list=is_list)
        elif has_numbers and answer not in amounts and truth(answer) is None:
            yield answer, count, Reading("not a number", "It matters if the column is used")
        else:
            yield answer, count, Reading("not used")


def _counted(column: Column, *, is_list: bool) -> Counter[Any]:
    """Each answer under its first spelling. Those of a list are its options."""
    distinct, spellings, counts = column.distinct(), dict[str, Any](), Counter[Any]()
    sizes = np.bincount(distinct.codes + 1, minlength=len(distinct.values) + 1)[1:]
    for value, size in zip(distinct.values, sizes.tolist(), strict=True):
        pieces = SEPARATOR.split(value) if is_list and isinstance(value, str) else [value]
        for piece in (p.strip() if isinstance(p, str) else p for p in pieces if not is_empty(p)):
            counts[spellings.setdefault(fold(str(piece)), piece)] += size
    return counts


def _amount(answer: Any) -> str | None:
    amount = amount_of(answer) if isinstance(answer, str) else None
    return amount and f"{amount[0]:,.12g} {amount[1]}".strip()


def _as_price(answer: Any, bands: bool) -> Reading:
    text = str(answer)
    if (amount := amount_of(text)) is not None:
        words = unknown_words(amount[1])
        if units.has_multiplier(amount[1]):
            return Reading(_UNREADABLE, f"Give {quote(words[0])} a factor")
        return Reading(f"{amount[0]:,.12g}", f"{listing(words)} has no effect" if words else "")
    if is_blank_word(text):
        doubt = "If she would pay nothing, write would not buy" if fold(text) == "none" else ""
        return Reading("no answer, so the row is left out", doubt)
    if says_free(text) or refuses_to_pay(text):
        return Reading("0" if says_free(text) else WOULD_NOT_BUY)
    if (end := _amount(number_text.lower_end(number_text.tidy(text)))) is not None:
        doubt = "Write a price, or set bands to lower in Options"
        return Reading(end) if bands else Reading("a band", doubt)
    return Reading(_UNREADABLE, "Write a price, would not buy, or leave out")


def _as_step(answer: Any) -> Reading:
    try:
        (value,) = read_answers(given_values([answer], "")).values
    except MixoptError:
        return Reading(_UNREADABLE, "Write yes or no")
    return Reading("no answer" if np.isnan(value) else "yes" if value else "no")


def _as_requirement(answer: Any, levels: LevelNames, *, is_list: bool) -> Reading:
    if found := levels.matches(answer):
        doubt = "If it is no level, write what it means" if sounds_like_no_answer(answer) else ""
        return Reading(f"the {'option' if is_list else 'level'} {levels.names[found[0]]}", doubt)
    if is_blank_word(str(answer)) or (is_list and is_no_option(answer)):
        doubt = "If it is a level, list it in Costs" if fold(str(answer)) == "none" else ""
        return Reading(NO_REQUIREMENT, "" if is_list else doubt)
    if (says_yes := truth(answer)) is not None:
        return Reading("yes" if says_yes else "no")
    if is_list and any(fold(str(answer)) in fold(str(name)) for name in levels.names):
        return Reading("part of an option's name")
    if not is_list and (amount := _amount(answer)):
        return Reading(amount)
    return Reading(_UNREADABLE, f"Write a level, {NO_REQUIREMENT}, or leave out")
