"""Profits too small for the searches to see are refused, and never "proved" to be nothing."""

import dask
import dask.dataframe as dd
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import Market, MixoptError

TABLE = pd.DataFrame({"price": [10.0, 20, 30], "ram": [1, 2, 3], "group": list("aab")})
STUDY = pd.DataFrame({"size_s": 0.0, "size_l": [1.0, 2, 3], "p10": 1.0, "p20": 0.0, "none": 0.5})
CALLS = {
    "product": lambda market: market.best_product(),
    "share": lambda market: market.best_product(min_share=0.3),
    "line": lambda market: market.best_line(2),
    "bootstrap": lambda market: market.bootstrap(3).product,
}


def market_of(rule, weights):
    if rule == "limits":
        return Market(TABLE.assign(w=weights), qualities={"ram": 1}, weight="w")
    keywords = {"price": {10: "p10", 20: "p20"}, "none": "none", "choice": rule}
    return Market(
        STUDY.assign(w=weights), qualities={"size": {"s": 1, "l": 2}}, weight="w", **keywords
    )


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("rule", ["limits", "first", "logit"])
@pytest.mark.parametrize("weight", [1e-155, 1e-170, 1e-300])
def test_tiny_weights_are_refused(rule, weight, call):
    with pytest.raises(MixoptError, match=r"Column 'w', row 0: .* multiply the weights"):
        CALLS[call](market_of(rule, weight))


@pytest.mark.parametrize("rule", ["limits", "first", "logit"])
def test_small_weights_that_can_be_answered_are(rule):
    assert market_of(rule, 1e-140).best_product().price == market_of(rule, 1).best_product().price
    beside_others = market_of(rule, [1e-200, 1, 1]).best_product()
    assert beside_others.profit == pytest.approx(market_of(rule, [0, 1, 1]).best_product().profit)


def test_tiny_prices_are_refused():
    with pytest.raises(MixoptError, match=r"Column 'price', .* multiply the prices and costs"):
        Market(TABLE[["price"]] * 1e-170, qualities=[]).best_product()


def test_a_segment_of_tiny_weights_is_refused():
    with pytest.raises(MixoptError, match="row 2"):
        market_of("limits", [1, 1, 1e-170]).best_by("group")


def test_nothing_is_proved_if_the_only_customer_who_pays_has_a_tiny_weight():
    table = TABLE.assign(w=[1, 1, 1e-170])
    with pytest.raises(MixoptError, match="row 2"):
        Market(table, qualities=[], weight="w", base_cost=25).best_product()
    assert (
        Market(table, qualities=[], weight="w", base_cost=35).best_product().status == "no_product"
    )


@pytest.mark.parametrize("most_rows", [1000, 20])
def test_tiny_weights_are_refused_on_dask(most_rows):
    table = dd.from_pandas(pd.DataFrame({"price": range(10, 60), "w": 1e-170}), npartitions=2)
    with dask.config.set({"mixopt.max-rows": most_rows}), pytest.raises(MixoptError, match="small"):
        table.mixopt.best_product(qualities=[], weight="w")
