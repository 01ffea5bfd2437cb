"""Excel's own charts, drawn from the table on their sheet."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mixopt_pandas.reports.display import excel_with_currency
from mixopt_pandas.reports.palette import BLUE, FAINT, GREY, INK, MUTED, RED
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.tables import Table

#: In pixels.
PIXELS_WIDE, PIXELS_HIGH = 600, 360
#: The tallest chart that fits in one row, with a few lines of text above it.
PIXELS_IN_A_ROW = 440
_MAX_MARKERS = 80
#: In points: the size of the cells' text, since a sheet is scaled down to print.
_FONT = 11


class ChartData(NamedTuple):
    """A table, and where its headings start on its sheet."""

    sheet: SheetWriter
    table: Table
    top: int
    left: int = 0

    def column(self, heading: str) -> int:
        return self.table.headings.index(heading)

    def cells(self, heading: str, rows: range | None = None) -> list[Any]:
        rows, at = rows or range(len(self.table.rows)), self.left + self.column(heading)
        return [self.sheet.raw.name, self.top + 1 + rows[0], at, self.top + 1 + rows[-1], at]

    def values(self, heading: str) -> list[Any]:
        return [row[self.column(heading)] for row in self.table.rows]


def curve(source: ChartData, x: str, title: str) -> Any:
    """Profit against a column, with the best product marked."""
    chart = _chart(source, title, type="scatter", subtype="straight_with_markers")
    dots = {"type": "circle", "size": 4, "fill": {"color": BLUE}, "border": {"color": BLUE}}
    chart.add_series(
        {
            "name": "Profit",
            "categories": source.cells(x),
            "values": source.cells("Profit"),
            "line": {"color": BLUE, "width": 2},
            "marker": dots if len(source.table.rows) <= _MAX_MARKERS else {"type": "none"},
        }
    )
    for at in source.table.marked[:1]:
        mark = {"type": "diamond", "size": 11, "fill": {"color": RED}, "border": {"color": RED}}
        chart.add_series(
            {
                "name": "Best product",
                "categories": source.cells(x, range(at, at + 1)),
                "values": source.cells("Profit", range(at, at + 1)),
                "line": {"none": True},
                "marker": mark,
            }
        )
        font = {"color": MUTED, "size": _FONT}
        chart.set_legend({"position": "bottom", "delete_series": [0], "font": font})
    style = "0%" if x == "Share" else _number_format(source.values(x))
    chart.set_x_axis(_axis(x, style) | _round_range(source.values(x)))
    chart.set_y_axis(_axis("Profit", _number_format(source.values("Profit")), grid=True))
    return chart


def bars(source: ChartData, names: str, heading: str, title: str) -> Any:
    """A bar for each row, in the table's order."""
    chart = _chart(source, title, type="bar")
    chart.set_size({"width": PIXELS_WIDE, "height": max(240, 110 + 20 * len(source.table.rows))})
    chart.add_series(
        {
            "name": heading,
            "categories": source.cells(names),
            "values": source.cells(heading),
            "fill": {"color": BLUE},
            "gap": 50,
        }
    )
    style = excel_with_currency("General", getattr(source.values(names)[0], "unit", ""))
    chart.set_y_axis(_axis("", style) | {"reverse": True, "interval_unit": 1})
    values = source.values(heading)
    from_zero = {"min": 0} if min(values) >= 0 else {}
    # Few steps, since money makes long labels and the bars' names take part of the width.
    step = {"major_unit": _round_range([0, *values], most=4).get("major_unit")}
    chart.set_x_axis(_axis("", _number_format([0, *values]), grid=True) | from_zero | step)
    return chart


def _chart(source: ChartData, title: str, **kind: str) -> Any:
    # Titles are fixed words: XlsxWriter would take a user's "=A1" for a reference.
    chart = source.sheet.book.raw.add_chart(kind)
    chart.set_title({"name": title, "name_font": {"size": 12, "color": INK}})
    chart.set_legend({"none": True})
    chart.show_hidden_data()
    chart.set_chartarea({"border": {"color": FAINT}})
    chart.set_size({"width": PIXELS_WIDE, "height": PIXELS_HIGH})
    return chart


def _axis(name: str, number_format: str, *, grid: bool = False) -> dict[str, Any]:
    return {
        "name": name or None,
        "name_font": {"color": MUTED, "bold": False, "size": _FONT},
        "num_font": {"color": INK, "size": _FONT},
        "num_format": number_format,
        "label_position": "low",
        "line": {"color": GREY},
        "major_gridlines": {"visible": grid, "line": {"color": FAINT}},
    }


def _number_format(values: list[Any]) -> str:
    spread, style = max(values) - min(values), "General"
    if getattr(values[-1], "excel", "").endswith("%"):
        return "0%" if spread >= 0.05 else "0.0%"
    if spread >= 20:
        style = '#,##0.0,,"M"' if spread >= 2e6 else "#,##0"
    return excel_with_currency(style, getattr(values[-1], "unit", ""))


def _round_range(values: list[Any], most: int = 8) -> dict[str, float]:
    """Left alone, Excel starts at zero and squeezes the curve into a corner."""
    low, high = min(values), max(values)
    if low == high:
        return {}
    step = 10.0 ** math.floor(math.log10((high - low) / 2))
    step *= next(times for times in (1, 2, 5, 10) if (high - low) / (step * times) <= most)
    ends = {"min": math.floor(low / step) * step, "max": math.ceil(high / step) * step}
    return {name: float(f"{at:.14g}") for name, at in (ends | {"major_unit": step}).items()}
