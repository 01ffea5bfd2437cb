"""Match cells to a list of named levels, regardless of case, spaces and spelling of numbers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.model import BLANK
from mixopt_pandas.tables.labels import fold, nearest
from mixopt_pandas.tables.values import number_text
from mixopt_pandas.tables.values.cells import ERROR_VALUE, plain_number
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, truth


class LevelNames:
    """Finds a cell's position in a list of levels.

    Ways of comparing are tried from strict to loose. The first that finds any level decides, and
    if it finds several the cell is ambiguous.

    Parameters
    ----------
    mark
        The decimal mark for a cell or level such as "1,200", which either mark could read.
    """

    def __init__(self, names: Sequence[Any], mark: str = "") -> None:
        self.names, self.mark = names, mark or "."
        self._positions: dict[Hashable, list[int]] = {}
        for at, name in enumerate(names):
            for form in self._forms(name, listed=True):
                self._positions.setdefault(form, []).append(at)

    def _forms(self, value: Any, *, listed: bool = False, unit: str = "") -> list[Hashable]:
        forms: list[Hashable] = []
        if isinstance(value, str):
            folded = fold(value)
            forms += [("text", value), ("stripped", value.strip()), ("folded", folded)]
            forms.append(("squeezed", folded.replace(" ", "").rstrip(".") or folded))
        number, written = self._number(value)
        if number is None:
            return forms or [("value", value)]
        unit = written or unit
        forms.append(("number", number, unit))
        # A number with no unit matches a level in any unit, and the other way about.
        if listed:
            forms.append(("any unit", number))
        else:
            forms.append(("number", number, "") if unit else ("any unit", number))
        return forms

    def _number(self, value: Any) -> tuple[float | None, str]:
        if (answer := truth(value)) is not None:
            return float(answer), ""
        if not isinstance(value, str):
            return plain_number(value), ""
        text = number_text.tidy(value)
        if (found := number_text.pattern_of(text)) is None:
            return None, ""
        mark = self.mark if self.mark in found.marks else found.marks
        return float(number_text.values_of([text], found, mark)[0]), found.unit

    def matches(self, value: Any, unit: str = "") -> list[int]:
        for form in self._forms(value, unit=unit):
            if form in self._positions:
                return self._positions[form]
        return []

    def keys(self, column: Column, *, unit: str = "", unlisted_is_blank: bool = False) -> Floats:
        """Each cell's position as a float, or ``BLANK``. ``unit`` is that of bare numbers."""
        distinct = column.distinct()
        keys = np.full(len(distinct.values), BLANK)
        for code, value in enumerate(distinct.values):
            found = [] if is_empty(value) else self.matches(value, unit)
            if len(found) == 1:
                keys[code] = found[0]
            elif problem := self._problem(value, found, unlisted_is_blank):
                alike = distinct.rows_of(self._alike(value, distinct.values))
                raise column.error(distinct.first_row(code), problem, alike)
        return distinct.spread(keys, BLANK)

    def _alike(self, bad: Any, values: list[Any]) -> list[int]:
        """The positions of the values with the same fault as ``bad``, such as matching no level."""

        def fault(value: Any) -> tuple[int, bool, bool]:
            text = value if isinstance(value, str) else "0"
            return min(len(self.matches(value)), 2), is_blank_word(text), is_error_value(text)

        wanted = fault(bad)
        return [at for at, value in enumerate(values) if fault(value) == wanted]

    def _problem(self, value: Any, found: list[int], unlisted_is_blank: bool) -> str:
        if found:
            options = listing([self.names[at] for at in found])
            return f"could be any of the levels {options}; write it as one of them is written"
        if is_empty(value) or (isinstance(value, str) and is_blank_word(value)):
            return ""
        if isinstance(value, str) and is_error_value(value):
            return ERROR_VALUE
        return "" if unlisted_is_blank else not_listed(value, self.names)


def not_listed(value: Any, names: Sequence[Any]) -> str:
    near = nearest(value, names) if isinstance(value, str) else None
    remedy = "correct it" if near is None else f"write {quote(near)} if that is meant"
    return f"is not among the levels ({listing(names)}); {remedy}, or add it with its cost"
