"""A grid of cells, from a file or a worksheet range, as a DataFrame."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import Note, option, python_only
from mixopt_pandas.tables.layout.header import Row, filled_rows, find_header, labels_of
from mixopt_pandas.tables.layout.trimming import trim
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.values.style import LARGEST_EXACT, all_whole

MAX_TABLE_CELLS = 100_000_000
_NONE = type(None)


def table_from_cells(
    rows: Sequence[Row],
    *,
    first_row: int = 1,
    header_row: int | None = None,
    last_row: int | None = None,
    keep_totals: bool = False,
) -> pd.DataFrame:
    """Make a table of rows of cell values, leaving out titles, totals and what is empty.

    The index is each row's number in the sheet, so ``label - first_row`` is its place in ``rows``.
    Text stays text; it is read when the market is built.

    Parameters
    ----------
    rows
        Lists or tuples of None, text, numbers, booleans and dates. Errors are text, as "#N/A".
    first_row
        The sheet's number for ``rows[0]``.
    header_row, last_row, keep_totals
        As for `read_table`.
    """
    provenance = Provenance()
    options = ReadOptions(header_row, last_row, keep_totals)
    header = locate_header(rows, first_row, options, provenance)
    return provenance.attach(frame_under(rows, header, first_row, options, provenance))


def locate_header(
    rows: Sequence[Row], first_row: int, options: ReadOptions, provenance: Provenance
) -> int:
    filled = filled_rows(rows)
    if not filled:
        raise MixoptError("The table is empty; it needs a row of column names, then the rows.")
    if options.header_row is not None:
        header = options.header_row - first_row
        if header < 0 or not filled_rows(rows[header : header + 1]):
            problem = f"Row {options.header_row} is empty, so it cannot be the "
            raise MixoptError(problem, option("header_row"), ".")
        return header
    found = find_header(rows)
    if found is None:
        raise MixoptError("The table has no column names; add them in a row above the numbers.")
    if found > filled[0]:
        text = f"Took row {found + first_row} as the column names, and left out what is above it."
        provenance.notes.append(Note(text, code="header_guessed"))
    return found


def frame_under(
    rows: Sequence[Row], header: int, first_row: int, options: ReadOptions, provenance: Provenance
) -> pd.DataFrame:
    stop = len(rows) if options.last_row is None else max(options.last_row - first_row + 1, 0)
    positions = [
        at for at in range(header + 1, min(stop, len(rows))) if rows[at].count(None) < len(rows[at])
    ]
    width = max(len(rows[at]) for at in (header, *positions))
    if width * len(positions) > MAX_TABLE_CELLS:
        problem = f"The table spans over {MAX_TABLE_CELLS:,} cells, which is the limit; "
        remedy = ("delete stray cells far from it", python_only(", or load it with pandas or Dask"))
        raise MixoptError(problem, remedy, ".", code="too_large")
    grid = np.empty((len(positions), width), dtype=object)
    if positions:
        grid[:] = [
            row if len(row := rows[at]) == width else [*row, *[None] * (width - len(row))]
            for at in positions
        ]
    columns = {at: _with_dtype(grid[:, at]) for at in range(width)}
    frame = pd.DataFrame(columns, copy=False)
    frame.index = pd.Index(np.array(positions, dtype=np.int64) + first_row)
    return finish(frame, labels_of(rows[header], width), options, provenance)


def finish(
    frame: pd.DataFrame, labels: list[Hashable | None], options: ReadOptions, provenance: Provenance
) -> pd.DataFrame:
    """Name the columns, and drop blank rows, totals and footnotes. Empty cells are NaN."""
    blank = np.ones(len(frame), dtype=bool)
    for _, cells in frame.items():
        if blank.any():
            blank &= cells.isna().to_numpy()
    if blank.any():
        frame = frame.iloc[~blank]
    used = [at for at, name in enumerate(labels) if name is not None or frame[at].notna().any()]
    frame = frame if len(used) == len(labels) else frame[used]
    names = [f"Unnamed: {at}" if labels[at] is None else labels[at] for at in used]
    frame.columns = pd.Index(names, tupleize_cols=False)
    rows = len(frame)
    frame = trim(frame, provenance, keep_totals=options.keep_totals)
    if len(frame) < rows or blank.any():
        frame = with_columns(frame, [_with_new_dtype(cells) for _, cells in frame.items()])
    frame.index.name = None if "row" in names else "row"
    provenance.trimmed = True
    return frame


def with_columns(frame: pd.DataFrame, columns: list[Any]) -> pd.DataFrame:
    """A frame's index and labels, which may repeat, over other columns."""
    # pandas hands out read-only views, but the user must be able to edit her table.
    arrays = [c if isinstance(c, pd.Series) else np.require(c, requirements="W") for c in columns]
    rebuilt = pd.DataFrame(dict(enumerate(arrays)), index=frame.index, copy=False)
    rebuilt.columns = frame.columns
    return rebuilt


def _with_new_dtype(cells: pd.Series[Any]) -> Any:
    if cells.dtype == object:
        return _with_dtype(cells.where(cells.notna(), None).to_numpy())
    return compact(cells.to_numpy()) if cells.dtype == np.float64 else cells


def _with_dtype(cells: NDArray[Any]) -> NDArray[Any]:
    """A column of numbers in a numeric type. In any other, text is trimmed and blanks are NaN."""
    kinds = set(map(type, cells))
    if str in kinds:
        values = [(cell.strip() or None) if type(cell) is str else cell for cell in cells]
        cells = np.fromiter(values, dtype=object, count=len(values))
        kinds = set(map(type, cells))
    if kinds == {bool}:
        return cells.astype(bool)
    exact = int not in kinds or all(abs(c) <= LARGEST_EXACT for c in cells if type(c) is int)
    if kinds <= {float, int, _NONE} and exact:
        return compact(cells.astype(np.float64))
    return np.where(pd.isna(cells), np.nan, cells)


def compact(values: Floats) -> NDArray[Any]:
    """Whole numbers with no blanks as integers, as ``pandas.read_csv`` would give them."""
    if len(values) and max(values.max(), -values.min()) <= LARGEST_EXACT and all_whole(values):
        return values.astype(np.int64)
    return values
