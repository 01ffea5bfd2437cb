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
from mixopt_pandas.reports.xlsx_template.text import Text
from mixopt_pandas.reports.xlsx_template.worksheet import Grid, as_cell_text

_NOTE_WIDTH = 90


def runs_of(string: Node) -> list[Node]:
    """The elements that hold a cell's text, less any guide to its pronunciation."""
    return [text for run in [string, *children(string, "r")] for text in children(run, "t")]


def fill_cell(
    package: Package,
    styles: Styles,
    grid: Grid,
    at: tuple[int, int],
    string: Node,
    text: Text,
    context: Mapping[str, Any],
) -> None:
    style = grid.style(*at)
    if not text.is_one_placeholder:
        filled = _fill_sentence(grid.emptied(*at, style), string, text, context)
        _fit(styles, grid, *at, filled)
        return
    value = text.value(context)
    if isinstance(value, Table):
        _fill_table(styles, grid, *at, value)
    elif isinstance(value, Picture):
        grid.emptied(*at, style)
        drawing.place(package, grid, *at, value)
    else:
        grid.write(*at, value, styles.variant(style, getattr(value, "excel", "")))
        _fit(styles, grid, *at, value)


def _fit(styles: Styles, grid: Grid, row: int, column: int, value: str | float) -> None:
    """Keep wrapped text from being cut off, and a long number from showing as ###."""
    style = grid.style(row, column)
    if isinstance(value, str) and (size := styles.wrapped_size(style)):
        grid.heighten(row, column, value, size)
    elif isinstance(value, Number) and len(str(value)) > grid.room(row, column)[0]:
        grid.write(row, column, value, styles.shrinking(style))


def _fill_sentence(cell: Node, string: Node, text: Text, context: Mapping[str, Any]) -> str:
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


def _fill_table(styles: Styles, grid: Grid, top: int, left: int, table: Table) -> None:
    """A table spills down and to the right. No row is inserted, so no formula need change."""
    anchor = grid.style(top, left)
    grid.emptied(top, left, anchor if table else 0)
    if not table:
        return
    note = [(line,) for line in textwrap.wrap(table.note, _NOTE_WIDTH)]
    rows = [table.headings, *table.rows, *note]
    _check_room(grid, top, left, rows)
    sides = [table.is_right(at) for at in range(len(table.headings))]
    for down, cells in enumerate(rows):
        for across, cell in enumerate(cells):
            row, column = top + down, left + across
            style = grid.style(row, column)
            if down == 0 and ((row, column) not in grid.cells or not style):
                style = anchor
            right = sides[across] and down <= len(table.rows)
            style = styles.variant(style, getattr(cell, "excel", ""), right=right)
            grid.write(row, column, cell, style)
            _fit(styles, grid, row, column, cell)


def _check_room(grid: Grid, top: int, left: int, rows: list[Any]) -> None:
    for row, cells in enumerate(rows, top):
        for column in range(left, left + len(cells)):
            grid.refuse_table_heading(row, column)
            if not grid.is_free(row, column):
                area = xl_range(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
                raise MixoptError(
                    f"The table needs {area}, but {xl_rowcol_to_cell(row, column)} is filled or "
                    "merged; make room, or give the table a sheet of its own."
                )
