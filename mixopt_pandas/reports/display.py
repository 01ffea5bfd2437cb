"""Numbers that know how they are shown, in a sentence and in a cell."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Self

import numpy as np

from mixopt_pandas import formatting
from mixopt_pandas.model import Model
from mixopt_pandas.tables.values.units import currency

#: What stands for a missing figure. A blank cell would count as 0 in the user's formulas.
MISSING = "-"
#: An Excel format for money that rounds nothing a user is likely to type.
EVERY_DECIMAL = "#,##0.00##########"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Number(float):
    """A float with every digit, that prints as ``text`` and has an Excel number format.

    Money has a currency, ``unit``, which its format and `shown` include. It prints without, since
    a template may say ``{{ currency }}{{ price }}``.
    """

    text: str
    excel: str
    unit: str

    def __new__(cls, value: float, text: str, excel: str, unit: str = "") -> Self:
        number = super().__new__(cls, value)
        number.text, number.excel, number.unit = text, excel_with_currency(excel, unit), unit
        return number

    def __str__(self) -> str:
        return self.text


Cell = Number | str


def printable(value: Any) -> str:
    """Text on one line, without the characters that XML cannot hold."""
    return _UNPRINTABLE.sub(" ", str(value))


def amounts(values: Iterable[float], unit: str = "") -> list[Cell]:
    """A column of figures, all to the decimals that the largest deserves."""
    numbers = [float(value) for value in values]
    finite = [number for number in numbers if math.isfinite(number)]
    size = max(map(abs, finite), default=0.0)
    decimals = 2
    if size >= 10_000 or all(number.is_integer() for number in finite):
        decimals = 0
    elif size < 1:
        decimals = 2 - math.floor(math.log10(size))
    return [_fixed(number, decimals, unit) for number in numbers]


def amount(value: float, unit: str = "") -> Cell:
    return amounts([value], unit)[0]


def prices(values: Iterable[float], unit: str = "") -> list[Cell]:
    """A column of prices, never rounded: a cent more can lose a buyer."""
    numbers = [float(value) for value in values]
    least = 2 if any(0 < _decimals(number) <= 2 for number in numbers) else 0
    return [_fixed(number, max(_decimals(number), least), unit) for number in numbers]


def price(value: float, unit: str = "") -> Cell:
    return prices([value], unit)[0]


def level(value: Any) -> Cell:
    """A level as the user wrote it, never rounded."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return printable(formatting.exact(value))
    if not math.isfinite(value):
        return MISSING
    text = formatting.exact(value)
    return Number(value, text, _excel(_decimals(float(value)), grouped="," in text))


def share(value: float) -> Cell:
    if not math.isfinite(value):
        return MISSING
    text = formatting.percent(value)
    decimals = len(text.removesuffix("%").partition(".")[2])
    return Number(value, text, _excel(decimals, grouped=False) + "%")


def figure(name: str, value: float, unit: str) -> Cell:
    """A product's figure, in the format that its name calls for."""
    if name in ("share", "gap"):
        return share(value)
    return (
        price(value, unit) if name == "price" else amount(value, "" if name == "demand" else unit)
    )


def literal(number: float) -> str:
    """A number with every digit, as a workbook's formulas and XML hold it."""
    return repr(float(number)).removesuffix(".0").upper()


def currency_of(model: Model) -> str:
    """The currency that the prices were written in, if they showed one."""
    return currency(model.price_style.unit) or ""


def with_currency(figure: Cell, unit: str) -> str:
    text = str(figure)
    if not unit or text == MISSING:
        return text
    if _follows(unit):
        return f"{text} {unit}"
    return f"-{unit}{text[1:]}" if text.startswith("-") else f"{unit}{text}"


def shown(cell: Cell) -> str:
    """A cell as text, with its currency if it is money."""
    return with_currency(cell, getattr(cell, "unit", ""))


def excel_with_currency(number_format: str, unit: str) -> str:
    """Between quotation marks, no letter of the currency is taken for a code of the format."""
    if not unit:
        return number_format
    return f'{number_format}" {unit}"' if _follows(unit) else f'"{unit}"{number_format}'


def _follows(unit: str) -> bool:
    """A code or word goes after the figure, and a sign before it."""
    return unit.removesuffix(".")[-1:].isalpha()


def _decimals(number: float) -> int:
    if not math.isfinite(number) or number.is_integer():
        return 0
    return -int(Decimal(repr(number)).as_tuple().exponent)


def _fixed(number: float, decimals: int, unit: str) -> Cell:
    if not math.isfinite(number):
        return MISSING
    return Number(number, f"{number:z,.{decimals}f}", _excel(decimals, grouped=True), unit)


def _excel(decimals: int, *, grouped: bool) -> str:
    # Excel refuses a format with more than 30 decimals.
    return ("#,##0" if grouped else "0") + ("." + "0" * min(decimals, 30) if decimals else "")
