"""Both rules against the oracle, over every option. For a long run, pass ``--markets 5000``."""

import random
from contextlib import contextmanager
from unittest import mock

import pytest

from mixopt_pandas import MixoptError
from mixopt_pandas.choice.conjoint.choice_model import ConjointChoice
from mixopt_pandas.solvers.conjoint import search
from tests.cases import design_of
from tests.clock import ticking
from tests.conjoint_cases import market_of, small_study

pytestmark = pytest.mark.no_cover


@pytest.fixture
def seeds(request):
    return lambda usual: range(request.config.getoption("--markets") or usual)


def rounding(study):
    return 1e-11 * study.tested[-1] * float(study.total)


def close(number, study):
    return pytest.approx(float(number), abs=rounding(study))


def reaching(study, share):
    """The gain, demand and margin of each new product that wins the share."""
    rows = [(study.gain([p]), study.demands([p])[0], study.margin(p)) for p in study.products()]
    return [row for row in rows if row[1] > 0 and row[1] >= share * study.total * (1 - 1e-13)]


def paying(study, rows):
    return [row for row in rows if row[2] > 0 or row[0] > rounding(study)]


@contextmanager
def stopping_early():
    """A slice is one node, and each reading of the clock takes a second."""
    with ticking(1.0), mock.patch.object(search, "SLICE", 1):
        yield


def test_shares_and_probabilities(seeds):
    for seed in seeds(40):
        study, r = small_study(seed), random.Random(seed)
        if not (buildable := list(study.buildable())):
            continue
        market, new = market_of(study), r.choices(buildable, k=r.randint(1, 3))
        sold = market.simulate(new)
        assert sold["demand"].tolist() == pytest.approx(study.demands(new), abs=1e-12), seed
        assert sold["profit_change"].sum() == close(
            study.gain(new) - len(new) * study.fixed_cost, study
        )
        alone, chances = market.evaluate(new[0]), [row[0] for row in study.chances(new[:1])]
        assert alone.probability.tolist() == pytest.approx(chances, abs=1e-12)
        assert alone.buyers.tolist() == [chance >= 0.5 - 1e-12 for chance in chances]
        assert alone.profit == close(study.gain(new[:1]) - study.fixed_cost, study)
        lost = [a - b for a, b in zip(study.demands([]), study.demands(new[:1])[1:], strict=True)]
        taken = alone.taken_from["demand"]
        assert sorted(taken[taken > 1e-9]) == pytest.approx(sorted(x for x in lost if x > 1e-9))
        curve = market.price_curve(new[0])
        others = [p["price"] for p in study.products() if p | {"price": 0} == new[0] | {"price": 0}]
        assert curve["price"].tolist() == others
        for price, profit in curve[["price", "profit"]].to_numpy().tolist():
            assert profit == close(
                study.gain([new[0] | {"price": price}]) - study.fixed_cost, study
            )


def test_the_best_product_and_its_ties(seeds):
    for seed in seeds(150):
        study = small_study(seed)
        best, rows = market_of(study).best_product(), reaching(study, 0)
        gain = max([0, *(row[0] for row in rows)])
        assert best.profit == close(gain - study.fixed_cost * (best.status == "optimal"), study), (
            seed
        )
        if best.status == "no_product":
            continue
        product = design_of(best)
        assert (best.status, best.upper_bound) == ("optimal", best.profit)
        assert product in study.products()
        assert study.gain([product]) == close(gain, study)
        if study.rule == "first":
            ties = [p for p in study.products() if study.gain([p]) == gain]
            merits = [(study.demands([p])[0], study.margin(p) - p["price"]) for p in ties]
            assert (best.demand, -best.unit_cost) == pytest.approx(max(merits)), seed


def test_a_minimum_share(seeds):
    for seed in seeds(120):
        study, share = small_study(seed), random.Random(seed).choice([0.2, 0.5, 0.75, 1])
        share = min(share, 1 if study.rule == "first" else 0.9)
        market, rows = market_of(study), reaching(study, share)
        if paying(study, rows):
            best = market.best_product(min_share=share)
            assert best.profit == close(max(rows)[0] - study.fixed_cost, study), seed
            assert (best.status, best.share >= share - 1e-12) == ("optimal", True)
        elif others := paying(study, reaching(study, 0)):
            with pytest.raises(MixoptError, match="The most that can be reached") as refusal:
                market.best_product(min_share=share)
            most = float(str(refusal.value).split(" to ")[-1].split()[0])
            assert most == pytest.approx(
                float(max(row[1] for row in others) / study.total), abs=1.1e-6
            )
        else:
            assert market.best_product(min_share=share).status == "no_product", seed


def test_a_search_that_is_cut_short_keeps_its_promise(seeds):
    statuses = set()
    for seed in seeds(100):
        study, r = small_study(seed), random.Random(seed)
        market, eps, share = market_of(study), r.choice([0, 0.1, 0.5]), r.choice([0, 0, 0.3])
        if share and not paying(study, reaching(study, share)):
            continue
        gain = max([0] * (not share) + [row[0] for row in reaching(study, share)])
        with stopping_early():
            best = market.best_product(
                eps, time_limit=r.choice([0, 3, 8, 20, None]), min_share=share
            )
        statuses.add(best.status)
        assert best.upper_bound >= gain - study.fixed_cost - rounding(study), seed
        assert best.upper_bound < float("inf")
        if best.status in ("optimal", "within_eps"):
            assert best.profit + study.fixed_cost >= gain - eps * abs(gain) - rounding(study), seed
            assert best.gap <= eps
    assert statuses == {"optimal", "within_eps", "stopped", "no_product"}


@pytest.mark.parametrize("route", ["proved", "cut short", "unlisted"])
def test_lines(seeds, route, monkeypatch):
    if route == "unlisted":
        monkeypatch.setattr(ConjointChoice, "line_candidates", lambda *_: None)
    for seed in seeds(36 if route == "proved" else 14):
        study, r = small_study(seed, most_products=12), random.Random(seed)
        market, k = market_of(study), r.choice([2, 2, 3])
        gains = study.line_gains(k)
        profit = max(gain - size * study.fixed_cost for size, gain in enumerate(gains, 1))
        profit = profit if gains[-1] > rounding(study) and profit + study.fixed_cost > 0 else 0
        if route == "cut short":
            with stopping_early():
                line = market.best_line(
                    k, r.choice([0, 0.2]), time_limit=r.choice([20, 200, 600]), prove=True
                )
        else:
            line = market.best_line(k, prove=True)
        products = line.products[["price", *study.costs]].to_dict("records")
        assert len({study.key(product) for product in products}) == len(products) <= k
        assert all(product in study.products() for product in products)
        assert line.profit == close(study.gain(products) - len(products) * study.fixed_cost, study)
        chances = [row[: len(products)] for row in study.chances(products)]
        assert line.probability.to_numpy().tolist() == [pytest.approx(row) for row in chances]
        assert line.upper_bound >= profit - rounding(study), seed
        assert route != "proved" or line.status in ("optimal", "no_product"), seed
        # A search that is cut short may show only that nothing covers the fixed cost.
        if line.status == "optimal" or (line.status == "no_product" and route != "cut short"):
            assert line.profit == close(profit, study), seed
