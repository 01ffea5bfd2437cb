"""Parse a number written as text: where its digits are, its sign, unit and decimal mark.

Texts are compared by *shape*, which is the text with every digit but 0 turned into 9. A million
prices have a few hundred shapes, so the regular expressions run a few hundred times.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.tables.labels import INVISIBLE, fold
from mixopt_pandas.tables.values.units import currency, unit_of, with_plain_periods

_LONGEST = 80
_AREA = re.compile(r"(?<=[0-9 ])(c?m|ft)([23])$")
_PLAIN_FORMS = {
    **INVISIBLE,
    **{0xFF01 + at: 0x21 + at for at in range(94)},  # full-width ASCII
    **{zero + at: 0x30 + at for zero in (0x660, 0x6F0, 0x966, 0x9E6, 0xE50) for at in range(10)},
    **str.maketrans("\u00a0\u202f\u2009\u2007\u3000’‘´−–—‐‑٫٬٪", "     '''-----.'%"),
}
_SHAPE = str.maketrans("12345678", "99999999")

_NUMBER_TEXT = re.compile(
    r"(?P<sign>[-+]?) *(?P<prefix>[^-+0-9]*?) *(?P<late_sign>[-+]?) *"
    r"(?P<digits>(?:[0-9]+(?:[.,' _][0-9]+)*\.?|(?<![^\W\d])[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"(?:(?<=\.)--?|,--?)?(?P<suffix>[^0-9]*)"
)
_BRACKETED = re.compile(r"[^0-9(]*\([^(]*\)")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or the Indian twos before a last three, with one separator throughout.
    western = rf"[1-9][0-9]{{0,2}}(?P<a>[{other}' _])[0-9]{{3}}(?:(?P=a)[0-9]{{3}})*"
    indian = rf"[1-9][0-9]?(?P<b>[{other} ])(?:[0-9]{{2}}(?P=b))+[0-9]{{3}}"
    return re.compile(rf"(?:[0-9]*|{western}|{indian})(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE_TEXT = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{2,4}}(?:[ t].*)?|\d{{1,2}}\.?[- /]?{_MONTH}(?:[- /]\d+)?"
    rf"|{_MONTH}[- /]\d+(?:,? \d+)?|\d{{1,2}}:\d\d(?::\d\d)?(?: ?[ap]m)?"
)
_BETWEEN = re.compile(
    r"(?:between |from |more than |over |at least )?(.*?\d\D*?),? ?"
    r"(?:-|~|\b(?:up to|to|and|but|bis)\b) ?(?:under |below |(?:less|not? more) than |< ?)?"
    r"(\D*\d.*)"
)
_OVER = re.compile(
    r"(?:(?:more|greater|higher|not? less) than|over|above|at least|from|upwards of|>=?|≥) ?(.+)"
    r"|(.+?) ?(?:\+|plus|(?:or|and|&) (?:more|over|above|higher|greater|up|upwards?))"
)
_UNDER = re.compile(
    r"(?:(?:less|lower|not? more) than|under|below|up to|at most|<=?|≤) ?(.+)"
    r"|(.+?) ?(?:or|and|&) (?:less|under|below|lower)"
)
_ROUGHLY = re.compile(r"^(?:around|about|approx(?:imately|\.)?|roughly|circa|ca\.|~) ?")
_PERIOD = re.compile(
    r",? ?\(?(?:\bper |/ ?)(hour|hr|day|week|wk|month|mo|year|yr|person|user|night|visit)\b\.?\)?"
)


class TextPattern(NamedTuple):
    """How a text writes its number, whose digits are ``text[start:end]``.

    ``marks`` holds each decimal mark that could read it, and ``punctuated`` is true if the digits
    include a point or a comma.
    """

    start: int
    end: int
    negative: bool
    unit: str
    marks: str
    punctuated: bool


def tidy(text: str) -> str:
    """A cell with plain digits, spaces and signs, and without Excel's ways of forcing text."""
    if not text.isascii():
        text = text.translate(_PLAIN_FORMS)
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    if text.startswith("'"):
        return text[1:]
    if text.endswith("-") and currency(text[:-1]):  # Excel's accounting format for zero
        return text[:-1] + "0"
    if text.startswith("- ") and currency(text[1:]):
        return "0" + text[1:]
    if text.endswith(("m2", "m3", "ft2", "ft3")):  # A shape would lose the digit of "80 m2".
        return _AREA.sub(lambda found: found[1] + "²³"[found[2] == "3"], text)
    return text


def tidy_all(texts: list[str]) -> list[str]:
    """`tidy` for each, skipping the rare cases at once if no text has one."""
    joined = "".join(texts).replace("€", "").replace("£", "").replace("₹", "")
    if joined.isascii() and not any(part in joined for part in ("'", '="', "-", "m2", "m3", "ft")):
        return [text.strip() for text in texts]
    return [tidy(text) for text in texts]


@lru_cache(maxsize=4096)
def pattern_of(text: str) -> TextPattern | None:
    """Take a tidy text apart, or return None if it is not one number."""
    if len(text) > _LONGEST:
        return None
    bracketed = _BRACKETED.fullmatch(text) is not None
    if bracketed:  # An accountant's minus, as in "($5)" or "$ (5)".
        text = text.replace("(", " ")[:-1]
    found = _NUMBER_TEXT.fullmatch(text)
    if found is None:
        return None
    suffix = found["suffix"]
    signs = found["sign"] + found["late_sign"] + ("-" if bracketed else "")
    if suffix.strip() == "-":  # "800-" is a negative number to some and an open band to others.
        return None
    unit = unit_of(found["prefix"], suffix)
    digits = found["digits"]
    marks = "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits))
    if unit is None or not marks or len(signs) > 1:
        return None
    start, end = found.span("digits")
    return TextPattern(start, end, signs == "-", unit, marks, "." in digits or "," in digits)


def patterns_of(texts: Sequence[str]) -> tuple[Positions, list[TextPattern | None]]:
    """For tidy texts, ``(codes, patterns)``: text ``i`` has the pattern ``patterns[codes[i]]``."""
    shapes = "\x1f".join(texts).translate(_SHAPE).split("\x1f")
    if len(shapes) != len(texts):
        shapes = [text.translate(_SHAPE) for text in texts]
    codes, distinct = pd.factorize(np.array(shapes, dtype=object))
    return codes, [pattern_of(shape) for shape in distinct]


def values_of(texts: Sequence[str], pattern: TextPattern, mark: str) -> Floats:
    """The numbers in texts of one shape, each correctly rounded."""
    digits = "\n".join([text[pattern.start : pattern.end] for text in texts])
    for separator in "' _" + ("," if mark == "." else "."):
        digits = digits.replace(separator, "")
    values = np.fromiter(map(float, digits.replace(",", ".").split("\n")), np.float64, len(texts))
    return 0.0 - values if pattern.negative else values


def is_number(text: str) -> bool:
    return pattern_of(tidy(text)) is not None


def is_date(text: str) -> bool:
    return len(text) <= _LONGEST and _DATE_TEXT.fullmatch(fold(text)) is not None


def is_rough(text: str) -> bool:
    """Whether a text is one number after a word such as "about"."""
    rest, found = _ROUGHLY.subn("", fold(text))
    return bool(found) and is_number(rest)


def lower_end(text: str) -> str | None:
    """The lower end of a band such as "$8-$10" or "Under $5", or None for any other text."""
    if len(text) > _LONGEST or is_date(text):
        return None
    text, period = with_plain_periods(fold(text)), ""
    if periods := set(_PERIOD.findall(text)):
        text, period = _PERIOD.sub("", text).strip(), f" per {periods.pop()}"
    text, roughly = _ROUGHLY.subn("", text)
    if periods:  # The text names a second period, as in "a month or a year".
        return None
    if (found := _UNDER.fullmatch(text)) and (top := pattern_of(found[1] or found[2])):
        return f"0 {top.unit}".strip() + period
    end = text if (roughly or period) and pattern_of(text) else _stated_lower_end(text)
    return end and end + period


def _stated_lower_end(text: str) -> str | None:
    if (found := _OVER.fullmatch(text)) and pattern_of(found[1] or found[2]):
        return found[1] or found[2]
    if found := _BETWEEN.fullmatch(text):
        ends = [end.strip() for end in found.groups()]
        low, high = pattern_of(ends[0]), pattern_of(ends[1])
        if low and high and (low.unit == high.unit or not low.unit or not high.unit):
            mark = next((mark for mark in low.marks if mark in high.marks), None)
            if mark and values_of(ends[:1], low, mark)[0] <= values_of(ends[1:], high, mark)[0]:
                return ends[0] if low.unit else f"{ends[0]} {high.unit}".strip()
    return None
