from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.market import data_of
from mixopt_pandas.model import Design
from tests.studies import sampled_study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PRODUCT = np.array([1.0, 0.0, 2.0])


def smoothed(study, strength=1.0, people=1):
    rule = data_of(Market(choice="first", **study)).choice
    return rule.smoothed(np.full(rule.model.size, people), strength, 0, np.random.default_rng(0))


def chances(study, **keywords):
    return smoothed(study, **keywords).outcome(Design(min(study["price"]), PRODUCT)).buys


def test_two_respondents_worked_out_by_hand():
    """On a common scale their tastes are opposite and of length 1: no mean, and a spread of 1."""
    table = pd.DataFrame({"q_a": [1, -50], "q_b": [-1, 50], "p": 0, "none": 0})
    study = {"table": table, "qualities": {"q": {"a": 0, "b": 0}}, "price": {9: "p"}}
    width = 0.9 / 2**0.2
    lead = np.sqrt(1 - width**2) / (width * np.sqrt(6) / np.pi)
    sold = smoothed(study | {"none": "none"}).outcome(Design(9.0, np.zeros(1)))
    assert sold.buys == pytest.approx(1 / (1 + np.exp([-lead, lead])))


def test_neither_a_respondents_scale_nor_her_origin_matters():
    """So zero-centred diffs, and utilities with a reference level, behave as raw ones do."""
    study, random = sampled_study(3, 40, 0), np.random.default_rng(0)
    table = study["table"].mul(random.uniform(10, 90, 40), axis=0)
    moved = ["a1_0", "a1_1", "a1_2", "none"]
    table[moved] = table[moved].sub(table["a1_0"], axis=0)
    assert chances(study | {"table": table}) == pytest.approx(chances(study))


def test_a_linear_price_term_is_smoothed_as_its_tested_prices_would_be():
    """These prices' part-worths lie on a line through their mean. Here it goes through 0."""
    study = sampled_study(3, 40, 0)
    rule = data_of(Market(choice="first", **study)).choice
    listed, tested = rule.study, rule.study.tested
    slope = listed.prices[0] / (tested[0] - tested.mean())
    none = listed.none + slope * tested.mean()
    linear = replace(listed, slope=slope, centre=0.0, prices=np.outer(tested, slope), none=none)
    rule = replace(rule, model=replace(rule.model, part_worths=linear))
    smooth = rule.smoothed(np.ones(40, dtype=int), 1.0, 0, np.random.default_rng(0))
    assert smooth.outcome(Design(tested[0], PRODUCT)).buys == pytest.approx(chances(study))


def test_it_fades_with_more_respondents_and_less_strength():
    study = sampled_study(3, 40, 1)
    design = Design(min(study["price"]), PRODUCT)
    sharp = data_of(Market(choice="first", **study)).choice.outcome(design).buys
    usual, many, weak, none = (
        np.abs(chances(study, **keywords) - sharp).mean()
        for keywords in ({}, {"people": 100}, {"strength": 0.4}, {"strength": 1e-6})
    )
    assert usual > 1.5 * max(many, weak)
    assert none < 1e-9 < min(many, weak)


def test_a_respondent_who_likes_all_alike_or_would_never_buy_hardly_moves_the_rest():
    study = sampled_study(3, 200, 2)
    table = study["table"].copy()
    table.iloc[:2] = 0.0
    table.loc[1, "none"] = 9999
    found = chances(study | {"table": table})
    assert found[2:] == pytest.approx(chances(study)[2:], abs=0.03)
    assert found[1] < 0.05 < found[0]


def test_logit_and_respondents_who_are_all_alike_are_left_as_they_are():
    study = sampled_study(3, 40, 3)
    logit = data_of(Market(choice="logit", **study)).choice
    assert logit.smoothed(np.ones(40, dtype=int), 1.0, 0, np.random.default_rng(0)) is logit
    alike = study["table"].iloc[[0] * 40].reset_index(drop=True)
    assert not smoothed(study | {"table": alike}).is_logit
