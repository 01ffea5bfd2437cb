import math
import random

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AtLeast, Market, MixoptError, OneOf
from tests.cases import close, design_of, frame_of, keywords_of, market_of, random_case

OPTIONS = [{}, {"rivals": True}, {"portfolio": True}, {"rivals": True, "portfolio": True}]


def assert_is(product, expected, case):
    if expected is None:
        assert (product.status, product.profit, product.buyers.any()) == ("no_product", 0, False)
        assert math.isnan(product.price)
        return
    assert design_of(product) == expected
    assert product.status == "optimal"
    assert product.profit == close(float(case.gain([expected])) - case.fixed_cost, case)
    assert product.upper_bound == product.profit
    assert product.buyers.tolist() == case.buyers(expected)
    assert product.share == pytest.approx(float(case.demand(expected) / case.total))


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("batch", range(2))
@pytest.mark.no_cover
def test_exact_methods_match_the_oracle_ties_included(batch, options):
    for seed in range(50 * batch, 50 * batch + 50):
        case = random_case(seed, **options)
        market, expected = market_of(case), case.best()
        for method in ("auto", "exhaustive"):
            assert_is(market.best_product(method=method), expected, case)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.no_cover
def test_min_share_is_exact_or_names_the_most_that_can_be_reached(options):
    refused = 0
    for seed in range(1000, 1080):
        case = random_case(seed, **options)
        if case.portfolio:  # Without price points, there may be no best price.
            case.prices = case.allowed_prices() or case.prices
        share = random.Random(seed).choice([0.1, 0.25, 0.5, 0.6, 1.0])
        market, expected, widest = market_of(case), case.best(share), case.widest()
        for method in ("search", "exhaustive"):
            if expected is None and widest:
                with pytest.raises(MixoptError, match="most that can be reached") as error:
                    market.best_product(min_share=share, method=method)
                named = float(str(error.value).split("lower min_share to ")[1].split()[0])
                assert 0 <= float(widest) - named + 1e-12 < 2e-6
                refused += 1
            else:
                assert_is(market.best_product(min_share=share, method=method), expected, case)
    assert refused > 10


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.no_cover
def test_every_bound_is_true(options):
    for seed in range(2000, 2040):
        case = random_case(seed, **options)
        if (expected := case.best()) is None:
            continue
        market, optimum = market_of(case), float(case.gain([expected]))
        asks = [{"eps": 0.3}, {"time_limit": 0}, {"time_limit": 0, "method": "exhaustive"}]
        asks += [] if case.portfolio else [{"eps": 0.3, "method": "sampling"}]
        for ask in asks:
            found = market.best_product(**ask)
            assert found.upper_bound + case.fixed_cost >= optimum * (1 - 1e-9)
            if not math.isnan(found.price):
                assert found.profit + case.fixed_cost == close(case.gain([design_of(found)]), case)
            if found.status == "within_eps":
                assert found.profit + case.fixed_cost >= 0.7 * (found.upper_bound + case.fixed_cost)
                assert found.gap <= 0.3
            else:
                assert ask != {"eps": 0.3}


@pytest.mark.no_cover
def test_row_order_changes_nothing():
    for seed in range(60):
        case = random_case(seed, rows=30, rivals=seed % 2)
        table = frame_of(case.rows)
        first, second = (
            rows.mixopt.best_product(**keywords_of(case))
            for rows in (table, table.sample(frac=1, random_state=seed))
        )
        assert first.to_frame().equals(second.to_frame())
        assert first.buyers.equals(second.buyers.sort_index())


@pytest.mark.no_cover
def test_magnitudes_mixed_in_one_table():
    for seed in range(150):
        r = random.Random(seed)
        case = random_case(seed, kinds=["rate"])
        case.weighted, case.prices, case.min_price, case.max_price = True, None, None, None
        for row in case.rows:
            row["price"] = r.choice([1, 2, 3.5]) * 10.0 ** r.choice([-6, 0, 1, 6, 12])
            row["weight"] = r.choice([1, 3]) * 10.0 ** r.choice([-6, 0, 6, 12])
        expected = case.best()
        optimum = 0 if expected is None else float(case.gain([expected]))
        found = market_of(case).best_product()
        assert found.margin * found.demand == pytest.approx(optimum, rel=1e-9) or not optimum
        assert (found.status == "no_product") == (not optimum)


def test_the_market_that_misleads_the_papers_sweep():
    best = pd.DataFrame({"price": [10, 8, 7], "q": [4, 0, 3]}).mixopt.best_product()
    assert (best.profit, best.price, best.qualities["q"]) == (9, 7, 4)


def test_eps_needs_no_other_argument():
    best = pd.DataFrame({"Price": [10, 8, 7], "q": [4, 0, 3]}).mixopt.best_product(eps=0.05)
    assert (best.profit, best.status) == (9, "within_eps")


def test_price_alone():
    best = pd.DataFrame({"price": [10, 6, 6, 1]}).mixopt.best_product()
    assert (best.price, best.profit, len(best.qualities)) == (6, 18, 0)


def test_a_margin_that_is_only_rounding_is_no_product():
    table = pd.DataFrame({"price": [0.8], "a": [0.1], "b": [0.7]})
    assert 0.8 - (0.1 + 0.7) > 0
    assert table.mixopt.best_product().status == "no_product"


def test_who_buys_is_decided_on_the_users_values_not_on_costs():
    just_over = float(np.nextafter(3.0, 4))
    assert 0.1 * just_over == 0.1 * 3.0
    table = pd.DataFrame({"price": [5, 5], "q": [3.0, just_over]})
    best = table.mixopt.best_product(qualities={"q": 0.1})
    assert (best.qualities["q"], best.demand) == (just_over, 2)


def test_a_tie_goes_to_the_less_demanding_level_of_a_free_first_column():
    table = pd.DataFrame({"price": [10, 10], "free": [2, 1], "a": [0, 6], "b": [6, 0]})
    best = table.mixopt.best_product(qualities={"free": 0, "a": 1, "b": 1})
    assert best.qualities.tolist() == [1, 6, 0]


def test_a_fixed_cost_beyond_the_earnings_keeps_the_product_and_says_so():
    best = pd.DataFrame({"price": [10], "q": [4]}).mixopt.best_product(fixed_cost=100)
    assert (best.status, best.price, best.profit, best.gap) == ("optimal", 10, -94, 0)
    assert "do not cover the fixed cost of 100" in best.notes[-1]


def test_those_beyond_the_best_level_count_in_the_share():
    table = pd.DataFrame({"price": [10, 10], "q": [1, 9]})
    assert table.mixopt.best_product(qualities={"q": AtLeast(1, max=5)}).share == 0.5


def test_many_one_of_combinations_share_a_time_limit_and_a_true_bound():
    r = np.random.default_rng(0)
    table = pd.DataFrame({"price": r.integers(50, 99, 300), "q": r.integers(0, 40, 300)})
    qualities = {"q": 1}
    for name in "abc":
        table[name] = r.choice(["w", "x", "y", "z", None, None], 300)
        qualities[name] = OneOf(dict(zip("wxyz", r.integers(0, 9, 4).tolist(), strict=True)))
    market = Market(table, qualities=qualities)
    best, rushed = market.best_product(method="exhaustive"), market.best_product(time_limit=0)
    assert market.best_product(time_limit=600).to_frame().equals(best.to_frame())
    assert rushed.status == "stopped"
    assert 0 < rushed.profit <= best.profit <= rushed.upper_bound < np.inf


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        *[("eps", value) for value in (-0.1, 1, 5, float("nan"), "0.05", None, True)],
        *[("time_limit", value) for value in (-1, "soon", float("nan"))],
        *[("min_share", value) for value in (20, -0.1)],
        ("method", "fastest"),
        ("n_jobs", 0),
        ("seed", 1.5),
        ("progress", "yes"),
    ],
)
def test_a_bad_option_is_named_with_its_value(keyword, value):
    with pytest.raises(MixoptError, match=f"^{keyword} must .*{value}"):
        pd.DataFrame({"price": [10], "q": [4]}).mixopt.best_product(**{keyword: value})
