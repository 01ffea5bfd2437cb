"""Profit against price, and against share."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Floats
from mixopt_pandas.reports import display, tables, wording
from mixopt_pandas.reports.palette import BLUE, GREY
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.report_data import Study
from mixopt_pandas.results import figure_label

_MOST_POINTS, _MOST_DOTS = 400, 80


def draw_price_curve(study: Study, ax: Axes | None) -> Axes:
    ax = theme.axes(ax)
    if study.design is None:
        return theme.nothing(ax)
    product, rows = study.product, tables.curve_rows(study, _MOST_POINTS)
    _curve(study, ax, rows["price"].to_numpy(), rows["profit"].to_numpy())
    _mark(ax, product.price, product.profit, f"{display.share(product.share)} of the market")
    theme.money_axis(ax.xaxis, "Price", study)
    detail = f"The same levels at each price. A unit costs {study.money(product.unit_cost)}."
    return theme.title(ax, wording.price_curve(study), detail)


def draw_frontier(study: Study, ax: Axes | None, table: Any, *, mark_product: bool = False) -> Axes:
    if figure_label("profit_given_up", study.labels) not in getattr(table, "columns", ()):
        raise MixoptError("frontier must be a table that market.frontier() returned.")
    ax = theme.axes(ax)
    found: pd.DataFrame = table[np.isfinite(study.figure(table, "margin"))]
    if found.empty:
        return theme.nothing(ax)
    shares, profits = study.figure(found, "share"), study.figure(found, "profit")
    order, top = np.argsort(shares), int(profits.argmax())
    _curve(study, ax, shares[order], profits[order])
    marked = (shares[top], profits[top], study.designs(found)[top][0])
    if mark_product:
        marked = (study.product.share, study.product.profit, study.product.price)
    _mark(ax, marked[0], marked[1], f"price {study.price(marked[2])}")
    ax.xaxis.set_major_formatter(lambda value, _: f"{theme.tick(100 * value)}%")
    theme.name_axis(ax.xaxis, "Share of the market")
    detail = "Each point is the most profitable product found that wins at least that share."
    return theme.title(ax, wording.frontier(study, table), detail)


def _curve(study: Study, ax: Axes, x: Floats, profits: Floats) -> None:
    dots = "o" if len(x) <= _MOST_DOTS else ""
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.fill_between(x, profits, color=BLUE, alpha=0.08, linewidth=0)
    ax.plot(x, profits, color=BLUE, linewidth=1.8, marker=dots, markersize=3.5, label="Profit")
    ax.margins(x=0.04, y=0.12)
    theme.money_axis(ax.yaxis, "Profit", study)


def _mark(ax: Axes, x: float, profit: float, text: str) -> None:
    ax.plot([x], [profit], label="Product", **theme.STAR)
    left, right = ax.get_xlim()
    side = 1 if x - left < 0.6 * (right - left) else -1
    theme.note(ax, text, (x, profit), (9 * side, 7), ha="left" if side > 0 else "right")
