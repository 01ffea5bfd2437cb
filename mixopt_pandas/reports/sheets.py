"""Styled cells, paragraphs and tables on XlsxWriter's worksheets. Text is only ever text."""

from __future__ import annotations

import io
import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import xlsxwriter

from mixopt_pandas.reports.display import Cell, literal, shown
from mixopt_pandas.reports.folding import least_widths
from mixopt_pandas.reports.palette import BLUE, FAINT, GREY, INK, MUTED, PALE_BLUE, PALE_YELLOW, RED
from mixopt_pandas.reports.row_heights import TALLEST, USUAL_SIZE, line_count, row_height
from mixopt_pandas.reports.tables import Table

_RULED = {"bottom": 1, "bottom_color": FAINT}
_LOOKS: Mapping[str, Mapping[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "lead": {"font_size": 13},
    "section": {"bold": True, "font_size": 13},
    "body": {"text_wrap": True},
    "muted": {"font_color": MUTED},
    "proof": {"bg_color": PALE_BLUE, "indent": 1, "align": "left"},
    "caution": {"bold": True, "bg_color": PALE_YELLOW, "indent": 1, "align": "left"},
    "heading": {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True},
    "cell": _RULED,
    "hint": {**_RULED, "font_color": MUTED},
    "marked": {**_RULED, "bold": True, "bg_color": PALE_BLUE},
    "input": {"bg_color": PALE_YELLOW, "border": 1, "border_color": GREY, "font_color": "#0000C0"},
    "warning": {"font_color": RED, "bold": True},
    "top": {"valign": "top"},
    "right": {"align": "right"},
    "indented": {"align": "left", "indent": 1},
}
_WIDEST = 60
#: In characters: the widest sheets that print legibly on A4 or Letter, upright and on its side.
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 105, 140
#: In points.
_POINTS_PER_PIXEL, _CHART_GAP, _USUAL_ROW = 0.75, 12, 15


class _AllDigits(float):
    """XlsxWriter formats a number to 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return literal(self)


class BookWriter:
    """A workbook made in memory, as XlsxWriter leaves its temporary files behind if it fails."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.raw = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[str, ...], Any] = {}

    def look(self, *names: str, number: str = "General") -> Any:
        """The format that combines some of the named looks."""
        if (key := (*names, number)) not in self._formats:
            merged = {"font_color": INK, "valign": "vcenter", "num_format": number}
            for name in names:
                merged |= _LOOKS[name]
            self._formats[key] = self.raw.add_format(merged)
        return self._formats[key]

    def sheet(self, name: str) -> SheetWriter:
        raw = self.raw.add_worksheet(name)
        raw.hide_gridlines(2)
        raw.fit_to_pages(1, 0)
        raw.set_margins(0.5, 0.5, 0.6, 0.7)
        raw.set_footer("&L&A&RPage &P of &N")
        return SheetWriter(self, raw)

    def finished(self) -> bytes:
        self.raw.close()
        return self._file.getvalue()


class SheetWriter:
    """Set the widths first: they decide how many lines a paragraph needs."""

    def __init__(self, book: BookWriter, raw: Any) -> None:
        self.book, self.raw = book, raw
        self.widths: list[float] = []
        self._beyond: list[float] = []
        self._breaks: list[int] = []
        self._heights: dict[int, float] = {}

    def set_widths(self, widths: Sequence[float]) -> None:
        """A wide sheet is printed on its side, since it is scaled to one page across."""
        self.widths = list(widths)
        if sum(widths) > PORTRAIT_WIDTH:
            self.raw.set_landscape()
        for at, width in enumerate(widths):
            self.raw.set_column(at, at, width)

    def set_widths_beyond(self, widths: Sequence[float]) -> None:
        """Widths for further columns that are not printed, and that no paragraph or chart spans."""
        self._beyond = list(widths)
        for at, width in enumerate(widths, len(self.widths)):
            self.raw.set_column(at, at, width)

    def put(
        self, row: int, column: int, value: Cell | float, *looks: str, number: str = ""
    ) -> None:
        look = self.book.look(*looks, number=number or getattr(value, "excel", "General"))
        if not isinstance(value, str):
            self.raw.write_number(row, column, _AllDigits(value), look)
        elif value:
            # XlsxWriter takes text of this one form for its own markup.
            is_markup = value.startswith("<r>") and value.endswith("</r>")
            self.raw.write_string(row, column, f"{value} " if is_markup else value, look)
        else:
            self.raw.write_blank(row, column, None, look)

    def formula(
        self, row: int, column: int, text: str, value: Cell | float, *looks: str, number: str = ""
    ) -> None:
        """``value`` is what a preview shows, before anything is recalculated."""
        look = self.book.look(*looks, number=number or getattr(value, "excel", "General"))
        self.raw.write_formula(row, column, text, look, value if isinstance(value, str) else +value)

    def paragraph(self, row: int, text: str, look: str, *, start: int = 0, span: int = 0) -> None:
        """Wrapped text across ``span`` columns. Excel does not fit a merged row's height itself."""
        widths = self.widths[start:][: span or None]
        size = _LOOKS[look].get("font_size", USUAL_SIZE)
        self.raw.merge_range(row, start, row, start + len(widths) - 1, "", self.book.look(look))
        self.put(row, start, text, look, "body")
        self.heighten(row, line_count(text, sum(widths), size), size)

    def chart(self, row: int, chart: Any, under: str = "", description: str = "") -> int:
        """A chart in a row of its own height, which no page break can cut.

        ``under`` is a paragraph to go above the chart, in the same row. A chart taller than
        any row covers the next rows too. Return the first row after it.
        """
        above = row_height(line_count(under, sum(self.widths))) if under else _CHART_GAP
        if under:
            self.raw.merge_range(row, 0, row, len(self.widths) - 1, "", self.book.look("muted"))
            self.put(row, 0, under, "muted", "body", "top")
        height = above + chart.height * _POINTS_PER_PIXEL + _CHART_GAP
        self.raw.set_row(row, min(height, TALLEST))
        chart.set_size({"width": 7 * min(sum(self.widths), PORTRAIT_WIDTH)})
        place = {"y_offset": round(above / _POINTS_PER_PIXEL), "description": description}
        self.raw.insert_chart(row, 0, chart, place)
        return row + 1 + math.ceil(max(height - TALLEST, 0) / _USUAL_ROW)

    def table(self, row: int, table: Table, column: int = 0) -> int:
        """Write headings and rows, and return the first row after them."""
        count = len(table.headings)
        sides = ["right" if table.is_right(at) else "indented" for at in range(count)]
        self.row(row, column, table.headings, "heading", sides)
        for at, cells in enumerate(table.rows):
            self.row(row + 1 + at, column, cells, "marked" if at in table.marked else "cell", sides)
        return row + 1 + len(table.rows)

    def table_on_new_page(self, row: int, table: Table) -> int:
        """A table at the top of a printed page, so that its rows stay with their headings."""
        self._breaks.append(row)
        self.raw.set_h_pagebreaks(self._breaks)
        return self.table(row, table)

    def row(
        self, row: int, column: int, cells: Sequence[Cell], look: str, sides: Sequence[str]
    ) -> None:
        for at, (cell, side) in enumerate(zip(cells, sides, strict=True), column):
            self.put(row, at, cell, look, side, "body")
            if isinstance(cell, str):
                self.fit(row, at, cell)

    def fit(self, row: int, column: int, text: str) -> None:
        """Make a row tall enough for a cell's wrapped text."""
        if (lines := line_count(text, [*self.widths, *self._beyond][column] - 2)) > 1:
            self.heighten(row, lines)

    def heighten(self, row: int, lines: int, size: float = USUAL_SIZE) -> None:
        """Make room for some lines of text. A row keeps the height that another cell needs."""
        self._heights[row] = max(self._heights.get(row, 0), row_height(lines, size))
        self.raw.set_row(row, self._heights[row])

    def collapse(self, row: int) -> None:
        """Fold a row away under an outline button. It is not printed until it is unfolded."""
        self.raw.set_row(row, self._heights.get(row), None, {"level": 1, "hidden": True})


def fitted(
    *tables: Table, least: Sequence[float] = (), room: float = LANDSCAPE_WIDTH
) -> list[float]:
    """Column widths for tables that stand one under another. Text wraps to keep within ``room``."""
    widths = [*least, *[10.0] * (max(len(table.headings) for table in tables) - len(least))]
    for table in tables:
        for at, name in enumerate(table.headings):
            words = [max(name.split() or [""], key=len) if len(name) > 16 else name]
            longest = max(len(shown(cell)) for cell in [*words, *(row[at] for row in table.rows)])
            widths[at] = max(widths[at], min(1.1 * longest + 3.5, _WIDEST))
    if (excess := sum(widths) - room) <= 0:
        return widths
    columns = zip_longest(widths, *map(least_widths, tables), fillvalue=0)
    spare = [max(width - max(needs), 0) for width, *needs in columns]
    part = min(excess / (sum(spare) or 1), 1)
    return [width - part * slack for width, slack in zip(widths, spare, strict=True)]
