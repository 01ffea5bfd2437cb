"""The report as a workbook: a summary, a what-if sheet, and a sheet for each analysis."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Any

from mixopt_pandas.reports import assumptions, display, tables, wording
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.workbook import charts
from mixopt_pandas.reports.workbook.charts import ChartData
from mixopt_pandas.reports.workbook.sheet import BookWriter, SheetWriter, fitted
from mixopt_pandas.reports.workbook.what_if import WhatIf

_HEADINGS_ROW = 2
#: In characters: the least that a sheet's text is given, and the room for a chart.
_TEXT_WIDTH, _CHART_WIDTH = 90, charts.PIXELS_WIDE / 7 + 3
_MAX_BARS, _ROWS_ABOVE_A_CHART = 40, 8


def write_workbook(report: ReportData, path: Path) -> None:
    book, what_if = BookWriter(), WhatIf(report) if report.request.what_if else None
    book.raw.set_properties({"title": report.title})
    summary = book.sheet("Summary")
    inputs = book.sheet("What if") if what_if and not what_if.obstacle else None
    report = report if inputs else report.without_customers_names()
    curve = _analyses(report, book)
    _summary(report, summary, curve, what_if.obstacle if what_if else "")
    _assumptions(report, book.sheet("Assumptions"), name_rows=inputs is not None)
    if what_if and inputs:
        what_if.write(inputs)
    path.write_bytes(book.finished())


def _summary(report: ReportData, sheet: SheetWriter, curve: ChartData | None, remark: str) -> None:
    product = tables.product(report) if report.has("product") else Table()
    earnings = tables.earnings(report) if report.has("earnings") else Table()
    sources = tables.sources(report) if report.has("sources") else Table()
    left = fitted(product, sources, least=(16, 12, 10))
    sheet.set_widths([*left, 3, *(fitted(earnings) if earnings else [40])])
    if (spare := _TEXT_WIDTH - sum(sheet.widths)) > 0:
        sheet.set_widths([width + spare / 5 * (width > 3) for width in sheet.widths])
    paragraphs = [
        (f"{report.title} · {datetime.date.today()}", "muted"),
        (wording.headline(report), "title"),
        (wording.recommendation(report), "lead"),
        (wording.outcome(report), "body"),
        (wording.proof(report), "proof"),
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
        row = sheet.table(row + 1, sources)
    chart = charts.curve(curve, "Price", "Profit at each price")
    chart.set_size({"width": 7 * sum(sheet.widths) + 20, "height": charts.PIXELS_HIGH})
    sheet.raw.insert_chart(row + 1, 0, chart, {"description": wording.price_curve(report)})
    sheet.raw.fit_to_pages(1, 1)


def _analyses(report: ReportData, book: BookWriter) -> ChartData | None:
    """Write a sheet for each analysis, and return the price curve's table."""
    curve = None
    if report.has("price_curve"):
        table = tables.price_curve(report, tables.SHEET_PRICES)
        curve = _analysis(book, "Price curve", wording.price_curve(report), table)
        _add_chart(curve, charts.curve(curve, "Price", "Profit at each price"))
    if report.has("sensitivity"):
        _sensitivity(report, book)
    if report.has("frontier") and (table := tables.frontier(report)):
        source = _analysis(book, "Frontier", wording.frontier(report, report.frontier), table)
        _add_chart(source, charts.curve(source, "Share", "Profit at each share"))
    if report.has("line") and (table := tables.line(report)):
        source = _analysis(book, "Line", wording.line(report, report.line), table)
        _add_chart(
            source, charts.bars(source, "Price", "Profit", "Each product's profit, by price")
        )
    if report.has("segments"):
        source = _analysis(book, "Segments", wording.segments(report), tables.segments(report))
        if len(source.table.rows) <= _MAX_BARS:
            _add_chart(source, charts.bars(source, "Segment", "Profit", "Profit in each segment"))
    if report.has("risk"):
        source = _analysis(book, "Risk", wording.risk(report, report.risk), tables.risk(report))
        _add_chart(source, charts.bars(source, "Profit", "Value", "Profit, allowing for luck"))
    return curve


def _sensitivity(report: ReportData, book: BookWriter) -> None:
    """The chart shows the best few changes, from a table of its own beyond the printed area."""
    table = tables.sensitivity(report, None)
    source = _analysis(book, "Sensitivity", wording.sensitivity(report), table)
    sheet, left, rows = source.sheet, len(table.headings) + 1, tables.best_changes(report)
    names = wording.described(rows["quality"], rows["level"])
    best = Table.of([("In the chart", names), ("Change", display.amounts(rows["change"]))])
    sheet.set_widths([*sheet.widths, *fitted(best)])
    sheet.table(_HEADINGS_ROW, best, left)
    sheet.raw.print_area(0, 0, max(_HEADINGS_ROW + len(table.rows), 30), left - 1)
    title = "Change in profit, for the most promising levels"
    chart = charts.bars(
        ChartData(sheet, best, _HEADINGS_ROW, left), "In the chart", "Change", title
    )
    _add_chart(source, chart)


def _analysis(book: BookWriter, name: str, finding: str, table: Table) -> ChartData:
    sheet, widths = book.sheet(name, landscape=True), fitted(table)
    spare = max(_CHART_WIDTH - sum(widths), 2) if _is_short(table) else _CHART_WIDTH
    sheet.set_widths([*widths, spare])
    # Text keeps to what a screen shows, however wide the table is.
    span = max(sum(sum(sheet.widths[:at]) < _TEXT_WIDTH for at in range(len(sheet.widths))), 2)
    sheet.paragraph(0, finding, "section", span=span)
    sheet.paragraph(1, table.note, "muted", span=span)
    sheet.table(_HEADINGS_ROW, table)
    sheet.raw.freeze_panes(_HEADINGS_ROW + 1, 0)
    sheet.raw.repeat_rows(_HEADINGS_ROW)
    return ChartData(sheet, table, _HEADINGS_ROW)


def _is_short(table: Table) -> bool:
    return len(table.rows) <= _ROWS_ABOVE_A_CHART


def _add_chart(source: ChartData, chart: Any) -> None:
    """Under a short table, and beside a long one."""
    sheet, table, top, _ = source
    if _is_short(table):
        sheet.raw.insert_chart(top + len(table.rows) + 2, 0, chart)
    else:
        sheet.raw.insert_chart(top + 1, len(table.headings), chart, {"x_offset": 16})


def _assumptions(report: ReportData, sheet: SheetWriter, *, name_rows: bool) -> None:
    model = report.model
    titled = {"Costs": assumptions.costs(report)}
    for name, offers in (("Competitors", model.competitors), ("Our products", model.portfolio)):
        titled[name] = Table() if offers is None else assumptions.offers(report, offers)
    widths = fitted(*titled.values(), least=(22, 10))
    sheet.set_widths([*widths, max(_TEXT_WIDTH - sum(widths), 2)])
    sheet.paragraph(0, "Assumptions", "section")
    row = 1
    for subject, detail in assumptions.assumptions(report).rows:
        sheet.put(row, 0, subject, "muted")
        sheet.paragraph(row, str(detail), "body", start=1)
        row += 1
    for title, table in titled.items():
        if table:
            sheet.paragraph(row + 1, f"{title}{table.note and '. '}{table.note}", "section")
            row = sheet.table(row + 2, table)
    if notes := wording.notes(report, name_rows=name_rows):
        sheet.paragraph(row + 1, "Notes on the data", "section")
        for at, note in enumerate(notes, row + 2):
            sheet.paragraph(at, note, "body")
