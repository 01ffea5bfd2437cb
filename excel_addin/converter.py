"""The xlwings converter that turns each argument into `CellRange`.

The standard one forgets where a range lies, reads all million rows of a whole column, and takes
only the first part of a range in several parts.
"""

from __future__ import annotations

import atexit
import sys
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

from xlwings.conversion import Accessor, Pipeline, ValueAccessor

from excel_addin.cell_range import CellRange, Rows, as_rows, is_plain

MAX_RANGE_CELLS = 10_000_000
#: A larger range is first cut to the part of its sheet that is in use.
_READ_WHOLE = 500_000

# As a process that imported xlwings exits, it kills every windowless Excel on Windows, and runs a
# macro in any open Excel on a Mac. We start no Excel, so each is somebody else's work.
for _engine in ("xlwings._xlwindows", "xlwings._xlmac"):
    if _cleanup := getattr(sys.modules.get(_engine), "cleanup", None):
        atexit.unregister(_cleanup)


class CellRangeAccessor(Accessor):  # type: ignore[misc]
    @classmethod
    def reader(cls, options: Any) -> Any:
        return Pipeline().append_stage(_read)


def _read(context: Any) -> None:
    cells = CellRange.of(context.value) if context.range is None else _from_sheet(context.range)
    if not is_plain(cells.rows):
        # Each host has its own way to send dates and errors, and xlwings knows them.
        context.range, context.value = None, cells.rows
        ValueAccessor.reader({"ndim": 2, "err_to_str": True})(context)
        cells = replace(cells, rows=context.value)
    context.value = cells


def _from_sheet(area: Any) -> CellRange:
    height, width = rows, columns = area.shape
    empty = CellRange([], height, width, sheet=area.sheet.name, top=area.row, left=area.column)
    if area.api.Areas.Count > 1:
        return replace(empty, problem="is in several parts; join them with HSTACK or VSTACK")
    if rows * columns > _READ_WHOLE:
        used = area.sheet.used_range
        rows = min(rows, used.row + used.shape[0] - area.row)
        columns = min(columns, used.column + used.shape[1] - area.column)
        if rows < 1 or columns < 1:
            return empty
        if rows * columns > MAX_RANGE_CELLS:
            problem = (
                f"has {rows * columns:,} cells and the limit is {MAX_RANGE_CELLS:,}; select fewer"
            )
            return replace(empty, problem=problem)
        corner = area.row + rows - 1, area.column + columns - 1
        area = area.sheet.range((area.row, area.column), corner)

    def number_format(row: int, column: int) -> str:
        return str(area.sheet.range((empty.top + row, empty.left + column)).number_format)

    return replace(empty, rows=CellRange.of(_values(area)).rows, number_format=number_format)


def _values(area: Any) -> Rows:
    """``Value`` tells dates from numbers but, unlike ``Value2``, rounds currency to four places."""
    rows = as_rows(area.raw_value)
    if Decimal not in set(map(type, chain.from_iterable(rows))):
        return rows
    return [
        [exact if type(cell) is Decimal else cell for cell, exact in zip(*pair, strict=True)]
        for pair in zip(rows, as_rows(area.api.Value2), strict=True)
    ]
