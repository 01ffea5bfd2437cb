"""A DataFrame being read: finds its columns, reads their numbers and gathers the notes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import located, python_only
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.layout.responses import responses_only
from mixopt_pandas.tables.provenance import USE_ORIGINAL, provenance_of
from mixopt_pandas.tables.questions import find_question
from mixopt_pandas.tables.values.cells import classify_cells, looks_numeric
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.lists import marks_shown
from mixopt_pandas.tables.values.numbers import (
    DecimalHints,
    Role,
    check_amounts,
    holds_numbers,
    read_numbers,
)
from mixopt_pandas.tables.values.style import Numbers


class TableReader:
    """Reads columns, given by position, from a DataFrame that it never changes.

    Parameters
    ----------
    where
        How messages name the table, such as "the competitors". Empty for the customers.
    likely
        The decimal mark of a related table, for columns that this table cannot settle.
    """

    def __init__(
        self, frame: pd.DataFrame, where: str = "", decimal: str | None = None, likely: str = ""
    ) -> None:
        frame = responses_only(frame)
        self.frame, self.where = frame, where
        self.labels: list[Hashable] = list(frame.columns)
        self.provenance = provenance_of(frame)
        self.notes = [located(note, where) for note in self.provenance.notes]
        self.decimal_hints = DecimalHints(
            decimal, self.shown_mark, likely or self.provenance.likely
        )
        self._related = likely
        self._shown: str | None = None
        self._lists: list[Hashable] = []

    def set_aside(self, lists: list[Hashable]) -> None:
        """Take no evidence for a decimal mark from these columns, whose commas separate options.

        If `read_table` took its only evidence from them, what it guessed is no longer trusted.
        """
        found = [at for label in lists for at in label_positions(self.labels, label)]
        self._lists = [self.labels[at] for at in found]
        if self.provenance.shown != "," or not found:
            return
        provers = set(self.provenance.shown_by)
        if provers and provers <= set(map(str, self._lists)):
            self.provenance.shown = ""
            self._related = self.decimal_hints.likely or "."

    def find(self, label: Hashable, where: str = "") -> int:
        """A column's position, by its label or by words of its question, which gets a note."""
        where = where or self.where or "the table"
        at, note = find_question(self.labels, self.provenance.questions, label, where)
        self.notes += [located(note, self.where)] if note else []
        return at

    def is_metadata(self, at: int) -> bool:
        """Whether a survey tool added the column by itself, as it does progress and duration."""
        return str(self.labels[at]) in self.provenance.metadata

    def column(self, at: int, rows: Mask | None = None) -> Column:
        cells = self.frame.iloc[:, at]
        return Column(cells if rows is None else cells.iloc[rows], self.labels[at], self.where)

    def numbers(self, column: Column, role: Role = "quality", *, bands: bool = False) -> Numbers:
        """Read a column. If it was text in a file, restore the unit and notes recorded then."""
        numbers = read_numbers(column, self.decimal_hints, role, bands=bands)
        if holds_numbers(column.cells.dtype) and (recorded := self.provenance.column(column.label)):
            numbers = self._recall(column, numbers, recorded, role)
        self.notes += numbers.notes
        return numbers

    def _recall(
        self, column: Column, numbers: Numbers, recorded: dict[str, Any], role: Role
    ) -> Numbers:
        wanted = self.decimal_hints.given or (
            self._related if len(self.provenance.shown) != 1 else ""
        )
        if recorded["guessed"] and wanted and wanted != recorded["decimal"]:
            raise MixoptError(
                f"{column.name} could have either decimal mark, and was not read with the "
                f"market's {wanted!r}; ",
                python_only("pass decimal= to read_table to say which it has.", USE_ORIGINAL),
                code="decimal_conflict",
            )
        style = replace(numbers.style, unit=recorded["unit"], decimal=recorded["decimal"])
        notes = [located(note, self.where) for note in recorded["notes"]]
        numbers = replace(numbers, style=style, notes=tuple(notes))
        if role != "quality":
            check_amounts(column, numbers, role)
        return numbers

    def shown_mark(self) -> str:
        """The decimal mark that the table's columns of numbers prove, if they prove just one."""
        if self._shown is None:
            proved = set(self.provenance.shown)
            for at, label in enumerate(self.labels):
                if label not in self._lists:
                    proved |= self.proved_by(self.column(at))
            self._shown = proved.pop() if len(proved) == 1 else ""
        return self._shown

    @staticmethod
    def proved_by(column: Column) -> set[str]:
        if column.cells.dtype.kind not in "OU":
            return set()
        try:
            distinct = column.distinct()
        except MixoptError:
            return set()
        cells = classify_cells(distinct.values)
        return marks_shown(cells, distinct) if looks_numeric(cells, distinct.values) else set()

    def empty_rows(self, among: Mask) -> Mask:
        """Which of some rows hold nothing in any column."""
        rows = np.flatnonzero(among)
        for at in range(len(self.labels)):
            cells = self.frame.iloc[rows, at]
            empty = cells.isna().to_numpy(dtype=bool, copy=True)
            if not holds_numbers(cells.dtype):
                empty[~empty] = [is_empty(value) for value in cells.iloc[~empty]]
            rows = rows[empty]
        found = np.zeros(len(among), dtype=bool)
        found[rows] = True
        return found
