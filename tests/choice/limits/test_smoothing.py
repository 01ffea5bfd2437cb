import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, OneOf
from mixopt_pandas.choice.limits.marginals import Marginal
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.market import data_of
from mixopt_pandas.model import BLANK

COPIES = 5000


def smoothed(table, **keywords):
    choice = data_of(Market(table, **keywords)).choice
    return choice.smoothed(np.ones(len(table), dtype=int), 1.0, COPIES, np.random.default_rng(0))


def marginal(column):
    return Marginal.smooth(column, np.ones(len(column)), np.ones(len(column), dtype=int))


def test_a_popular_price_keeps_its_share_and_gaps_are_filled():
    column = np.append(np.random.default_rng(0).lognormal(7, 0.4, 150).round(), [999.0] * 50)
    found = marginal(column)
    assert found.shares[found.values == 999] == pytest.approx(0.25, abs=0.01)
    assert np.setdiff1d(found.values, column).size > 20
    assert column.min() <= found.values[0] < found.values[-1] <= column.max()


@pytest.mark.parametrize("step", [25, 1, 0.1])
def test_new_values_are_no_finer_than_those_stated(step):
    column = np.round(np.random.default_rng(0).normal(100, 20, 60).round() * step, 1)
    new = np.setdiff1d(marginal(column).values, column)
    assert len(new)
    assert new.tolist() == [round(round(value / step) * step, 1) for value in new]


def test_nothing_is_put_between_the_steps_of_a_scale():
    column = np.array([4.0, 8, 8, 16, 16, 16, 32, 64])
    assert marginal(column).values.tolist() == [4, 8, 16, 32, 64]


def test_copies_keep_the_mark_up_on_what_they_require():
    model = smoothed(synthetic("tiers", 300, 2)).model
    mark_up = model.wtp / sum(quality.needs for quality in model.qualities)
    assert np.quantile(mark_up[300:], [0.1, 0.9]) == pytest.approx([1.16, 1.64], abs=0.04)


def test_blanks_tastes_and_refusals_keep_their_weight_and_their_link_with_price():
    random = np.random.default_rng(0)
    red, blank = random.random((2, 200)) < 0.3
    table = pd.DataFrame(
        {
            "price": ["would not pay"] * 20 + list((random.normal(50, 5, 200) + 40 * red)[20:]),
            "size": np.where(blank, np.nan, random.uniform(1, 9, 200)),
            "colour": np.where(red, "red", "grey"),
            "w": random.integers(1, 9, 200),
        }
    )
    qualities = {"size": 1, "colour": OneOf({"grey": 0, "red": 1})}
    model = smoothed(table, qualities=qualities, weight="w").model
    size, colour = (quality.needs for quality in model.qualities)
    groups = (size == BLANK, colour == 1, model.wtp == -np.inf, model.wtp < np.inf)
    stated = [table.w[rows].sum() for rows in (blank, red, table.index < 20, table.index)]
    assert [model.weight_of(rows) for rows in groups] == pytest.approx(stated, rel=0.01)
    assert np.mean((model.wtp > 70)[200:] == (colour == 1)[200:]) > 0.9


def test_each_copy_meets_the_rivals_and_the_portfolio_afresh():
    rival, ours = (pd.DataFrame({"price": [p], "q1": [q]}) for p, q in ((120, 90), (200, 150)))
    smooth = smoothed(synthetic("tiers", 100, 1), competitors=rival, undercut=5, portfolio=ours)
    wtp, needs = smooth.model.wtp, smooth.model.qualities[0].needs
    caps = np.where((needs <= 90) & (wtp >= 120), 115, wtp)
    assert smooth.caps.tolist() == caps.tolist()
    assert smooth.earned.tolist() == (50 * ((needs <= 150) & (caps >= 200))).tolist()
