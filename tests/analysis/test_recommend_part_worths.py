import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.analysis.recommend.climbing import climb
from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.market import data_of
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from tests.clock import ticking
from tests.studies import sampled_study

pytestmark = [
    pytest.mark.usefixtures("quick_recommend"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
both_rules = pytest.mark.parametrize("choice", ["first", "logit"])


def design_of(product):
    return {"price": product.price, **product.qualities}


def chances(study, choice, product):
    """Each respondent's chance of buying, in a market without ties or a portfolio."""
    table = study["table"]

    def utility(row):
        levels = [f"{name}_{int(row[name])}" for name in study["qualities"]]
        return table[[*levels, study["price"][row["price"]]]].to_numpy().sum(axis=1)

    others = np.array([table["none"], *map(utility, study["competitors"].to_dict("records"))])
    own = utility(design_of(product))
    return own > others.max(axis=0) if choice == "first" else 1 / (1 + np.exp(others - own).sum(0))


def from_samples(study, choice, size, count):
    """Means over samples: what both products truly earn, what is claimed, and the coverage."""
    table, rows = study["table"], []
    for start in range(0, size * count, size):
        market = Market(choice=choice, **study | {"table": table[start : start + size]})
        advice = market.recommend(n_jobs=1)
        best, own = (
            size * each.margin * chances(study, choice, each).mean()
            for each in (advice.best, advice.product)
        )
        low, high = advice.profit_interval
        claims = advice.best.profit, advice.expected_profit
        rows.append((best, own, *claims, low < own < high))
    return np.mean(rows, axis=0)


@pytest.mark.no_cover
def test_first_choice_earns_more_than_the_tables_best_and_claims_nearer_the_truth():
    best, own, claimed, expected, covered = from_samples(sampled_study(8, 4000, 0), "first", 50, 12)
    assert own > 1.04 * best
    assert claimed > 1.3 * best
    assert abs(expected - own) < (claimed - best) / 2
    assert covered > 0.85


@pytest.mark.no_cover
def test_logit_keeps_the_tables_best_and_knows_what_it_earns():
    best, own, _, expected, covered = from_samples(sampled_study(3, 4000, 0), "logit", 50, 16)
    assert own == best
    assert expected == pytest.approx(own, rel=0.15)
    assert covered > 0.85


def test_small_chances_of_buying_give_an_interval_to_match():
    """Fifty have a chance of 1% each, at a margin of 10. One certain buyer would add 10."""
    table = pd.DataFrame({"q_a": 0, "p": 0, "none": [np.log(99)] * 50})
    study = {"qualities": {"q": {"a": 0}}, "price": {10: "p"}, "none": "none"}
    advice = Market(table, choice="logit", **study).recommend()
    low, high = advice.profit_interval
    assert advice.expected_profit == pytest.approx(5)
    assert 4 < low < 4.9 < 5 < high < 6


def buying(counts, choice="first", **keywords):
    """Twenty respondents, of whom so many prefer our one product to none at each price."""
    table = pd.DataFrame({p: np.where(np.arange(20) < n, 9, -9) for p, n in counts.items()})
    table = table.add_prefix("p").assign(q_a=0, none=0)
    keywords |= {"qualities": {"q": {"a": 0}}, "price": {p: f"p{p}" for p in counts}}
    return data_of(Market(table, choice=choice, none="none", **keywords)).choice


def climbed_price(smooth, table, **options):
    sample, start = Sample(table, np.ones(20, dtype=int)), Design(10.0, np.zeros(1))
    return climb(smooth, sample, start, Options(**options)).price


def test_a_price_that_misses_the_share_is_passed_over_though_a_higher_one_meets_it():
    """The smoothed market gains 200, 400 and 360. On the table, only 9 of 20 buy at 20."""
    smooth, table = buying({10: 20, 20: 20, 30: 12}), buying({10: 20, 20: 9, 30: 12})
    assert climbed_price(smooth, table) == 20
    assert climbed_price(smooth, table, min_share=0.5) == 30


def test_a_copy_of_our_own_product_is_passed_over():
    """Beside ours at 10 and 30, a copy of the dearer would win a third of all, and gain most."""
    ours, counts = pd.DataFrame({"price": [10, 30], "q": "a"}), {10: 20, 25: 20, 30: 20}
    smooth, table = (buying(counts, choice, portfolio=ours) for choice in ("logit", "first"))
    assert climbed_price(smooth, table) == 25


@pytest.mark.parametrize(("choice", "seed"), [("first", 0), ("first", 1), ("logit", 0)])
def test_a_minimum_share_is_won_on_the_table(choice, seed):
    study = sampled_study(3, 40, seed)
    market = Market(choice=choice, **study)
    share = market.recommend(n_jobs=1).product.share + 0.05
    advice = market.recommend(min_share=share, n_jobs=1)
    assert chances(study, choice, advice.product).mean() >= share - 1e-9


@pytest.mark.parametrize("seed", range(2))
def test_the_product_is_allowed_and_new(seed):
    """What it would otherwise recommend is ruled out, in one way after another."""
    study = sampled_study(3, 30, seed)

    def recommended(**more):
        return design_of(Market(choice="first", **study | more).recommend(n_jobs=1).product)

    free = recommended()
    pair = pd.DataFrame([{"a0": free["a0"], "a1": free["a1"], "cost": "forbidden"}])
    found = recommended(combinations=pair)
    assert (found["a0"], found["a1"]) != (free["a0"], free["a1"])
    costs = study["qualities"] | {"a2": study["qualities"]["a2"] | {free["a2"]: "forbidden"}}
    assert recommended(qualities=costs)["a2"] != free["a2"]
    prices = [free["price"] - 0.5, free["price"] - 1, max(study["price"])]
    assert recommended(prices=prices, max_price=free["price"] - 0.1)["price"] in prices[:2]
    assert recommended(portfolio=pd.DataFrame([free])) != free


@both_rules
def test_neither_the_order_of_rows_nor_the_threads_change_the_answer(choice):
    study = sampled_study(4, 60, 4)
    table = study.pop("table").assign(w=np.tile([0.5, 1, 2], 20))

    def answer(rows, **keywords):
        advice = Market(rows, choice=choice, weight="w", **study).recommend(**keywords)
        return design_of(advice.product), advice.expected_profit, advice.profit_interval

    ignored = table[:1].assign(w=0, none=-99, a0_0=50)
    other = pd.concat([ignored, table[::-1]], ignore_index=True)
    assert answer(other, n_jobs=2) == answer(table, n_jobs=1)


@both_rules
@pytest.mark.parametrize("limit", [0, 0.02])
def test_when_time_runs_out_it_says_so(choice, limit):
    market = Market(choice=choice, **sampled_study(4, 60, 5))
    with ticking(0.002):
        advice = market.recommend(time_limit=limit, n_jobs=1)
    assert "recommendation_stopped" in {note.code for note in advice.notes}
    assert advice.profit_interval[0] < advice.expected_profit <= advice.product.profit


@both_rules
def test_each_caution_and_note_is_printed_once(choice):
    study = sampled_study(3, 40, 6)
    study["table"][list(study["price"].values())] = 0.0
    printed = " ".join(repr(Market(choice=choice, **study).recommend()).split())
    for text in ("highest price tested", "Only the tested prices", "part-worths as exact"):
        assert printed.count(text) == 1
