"""Read ids, task names and levels, so that neither spelling nor the order of rows matters."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.notes import Part
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values.cells import ERROR_VALUE, amount_of
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, truth
from mixopt_pandas.validation.quality import tidy_name


class Coded(NamedTuple):
    """Each row's position in ``names``, or -1 for a blank."""

    codes: Positions
    names: list[Any]


def id_key(value: Any) -> str:
    """The same for 7, 7.0 and " 7". Case counts, as it does in survey tools' ids."""
    return str(tidy_name(value))


def level_key(value: Any) -> str:
    """The same for "Full HD" and "full hd", and for "yes" and True."""
    answer = truth(value)
    return fold(id_key(value)).replace(" ", "") if answer is None else ("no", "yes")[answer]


def coded(column: Column, key: Callable[[Any], Any] = id_key) -> Coded:
    """Values with the same key are one. They are sorted, and named by their commonest spelling."""
    distinct = column.distinct()
    counts = np.bincount(distinct.codes[distinct.codes >= 0], minlength=len(distinct.values))
    spellings: dict[Any, list[int]] = {}
    for at, value in enumerate(distinct.values):
        if isinstance(value, str) and is_error_value(value):
            raise column.error(distinct.first_row(at), ERROR_VALUE.partition(",")[0])
        if not is_empty(value):
            spellings.setdefault(key(value), []).append(at)
    codes, names = np.full(len(counts) + 1, -1, dtype=np.intp), []
    for code, shared in enumerate(sorted(spellings, key=_natural_order)):
        codes[spellings[shared]] = code
        commonest = min(spellings[shared], key=lambda at: (-counts[at], str(distinct.values[at])))
        names.append(tidy_name(distinct.values[commonest]))
    return Coded(codes[distinct.codes], names)


def _natural_order(key: Any) -> Any:
    """Numbers go by size, and so do runs of digits in text: "R9" comes before "R10"."""
    if not isinstance(key, str):
        return key
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), key), key


def filled(column: Column, problem: Part, key: Callable[[Any], Any] = id_key) -> Coded:
    """As `coded`, for a column that may have no blank."""
    found = coded(column, key)
    if (found.codes < 0).any():
        raise column.error(int(np.argmax(found.codes < 0)), problem)
    return found


def answer_numbers(column: Column, problem: str, ticks: Sequence[str] = ()) -> Floats:
    """Whole numbers from 0 up, with 1 for yes or one of ``ticks``, 0 for no and NaN for a blank."""
    distinct = column.distinct()
    numbers = np.full(len(distinct.values), np.nan)
    for at, value in enumerate(distinct.values):
        text = fold(value) if isinstance(value, str) else None
        if (answer := truth(value)) is not None or text in ticks:
            numbers[at] = answer is not False
        elif not is_empty(value) and not (text is not None and is_blank_word(text)):
            number, unit = amount_of(value) or (-1.0, "")
            if unit or number < 0 or not float(number).is_integer():
                raise column.error(distinct.first_row(at), problem)
            numbers[at] = number
    return distinct.spread(numbers, np.nan)


def first_rows(codes: Positions) -> Positions:
    """For each distinct code, in ascending order, the first row that has it."""
    return np.unique(codes, return_index=True)[1]


def paired(first: Positions, second: Positions) -> Positions:
    """A code from 0 for each distinct pair of codes, in order of ``first`` and then ``second``."""
    pairs = first.astype(np.int64) * (int(second.max()) + 2) + second
    return np.unique(pairs, return_inverse=True)[1]


def varies_within(codes: Positions, groups: Positions) -> bool:
    """Whether any group has two different codes, blanks apart."""
    kept = codes >= 0
    if not kept.any():
        return False
    return int(paired(groups[kept], codes[kept]).max()) >= len(np.unique(groups[kept]))
