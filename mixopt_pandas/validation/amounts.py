"""Numbers from outside the customers' table, read so that they compare with those inside it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Mention, Note, Part, option
from mixopt_pandas.tables.other_libraries import is_table
from mixopt_pandas.tables.values import units
from mixopt_pandas.tables.values.column import Column, given_values
from mixopt_pandas.tables.values.numbers import DecimalHints, Role, read_numbers
from mixopt_pandas.tables.values.style import Numbers, Style, undo_widening

MAX_PRICE_POINTS = 1_000_000

Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def comparable(column: Column, numbers: Numbers, customers: Style) -> Floats:
    """Numbers ready to compare with one of the customers' columns. Other units are refused."""
    own = numbers.style
    if _units_clash(own, customers):
        unit = f"in {quote(customers.unit)}" if customers.unit else "with no unit"
        raise column.error(
            int(np.argmax(~np.isnan(numbers.values))),
            f"is not in the unit of the customers' values, which run from {customers.low:g} to "
            f"{customers.high:g} {unit}; write both in one unit",
        )
    return undo_widening(numbers.values, customers.narrow)


def _units_clash(one: Style, other: Style) -> bool:
    if one.unit and other.unit:
        return one.unit != other.unit
    marked, bare = (one, other) if one.unit else (other, one)
    if np.isnan(marked.low) or np.isnan(bare.low) or min(marked.low, bare.low) < 0:
        return False
    if marked.unit == "%":
        return 0 < bare.high <= 1 < marked.high and (bare.kind is float or marked.low > 5)
    ends = (bare.low or bare.high, bare.high)
    return all(units.seems_another_unit(end, marked.unit, marked.low, marked.high) for end in ends)


def check_currency(what: Part, unit: str, prices: Style) -> None:
    if units.is_money(unit) and units.is_money(prices.unit):
        ours, theirs = unit.split()[0], prices.unit.split()[0]
        if ours != theirs:
            end = f" is in {ours}; write both in one currency."
            raise MixoptError(f"The prices are in {theirs} but ", what, end, code="mixed_values")


class KeywordReader:
    """Reads numbers given as keywords. Text such as "$1,200" is read as a cell would be."""

    def __init__(self, hints: DecimalHints, prices: Style, notes: list[Note]) -> None:
        self.decimal_hints, self.prices, self.notes = hints, prices, notes

    def read(self, column: Column, role: Role) -> Numbers:
        # What is typed in code need not follow the file: "0.5" is a half under decimal=",".
        hints = DecimalHints(likely=self.decimal_hints.given or self.decimal_hints.likely)
        numbers = read_numbers(column, hints, role)
        if numbers.has_blanks:
            raise column.error(int(np.argmax(np.isnan(numbers.values))), "is not a number")
        self.notes += numbers.notes
        return numbers

    def amounts(self, values: list[Any], title: str | Mention) -> Floats:
        column = given_values(values, title)
        numbers = self.read(column, "amount")
        if numbers.style.kind is bool or (numbers.style.unit == "%" != self.prices.unit):
            raise column.error(0, "is not an amount of money")
        what = title[0].lower() + title[1:] if isinstance(title, str) else title
        check_currency(what, numbers.style.unit, self.prices)
        return numbers.values

    def amount(self, value: Any, title: str | Mention, *, signed: bool = True) -> float:
        if value is None:
            return 0.0
        plain = type(value) is float and np.isfinite(value)
        number = value if plain else float(self.amounts([value], title)[0])
        if number < 0 and not signed:
            raise MixoptError(title, f" is {quote(value)}, but it must be 0 or more.")
        return float(number)

    def price_limit(self, value: Any, title: str | Mention, unlimited: float) -> float:
        if value is None or (isinstance(value, float) and value == unlimited):
            return unlimited
        return float(undo_widening(np.array([self.amount(value, title)]), self.prices.narrow)[0])

    def price_points(self, points: Any) -> Floats:
        name = option("prices")
        if isinstance(points, Mapping) or is_table(points):
            raise MixoptError(name, " must be a list of allowed prices, such as [499, 599].")
        if isinstance(points, pd.Series | pd.Index):
            points = points.to_numpy()
        if isinstance(points, np.ndarray):
            points = points.ravel()
        if isinstance(points, str) or not isinstance(points, Iterable):
            points = [points]
        listed = list(islice(points, MAX_PRICE_POINTS + 1))
        if not listed:
            raise MixoptError(name, " is empty; list the allowed prices, or leave it out.")
        if len(listed) > MAX_PRICE_POINTS:
            remedy = ("use ", option("min_price"), " and ", option("max_price"), ".")
            raise MixoptError(name, f" lists over {MAX_PRICE_POINTS:,} prices; ", remedy)
        values = undo_widening(self.amounts(listed, name), self.prices.narrow)
        return frozen(np.unique(values))
