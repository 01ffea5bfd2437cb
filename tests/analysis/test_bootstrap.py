from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.analysis.bootstrap import draw
from mixopt_pandas.data.synthetic import synthetic
from tests.cases import close, market_of, random_case


def scaled(case, counts):
    weights = [
        float(case.weight(row)) * int(count) for row, count in zip(case.rows, counts, strict=True)
    ]
    factor = float(case.total) / sum(weights)
    rows = [row | {"weight": w * factor} for row, w in zip(case.rows, weights, strict=True)]
    resample = replace(case, rows=rows, weighted=True)
    resample.levels = case.levels  # What can be built is the whole table's.
    return resample


@pytest.mark.parametrize("options", [{}, {"rivals": True, "portfolio": True}], ids=str)
@pytest.mark.no_cover
def test_each_resample_matches_the_oracle(options):
    for seed in range(15):
        case = random_case(seed, qualities=2, **options)
        people = np.array([case.weight(row) > 0 for row in case.rows], dtype=np.int64)
        if people.sum() < 2:
            continue
        stability = market_of(case).bootstrap(3, seed=seed)
        for number, row in stability.resamples.iterrows():
            seen, unseen = (
                scaled(case, c) for c in draw(people, np.random.default_rng([seed, number]))
            )
            if (best := seen.best()) is None:
                assert row[["profit", "holdout_profit"]].tolist() == [0, 0]
                continue
            assert row[list(best)].to_dict() == best
            for name, market in (
                ("profit", seen),
                ("table_profit", case),
                ("holdout_profit", unseen),
            ):
                assert row[name] == close(float(market.gain([best])) - case.fixed_cost, case)
        assert stability.holdout_profit == pytest.approx(
            stability.resamples["holdout_profit"].mean()
        )


@pytest.mark.parametrize("each", [1, 50])
def test_each_person_is_drawn_a_poisson_number_of_times(each):
    drawn, unseen = draw(np.full(100_000, each), np.random.default_rng(0))
    assert (drawn.mean(), drawn.var()) == pytest.approx((each, each), rel=0.02)
    assert unseen.mean() == pytest.approx(each / np.e, rel=0.02)
    assert each > 1 or ((drawn == 0) == unseen).all()


def test_a_small_survey_flatters_itself():
    stability = Market(synthetic("survey", 300, 6)).bootstrap(100)
    low, high = stability.profit_interval
    assert low < stability.holdout_profit < stability.product.profit
    assert low < high < stability.resamples["profit"].quantile(0.975)
    assert stability.optimism == stability.product.profit - stability.holdout_profit
    assert stability.wins.groupby("column")["frequency"].sum().tolist() == pytest.approx([1] * 7)
    usual = stability.resamples["price"].value_counts(normalize=True)
    assert stability.wins.loc[0, "frequency"] == usual.iloc[0]


def test_counts_are_many_customers_and_survey_weights_are_one():
    market = Market(synthetic("survey", 60, 2).assign(n=400), weight="n")
    survey, counts = market.bootstrap(60), market.bootstrap(60, weights="counts")
    assert np.ptp(survey.profit_interval) / np.ptp(counts.profit_interval) == pytest.approx(
        20, rel=0.5
    )
    assert 'weights="counts"' in survey.notes[-1]
    assert market.bootstrap(40, weights="survey").notes == market.best_product().notes


def test_out_of_time_it_makes_fewer_resamples_and_says_so():
    stability = Market(synthetic("tiers", 80, 2)).bootstrap(time_limit=0)
    assert len(stability.resamples) == 1
    assert "after 1 of the 200 resamples" in stability.notes[-2]
    assert "too narrow" in stability.notes[-1]


def test_the_seed_decides_and_the_threads_do_not():
    market = Market(synthetic("tiers", 80, 2))
    first = market.bootstrap(12, n_jobs=1).resamples
    assert first.equals(market.bootstrap(12, n_jobs=3).resamples)
    assert not first.equals(market.bootstrap(12, seed=1).resamples)


@pytest.mark.parametrize(
    ("weights", "keywords", "message"),
    [
        ([1, 1.5], {"weights": "counts"}, "Column 'w', row 1: 1.5 is not a count"),
        ([1, 1], {"weights": "w"}, "'survey' or 'counts'"),
        ([1, 0], {}, "at least two"),
        ([1, 1], {"n": 0}, "n must be"),
        ([1, 1], {"n": 10**6}, "limit"),
    ],
)
def test_refusals(weights, keywords, message):
    with pytest.raises(MixoptError, match=message):
        pd.DataFrame({"price": [5, 6], "w": weights}).mixopt.bootstrap(weight="w", **keywords)
