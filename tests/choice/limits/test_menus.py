"""Qualities that are "one of", costs that fall or stay flat, and rules between qualities."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError, OneOf
from mixopt_pandas.choice.limits import canonical
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.solvers.branch_and_bound import worker
from tests.cases import grid_optimum, market_of, random_case
from tests.choice.limits.test_best_response import assert_is
from tests.clock import ticking

LISTED = ("numbers", "at most numbers", "words", "one of", "one of", "rate")


@pytest.fixture
def always_menus(monkeypatch):
    monkeypatch.setattr(canonical, "FEW_WAYS", 1)


def with_colours(table, columns, levels, seed=0, blank=0.7):
    """The table with "one of" columns added, and its qualities."""
    r, qualities = np.random.default_rng(seed), dict.fromkeys(table.columns[1:], 1)
    for name in (f"c{at}" for at in range(columns)):
        asked = np.where(r.random(len(table)) < blank, np.nan, r.integers(0, levels, len(table)))
        table = table.assign(**{name: asked})
        qualities[name] = OneOf(dict(enumerate(r.integers(0, 9, levels).tolist())))
    return table, qualities


@pytest.mark.parametrize("portfolio", [False, True])
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.no_cover
@pytest.mark.floors
def test_menus_and_enumeration_match_the_oracle_ties_included(portfolio, rules, monkeypatch):
    for seed in range(60):
        case = random_case(
            seed, rivals=seed % 4 == 0, portfolio=portfolio, rules=rules, kinds=LISTED
        )
        share = random.Random(seed).choice([0, 0, 0.3])
        if share and case.portfolio:  # Without price points, there may be no best price.
            case.prices = case.allowed_prices() or case.prices
        market, expected = market_of(case), case.best(share)
        for few_ways, method in [(1, "search"), (1000, ["search", "exhaustive"][seed % 2])]:
            monkeypatch.setattr(canonical, "FEW_WAYS", few_ways)
            if expected is None and share and case.widest():
                with pytest.raises(MixoptError, match="most that can be reached"):
                    market.best_product(min_share=share, method=method)
            else:
                assert_is(market.best_product(min_share=share, method=method), expected, case)


@pytest.mark.parametrize(("family", "d", "columns", "levels"), [
    ("survey", 3, 3, 3), ("independent", 1, 2, 11), ("tiers", 1, 4, 3), ("flat", 0, 3, 5)
])  # fmt: skip
def test_larger_markets_match_the_grid_of_each_combination(
    family, d, columns, levels, always_menus, monkeypatch
):
    monkeypatch.setattr(worker, "_SLICE", 2000)
    plain = synthetic(family, 700, max(d, 1)).iloc[:, : 1 + d].round()
    table, qualities = with_colours(plain, columns, levels)
    weights = np.random.default_rng(0).lognormal(0, 0.5, len(table))
    market = Market(table.assign(w=weights), weight="w", qualities=qualities)
    asked, costs = table.iloc[:, 1 + d :].to_numpy(), [q.cost for q in list(qualities.values())[d:]]

    def optimum(share):
        profits = []
        for chosen in itertools.product(range(levels), repeat=columns):
            served = weights * (np.isnan(asked) | (asked == chosen)).all(axis=1)
            net = plain.assign(price=plain["price"] - sum(map(dict.get, costs, chosen)))
            if served.sum() >= share * weights.sum():
                profits.append(grid_optimum(net, served, share * weights.sum() / served.sum()))
        return max(profits)

    best, near = market.best_product(n_jobs=3), market.best_product(eps=0.1)
    assert best.profit == pytest.approx(optimum(0), rel=1e-11)
    assert near.upper_bound >= best.profit >= near.profit >= 0.9 * near.upper_bound
    share = 1.05 * best.share
    assert market.best_product(min_share=share).profit == pytest.approx(optimum(share), rel=1e-11)


@pytest.mark.parametrize("seed", range(8))
def test_rules_on_a_larger_market_match_the_exhaustive_method(seed, always_menus):
    r = np.random.default_rng(seed)
    table, qualities = with_colours(synthetic("survey", 400, 3, seed), 1, 3, seed)
    for name in ["q1", "q2"]:
        qualities[name] = {level: level for level in np.unique(table[name]).tolist()}
    ours = table.dropna().iloc[: 3 * (seed % 2)]
    rules = pd.DataFrame({name: r.choice(table[name].dropna(), 12) for name in ["q1", "q2", "c0"]})
    rules = rules.mask(np.eye(4, 3, dtype=bool)[r.integers(0, 4, 12)]).drop_duplicates()
    costs = [-30, -8, 15] + ["forbidden"] * ours.empty
    rules["cost"] = [costs[at] for at in r.integers(0, len(costs), len(rules))]
    market = Market(
        table, qualities=qualities, combinations=rules, portfolio=ours if seed % 2 else None
    )
    assert (
        market.best_product().to_frame().equals(market.best_product(method="exhaustive").to_frame())
    )


def test_no_market_is_refused_for_its_combinations():
    table, qualities = with_colours(synthetic("survey", 60, 1), 30, 6, blank=0.97)
    market = Market(table, qualities=qualities)
    best = market.best_product()
    assert (best.status, best.profit) == ("optimal", market.evaluate(best).profit)
    assert market.sensitivity(best)["change"].max() == 0
    with pytest.raises(MixoptError, match=r"over 100,000 combinations .* Use method=.search"):
        market.best_product(method="exhaustive")


def test_a_stopped_search_has_a_true_bound_that_tightens_with_time(monkeypatch):
    table, qualities = with_colours(synthetic("survey", 600, 3), 8, 4)
    market = Market(table, qualities=qualities)
    optimum = market.best_product().profit
    monkeypatch.setattr(worker, "_SLICE", 20_000)
    with ticking(1):
        found = [market.best_product(time_limit=limit, n_jobs=1) for limit in (0, 1000)]
    assert [product.status for product in found] == ["stopped"] * 2
    assert all(0 < product.profit <= optimum <= product.upper_bound for product in found)
    assert found[1].upper_bound < found[0].upper_bound / 4


@pytest.mark.parametrize("few_ways", [1, 32])
@pytest.mark.parametrize(
    ("cost", "expected"), [("forbidden", ("big", 87)), (9, ("big", 87)), (2, ("small", 88))]
)
def test_a_rule_can_call_for_a_level_that_nobody_needs(cost, expected, few_ways, monkeypatch):
    monkeypatch.setattr(canonical, "FEW_WAYS", few_ways)
    best = pd.DataFrame({"price": [100], "motor": "strong", "case": "small"}).mixopt.best_product(
        qualities={"motor": {"weak": 0, "strong": 10}, "case": {"small": 0, "big": 3}},
        combinations=pd.DataFrame({"motor": ["strong"], "case": "small", "cost": cost}),
    )
    assert (best.qualities["case"], best.profit) == expected


def test_a_discount_can_call_for_two_levels_that_nobody_needs(always_menus):
    table = pd.DataFrame({"price": [10], "a": 0, "b": 0})
    best = table.mixopt.best_product(
        qualities={"a": {0: 0, 1: 4}, "b": {0: 0, 1: 4}},
        combinations=pd.DataFrame({"a": [1], "b": 1, "cost": -9}),
        base_cost=10,
    )
    assert (best.qualities.tolist(), best.profit) == ([1, 1], 1)


@pytest.mark.parametrize("cost", [0, 7.1])
@pytest.mark.parametrize("count", [5, 200])
def test_levels_of_one_cost_are_told_apart_beside_a_portfolio(cost, count):
    """The middle level wins the cheap customer, and keeps the dear one on our present product."""
    table = pd.DataFrame({"price": [50, 100], "q": [count // 2, count // 2 + 1]})
    best = table.mixopt.best_product(
        qualities={"q": dict.fromkeys(range(count), cost)}, portfolio=table.iloc[1:]
    )
    assert (best.qualities["q"], best.profit, best.status) == (count // 2, 50 - cost, "optimal")


def test_many_free_qualities_beside_a_portfolio_are_one_problem():
    r = np.random.default_rng(0)
    table = pd.DataFrame(r.random((40, 2)), columns=["a", "b"]).assign(price=r.integers(9, 99, 40))
    market = Market(table, qualities={"a": 0, "b": 0}, portfolio=table.nlargest(3, "price"))
    assert (
        market.best_product().to_frame().equals(market.best_product(method="exhaustive").to_frame())
    )


def test_a_dead_heat_depends_on_the_level_chosen(always_menus):
    """At our present price, the first customer would move for blue's margin but not for red's."""
    table = pd.DataFrame({"price": 10, "colour": [None, "red"]})
    best = table.mixopt.best_product(
        qualities={"colour": OneOf({"grey": 5, "red": 7, "blue": 2.5})},
        portfolio=pd.DataFrame({"price": [10], "colour": "grey"}),
    )
    assert (best.qualities["colour"], best.profit) == ("red", 3)


def test_a_share_may_lose_least_at_a_level_that_a_rule_makes_dear():
    table = pd.DataFrame({"price": [100, 10], "colour": ["grey", None]})
    best = table.mixopt.best_product(
        min_share=0.5,
        qualities={"colour": OneOf({"grey": 0, "red": 0})},
        combinations=pd.DataFrame({"colour": ["red"], "cost": 30}),
        portfolio=table[:1],
        prices=[10],
    )
    assert (best.qualities["colour"], best.profit) == ("red", -20)
