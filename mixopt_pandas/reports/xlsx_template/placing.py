"""Put a placeholder's value, table or plot where it stood."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports.display import Number
from mixopt_pandas.reports.pictures import Picture
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.xlsx_template import drawing
from mixopt_pandas.reports.xlsx_template.package import Node, Package, append, children, text_of
from mixopt_pandas.reports.xlsx_template.styles import Styles
from mixopt_pandas.reports.xlsx_template.text import TemplateText
from mixopt_pandas.reports.xlsx_template.worksheet import TemplateSheet, as_cell_text

_NOTE_WIDTH = 90


def runs_of(string: Node) -> list[Node]:
    """The elements that hold a cell's text, less any guide to its pronunciation."""
    return [text for run in [string, *children(string, "r")] for text in children(run, "t")]


def fill_cell(
    package: Package,
    styles: Styles,
    sheet: TemplateSheet,
    at: tuple[int, int],
    string: Node,
    text: TemplateText,
    context: Mapping[str, Any],
) -> None:
    style = sheet.style(*at)
    if not text.is_one_placeholder:
        filled = _fill_sentence(sheet.emptied(*at, style), string, text, context)
        _fit(styles, sheet, *at, filled)
        return
    value = text.value(context)
    if isinstance(value, Table):
        _fill_table(styles, sheet, *at, value)
    elif isinstance(value, Picture):
        sheet.emptied(*at, style)
        drawing.place(package, sheet, *at, value)
    else:
        sheet.write(*at, value, styles.variant(style, getattr(value, "excel", "")))
        _fit(styles, sheet, *at, value)


def _fit(styles: Styles, sheet: TemplateSheet, row: int, column: int, value: str | float) -> None:
    """Keep wrapped text from being cut off, and a long number from showing as ###."""
    style = sheet.style(row, column)
    if isinstance(value, str) and (size := styles.wrapped_size(style)):
        sheet.heighten(row, column, value, size)
    elif isinstance(value, Number) and len(str(value)) > sheet.room(row, column)[0]:
        sheet.write(row, column, value, styles.shrinking(style))


def _fill_sentence(cell: Node, string: Node, text: TemplateText, context: Mapping[str, Any]) -> str:
    """Copy the text with its styled runs into the cell, since other cells may share it."""
    cell.setAttribute("t", "inlineStr")
    copy = append(cell, "is")
    for part in children(string, "t", "r"):
        _copy(part, copy)
    for run in (runs := runs_of(copy)):
        run.setAttribute("xml:space", "preserve")
    text.fill(runs, context, as_cell_text)
    return "".join(map(text_of, runs))


def _copy(node: Node, parent: Node) -> None:
    copy = append(parent, node.localName, **dict(node.attributes.items()))
    for inner in node.childNodes:
        if inner.localName:
            _copy(inner, copy)
    if node.localName == "t":
        copy.appendChild(copy.ownerDocument.createTextNode(text_of(node)))


def _fill_table(styles: Styles, sheet: TemplateSheet, top: int, left: int, table: Table) -> None:
    """A table spills down and to the right. No row is inserted, so no formula need change."""
    anchor = sheet.style(top, left)
    sheet.emptied(top, left, anchor if table else 0)
    if not table:
        return
    note = [(line,) for line in textwrap.wrap(table.note, _NOTE_WIDTH)]
    rows = [table.headings, *table.rows, *note]
    _check_room(sheet, top, left, rows)
    sides = [table.is_right(at) for at in range(len(table.headings))]
    for down, cells in enumerate(rows):
        for across, cell in enumerate(cells):
            row, column = top + down, left + across
            style = sheet.style(row, column)
            if down == 0 and ((row, column) not in sheet.cells or not style):
                style = anchor
            right = sides[across] and down <= len(table.rows)
            style = styles.variant(style, getattr(cell, "excel", ""), right=right)
            sheet.write(row, column, cell, style)
            _fit(styles, sheet, row, column, cell)


def _check_room(sheet: TemplateSheet, top: int, left: int, rows: list[Any]) -> None:
    for row, cells in enumerate(rows, top):
        for column in range(left, left + len(cells)):
            sheet.refuse_table_heading(row, column)
            if not sheet.is_free(row, column):
                area = xl_range(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
                raise MixoptError(
                    f"The table needs {area}, but {xl_rowcol_to_cell(row, column)} is filled or "
                    "merged; make room, or give the table a sheet of its own."
                )
