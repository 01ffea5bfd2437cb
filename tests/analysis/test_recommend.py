import json
import pickle

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AllOf, Market, MixoptError
from mixopt_pandas.analysis.recommend import estimate, trials
from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.analysis.recommend.trials import Trial
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.market import data_of
from tests import cases
from tests.clock import ticking

pytestmark = pytest.mark.usefixtures("quick_recommend")


def codes(advice):
    return {note.code for note in advice.notes}


def whole_tiers(rows, seed=0):
    return synthetic("tiers", rows, 2, seed).round()


@pytest.mark.no_cover
def test_it_earns_more_than_the_tables_best_in_the_population_and_knows_how_much():
    table = whole_tiers(15_000)
    population, rows = Market(table), []
    for start in range(0, 2400, 150):
        advice = Market(table[start : start + 150]).recommend(n_jobs=1)
        best, own = (population.evaluate(p).profit / 100 for p in (advice.best, advice.product))
        low, high = advice.profit_interval
        rows.append((best, own, advice.product.profit, advice.expected_profit, low < own < high))
        assert all(float(x).is_integer() for x in cases.design_of(advice.product).values())
    best, own, on_table, expected, covered = np.mean(rows, axis=0)
    assert own > 1.1 * best
    assert expected == pytest.approx(own, rel=0.2)
    assert on_table > 1.2 * own
    assert covered > 0.85


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_product_is_allowed_and_its_figures_are_the_oracles(seed):
    more = {"rivals": seed % 2, "portfolio": seed % 3 == 0, "rules": seed % 4 == 0}
    case, share = cases.random_case(seed, rows=40, **more), 0.15 * (seed % 5 == 0)
    try:
        market = cases.market_of(case)
        best = market.best_product(min_share=share)
    except MixoptError:
        pytest.skip("nothing can be built, or reach the share")
    advice = market.recommend(min_share=share, n_jobs=1)
    assert advice.best.to_dict() == best.to_dict()
    assert advice.profit_interval[0] <= advice.expected_profit <= advice.profit_interval[1]
    assert advice.expected_profit <= best.upper_bound + 1e-9 * abs(best.upper_bound)
    if best.status == "no_product":
        assert (advice.product.status, advice.expected_profit) == ("no_product", 0)
        return
    design = cases.design_of(advice.product)
    assert case.allows(design)
    assert all(design[name] in case.levels(name) for name in case.specs)
    assert case.prices is None or design["price"] in case.prices
    assert (case.min_price or -np.inf) <= design["price"] <= (case.max_price or np.inf)
    assert advice.product.profit + case.fixed_cost == cases.close(case.gain([design]), case)
    assert case.demand(design) >= share * case.total * (1 - 1e-9)
    assert ("share_met_on_table" in codes(advice)) == bool(share)


def test_a_minimum_share_is_won_on_the_table_and_more_nearly_in_the_population():
    table = whole_tiers(20_000)
    found = [Market(table[at : at + 150]).recommend(min_share=0.12) for at in range(0, 600, 150)]
    assert min(advice.product.share for advice in found) >= 0.12
    shares = [[Market(table).evaluate(p).share for p in (a.best, a.product)] for a in found]
    assert np.diff(np.mean(shares, axis=0)) > 0.005
    with pytest.raises(MixoptError, match="lower min_share"):
        Market(table[:150]).recommend(min_share=0.9)


def test_a_trial_that_cannot_reach_the_share_still_sells():
    """Half the table can be served. Without a few of those, under half can."""
    table = pd.DataFrame({"price": [10] * 20 + [0] * 20, "id": range(40)})
    advice = Market(table, qualities=[], base_cost=1).recommend(min_share=0.5)
    assert advice.expected_profit == pytest.approx(180, rel=0.05)


def test_only_the_seed_changes_the_answer():
    table = whole_tiers(120).assign(w=np.tile([1, 2, 3], 40))

    def answer(rows, weight="w", **keywords):
        advice = Market(rows, qualities=["q1", "q2"], weight=weight).recommend(**keywords)
        return cases.design_of(advice.product), advice.expected_profit, advice.profit_interval

    first = answer(table, n_jobs=1)
    ignored = pd.DataFrame({"price": [900], "q1": [1], "q2": [1], "w": [0]})
    assert answer(pd.concat([ignored, table[::-1]], ignore_index=True), n_jobs=2) == first
    assert answer(table, seed=1) != first
    counted = answer(table, weights="counts")
    assert answer(table.loc[table.index.repeat(table.w)], weight=None) == counted
    assert np.ptp(counted[2]) < 0.9 * np.ptp(first[2])


def test_with_many_respondents_it_is_the_tables_best():
    advice = Market(whole_tiers(12_000)).recommend()
    assert cases.design_of(advice.product) == cases.design_of(advice.best)
    assert 0.8 * advice.best.profit < advice.expected_profit < advice.best.profit
    assert "The two are the same" in repr(advice)


def test_one_mistyped_price_does_not_decide_it():
    table = whole_tiers(100)
    table.loc[7, "price"] = 99_000
    advice = Market(table).recommend()
    assert advice.best.price == 99_000
    assert advice.product.price <= table.price.drop(7).max()
    assert "Caution:" in repr(advice)


@pytest.mark.parametrize("rows", [1, 2, 9])
def test_a_handful_of_rows_gives_the_tables_best_and_says_so(rows):
    advice = Market(whole_tiers(rows)).recommend()
    assert advice.product.profit == advice.best.profit <= advice.profit_interval[1]
    assert advice.profit_interval[0] < advice.best.profit / 2
    assert "few_respondents" in codes(advice)


def test_a_fixed_cost_is_taken_off_and_an_expected_loss_is_told():
    free = Market(whole_tiers(100)).recommend()
    cost = (free.expected_profit + free.product.profit) / 2
    dear = Market(whole_tiers(100), fixed_cost=cost).recommend()
    assert dear.expected_profit == pytest.approx(free.expected_profit - cost)
    assert dear.profit_interval == pytest.approx(np.subtract(free.profit_interval, cost))
    assert codes(dear) - codes(free) == {"expected_loss"}


def test_a_ladder_with_refusals_and_options():
    random, rungs = np.random.default_rng(0), range(10, 200, 10)
    limits = random.normal(90, 50, 60)
    table = pd.DataFrame({f"at {price}": limits >= price for price in rungs})
    table["extras"] = random.choice(["Lid", "Lid;Strap", None], 60)
    extras = {"extras": AllOf({"Lid": 2, "Strap": 30})}
    advice = Market(table, price={p: f"at {p}" for p in rungs}, qualities=extras).recommend()
    assert advice.product.price in rungs
    assert advice.product.qualities["extras: Lid"]


@pytest.mark.parametrize("limit", [0, 0.1, 0.3])
def test_when_time_runs_out_it_says_so_and_the_interval_reaches_lower(limit):
    market = Market(whole_tiers(200))
    with ticking(0.002):
        advice = market.recommend(time_limit=limit, n_jobs=1)
    assert "recommendation_stopped" in codes(advice)
    assert advice.product.profit > 0
    assert advice.profit_interval[0] < advice.expected_profit / 2


def test_a_method_is_displaced_only_by_a_clear_lead():
    def chosen(*unseen):
        return trials.chosen_method([Trial(np.array(unseen), 4 * (1 - np.eye(3)), 1.0)])

    assert [chosen(10, 11, 12), chosen(10, 14, 15), chosen(10, 9, 14)] == [0, 1, 2]


def test_a_trial_has_no_say_in_the_method_that_it_scores():
    """Method 1 leads only through the luck of the first trial, so that luck must not count."""
    choice = data_of(Market(pd.DataFrame({"price": [1, 2]}))).choice
    done = [Trial(np.array(unseen), 1 - np.eye(2), 1.0) for unseen in ([5, 50], [5, 4])]
    assert trials.chosen_method(done) == 1
    assert estimate.expected_gain(Sample(choice, np.ones(2, dtype=int)), done, 99) == 5 + 4


def test_the_result_prints_pickles_and_is_json():
    market = Market(whole_tiers(100).rename(columns={"q1": "<b>"}))
    advice = market.recommend()
    assert repr(pickle.loads(pickle.dumps(advice))) == repr(advice)
    assert "The two differ because" in repr(advice)
    assert "Proved" not in repr(advice)
    assert "&lt;b&gt;" in advice._repr_html_()
    stored = json.loads(json.dumps(advice.to_dict(), allow_nan=False))
    assert stored["profit_interval"] == list(advice.profit_interval)
    assert market.evaluate(advice.to_frame())["profit"].tolist() == [advice.product.profit]
    with pytest.raises(AttributeError):
        advice.expected_profit = 0
    assert "No product to recommend" in repr(Market(whole_tiers(20), base_cost=1e6).recommend())


@pytest.mark.parametrize(
    ("weights", "warned"),
    [([1] * 9, False), ([1] * 99, True), ([1] * 100, False), ([1] * 150 + [99], True)],
    ids=["no sample", "few", "enough", "uneven"],
)
def test_the_best_product_says_when_few_respondents_carry_it(weights, warned):
    market = Market(pd.DataFrame({"price": 5, "w": weights}), weight="w")
    best = market.best_product()
    assert ("likely overstated; see recommend()." in repr(best)) == warned
    assert "overstated" not in str(best.to_dict()) + repr(market.evaluate(best))
