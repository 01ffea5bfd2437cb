"""Excel's xlsx and xlsm, through openpyxl, which keeps error values apart from blanks."""

from __future__ import annotations

import html
import io
import posixpath
import re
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
    finished,
)
from mixopt_pandas.tables.files.xlsx_repairs import as_transitional, is_strict, with_plain_styles

_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>([^<]*)</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*)<)?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]+\d+)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[StoredSheet]:
    if is_strict(archive):
        data = as_transitional(archive)
        archive = zipfile.ZipFile(io.BytesIO(data))
    try:
        book = _open(data)
    except (TypeError, ValueError, LookupError):  # openpyxl checks styles that Excel lets pass.
        book = _open(with_plain_styles(archive))
    sheets = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some writers state too small a size, which would cut off rows.
        peek, read = partial(_peek, sheet), partial(_read, sheet, archive)
        sheets.append(StoredSheet(sheet.title, sheet.sheet_state == "visible", peek, read))
    return sheets


def _open(data: bytes) -> Any:
    import openpyxl

    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )


def _peek(sheet: Any) -> CellRows:
    return [list(row) for row in islice(sheet.iter_rows(values_only=True), PEEKED_ROWS)]


def _read(sheet: Any, archive: zipfile.ZipFile, notes: list[Note]) -> CellRows:
    rows: CellRows = []
    units, size = ShownUnits(), 0
    for at, cells in enumerate(sheet.iter_rows()):
        check_size(size := size + len(cells), at + 1)
        values = [cell.value for cell in cells]
        while values and values[-1] is None:
            values.pop()
        for column, value in enumerate(values):
            if type(value) in (int, float) and cells[column].has_style:
                units.add(at, column, format_unit(cells[column].number_format or ""))
        rows.append(values)
    # In read-only mode openpyxl tells nothing of merging, hiding or formulas without a result.
    xml = _sheet_xml(archive, sheet.title)
    _show_uncalculated_formulas(rows, xml, b"fullCalcOnLoad" in archive.read("xl/workbook.xml"))
    corners = [map(_row_and_column, ends) for ends in _MERGED.findall(xml)]
    merged = [(top, bottom, column) for (top, column), (bottom, _) in corners]
    hidden = len(_HIDDEN.findall(xml)) if b"hidden=" in xml else 0
    return finished(rows, units, merged, hidden, notes)


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    """The workbook gives each sheet the id of a relationship, and that gives its file."""
    from defusedxml.ElementTree import fromstring

    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in attributes.items() if key.endswith("}id"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.get("Target") for each in links if each.get("Id") == link)
    return archive.read(posixpath.normpath(posixpath.join("/xl", target))[1:])


def _row_and_column(reference: bytes) -> tuple[int, int]:
    from openpyxl.utils import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.decode())
    return row - 1, column - 1


def _show_uncalculated_formulas(rows: CellRows, xml: bytes, uncalculated: bool) -> None:
    """Replace each formula that has no real result by its text, which is refused as a number.

    Libraries that write formulas save no result for them, or 0 with a request to calculate.
    """
    formulas = _FORMULA.findall(xml) if b"<f" in xml or b":f>" in xml else []
    all_zero = uncalculated and all(result in (b"", b"0") for _, _, result in formulas)
    for attributes, formula, result in formulas:
        address = _ADDRESS.search(attributes)
        is_empty_text = not result and b't="str"' in attributes
        if address and not is_empty_text and (all_zero or not result):
            row, column = _row_and_column(address[1])
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = "=" + html.unescape(formula.decode("utf-8", "replace"))
