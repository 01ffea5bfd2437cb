"""The analyses on markets at the edge: nothing to sell, or awkward names."""

import json
import pickle

import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError


def test_every_analysis_of_a_market_with_no_product():
    market = Market(pd.DataFrame({"price": [1, 2], "q": [5, 6], "g": ["a", "b"]}))
    assert market.best_product(min_share=0.5).status == "no_product"
    assert market.price_curve().columns.tolist() == [
        "price",
        "demand",
        "share",
        "revenue",
        "profit",
    ]
    assert market.price_curve().empty
    assert market.sensitivity(market.best_product()).empty
    assert market.frontier()["status"].tolist() == ["no_product"]
    assert market.best_by("g")["profit"].tolist() == [0, 0]
    assert market.bootstrap(5).profit_interval == (0, 0)
    line = market.best_line(2)
    assert (line.status, line.profit, line.assignment.isna().all()) == ("no_product", 0, True)
    assert "No product" in repr(line)


def test_qualities_named_like_figures_keep_their_labels():
    table = pd.DataFrame({"price": [10, 9], "profit": [1, 2], "share": [3, 1], "min_share": [0, 0]})
    market = Market(table)
    best = market.best_product()
    assert (best.profit, best.qualities["profit"], best.to_dict()["qualities"]["share"]) == (
        8,
        2,
        3,
    )
    for frame in (best.to_frame(), market.frontier(), market.evaluate(best.to_frame())):
        assert frame.loc[0, ["profit", "profit_", "share", "share_"]].tolist() == [2, 8, 3, 1]
    assert market.best_line(2).products["profit"].tolist() == [2, 1]
    assert market.bootstrap(5).resamples["profit"].max() <= 2


def test_explicit_shares_all_keep_a_row_unless_out_of_reach():
    market = Market(pd.DataFrame({"price": [100, 10, 9, 1], "q": [1, 1, 1, 5]}))
    table = market.frontier([0.75, 0.1, 0.2, 0.5])
    assert table[["min_share", "price"]].to_numpy().tolist() == [
        [0.1, 100],
        [0.2, 100],
        [0.5, 9],
        [0.75, 9],
    ]
    with pytest.raises(MixoptError, match="most that can be reached is 75%"):
        market.frontier([0.9])
    with pytest.raises(MixoptError, match="shares must be a list"):
        market.frontier(0.5)


def test_a_long_quality_is_tried_at_a_stated_number_of_levels():
    table = pd.DataFrame({"q": range(500)}).assign(price=900)
    assert 50 <= len(table.mixopt.sensitivity(qualities=["q"])) <= 51


def test_results_print_escape_pickle_and_refuse_change():
    table = pd.DataFrame({"price": [10.125, 19.999], "<b>": [1, 2]})
    market = Market(table)
    for result in (market.best_product(), market.best_line(2), market.bootstrap(5)):
        assert "19.999" in repr(result) or "10.125" in repr(result)
        assert "&lt;b&gt;" in result._repr_html_()
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
        assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
        with pytest.raises(AttributeError):
            result.notes = ()


def test_the_printed_answer():
    table = pd.DataFrame({"price": [1500, 1200, 700], "ram": [16, 8, 4]})
    best = table.mixopt.best_product(qualities={"ram": 10}, base_cost=300.5, fixed_cost=100)
    assert repr(best) == (
        "Best product\n\n"
        "  Build   ram  16\n"
        "  Price   1,200  (cost 460.50, margin 739.50)\n"
        "  Buyers  2  (66.7% of the market)\n"
        "  Profit  1,379  (after 100 fixed cost)\n\n"
        "Proved: no product earns more."
    )
