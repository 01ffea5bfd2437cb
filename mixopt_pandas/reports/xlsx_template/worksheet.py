"""The cells of one worksheet of a template. Rows and columns count from 0."""

from __future__ import annotations

import bisect
import re
from typing import NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol, xl_range, xl_rowcol_to_cell

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports.display import literal
from mixopt_pandas.reports.row_heights import TALLEST, line_count, row_height
from mixopt_pandas.reports.xlsx_template.package import (
    Node,
    Package,
    append,
    child,
    children,
    clear,
    descendants,
    set_text,
)
from mixopt_pandas.tables.files.sheets import MAX_SHEET_ROWS

_MAX_SHEET_COLUMNS = 16_384
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, reference: str) -> Area:
        first, _, last = reference.partition(":")
        return cls(*xl_cell_to_rowcol(first), *xl_cell_to_rowcol(last or first))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


def as_cell_text(text: str) -> str:
    """In a cell's XML, _x0041_ would stand for the letter A."""
    return _ESCAPE.sub("_x005F_", text)


class TemplateSheet:
    def __init__(self, package: Package, part: str, name: str) -> None:
        self.part, self.name, self.root = part, name, package.edit(part)
        self.cells: dict[tuple[int, int], Node] = {}
        self._data = child(self.root, "sheetData")
        self._rows: dict[int, Node] = {}
        self._index()
        self._order = sorted(self._rows)
        self._merged = [Area.of(n.getAttribute("ref")) for n in descendants(self.root, "mergeCell")]
        self._columns = descendants(self.root, "col")
        tables = [package.read(found.part) for found in package.related(part, "table")]
        headed = [t for t in tables if t.getAttribute("headerRowCount") != "0"]
        areas = [Area.of(table.getAttribute("ref")) for table in headed]
        self._table_headings = [area._replace(bottom=area.top) for area in areas]

    def merged_area(self, row: int, column: int) -> Area | None:
        return next((area for area in self._merged if area.holds(row, column)), None)

    def refuse_table_heading(self, row: int, column: int) -> None:
        if any(area.holds(row, column) for area in self._table_headings):
            raise MixoptError(
                f"{xl_rowcol_to_cell(row, column)} is a heading of an Excel table, which cannot be "
                "changed from outside; move the placeholder, or convert that table to a range."
            )

    def is_free(self, row: int, column: int) -> bool:
        cell = self.cells.get((row, column))
        if cell is not None and child(cell, "v", "f", "is") is not None:
            return False
        on_sheet = row < MAX_SHEET_ROWS and column < _MAX_SHEET_COLUMNS
        return on_sheet and self.merged_area(row, column) is None

    def style(self, row: int, column: int) -> int:
        """A cell's own style, or for one not yet there its row's or its column's."""
        if (cell := self.cells.get((row, column))) is not None:
            return int(cell.getAttribute("s") or 0)
        if row in self._rows and self._rows[row].getAttribute("customFormat") in ("1", "true"):
            return int(self._rows[row].getAttribute("s") or 0)
        return int(self._column_setting(column, "style") or 0)

    def pixels(self, area: Area) -> tuple[float, float]:
        """About how wide and tall an area is."""
        usual = child(self.root, "sheetFormatPr")
        width = (usual and usual.getAttribute("defaultColWidth")) or 9.14
        height = (usual and usual.getAttribute("defaultRowHeight")) or 15
        widths = (self._column_setting(at, "width") for at in range(area.left, area.right + 1))
        rows = (self._rows.get(at) for at in range(area.top, area.bottom + 1))
        return (
            7 * sum(float(own or width) for own in widths),
            sum(float((row and row.getAttribute("ht")) or height) for row in rows) * 96 / 72,
        )

    def heighten(self, row: int, column: int, text: str, size: float) -> None:
        """Make room for wrapped text, which a spreadsheet does not always do on opening."""
        width, height = self.room(row, column)
        lines = line_count(text, width, size)
        if lines > 1 and (lacking := row_height(lines, size) - height) > 0:
            present = self.pixels(Area(row, column, row, column))[1] * 72 / 96
            self._rows[row].setAttribute("ht", f"{min(present + lacking, TALLEST):.2f}")
            self._rows[row].setAttribute("customHeight", "1")

    def room(self, row: int, column: int) -> tuple[float, float]:
        """A cell's width in digits and its height in points, with any cells merged into it."""
        width, height = self.pixels(self.merged_area(row, column) or Area(row, column, row, column))
        return width / 7, height * 72 / 96

    def emptied(self, row: int, column: int, style: int) -> Node:
        cell = self._cell(row, column)
        clear(cell)
        if cell.hasAttribute("t"):
            cell.removeAttribute("t")
        cell.setAttribute("s", str(style))
        return cell

    def write(self, row: int, column: int, value: str | float, style: int) -> None:
        cell = self.emptied(row, column, style)
        if not isinstance(value, str):
            set_text(append(cell, "v"), literal(value))
        elif value:
            cell.setAttribute("t", "inlineStr")
            text = append(append(cell, "is"), "t")
            text.setAttribute("xml:space", "preserve")
            set_text(text, as_cell_text(value))

    def _index(self) -> None:
        """Find every cell. One that gives no address follows the one before."""
        row = -1
        for line in children(self._data, "row"):
            row = int(line.getAttribute("r") or row + 2) - 1
            line.setAttribute("r", str(row + 1))
            self._rows[row], column = line, -1
            for cell in children(line, "c"):
                given = cell.getAttribute("r")
                column = xl_cell_to_rowcol(given)[1] if given else column + 1
                cell.setAttribute("r", xl_rowcol_to_cell(row, column))
                self.cells[row, column] = cell

    def _cell(self, row: int, column: int) -> Node:
        if row not in self._rows:
            at = bisect.bisect(self._order, row)
            after = self._rows[self._order[at]] if at < len(self._order) else None
            self._rows[row] = append(self._data, "row", after, r=row + 1)
            self._order.insert(at, row)
        if (row, column) not in self.cells:
            line = self._rows[row]
            if line.hasAttribute("spans"):
                line.removeAttribute("spans")
            cells = children(line, "c")
            later = (c for c in cells if xl_cell_to_rowcol(c.getAttribute("r"))[1] > column)
            address = xl_rowcol_to_cell(row, column)
            self.cells[row, column] = append(line, "c", next(later, None), r=address)
            self._stretch_to(row, column)
        return self.cells[row, column]

    def _stretch_to(self, row: int, column: int) -> None:
        """Some programs read only the area that the sheet says is in use."""
        for used in children(self.root, "dimension"):
            top, left, bottom, right = Area.of(used.getAttribute("ref"))
            used.setAttribute("ref", xl_range(top, left, max(bottom, row), max(right, column)))

    def _column_setting(self, column: int, name: str) -> str:
        for node in self._columns:
            if int(node.getAttribute("min")) <= column + 1 <= int(node.getAttribute("max")):
                return str(node.getAttribute(name))
        return ""
