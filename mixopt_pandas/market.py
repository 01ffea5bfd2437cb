"""The one object that pandas, the command line and Excel all use. It delegates."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from mixopt_pandas.analysis import bootstrap, frontier, lines, products, segments, what_if
from mixopt_pandas.check import Check, check
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.options import Options
from mixopt_pandas.reports.plots import Plots
from mixopt_pandas.reports.report_data import Request
from mixopt_pandas.reports.writing import write_report
from mixopt_pandas.results import Line, Product, Stability
from mixopt_pandas.tables.words import listing
from mixopt_pandas.validation import build_model

_COPY_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


class Market:
    """Customers, costs and constraints, read and checked once. It never changes afterwards.

    Parameters
    ----------
    table
        A row for each customer: the most she will pay, and what she requires of each quality.
    price
        The column of prices. By default the one called "price", in any case.
    qualities
        A mapping of columns to a cost per unit, a table of levels, `AtLeast`, `AtMost` or `OneOf`;
        a list of columns that cost 1 a unit; or a cost sheet. By default, the other numeric
        columns.
    weight
        The column that says how many customers each row stands for.
    base_cost, fixed_cost
        The cost of each unit before its qualities, and the cost of launching a product.
    prices, min_price, max_price
        The allowed price points, such as ``range(499, 2000, 50)``, and limits on the price.
    competitors, undercut
        Rivals' products, with the same price and quality columns. A customer pays us at most the
        price of the cheapest that she considers, less ``undercut``.
    portfolio
        Our existing products, in the same shape. Profit is then the gain over them alone.
    decimal
        "." or ",", for text columns that leave it in doubt.
    bands
        "lower" reads a price band such as "$8-$10" as its lower end.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        price: Hashable | None = None,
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
    ) -> None:
        model = build_model(
            table,
            price=price,
            qualities=qualities,
            weight=weight,
            base_cost=base_cost,
            fixed_cost=fixed_cost,
            prices=prices,
            min_price=min_price,
            max_price=max_price,
            competitors=competitors,
            undercut=undercut,
            portfolio=portfolio,
            decimal=decimal,
            bands=bands,
        )
        snapshot = table.copy(deep=not _COPY_ON_WRITE)
        self._data = MarketData(snapshot, model, qualities is None)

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
        """The product that earns most, with a bound on what any product earns.

        Parameters
        ----------
        eps
            0 for the exact answer; 0.05 for one proved to be within 5% of it, which is quicker.
        method
            "auto" or "search"; or the paper's "sweep", "exhaustive" or "sampling".
        time_limit
            Seconds after which to return the best found so far, with the status "stopped".
        min_share
            The least part of the market that the product must win, from 0 to 1.
        seed
            For the "sampling" method.
        n_jobs
            Threads. By default, one for each core.
        progress
            By default a bar appears after two seconds, in terminals and notebooks.
        """
        options = Options.checked(eps, method, time_limit, min_share, seed, n_jobs, progress)
        return products.best_product(self._data_for().choice, options)

    @overload
    def evaluate(self, product: pd.DataFrame | list[Any]) -> pd.DataFrame: ...
    @overload
    def evaluate(self, product: Mapping[Any, Any] | pd.Series[Any] | Product) -> Product: ...
    def evaluate(self, product: Any) -> Product | pd.DataFrame:
        """What a given product earns: a mapping of the price and quality columns to values.

        A DataFrame of products gives a DataFrame, each product judged alone.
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
    ) -> Line:
        """The best set of at most ``k`` products, each charged the fixed cost.

        The answer is exact on small markets, and for one quality on a Pareto-optimal market.
        Elsewhere it is the best found, with a bound. ``eps`` applies to each step of that search.
        """
        options = Options.checked(eps, "auto", time_limit, 0.0, seed, n_jobs, progress)
        return lines.best_line(self._data_for().choice, k, options)

    def price_curve(self, product: Any = None) -> pd.DataFrame:
        """Demand, share, revenue and profit at each price, for one design: by default the best."""
        return what_if.price_curve(self._data_for().choice, product)

    def sensitivity(self, product: Any = None) -> pd.DataFrame:
        """Each quality of a design moved to each of its levels, with the price chosen afresh."""
        return what_if.sensitivity(self._data_for().choice, product)

    def frontier(
        self,
        shares: Iterable[float] | None = None,
        *,
        eps: float = 0.0,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """The best product for each minimum share: by default, each point that can be reached."""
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
        """The best product for each segment, indexed by segment.

        ``by`` is a column, a Series, or a list of those. Segments are solved in parallel, on
        threads or on ``executor``, and share ``time_limit``.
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
        """How the best product and its profit vary over ``n`` resamples of the customers.

        ``weights`` says what the weight column holds: "survey" weights, each row one respondent
        (the default), or "counts" of identical customers, each resampled alone.
        """
        options = Options.checked(eps, "auto", time_limit, min_share, seed, n_jobs, progress)
        return bootstrap.bootstrap(
            self._data_for(weights=weights).choice, n, weights, options, executor
        )

    def check(self) -> Check:
        """What was read, and what is odd: roles, blanks, and unservable and dominated rows."""
        data = self._data_for()
        return check(data.model, data.table)

    @property
    def plot(self) -> Plots:
        """Pictures of this market, such as ``market.plot.price_curve()``."""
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
    ) -> Path:
        """Write the recommendation and its evidence as an .xlsx or .html file; return its path.

        The keywords from ``eps`` on are those of `best_product`. Each analysis has ``time_limit``.

        Parameters
        ----------
        template
            A file of your own with ``{{ placeholders }}``, or "one-pager" or "full".
        line, by, risk
            Add the best line of so many products; each segment's best, as in `best_by`; and the
            risk from so many resamples, with ``weights`` as in `bootstrap`.
        frontier, what_if
            False leaves out the frontier, which is the slowest part; or the what-if sheet, and
            with it the customers' rows.
        """
        options = Options.checked(eps, method, time_limit, min_share, seed, n_jobs, progress)
        request = Request(title, frontier, line, by, risk, weights, what_if, options)
        return write_report(
            self._data_for(by, weights if risk else "counts"), path, template, request
        )


class BorrowedMarket(Market):
    """A market on a table that will not change while it is in use, and so needs no copy."""

    def __init__(self, table: pd.DataFrame, **keywords: Any) -> None:
        model = build_model(table, **keywords)
        self._data = MarketData(table, model, keywords.get("qualities") is None)


def data_of(market: Market) -> MarketData:
    """What a market holds, for a door that needs more than its results."""
    return market._data_for()
