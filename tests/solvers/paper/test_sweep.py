import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from tests.cases import design_of, grid_optimum, market_of, random_case


def pareto_market(seed, n, values):
    r = np.random.default_rng(seed)
    q = np.sort(r.integers(0, values, n))
    table = pd.DataFrame({"price": np.sort(r.integers(1, 2 * values, n)), "q": q})
    return table.sample(frac=1, random_state=seed), r.choice([0, 0.1, 1, 5], n) + (
        np.arange(n) == 0
    )


@pytest.mark.parametrize(("n", "values"), [(6, 5), (40, 12), (300, 10**6), (2500, 500)])
def test_pareto_optimal_markets_with_weights_and_ties(n, values):
    for seed in range(1200 // (n + 10) + 2):
        table, weights = pareto_market(seed, n, values)
        market = Market(table.assign(w=weights), weight="w")
        swept = market.best_product(method="sweep")
        assert swept.profit == pytest.approx(max(grid_optimum(table, weights), 0))
        assert swept.to_frame().equals(market.best_product().to_frame())


def test_every_kind_of_quality_in_a_saturated_market():
    for seed in range(150):
        case = random_case(seed, qualities=1, kinds=["rate", "at most", "numbers", "words"])
        case.competitors = case.rows
        expected, found = case.best(), market_of(case).best_product(method="sweep")
        assert design_of(found) == expected or (expected, found.status) == (None, "no_product")


@pytest.mark.parametrize("method", ["sweep", "search"])
@pytest.mark.parametrize(("twin", "profit"), [(False, 0.5), (True, 1.0)])
def test_theorem_2s_markets_decide_element_uniqueness(method, twin, profit):
    numbers = np.random.default_rng(0).permutation(3000) * 3
    numbers[0] = numbers[1] if twin else numbers[0]
    best = pd.DataFrame({"price": numbers + 0.5, "q": numbers}).mixopt.best_product(method=method)
    assert (best.profit, best.qualities["q"]) == (profit, numbers[1] if twin else 0)


def test_a_light_customer_after_a_heavy_one_keeps_her_weight():
    table = pd.DataFrame({"price": [2e12, 1e12], "q": [2e12, 0], "w": [1e12, 1e-6]})
    table.loc[0, "q"] = 3e12
    assert table.mixopt.best_product(weight="w", method="sweep").profit == pytest.approx(1e6)


def test_it_names_two_rows_of_a_market_that_is_not_pareto_optimal():
    table = pd.DataFrame({"price": [10, np.nan, 8, 7], "q": [4, 1, 0, 3]}, index=list("wxyz"))
    message = "row 'z' requires more of 'q' than row 'y'.*method=\"search\""
    with pytest.warns(UserWarning, match="x"), pytest.raises(MixoptError, match=message):
        table.mixopt.best_product(method="sweep")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({}, "exactly one"),
        ({"qualities": ["a"], "min_share": 0.5}, "min_share"),
        ({"qualities": ["a"], "portfolio": pd.DataFrame({"price": [9], "a": [1]})}, "portfolio"),
    ],
)
def test_it_refuses_what_it_cannot_prove(keywords, cause):
    with pytest.raises(MixoptError, match=cause):
        pd.DataFrame({"price": [9], "a": [1], "b": [1]}).mixopt.best_product(
            method="sweep", **keywords
        )
