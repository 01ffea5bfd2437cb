"""For the draft of a cost sheet: whether a column's cells list options, and which."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values.lists import (
    CLEAR_SEPARATORS,
    CodeLists,
    code_lists,
    codes_in,
    is_no_option,
)
from mixopt_pandas.tables.values.words import is_error_value

_CLEAR = re.compile(f"[{CLEAR_SEPARATORS}]")
# Neither of these matches a comma inside brackets, or that of "1,000".
_COMMA = re.compile(r",(?![^()]*\))(?!(?<=[0-9],)[0-9]{3}\b)")
_TIGHT_COMMA = re.compile(_COMMA.pattern + r"(?=\S)(?!(?<=[0-9],)[0-9])")


def lists_of_codes(values: list[Any], *, uses_commas: bool) -> list[list[Any]] | None:
    """Each cell's codes, or None if the column is more likely one of numbers."""
    if any(isinstance(value, str) and len(codes_in(value) or ()) > 2 for value in values):
        # A spreadsheet leaves "1,2,3" as text, but may have made 1.3 of "1,3".
        values = [f"{v:g}".replace(".", ",") if isinstance(v, float) else v for v in values]
        uses_commas = False
    if code_lists(values) < (CodeLists.LIKELY if uses_commas else CodeLists.POSSIBLE):
        return None
    lists = [codes_in(value) or [] for value in values]
    codes = {code for listed in lists for code in listed}
    # A single "8, 12" among 4, 8 and 16 is an odd answer about an amount.
    is_stray = [len(listed) for listed in lists if len(listed) > 1] == [2] and max(codes) > 2 * len(
        codes
    )
    return None if is_stray else lists


def lists_of_names(values: list[Any]) -> list[list[Any]] | None:
    """Each cell's options, or None if nothing shows that the cells are lists."""
    texts = ["" if is_no_option(v) or is_error_value(str(v)) else str(v).strip() for v in values]
    if any(map(_CLEAR.search, texts)):
        lists = [_parts(_CLEAR, text) for text in texts]
        known = {fold(name) for names in lists for name in names}
        return [[part for name in names for part in _if_known(name, known)] for names in lists]
    if any(map(_TIGHT_COMMA.search, texts)):
        lists = [_parts(_TIGHT_COMMA, text) for text in texts]
    else:
        lists = _rejoined([_parts(_COMMA, text) for text in texts])
    # In "Austin, TX" and "Dallas, TX", no piece both follows a comma and begins a cell.
    first = {fold(names[0]) for names in lists if names}
    later = {fold(name) for names in lists for name in names[1:]}
    alone = {fold(names[0]) for names in lists if len(names) == 1}
    extended = {fold(names[0]) for names in lists if len(names) > 1}
    return lists if first & later or alone & extended else None


def _parts(separator: re.Pattern[str], text: str) -> list[str]:
    return [part.strip() for part in separator.split(text) if part.strip()]


def _if_known(name: str, known: set[str]) -> list[str]:
    """Beside clearer separators, a comma separates only options that are seen on their own."""
    parts = _parts(_COMMA, name)
    return parts if len(parts) > 1 and known.issuperset(map(fold, parts)) else [name]


def _rejoined(lists: list[list[str]]) -> list[list[str]]:
    """Put back together the options that have a comma of their own.

    A piece belongs to the one before it if it never begins a cell, and either the two are never
    seen apart, or it begins in lower case and the cell does not, as in "Lid, large".
    """
    before, after = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for names in lists:
        for left, right in pairwise(["", *map(fold, names), ""]):
            after[left].add(right)
            before[right].add(left)
    rejoined = []
    for names in lists:
        options = names[:1]
        for left, right in pairwise(names):
            inseparable = len(after[fold(left)]) == len(before[fold(right)]) == 1
            continues = right[0].islower() and names[0][0].isupper()
            if "" not in before[fold(right)] and (inseparable or continues):
                options[-1] += f", {right}"
            else:
                options.append(right)
        rejoined.append(options)
    return rejoined
