"""What the analyst gets back: small frozen objects. Stored pickles name this module."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from mixopt_pandas import formatting, printing
from mixopt_pandas.formatting import plain, records
from mixopt_pandas.printing import Page

Status = Literal["optimal", "within_eps", "stopped", "approximate", "evaluated", "no_product"]

FIGURES = ("unit_cost", "margin", "demand", "share", "revenue", "profit")


def figure_label(name: str, taken: Iterable[Hashable]) -> str:
    """The label of a figure's column, beside the user's own labels, which always keep theirs."""
    taken = set(taken)
    while name in taken:
        name += "_"
    return name


def product_frame(
    labels: Sequence[Hashable],
    designs: Sequence[Sequence[Any]],
    figures: Mapping[str, Any],
    index: Any = None,
) -> pd.DataFrame:
    """A row for each product: its price and levels under the user's labels, then figures."""
    columns = [[design[at] for design in designs] for at in range(len(labels))]
    frame = pd.DataFrame(dict(enumerate([*columns, *figures.values()])))
    names = [*labels, *(figure_label(name, labels) for name in figures)]
    frame.columns = pd.Index(names, tupleize_cols=False)
    if index is not None:
        frame.index = index
    return frame


class _Printable:
    def _page(self) -> Page:
        raise NotImplementedError

    def __repr__(self) -> str:
        return formatting.as_text(*self._page())

    def _repr_html_(self) -> str:
        return formatting.as_html(*self._page())


@dataclass(frozen=True, eq=False, repr=False)
class Product(_Printable):
    """One product and what it earns, from `Market.best_product` or `Market.evaluate`.

    It prints as a summary.

    Attributes
    ----------
    price : float
        What to charge. NaN if there is no product to recommend.
    qualities : Series
        The level to build of each quality, under your own column names.
    unit_cost : float
        What one unit costs to make: the base cost, plus the cost of each level.
    margin : float
        What one sale earns: ``price - unit_cost``.
    demand : float
        How many customers buy: the total weight of the rows that do.
    share : float
        Demand as a part of all the customers, from 0 to 1.
    revenue : float
        ``price * demand``.
    profit : float
        ``margin * demand - cannibalised - fixed_cost``. With a portfolio, this is the gain over
        selling the portfolio alone.
    cannibalised : float
        What your portfolio earned from the customers who move to this product. 0 without one.
    fixed_cost : float
        The cost of launching the product.
    upper_bound : float
        No product within the market's limits has a higher ``profit`` than this, whatever the
        status. NaN for a product that was only evaluated.
    gap : float
        The most by which ``profit`` may fall short of the best, both taken before the fixed cost.
        0.05 is 5%, and 0 means that nothing earns more. NaN for a product that was only evaluated.
    status : str
        What is proved:

        - "optimal": no product earns more.
        - "within_eps": ``gap`` is at most the ``eps`` that you asked for.
        - "stopped": time ran out, and this is the best found, if any was.
        - "approximate": this is the best found, but a better may exist, up to ``upper_bound``.
        - "evaluated": these are the figures of the product that you gave.
        - "no_product": nothing that can be built and sold would add to profit.
    method : str
        How it was found: "search", "sweep", "exhaustive", "sampling", "evaluate", or on Dask
        "grid".
    notes : tuple of str
        What was left out or assumed, and anything that could mislead. Read them.
    buyers : Series of bool
        True for each row of the table that buys, on the table's index, so ``df[best.buyers]`` lists
        them. On Dask it is a lazy Dask Series. With part-worths, it is True for those whose
        ``probability`` is a half or more.
    taken_from : DataFrame
        The buyers by what they would have bought otherwise, largest group first.

        - ``source``: "competitor", "portfolio", or "nobody" for those who buy nothing now.
        - ``product``, ``price``: the name or row of the product that they leave, and its price.
        - ``demand``: how many customers leave it.
    cautions : tuple of str
        Doubts about the table on which this answer depends, such as a price of 9999 that may be a
        code for "no answer". The proof holds for the table as it is, so settle these first.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import Market
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
    >>> best = market.best_product()
    >>> best.price, best.qualities["ram"], best.margin, best.share, best.status
    (950.0, 16, 544.0, 0.5, 'optimal')
    >>> df[best.buyers]
       price  ram
    1    950    8
    2   1100   16
    """

    price: float
    qualities: pd.Series[Any]
    unit_cost: float
    margin: float
    demand: float
    share: float
    revenue: float
    profit: float
    cannibalised: float
    fixed_cost: float
    upper_bound: float
    gap: float
    status: Status
    method: str
    notes: tuple[str, ...]
    buyers: pd.Series[bool]
    taken_from: pd.DataFrame
    _price_label: Hashable
    _buying_rows: float
    cautions: tuple[str, ...] = ()  # The default also serves results pickled without it.
    _overstated: bool = False
    _probability: pd.Series[float] | None = None
    _scope: str = ""

    @property
    def probability(self) -> pd.Series[float]:
        """How likely each row of the table is to buy. Under hard limits it is 0 or 1.

        Returns
        -------
        Series of float
            A probability for each row, on the table's index. On Dask it is lazy.

        Examples
        --------
        >>> from mixopt_pandas import Market, data
        >>> df, costs = data.conjoint_table(), data.conjoint_costs()  # synthetic
        >>> market = Market(df, choice="logit", qualities=costs, **data.CONJOINT_OPTIONS)
        >>> best = market.best_product()
        >>> round(float(best.probability @ df["households"])) == round(best.demand)
        True
        """
        if self._probability is not None:
            return self._probability
        return self.buyers.astype(float).rename("probability")

    def to_frame(self) -> pd.DataFrame:
        """Give the product as a table of one row.

        Here, as in every table of products, the price and qualities keep your own column names, so
        the table can be passed back as ``portfolio`` or to `Market.evaluate`. If one of your names
        is also a figure's, the figure's gains an underscore, as in ``profit_``.

        Returns
        -------
        DataFrame
            One row, with these columns:

            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit``,
              ``cannibalised``, ``upper_bound``, ``gap``, ``status``: the attributes of those names.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.best_product().to_frame()[["price", "ram", "profit", "status"]]
           price  ram  profit   status
        0  950.0   16  1088.0  optimal
        """
        names = (*FIGURES, "cannibalised", "upper_bound", "gap", "status")
        return product_frame(
            [self._price_label, *self.qualities.index],
            [[self.price, *self.qualities]],
            {name: [getattr(self, name)] for name in names},
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the product as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            Every attribute but ``buyers``, by name. ``qualities`` is a dict, ``taken_from`` is a
            list with a dict for each row, and NaN becomes None.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.best_product().to_dict()["qualities"]
        {'ram': 16}
        """
        names = (*FIGURES, "cannibalised", "fixed_cost", "upper_bound", "gap", "status", "method")
        return {
            "price": plain(self.price),
            "qualities": {plain(label): plain(level) for label, level in self.qualities.items()},
            **{name: plain(getattr(self, name)) for name in names},
            "taken_from": records(self.taken_from),
            **_messages(self),
        }

    _page = printing.product_page


@dataclass(frozen=True, eq=False, repr=False)
class Line(_Printable):
    """Several products sold side by side, from `Market.best_line`. It prints as a summary.

    Attributes
    ----------
    products : DataFrame
        A row for each product, cheapest first. It is empty if there is none to recommend.

        - The price and each quality, under your own column names.
        - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
          portfolio, ``cannibalised``: as in a `Product`, with the whole line on sale.
    demand : float
        How many customers buy any of the products.
    share : float
        Demand as a part of all the customers, from 0 to 1.
    profit : float
        The products' total profit, after a fixed cost for each.
    cannibalised : float
        What your portfolio earned from the customers who move to the line. 0 without one.
    upper_bound : float
        No line of at most ``k`` products has a higher ``profit`` than this, whatever the status.
    gap : float
        The most by which ``profit`` may fall short of the best, both taken before this line's fixed
        costs. 0.05 is 5%, and 0 means that no line earns more.
    status : str
        What is proved: "optimal", "within_eps", "stopped", "approximate" or "no_product". They mean
        the same as for a `Product`.
    method : str
        How it was found: by "runs" or "selection", which can prove a line best, by "local search",
        or by "search" if only one product had to be looked for.
    notes : tuple of str
        What was left out or assumed, and anything that could mislead.
    assignment : Series
        For each row of the table, the row of ``products`` that she buys; missing if she buys none.
        On Dask it is a lazy Dask Series. With part-worths, it is the product that she is likeliest
        to buy, if her ``probability`` of buying any is a half or more.
    cautions : tuple of str
        Doubts about the table on which this answer depends, as for a `Product`.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import Market
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
    >>> line = market.best_line(2)
    >>> line.share, line.profit
    (0.75, 1794.0)
    >>> line.assignment.tolist()
    [<NA>, 0, 0, 1]
    """

    products: pd.DataFrame
    demand: float
    share: float
    profit: float
    cannibalised: float
    upper_bound: float
    gap: float
    status: Status
    method: str
    notes: tuple[str, ...]
    assignment: pd.Series[Any]
    _design_columns: int
    cautions: tuple[str, ...] = ()
    _probability: pd.DataFrame | None = None
    _scope: str = ""

    @property
    def probability(self) -> pd.DataFrame:
        """How likely each row of the table is to buy each of ``products``.

        Returns
        -------
        DataFrame
            On the table's index, with a column for each product. On Dask it is lazy.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.best_line(2).probability.sum().tolist()
        [2.0, 1.0]
        """
        if self._probability is not None:
            return self._probability
        bought: Any = self.assignment
        # A Dask Series is worked on a partition at a time.
        apply = bought.pipe if isinstance(bought, pd.Series) else bought.map_partitions
        frame: pd.DataFrame = apply(_column_for_each, len(self.products))
        return frame

    def to_frame(self) -> pd.DataFrame:
        """Give the line's products as a table.

        Returns
        -------
        DataFrame
            A copy of ``products``, with the columns described under `Line`.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.best_line(2).to_frame()["price"].tolist()
        [950.0, 1400.0]
        """
        return self.products.copy()

    def to_dict(self) -> dict[str, Any]:
        """Give the line as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            Every attribute but ``assignment``, by name. ``products`` is a list with a dict for each
            product, and NaN becomes None.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> [product["ram"] for product in market.best_line(2).to_dict()["products"]]
        [16, 64]
        """
        names = "demand share profit cannibalised upper_bound gap status method"
        figures = {name: plain(getattr(self, name)) for name in names.split()}
        return {"products": records(self.products), **figures, **_messages(self)}

    _page = printing.line_page


@dataclass(frozen=True, eq=False, repr=False)
class Stability(_Printable):
    """How much the best product owes to the luck of the sample, from `Market.bootstrap`.

    It prints as a summary.

    Attributes
    ----------
    product : Product
        The best product on the table as it is.
    resamples : DataFrame
        A row for each resample, with the product that was best on it.

        - The price and each quality, under your own column names.
        - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit`` and, with a
          portfolio, ``cannibalised``: as in a `Product`, on the resample.
        - ``table_profit``: what it earns on the whole table.
        - ``holdout_profit``: what it earns on the customers whom the resample left out, scaled to
          the size of the whole market.
        - ``status``: what is proved on the resample, as in a `Product`.
    wins : DataFrame
        How often each price and each level was best.

        - ``column``: the price column, or a quality.
        - ``value``: a price, or a level of that quality.
        - ``frequency``: the part of the resamples in which it was best, from 0 to 1.
    profit_interval : tuple of float
        The ends of a 95% interval for what ``product`` earns in the population that the table was
        drawn from. It can lie wholly below ``product.profit`` if the table is small and the product
        is fitted to its accidents.
    holdout_profit : float
        The profit to expect on customers who were not surveyed: the mean of the resamples'
        ``holdout_profit``.
    optimism : float
        How much the table flatters the product: ``product.profit - holdout_profit``.
    notes : tuple of str
        What was left out or assumed, and whether there were too few resamples.

    Examples
    --------
    >>> from mixopt_pandas import Market, data
    >>> df = data.demo_table()  # synthetic
    >>> market = Market(df, qualities=data.demo_costs(), **data.DEMO_OPTIONS)
    >>> stability = market.bootstrap(50, weights="survey")
    >>> len(stability.resamples), stability.optimism > 0
    (50, True)
    """

    product: Product
    resamples: pd.DataFrame
    wins: pd.DataFrame
    profit_interval: tuple[float, float]
    holdout_profit: float
    optimism: float
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Give how often each price and level was best, as a table.

        Returns
        -------
        DataFrame
            A copy of ``wins``, with the columns described under `Stability`.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.bootstrap(50).to_frame().columns.tolist()
        ['column', 'value', 'frequency']
        """
        return self.wins.copy()

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            Every attribute, by name. ``resamples`` is only their number, ``product`` is a dict,
            ``wins`` is a list with a dict for each row, and NaN becomes None.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.bootstrap(50).to_dict()["resamples"]
        50
        """
        return {
            "product": self.product.to_dict(),
            "resamples": len(self.resamples),
            "profit_interval": [plain(end) for end in self.profit_interval],
            "holdout_profit": plain(self.holdout_profit),
            "optimism": plain(self.optimism),
            "wins": records(self.wins),
            "notes": list(map(str, self.notes)),
        }

    _page = printing.stability_page


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation(_Printable):
    """The product expected to earn most beyond the sample, from `Market.recommend`.

    It is an estimate, and proves nothing. It prints as a summary, beside the table's best product.

    Attributes
    ----------
    product : Product
        What to build and charge, with its figures on the table. Its status is "evaluated". If the
        table has no product to offer, it is ``best``, whose price is NaN.
    expected_profit : float
        What ``product`` is expected to earn in the population that the table was drawn from, scaled
        to the table's total weight. It allows for the product having been chosen on these rows.
    profit_interval : tuple of float
        The ends of a 95% interval for that profit. It allows for the luck of the sample, and not
        for errors in costs or answers, or for a bias in who was asked.
    best : Product
        The product that earns most on the table itself, as from `Market.best_product`.
    notes : tuple of str
        What was left out or assumed, and anything that could mislead.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import Market
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
    >>> advice = market.recommend()
    >>> advice.product.price, advice.expected_profit <= advice.best.profit
    (950.0, True)
    """

    product: Product
    expected_profit: float
    profit_interval: tuple[float, float]
    best: Product
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Give the recommended product as a table of one row.

        Returns
        -------
        DataFrame
            One row, with these columns:

            - The price and each quality, under your own column names.
            - ``unit_cost``, ``margin``, ``demand``, ``share``, ``revenue``, ``profit``,
              ``cannibalised``: as in a `Product`, on the table.
            - ``expected_profit``, ``profit_low``, ``profit_high``: the profit expected in the
              population, and the ends of its interval.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.recommend().to_frame()[["price", "ram", "profit"]]
           price  ram  profit
        0  950.0   16  1088.0
        """
        product, (low, high) = self.product, self.profit_interval
        figures = {name: getattr(product, name) for name in (*FIGURES, "cannibalised")}
        figures |= {"expected_profit": self.expected_profit, "profit_low": low, "profit_high": high}
        return product_frame(
            [product._price_label, *product.qualities.index],
            [[product.price, *product.qualities]],
            {name: [value] for name, value in figures.items()},
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            Every attribute, by name. ``product`` and ``best`` are dicts, and NaN becomes None.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.recommend().to_dict()["product"]["qualities"]
        {'ram': 16}
        """
        return {
            "product": self.product.to_dict(),
            "expected_profit": plain(self.expected_profit),
            "profit_interval": [plain(end) for end in self.profit_interval],
            "best": self.best.to_dict(),
            "notes": list(map(str, self.notes)),
        }

    _page = printing.recommendation_page


def _column_for_each(bought: pd.Series[Any], products: int) -> pd.DataFrame:
    numbers = bought.to_numpy(dtype=float, na_value=-1)
    return pd.DataFrame(1.0 * (numbers[:, None] == range(products)), index=bought.index)


def _messages(result: Product | Line) -> dict[str, list[str]]:
    return {"notes": list(map(str, result.notes)), "cautions": list(map(str, result.cautions))}
