"""A DataFrame being read: finds its columns, reads their numbers and gathers the notes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, Part, located, private, python_only
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.layout.responses import responses_only
from mixopt_pandas.tables.provenance import USE_ORIGINAL, provenance_of
from mixopt_pandas.tables.questions import find_question
from mixopt_pandas.tables.values import price_doubts
from mixopt_pandas.tables.values.cells import classify_cells, looks_numeric
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.marks import Clue, best_clue, mark_evidence
from mixopt_pandas.tables.values.numbers import (
    MARK_NAMES,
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

    Attributes
    ----------
    number_columns
        Finds the labels of the columns that will be read as numbers. Whoever knows them sets it.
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
            decimal, self.shown_mark, likely or self.provenance.likely, self._best_clue
        )
        self.number_columns: Callable[[], list[Hashable]] = list
        self._related = likely
        self._shown: str | None = None
        self._clues = [Clue(*fields) for fields in self.provenance.clues]
        self._lists: list[Hashable] = []
        self._first_marked: tuple[Column, str] | None = None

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
        cells, label = cells if rows is None else cells.iloc[rows], self.labels[at]
        return Column(cells, label, self.where, place=self.provenance.places.get(str(label), ""))

    def numbers(self, column: Column, role: Role = "quality", *, bands: bool = False) -> Numbers:
        """Read a column. If it was text in a file, restore the unit and notes recorded then."""
        column = self._before_guess(column)
        numbers = read_numbers(column, self.decimal_hints, role, bands=bands)
        if holds_numbers(column.cells.dtype) and (recorded := self.provenance.column(column.label)):
            numbers = self._recall(column, numbers, recorded, role)
        if caution := self._on_second_mark(column, numbers.style.decimal):
            numbers = replace(numbers, notes=(*numbers.notes, caution))
        self.notes += numbers.notes
        if role in ("willingness", "price"):
            self.notes += price_doubts.on_unknown_words(column, numbers)
        if role == "willingness":
            self.notes += price_doubts.on_none(column, numbers)
        return numbers

    def _before_guess(self, column: Column) -> Column:
        """A column's text, if `read_table` had to guess at what the market may know better.

        A column that has been changed since then is left as it is.
        """
        texts = self.provenance.column(column.label).get("guessed_from")
        if not texts or not holds_numbers(column.cells.dtype):
            return column
        cells = column.cells.astype(float).map({float(n): text for n, text in texts.items()})
        return replace(column, cells=cells) if cells.count() == column.cells.count() else column

    def _on_second_mark(self, column: Column, mark: str) -> Note | None:
        """A caution, if a column's decimal mark is not that of the first column to have one."""
        if not mark:
            return None
        first, first_mark = self._first_marked = self._first_marked or (column, mark)
        if mark == first_mark:
            return None
        return Note(
            (column.name, f" was read with a decimal {MARK_NAMES[mark]}", _example(column)),
            (
                f", but {quote(first.label)} with a decimal {MARK_NAMES[first_mark]}",
                _example(first),
            ),
            ". If either is misread, write the whole table with one mark.",
            code="caution_two_marks",
        )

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
                    marks, clues = self.evidence_in(self.column(at))
                    proved |= marks
                    self._clues += clues
            self._shown = proved.pop() if len(proved) == 1 else ""
        return self._shown

    def clues(self) -> list[Clue]:
        """The clues of the columns that are not set aside, with those found in the table's file."""
        self.shown_mark()
        lists = set(map(str, self._lists))
        return [clue for clue in self._clues if clue.label not in lists]

    def _best_clue(self) -> Clue | None:
        clues = self.clues()
        used = set(map(str, self.number_columns() if clues else ()))
        return best_clue([clue._replace(in_use=clue.label in used) for clue in clues])

    @staticmethod
    def evidence_in(column: Column) -> tuple[set[str], list[Clue]]:
        """`mark_evidence`, for any column."""
        if column.cells.dtype.kind not in "OU":
            return set(), []
        try:
            distinct = column.distinct()
        except MixoptError:
            return set(), []
        cells = classify_cells(distinct.values)
        is_numeric = looks_numeric(cells, distinct.values)
        return mark_evidence(column.label, cells, distinct) if is_numeric else (set(), [])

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


def _example(column: Column) -> Part:
    """A cell in brackets: if there is one, the first that has a point or a comma."""
    marked = column.cells.astype(str).str.contains(r"\d[.,]\d", na=False) & column.cells.notna()
    rows = marked if marked.any() else column.cells.notna()
    return private(f" ({column.cell(int(np.argmax(rows.to_numpy(dtype=bool))))})", "")
