"""Rules between qualities, and `simulate`, on Dask. The data is synthetic."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import MixoptError

RANDOM = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "price": RANDOM.uniform(10, 40, 300),
        "size": RANDOM.integers(1, 4, 300),
        "lid": RANDOM.integers(0, 2, 300),
        "n": RANDOM.random(300),
    }
)
NEW = [{"price": 18, "size": 1, "lid": 1}, {"price": 25, "size": 2, "lid": 0}]
MARKET = {
    "qualities": {"size": {1: 1, 2: 2, 3: "forbidden"}, "lid": 3},
    "weight": "n",
    "combinations": pd.DataFrame({"size": [1, 2], "lid": 1, "cost": [4, 1]}),
    "competitors": pd.DataFrame({"price": [28], "size": [3], "lid": [0]}),
    "portfolio": pd.DataFrame({"price": [30], "size": [2], "lid": [1]}),
}


@pytest.mark.parametrize("most", [1000, 50], ids=["collected", "too many rows"])
def test_the_answers_are_those_of_pandas(most):
    with dask.config.set({"mixopt.max-rows": most, "scheduler": "synchronous"}):
        market = dd.from_pandas(TABLE, npartitions=3).mixopt.market(**MARKET)
        pd.testing.assert_frame_equal(market.simulate(NEW), TABLE.mixopt.simulate(NEW, **MARKET))
        assert market.evaluate(NEW[0]).unit_cost == 8


def test_the_rules_must_be_in_pandas():
    rules = dd.from_pandas(MARKET["combinations"], npartitions=1)
    with pytest.raises(MixoptError, match="combinations must be a pandas DataFrame"):
        dd.from_pandas(TABLE, npartitions=1).mixopt.market(**MARKET | {"combinations": rules})


def test_the_grid_keeps_to_the_rules():
    market = MARKET | {"portfolio": None}
    best = TABLE.mixopt.best_product(**market)
    assert best.profit < TABLE.mixopt.best_product(**market | {"combinations": None}).profit
    with dask.config.set({"mixopt.max-rows": 200, "scheduler": "synchronous"}):
        near = dd.from_pandas(TABLE, npartitions=3).mixopt.best_product(0.05, **market)
    assert near.method == "grid"
    assert 0.95 * best.profit <= near.profit <= best.profit <= near.upper_bound


def test_probabilities_are_lazy_and_the_same_as_in_pandas():
    table = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})
    lazy, costs = dd.from_pandas(table, npartitions=2), {"qualities": {"ram": 6}, "base_cost": 310}
    expected = [[0, 0], [1, 0], [1, 0], [0, 1]]
    assert table.mixopt.best_line(2, **costs).probability.to_numpy().tolist() == expected
    assert lazy.mixopt.best_line(2, **costs).probability.compute().to_numpy().tolist() == expected
    assert lazy.mixopt.best_product(**costs).probability.compute().tolist() == [0, 1, 1, 0]
