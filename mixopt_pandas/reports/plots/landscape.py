"""Profit over price and one quality."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from mixopt_pandas.analysis.what_if import allowed_moves
from mixopt_pandas.arrays import Floats
from mixopt_pandas.model import Design, Quality
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.palette import FAINT
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.plots.quality_axis import QualityScale, chosen_quality
from mixopt_pandas.reports.report_data import ReportData, spread_over

_MAX_PRICES, _MAX_DRAWN_LEVELS = 120, 36


def draw(report: ReportData, ax: Axes | None, label: Hashable | None = None) -> Axes:
    model, at = report.model, chosen_quality(report, label)
    ax, design, quality = theme.axes(ax, grid=None), report.design, model.qualities[at]
    if design is None:
        return theme.nothing(ax)
    keys = allowed_moves(model, design, at, _levels(quality, design.keys[at]))
    prices, gains = _grid(report, design, at, keys)
    scale, profits = QualityScale(quality, keys), gains - model.fixed_cost
    # Under hard limits, demand at a price holds down to the next lower one, so its cell lies below.
    is_centred = report.description.tries_some_prices
    rows = _edges(prices) if is_centred else np.append(_edges(prices)[0], prices)
    mesh = ax.pcolormesh(
        _edges(scale.place(keys)),
        rows,
        np.ma.masked_where(gains.T <= 0, profits.T),
        cmap=colormaps["YlGnBu"].with_extremes(bad=FAINT),
        vmin=-model.fixed_cost,
        vmax=max(profits.max(), 1e-9 - model.fixed_cost),
        rasterized=True,
    )
    ax.plot(scale.place(design.keys[at : at + 1]), [design.price], **theme.STAR)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02, aspect=25)
    bar.ax.spines[:].set_visible(False)
    bar.ax.tick_params(labelsize=theme.SMALL, length=0)
    theme.money_axis(bar.ax.yaxis, "Profit", report)
    theme.money_axis(ax.yaxis, "Price", report)
    theme.tick_prices_tried(ax.yaxis, report, prices)
    scale.label(ax, report.name(quality.label, 60))

    row, column = np.unravel_index(gains.argmax(), gains.shape)
    (peak,) = wording.described(report, [quality.label], [quality.shown(keys[row])])
    finding = f"Profit here is highest with {peak} and a price of {report.price(prices[column])}"
    if gains.max() <= 0:
        finding = "No price and level here adds to profit"
    detail = "The star is the product; its other levels are held. Grey earns nothing."
    return theme.title(ax, finding, detail + wording.forbidden_moves(report, [at]))


def _levels(quality: Quality, own: float) -> Floats:
    """Every level; or of many, some evenly spaced, less the few most demanding."""
    keys = quality.buildable()
    if len(keys) > _MAX_DRAWN_LEVELS:
        keys = keys[: int(0.99 * len(keys)) + 1]
        keys = keys[spread_over(keys, _MAX_DRAWN_LEVELS)]
    return np.union1d(keys, [own])


def _grid(report: ReportData, design: Design, at: int, keys: Floats) -> tuple[Floats, Floats]:
    """Some prices, and the gain at each for each level. Every level's best price is among them."""
    curve_of = report.data.choice.pricing(design.price)
    designs = np.tile(design.keys, (len(keys), 1))
    designs[:, at] = keys
    prices = curve_of(design.keys).prices
    peaks, highest = [int(np.searchsorted(prices, design.price))], np.full(len(prices), -np.inf)
    # Two passes, because every curve at once would be a large array for a million prices.
    for levels in designs:
        gain = curve_of(levels).gain
        highest = np.maximum(highest, gain)
        if gain.max() > 0:
            peaks.append(int(gain.argmax()))
    worthwhile = np.union1d(np.flatnonzero(highest > max(highest.max(), 0) / 20), peaks)
    first, last = max(worthwhile[0] - 1, 0), min(worthwhile[-1] + 1, len(prices) - 1)
    chosen = np.union1d(first + spread_over(prices[first : last + 1], _MAX_PRICES), peaks)
    return prices[chosen], np.array([curve_of(levels).gain[chosen] for levels in designs])


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return np.array([centres[0] - 0.5, centres[0] + 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
