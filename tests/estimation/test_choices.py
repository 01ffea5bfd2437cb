"""What is estimated from choices, and what is said of it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import MixoptError
from tests.estimation.raw_studies import COSTS, RIVALS, choices, codes, quick, worths


@pytest.fixture(scope="module")
def study():
    return choices(120, 14)


@pytest.fixture(scope="module")
def fit(study):
    return study[0].mixopt.estimate(iterations=160, n_jobs=1)


def test_known_part_worths_are_recovered(study, fit):
    truth, levels = study[1], fit.to_frame().set_index("column")
    assert (truth.mean() - levels["mean"]).abs().max() < 0.2
    assert truth.mean().between(levels["low"], levels["high"]).mean() > 0.85
    assert (levels["high"] - levels["low"]).max() < 0.7
    assert worths(fit).filter(regex="brand|ram").corrwith(truth).dropna().mean() > 0.7
    assert fit.cautions == ()
    assert fit.hit_rate > fit.pooled_hit_rate > fit.chance_rate == 0.25
    assert fit.held_out == 240


def test_the_result_prints_pickles_and_is_json(fit):
    for words in ("1,680 choices", "240 held-out", "pooled", "25.0% by chance", "agree", "16GB"):
        assert words in repr(fit)
    again = pickle.loads(pickle.dumps(fit))
    assert (repr(again), again.to_dict()) == (repr(fit), fit.to_dict())
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["levels"][0]["level"] == "Acme"


def test_the_market_is_logit_with_prices_and_none_filled_in(fit):
    best = fit.market(qualities=COSTS, competitors=RIVALS, base_cost=40).best_product()
    u, ours = fit.part_worths, best.qualities
    own = u[f"brand_{ours['brand']}"] + u[f"ram_{ours['ram']}"] + u[f"price_{best.price:.0f}"]
    rival = u["brand_Core"] + u["ram_8GB"] + u["price_150"]
    assert best.demand == pytest.approx(
        (1 / (1 + np.exp(rival - own) + np.exp(u["none"] - own))).sum()
    )
    assert fit.summary in best.notes
    first = fit.market(qualities=COSTS, choice="first").best_product()
    assert first.demand == round(first.demand)


@pytest.mark.parametrize(
    ("costs", "words"),
    [({"ram": {"32GB": 1}}, "'32GB' of 'ram', but the study tested"), ({"lid": {1: 1}}, "'lid'")],
)
def test_costs_of_what_was_not_tested_are_refused(fit, costs, words):
    with pytest.raises(MixoptError, match=words):
        fit.market(qualities=costs)


def test_the_plot_has_each_mean(fit):
    from matplotlib.figure import Figure

    ax = fit.plot(ax=Figure().add_subplot())
    assert list(ax.lines[0].get_xdata()) == fit.to_frame()["mean"].tolist()
    assert [label.get_text() for label in ax.get_yticklabels()][-2:] == ["price: 200", "none"]


def test_the_seed_decides_and_threads_do_not():
    table = choices()[0]
    one, three, other = (
        quick(table, holdout=None, n_jobs=jobs, seed=seed)
        for jobs, seed in [(1, 5), (3, 5), (1, 6)]
    )
    assert one.part_worths.equals(three.part_worths)
    assert one.to_dict() == three.to_dict()
    assert not one.part_worths.equals(other.part_worths)


def test_named_holdout_tasks_are_never_seen():
    table = choices()[0]
    changed = table.assign(chosen=table["chosen"].mask(table["task"] == 6, table["concept"] // 4))
    fit, other = quick(table, holdout=[6]), quick(changed, holdout=["6"])
    assert fit.part_worths.equals(other.part_worths)
    last, u = table[table["task"] == 6], fit.part_worths
    utility = [
        u.at[r.id, "none"]
        if r.concept == 4
        else u.loc[r.id, [f"brand_{r.brand}", f"ram_{r.ram}", f"price_{r.price:.0f}"]].sum()
        for r in last.itertuples()
    ]
    by_task = np.reshape(utility, (-1, 4))
    is_best = np.isclose(by_task, by_task.max(axis=1, keepdims=True))
    hits = is_best.ravel()[last["chosen"] == 1] / is_best.sum(axis=1)
    assert fit.hit_rate == pytest.approx(hits.mean())


def test_random_answers_are_found_out_though_the_part_worths_use_every_task():
    """A hit rate from a fit that had seen the tasks would be far above chance here."""
    table = choices(100, 6)[0]
    table["chosen"] = np.eye(4, dtype=int)[np.random.default_rng(0).integers(4, size=600)].ravel()
    fit = quick(table, holdout=None, iterations=60)
    assert fit.hit_rate < 0.35
    assert {"caution_hit_rate", "caution_poor_fits"} <= set(codes(fit.cautions))
    assert fit.part_worths.equals(quick(table, iterations=60).part_worths)


def test_those_who_answer_at_random_are_named(study):
    table = study[0].copy()
    careless = table["id"] <= 15
    picks = np.random.default_rng(1).integers(4, size=careless.sum() // 4)
    table.loc[careless, "chosen"] = np.eye(4, dtype=int)[picks].ravel()
    fit = quick(table, iterations=80)
    assert (fit.poor_fits <= 15).sum() >= 10
    assert (fit.poor_fits > 15).sum() <= 8
    assert "caution_poor_fits" in codes(fit.market(qualities=COSTS).best_product().cautions)


def test_short_chains_on_little_data_are_said_to_disagree():
    fit = quick(choices(60, 2)[0])
    assert "caution_chains_disagree" in codes(fit.cautions)
    assert "disagree  (R-hat" in repr(fit)


@pytest.mark.parametrize("slopes", [[], ["price"]])
def test_utility_does_not_rise_with_price_unless_it_may(slopes):
    table = choices(40)[0]
    table["price"] = table["price"].mask(table["id"] <= 20, 300 - table["price"])

    def rises(**keywords):
        prices = quick(table, slopes=slopes, **keywords).part_worths.filter(like="price")
        return (np.diff(prices) > 0).any()

    assert not rises()
    assert rises(monotone_price=False)


def test_many_numbers_get_a_slope_and_the_market_any_level():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(np.indices((60, 10, 3)).reshape(3, -1).T, columns=["id", "task", "alt"])
    table["kg"], table["price"] = rng.uniform(1, 3, 1800).round(2), rng.integers(103, 298, 1800)
    felt = (-1.5 * table["kg"] - 0.02 * table["price"] + rng.gumbel(size=1800)).to_numpy()
    table["choice"] = np.eye(3)[felt.reshape(-1, 3).argmax(axis=1)].ravel()
    fit = quick(table, iterations=80)
    u = fit.part_worths
    assert codes(fit.notes).count("slope_chosen") == 2
    assert (u["kg_2.5"] - u["kg_1.5"]).mean() == pytest.approx(-1.5, rel=0.3)
    assert (u["price_250"] - u["price_150"]).mean() == pytest.approx(-2, rel=0.3)
    rival = pd.DataFrame({"kg": [3.5], "price": [200]})
    market = fit.market(qualities={"kg": {1.234: 9, 3.5: 0}}, competitors=rival)
    lead = (u["kg_2.5"] - u["kg_1.5"]) * (1.234 - 3.5) + (u["price_250"] - u["price_150"]) * 0.33
    product = market.evaluate({"kg": 1.234, "price": 233})
    assert product.demand == pytest.approx((1 / (1 + np.exp(-lead))).sum())
    assert [code for code in codes(product.cautions) if "chains" not in code] == [
        "caution_extrapolated"
    ]


def test_dual_response_is_a_choice_with_none_and_if_she_would_not_buy_one_without():
    table, _, felt = choices()
    products = table[table["concept"] < 4].copy()
    by_task = felt.reshape(-1, 4)
    products["chosen"] = np.eye(3, dtype=int)[by_task[:, :3].argmax(axis=1)].ravel()
    buys = np.repeat(by_task.argmax(axis=1) < 3, 3)
    forced = products[~buys].assign(task=lambda rows: rows["task"] * 2 + 1)
    spelled_out = pd.concat([table.assign(task=table["task"] * 2), forced])
    expected = worths(quick(spelled_out))
    for said in (buys, np.where(buys, 1, 2), np.where(products["chosen"], buys, None)):
        assert worths(quick(products.assign(buy=said), would_buy="buy")).equals(expected)
    tested = quick(products.assign(would_buy=buys), holdout=[1])
    assert (tested.held_out, tested.chance_rate) == (20, 0.25)


def test_tasks_and_concepts_may_vary_in_number():
    table = choices()[0]
    spare = (table["concept"] == 1) & (table["chosen"] == 0) & (table["task"] == 2)
    fit = quick(table[~spare & (table["task"] <= table["id"] + 1)], holdout=[2])
    assert fit.chance_rate == pytest.approx((spare.sum() / 3 + (20 - spare.sum()) / 4) / 20)
    assert worths(fit).notna().all(axis=None)


def test_a_study_with_no_price_is_estimated_but_cannot_be_priced():
    fit = quick(choices()[0].drop(columns="price"))
    with pytest.raises(MixoptError, match="has no price"):
        fit.market(qualities=COSTS)
    assert fit.market(qualities=COSTS, price={100: "reference"}).best_product().price == 100
