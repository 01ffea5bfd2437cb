"""Gather the rows of each respondent, in a table that has several for her."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import ERROR_VALUE
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_error_value
from mixopt_pandas.validation.conjoint.headers import text_of
from mixopt_pandas.validation.given import Given, ignored_names
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.quality import tidy_name
from mixopt_pandas.validation.rows import KeptRows


class Respondents:
    """Whose each row in use is. Without the keyword ``respondent``, all are one respondent's.

    Attributes
    ----------
    who
        The position of the column of ids, if there is one.
    person, ids
        For each row, its respondent's position in ``ids``, which are in order of first appearance.
    ignored
        The positions of the columns that ``ignore`` lists.
    """

    def __init__(self, frame: pd.DataFrame, given: Given) -> None:
        in_index = [name for name in frame.index.names if name is not None]
        if not label_positions(list(frame.columns), given.respondent) and label_positions(
            in_index, given.respondent
        ):
            frame = frame.reset_index(allow_duplicates=True)
        self.table = table = CustomerTable(frame, given.decimal, given.missing)
        self.who = None if given.respondent is None else table.find(given.respondent)
        self.rows, self.ignored = rows_in_use(table), listed_to_ignore(table.labels, given)
        self._weight_at = None if given.weight is None else table.find(given.weight)
        if self.who is None:
            labels = table.frame.index[self.rows.kept()]
            self.person, self.ids = np.zeros(len(labels), dtype=np.intp), labels[:1].tolist()
            return
        self.person, self.ids = coded(self.column(self.who), any_case=False)
        if None in self.ids:
            row = int(np.argmax(self.person == self.ids.index(None)))
            problem = "is not a respondent; fill in her id on each of her rows"
            raise self.column(self.who).error(row, problem)

    def column(self, at: int) -> Column:
        """Codes for a missing answer stay as they are, since 99 may be an id or a price."""
        return TableReader.column(self.table, at, self.rows.mask)

    def own_values(self, at: int) -> pd.Series[Any] | None:
        """Each respondent's one value in a column. None if some respondent has two."""
        return _one_for_each(self.column(at), self.person, self.ids, needed=at == self._weight_at)

    def gathered(self, parts: list[Any], left_out: Collection[int]) -> pd.DataFrame:
        """Series and frames with a row for each respondent, side by side and indexed by her id.

        Of the columns ``left_out``, those to be ignored stay as blanks, so that their names hold.
        """
        table = self.table
        if names := [table.labels[at] for at in left_out if at not in self.ignored]:
            text = f"Left out, as they differ between a respondent's rows: {listing(names)}."
            table.notes.append(Note(text, code="columns_skipped"))
        name = None if self.who is None else table.labels[self.who]
        index = pd.Index(self.ids, name=name, tupleize_cols=False)
        blanks = [at for at in (*left_out, self.who) if at in self.ignored]
        parts = [
            *parts,
            *(pd.Series(np.nan, index, name=table.labels[at]) for at in blanks if at is not None),
        ]
        wide = pd.concat([part.set_axis(index) for part in parts], axis=1)
        shown = table.provenance.shown or table.shown_mark()
        return replace(table.provenance, notes=table.notes, trimmed=True, shown=shown).attach(wide)


def listed_to_ignore(labels: list[Hashable], given: Given) -> set[int]:
    """The columns that ``ignore`` names. Its other names may be levels in a long table's cells."""
    return {at for name in ignored_names(given.ignore) for at in label_positions(labels, name)}


def rows_in_use(table: TableReader) -> KeptRows:
    rows = KeptRows(table)
    rows.drop_totals()
    rows.drop_empty()
    if not rows.kept().any():
        raise MixoptError("The table is empty; it needs a row for each respondent.")
    return rows


def coded(column: Column, *, any_case: bool = True) -> tuple[Positions, list[Any]]:
    """A code for each row, and each code's value as it was first written. A blank's is None."""
    distinct = column.distinct()
    values = [None if is_empty(value) else tidy_name(value) for value in (*distinct.values, None)]
    for code, value in enumerate(values):
        if isinstance(value, str) and is_error_value(value):
            raise column.error(distinct.first_row(code), ERROR_VALUE.partition(",")[0])
    keys = ["" if v is None else fold(str(v)) if any_case else str(v) for v in values]
    codes = pd.factorize(pd.factorize(np.array(keys, dtype=object))[0][distinct.codes])[0]
    return codes, [values[code] for code in distinct.codes[first_of_each(codes)]]


def first_of_each(codes: Positions) -> Positions:
    return np.unique(codes, return_index=True)[1]


def _one_for_each(
    column: Column, person: Positions, ids: list[Any], *, needed: bool
) -> pd.Series[Any] | None:
    """Each respondent's value, ignoring her blank rows. None if any respondent has two values."""
    try:
        distinct = column.distinct()
    except MixoptError:
        if needed:
            raise
        return None
    keys = [None if is_empty(value) else fold(text_of(value)) for value in (*distinct.values, None)]
    codes = pd.factorize(np.array(keys, dtype=object))[0][distinct.codes]
    filled, source = np.flatnonzero(codes >= 0), first_of_each(person)
    people, first = np.unique(person[filled], return_index=True)
    source[people] = filled[first]
    differs = filled[codes[filled] != codes[source[person[filled]]]]
    if not len(differs):
        return column.cells.iloc[source]
    if needed:
        row = int(differs[0])
        whose, other = quote(ids[person[row]]), column.cell(source[person[row]])
        raise column.error(row, f"differs from {other}; give respondent {whose} one weight")
    return None
