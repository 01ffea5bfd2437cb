"""Which rows of a table count: not its totals, and not those with no price or weight."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Counts, Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import quote, rows_text, warn
from mixopt_pandas.notes import Note, located, private
from mixopt_pandas.tables.layout.totals import MIN_SUMMED, summary_rows
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import Numbers
from mixopt_pandas.validation import quality_notes


class KeptRows:
    """The rows still in use. ``mask`` is None while that is all of them, which saves copies."""

    def __init__(self, table: TableReader, copies: Counts | None = None) -> None:
        self.table, self.copies = table, copies
        self.mask: Mask | None = None

    def kept(self) -> Mask:
        return np.ones(len(self.table.frame), dtype=bool) if self.mask is None else self.mask

    def count(self, chosen: Mask) -> int:
        """How many rows a mask over those in use selects. A merged Dask row counts its copies."""
        return int(chosen.sum() if self.copies is None else self.copies[self.kept()] @ chosen)

    def column(self, at: int) -> Column:
        return self.table.column(at, self.mask)

    def drop_totals(self) -> None:
        """A DataFrame from ``pandas.read_excel`` still has its Total row."""
        if self.table.provenance.trimmed:
            return
        found, notes = summary_rows(self.table.frame, unlabelled=False)
        self.table.notes += [located(note, self.table.where) for note in notes]
        if found:
            self.mask = self.kept()
            self.mask[found] = False

    def drop_empty(self) -> None:
        self.mask = self.kept() & ~self.table.empty_rows(self.kept())

    def require(self, column: Column, numbers: Numbers, *, warns: bool = True) -> Numbers:
        """Leave out the rows where a column, read as ``numbers``, is blank.

        The values returned still include those blanks, one for each row in use before the call.
        """
        self.table.notes += quality_notes.on_percentages(column, numbers.style)
        if not numbers.has_blanks:
            return numbers
        if np.isnan(numbers.style.low):
            raise MixoptError(f"{column.name} is blank in every row; fill it in.")
        kept = self.kept()
        blank = np.zeros(len(kept), dtype=bool)
        blank[kept] = np.isnan(numbers.values)
        lacking = blank & ~self.table.empty_rows(blank)
        named, count = self.table.frame.index[lacking], self.count(lacking[kept])
        self.mask = kept & ~blank
        if len(named):
            among = "among them " if count > len(named) else ""
            summary = (
                f"Left out {counted(count, 'row')} "
                f"{self.table.where and 'of ' + self.table.where + ' '}"
                f"with a blank {quote(column.label)}"
            )
            which = private(f": {among}{rows_text(named)}", "")
            note = Note(summary, which, ".", code="blank_rows_left_out")
            self.table.notes.append(warn(note) if warns else note)
        return numbers


def without_blanks(numbers: Numbers) -> Floats:
    return numbers.values[~np.isnan(numbers.values)] if numbers.has_blanks else numbers.values


def warn_of_bare_total(prices: Floats, rows: KeptRows) -> None:
    """A last price that is the sum of all the others is a spreadsheet's total."""
    if len(prices) <= MIN_SUMMED or prices[-1] <= 2 * abs(prices[:MIN_SUMMED]).max():
        return
    others = prices[:-1]
    if others.min() < others.max() and np.isclose(prices[-1], others.sum(), rtol=1e-9, atol=0):
        row = rows.table.frame.index[np.flatnonzero(rows.kept())[-1]]
        which = private(f"row {quote(row)}", "the last row")
        text = " is the sum of all the others; delete the row if it is a total."
        rows.table.notes.append(warn(Note("The price in ", which, text, code="possible_total")))
