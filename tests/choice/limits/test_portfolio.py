"""Beside a portfolio, what is safe to assume without one is not."""

import pandas as pd
import pytest

from mixopt_pandas import AtMost, Market, MixoptError, OneOf
from mixopt_pandas.analysis.lines.local_search import LocalSearch
from mixopt_pandas.choice.limits import best_response as solving
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.options import Options


def market(customers, ours, **keywords):
    table, portfolio = (pd.DataFrame(rows, columns=["price", "q"]) for rows in (customers, ours))
    return Market(table, portfolio=portfolio, **{"qualities": ["q"]} | keywords)


@pytest.fixture
def only_a_pair_gains():
    return market([(100, 0), (95, 50)], [(100, 0)])


@pytest.fixture
def loss_leader():
    return market([(60, 1)] * 3 + [(200, 8)], [(60, 4)], qualities={"q": 10}, base_cost=50)


def test_a_line_can_gain_where_no_product_does(only_a_pair_gains):
    assert only_a_pair_gains.best_product().status == "no_product"
    assert only_a_pair_gains.best_line(1).status == "no_product"
    line = only_a_pair_gains.best_line(2)
    assert line.products[["price", "q"]].to_numpy().tolist() == [[95, 0], [95, 50]]
    assert (line.profit, line.status) == (40, "optimal")


def test_local_search_finds_that_pair(only_a_pair_gains, monkeypatch):
    monkeypatch.setattr(LimitsChoice, "line_candidates", lambda *_: None)
    assert only_a_pair_gains.best_line(2).profit == 40


def test_twice_the_best_product_is_no_bound_on_a_pair(only_a_pair_gains, monkeypatch):
    monkeypatch.setattr(LimitsChoice, "line_candidates", lambda *_: None)
    monkeypatch.setattr(LocalSearch, "grow", lambda self, smaller, count: smaller)
    line = only_a_pair_gains.best_line(2)
    assert (line.status, line.profit) == ("approximate", 0)
    assert line.upper_bound >= 40
    assert only_a_pair_gains.best_line(2, time_limit=0).upper_bound >= 40


def test_the_exact_line_has_products_with_no_margin(loss_leader, monkeypatch):
    monkeypatch.setattr(LocalSearch, "grow", lambda self, smaller, count: smaller)
    line = loss_leader.best_line(2)
    assert (line.status, line.profit) == ("optimal", 160)


@pytest.mark.parametrize("loss", [10**power + 0.1 for power in range(2, 10)])
def test_a_great_loss_does_not_blur_a_dead_heat(loss):
    # A copy of our second product moves nobody, and no other price is allowed.
    table = pd.DataFrame({"price": [0.7] * 3 + [0.1], "q": ["a"] * 3 + ["b"]})
    ours = pd.DataFrame({"price": [0.1, 0.7], "q": ["b", "a"]})
    keywords = {"qualities": {"q": OneOf({"a": 0.3, "b": loss})}, "base_cost": 0.1, "prices": [0.7]}
    assert (
        table.mixopt.best_product(portfolio=ours, min_share=0.6, **keywords).status == "no_product"
    )


def test_one_products_bound_is_not_the_lines_when_nothing_was_found_in_time():
    table = pd.DataFrame({"price": [100, 95], "q": [0, 50]})
    assert table.mixopt.best_line(2, time_limit=0).upper_bound >= 140


def test_a_pair_that_does_not_cover_one_more_fixed_cost_is_no_product():
    line = market([(100, 0), (95, 50)], [(100, 0)], fixed_cost=41).best_line(2)
    assert (line.status, line.profit, line.upper_bound) == ("no_product", 0, 0)


def test_a_product_with_no_margin_gains_by_replacing_one_that_loses(loss_leader):
    best = loss_leader.best_product()
    assert (best.price, best.qualities["q"], best.margin) == (60, 1, 0)
    assert (best.profit, best.status) == (90, "optimal")
    assert "makes no margin" in best.notes[-1]
    assert loss_leader.best_product(min_share=0.75).profit == 90
    assert loss_leader.best_line(2).profit == 160
    assert loss_leader.sensitivity().query("current")["profit"].tolist() == [90]
    assert loss_leader.frontier()["share"].tolist() == [0.75]
    with pytest.raises(MixoptError, match="most that can be reached is 75%"):
        loss_leader.best_product(min_share=0.8)


def test_so_does_one_that_loses_less():
    best = market([(55, 1)] * 3, [(55, 4)], qualities={"q": 10}, base_cost=50).best_product()
    assert (best.margin, best.profit, best.status) == (-5, 90, "optimal")


def test_a_share_that_needs_a_price_just_under_ours_has_no_best_price():
    crowded = market([(100, 0)] * 3 + [(40, 0)], [(100, 0)])
    best = crowded.best_product(min_share=0.5)
    assert (best.price, best.status, best.upper_bound) == (99.99, "approximate", 0)
    assert best.profit == pytest.approx(-0.03)
    assert any("prices=" in note for note in best.notes)
    everyone = pd.Series("all", index=range(4))
    for table in (crowded.frontier([0.5]), crowded.best_by(everyone, min_share=0.5)):
        assert table[["status", "upper_bound"]].to_numpy().tolist() == [["approximate", 0]]
        assert "prices=" in table["note"].iloc[0]
    assert any("prices=" in note for note in crowded.bootstrap(2, min_share=0.5).notes)


def test_with_price_points_it_has():
    crowded = market([(100, 0)] * 3 + [(40, 0)], [(100, 0)], prices=[40, 99, 100])
    best = crowded.best_product(min_share=0.5)
    assert (best.price, best.profit, best.status) == (99, -3, "optimal")


def test_a_share_that_only_such_a_price_reaches_is_not_called_unreachable():
    assert market([(100, 0)] * 2, [(100, 0)]).best_product(min_share=1).price == 99.99
    thin = market([(100, 99.999)] * 2, [(100, 99.999)]).best_product(min_share=1)
    assert (thin.price, thin.margin > 0) == (99.9999, True)


def test_where_a_share_loses_anyway_selling_under_cost_may_lose_least():
    # At 20, "a" wins two buyers but costs us 80 on each of two more. At 9, "b" loses 1 a sale.
    table = pd.DataFrame({"price": [100, 100, 20, 20, 9, 9], "q": ["a", "a", "a", "a", "b", "b"]})
    ours = pd.DataFrame({"price": [100], "q": ["a"]})
    keywords = {"qualities": {"q": OneOf({"a": 0, "b": 10})}, "prices": [9, 20, 100]}
    best = table.mixopt.best_product(min_share=0.3, portfolio=ours, **keywords)
    assert (best.qualities["q"], best.profit, best.status) == ("b", -2, "optimal")


def test_a_search_stopped_among_losses_allows_for_those_products(monkeypatch):
    table = pd.DataFrame({"price": [100, 100, 20], "q": 0})
    stopped = solving.Answer(None, -50.0, "stopped", "search")
    monkeypatch.setattr(solving, "_solve_form", lambda *_: stopped)
    choice = Market(table, portfolio=table[:1])._data.choice
    assert choice.best_response(Options(min_share=0.9)).upper_bound == 0


def test_a_gain_that_is_only_rounding_is_exactly_zero_whatever_eps():
    assert 3 * 0.2 > 0.6
    best = market([(0.6, 0), (0.2, 0), (0.2, 0)], [(0.6, 0)]).best_product(0.05, min_share=1)
    assert (best.profit, best.upper_bound, best.status) == (0, 0, "optimal")


def test_so_is_one_of_a_product_with_no_margin():
    table = pd.DataFrame({"price": [6, 12, 1], "a": [0, 0, 1], "b": [0, 0, 2]})
    keywords = {"qualities": {"a": 5, "b": AtMost(-2)}, "portfolio": table[:1]}
    best = table.mixopt.best_product(0.05, min_share=0.01, **keywords)
    assert (best.profit, best.upper_bound, best.status) == (0, 0, "optimal")


def test_a_gain_that_is_only_rounding_makes_no_share_reachable():
    """At 0.1 the new product would lose 0.5 a sale, just as ours does."""
    market = Market(
        pd.DataFrame({"price": [0.7, 0.7, 3.0], "a": [1, 1, 4]}),
        qualities={"a": 0.2},
        base_cost=0.4,
        prices=[0.1],
        portfolio=pd.DataFrame({"price": [0.7], "a": [4]}),
    )
    assert market.frontier()["status"].tolist() == ["no_product"]
    assert market.best_product(min_share=0.5).status == "no_product"


def test_a_level_that_only_takes_from_the_portfolio_has_no_price():
    table = pd.DataFrame({"price": [100, 60], "ram": [8, 4]})
    ours = pd.DataFrame({"price": [100], "ram": [8]})
    market = Market(table, qualities={"ram": {4: 10, 8: 20, 16: 30}}, portfolio=ours)
    rows = market.sensitivity().set_index("level")
    assert rows.loc[4, ["price", "profit"]].tolist() == [60, 50]
    # With 16, a price of 60 has a margin of 30 on two buyers, but costs the portfolio 80.
    assert pd.isna(rows.loc[16, "price"])
    assert rows.loc[16, ["demand", "profit", "change"]].tolist() == [0, 0, -50]
