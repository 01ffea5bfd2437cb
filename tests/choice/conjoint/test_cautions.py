"""The cautions for part-worths: each is raised when it should be, and only then."""

from dataclasses import replace

import numpy as np
import pytest

from mixopt_pandas import DataWarning
from tests.conjoint_cases import larger_study, market_of, study_of


def codes(messages):
    return [message.code for message in messages]


def test_a_winner_at_the_highest_tested_price():
    worths = [np.array([[0.0, 1]]), np.array([[0.0, -1, -2]])]
    study = study_of("first", worths, [[0, 1]], [10, 20, 30], -1.5)
    market = market_of(study)
    for result in (market.best_product(), market.best_line(2)):
        assert codes(result.cautions) == ["caution_highest_price"]
        assert result.cautions[0].startswith("30 is the highest price tested")
    assert "30 is the highest price tested" in market.frontier()["note"][0]
    assert not market.evaluate({"price": 30, "q0": "v1"}).cautions
    assert not market_of(replace(study, max_price=20)).best_product().cautions
    assert (
        not market_of(study_of("first", worths, [[0, 1]], [10, 20, 30], -0.5))
        .best_product()
        .cautions
    )


def test_a_note_says_when_only_tested_prices_were_tried():
    study = study_of("first", [np.array([[0.0, -2]])], [], [10, 20], -1.5)
    assert "tested_prices_only" in codes(market_of(study).best_product().notes)
    finer = market_of(replace(study, prices=list(range(10, 21)))).best_product()
    assert (finer.price, "tested_prices_only" in codes(finer.notes)) == (17, False)


@pytest.mark.parametrize("skewed", [False, True])
def test_zero_centred_diffs_under_logit(skewed):
    r = np.random.default_rng(0)
    raw = r.normal(size=(5, 30, 3)) * np.array([60 if skewed else 1, 1, 1, 1, 1])[:, None, None] / 3
    raw -= raw.mean(axis=2, keepdims=True)
    diffs = raw * 100 / np.ptp(raw, axis=2).mean(axis=0)[:, None]

    def cautions(rule, worths, **options):
        study = study_of(rule, list(worths), [[0, 1, 2]] * 4, [20, 30, 40], 0.0, **options)
        return codes(market_of(study).best_product().cautions).count("caution_zero_centred")

    with pytest.warns(DataWarning, match="look like zero-centred diffs"):
        assert cautions("logit", diffs) == 1
    assert cautions("logit", diffs, exponent=0.03) == 1
    assert cautions("first", diffs) == cautions("logit", raw) == 0


def test_a_logit_line_that_gains_from_near_copies():
    """The second quality hardly matters, so the line is one product twice: 2/3 for 1/2 of 10."""
    worths = [np.array([[0.0, -9]]), np.array([[0.0, 1e-9]]), np.zeros((1, 1))]
    study = study_of("logit", worths, [[0, 0], [0, 0]], [10], 0.0)
    (caution,) = market_of(study).best_line(2).cautions
    assert caution.code == "caution_near_copies"
    assert "bring 1.67 (25.0%) of the earnings" in caution
    ours = replace(study, portfolio=[{"price": 10, "q0": "v0", "q1": "v0"}])
    assert codes(market_of(ours).best_product().cautions) == ["caution_near_copies"]
    assert not market_of(replace(study, rule="first")).best_line(2).cautions


def test_products_for_different_people_are_no_near_copies():
    """They differ in one quality of three, but those who like either would not take the other."""
    worths = [np.array([[5.0, -5], [-5, 5]]), np.array([[0.0, -9]] * 2), np.zeros((2, 1))]
    line = market_of(study_of("logit", worths, [[0, 0], [0, 0]], [10], 3.0)).best_line(2)
    assert (line.products["q0"].tolist(), line.cautions) == (["v0", "v1"], ())


def test_one_heavy_respondent_decides():
    study = larger_study(0, "logit", 2, 2, 30)
    study.people[4].update(weight=5000, none=-9)
    assert "caution_one_respondent" in codes(market_of(replace(study)).best_product().cautions)
