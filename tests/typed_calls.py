"""Calls for mypy to check. They are never run.

Each wrong call has an ignore for the error that it must draw. mypy reports an ignore that is not
needed, so it fails if a wrong call is accepted, as well as if a right one is refused.
"""

from pathlib import Path
from typing import Any, assert_type

import pandas as pd
from matplotlib.axes import Axes

from mixopt_pandas import AtLeast, Line, Market, Product, Stability
from mixopt_pandas.accessor import MixoptAccessor
from mixopt_pandas.dask.market import DaskAccessor


def right_calls(df: pd.DataFrame) -> None:
    mixopt = MixoptAccessor(df)
    assert_type(mixopt.market(price="p", prices=range(9, 99, 10)), Market)
    assert_type(mixopt.best_product(0.05, qualities={"ram": AtLeast(6)}, min_share=0.2), Product)
    assert_type(mixopt.evaluate({"price": 9}, base_cost=3), Product)
    assert_type(mixopt.evaluate(df, base_cost=3), pd.DataFrame)
    assert_type(mixopt.best_line(2, competitors=df, time_limit=5), Line)
    assert_type(mixopt.bootstrap(50, weights="survey", weight="households"), Stability)
    assert_type(mixopt.report("laptops.xlsx", line=2, qualities=df), Path)
    assert_type(mixopt.plot(quality="ram", price="p"), Axes)
    assert_type(Market(df, price="p").plot.line(2), Axes)


def right_calls_on_part_worths(df: pd.DataFrame) -> None:
    mixopt = MixoptAccessor(df)
    prices, columns = {599: "p1", 749: "reference"}, {"ram": {"8GB": "att1_1"}}
    assert_type(mixopt.market(choice="first", price=prices, columns=columns), Market)
    assert_type(mixopt.best_product(choice="logit", exponent=0.5, none="none"), Product)
    assert_type(mixopt.best_product().probability, "pd.Series[float]")
    assert_type(mixopt.best_line(2, choice="first", respondent="id").probability, pd.DataFrame)
    assert_type(mixopt.simulate(df, choice="logit", price="slope", price_centre=275), pd.DataFrame)
    assert_type(mixopt.report("laptops.html", choice="logit", none="reference"), Path)
    assert_type(mixopt.plot.price_curve(choice="first", none="none"), Axes)


def wrong_calls(df: pd.DataFrame, on_dask: DaskAccessor) -> None:
    mixopt = MixoptAccessor(df)
    mixopt.best_product(prise="p")  # type: ignore[call-arg]
    mixopt.best_product(base_cost=[310])  # type: ignore[arg-type]
    mixopt.best_line(2, min_share=0.2)  # type: ignore[call-arg]
    mixopt.best_line()  # type: ignore[call-arg]
    mixopt.bootstrap(weights="households")  # type: ignore[arg-type]
    mixopt.evaluate({"price": 9}, prise="p")  # type: ignore[call-overload]
    mixopt.market(eps=0.1)  # type: ignore[call-arg]
    mixopt.plot.price_curve(quality="ram")  # type: ignore[call-arg]
    mixopt.best_product(choice="share of preference")  # type: ignore[arg-type]
    mixopt.best_product(choice="logit", exponent="2")  # type: ignore[arg-type]
    mixopt.best_product(columns={"ram": "att1_1"})  # type: ignore[dict-item]
    mixopt.frontier(price_center=275)  # type: ignore[call-arg]
    on_dask.market(prise="p")  # type: ignore[call-arg]
    on_dask.market().best_product(time_limt=5)  # type: ignore[call-arg]
    Market(df, prise="p")  # type: ignore[call-arg]
    Market(df).best_product(time_limit="5")  # type: ignore[arg-type]


def what_the_reference_says_of_pandas_stubs(df: pd.DataFrame) -> None:
    """They take ``df.mixopt`` for a column, so nothing is known of its methods."""
    assert_type(df.mixopt, "pd.Series[Any]")
    assert_type(df.mixopt.best_product(prise="p"), Any)
    market: Market = df.mixopt.market()
    market.best_product(time_limt=5)  # type: ignore[call-arg]
