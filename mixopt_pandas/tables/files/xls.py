"""Excel 97-2003 workbooks, through xlrd."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.number_formats import ShownUnits, format_unit
from mixopt_pandas.tables.files.sheets import PEEKED_ROWS, CellRows, StoredSheet, finished


def xls_sheets(data: bytes) -> list[StoredSheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        StoredSheet(sheet.name, sheet.visibility == 0, partial(_peek, sheet), partial(_read, sheet))
        for sheet in book.sheets()
    ]


def _value(cell: Any, book: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        except (OverflowError, ValueError):
            return "########"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return None if cell.value == "" else cell.value


def _peek(sheet: Any, most: int = PEEKED_ROWS) -> CellRows:
    rows = range(min(sheet.nrows, most))
    return [[_value(cell, sheet.book) for cell in sheet.row(at)] for at in rows]


def _read(sheet: Any, notes: list[Note]) -> CellRows:
    book, rows, units = sheet.book, _peek(sheet, sheet.nrows), ShownUnits()
    for at, values in enumerate(rows):
        for column, value in enumerate(values):
            if type(value) is float:
                key = book.xf_list[sheet.cell_xf_index(at, column)].format_key
                shown = book.format_map[key].format_str if key in book.format_map else ""
                units.add(at, column, format_unit(shown or ""))
    merged = [(top, end - 1, column) for top, end, column, _ in sheet.merged_cells]
    hidden = sum(bool(row.hidden) for row in sheet.rowinfo_map.values())
    return finished(rows, units, merged, hidden, notes)
