from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.choice.limits import lines as limits_lines
from mixopt_pandas.data.synthetic import synthetic
from tests.cases import close, market_of, random_case
from tests.naive import Case, Spec

OPTIONS = [{}, {"rivals": True}, {"portfolio": True}]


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


def small_cases(options, count):
    # At seeds 561 and 663, no product gains beside the portfolio but a pair does.
    for seed in [*range(count), 561, 663]:
        case = random_case(seed, rows=6, qualities=2, **options)
        yield case, 3 if len(list(case.selling())) <= 30 else 2


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.no_cover
def test_small_markets_are_exact(options):
    for case, k in small_cases(options, 60):
        line = market_of(case).best_line(k)
        assert line.profit == close(case.best_line_profit(k), case)
        assert line.status == ("optimal" if len(line.products) else "no_product")
        assert line.upper_bound == line.profit
        assert_consistent(line, case)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_local_search_alone_is_honest(options, monkeypatch):
    monkeypatch.setattr(limits_lines, "_MAX_KINDS", 0)
    for case, k in small_cases(options, 30):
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


def test_profit_never_falls_as_k_grows_and_the_bound_beats_the_simple_one():
    table = synthetic("tiers", 300, 2)
    market = Market(table, fixed_cost=200)
    lines = [market.best_line(k) for k in range(1, 5)]
    assert all(more.profit >= fewer.profit for fewer, more in pairwise(lines))
    assert (lines[0].profit, lines[0].status) == (market.best_product().profit, "optimal")
    simple = min(4 * (lines[0].profit + 200), (table["price"] - table["q1"] - table["q2"]).sum())
    assert lines[3].status == "approximate"
    assert lines[3].profit < lines[3].upper_bound < 0.9 * simple


def test_no_time_still_gives_a_line_and_a_true_bound():
    market = Market(synthetic("tiers", 300, 2))
    rushed = market.best_line(3, time_limit=0)
    assert rushed.status == "stopped"
    assert 0 < rushed.profit <= market.best_line(3).profit <= rushed.upper_bound < np.inf


@pytest.mark.parametrize("k", [0, 2.5, "two", 101])
def test_a_bad_k_is_refused(k):
    with pytest.raises(MixoptError, match=f"^k .*{k}"):
        synthetic("tiers", 300, 2).mixopt.best_line(k)
