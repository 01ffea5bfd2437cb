"""Classify a column's distinct cells: numbers, numbers as text, blanks and the unreadable."""

from __future__ import annotations

import datetime
import numbers
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.notes import Part, passing
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import number_text
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.number_text import TextPattern
from mixopt_pandas.tables.values.price_words import refuses_to_pay, says_free
from mixopt_pandas.tables.values.style import LARGEST_EXACT
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, truth

TOO_LONG = "has more digits than can be held exactly; use a larger unit"
_NOT_FINITE = "is not a finite number; correct it"
_IS_ERROR = "is a spreadsheet error; mend the formula"
_OR_CLEAR = ", or clear the cell"
INFINITE, ERROR_VALUE = _NOT_FINITE + _OR_CLEAR, _IS_ERROR + _OR_CLEAR
OR_LIST = ", or list the column's values as levels"
DATE = "is a date or time, not a number; format the column as numbers and type the value again"
_MOMENTS = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


@dataclass(frozen=True, eq=False)
class TextGroup:
    """Texts that share one pattern, and their positions among the column's distinct values."""

    pattern: TextPattern
    positions: Positions
    texts: list[str]


@dataclass(eq=False)
class ClassifiedCells:
    """A column's distinct values by kind. Lists hold positions among those values.

    ``values`` holds the cells that were numbers already (``native``) or yes/no (``truths``). Those
    in ``text_groups`` are filled in later, once the column's decimal mark is known.
    """

    values: Floats
    native: list[int] = field(default_factory=list)
    truths: list[int] = field(default_factory=list)
    text_groups: list[TextGroup] = field(default_factory=list)
    blank_words: list[int] = field(default_factory=list)
    unreadable: list[int] = field(default_factory=list)
    bands: list[int] = field(default_factory=list)
    never: list[int] = field(default_factory=list)

    @property
    def number_count(self) -> int:
        return len(self.native) + sum(len(group.positions) for group in self.text_groups)

    def proved_marks(self) -> set[str]:
        """The decimal marks that some cell can only be read with."""
        return {group.pattern.marks for group in self.text_groups if len(group.pattern.marks) == 1}


def classify_cells(distinct: list[Any], *, bands: bool = False) -> ClassifiedCells:
    cells = ClassifiedCells(np.full(len(distinct), np.nan))
    positions = [at for at, value in enumerate(distinct) if isinstance(value, str)]
    if len(positions) < len(distinct):
        for at, value in enumerate(distinct):
            if not isinstance(value, str):
                _classify_value(cells, at, value)
    texts = number_text.tidy_all([distinct[at] for at in positions])
    rest = _classify_texts(cells, positions, texts)
    if bands:
        ends = {at: end for at, text in rest if (end := number_text.lower_end(text))}
        rest = [(at, text) for at, text in rest if at not in ends]
        rest += _classify_texts(cells, list(ends), list(ends.values()))
        cells.bands = list(ends)
    for at, text in rest:
        _classify_word(cells, at, text)
    return cells


def classify_prices(distinct: list[Any], *, bands: bool, willingness: bool) -> ClassifiedCells:
    """As `classify_cells`, but "Free" is 0, and in a willingness to pay she may refuse to buy."""
    cells = classify_cells(distinct, bands=bands)
    others, cells.unreadable = cells.unreadable, []
    for at in others:
        text = distinct[at] if isinstance(distinct[at], str) else ""
        if says_free(text):
            cells.values[at] = 0.0
            cells.native.append(at)
        else:
            (cells.never if willingness and refuses_to_pay(text) else cells.unreadable).append(at)
    return cells


def _classify_texts(
    cells: ClassifiedCells, positions: list[int], texts: list[str]
) -> list[tuple[int, str]]:
    """Add the texts that are numbers to ``cells.text_groups``, and return the others."""
    if not texts:
        return []
    codes, patterns = number_text.patterns_of(texts)
    known = {found: at for at, found in enumerate(dict.fromkeys(patterns))}
    codes = np.array([known[found] for found in patterns])[codes]
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    all_positions, all_texts = np.array(positions), np.array(texts, dtype=object)
    rest: list[tuple[int, str]] = []
    for found, group in zip(known, groups, strict=True):
        if found is None:
            rest += zip(all_positions[group].tolist(), all_texts[group].tolist(), strict=True)
        else:
            cells.text_groups.append(
                TextGroup(found, all_positions[group], all_texts[group].tolist())
            )
    return rest


def _classify_word(cells: ClassifiedCells, at: int, text: str) -> None:
    if is_blank_word(text):
        if fold(text):
            cells.blank_words.append(at)
    elif (answer := truth(text)) is not None:
        cells.values[at] = answer
        cells.truths.append(at)
    else:
        cells.unreadable.append(at)


def _classify_value(cells: ClassifiedCells, at: int, value: Any) -> None:
    if type(value) is not float and is_empty(value):
        return
    if isinstance(value, bool | np.bool_):
        cells.values[at] = value
        cells.truths.append(at)
    elif (number := plain_number(value)) is not None:
        cells.values[at] = number
        cells.native.append(at)
    else:
        cells.unreadable.append(at)


def plain_number(value: Any) -> float | None:
    """A Python, NumPy or Decimal number as a float; None for all else, and for too many digits."""
    if type(value) is float:
        return value
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))
    if isinstance(value, _MOMENTS) or not isinstance(value, numbers.Real | Decimal):
        return None
    if isinstance(value, numbers.Integral):
        return float(value) if abs(int(value)) <= LARGEST_EXACT else None
    if isinstance(value, Decimal) and value.is_finite() and value.copy_abs() > LARGEST_EXACT:
        return None
    return float(value)


def amount_of(level: Any, mark: str = ".") -> tuple[float, str] | None:
    """A cell's number and unit, if it is one number."""
    if not isinstance(level, str):
        return None if (number := plain_number(level)) is None else (number, "")
    text = number_text.tidy(level)
    if (found := number_text.pattern_of(text)) is None:
        return None
    mark = mark if mark in found.marks else found.marks
    return float(number_text.values_of([text], found, mark)[0]), found.unit


def problem_with(
    value: Any, *, is_price: bool = False, can_list: bool = False, in_cell: bool = True
) -> Part:
    """Why a value is not a number, and what to do about it.

    ``can_list`` is for a column whose values could be levels instead, and ``in_cell`` is false for
    the value of an option, which cannot be cleared.
    """
    clear, listed = _OR_CLEAR * in_cell, OR_LIST * can_list
    if isinstance(value, _MOMENTS) or (isinstance(value, str) and number_text.is_date(value)):
        return DATE
    if isinstance(value, numbers.Integral | Decimal):
        return TOO_LONG
    if not isinstance(value, str):
        return f"is not a number; correct it{clear}"
    if is_error_value(value):
        return _IS_ERROR + clear
    if value.startswith("="):
        return "is a formula with no saved result; open the file in a spreadsheet and save it"
    if fold(value).lstrip("+-") in ("inf", "infinity", "∞"):
        return _NOT_FINITE + clear
    if number_text.lower_end(number_text.tidy(value)) and not number_text.is_rough(value):
        bands = (", or ", passing("bands", "lower"), " to read each band as its lower end")
        return "is a range, not one number; write one number", bands if is_price else listed
    if is_price and number_text.is_rough(value):
        return "is not a number; write one, or ", passing("bands", "lower"), " to read it as one"
    if re.search(r"\d\D{0,8}?(?:[/;|&+]|, | or )\D{0,8}\d", value[:200]):
        return f"holds more than one number; keep one{listed}"
    return f"is not a number; correct it{' or clear the cell' if in_cell else ''}{listed}"


def looks_numeric(cells: ClassifiedCells, distinct: list[Any]) -> bool:
    """Whether at least half of a column's distinct values, errors apart, are numbers or yes/no."""
    readable = cells.number_count + len(cells.truths)
    if len(cells.unreadable) > readable + 20:
        return False
    others = [distinct[at] for at in cells.unreadable]
    readable += sum(isinstance(value, numbers.Integral | Decimal) for value in others)
    wordy = sum(not (isinstance(v, str) and is_error_value(v)) for v in others)
    if not cells.number_count and cells.truths:
        return wordy == 0  # "yes", "no" and "maybe" are levels.
    return readable >= wordy and bool(readable or others)
