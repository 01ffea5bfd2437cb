import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.data.synthetic import FAMILIES, synthetic
from mixopt_pandas.solvers.paper import sampling


@pytest.mark.parametrize("family", FAMILIES)
def test_it_really_samples_and_comes_within_eps(family, monkeypatch):
    fractions, sample_of = [], sampling.sample_of

    def recording(plane, *rest):
        sample = sample_of(plane, *rest)
        fractions.append(sample.size / plane.size)
        return sample

    monkeypatch.setattr(sampling, "sample_of", recording)
    table = synthetic(family, 20_000, 2)
    market = Market(table)
    optimum = market.best_product().profit
    for seed in range(2):
        found = market.best_product(eps=0.4, method="sampling", seed=seed)
        buys = (table["price"] >= found.price) & (table[["q1", "q2"]] <= found.qualities).all(
            axis=1
        )
        assert found.profit == pytest.approx((found.price - found.qualities.sum()) * buys.sum())
        assert 0.6 * optimum <= found.profit <= optimum <= found.upper_bound
        assert found.status == "approximate"
    assert max(fractions) < 0.7 or np.median(fractions) < 0.5


def test_the_seed_decides_the_answer():
    market = Market(synthetic("flat", 20_000, 2))
    prices = [market.best_product(0.4, method="sampling", seed=seed).price for seed in (1, 1, 2)]
    assert prices[0] == prices[1] != prices[2]


def test_levels_reach_down_by_weight_and_not_by_the_number_of_rows():
    table = pd.DataFrame({"price": [1000.0, 1.0], "q": [0, 0], "w": [1, 10**6]})
    assert table.mixopt.best_product(0.1, method="sampling", weight="w").price == 1


def test_it_needs_an_eps():
    with pytest.raises(MixoptError, match="eps must be at least"):
        synthetic("flat", 9, 2).mixopt.best_product(method="sampling")
