import inspect
import pickle
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.data.synthetic import synthetic


@pytest.fixture
def table():
    return pd.DataFrame({"p": [10.0, 8, 7], "q": [4.0, 0, 3], "g": list("aab")}, index=[5, 5, 1])


def test_every_market_method_is_on_the_accessor_with_the_markets_keywords(table):
    methods = [n for n, _ in inspect.getmembers(Market, inspect.isfunction) if n[0] != "_"]
    for name in methods:
        wanted = [*inspect.signature(getattr(Market, name)).parameters, "qualities", "portfolio"]
        assert set(wanted[1:]) <= set(inspect.signature(getattr(table.mixopt, name)).parameters)
    assert table.mixopt.best_product(0.01, price="p", qualities=["q"], min_share=0.5).profit == 9


def test_a_market_outlives_changes_to_its_table_and_makes_none(table):
    before = table.copy()
    market = table.mixopt.market(price="p")
    assert market.best_product().buyers.index.tolist() == [5, 5, 1]
    market.best_line(2), market.frontier(), market.bootstrap(3), market.check()
    assert table.equals(before)
    table.iloc[0] = [1000.0, 0.0, "c"]
    assert market.best_product().profit == 9
    assert market.best_by("g").index.tolist() == ["a", "b"]
    assert table.mixopt.best_product(price="p").profit == 1000


def test_a_market_is_immutable_and_pickles(table):
    market = table.mixopt.market(price="p")
    with pytest.raises(AttributeError, match="cannot be changed"):
        market.price = "q"
    assert pickle.loads(pickle.dumps(market)).best_product().profit == 9
    assert repr(market) == "<Market: 3 customers; price 'p'; qualities 'q'>"


def test_a_mistyped_keyword_is_named(table):
    with pytest.raises(TypeError, match="prise"):
        table.mixopt.best_product(prise="p")


def test_several_threads_at_once():
    markets = [Market(synthetic("flat", 1500, 3, seed)) for seed in range(3)] * 3
    with ThreadPoolExecutor(6) as threads:
        profits = list(threads.map(lambda market: market.best_product().profit, markets))
    assert profits == [market.best_product(n_jobs=1).profit for market in markets[:3]] * 3
