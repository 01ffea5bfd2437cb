"""A sheet for each analysis: its finding, table and chart, one under another so that they print."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mixopt_pandas.reports import display, preferences, recommended, tables, wording
from mixopt_pandas.reports.display import Cell
from mixopt_pandas.reports.folding import folded
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import LANDSCAPE_WIDTH, BookWriter, fitted
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.workbook import charts
from mixopt_pandas.reports.workbook.charts import ChartData

#: In characters: the least that a sheet's text and chart are given.
TEXT_WIDTH = 90
_MAX_BARS, _ROWS_ABOVE_A_CHART = 40, 8
#: In letters: the room for a quality's name beside a bar.
_NAME = 30
_BARS = "In the chart"


class _Analysis:
    """A sheet whose table is written at once, so that a chart can be made from ``source``.

    ``minor`` are rows of the table that are folded away, and so not printed.
    """

    def __init__(
        self, book: BookWriter, name: str, finding: str, table: Table, minor: Iterable[int] = ()
    ) -> None:
        self._minor = list(minor)
        table, *self._levels = folded(table, LANDSCAPE_WIDTH)
        if self._minor:
            more = f"{len(self._minor):,} more rows are folded away; click the small 2 at top left."
            table = replace(table, note=f"{table.note} {more}")
        sheet, widths = book.sheet(name), fitted(table, *self._levels)
        sheet.set_widths([*widths, max(TEXT_WIDTH - sum(widths), 1)])
        sheet.paragraph(0, finding, "section")
        for row, caution in enumerate(table.cautions, 2):
            sheet.paragraph(row, caution, "caution")
        self.source = ChartData(sheet, table, 2 + len(table.cautions))
        self._end = sheet.table(self.source.top, table)

    def finish(self, chart: Any = None) -> None:
        """The chart goes under a short table, and above a long one, where it is seen first."""
        (sheet, table, top, _), row = self.source, self._end
        # Above the table, a chart shares a row with the note, which any cautions must follow.
        is_long = len(table.rows) > _ROWS_ABOVE_A_CHART and not table.cautions
        if chart is not None and is_long and chart.height <= charts.PIXELS_IN_A_ROW:
            sheet.chart(1, chart, under=table.note)
        else:
            sheet.paragraph(1, table.note, "muted")
            if not self._levels:
                sheet.raw.freeze_panes(top + 1, 0)
            if chart is not None:
                row = sheet.chart(row, chart)
        for part in self._levels:
            row = sheet.table_on_new_page(row + 1, part)
        if not self._levels:
            sheet.raw.repeat_rows(top)
        for at in self._minor:
            sheet.collapse(top + 1 + at)

    def finish_with_bars(
        self, names: list[str], heading: str, values: list[Cell], title: str
    ) -> None:
        """A bar chart from a table of its own, which stands beyond the printed area."""
        sheet, table, top, _ = self.source
        bars, left = Table.of([(_BARS, names), (heading, values)]), len(sheet.widths)
        sheet.set_widths_beyond(fitted(bars))
        sheet.table(top, bars, left)
        self.finish(charts.bars(ChartData(sheet, bars, top, left), _BARS, heading, title))
        sheet.raw.print_area(0, 0, top + len(table.rows) + 1, left - 1)


def write_analyses(report: ReportData, book: BookWriter, *, name_rows: bool) -> ChartData | None:
    """Write a sheet for each analysis, and return the price curve's table."""
    curve = _price_curve(report, book) if report.has("price_curve") else None
    if report.has("sensitivity"):
        _sensitivity(report, book)
    if report.has("frontier") and (table := tables.frontier(report)):
        page = _Analysis(book, "Frontier", wording.frontier(report, report.frontier), table)
        page.finish(charts.curve(page.source, "Share", "Profit at each share"))
    if report.has("line") and (table := tables.line(report, name_rows=name_rows)):
        page = _Analysis(book, "Line", wording.line(report, report.line), table)
        page.finish(charts.bars(page.source, "Price", "Profit", "Each product's profit, by price"))
    if report.has("segments"):
        table, chart = tables.segments(report), None
        page = _Analysis(book, "Segments", wording.segments(report), table)
        if len(table.rows) <= _MAX_BARS:
            chart = charts.bars(page.source, table.headings[0], "Profit", "Profit in each segment")
        page.finish(chart)
    if report.has("risk"):
        page = _Analysis(book, "Risk", wording.risk(report, report.risk), tables.risk(report))
        page.finish(charts.bars(page.source, "Profit", "Value", "Profit, allowing for luck"))
    if report.has("recommend"):
        _recommendation(report, book)
    if report.has("importance"):
        _study(report, book)
    return curve


def _study(report: ReportData, book: BookWriter) -> None:
    """The sheets that only a conjoint study has."""
    if report.has("shares"):
        page = _Analysis(book, "Sources", wording.sources(report), tables.shares(report))
        page.finish(charts.bars(page.source, "Product", "Change", "Change in share"))
    table = preferences.importance_table(report)
    page = _Analysis(book, "Importance", preferences.finding(report), table)
    page.finish(charts.bars(page.source, "Quality", "Importance", "Importance of each quality"))
    table = preferences.worths_table(report)
    _Analysis(book, "Part-worths", "What each level is worth to respondents", table).finish()


def _price_curve(report: ReportData, book: BookWriter) -> ChartData:
    table = tables.price_curve(report, tables.SHEET_PRICES)
    listed = tables.curve_rows(report, tables.SHEET_PRICES)
    printed = tables.thinned(report, listed, tables.PAGE_PRICES)
    minor = np.flatnonzero(~listed.index.isin(printed.index)).tolist()
    page = _Analysis(book, "Price curve", wording.price_curve(report), table, minor)
    page.finish(charts.curve(page.source, "Price", "Profit at each price"))
    return page.source


def _sensitivity(report: ReportData, book: BookWriter) -> None:
    """The chart shows only the best few changes."""
    table, whole = tables.sensitivity(report, None), report.sensitivity
    printed = tables.most_profitable_levels(whole, tables.PAGE_LEVELS)
    minor = np.flatnonzero(~whole.index.isin(printed.index)).tolist()
    page = _Analysis(book, "Sensitivity", wording.sensitivity(report), table, minor)
    rows = tables.best_changes(report)
    pairs = zip(rows["quality"], rows["level"], strict=True)
    names = [f"{report.name(label, _NAME)} {display.level(level)}" for label, level in pairs]
    changes = display.amounts(rows["change"], report.currency)
    title = "Change in profit, for the most promising levels"
    page.finish_with_bars(names, "Change", changes, title)


def _recommendation(report: ReportData, book: BookWriter) -> None:
    advice, table = report.recommendation, recommended.table(report)
    page = _Analysis(book, "Recommend", recommended.finding(report, advice), table)
    profits = recommended.profits(advice)
    values = display.amounts(profits.values(), report.currency)
    page.finish_with_bars(list(profits), "Profit", values, "Profit, with and without luck")
