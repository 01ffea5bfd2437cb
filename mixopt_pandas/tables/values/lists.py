"""Columns that answer "tick all that apply", told apart from columns of numbers.

A survey tool writes options 1 and 3 as "1,3", which is also a number with a decimal comma.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import Any

from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values.cells import plain_number
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.tables.values.words import is_blank_word, truth

#: The separators other than the comma. Unlike it, they are seldom part of an option's name.
CLEAR_SEPARATORS = ";|\r\n\uff1b"
SEPARATOR = re.compile(f"[,\uff0c{CLEAR_SEPARATORS}]")
_CODE = re.compile(r"[1-9][0-9]{0,3}")
_NO_OPTION = re.compile(
    r"(?:none|neither) of (?:these|them|those|the above|the options)(?: apply| options| above)?"
    r"|none|nothing|neither|not selected|unchecked|0|keine|nichts davon|aucun|ninguno|geen"
)
#: Few questions have more options than this.
_MAX_USUAL_CODE = 30
#: These often stand for "other", but also end prices such as "9,99", so they show nothing.
_CODES_FOR_OTHER = {97, 98, 99}
_HALVES_AND_QUARTERS = {5, 25, 75}


class CodeLists(IntEnum):
    """How much a column looks like lists of numeric codes."""

    NO = 0
    POSSIBLE = 1
    LIKELY = 2


def is_no_option(value: Any) -> bool:
    """Whether a cell, or a part of one, says that nothing was ticked."""
    if is_empty(value) or truth(value) is False:
        return True
    if not isinstance(value, str):
        return plain_number(value) == 0
    return is_blank_word(value) or _NO_OPTION.fullmatch(fold(value).rstrip(".!")) is not None


def codes_in(value: Any) -> list[int] | None:
    """The codes in a cell such as "1,3". None if it holds anything else, or a code twice."""
    if not isinstance(value, str):
        number = plain_number(value)
        value = "?" if number is None else f"{number:g}"
    parts = [part.strip() for part in SEPARATOR.split(value) if part.strip()]
    if len(set(parts)) == len(parts) and all(map(_CODE.fullmatch, parts)):
        return [int(part) for part in parts]
    return None


def code_lists(values: Iterable[Any]) -> CodeLists:
    """Judge a column by its distinct cells. The first that is no list of codes ends the search."""
    lists: dict[Any, list[int]] = {}
    for value in values:
        if codes := codes_in(value):
            lists[value] = codes
        elif not is_no_option(value):
            return CodeLists.NO
    several = {text: codes for text, codes in lists.items() if len(codes) > 1}
    if not all(map(is_number, several)):
        return CodeLists.LIKELY
    first = {codes[0] for codes in lists.values()} - _CODES_FOR_OTHER
    later = {code for codes in several.values() for code in codes[1:]} - _CODES_FOR_OTHER
    if later <= _HALVES_AND_QUARTERS:
        return CodeLists.NO
    # Options are numbered from 1, and one that follows a comma can also come first or alone.
    top = max(first | later)
    if later <= first or len(first | later) == top:
        return CodeLists.LIKELY if len(several) > 1 else CodeLists.POSSIBLE
    in_order = all(codes == sorted(codes) for codes in several.values())
    return CodeLists.POSSIBLE if in_order and top <= _MAX_USUAL_CODE else CodeLists.NO
