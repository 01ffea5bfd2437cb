"""The report as a workbook: a summary, a what-if sheet, and a sheet for each analysis."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mixopt_pandas.reports import assumptions, tables, wording
from mixopt_pandas.reports.study import Study
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.workbook import charts
from mixopt_pandas.reports.workbook.charts import Source
from mixopt_pandas.reports.workbook.sheet import Book, Sheet, fitted
from mixopt_pandas.reports.workbook.what_if import WhatIf

_HEADINGS_ROW = 2
#: In characters: the least that a sheet's text is given, and the room for a chart.
_TEXT_WIDTH, _CHART_WIDTH = 90, charts.WIDTH / 7 + 3
_MOST_BARS = 40


def write_workbook(study: Study, path: Path) -> None:
    book, what_if = Book(path), WhatIf(study) if study.request.what_if else None
    book.raw.set_properties({"title": study.title})
    summary = book.sheet("Summary")
    inputs = book.sheet("What if") if what_if and not what_if.obstacle else None
    sources = _analyses(study, book)
    _summary(study, summary, sources.get("Price curve"), what_if.obstacle if what_if else "")
    _assumptions(study, book.sheet("Assumptions"))
    if what_if and inputs:
        what_if.write(inputs)
    book.close()


def _summary(study: Study, sheet: Sheet, curve: Source | None, remark: str) -> None:
    product, earnings, sources = (
        make(study) if study.has(name) else Table()
        for name, make in (
            ("product", tables.product),
            ("earnings", tables.earnings),
            ("sources", tables.sources),
        )
    )
    left = fitted(product, sources, least=(16, 12, 10))
    sheet.set_widths([*left, 3, *(fitted(earnings) if earnings else [40])])
    if (spare := _TEXT_WIDTH - sum(sheet.widths)) > 0:
        sheet.set_widths([width + spare / 5 * (width > 3) for width in sheet.widths])
    paragraphs = [
        (f"{study.title} · {datetime.date.today()}", "muted"),
        (wording.headline(study), "title"),
        (wording.recommendation(study), "lead"),
        (wording.outcome(study), "body"),
        (wording.proof(study), "proof"),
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
    chart.set_size({"width": 7 * sum(sheet.widths) + 20, "height": charts.HEIGHT})
    sheet.raw.insert_chart(row + 1, 0, chart, {"description": wording.price_curve(study)})
    sheet.raw.fit_to_pages(1, 1)


def _analyses(study: Study, book: Book) -> dict[str, Source]:
    written = {}

    def add(name: str, finding: str, table: Table, draw: Callable[[Source], Any] | None) -> None:
        if table:
            written[name] = _analysis(book.sheet(name, landscape=True), finding, table, draw)

    if study.has("price_curve"):
        table = tables.price_curve(study, tables.SHEET_PRICES)
        add("Price curve", wording.price_curve(study), table, _curve("Price", "at each price"))
    if study.has("sensitivity"):
        table = tables.sensitivity(study, None)
        if len(table.rows) > _MOST_BARS:
            table = tables.sensitivity(study, max(_MOST_BARS // len(study.model.qualities), 4))
        draw = _bars(table, ("Quality", "Level"), "Change", "Change in profit at each level")
        add("Sensitivity", wording.sensitivity(study), table, draw)
    if study.has("frontier"):
        finding = wording.frontier(study, study.frontier)
        add("Frontier", finding, tables.frontier(study), _curve("Share", "at each share"))
    if study.has("line"):
        table = tables.line(study)
        draw = _bars(table, ("Price", "Price"), "Profit", "Profit of each product, by its price")
        add("Line", wording.line(study, study.line), table, draw)
    if study.has("segments"):
        table = tables.segments(study)
        draw = _bars(table, ("Segment", "Segment"), "Profit", "Profit in each segment")
        add("Segments", wording.segments(study), table, draw)
    if study.has("risk"):
        table = tables.risk(study)
        draw = _bars(table, ("Profit", "Profit"), "Value", "Profit, allowing for the sample")
        add("Risk", wording.risk(study, study.risk), table, draw)
    return written


def _curve(x: str, where: str) -> Callable[[Source], Any]:
    return lambda source: charts.curve(source, x, f"Profit {where}")


def _bars(
    table: Table, names: tuple[str, str], heading: str, title: str
) -> Callable[[Source], Any] | None:
    if len(table.rows) > 2 * _MOST_BARS:
        return None
    return lambda source: charts.bars(source, names, heading, title)


def _analysis(
    sheet: Sheet, finding: str, table: Table, draw: Callable[[Source], Any] | None
) -> Source:
    sheet.set_widths([*fitted(table), _CHART_WIDTH])
    # Text keeps to what a screen shows, however wide the table is.
    span = max(sum(sum(sheet.widths[:at]) < _TEXT_WIDTH for at in range(len(sheet.widths))), 2)
    sheet.paragraph(0, finding, "section", span=span)
    sheet.paragraph(1, table.note, "muted", span=span)
    sheet.table(_HEADINGS_ROW, table)
    sheet.raw.freeze_panes(_HEADINGS_ROW + 1, 0)
    sheet.raw.repeat_rows(_HEADINGS_ROW)
    source = Source(sheet, table, _HEADINGS_ROW)
    if draw is not None:
        place = {"x_offset": 16, "description": finding}
        sheet.raw.insert_chart(_HEADINGS_ROW + 1, len(table.headings), draw(source), place)
    return source


def _assumptions(study: Study, sheet: Sheet) -> None:
    model = study.model
    titled = {"Costs": assumptions.costs(study)}
    for name, offers in (("Competitors", model.competitors), ("Our products", model.portfolio)):
        titled[name] = Table() if offers is None else assumptions.offers(study, offers)
    widths = fitted(*titled.values(), least=(22, 10))
    sheet.set_widths([*widths, max(_TEXT_WIDTH - sum(widths), 2)])
    sheet.paragraph(0, "Assumptions", "section")
    row = 1
    for subject, detail in assumptions.assumptions(study).rows:
        sheet.put(row, 0, subject, "muted")
        sheet.paragraph(row, str(detail), "body", start=1)
        row += 1
    for title, table in titled.items():
        if table:
            sheet.paragraph(row + 1, f"{title}{table.note and '. '}{table.note}", "section")
            row = sheet.table(row + 2, table)
    if notes := wording.notes(study):
        sheet.paragraph(row + 1, "Notes on the data", "section")
        for at, note in enumerate(notes, row + 2):
            sheet.paragraph(at, note, "body")
