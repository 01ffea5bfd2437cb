"""Whether a unit that only a few cells show is also the unit of the bare numbers beside them.

People add a unit when they answer in another than the question's: "2 days" among hours. But
"2 days" among delivery times of 8 and 10 is only a fuller way to write the same. The numbers cannot
tell these apart, so such a cell is doubted. It is refused only on evidence that leaves no doubt.
"""

from __future__ import annotations

import re
from typing import Literal

from mixopt_pandas.arrays import Floats
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import units

_DURATIONS = {"min", "h", "day", "week", "month", "year"}
#: In a column's name. "min" is left out, as it usually means "minimum" there.
_MENTIONED = re.compile(
    r"\b(minutes?|mins|hours?|hrs?|h|days?|weeks?|months?|years?|yrs?|cents?)\b"
)
#: "Battery (hours)" gives its unit, while "Battery on a travel day" only mentions one.
_GIVEN_UNIT = re.compile(r"\b(minutes|mins|hours|hrs|h|days|weeks|months|years|yrs)\b")
_GIVEN_PERIOD = re.compile(r"\bper (hour|hr|day|week|month|year|yr)\b")
#: A number this many times beyond every bare number is unlikely to share their unit.
_FAR_APART = 10


def verdict(
    unit: str, marked: Floats, bare: Floats, label: object
) -> Literal["same", "doubtful", "other"]:
    """``marked`` and ``bare`` are the sizes of the distinct numbers with the unit and without."""
    marked = marked[marked > 0]
    scale, is_money = _scale(unit), units.is_money(unit)
    if not 0 < len(marked) <= len(bare) or (is_money and scale is None):
        return "same"
    name = units.with_plain_periods(fold(str(label)).replace("_", " ").replace("/", " per "))
    if scale is None and fold(unit) in re.findall(r"[^\W\d_]+|%", fold(str(label))):
        return "same"
    if not is_money:  # "Hours per day" is in hours, while a price per day is by the day.
        name = re.sub(r"\bper \w+", " ", name)
    name = re.sub(r"\d", " ", name)
    mentioned = _scales_in(name, _MENTIONED)
    if scale in mentioned:
        return "same"
    if scale in _DURATIONS and _scales_in(name, _GIVEN_PERIOD if is_money else _GIVEN_UNIT):
        return "other"
    # Cents among dollars, or a year's price among a month's, would pass for the highest by far.
    if is_money and scale in ("¢", "year") and marked.max() >= _FAR_APART * bare.max():
        return "other"
    # Hours are the usual unit of a question, and seldom a respondent's own.
    if scale is None or (scale == "h" and not is_money and not mentioned):
        beyond = max(bare.min() / marked.min(), marked.max() / bare.max())
        return "doubtful" if beyond > _FAR_APART else "same"
    return "doubtful"


def _scale(unit: str) -> str | None:
    """The word by which an answer may be a multiple of the others: cents, or a length of time."""
    words = unit.split()
    return next((word for word in words if word == "¢" or word in _DURATIONS), None)


def _scales_in(name: str, words: re.Pattern[str]) -> set[str]:
    return {units.unit_of("", word) or "" for word in words.findall(name)}
