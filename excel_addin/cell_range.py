"""One argument of a formula: its values, where they lie, and a digest of them."""

from __future__ import annotations

import hashlib
import marshal
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.values.column import is_empty

Rows = Sequence[Sequence[Any]]

#: How every failure begins, so that a sheet can test for one.
FAILURE = "#MIXOPT! "


# COM sends an error cell as this plus its XlCVError number, and every real number as a float.
_ERROR_BASE = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_ERROR_TEXTS = frozenset(_ERRORS.values())
_PLAIN_TYPES = {float, str, bool, type(None)}


@dataclass(frozen=True)
class CellRange:
    """A range, an array or a single value, less the blank rows and columns at its far ends.

    Attributes
    ----------
    height, width
        Its size as the formula gave it.
    sheet, top, left
        Where it lies. An array lies on no sheet, and its rows count from 1.
    problem
        Why it could not be read. `checked` raises it later, as xlwings would show a traceback.
    number_format
        Asks Excel for the format at a row and column of ``rows``. An array has none.
    """

    rows: Rows
    height: int
    width: int
    name: str = ""
    sheet: str = ""
    top: int = 1
    left: int = 1
    problem: str = ""
    number_format: Callable[[int, int], str] | None = None

    @classmethod
    def of(cls, value: Any) -> CellRange:
        if isinstance(value, CellRange):
            return value
        rows = as_rows(value)
        return cls(_trimmed(rows), len(rows), len(rows[0]))

    def checked(self, name: str) -> CellRange:
        """The argument called ``name``, in plain values. An error in any cell is refused."""
        if self.problem:
            raise MixoptError(f"{name} {self.problem}.")
        rows = self.rows
        if not is_plain(rows):
            rows = [[_plain(cell) for cell in row] for row in rows]
        cells = replace(self, rows=rows, name=name)
        cells._refuse_errors()
        return cells

    def _refuse_errors(self) -> None:
        texts = {cell for cell in chain.from_iterable(self.rows) if type(cell) is str}
        errors = {text for text in texts if text in _ERROR_TEXTS or text.startswith(FAILURE)}
        if not errors:
            return
        found = [
            (at, column, cell)
            for at, row in enumerate(self.rows)
            for column, cell in enumerate(row)
            if type(cell) is str and cell in errors
        ]
        at, column, error = found[0]
        more = f" ({len(found):,} errors in all)" if len(found) > 1 else ""
        raise MixoptError(
            f"{self.name} has {error.split()[0]} in {self.place(at, column)}{more}; "
            "mend the formula, or clear the cell."
        )

    def place(self, row: int, column: int) -> str:
        if not self.sheet:
            return f"its row {row + 1}, column {column + 1}"
        return f"{self.sheet}!{_letters(self.left + column)}{self.top + row}"

    @property
    def is_blank(self) -> bool:
        return all(map(is_empty, chain.from_iterable(self.rows)))

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.rows[0]) if self.rows else 0

    def values(self) -> list[Any]:
        """The cells that hold something, row by row."""
        return [cell for cell in chain.from_iterable(self.rows) if not is_empty(cell)]

    def single(self, remedy: str = "") -> Any:
        if len(values := self.values()) != 1:
            raise MixoptError(f"{self.name} must be one value, not {len(values):,} cells{remedy}.")
        return values[0]

    @cached_property
    def digest(self) -> bytes:
        """A hash of the contents and of the top row, which matters as notes quote row numbers."""
        content = [self.top, list(map(tuple, self.rows))]
        try:
            # Later versions of the format depend on which equal values are one object.
            data = marshal.dumps(content, 2)
        except ValueError:
            data = ascii(content).encode()
        return hashlib.sha256(data).digest()


def as_rows(value: Any) -> Rows:
    """Excel sends one cell as a bare value, and may send one row as a flat array."""
    if not isinstance(value, list | tuple):
        return [[value]]
    return value if value and isinstance(value[0], list | tuple) else [value]


def is_plain(rows: Rows) -> bool:
    return set(map(type, chain.from_iterable(rows))) <= _PLAIN_TYPES


def _trimmed(rows: Rows) -> Rows:
    end = len(rows)
    while end and (last := rows[end - 1]).count(None) + last.count("") == len(last):
        end -= 1
    rows = rows[:end]
    width = full = max(map(len, rows), default=0)
    if any(len(row) < full for row in rows):
        rows = [[*row, *[None] * (full - len(row))] for row in rows]
    while width and all(row[width - 1] in (None, "") for row in rows):
        width -= 1
    return rows if width == full else [row[:width] for row in rows]


def _plain(cell: Any) -> Any:
    if type(cell) is int and 2000 <= cell - _ERROR_BASE < 2100:
        return _ERRORS.get(cell - _ERROR_BASE, "#UNKNOWN!")
    return float(cell) if type(cell) is int or isinstance(cell, Decimal) else cell


def _letters(column: int) -> str:
    before, letter = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + letter)
