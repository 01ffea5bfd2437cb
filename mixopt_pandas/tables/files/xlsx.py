"""Excel's xlsx and xlsm, through openpyxl, which keeps error values apart from blanks."""

from __future__ import annotations

import html
import io
import re
import warnings
import zipfile
from functools import partial
from itertools import islice
from typing import Any

from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.number_formats import ShownUnits, format_unit
from mixopt_pandas.tables.files.sheets import (
    PEEKED_ROWS,
    CellRows,
    StoredSheet,
    check_size,
    fill_merged,
    note_hidden,
)

_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>([^<]*)</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*)<)?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]+\d+)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[StoredSheet]:
    import openpyxl

    with warnings.catch_warnings():  # About styles and extensions, which are of no concern here.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    uncalculated = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
    sheets = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some writers state too small a size, which would cut off rows.
        visible = sheet.sheet_state == "visible"
        sheets.append(
            StoredSheet(
                sheet.title, visible, partial(_peek, sheet), partial(_read, sheet, uncalculated)
            )
        )
    return sheets


def _peek(sheet: Any) -> CellRows:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        return [list(row) for row in islice(sheet.iter_rows(values_only=True), PEEKED_ROWS)]


def _read(sheet: Any, uncalculated: bool, notes: list[Note]) -> CellRows:
    rows: CellRows = []
    units, size = ShownUnits(), 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        for at, cells in enumerate(sheet.iter_rows()):
            check_size(size := size + len(cells), at + 1)
            values = [cell.value for cell in cells]
            while values and values[-1] is None:
                values.pop()
            for column, value in enumerate(values):
                if type(value) in (int, float) and cells[column].has_style:
                    units.add(at, column, format_unit(cells[column].number_format or ""))
            rows.append(values)
    units.write_into(rows)
    # In read-only mode openpyxl tells nothing of merging, hiding or formulas without a result.
    with sheet._get_source() as source:
        xml = source.read()
    _show_uncalculated_formulas(rows, xml, uncalculated)
    corners = [
        (_row_and_column(first), _row_and_column(last)) for first, last in _MERGED.findall(xml)
    ]
    fill_merged(rows, [(top, bottom, column) for (top, column), (bottom, _) in corners])
    note_hidden(len(_HIDDEN.findall(xml)) if b"hidden=" in xml else 0, notes)
    return rows


def _row_and_column(reference: bytes) -> tuple[int, int]:
    from openpyxl.utils import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.decode())
    return row - 1, column - 1


def _show_uncalculated_formulas(rows: CellRows, xml: bytes, uncalculated: bool) -> None:
    """A program that writes formulas saves no result, or 0. Neither may pass for a value."""
    formulas = _FORMULA.findall(xml) if b"<f" in xml or b":f>" in xml else []
    all_zero = uncalculated and all(result in (b"", b"0") for _, _, result in formulas)
    for attributes, formula, result in formulas:
        address = _ADDRESS.search(attributes)
        is_empty_text = not result and b't="str"' in attributes
        if address and not is_empty_text and (all_zero or not result):
            row, column = _row_and_column(address[1])
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = "=" + html.unescape(formula.decode("utf-8", "replace"))
