"""Once time is up no more searches start, and what was not reached keeps a row and a true bound."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import DataWarning, Market, OneOf, data
from mixopt_pandas.choice.conjoint import best_response as conjoint_response
from mixopt_pandas.choice.limits import best_response, canonical
from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.solvers import deadline
from mixopt_pandas.solvers.branch_and_bound import search
from mixopt_pandas.solvers.conjoint import tree
from mixopt_pandas.solvers.deadline import Deadline, clock_stopped
from tests.clock import ticking


@pytest.fixture
def searches(monkeypatch):
    started = []
    search.ready()
    monkeypatch.setitem(
        best_response._SOLVERS, "search", lambda *a: started.append(1) or search.search(*a)
    )
    return started


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_segments_that_were_not_reached(searches, n_jobs):
    market = Market(
        synthetic("tiers", 900, 2).assign(g=np.arange(900) % 300), qualities=["q1", "q2"]
    )
    rushed = market.best_by("g", time_limit=0, n_jobs=n_jobs)
    assert len(searches) == 1
    whole = market.best_by("g")
    assert rushed.index.equals(whole.index)
    assert rushed["customers"].equals(whole["customers"])
    assert (rushed["upper_bound"] >= whole["profit"]).all()
    assert set(rushed["status"][1:]) == {"stopped"}
    assert set(rushed["note"][1:]) == {"Time ran out before this was reached."}


def test_a_limit_shared_among_many_segments_does_not_stop_small_ones(searches):
    market = Market(
        synthetic("tiers", 900, 2).assign(g=np.arange(900) % 300), qualities=["q1", "q2"]
    )
    with ticking(0.001):
        statuses = market.best_by("g", time_limit=1, n_jobs=1)["status"]
    assert 10 < len(searches) < 300
    assert set(statuses[: len(searches) - 1]) == {"optimal"}


def test_an_executor_that_falls_behind_is_not_waited_for():
    release = threading.Event()

    class Stuck(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            self.count = getattr(self, "count", 0) + 1
            return (
                super().submit(work, *arguments)
                if self.count == 1
                else super().submit(release.wait)
            )

    table = pd.DataFrame({"price": [5, 6, 7], "g": list("abc")})
    with Stuck(1) as executor:
        found = table.mixopt.best_by("g", time_limit=0.3, executor=executor)
        release.set()
    assert found["status"].tolist()[1:] == ["stopped", "stopped"]
    assert found["upper_bound"].tolist()[1:] == pytest.approx([6, 7])


def test_shares_that_were_not_reached(searches):
    market, shares = Market(synthetic("independent", 400, 2)), [0.24, 0.26, 0.28]
    rushed = market.frontier(shares, time_limit=0)
    assert len(searches) == 1
    assert rushed["min_share"].tolist() == shares
    assert set(rushed["status"]) == {"stopped"}
    assert (rushed["upper_bound"] >= market.frontier(shares)["profit"]).all()
    assert "larger shares" in market.frontier(time_limit=0)["note"].iloc[-1]


def test_a_long_line_stops_after_its_first_product(searches):
    assert Market(synthetic("tiers", 400, 2)).best_line(50, time_limit=0).status == "stopped"
    assert len(searches) == 1


@pytest.mark.parametrize("method", ["search", "exhaustive", "sampling", "sweep"])
def test_combinations_that_sell_nothing_do_not_outlast_the_limit(method, monkeypatch):
    levels = OneOf(dict.fromkeys(range(29), 50) | {29: 0})
    table = pd.DataFrame({"price": 9, "q": 1, "a": range(30), "b": range(30)})
    built, build = [], CanonicalForm._build
    monkeypatch.setattr(CanonicalForm, "_build", lambda *a: built.append(1) or build(*a))
    monkeypatch.setattr(canonical, "FEW_WAYS", 1000)
    search.ready()
    with ticking(0.01):
        found = table.mixopt.best_product(
            0.1, method=method, time_limit=0.1, qualities={"q": 1, "a": levels, "b": levels}
        )
    assert (found.status, found.upper_bound) == ("stopped", pytest.approx(8))
    assert len(built) < 50


def test_every_limit_stands_still_while_any_thread_compiles():
    with ticking(1):
        outer = Deadline(10)
        with clock_stopped():
            before, inner = outer.elapsed, Deadline(10)
            with clock_stopped():
                assert [outer.elapsed for _ in range(20)] == [before] * 20
            assert (outer.elapsed, inner.elapsed) == (before, 0)
        assert (outer.elapsed, inner.elapsed) == (before + 1, 2)


@pytest.fixture(params=["first", "logit"])
def study(request):
    keywords = {"none": "none", "competitors": data.conjoint_competitors(), "base_cost": 310}
    return Market(
        data.conjoint_table(), qualities=data.conjoint_costs(), choice=request.param, **keywords
    )


def test_setting_up_a_search_of_part_worths_counts_against_its_limit(study, monkeypatch):
    build = conjoint_response.CanonicalForm

    def slowly(choice):
        deadline.time.now += 100
        return build(choice)

    monkeypatch.setattr(conjoint_response, "CanonicalForm", slowly)
    with ticking(1e-6):
        assert study.best_product(time_limit=10).status == "stopped"
        assert study.best_product(time_limit=1000).status == "optimal"


def test_the_smaller_tables_of_a_short_limit_give_the_same_answer(study, monkeypatch):
    best = study.best_product()
    monkeypatch.setattr(tree, "_CELLS_A_SECOND", 1e-9)
    limited = study.best_product(time_limit=1000)
    assert (limited.status, limited.profit) == ("optimal", best.profit)


@pytest.mark.parametrize("analysis", ["sensitivity", "price_curve"])
def test_a_what_if_says_when_its_product_is_not_proved(study, analysis):
    with ticking(0.1), pytest.warns(DataWarning) as caught:
        getattr(study, analysis)(time_limit=0)
    assert "not proved best; raise time_limit" in str(caught[0].message)
    assert getattr(study, analysis)(time_limit=1000).equals(getattr(study, analysis)())


def test_sensitivity_leaves_out_the_levels_that_it_has_no_time_for(study):
    best = study.best_product()
    whole = study.sensitivity(best).set_index(["quality", "level"])
    with ticking(0.2), pytest.warns(DataWarning, match=f"of {len(whole)} levels untried") as caught:
        part = study.sensitivity(best, time_limit=1).set_index(["quality", "level"])
    assert len(best.qualities) == part["current"].sum() < len(part) < len(whole)
    assert f"with {len(whole) - len(part)} of" in str(caught[0].message)
    assert part.equals(whole.loc[part.index])


def test_a_report_says_what_its_sensitivity_left_out(study, tmp_path):
    with ticking(0.2):
        study.report(tmp_path / "a.html", time_limit=1, frontier=False, recommend=False)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "levels untried" in page
    assert "No single change earns more" not in page
