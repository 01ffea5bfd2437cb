"""Whether a unit that only a few cells show is also the unit of the bare numbers beside them.

People add a unit when they answer in another than the question's: "2 days" among hours. But
"8GB" beside 16 is only a fuller way to write the same, so the unit's kind and the sizes decide.
"""

from __future__ import annotations

import re
from typing import Literal

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import units

_DURATIONS = {"min", "h", "day", "week", "month", "year"}
#: In a column's name. "min" is left out, as it usually means "minimum" there.
_NAMED = re.compile(r"minutes?|mins|hours?|hrs?|h|days?|weeks?|months?|years?|yrs?|cents?")
#: Neighbouring periods differ at least fourfold, so beyond this the other one fits better.
_APART = 2
#: Any other unit is doubted only this many times beyond every bare number.
_FAR_APART = 10


def verdict(
    unit: str, marked: Floats, bare: Floats, label: object
) -> Literal["same", "doubtful", "other"]:
    """``marked`` and ``bare`` are the sizes of the distinct numbers with the unit and without."""
    marked = marked[marked > 0]
    if not 0 < len(marked) <= len(bare):
        return "same"
    scale, name = _scale(unit), fold(str(label))
    if scale is None and units.is_money(unit):
        return "same"
    named = _scales_named(name, rates=units.is_money(unit))
    if scale in named or (scale is None and fold(unit) in re.findall(r"[^\W\d_]+|%", name)):
        return "same"
    beyond = max(bare.min() / marked.min(), marked.max() / bare.max())
    if scale is None:
        return "doubtful" if beyond > _FAR_APART else "same"
    middle = float(np.median(bare))
    unusual = max(middle / marked.min(), marked.max() / middle) > _APART
    if units.is_money(unit):
        return "other" if unusual or (named and scale != "¢") else "doubtful"
    if named & _DURATIONS:
        return "other"
    if scale == "h":  # Hours are the usual unit of a question, and seldom a respondent's own.
        return "other" if beyond > _FAR_APART else "same"
    return "other" if unusual and beyond > 1 else "doubtful"


def _scale(unit: str) -> str | None:
    """The word by which an answer may be a multiple of the others: cents, or a length of time."""
    words = unit.split()
    return next((word for word in words if word == "¢" or word in _DURATIONS), None)


def _scales_named(name: str, *, rates: bool) -> set[str]:
    """Those in a column's name. "Hours per day" is in hours, while a price per day is by day."""
    name = units.with_plain_periods(name.replace("_", " ").replace("/", " per "))
    if not rates:
        name = re.sub(r"\bper \w+", " ", name)
    words = filter(_NAMED.fullmatch, re.findall(r"[^\W\d_]+", name))
    return {units.unit_of("", word) or "" for word in words}
