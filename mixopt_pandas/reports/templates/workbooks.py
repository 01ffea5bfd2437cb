"""The xlsx templates. They are made on demand, so that their source is text."""

from __future__ import annotations

from mixopt_pandas.reports.sheets import BookWriter, SheetWriter

_PLOT_ROWS, _BELOW_ASSUMPTIONS = 19, 16
_OTHER_FINDINGS = (
    "{{ [findings.recommend, findings.sensitivity, findings.line, findings.segments,"
    ' findings.risk, findings.importance, findings.importance and findings.sources, " "]'
    ' | select | join(". ") }}{{ basis if findings.importance else "" }}'
)
_ANALYSES = {
    "Price curve": "price_curve",
    "Sensitivity": "sensitivity",
    "Frontier": "frontier",
    "Line": "line",
    "Segments": "segments",
    "Risk": "risk",
    "Recommend": "recommend",
    "Importance": "importance",
    "Sources": "sources",
}


def build(name: str) -> bytes:
    book = BookWriter()
    _summary(book.sheet("Summary"), "price_curve" if name == "one-pager" else "market")
    if name == "full":
        for title, part in _ANALYSES.items():
            _analysis(book.sheet(title), title, part)
        sheet = book.sheet("Assumptions")
        _listing(sheet, "assumptions", [22, 80])
        sheet.put(_BELOW_ASSUMPTIONS, 0, "{{ tables.names }}", "heading")
        _listing(book.sheet("Costs"), "costs", [24, 12, 24, 14])
    _listing(book.sheet("Notes"), "notes", [100])
    return book.finished()


def _summary(sheet: SheetWriter, plot: str) -> None:
    sheet.set_widths([20, 20, 14, 3, 26, 18])
    sheet.paragraph(0, "{{ title }} · {{ date }}", "muted")
    sheet.paragraph(1, "{{ headline }}", "title")
    sheet.paragraph(2, "{{ recommendation }}", "lead")
    sheet.paragraph(3, "{{ outcome }}", "body")
    sheet.paragraph(4, "{{ proof }}", "proof")
    sheet.paragraph(5, "{{ cautions }}", "warning")
    sheet.paragraph(6, _OTHER_FINDINGS, "body")
    row = _plot(sheet, 7, plot, 6)
    sheet.put(row, 0, "{{ tables.product }}", "heading")
    sheet.put(row, 4, "{{ tables.earnings }}", "heading")
    sheet.raw.fit_to_pages(1, 1)


def _analysis(sheet: SheetWriter, title: str, part: str) -> None:
    is_list = part in ("risk", "recommend", "importance", "sources")
    sheet.set_widths([34 if is_list else 16, *[18 if part == "recommend" else 14] * 11])
    sheet.put(0, 0, title, "title")
    finding = "findings.segments" if part == "segments" else '""'
    sheet.put(1, 0, f'{{{{ {finding} if tables.{part} else "Not part of this report." }}}}')
    row = 3 if part == "segments" else _plot(sheet, 2, part, 5 if is_list else 7)
    sheet.put(row, 0, f"{{{{ tables.{part} }}}}", "heading")
    sheet.raw.repeat_rows(row)
    sheet.raw.fit_to_pages(1, int(part in ("price_curve", "recommend", "importance", "sources")))


def _plot(sheet: SheetWriter, row: int, name: str, columns: int) -> int:
    """Return the row where what follows can start."""
    text = f"{{{{ plots.{name} }}}}"
    sheet.raw.merge_range(row, 0, row + _PLOT_ROWS, columns - 1, text, sheet.book.look())
    return row + _PLOT_ROWS + 2


def _listing(sheet: SheetWriter, name: str, widths: list[int]) -> None:
    for column, width in enumerate(widths):
        sheet.raw.set_column(column, column, width, sheet.book.look("body"))
    sheet.put(0, 0, f"{{{{ tables.{name} }}}}", "heading")
