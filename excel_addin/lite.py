"""Guards for xlwings Lite, where Excel may send a blank as 0, and sends a date as a number."""

from __future__ import annotations

import sys
from collections.abc import Iterator

import numpy as np

from excel_addin.cell_range import CellRange
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note, passing
from mixopt_pandas.tables.values.column import is_empty

#: Excel's numbers for the first days of 1990 and 2100.
_FIRST_DATE, _LAST_DATE = 32_874, 73_051
DATES_NOTE = Note(
    "xlwings Lite cannot tell a date from a number; check that no cell in use is a date.",
    code="dates_unchecked",
)


def is_running() -> bool:
    return sys.platform == "emscripten"


def is_lone_zero(cells: CellRange) -> bool:
    """Whether an argument may be a reference to one blank cell."""
    return cells.height == cells.width == 1 and _is_zero(cells.rows[0][0])


def refuse_doubtful_zeros(cells: CellRange) -> None:
    """A 0 is trusted only if the last row arrived empty, which shows that blanks stay blank."""
    if cells.height > len(cells.rows) or all(map(is_empty, cells.rows[-1])):
        return
    if any(row[0] == "upper_bound" for row in cells.rows):
        return  # MIXOPT_BEST spilled it, and a formula's result has no blank cells.
    for at, row in enumerate(cells.rows):
        for column, value in enumerate(row):
            if _is_zero(value):
                raise MixoptError(
                    f"{cells.name} has 0 in {cells.place(at, column)}, and xlwings Lite may send "
                    'a blank as 0. Give it as IF(range="","",range), with a range that ends in '
                    "an empty row."
                )


def _is_zero(value: object) -> bool:
    return type(value) is float and value == 0


def on_dates(model: Model) -> Iterator[Note]:
    """For a market with no cost sheet, in which every column of numbers became a quality."""
    for label, values, quality in model.bare_numbers():
        stated = values[np.isfinite(values)]
        if quality and ((stated >= _FIRST_DATE) & (stated < _LAST_DATE)).all():
            yield Note(
                f"Column {quote(label)} may hold dates, which xlwings Lite sends as "
                "numbers, but was used as a quality; ",
                (passing("qualities"), " to choose the columns."),
                code="possible_dates",
            )
