"""The ``missing`` keyword: cells that hold a code for "no answer" are read as blanks."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Counts, Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Note, option
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import classify_cells, plain_number
from mixopt_pandas.tables.values.column import Column, given_values, is_empty, narrow_type
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.tables.values.numbers import (
    DecimalHints,
    holds_numbers,
    likeliest_values,
    read_numbers,
)


@dataclass(frozen=True)
class MissingCodes:
    """A number matches however a cell writes it, and a text regardless of case and spaces."""

    numbers: tuple[float, ...] = ()
    texts: tuple[str, ...] = ()

    @classmethod
    def of(cls, missing: Any, decimal: str | None = None) -> MissingCodes:
        several = isinstance(missing, Iterable) and not isinstance(missing, str | Mapping)
        numbers, texts = [], []
        for code in missing if several else [missing]:
            if is_empty(code):
                continue
            if isinstance(code, str) and is_number(code):
                column = given_values([code], option("missing"))
                numbers.append(read_numbers(column, DecimalHints(likely=decimal or "")).values[0])
            elif isinstance(code, str):
                texts.append(fold(code))
            elif not isinstance(code, bool) and (number := plain_number(code)) is not None:
                numbers.append(number)
            else:
                raise bad_option("missing", "numbers or texts, such as [-99, 'refused']", code)
        return cls(tuple(numbers), tuple(texts))

    def __bool__(self) -> bool:
        return bool(self.numbers or self.texts)

    def found_in(self, column: Column, hints: DecimalHints) -> Mask:
        """Which cells hold a code. Yes and no are not the numbers 1 and 0 here."""
        cells = column.cells
        if not self or cells.dtype.kind in "bmM":
            return np.zeros(len(cells), dtype=bool)
        if holds_numbers(cells.dtype):
            kind = narrow_type(cells.dtype) or np.float64
            with np.errstate(over="ignore"):
                codes = np.array(self.numbers).astype(kind)
            return np.isin(cells.astype(kind).to_numpy(), codes)
        distinct = column.distinct()
        classified = classify_cells(distinct.values)
        found = np.isin(likeliest_values(column, distinct, classified, hints), self.numbers)
        found[classified.truths] = False
        for at in (*classified.unreadable, *classified.blank_words, *classified.truths):
            found[at] = fold(str(distinct.values[at])) in self.texts
        return distinct.rows_of(np.flatnonzero(found))

    def cleared(self, column: Column, hints: DecimalHints) -> Column:
        return column.without(self.found_in(column, hints)) if self else column


class CustomerTable(TableReader):
    """The customers' table, whose columns come with their codes blanked."""

    def __init__(self, frame: pd.DataFrame, decimal: str | None, missing: Any) -> None:
        super().__init__(frame, decimal=decimal)
        self.codes = MissingCodes.of(missing, decimal)
        self._coded: dict[int, Mask] = {}

    def column(self, at: int, rows: Mask | None = None) -> Column:
        column = super().column(at, rows)
        if not self.codes:
            return column
        return column.without(self._found(at) if rows is None else self._found(at)[rows])

    def _found(self, at: int) -> Mask:
        if at not in self._coded:
            # The hints leave out the other columns' marks, since reading those calls `_found` too.
            hints = DecimalHints(self.decimal_hints.given, likely=self.decimal_hints.likely)
            self._coded[at] = np.zeros(len(self.frame), dtype=bool)
            # Cells that hold Python lists are an error only if the market uses this column.
            with contextlib.suppress(MixoptError):
                self._coded[at] = self.codes.found_in(super().column(at), hints)
        return self._coded[at]

    def cleared(self) -> pd.DataFrame:
        """A copy of the whole table with its codes blanked."""
        frame = self.frame.copy()
        for at in range(len(self.labels)):
            frame.isetitem(at, self.column(at).cells.array)
        return frame

    def note_codes(self, used: Iterable[int], copies: Counts | None) -> None:
        """Count the codes in the columns that the market uses."""
        if not self.codes:
            return
        counts: dict[Hashable, int] = {}
        for at in used:
            found = self._found(at)
            counts[self.labels[at]] = int(found.sum() if copies is None else copies @ found)
        codes = listing([*(_short(number) for number in self.codes.numbers), *self.codes.texts])
        found_in = ", ".join(f"{n:,} in {quote(label)}" for label, n in counts.items() if n)
        text = f"Codes for a missing answer ({codes}) were read as blank: {found_in}."
        if not found_in:
            text = f"No cell in use holds a code for a missing answer ({codes})."
        self.notes.append(Note(text, code="missing_codes"))


def _short(number: float) -> float:
    return int(number) if float(number).is_integer() else number


def _usual_codes() -> Floats:
    """99, 998, 9997, 777, 8888, 999.99 and so on; and below zero, those and -1, -7, -8 and -9."""
    sizes = []
    for digits in range(2, 16):
        sizes += ["9" * (digits - 1) + last for last in "789"] + ["7" * digits, "8" * digits]
        sizes += ["9" * whole + "." + "9" * (digits - whole) for whole in range(2, digits)]
    codes = np.array([*sizes, *("6" * digits for digits in range(3, 16))], dtype=float)
    return np.unique([*codes, *-codes, -1, -7, -8, -9])


_USUAL_CODES = _usual_codes()


def looks_like_code(values: Floats | float) -> Mask:
    """Which values are among those that surveys often write for "no answer"."""
    found: Mask = _USUAL_CODES.take(_USUAL_CODES.searchsorted(values), mode="clip") == values
    return found
