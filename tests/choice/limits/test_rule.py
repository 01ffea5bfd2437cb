import pandas as pd
import pytest

from mixopt_pandas import Market
from tests.cases import market_of, random_case


@pytest.mark.parametrize("seed", range(25))
def test_caps_against_more_rivals_than_fit_in_one_word(seed):
    case = random_case(seed, rows=300, qualities=5, rivals=True)
    case.competitors = case.rows[::-1]
    assert market_of(case)._data.choice.caps.tolist() == case.caps()


def test_an_undercut_lands_on_the_price_point():
    assert 19.99 - 0.01 < 19.98
    table, rivals = (
        pd.DataFrame({"price": [30], "q": [1]}),
        pd.DataFrame({"price": [19.99], "q": [1]}),
    )
    best = table.mixopt.best_product(competitors=rivals, undercut=0.01, prices=[18.98, 19.98])
    assert best.price == 19.98


def test_the_result_says_whose_customers_we_take():
    table = pd.DataFrame({"price": [20, 20, 20, 12, 30], "q": [1, 1, 2, 3, 0]})
    rivals = pd.DataFrame({"price": [15, 18], "q": [1, 2]}, index=["Low", "High"])
    ours = pd.DataFrame({"price": [13], "q": [0]}, index=["Basic"])
    found = table.mixopt.evaluate({"price": 12, "q": 3}, competitors=rivals, portfolio=ours)
    assert found.taken_from.drop(columns="price").fillna("").to_numpy().tolist() == [
        ["competitor", "Low", 2],
        ["portfolio", "Basic", 1],
        ["competitor", "High", 1],
        ["nobody", "", 1],
    ]
    assert (found.cannibalised, found.profit) == (13, 5 * 9 - 13)
    assert "2 from competitor Low (at 15)" in repr(found)


def test_margins_equal_on_paper_leave_her_with_the_product_she_has():
    assert 0.6 - (0.1 + 0.2) < 0.6 - 0.3
    table = pd.DataFrame({"price": [0.6], "a": [0], "b": [0]})
    ours = pd.DataFrame({"price": [0.6], "a": [0.1], "b": [0.2]})
    market = Market(table, portfolio=ours)
    assert market.evaluate({"price": 0.6, "a": 0.3, "b": 0}).demand == 0
    assert market.evaluate({"price": 0.6, "a": 0.29, "b": 0}).demand == 1


def test_beside_a_portfolio_a_worse_and_dearer_level_can_be_best():
    table = pd.DataFrame({"price": [100, 20], "screen": ["good", "poor"]})
    ours = pd.DataFrame({"price": [100], "screen": ["good"]})
    best = table.mixopt.best_product(qualities={"screen": {"poor": 5, "good": 2}}, portfolio=ours)
    assert (best.qualities["screen"], best.profit, best.cannibalised) == ("poor", 15, 0)
