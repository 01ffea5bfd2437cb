"""The report as a workbook: a summary, a what-if sheet, and a sheet for each analysis."""

from __future__ import annotations

import datetime
from itertools import chain
from pathlib import Path

from mixopt_pandas.reports import assumptions, tables, wording
from mixopt_pandas.reports.folding import folded
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.row_heights import line_count
from mixopt_pandas.reports.sheets import (
    PORTRAIT_WIDTH,
    BookWriter,
    SheetWriter,
    fitted,
)
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.what_if.input_sheet import WhatIf
from mixopt_pandas.reports.workbook import charts
from mixopt_pandas.reports.workbook.analyses import TEXT_WIDTH, write_analyses
from mixopt_pandas.reports.workbook.charts import ChartData

_SUMMARY_CHART_PIXELS = 300
#: In rows: a longer table of levels fills the summary's first printed page.
_LONG_PRODUCT = 15
_HIDDEN_SHEETS = (
    "Two sheets are hidden so that they do not print: Levels, and Customers, which holds every "
    "customer's answers. To see them, right-click a sheet's tab and choose Unhide."
)


def write_workbook(report: ReportData, path: Path) -> None:
    book, what_if = BookWriter(), WhatIf(report) if report.request.what_if else None
    book.raw.set_properties({"title": report.title})
    summary = book.sheet("Summary")
    inputs = book.sheet("What if") if what_if and not what_if.obstacle else None
    report = report if inputs else report.without_customers_names()
    name_rows = inputs is not None
    curve = write_analyses(report, book, name_rows=name_rows)
    remark = (what_if.obstacle or _HIDDEN_SHEETS) if what_if else ""
    _summary(report, summary, curve, remark, name_rows=name_rows)
    _assumptions(report, book.sheet("Assumptions"), name_rows=name_rows)
    if what_if and inputs:
        what_if.write(inputs)
    path.write_bytes(book.finished())


def _summary(
    report: ReportData, sheet: SheetWriter, curve: ChartData | None, remark: str, *, name_rows: bool
) -> None:
    product = tables.product(report) if report.has("product") else Table()
    earnings = tables.earnings(report) if report.has("earnings") else Table()
    sources = tables.sources(report) if report.has("sources") else Table()
    right = [3, *(fitted(earnings) if earnings else [40])]
    left = fitted(product, sources, least=(16, 12, 10), room=PORTRAIT_WIDTH - 1 - sum(right))
    spare = max(TEXT_WIDTH - sum(left) - sum(right), 0)
    sheet.set_widths([width + spare / 5 * (width > 3) for width in [*left, *right]])
    paragraphs = [
        (f"{report.title} · {datetime.date.today()}", "muted"),
        (wording.headline(report), "title"),
        (wording.recommendation(report), "lead"),
        (wording.outcome(report), "body"),
        (wording.proof(report), "proof"),
        *((text, "caution") for text in wording.cautions(report, name_rows=name_rows)),
        (remark, "muted"),
    ]
    row = 0
    for text, look in paragraphs:
        if text:
            sheet.paragraph(row, text, look)
            row += 1
    if curve is None:
        return
    row = max(sheet.table(row + 1, product), sheet.table(row + 1, earnings, 4))
    if sources:
        write = sheet.table_on_new_page if len(product.rows) > _LONG_PRODUCT else sheet.table
        row = write(row + 1, sources)
    chart = charts.curve(curve, "Price", "Profit at each price")
    chart.set_size({"height": _SUMMARY_CHART_PIXELS})
    sheet.chart(row, chart, description=wording.price_curve(report))


def _assumptions(report: ReportData, sheet: SheetWriter, *, name_rows: bool) -> None:
    model = report.model
    titled = {"Costs": assumptions.costs(report)}
    for name, offers in (("Competitors", model.competitors), ("Our products", model.portfolio)):
        titled[name] = Table() if offers is None else assumptions.offers(report, offers)
    room = PORTRAIT_WIDTH - 3
    parts = {title: folded(table, room) for title, table in titled.items()}
    widths = fitted(*chain(*parts.values()), least=(22, 10), room=room)
    sheet.set_widths([*widths, max(TEXT_WIDTH - sum(widths), 2)])
    sheet.paragraph(0, "Assumptions", "section")
    row = 1
    meanings = [(name, f"Short for: {text}") for name, text in assumptions.names(report).rows]
    for subject, detail in [*assumptions.assumptions(report).rows, *meanings]:
        sheet.put(row, 0, subject, "muted", "body")
        sheet.paragraph(row, str(detail), "body", start=1)
        sheet.heighten(row, line_count(str(subject), widths[0]))
        row += 1
    for title, table in titled.items():
        if table:
            sheet.paragraph(row + 1, f"{title}{table.note and '. '}{table.note}", "section")
            row = sheet.table(row + 2, parts[title][0])
            for levels in parts[title][1:]:
                row = sheet.table_on_new_page(row + 1, levels)
    if notes := wording.notes(report, name_rows=name_rows):
        sheet.paragraph(row + 1, "Notes on the data", "section")
        for at, note in enumerate(notes, row + 2):
            sheet.paragraph(at, note, "body")
