from itertools import pairwise
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AtMost, Market, MixoptError, OneOf
from mixopt_pandas.analysis.lines import planning
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.solvers.lines import selection
from tests.cases import close, market_of, random_case
from tests.clock import ticking
from tests.naive import Case, Spec

OPTIONS = [{}, {"rivals": True}, {"portfolio": True}, {"portfolio": True, "rules": True}]


def assert_consistent(line, case):
    """Its figures are what the oracle says that its products do."""
    products = line.products[["price", *case.specs]].to_dict("records")
    profit = float(case.gain(products)) - len(products) * case.fixed_cost
    assert line.profit == close(profit, case)
    assert line.products["profit"].sum() == close(profit, case)
    ours = len(case.portfolio)
    bought = [
        -1 if at is None else max(at - ours, -1)
        for at in case.purchases([*case.portfolio, *products])
    ]
    assert line.assignment.fillna(-1).tolist() == bought


@pytest.fixture
def no_local_search(monkeypatch):
    """The exact routes must then find the line as well as prove it."""
    monkeypatch.setattr(planning.LocalSearch, "grow", lambda self, smaller, count: smaller)


def small_cases(options, count):
    # At seeds 561 and 663, no product gains beside the portfolio but a pair does.
    for seed in [*range(count), 561, 663]:
        case = random_case(seed, rows=6, qualities=2, **options)
        yield case, 3 if len(list(case.selling())) <= 30 else 2


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.no_cover
def test_small_markets_are_exact(options, no_local_search):
    for case, k in small_cases(options, 40):
        market, optimum = market_of(case), case.best_line_profit(k)
        lines = [market.best_line(k)]
        with mock.patch.multiple(selection, _TO_ENUMERATE=0, _FEW=0):
            lines.append(market.best_line(k, prove=True))
        for line in lines:
            assert line.profit == close(optimum, case)
            assert line.status == ("optimal" if len(line.products) else "no_product")
            assert line.upper_bound == line.profit
            assert_consistent(line, case)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_local_search_alone_is_honest(options, monkeypatch):
    monkeypatch.setattr(LimitsChoice, "line_candidates", lambda *_: None)
    for case, k in small_cases(options, 20):
        line, optimum = market_of(case).best_line(k), float(case.best_line_profit(k))
        assert line.upper_bound >= optimum or line.upper_bound == close(optimum, case)
        assert line.status == "approximate" or line.profit == close(optimum, case)
        assert_consistent(line, case)


def test_the_dynamic_programme_matches_the_oracle():
    methods = set()
    for seed in range(80):
        r = np.random.default_rng(seed)
        pairs = zip(np.sort(r.integers(1, 14, 6)), np.sort(r.integers(0, 4, 6)), strict=True)
        rows = [{"price": int(p), "q": int(q), "weight": r.choice([0.5, 1, 4])} for p, q in pairs]
        case = Case(rows, {"q": Spec(rate=[0, 1, 2.5][seed % 3])}, True, fixed_cost=seed % 4)
        k = 2 + (seed % 5 == 0)
        line = market_of(case).best_line(k)
        assert line.profit == close(case.best_line_profit(k), case)
        assert_consistent(line, case)
        methods.add(line.method)
    assert methods == {"runs"}


@pytest.mark.parametrize("seed", range(4))
def test_the_dynamic_programme_matches_its_quadratic_form(seed):
    r = np.random.default_rng(seed)
    q = np.sort(r.integers(0, 90, 120))[::-1]
    price = np.sort(r.integers(30, 220, 120))[::-1]
    best = [0] * 121
    for _ in range(6):
        before = best[:]
        for i in range(120):
            starts = [j for j in range(i + 1) if j == 0 or q[j] < q[j - 1]]
            best[i + 1] = max(
                best[i], *(before[j] + (price[i] - q[j]) * (i - j + 1) for j in starts)
            )
    line = pd.DataFrame({"price": price, "q": q}).mixopt.best_line(6)
    assert (line.profit, line.status) == (best[-1], "optimal")


def test_profit_never_falls_as_k_grows_and_the_bound_beats_the_simple_one(monkeypatch):
    monkeypatch.setattr(planning, "_QUICK_CELLS", 0)
    table = synthetic("tiers", 150, 2)
    market = Market(table, fixed_cost=200)
    lines = [market.best_line(k) for k in range(1, 5)]
    assert all(more.profit >= fewer.profit for fewer, more in pairwise(lines))
    assert (lines[0].profit, lines[0].status) == (market.best_product().profit, "optimal")
    simple = min(4 * (lines[0].profit + 200), (table["price"] - table["q1"] - table["q2"]).sum())
    assert lines[3].status == "approximate"
    assert lines[3].profit < lines[3].upper_bound < 0.9 * simple


def test_no_time_still_gives_a_line_and_a_true_bound():
    market = Market(synthetic("tiers", 60, 2))
    rushed = market.best_line(3, time_limit=0)
    assert rushed.status == "stopped"
    assert 0 < rushed.profit <= market.best_line(3).profit <= rushed.upper_bound < np.inf


@pytest.mark.parametrize("k", [0, 2.5, "two", 101])
def test_a_bad_k_is_refused(k):
    with pytest.raises(MixoptError, match=f"^k .*{k}"):
        synthetic("tiers", 300, 2).mixopt.best_line(k)


def test_prove_must_be_true_or_false():
    with pytest.raises(MixoptError, match=r"^prove must be True or False, not 'yes'"):
        synthetic("tiers", 30, 2).mixopt.best_line(2, prove="yes")


@pytest.mark.no_cover
def test_a_proof_goes_on_until_it_is_exact_or_within_eps_or_out_of_time(monkeypatch):
    monkeypatch.setattr(planning, "_QUICK_CELLS", 0)
    market = Market(synthetic("survey", 80, 2), fixed_cost=100)
    quick, proved = market.best_line(3), market.best_line(3, prove=True)
    assert (quick.status, proved.status, proved.method) == ("approximate", "optimal", "selection")
    assert "pass prove=True" in quick.notes[-1]
    assert quick.profit <= proved.profit <= quick.upper_bound
    near = market.best_line(3, 0.02, prove=True)
    assert (near.status, near.gap <= 0.02) == ("within_eps", True)
    assert near.profit <= proved.profit <= near.upper_bound
    bounds = []
    with ticking(0.001):
        for limit in (0.1, 0.3, 0.4):
            line = market.best_line(4, prove=True, time_limit=limit, n_jobs=1)
            assert (line.status, len(line.products)) == ("stopped", 4)
            bounds.append(line.upper_bound)
    assert bounds[0] > bounds[2] >= market.best_line(4, prove=True).profit


def test_a_market_too_large_to_prove_says_so(monkeypatch):
    monkeypatch.setattr(planning, "_MOST_CELLS", 1000)
    line = synthetic("survey", 120, 3).mixopt.best_line(2, prove=True)
    assert (line.status, line.method) == ("approximate", "local search")
    assert "too many possible products" in line.notes[-1]


@pytest.mark.parametrize("columns", [2, 17])
def test_free_qualities_make_a_line(columns):
    r = np.random.default_rng(0)
    needs = r.random((30, columns))
    table = pd.DataFrame(needs if columns == 2 else needs < 0.1).rename(columns=str)
    market = Market(
        table.assign(price=10 + 9 * table.sum(axis=1)), qualities=dict.fromkeys(table, 0)
    )
    line = market.best_line(2)
    assert line.upper_bound >= line.profit > 1.05 * market.best_product().profit


def test_a_line_may_need_a_price_that_none_of_a_products_own_buyers_sets():
    """At any higher price, the plain product would lose its buyers to the one that costs more."""
    table = pd.DataFrame({"price": [11, 10], "a": [0, 5], "b": 0, "n": [10, 20]})
    line = table.mixopt.best_line(2, weight="n", prove=True)
    assert line.products[["price", "a"]].to_numpy().tolist() == [[10, 0], [10, 5]]
    assert (line.profit, line.status) == (200, "optimal")


COLOURS = OneOf({"grey": 5, "red": 7, "green": 7, "blue": 2.5})
TWO_LEVELS = {0: 0, 1: 4}


@pytest.mark.parametrize(
    ("table", "keywords", "profit"),
    [
        pytest.param(
            {"price": 10, "colour": ["red", "green"], "a": 0, "b": 0},
            {
                "qualities": {"colour": COLOURS, "a": TWO_LEVELS, "b": TWO_LEVELS},
                "combinations": pd.DataFrame({"a": [1], "b": 1, "cost": -13}),
                "base_cost": 5,
            },
            6,
            id="only a discount gives a margin",
        ),
        pytest.param(
            {"price": [10, 20], "a": [12, 30], "b": [5, 15]},
            {"qualities": {"a": 1, "b": AtMost(-1)}},
            8,
            id="a later quality has a negative cost",
        ),
        pytest.param(
            {"price": [10, 20], "a": [0, 1]},
            {
                "qualities": {"a": {0: 0, 1: 4, 2: 5}},
                "combinations": pd.DataFrame({"a": [1], "cost": 9}),
            },
            25,
            id="a rule on the only quality",
        ),
        pytest.param(
            {"price": 10, "colour": [None, "red", "green"]},
            {
                "qualities": {"colour": COLOURS},
                "portfolio": pd.DataFrame({"price": [10], "colour": "grey"}),
            },
            6,
            id="she stays for a lower margin at the same price",
        ),
    ],
)
def test_no_needed_product_is_left_out(table, keywords, profit, no_local_search):
    line = pd.DataFrame(table).mixopt.best_line(2, **keywords)
    assert (line.profit, line.status) == (profit, "optimal")
