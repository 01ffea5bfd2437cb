"""What the readers of xlsx, xls and ods have in common, and the choice of a sheet."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, passing
from mixopt_pandas.tables.files.number_formats import ShownUnits
from mixopt_pandas.tables.labels import find_label, is_cost_sheet, label_positions
from mixopt_pandas.tables.layout.header import filled_rows, find_header, is_numeric, labels_of

MAX_UNPACKED_BYTES = 400_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_SHEET_ROWS = 1_048_576
PEEKED_ROWS = 200

CellRows = list[list[Any]]
#: Merged cells, each as its top row, bottom row and column.
Merged = list[tuple[int, int, int]]


@dataclass(frozen=True)
class StoredSheet:
    """A worksheet in a file. ``peek`` gives its first rows cheaply.

    ``read`` gives all its rows, and appends any notes to the list that it is passed.
    """

    name: str
    visible: bool
    peek: Callable[[], CellRows]
    read: Callable[[list[Note]], CellRows]


def choose_sheet(
    sheets: Sequence[StoredSheet],
    wanted: str | int | None,
    columns: Sequence[Hashable],
    notes: list[Note],
) -> StoredSheet:
    """The sheet asked for, or else the first that holds a table, with ``columns`` if any does."""
    if not sheets:
        raise MixoptError("The workbook has no worksheets.")
    if wanted is not None:
        return _named(sheets, wanted)
    visible = [sheet for sheet in sheets if sheet.visible] or list(sheets)
    if len(visible) == 1:
        return visible[0]
    scores = [_score(sheet.peek(), columns) for sheet in visible]
    chosen = visible[scores.index(max(scores))]
    others = [s.name for s, score in zip(visible, scores, strict=True) if score[0] and s != chosen]
    if others:
        text = f"Read the sheet {quote(chosen.name)}, not {listing(others)}; "
        notes.append(Note(text, passing("sheet"), " to choose.", code="sheet_guessed"))
    return chosen


def _named(sheets: Sequence[StoredSheet], wanted: str | int) -> StoredSheet:
    names = [sheet.name for sheet in sheets]
    if isinstance(wanted, int) and 0 <= wanted < len(sheets):
        return sheets[wanted]
    return sheets[find_label(names, wanted, "the workbook", "sheet")]


def _score(rows: CellRows, columns: Sequence[Hashable]) -> tuple[bool, int, bool, int]:
    """Higher is better: has a table; wanted columns found; is no cost sheet; rows of numbers."""
    header = find_header(rows)
    if header is None:
        return False, 0, False, 0
    labels = labels_of(rows[header], len(rows[header]))
    numeric = sum(any(map(is_numeric, rows[at])) for at in filled_rows(rows) if at > header)
    found = sum(bool(label_positions(labels, name)) for name in columns)
    return bool(numeric or found), found, not is_cost_sheet(labels), min(numeric, 10)


def finished(
    rows: CellRows, units: ShownUnits, merged: Merged, hidden: int, notes: list[Note]
) -> CellRows:
    """A sheet's values with what its formatting adds to them, and a note on any hidden rows."""
    units.write_into(rows)
    _fill_merged(rows, merged)
    if hidden:
        text = f"Rows that are hidden or filtered out ({hidden:,}) were read like the others."
        notes.append(Note(text, code="hidden_rows"))
    return rows


def _fill_merged(rows: CellRows, ranges: Merged) -> None:
    """A cell merged down over several rows shows its value in each."""
    budget = MAX_SHEET_CELLS
    for top, bottom, column in ranges:
        if top >= len(rows) or column >= len(rows[top]):
            continue
        for row in rows[top + 1 : bottom + 1]:
            budget -= 1 + max(column - len(row), 0)
            check_size(MAX_SHEET_CELLS - budget)
            if any(cell is not None for cell in row):
                row += [None] * (column + 1 - len(row))
                row[column] = rows[top][column]


def check_size(cells: int, rows: int = 0) -> None:
    if cells > MAX_SHEET_CELLS or rows > MAX_SHEET_ROWS:
        raise MixoptError(
            f"The sheet spans over {MAX_SHEET_CELLS:,} cells or {MAX_SHEET_ROWS:,} rows, which "
            "is the limit; delete stray cells far from the table, or save it as CSV.",
            code="too_large",
        )
