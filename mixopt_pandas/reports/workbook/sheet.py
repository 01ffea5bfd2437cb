"""Styled cells, paragraphs and tables on XlsxWriter's worksheets. Text is only ever text."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from mixopt_pandas.reports.display import Cell
from mixopt_pandas.reports.palette import BLUE, FAINT, GREY, INK, MUTED, PALE_BLUE, PALE_YELLOW, RED
from mixopt_pandas.reports.row_heights import USUAL_SIZE, line_count, row_height
from mixopt_pandas.reports.tables import Table

_RULED = {"bottom": 1, "bottom_color": FAINT}
_LOOKS: Mapping[str, Mapping[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "lead": {"font_size": 13},
    "section": {"bold": True, "font_size": 13},
    "body": {"text_wrap": True},
    "muted": {"font_color": MUTED},
    "proof": {"bg_color": PALE_BLUE, "indent": 1, "align": "left"},
    "heading": {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True},
    "cell": _RULED,
    "marked": {**_RULED, "bold": True, "bg_color": PALE_BLUE},
    "input": {"bg_color": PALE_YELLOW, "border": 1, "border_color": GREY, "font_color": "#0000C0"},
    "warning": {"font_color": RED, "bold": True},
    "right": {"align": "right"},
    "indented": {"align": "left", "indent": 1},
}
_WIDEST = 60


class _AllDigits(float):
    """XlsxWriter formats a number to 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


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

    def sheet(self, name: str, *, landscape: bool = False) -> SheetWriter:
        raw = self.raw.add_worksheet(name)
        raw.hide_gridlines(2)
        raw.fit_to_pages(1, 0)
        raw.set_margins(0.5, 0.5, 0.6, 0.7)
        raw.set_footer("&L&A&RPage &P of &N")
        if landscape:
            raw.set_landscape()
        return SheetWriter(self, raw)

    def finished(self) -> bytes:
        self.raw.close()
        return self._file.getvalue()


class SheetWriter:
    """Set the widths first: they decide how many lines a paragraph needs."""

    def __init__(self, book: BookWriter, raw: Any) -> None:
        self.book, self.raw = book, raw
        self.widths: list[float] = []

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = list(widths)
        for at, width in enumerate(widths):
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
            self.raw.write_string(row, column, value + " " * is_markup, look)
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
        self.raw.set_row(row, row_height(line_count(text, sum(widths), size), size))

    def table(self, row: int, table: Table, column: int = 0) -> int:
        """Write headings and rows, and return the first row after them."""
        count = len(table.headings)
        sides = ["right" if table.is_right(at) else "indented" for at in range(count)]
        self.row(row, column, table.headings, "heading", sides)
        for at, cells in enumerate(table.rows):
            self.row(row + 1 + at, column, cells, "marked" if at in table.marked else "cell", sides)
        return row + 1 + len(table.rows)

    def row(
        self, row: int, column: int, cells: Sequence[Cell], look: str, sides: Sequence[str]
    ) -> None:
        lines = 1
        for at, (cell, side) in enumerate(zip(cells, sides, strict=True), column):
            self.put(row, at, cell, look, side, "body")
            if isinstance(cell, str):
                lines = max(lines, line_count(cell, self.widths[at] - 2))
        if lines > 1:
            self.raw.set_row(row, row_height(lines))


def fitted(*tables: Table, least: Sequence[float] = ()) -> list[float]:
    """Column widths for tables that stand one under another."""
    widths = [*least, *[10.0] * (max(len(table.headings) for table in tables) - len(least))]
    for table in tables:
        for at, name in enumerate(table.headings):
            words = [max(name.split() or [""], key=len) if len(name) > 16 else name]
            longest = max(len(str(cell)) for cell in [*words, *(row[at] for row in table.rows)])
            widths[at] = max(widths[at], min(1.1 * longest + 3.5, _WIDEST))
    return widths
