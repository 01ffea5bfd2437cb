"""``df.mixopt``: each `Market` method, taking the market's keywords as well."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import pandas as pd

from mixopt_pandas.market import BorrowedMarket, Market
from mixopt_pandas.reports.plots import Plots

R = TypeVar("R")

_KEYWORDS = dict(list(inspect.signature(Market).parameters.items())[1:])


def with_market_keywords(method: Callable[..., R]) -> Callable[..., R]:
    """A `Market` method as an accessor's, which first makes a market of the keywords for one."""
    own = inspect.signature(method)

    @wraps(method)
    def call(self: Any, /, *args: Any, **keywords: Any) -> R:
        for_market = {name: keywords.pop(name) for name in _KEYWORDS if name in keywords}
        own.bind(self, *args, **keywords)  # A mistyped keyword is told before its effects are.
        found: R = getattr(self._market_for_one_call(for_market), method.__name__)(
            *args, **keywords
        )
        return found

    parameters = sorted([*own.parameters.values(), *_KEYWORDS.values()], key=lambda p: p.kind)
    call.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


class PlotAccessor:
    """``df.mixopt.plot``: each of a market's plots, taking the market's keywords as well."""

    def __init__(self, accessor: MixoptAccessor) -> None:
        self._accessor = accessor

    def _market_for_one_call(self, keywords: dict[str, Any]) -> Plots:
        return self._accessor._market_for_one_call(keywords).plot

    market = __call__ = with_market_keywords(Plots.market)
    price_curve = with_market_keywords(Plots.price_curve)
    landscape = with_market_keywords(Plots.landscape)
    sensitivity = with_market_keywords(Plots.sensitivity)
    frontier = with_market_keywords(Plots.frontier)
    line = with_market_keywords(Plots.line)
    stability = with_market_keywords(Plots.stability)


@pd.api.extensions.register_dataframe_accessor("mixopt")
class MixoptAccessor:
    """Which product to build for the customers in this table. See `Market` for the keywords."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table

    def market(self, **keywords: Any) -> Market:
        """Read and check the table once, to ask several questions of it."""
        return Market(self._table, **keywords)

    market.__signature__ = inspect.signature(market).replace(  # type: ignore[attr-defined]
        parameters=[inspect.signature(market).parameters["self"], *_KEYWORDS.values()]
    )

    def _market_for_one_call(self, keywords: dict[str, Any]) -> Market:
        return BorrowedMarket(self._table, **keywords)

    best_product = with_market_keywords(Market.best_product)
    evaluate = with_market_keywords(Market.evaluate)
    best_line = with_market_keywords(Market.best_line)
    price_curve = with_market_keywords(Market.price_curve)
    sensitivity = with_market_keywords(Market.sensitivity)
    frontier = with_market_keywords(Market.frontier)
    best_by = with_market_keywords(Market.best_by)
    bootstrap = with_market_keywords(Market.bootstrap)
    check = with_market_keywords(Market.check)
    report = with_market_keywords(Market.report)

    @property
    def plot(self) -> PlotAccessor:
        """Pictures of the market, such as ``df.mixopt.plot.price_curve()``."""
        return PlotAccessor(self)
