"""The xlsx templates. They are made on demand, so that their source is text."""

from __future__ import annotations

import io

from mixopt_pandas.reports.workbook.sheet import Book, Sheet

_PLOT_ROWS = 19
_ANALYSES = {
    "Price curve": "price_curve",
    "Sensitivity": "sensitivity",
    "Frontier": "frontier",
    "Line": "line",
    "Segments": "segments",
    "Risk": "risk",
}


def build(name: str) -> bytes:
    content = io.BytesIO()
    book = Book(content, in_memory=True)
    _summary(book.sheet("Summary"), "price_curve" if name == "one-pager" else "market")
    if name == "full":
        for title, part in _ANALYSES.items():
            _analysis(book.sheet(title, landscape=True), title, part)
        _assumptions(book)
    book.close()
    return content.getvalue()


def _summary(sheet: Sheet, plot: str) -> None:
    sheet.set_widths([20, 16, 14, 3, 26, 16])
    sheet.paragraph(0, "{{ title }} · {{ date }}", "muted")
    sheet.paragraph(1, "{{ headline }}", "title")
    for row, (name, look) in enumerate(
        {"recommendation": "lead", "outcome": "body", "proof": "proof"}.items(), 2
    ):
        sheet.paragraph(row, "{{ " + name + " }}", look, lines=3 if look == "lead" else 2)
    sheet.raw.merge_range(6, 0, 6 + _PLOT_ROWS, 5, "{{ plots." + plot + " }}", sheet.book.look())
    sheet.put(8 + _PLOT_ROWS, 0, "{{ tables.product }}", "heading")
    sheet.put(8 + _PLOT_ROWS, 4, "{{ tables.earnings }}", "heading")
    sheet.raw.fit_to_pages(1, 1)


def _analysis(sheet: Sheet, title: str, part: str) -> None:
    sheet.set_widths([34 if part == "risk" else 16, *[14] * 11])
    sheet.put(0, 0, title, "title")
    row = 2
    if part == "segments":
        sheet.put(1, 0, "{{ findings.segments }}")
        row += 1
    else:
        last = 4 if part == "risk" else 6
        sheet.raw.merge_range(
            1, 0, 1 + _PLOT_ROWS, last, "{{ plots." + part + " }}", sheet.book.look()
        )
        row += _PLOT_ROWS + 1
    sheet.put(row, 0, "{{ tables." + part + " }}", "heading")


def _assumptions(book: Book) -> None:
    sheet = book.sheet("Assumptions")
    sheet.raw.set_column(0, 0, 22, book.look("body"))
    sheet.raw.set_column(1, 1, 80, book.look("body"))
    sheet.put(0, 0, "{{ tables.assumptions }}", "heading")
    sheet = book.sheet("Costs")
    sheet.set_widths([24, 12, 24, 14])
    sheet.put(0, 0, "{{ tables.costs }}", "heading")
    sheet = book.sheet("Notes")
    sheet.raw.set_column(0, 0, 100, book.look("body"))
    sheet.put(0, 0, "{{ tables.notes }}", "heading")
