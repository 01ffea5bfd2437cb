"""The one object that pandas, the command line and Excel all use. It delegates."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from mixopt_pandas.analysis import (
    bootstrap,
    frontier,
    lines,
    products,
    segments,
    simulation,
    what_if,
)
from mixopt_pandas.analysis.recommend import recommend
from mixopt_pandas.check import Check, check
from mixopt_pandas.help_text import documented
from mixopt_pandas.kinds import read_market
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.messages import listing
from mixopt_pandas.options import Options
from mixopt_pandas.reports.plots import Plots
from mixopt_pandas.reports.report_data import Request
from mixopt_pandas.reports.writing import named, write_report
from mixopt_pandas.results import Line, Product, Recommendation, Stability

_COPY_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


@documented
class Market:
    """Your customers, costs and constraints, read and checked once, to ask several questions of.

    A product suits a customer if its price is within her willingness to pay and its levels meet all
    her requirements. Of the products that suit her, she buys the cheapest. For a table of conjoint
    part-worths, set ``choice``.

    ``df.mixopt.market(...)`` makes the same object. A market never changes, even if its table does,
    and may be shared between threads.

    Parameters
    ----------
    table : DataFrame
        A row for each customer, with her willingness to pay and her requirement for each quality.
        A blank requirement means that any level will do.
    price : column name or dict, optional
        The column of willingness to pay: the most that each customer will pay. By default, the
        column called "price". Column names match regardless of case, spaces and underscores.

        For a ladder of prices (Gabor-Granger), give a dict from each price to the column that says
        whether she would buy at it: ``{10: "buy at 10", 20: "buy at 20"}``. Her limit is the
        highest price that she accepted below her first refusal. Products and results then call
        their price "price".
    qualities : dict or list or DataFrame, optional
        Which columns hold requirements, and what each quality costs to build. By default, every
        other column of numbers, at a cost of 1 a unit. Give one of these:

        - A dict from each column to its cost. ``{"ram": 6}`` is 6 for each unit of RAM.
          ``{"screen": {"HD": 40, "OLED": 190}}`` gives each level's cost, worst level first.
          More is better, unless you wrap the cost in `AtMost` or `OneOf`. `AtLeast` adds limits.
          `AllOf` is for a column whose cells list the options that a product must have.
          A level's cost may be "forbidden": customers and rivals may have it, but you cannot.
        - A list of columns, which each cost 1 a unit. ``[]`` chooses the price alone.
        - A cost sheet: a DataFrame with the columns ``quality`` and ``cost``, and if needed
          ``level``, ``rule``, ``min`` and ``max``. ``mixopt_pandas.data.demo_costs()`` is one.
    weight : column name, optional
        The column that says how many customers each row stands for. By default, one each.
    base_cost : float, default 0
        What each unit costs to make, before the cost of its qualities.
    fixed_cost : float, default 0
        What it costs to launch a product, however many are sold. It is taken off the profit.
    prices : list of float, optional
        The only prices that you would charge, such as ``[499, 599]`` or ``range(499, 2000, 50)``.
        By default, any price.
    min_price : float, optional
        The lowest price that you would charge. By default there is no limit.
    max_price : float, optional
        The highest price that you would charge. By default there is no limit.
    competitors : DataFrame, optional
        Rivals' products, a row for each, with the same price and quality columns as the customers.
        A customer pays you at most the price of the cheapest rival that suits her.
    undercut : float, default 0
        How much cheaper than that rival you must be to win her, as an amount of money. At 0,
        matching its price is enough.
    portfolio : DataFrame, optional
        The products that you already sell, laid out like ``competitors``. Profit is then what a
        new product adds, after the sales that it takes from them.
    decimal : "." or ",", optional
        The decimal mark of numbers written as text, such as "1.200". By default it is detected.
    bands : "lower", optional
        "lower" reads a price band such as "$8-$10" as its lower end, which is the most that
        everyone in the band is known to pay. By default, bands are refused.
    missing : list of float or str, optional
        Codes that stand for "no answer", such as ``[-99, 9999, "refused"]``. They are read as
        blanks in the customers' price, weight and quality columns, and a note counts them. Tables
        of products are read as they are.
    combinations : DataFrame, optional
        Rules between qualities, a row for each. Its columns are qualities, where a blank means any
        level, and ``cost``: what a product with all of the row's levels adds to the unit cost,
        which may be negative, or "forbidden" if it cannot be built. The costs of all the rows that
        apply add up. Only yes/no qualities and those with listed levels can be named.
    choice : "limits" or "first" or "logit", default "limits"
        What the table holds, and so who buys. "limits" is for willingness to pay and requirements.
        The other two are for a conjoint study's part-worths: under "first" a respondent takes the
        option of highest utility, and under "logit" her purchase is shared among all the options.

        With part-worths, ``qualities`` lists every level of every quality with its cost, and
        ``price`` is a dict from each tested price to its column. A cost sheet may list the tested
        prices instead, as levels of the quality "price". ``prices`` are by default the tested
        ones, and may lie between them. There must be ``competitors``, or ``none``, or both.
    exponent : float, default 1
        Under "logit", what utilities are multiplied by. A larger one comes closer to first choice.
    none : column name, optional
        The column of part-worths for buying nothing, or "reference" if that is worth 0.
    columns : dict, optional
        The columns of levels whose names do not say which they are: ``{"ram": {"8GB": "att1_1"}}``.
        A level that was left out of the study's coding, and so is worth 0, is "reference". A cost
        sheet can say the same under the heading ``column``. Names such as ``ram_8GB``,
        ``ram: 8GB`` and, if only one column could be meant, ``8GB`` are found without this.
        For a numeric quality with one column of slopes, use a cost sheet with the heading
        ``centre``. A level is then worth ``slope * (level - centre)``.
    price_centre : float, optional
        For part-worths with a linear price term: the price on which the study centred its prices,
        or 0 if it did not. ``price`` is then the column of slopes, and ``prices`` must be given.
    respondent : column name, optional
        For a long table of part-worths, which has a row for each respondent and level: the column
        that says whose each is. The others are ``attribute``, ``level`` and ``utility``, or
        ``parameter`` and ``utility``. Results are then indexed by respondent. In a wide table with
        several draws for each respondent, it gives her the mean of her rows.
    ignore : column name or list, optional
        Columns that have no part in the market. In a table of part-worths, a column of numbers
        that is not used draws a caution, unless it is listed here or is plainly something else,
        such as an id.
    intercept : column name, optional
        For part-worths: the column that is added to the utility of every product, ours and the
        rivals', but not to that of buying nothing.
    recode : DataFrame, optional
        What some answers mean, so that the table need not be edited. It has a row for each answer,
        and the columns ``column``, ``answer`` and ``read as``. The last is anything that a cell
        could hold, or "no requirement", "would not buy", or "leave out" for the whole row. For a
        word beside numbers, such as "lakh", it may be a factor: "x 100000". A blank ``column``
        means every column in use.

    Raises
    ------
    MixoptError
        If the table, or a keyword that describes the market, cannot be used. The message names the
        column, the row, the value and the remedy.

    Warns
    -----
    DataWarning
        If the table is used only in part, as when a row with no price is left out.

    See Also
    --------
    read_table : Read the table from a file.
    Market.check : See how the table was understood.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import Market
    >>> df = pd.DataFrame(  # synthetic
    ...     {"will_pay": [700, 950, 1100], "ram": [8, 8, 16], "screen": ["HD", "HD", "OLED"]}
    ... )
    >>> costs = {"ram": 6, "screen": {"HD": 40, "OLED": 90}}
    >>> market = Market(df, price="will_pay", qualities=costs, base_cost=310)
    >>> market
    <Market: 3 customers; price 'will_pay'; qualities 'ram', 'screen'>
    >>> market.best_product().price
    950.0
    """

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        price: Hashable | Mapping[Any, Hashable] | None = None,
        qualities: Mapping[Any, Any] | Iterable[Hashable] | pd.DataFrame | None = None,
        weight: Hashable | None = None,
        base_cost: float = 0.0,
        fixed_cost: float = 0.0,
        prices: Iterable[float] | None = None,
        min_price: float | None = None,
        max_price: float | None = None,
        competitors: pd.DataFrame | None = None,
        undercut: float = 0.0,
        portfolio: pd.DataFrame | None = None,
        decimal: str | None = None,
        bands: str | None = None,
        missing: Iterable[float | str] | float | str | None = None,
        combinations: pd.DataFrame | None = None,
        choice: Literal["limits", "first", "logit"] = "limits",
        exponent: float = 1.0,
        none: Hashable | None = None,
        columns: Mapping[Any, Mapping[Any, Hashable]] | None = None,
        price_centre: float | None = None,
        respondent: Hashable | None = None,
        ignore: Iterable[Hashable] | Hashable | None = None,
        intercept: Hashable | None = None,
        recode: pd.DataFrame | None = None,
    ) -> None:
        arguments = locals().copy()  # First, while the arguments are the only local names.
        del arguments["self"]
        data = read_market(**arguments)
        self._data = replace(data, table=data.table.copy(deep=not _COPY_ON_WRITE))

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(
                "A Market cannot be changed; make another with df.mixopt.market()."
            )
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        price, *qualities = products.labels_of(self._data.model)
        count, listed = self._data.model.size, listing(qualities) or "none"
        return f"<Market: {count:,} customers; price {price!r}; qualities {listed}>"

    def _data_for(self, by: Any = None, weights: Any = "counts") -> MarketData:
        """The data for an analysis. Dask merges rows, so it must know what keeps them apart."""
        return self._data

    def _columns(self) -> list[Hashable]:
        """All of the table's columns. On Dask, the data for an analysis has only those it needs."""
        return list(self._data.table.columns)

    def best_product(
        self,
        eps: float = 0.0,
        *,
        method: str = "auto",
        time_limit: float | None = None,
        min_share: float = 0.0,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Product:
        """Find the product that earns most: which levels to build, and what to charge.

        The answer comes with proof: an upper bound on what any product earns from these customers.

        Returns
        -------
        Product
            The price, levels, margin, share and profit, and a ``status`` that says what is proved.
            If nothing would add to profit, the status is "no_product" and the price is NaN.

        Raises
        ------
        MixoptError
            If no product can reach ``min_share`` without being given away; the message says what
            share can be reached. Also if a keyword is out of range, or ``method`` does not suit the
            market.

        See Also
        --------
        Market.evaluate : What a product of your own choosing earns.
        Market.best_line : Several products sold side by side.
        Market.recommend : The product to build if the table is a sample.
        Market.bootstrap : How much of the answer is the luck of the sample.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.best_product()
        Best product
          Build   ram  16
          Price   950  (cost 406, margin 544)
          Buyers  2  (50.0% of the market)
          Profit  1,088
        Proved: no product earns more.

        Winning three quarters of the market takes a lower price:

        >>> wider = market.best_product(min_share=0.75)
        >>> wider.price, wider.profit
        (700.0, 882.0)
        """
        options = Options.checked(eps, method, time_limit, min_share, seed, n_jobs, progress)
        return products.best_product(self._data_for().choice, options)

    @overload
    def evaluate(self, product: pd.DataFrame | list[Any]) -> pd.DataFrame: ...
    @overload
    def evaluate(self, product: Mapping[Any, Any] | pd.Series[Any] | Product) -> Product: ...
    def evaluate(self, product: Any) -> Product | pd.DataFrame:
        """Work out who would buy a product of your own choosing, and what it would earn.

        Parameters
        ----------
        product : dict or Series or Product or DataFrame or list of dict
            One product: a result, or its price and a level for every quality, by column. For
            several products, a DataFrame with a row for each, or a list of dicts. Each is then
            judged alone, as if the others were not on sale.

        Returns
        -------
        Product or DataFrame
            For one product, a `Product` with the status "evaluated". For several, a row for each,
            on their own index, with these columns:

            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
              portfolio, ``cannibalised``: as in a `Product`.

        Raises
        ------
        MixoptError
            If the price or a level is missing, or a level or combination cannot be built.

        See Also
        --------
        Market.simulate : Several products on sale together.
        Market.price_curve : One product at every price.
        Market.sensitivity : One product with each level changed in turn.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.evaluate({"price": 899, "ram": 16}).profit
        986.0
        >>> market.evaluate(pd.DataFrame({"price": [699, 899], "ram": [8, 16]}))
           price  ram  unit_cost  margin  demand  share  revenue  profit
        0  699.0    8      358.0   341.0     2.0    0.5   1398.0   682.0
        1  899.0   16      406.0   493.0     2.0    0.5   1798.0   986.0
        """
        choice = self._data_for().choice
        if isinstance(product, pd.DataFrame | list):
            return products.evaluate_table(choice.model, product, lambda _: choice)
        return products.evaluate(choice, product)

    def best_line(
        self,
        k: int,
        eps: float = 0.0,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        prove: bool = False,
    ) -> Line:
        """Find the best line of at most ``k`` products, to be sold side by side.

        Each customer buys the cheapest that suits her, and each product is charged the fixed cost.
        Without a time limit, allowing more products never lowers the profit.

        By default the search is quick. It often proves a line of two or three best, and a line of
        any size if there is a single quality and those who require more of it never pay less.
        Otherwise the status is "approximate": the line is the best found, with a true bound on what
        any line earns.

        Parameters
        ----------
        k : int
            The most products that the line may have, from 1 to 100.
        prove : bool, default False
            True goes on until the line is proved best, or within ``eps`` of it, or ``time_limit``
            is reached. Two or three products usually take seconds, and five can take hours, so
            give one of those keywords too. A market with millions of possible products cannot be
            searched in this way, and a note then says so.

        Returns
        -------
        Line
            The products, who buys which, the total share and profit, and what is proved.

        Raises
        ------
        MixoptError
            If ``k`` or another keyword is out of range.

        See Also
        --------
        Market.best_by : A separate product for each segment, which only that segment can buy.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> line = market.best_line(2)
        >>> line.products[["price", "ram", "demand", "profit"]]
            price  ram  demand  profit
        0   950.0   16     2.0  1088.0
        1  1400.0   64     1.0   706.0
        >>> line.profit, line.status
        (1794.0, 'optimal')
        """
        options = Options.checked(eps, "auto", time_limit, 0.0, seed, n_jobs, progress, prove)
        return lines.best_line(self._data_for().choice, k, options)

    def simulate(self, products: Any) -> pd.DataFrame:
        """Put several products of your own on sale together, and see who sells how much.

        They compete with each other, with your portfolio and with the competitors. Of two that are
        alike in price and margin, a customer takes the one that she has, or else the first.

        Parameters
        ----------
        products : DataFrame or list or Line or Product or dict
            The new products: a row for each, or a list of dicts or results, as for `evaluate`. An
            empty list shows the market as it is today.

        Returns
        -------
        DataFrame
            A row for each new product, each of the portfolio, each competitor, and last for the
            customers who buy nothing. Costs and profits are NaN unless the product is yours.

            - ``source``: "new", "portfolio", "competitor" or "none".
            - ``product``: its name, or its label in the table that you gave.
            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``revenue``: as in a `Product`.
            - ``demand``, ``share``: its buyers. These sum to the whole market, and to 1.
            - ``profit``: margin times demand, less the fixed cost if the product is new.
            - ``demand_before``, ``share_before``: its buyers without the new products.
            - ``profit_change``: ``profit``, less that without the new products. The portfolio's
              rows show what is cannibalised, and the column sums to what the launch adds, which
              for a `Line` is its ``profit``.

        Raises
        ------
        MixoptError
            If a price or level is missing, or a level or combination cannot be built.

        See Also
        --------
        Market.evaluate : Each product judged alone.
        Market.best_line : The best products to sell together.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> rival = pd.DataFrame({"name": ["Theirs"], "price": [899], "ram": [16]})
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310, competitors=rival)
        >>> ours = pd.DataFrame({"price": [699, 1399], "ram": [8, 64]}, index=["Air", "Pro"])
        >>> market.simulate(ours)[["source", "product", "share_before", "share", "profit"]]
               source product  share_before  share  profit
        0         new     Air           0.0   0.50   682.0
        1         new     Pro           0.0   0.25   705.0
        2  competitor  Theirs           0.5   0.25     NaN
        3        none    none           0.5   0.00     NaN
        """
        choice = self._data_for().choice
        demands = partial(simulation.before_and_after, choice)
        return simulation.simulate(choice.model, products, demands)

    def price_curve(
        self,
        product: Any = None,
        *,
        eps: float = 0.0,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Show what one product would earn at other prices, with its levels unchanged.

        The price may be left out of ``product``. Without a product, the best is searched for, and
        a `DataWarning` says so if ``time_limit`` stops that search.

        Returns
        -------
        DataFrame
            A row for each of the market's allowed ``prices``. Without those, a row for each price
            at which demand changes, and for the product's own. It is empty if there is no product.

            - ``price``: the price charged.
            - ``demand``: how many customers buy at that price.
            - ``share``: their part of the market, from 0 to 1.
            - ``revenue``: price times demand.
            - ``profit``: after unit costs, the fixed cost, and whatever the portfolio loses.

        Raises
        ------
        MixoptError
            If ``product`` lacks a level, or has one that cannot be built.

        See Also
        --------
        Market.sensitivity : Change the levels instead.
        Market.plot : Draw it, with ``market.plot.price_curve()``.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.price_curve({"ram": 16})
            price  demand  share  revenue  profit
        0   700.0     3.0   0.75   2100.0   882.0
        1   950.0     2.0   0.50   1900.0  1088.0
        2  1100.0     1.0   0.25   1100.0   694.0
        """
        options = Options.checked(eps, time_limit=time_limit, n_jobs=n_jobs, progress=progress)
        return what_if.price_curve(self._data_for().choice, product, options).with_warnings()

    def sensitivity(
        self,
        product: Any = None,
        *,
        eps: float = 0.0,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Show what a product would earn if one quality moved to another level.

        The other levels stay as they are, and the best price is chosen afresh for each change, so
        the price may be left out of ``product``. A quality with a cost per unit is tried at each
        value that customers stated, or at 50 of them if there are more. A change that would make a
        forbidden product is left out.

        Without a product, the best is searched for, in half of any ``time_limit``. A `DataWarning`
        says so if that search was stopped, or if levels were left out for lack of time.

        Returns
        -------
        DataFrame
            A row for each level of each quality. It is empty if there is no product.

            - ``quality``, ``level``: the quality that was moved, and where to.
            - ``price``: the best price at that level. It is NaN, and nothing is sold, if no price
              adds to profit after what the portfolio loses, and before the fixed cost.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
              portfolio, ``cannibalised``: as in a `Product`, at that price.
            - ``change``: this profit, less that of the product's own levels at their best price.
            - ``current``: True for the product's own levels.

        Raises
        ------
        MixoptError
            If ``product`` lacks a level, or has one that cannot be built.

        See Also
        --------
        Market.price_curve : Change the price instead.
        Market.plot : Draw it, with ``market.plot.sensitivity()``.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.sensitivity()[["quality", "level", "price", "profit", "change", "current"]]
          quality level   price  profit  change  current
        0     ram     8   700.0   684.0  -404.0    False
        1     ram    16   950.0  1088.0     0.0     True
        2     ram    64  1100.0   812.0  -276.0    False
        """
        options = Options.checked(eps, time_limit=time_limit, n_jobs=n_jobs, progress=progress)
        return what_if.sensitivity(self._data_for().choice, product, options).with_warnings()

    def frontier(
        self,
        shares: Iterable[float] | None = None,
        *,
        eps: float = 0.0,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Show what more market share costs in profit, by finding the best product for each share.

        Parameters
        ----------
        shares : list of float, optional
            The shares to reach, each from 0 to 1. By default the rows run from the best product,
            through each whole percentage point that calls for another product, to the largest share
            that can be reached.

        Returns
        -------
        DataFrame
            A row for each share, smallest first. One that ``time_limit`` left no time for keeps its
            row, with a bound and no product.

            - ``min_share``: the share that the row's product had to reach.
            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
              portfolio, ``cannibalised``: as in a `Product`.
            - ``profit_given_up``: how much less it earns than the best product of any share.
            - ``cost_per_point``: the profit lost for each percentage point of share gained since
              the row above, or for the first row since the best product. NaN if none was gained.
            - ``upper_bound``, ``gap``, ``status``: what is proved, as in a `Product`.
            - ``note``: anything that could mislead in this row's answer.

        Raises
        ------
        MixoptError
            If one of ``shares`` cannot be reached without giving the product away, or a keyword is
            out of range.

        See Also
        --------
        Market.best_product : The answer for one share, with ``min_share``.
        Market.plot : Draw it, with ``market.plot.frontier()``.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> frontier = market.frontier([0.5, 0.75])
        >>> frontier[["min_share", "price", "ram", "profit", "profit_given_up", "cost_per_point"]]
           min_share  price  ram  profit  profit_given_up  cost_per_point
        0       0.50  950.0   16  1088.0              0.0             NaN
        1       0.75  700.0   16   882.0            206.0            8.24
        """
        options = Options.checked(eps, "auto", time_limit, 0.0, 0, n_jobs, progress)
        return frontier.frontier(self._data_for().choice, shares, options)

    def best_by(
        self,
        by: Any,
        eps: float = 0.0,
        *,
        method: str = "auto",
        time_limit: float | None = None,
        min_share: float = 0.0,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """Find the best product for each segment of the customers.

        Each segment is solved as a market of its own. It pays its own fixed cost, has its own
        ``min_share`` to reach, and may be given any of the whole market's levels.

        Parameters
        ----------
        by : column name or Series or a list of those
            What divides the customers into segments, of which there may be up to 10,000. A Series
            must have the table's index; on Dask, only column names will do. Names that differ only
            in case or spaces are one segment, and blanks are a segment too. If ``qualities`` is
            left out, a column given here is not taken for a quality, but one that a Series such as
            ``df.ram > 8`` was made from still is.

        Returns
        -------
        DataFrame
            A row for each segment, indexed by segment. One with no profitable product keeps its
            row, as does one that cannot reach ``min_share``. One that ``time_limit`` left no time
            for has a bound and no product.

            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
              portfolio, ``cannibalised``: as in a `Product`. The share is of the segment.
            - ``upper_bound``, ``gap``, ``status``: what is proved, as in a `Product`.
            - ``customers``: the size of the segment, which is its rows' total weight.
            - ``note``: anything that could mislead, such as why a share could not be reached.

        Raises
        ------
        MixoptError
            If ``by`` names no column or makes too many segments, or a keyword is out of range.

        See Also
        --------
        Market.best_line : Several products, when any customer may buy any of them.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> use = pd.Series(["home", "home", "work", "work"], name="use")
        >>> market.best_by(use)[["price", "ram", "profit", "customers"]]
               price  ram  profit  customers
        use
        home   700.0    8   684.0        2.0
        work  1100.0   64   812.0        2.0
        """
        options = Options.checked(eps, method, time_limit, min_share, seed, n_jobs, progress)
        return segments.best_by(self._data_for(by), by, options, executor)

    def bootstrap(
        self,
        n: int = 200,
        *,
        seed: int = 0,
        weights: Literal["survey", "counts"] | None = None,
        eps: float = 0.0,
        time_limit: float | None = None,
        min_share: float = 0.0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        executor: Executor | None = None,
    ) -> Stability:
        """Measure how much of the best product, and of its profit, is the luck of the sample.

        The best product for a survey is fitted to the people who happened to answer, so it tends to
        earn less on others. This draws new samples from the table at random ("resamples"), finds
        the best product for each, and tries it on the customers whom that resample left out.

        Parameters
        ----------
        n : int, default 200
            How many resamples to make, up to 100,000. With under 40, the interval for profit is too
            narrow. If ``time_limit`` runs out, fewer are made, and a note says so.

        Returns
        -------
        Stability
            A 95% interval for the profit, the profit on unseen customers, and how often each price
            and level was best.

        Raises
        ------
        MixoptError
            If there are fewer than two customers, ``weights="counts"`` meets a weight that is not a
            whole number, the whole table cannot reach ``min_share``, or a keyword is out of range.

        See Also
        --------
        Market.plot : Draw it, with ``market.plot.stability()``.

        Examples
        --------
        >>> from mixopt_pandas import Market, data
        >>> df = data.demo_table()  # synthetic
        >>> market = Market(df, qualities=data.demo_costs(), **data.DEMO_OPTIONS)
        >>> stability = market.bootstrap(50, weights="survey")
        >>> low, high = stability.profit_interval
        >>> low < stability.holdout_profit < stability.product.profit < high
        True
        """
        options = Options.checked(eps, "auto", time_limit, min_share, seed, n_jobs, progress)
        return bootstrap.bootstrap(
            self._data_for(weights=weights).choice, n, weights, options, executor
        )

    def recommend(
        self,
        *,
        seed: int = 0,
        weights: Literal["survey", "counts"] | None = None,
        min_share: float = 0.0,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Recommendation:
        """Find the product expected to earn most from customers who were not surveyed.

        The best product for a sample sits on the very edge of a few respondents' answers, and earns
        less from other people. This looks instead at many made-up customers who resemble the
        respondents, and judges the profit on respondents who were left out of the choice. It proves
        nothing. With 10,000 respondents or more, or under logit, the answer is the table's best
        product.

        Parameters
        ----------
        min_share : float, default 0
            The least share of the market that the product must win, from 0 to 1. It is always won
            on the table. In the population, the share may fall on either side of it.
        time_limit : float, optional
            Seconds after which to answer from the work done so far, with a note. The profit
            may then be overstated. The call returns within about a second of it. By default there
            is no limit.
        n_jobs : int, optional
            How many threads to work on. By default, one for each processor core. It does not change
            the answer, and nor does the order of the rows.

        Returns
        -------
        Recommendation
            The product, its expected profit with a 95% interval, and the table's best beside it.

        Raises
        ------
        MixoptError
            If the table cannot reach ``min_share``, ``weights="counts"`` meets a weight that is not
            a whole number, or a keyword is out of range.

        See Also
        --------
        Market.best_product : The product that earns most on the table itself, with proof.
        Market.bootstrap : How often each price and level would be best in other samples.
        Market.plot : Draw it, with ``market.plot.recommendation()``.

        Examples
        --------
        >>> from mixopt_pandas import Market, data
        >>> df = data.demo_table().head(40)  # synthetic
        >>> market = Market(df, qualities=data.demo_costs(), **data.DEMO_OPTIONS)
        >>> advice = market.recommend(weights="survey")
        >>> low, high = advice.profit_interval
        >>> low < advice.expected_profit < advice.best.profit
        True
        """
        options = Options.checked(0.0, "auto", time_limit, min_share, seed, n_jobs, progress)
        return recommend(self._data_for(weights=weights).choice, weights, options)

    def check(self) -> Check:
        """Show how the table was understood, and what is odd in it.

        Look at this before trusting an answer from a new table. On Dask, rows that repeat are
        counted once.

        Returns
        -------
        Check
            Each column's role, blanks and range, the rows left out, the customers whom no product
            can serve, and notes on likely typing errors. It prints as a summary.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.check().to_frame()[["role", "lowest", "highest", "cost"]]
                    role lowest highest        cost
        column
        price      price    700    1400        None
        ram     at least      8      64  6 per unit
        """
        data = self._data_for()
        return check(data.choice, data.table)

    @property
    def plot(self) -> Plots:
        """Pictures of this market, such as ``market.plot.price_curve()``.

        Returns
        -------
        Plots
            An object with a method for each picture: ``market``, ``price_curve``, ``landscape``,
            ``sensitivity``, ``frontier``, ``line``, ``stability``, ``recommendation``,
            ``importance`` and ``sources``.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.plot.price_curve().figure.savefig("price_curve.png")
        """
        return Plots(self._data_for())

    def report(
        self,
        path: str | os.PathLike[str],
        template: str | os.PathLike[str] | None = None,
        *,
        title: str | None = None,
        line: int | None = None,
        by: Any = None,
        risk: int | None = None,
        weights: Literal["survey", "counts"] | None = None,
        frontier: bool = True,
        what_if: bool = True,
        eps: float = 0.0,
        method: str = "auto",
        time_limit: float | None = None,
        min_share: float = 0.0,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        labels: Mapping[Any, str] | None = None,
        currency: str | None = None,
        prove: bool = False,
        recommend: bool = True,
    ) -> Path:
        """Write the recommendation and its evidence as an Excel workbook or a web page.

        The report opens with the product that `best_product` finds and what is proved. It goes on
        to the price curve, sensitivity and share frontier, and ends with assumptions and notes.
        With part-worths, it also shows each quality's importance and where our share comes from.

        Parameters
        ----------
        path : str or Path
            The file to write, ending in ".xlsx" or ".html" (or ".xlsm", with such a template). An
            existing file is replaced, but is left whole if the writing fails.
        template : str or Path, optional
            "one-pager", "full", or a workbook or web page of your own with ``{{ placeholders }}``.
            By default, a workbook has a sheet for each analysis and a what-if sheet, and a web page
            is "full".
        title : str, optional
            What the report is about. By default, "Which product to build, and what to charge".
        line : int, optional
            Add the best line of at most this many products, as from `best_line`.
        by : column name or Series or a list of those, optional
            Add the best product for each of these segments, as from `best_by`.
        risk : int, optional
            Add how much is the luck of the sample, from this many resamples, as from `bootstrap`.
        frontier : bool, default True
            False leaves out the share frontier, which takes a search for each point of share.
        what_if : bool, default True
            False leaves out the workbook's what-if sheet, and with it the customers' own rows. Use
            it if readers must not see those.
        time_limit : float, optional
            Seconds for each analysis, after which it gives the best found so far. The whole report
            may take several times as long. By default there is no limit.
        min_share : float, default 0
            The least share, from 0 to 1, that the recommendation must win. It binds the segments
            and the risk too. The frontier, line and sensitivity ignore it, and show what it costs.
        labels : dict, optional
            What to call columns of the table, such as ``{"ram_gb": "Memory (GB)"}``: qualities, and
            the price, weight and segment columns. It overrides the cost sheet's ``label`` column.
        currency : str, optional
            The sign or code to show on money, such as "$" or "CHF". Nothing is converted. By
            default it is the one that the price column shows, if any.
        prove : bool, default False
            Search on until the ``line`` is proved best, as `best_line` does.
        recommend : bool, default True
            False leaves out the product for customers who were not surveyed, as from `recommend`.
            So does a table of under 10 respondents, or a template with no placeholder for it.

        Returns
        -------
        Path
            The file that was written.

        Raises
        ------
        MixoptError
            If the file cannot be written, the template cannot be read or has an unknown
            placeholder, ``labels`` names no column, ``currency`` is not that of the prices, or one
            of the analyses refuses its keywords.

        See Also
        --------
        Market.plot : The pictures alone.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.report("laptops.xlsx", title="Laptops for spring", line=2).name
        'laptops.xlsx'
        >>> market.report("laptops.html", "one-pager").name
        'laptops.html'
        """
        options = Options.checked(eps, method, time_limit, min_share, seed, n_jobs, progress, prove)
        request = Request(title, frontier, line, by, risk, weights, what_if, options, recommend)
        data = self._data_for(by, weights if risk else "counts")
        request = named(request, data, self._columns(), labels, currency)
        return write_report(data, path, template, request)


class BorrowedMarket(Market):
    """A market on a table that will not change while it is in use, and so needs no copy."""

    def __init__(self, table: pd.DataFrame, **keywords: Any) -> None:
        self._data = read_market(table, **keywords)


def data_of(market: Market) -> MarketData:
    """What a market holds, for a door that needs more than its results."""
    return market._data_for()
