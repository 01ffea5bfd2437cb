"""The searches on studies large enough for their bounds to work, and each of their shortcuts."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import MixoptError
from mixopt_pandas.choice.conjoint.choice_model import ConjointChoice
from mixopt_pandas.market import data_of
from mixopt_pandas.options import Options
from mixopt_pandas.solvers import parallel
from mixopt_pandas.solvers.conjoint import search
from mixopt_pandas.solvers.conjoint.kernels import single
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.selection import Effort
from tests.cases import design_of
from tests.clock import ticking
from tests.conjoint_cases import Enumeration, larger_study, market_of, study_of

pytestmark = [pytest.mark.no_cover, pytest.mark.floors]
RULES = ["first", "logit"]


def choice_of(study):
    return data_of(market_of(study)).choice


@pytest.fixture(params=["depth first", "highest bound first"])
def short_slices(request, monkeypatch):
    """So that threads, the heuristic and the pool all take part."""
    monkeypatch.setattr(search, "SLICE", 20_000)
    if request.param != "depth first":
        monkeypatch.setattr(parallel, "_DEPTH_FIRST", -1.0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", [1, 3, 4, 6])
def test_one_product(rule, seed, monkeypatch):
    study = larger_study(seed, rule, 5, 3, 70)
    market, every = market_of(study), Enumeration(study)
    gains, demands = every.sold(np.arange(len(every.products))[:, None])
    shares = demands / float(study.total)
    widest = shares[(every.margins > 0) | (gains > 0)].max()
    needed = (shares[gains.argmax()] + widest) / 2
    monkeypatch.setattr(search, "SLICE", 2000)
    for depth_first in (0.8, -1.0):
        monkeypatch.setattr(parallel, "_DEPTH_FIRST", depth_first)
        assert market.best_product(n_jobs=2).profit == pytest.approx(gains.max())
        assert market.best_product(min_share=needed).profit == pytest.approx(
            gains[shares >= needed].max()
        )
    assert data_of(market).choice.widest(Options(), Deadline()).share == pytest.approx(widest)
    rough = market.best_product(0.2)
    assert 0.8 * rough.upper_bound <= rough.profit <= gains.max() * (1 + 1e-12)
    assert rough.upper_bound >= gains.max()
    monkeypatch.setattr(parallel, "_DEPTH_FIRST", 0.3)
    for limit in (0, 30, 90):
        with ticking(1.0):
            early = market.best_product(time_limit=limit, n_jobs=1)
        assert early.upper_bound >= gains.max() * (1 - 1e-12)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", [0, 3, 6, 7, 9])
def test_a_line_and_its_bounds(rule, seed, monkeypatch):
    study, k = larger_study(seed, rule, 3, 2, 40), 3 + seed % 2
    choice, every = choice_of(study), Enumeration(study)
    positions = range(len(every.products))
    best = max(
        every.sold(np.array(list(itertools.combinations(positions, size))))[0].max()
        for size in range(1, k + 1)
    )
    listed = choice.line_candidates(10**8, Deadline())
    monkeypatch.setattr(search, "SLICE", 2000)
    for depth_first, tolerance in itertools.product((0.8, -1.0), (0.0, 0.05 * best)):
        monkeypatch.setattr(parallel, "_DEPTH_FIRST", depth_first)
        found = listed.select(k, 0.0, Effort(tolerance, np.inf, 2, Deadline()))
        gain = sum(each.gain for each in choice.outcomes([*map(listed.design, found.line)]))
        assert found.finished
        assert found.bound == pytest.approx(gain + tolerance)
        assert gain <= best * (1 + 1e-12) <= found.bound * (1 + 1e-11)
    assert listed.select(k, best * (1 - 1e-6), Effort(0.0, np.inf, 1, Deadline())).line
    early = listed.select(k, 0.0, Effort(0.0, 300, 1, Deadline()))
    assert not early.finished
    assert best <= early.bound < np.inf
    bounds = [base + k * each for base, each in choice.line_bounds([], k, Options(), Deadline())]
    assert best <= min(bounds) < bounds[0]


def test_the_quick_logistic_is_never_too_low():
    leads = np.append(np.linspace(-60, 30, 2001), [-1e30, 1e30]).astype(np.float32)
    logistic = getattr(single.logistic, "py_func", single.logistic)
    quick = np.array([logistic(lead) for lead in leads], dtype=float)
    true = np.exp(-np.logaddexp(0, -leads.astype(float)))
    assert (true <= quick).all()
    assert (quick - true).max() < 1e-4


@pytest.mark.parametrize("lead", [1e-9, 0.0, -1e-9])
def test_a_lead_too_small_for_single_precision_still_decides(lead):
    r = np.random.default_rng(0)
    for parts in r.uniform(1, 9, (6, 4)).round(7):
        worths = [np.array([[part]]) for part in parts]
        study = study_of("first", worths, [[0]] * 3, [10], round(parts.sum() - lead, 9))
        market, profit = market_of(study), 5 + 5 * np.sign(lead)
        assert market.best_product().profit == profit
        listed = data_of(market).choice.line_candidates(10**6, Deadline())
        assert listed.select(2, 0.0, Effort(0.0, np.inf, 1, Deadline())).bound == profit


def test_a_profit_too_close_for_single_precision_still_decides():
    """Each level wins one respondent, and their weights differ in the tenth digit."""
    worths = [2 * np.eye(8), np.zeros((8, 1))]
    for heaviest in range(8):
        weights = 0.7 + 1e-10 * (np.arange(8) == heaviest)
        study = study_of("first", worths, [[0.3] * 8], [1.1], 1.0, weights)
        assert market_of(study).best_product().qualities["q0"] == f"v{heaviest}"


@pytest.mark.parametrize(("exponent", "penalty"), [(1e6, 0), (1, -9999), (1e-6, 0)])
def test_logit_neither_overflows_nor_loses_its_bound(exponent, penalty):
    study = replace(larger_study(3, "logit", 3, 3, 20), exponent=exponent)
    for person in study.people[::2]:
        person["q1", "v2"] += penalty
    every = Enumeration(study)
    gains = every.sold(np.arange(len(every.products))[:, None])[0]
    assert market_of(study).best_product().profit == pytest.approx(gains.max())


def free_levels(rule, none):
    """Five million products, all alike in margin."""
    r = np.random.default_rng(0)
    worths = [*r.normal(size=(14, 30, 3)).round(3), np.zeros((30, 1))]
    return study_of(rule, worths, [[0, 0, 0]] * 14, [10], none)


@pytest.mark.parametrize(
    ("rule", "none", "profit"),
    [("first", -99, 300), ("logit", -99, 300), ("logit", 2000, 0)],
    ids=["all buy", "all but surely buy", "none buys"],
)
def test_products_that_tie_are_not_all_tried(rule, none, profit):
    study = free_levels(rule, none)
    answer = choice_of(study).best_response(Options(slices=3))
    assert (answer.status, answer.gain) == ("optimal" if profit else "no_product", profit)


def test_lines_that_tie_are_not_all_tried():
    r = np.random.default_rng(0)
    worths = [*r.normal(size=(9, 30, 2)).round(3), np.zeros((30, 1))]
    line = market_of(study_of("first", worths, [[0, 0]] * 9, [10], -2.0)).best_line(8)
    assert (line.status, line.profit) == ("optimal", 300)


@pytest.mark.usefixtures("short_slices")
def test_ties_do_not_depend_on_row_order_or_threads():
    study = free_levels("first", -5.0)
    found = [
        design_of(market_of(replace(study, people=study.people[::step])).best_product(n_jobs=jobs))
        for step, jobs in [(1, 1), (-1, 1), (1, 3)]
    ]
    assert study.gain(found[:1]) == 300
    assert found[0] == found[1] == found[2]


def test_a_discount_on_levels_yet_to_be_chosen_is_allowed_for():
    worths = [np.array([[1.0, 0.5]]), np.array([[1.0, 0.9]]), np.zeros((1, 1))]
    rule = {"q0": "v1", "q1": "v1", "cost": -17}
    study = study_of("first", worths, [[0, 8], [0, 8]], [5], 0.0, combinations=[rule])
    assert market_of(study).best_product().profit == 6


def test_a_product_at_a_loss_can_stem_a_greater_one():
    """She prefers each level to the one before. The first loses 4, and the others 1 and 2."""
    worths = [np.array([[1.0, 2, 0], [1, 0, 2]]), np.zeros((2, 1))]
    study = study_of("first", worths, [[9, 6, 7]], [5], 0.0, portfolio=[{"price": 5, "q0": "v0"}])
    assert market_of(study).best_product().profit == 3
    found = (
        choice_of(study)
        .line_candidates(10**6, Deadline())
        .select(2, 0.0, Effort(0.0, np.inf, 1, Deadline()))
    )
    assert found.bound == 3 + 2


def test_a_copy_of_our_own_is_not_a_new_product():
    """Under logit a copy would double the pull of the best product."""
    worths = [np.array([[0.0, -3]]), np.zeros((1, 1))]
    study = study_of("logit", worths, [[0, 0]], [10], 2.0)
    ours = replace(study, portfolio=[{"price": 10, "q0": "v0"}])
    best, copy = market_of(ours).best_product(), market_of(ours).evaluate(ours.portfolio[0])
    assert (best.qualities["q0"], best.profit < copy.profit) == ("v1", True)
    assert "copies_not_searched" in [note.code for note in best.notes]
    assert market_of(ours).sensitivity()["profit"].tolist() == [0, best.profit]
    line = market_of(study).best_line(5, prove=True)
    assert (line.products["q0"].tolist(), line.status) == (["v0", "v1"], "optimal")


def test_a_second_product_can_win_more_of_a_tie():
    study = study_of("first", [np.zeros((1, 2)), np.zeros((1, 1))], [[0, 0]], [9], 0.0)
    line = market_of(study).best_line(2)
    assert (line.profit, line.status, line.assignment.tolist()) == (6, "optimal", [0])


def test_too_many_products_for_a_proof_gives_a_bound_and_says_so(monkeypatch):
    market = market_of(larger_study(1, "logit", 3, 3, 30))
    proved = market.best_line(2, prove=True)
    monkeypatch.setattr(ConjointChoice, "line_candidates", lambda *_: None)
    line = market.best_line(2, prove=True)
    assert (line.status, line.method) == ("approximate", "local search")
    assert line.profit <= proved.profit * (1 + 1e-12) < line.upper_bound
    assert "line_too_large_to_prove" in [note.code for note in line.notes]


@pytest.mark.parametrize("method", ["sweep", "exhaustive", "sampling"])
def test_the_papers_methods_refuse(method):
    with pytest.raises(
        MixoptError, match=f'method="{method}" is for hard limits.*Use method="search"'
    ):
        market_of(larger_study(0, "first", 2, 2, 5)).best_product(method=method)


def test_a_segment_of_no_weight_has_no_product():
    study = larger_study(1, "first", 2, 2, 6)
    study.people[0]["weight"] = 0
    table = market_of(replace(study)).best_by(pd.Series([0, 1, 1, 1, 1, 1]))
    assert table["status"].tolist() == ["no_product", "optimal"]


def test_a_line_counts_one_who_only_ties_and_may_reach_everyones_most():
    """Each respondent will take only her own level. The last is as happy with none."""
    worths = [np.array([[1.0, -1, -1], [-1, 1, -1], [-1, -1, 0]]), np.zeros((3, 1))]
    for weights, best in [(1, 25), (np.array([1, 1, 0]), 20)]:
        choice = choice_of(study_of("first", worths, [[0, 0, 0]], [10], 0.0, weights))
        select = choice.line_candidates(10**6, Deadline()).select
        found = select(3, 0.99 * best, Effort(0.0, np.inf, 1, Deadline()))
        assert found.bound == best


def test_a_logit_line_is_right_when_all_utilities_are_large():
    """Single precision holds utilities of nearly a million only to the nearest sixteenth."""
    worths = [np.array([[0.03, 0.02, -9]]), np.array([[9e5]])]
    choice = choice_of(study_of("logit", worths, [[0, 0, 0]], [10], 9e5))
    select = choice.line_candidates(10**6, Deadline()).select
    assert select(1, 5.07, Effort(0.0, np.inf, 1, Deadline())).line  # It earns 5.075.
    pull = np.exp([0.03, 0.02]).sum()
    best = 10 * pull / (1 + pull)
    assert select(2, 0.9999 * best, Effort(0.0, np.inf, 1, Deadline())).bound == pytest.approx(best)
