"""Profit against price, and against share."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports import display, tables, wording
from mixopt_pandas.reports.palette import BLUE, GREY
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.results import figure_label

_MAX_POINTS, _MAX_MARKERS = 400, 80


def draw_price_curve(report: ReportData, ax: Axes | None) -> Axes:
    ax = theme.axes(ax)
    if report.design is None:
        return theme.nothing(ax)
    product, rows = report.product, tables.curve_rows(report, _MAX_POINTS)
    prices = rows["price"].to_numpy()
    curve = _curve(report, ax, prices, rows["profit"].to_numpy())
    _mark(ax, product.price, product.profit, f"{display.share(product.share)} of the market")
    theme.money_axis(ax.xaxis, "Price", report)
    theme.tick_prices_tried(ax.xaxis, report, prices)
    detail = f"The same levels at each price. A unit costs {report.money(product.unit_cost)}."
    if report.description.tries_some_prices and 1 < len(prices) <= _MAX_MARKERS:
        curve.set_linestyle(":")
        detail += " Only the prices at the dots were tried."
    return theme.title(ax, wording.price_curve(report), detail)


def draw_frontier(
    report: ReportData, ax: Axes | None, table: Any, *, mark_product: bool = False
) -> Axes:
    if figure_label("profit_given_up", report.labels) not in getattr(table, "columns", ()):
        raise MixoptError("frontier must be a table that market.frontier() returned.")
    ax = theme.axes(ax)
    found: pd.DataFrame = table[np.isfinite(report.figure(table, "margin"))]
    if found.empty:
        return theme.nothing(ax)
    shares, profits = report.figure(found, "share"), report.figure(found, "profit")
    order, top = np.argsort(shares), int(profits.argmax())
    _curve(report, ax, shares[order], profits[order])
    marked = (shares[top], profits[top], report.designs(found)[top][0])
    if mark_product:
        marked = (report.product.share, report.product.profit, report.product.price)
    _mark(ax, marked[0], marked[1], f"price {report.price(marked[2])}")
    theme.share_axis(ax.xaxis, "Share of the market")
    detail = "Each point is the most profitable product found that wins at least that share."
    return theme.title(ax, wording.frontier(report, table), detail)


def _curve(report: ReportData, ax: Axes, x: Floats, profits: Floats) -> Line2D:
    dots = "o" if len(x) <= _MAX_MARKERS else ""
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.fill_between(x, profits, color=BLUE, alpha=0.08, linewidth=0)
    (curve,) = ax.plot(x, profits, color=BLUE, lw=1.8, marker=dots, markersize=3.5, label="Profit")
    ax.margins(x=0.04, y=0.12)
    theme.money_axis(ax.yaxis, "Profit", report)
    return curve


def _mark(ax: Axes, x: float, profit: float, text: str) -> None:
    ax.plot([x], [profit], label="Product", **theme.STAR)
    left, right = ax.get_xlim()
    side = 1 if x - left < 0.6 * (right - left) else -1
    theme.note(ax, text, (x, profit), (9 * side, 7), ha="left" if side > 0 else "right")
