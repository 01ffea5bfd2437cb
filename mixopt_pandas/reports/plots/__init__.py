"""``market.plot``. Importing it is cheap: each method imports its own drawing code."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixopt_pandas.market_data import MarketData
from mixopt_pandas.reports.drawing_lock import DRAWING
from mixopt_pandas.reports.report_data import ReportData, Request
from mixopt_pandas.results import Line, Stability

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plots:
    """Pictures of a market. Each draws on ``ax``, or on a new figure, and returns the axes.

    ``product`` is a result, or a mapping of the price and quality columns to values. By default
    it is the exact best product; pass a result to avoid solving again.
    """

    def __init__(self, data: MarketData) -> None:
        self._data = data

    def market(
        self, product: Any = None, *, quality: Hashable | None = None, ax: Axes | None = None
    ) -> Axes:
        """Who buys and who does not, by price and one quality, with the rivals and the product."""
        from mixopt_pandas.reports.plots.scatter import draw

        return _drawn(draw, self._solved(product), ax, quality)

    __call__ = market

    def price_curve(self, product: Any = None, *, ax: Axes | None = None) -> Axes:
        """Profit at each price, for one product's levels."""
        from mixopt_pandas.reports.plots.curves import draw_price_curve

        return _drawn(draw_price_curve, self._solved(product), ax)

    def landscape(
        self, product: Any = None, *, quality: Hashable | None = None, ax: Axes | None = None
    ) -> Axes:
        """Profit over price and one quality, the product's other levels held."""
        from mixopt_pandas.reports.plots.landscape import draw

        return _drawn(draw, self._solved(product), ax, quality)

    def sensitivity(self, product: Any = None, *, ax: Axes | None = None) -> Axes:
        """The change in profit when one quality moves to another level."""
        from mixopt_pandas.reports.plots.bars import draw_sensitivity

        return _drawn(draw_sensitivity, self._solved(product), ax)

    def frontier(self, frontier: pd.DataFrame | None = None, *, ax: Axes | None = None) -> Axes:
        """The most profit to be had at each share, from a result of ``market.frontier()``."""
        from mixopt_pandas.reports.plots.curves import draw_frontier

        report = ReportData(self._data)
        return _drawn(draw_frontier, report, ax, report.frontier if frontier is None else frontier)

    def line(self, line: Line | int, *, ax: Axes | None = None) -> Axes:
        """What each product of a line earns. Give a result of ``best_line``, or its ``k``."""
        from mixopt_pandas.reports.plots.bars import draw_line

        if not isinstance(line, Line):
            line = ReportData(self._data, Request(line=line)).line
        return _drawn(draw_line, ReportData(self._data), ax, line)

    def stability(self, stability: Stability | int = 200, *, ax: Axes | None = None) -> Axes:
        """How often each price and level wins. Give a result of ``bootstrap``, or its ``n``."""
        from mixopt_pandas.reports.plots.bars import draw_stability

        if not isinstance(stability, Stability):
            stability = ReportData(self._data, Request(risk=stability)).risk
        return _drawn(draw_stability, ReportData(self._data), ax, stability)

    def _solved(self, product: Any) -> ReportData:
        report = ReportData(self._data, given=product)
        _ = report.product  # Solved now, since other threads wait while a plot is drawn.
        return report


def _drawn(draw: Callable[..., Axes], *arguments: Any) -> Axes:
    with DRAWING:
        return draw(*arguments)
