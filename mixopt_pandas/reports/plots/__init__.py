"""``market.plot``. Importing it is cheap: each method imports its own drawing code."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.help_text import documented
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.reports.drawing_lock import DRAWING
from mixopt_pandas.reports.report_data import ReportData, Request
from mixopt_pandas.results import Line, Recommendation, Stability

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@documented
class Plots:
    """Pictures of a market, reached as ``market.plot``.

    ``market.plot()`` is short for ``market.plot.market()``.

    Without a result to draw, a plot solves exactly and with no time limit. On a hard market, solve
    first with ``eps`` or ``time_limit``, and pass the result.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import Market
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
    >>> best = market.best_product(time_limit=60)
    >>> market.plot(best).figure.savefig("market.png")
    """

    def __init__(self, data: MarketData) -> None:
        self._data = data

    def market(
        self, product: Any = None, *, quality: Hashable | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw who buys and who does not, by willingness to pay and one requirement.

        Each customer is a dot, beside the rivals and the product. Of more than 3,000 customers, a
        random sample is drawn.

        With part-worths, draw the mean and spread of each level's instead, and mark the product's
        levels. ``quality`` then picks one quality to draw alone.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If the market has no quality to plot, or ``product`` cannot be built.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.market(quality="ram").figure.savefig("market.png")
        """
        return _drawn(self._solved(product).description.draw_market, ax, quality)

    __call__ = market

    def price_curve(self, product: Any = None, *, ax: Axes | None = None) -> Axes:
        """Draw one product's profit at each price, with its levels unchanged.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If ``product`` lacks its price or a level, or cannot be built.

        See Also
        --------
        Market.price_curve : The figures.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.price_curve({"price": 899, "ram": 16}).figure.savefig("price_curve.png")
        """
        from mixopt_pandas.reports.plots.curves import draw_price_curve

        return _drawn(draw_price_curve, self._solved(product), ax)

    def landscape(
        self, product: Any = None, *, quality: Hashable | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw profit over price and one quality, with the product's other levels unchanged.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If the market has no quality to plot, or ``product`` cannot be built.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.landscape(quality="ram").figure.savefig("landscape.png")
        """
        from mixopt_pandas.reports.plots.landscape import draw

        return _drawn(draw, self._solved(product), ax, quality)

    def sensitivity(self, product: Any = None, *, ax: Axes | None = None) -> Axes:
        """Draw the change in profit when one quality moves to another level, for up to 16 levels.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If ``product`` lacks its price or a level, or cannot be built.

        See Also
        --------
        Market.sensitivity : The figures.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.sensitivity().figure.savefig("sensitivity.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_sensitivity

        return _drawn(draw_sensitivity, self._solved(product), ax)

    def frontier(self, frontier: pd.DataFrame | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the most profit that can be had at each market share.

        Parameters
        ----------
        frontier : DataFrame, optional
            A result of `Market.frontier`. By default the whole frontier is worked out, exactly and
            with no time limit.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If ``frontier`` is some other table.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.frontier(market.frontier([0.5, 0.75])).figure.savefig("frontier.png")
        """
        from mixopt_pandas.reports.plots.curves import draw_frontier

        report = ReportData(self._data)
        return _drawn(draw_frontier, report, ax, report.frontier if frontier is None else frontier)

    def line(self, line: Line | int, *, ax: Axes | None = None) -> Axes:
        """Draw what each product of a line earns.

        Parameters
        ----------
        line : Line or int
            A result of `Market.best_line`. Or the most products that the line may have, and it is
            then searched for with no time limit.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.line(2).figure.savefig("line.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_line

        if not isinstance(line, Line):
            line = ReportData(self._data, Request(line=line)).line
        return _drawn(draw_line, ReportData(self._data), ax, line)

    def stability(self, stability: Stability | int = 200, *, ax: Axes | None = None) -> Axes:
        """Draw how often each price and level is best, over resamples of the customers.

        Parameters
        ----------
        stability : Stability or int, default 200
            A result of `Market.bootstrap`. Or the number of resamples, and they are then solved
            exactly and with no time limit.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Examples
        --------
        >>> from mixopt_pandas import Market, data
        >>> df = data.demo_table()  # synthetic
        >>> market = Market(df, qualities=data.demo_costs(), **data.DEMO_OPTIONS)
        >>> stability = market.bootstrap(50, weights="survey")
        >>> market.plot.stability(stability).figure.savefig("stability.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_stability

        if not isinstance(stability, Stability):
            stability = ReportData(self._data, Request(risk=stability)).risk
        return _drawn(draw_stability, ReportData(self._data), ax, stability)

    def recommendation(
        self, recommendation: Recommendation | None = None, *, ax: Axes | None = None
    ) -> Axes:
        """Draw the recommended product's expected profit, beside the profits on the table.

        Parameters
        ----------
        recommendation : Recommendation, optional
            A result of `Market.recommend`. By default it is worked out, with no time limit.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If ``recommendation`` is some other result.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.recommendation(market.recommend()).figure.savefig("recommendation.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_recommendation

        report = ReportData(self._data)
        advice = report.recommendation if recommendation is None else recommendation
        if not isinstance(advice, Recommendation):
            raise MixoptError("recommendation must be a result of market.recommend().")
        return _drawn(draw_recommendation, report, ax, advice)

    def importance(self, *, ax: Axes | None = None) -> Axes:
        """Draw how much each quality and the price matter to a conjoint study's respondents.

        For one respondent, a quality's importance is her best part-worth for it less her worst, as
        a part of the sum of all such ranges. The plot shows the weighted mean. Levels that you
        cannot build count too.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If the market holds hard limits, and not part-worths.

        Examples
        --------
        >>> from mixopt_pandas import Market, data
        >>> market = Market(  # synthetic
        ...     data.conjoint_table(),
        ...     choice="first",
        ...     qualities=data.conjoint_costs(),
        ...     **data.CONJOINT_OPTIONS,
        ... )
        >>> market.plot.importance().figure.savefig("importance.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_importance

        return _drawn(draw_importance, ReportData(self._data), ax)

    def sources(self, product: Any = None, *, ax: Axes | None = None) -> Axes:
        """Draw where a product's share comes from: each rival, our other products, and nothing.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Raises
        ------
        MixoptError
            If ``product`` lacks its price or a level, or cannot be built.

        See Also
        --------
        Market.simulate : Each product's share, before and after.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> rivals = pd.DataFrame({"price": [1000], "ram": [16]})
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310, competitors=rivals)
        >>> market.plot.sources().figure.savefig("sources.png")
        """
        from mixopt_pandas.reports.plots.bars import draw_sources

        return _drawn(draw_sources, self._solved(product), ax)

    def _solved(self, product: Any) -> ReportData:
        report = ReportData(self._data, given=product)
        _ = report.product  # Solved now, since other threads wait while a plot is drawn.
        return report


def _drawn(draw: Callable[..., Axes], *arguments: Any) -> Axes:
    with DRAWING:
        return draw(*arguments)
