"""For the draft of a cost sheet: the order of levels that are amounts or points on a scale."""

from __future__ import annotations

import math
import re
from typing import Any

from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import number_text
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.units import is_known_unit


def _scale(steps: str, subject: str = "") -> dict[str, int]:
    """Steps are separated by "<", and wordings of one step by ",". A "*" stands for the subject."""
    return {
        wording.strip().replace("*", subject): rank
        for rank, step in enumerate(steps.split("<"))
        for wording in step.split(",")
    }


_DEGREES = (
    "not at all *, not * at all, not at all, extremely un*, very un*, extremely dis*, very dis*"
    " < not *, un*, dis* < not very *, not so *, not too *, not that *, somewhat un*, somewhat dis*"
    " < slightly *, slightly, a little *, a little, of little importance"
    " < neutral, neither * nor un*, neither * nor dis*, neither un* nor *, neither, undecided"
    " < somewhat *, somewhat, nice to have < moderately *, moderately < fairly *, quite * < *"
    " < very *, very < extremely *, extremely < essential, absolutely essential, critical"
)
_WORDED = (
    *(
        _scale(_DEGREES, subject)
        for subject in ("important", "likely", "satisfied", "interested", "useful", "necessary")
    ),
    _scale(
        "strongly disagree, completely disagree < disagree < somewhat disagree, slightly disagree"
        " < neutral, neither agree nor disagree, neither disagree nor agree, neither, undecided"
        " < somewhat agree, slightly agree < agree < strongly agree, completely agree"
    ),
    _scale(
        "never < very rarely < rarely, seldom < occasionally < sometimes < about half the time"
        " < often, frequently < very often, usually, most of the time < always"
    ),
    _scale("none < very low < low < medium, moderate, average < high < very high"),
    _scale("terrible, very poor < poor < fair < average < good < very good < excellent"),
    _scale("not needed < nice to have < should have < must have, essential"),
    _scale("definitely not < no < probably not < maybe < probably < yes < definitely"),
    _scale("xs, extra small < s, small < m, medium < l, large < xl, extra large < xxl"),
)
#: Only for putting a list in order: the sizes of units that measure the same thing.
_FAMILIES: dict[str, dict[str, float]] = {
    "bytes": {"MB": 1, "GB": 1e3, "TB": 1e6},
    "mass": {"g": 1, "lb": 453.6, "kg": 1e3},
    "volume": {"ml": 1, "cl": 10, "l": 1e3},
    "length": {"mm": 1, "cm": 10, "in": 25.4, "ft": 304.8, "m": 1e3, "km": 1e6},
    "time": {"min": 1, "h": 60, "day": 1440, "week": 10080, "month": 43830, "year": 525960},
    "frequency": {"Hz": 1, "MHz": 1e6, "GHz": 1e9},
}
_SIZES = {unit: (name, size) for name, sizes in _FAMILIES.items() for unit, size in sizes.items()}
_NUMBERED = re.compile(
    r"\(?(?P<lead>-?\d{1,2})(?: ?[-=:.)] ?| \(| )(?P<words>[^\W\d]\D*)"
    r"|(?P<name>[^\W\d]\D*?) ?(?:\(|[-=:] )(?P<trail>-?\d{1,2})\)?"
)
_FIRST_AMOUNT = re.compile(r"\d+(?:[.,]\d+)* ?[^\W\d]*")


def worded_ranks(levels: list[Any]) -> list[float | None]:
    """Each level's place on the common scale that knows most of them; None if it is not on it."""
    words = [fold(str(level)).replace("-", " ").rstrip(".") for level in levels]
    scale = max(_WORDED, key=lambda scale: sum(word in scale for word in words))
    return [scale.get(word) for word in words]


def numbered_ranks(levels: list[Any]) -> list[float | None]:
    """The numbers of "1 - Not important", 3 and "Essential (5)". All None if none has a label.

    They are negated where the labels show that 1 is the most demanding.
    """
    ranks: list[float | None] = []
    labels = {}
    amounts = [amount_of(level) for level in levels]
    units = [amount[1] if amount else "" for amount in amounts]
    for level, amount, unit in zip(levels, amounts, units, strict=True):
        found = _NUMBERED.fullmatch(fold(str(level)))
        # "3 Vital" looks like an amount too, but only a unit is known or repeats.
        has_unit = unit and (unit in _SIZES or is_known_unit(unit) or units.count(unit) > 1)
        if found and not has_unit and not number_text.lower_end(fold(str(level))):
            ranks.append(rank := float(found["lead"] or found["trail"]))
            labels[rank] = (found["words"] or found["name"]).rstrip(")")
        else:
            ranks.append(amount[0] if amount and not amount[1] else None)
    if not labels:
        return [None] * len(levels)
    low, high = worded_ranks([labels[min(labels)], labels[max(labels)]])
    sign = -1 if low is not None and high is not None and low > high else 1
    return [None if rank is None else sign * rank for rank in ranks]


def amount_ranks(levels: list[Any], mark: str, *, roughly: bool = False) -> list[float | None]:
    """The size of each amount or band, in the family of units that most levels use.

    ``roughly`` places any other cell, such as "8GB / 12GB", by the first number in it.
    """
    amounts = []
    for level in levels:
        text = number_text.tidy(str(level))
        amount = amount_of(level, mark) or amount_of(number_text.lower_end(text) or "", mark)
        if amount is None and roughly and (found := _FIRST_AMOUNT.search(text)):
            amount = amount_of(found[0], mark)
        amounts.append(amount)
    units = [amount[1] for amount in amounts if amount and amount[1]]
    usual = max(units, key=units.count, default="")
    ranks: list[float | None] = []
    for level, amount in zip(levels, amounts, strict=True):
        unit = (amount and amount[1]) or usual
        family, size = _SIZES.get(unit, (unit, 1))
        is_comparable = roughly or family == _SIZES.get(usual, (usual, 1))[0]
        rank = amount[0] * size if amount and is_comparable else None
        # "More than 4" starts at 4, but asks for more than the answer "4" does.
        is_band = rank and amount_of(level, mark) is None
        ranks.append(math.nextafter(rank, math.inf) if rank and is_band else rank)
    return ranks
