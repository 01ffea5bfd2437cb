"""``market.plot``. Importing it is cheap: each method imports its own drawing code."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixopt_pandas.reports.drawing_lock import DRAWING
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.results import Line, Stability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mixopt_pandas.market import Market


class Plots:
    """Pictures of a market. Each draws on ``ax``, or on a new figure, and returns the axes.

    ``product`` is a result, or a mapping of the price and quality columns to values. By default
    it is the exact best product; pass a result to avoid solving again.
    """

    def __init__(self, market: Market) -> None:
        self._market = market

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

        table = self._market.frontier() if frontier is None else frontier
        return _drawn(draw_frontier, ReportData(self._market), ax, table)

    def line(self, line: Line | int, *, ax: Axes | None = None) -> Axes:
        """What each product of a line earns. Give a result of ``best_line``, or its ``k``."""
        from mixopt_pandas.reports.plots.bars import draw_line

        best = line if isinstance(line, Line) else self._market.best_line(line)
        return _drawn(draw_line, ReportData(self._market), ax, best)

    def stability(self, stability: Stability | int = 200, *, ax: Axes | None = None) -> Axes:
        """How often each price and level wins. Give a result of ``bootstrap``, or its ``n``."""
        from mixopt_pandas.reports.plots.bars import draw_stability

        if not isinstance(stability, Stability):
            stability = self._market.bootstrap(stability)
        return _drawn(draw_stability, ReportData(self._market), ax, stability)

    def _solved(self, product: Any) -> ReportData:
        report = ReportData(self._market, given=product)
        _ = report.product  # Solved now, since other threads wait while a plot is drawn.
        return report


def _drawn(draw: Callable[..., Axes], *arguments: Any) -> Axes:
    with DRAWING:
        return draw(*arguments)
