import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import DataWarning, MixoptError
from mixopt_pandas.solvers.hierarchical.regression import _nearest_positive
from tests.estimation.raw_studies import COSTS, RIVALS, codes, ratings, worths


def own_least_squares(table, columns):
    """Each respondent's regression on dummies, centred in each quality."""
    dummies = pd.get_dummies(table[["brand", "ram", "price"]].astype(str)).astype(float)[columns]
    found = pd.DataFrame(
        [
            np.linalg.lstsq(dummies.loc[rows.index], rows["rating"], rcond=None)[0]
            for _, rows in table.groupby("id")
        ],
        columns=columns,
    )
    return (found - found.T.groupby(lambda name: name.split("_")[0]).transform("mean").T).to_numpy()


def test_ratings_that_settle_everything_give_least_squares():
    table, truth = ratings(profiles=30, noise=0)
    fit = table.mixopt.estimate()
    assert worths(fit).to_numpy() == pytest.approx(truth.to_numpy(), abs=1e-4)
    assert (fit.hit_rate, fit.chance_rate, fit.cautions) == (1, 0.5, ())


def test_shrinking_beats_least_squares_on_few_noisy_ratings():
    table, truth = ratings(150, profiles=9, noise=1)
    fit = table.mixopt.estimate()
    alone = own_least_squares(table, truth.columns) - truth.to_numpy()
    assert ((worths(fit) - truth) ** 2).mean(axis=None) < 0.5 * (alone**2).mean()
    assert fit.hit_rate > fit.pooled_hit_rate > 0.6
    levels = fit.to_frame().set_index("column")
    assert truth.mean().between(levels["low"], levels["high"]).mean() > 0.85
    assert (levels["high"] - levels["low"]).max() < 0.5
    assert (np.diff(fit.part_worths.filter(like="price")) <= 1e-12).all()


def test_a_level_that_she_never_saw_is_worth_about_what_it_is_to_the_others():
    table, truth = ratings(60, 24, noise=0.1)
    fit = table[(table["id"] > 10) | (table["ram"] == "8GB")].mixopt.estimate()
    unseen = fit.part_worths.loc[:10, "ram_16GB"]
    assert unseen.mean() == pytest.approx(truth["ram_16GB"].mean(), abs=0.25)
    assert unseen.std() < 0.7 * truth["ram_16GB"].std()


def test_the_constrained_coefficients_are_the_most_probable_on_a_grid():
    spread = np.array([[1.0, 0.6, -0.3], [0.6, 1.0, 0.2], [-0.3, 0.2, 1.0]])
    mean = np.array([-1.0, -0.2, 0.5])
    grid = np.mgrid[0:1:0.02, 0:1:0.02, -1:1:0.02].reshape(3, -1).T
    distance = np.einsum("ij,jk,ik->i", grid - mean, np.linalg.inv(spread), grid - mean)
    found = _nearest_positive(mean[None], spread[None], np.array([True, True, False]))
    assert found[0] == pytest.approx(grid[distance.argmin()], abs=0.02)


def test_the_market_is_first_choice_and_needs_rivals():
    fit = ratings()[0].mixopt.estimate(rating="rating")
    best = fit.market(qualities=COSTS, competitors=RIVALS).best_product()
    assert set(best.probability) <= {0, 0.5, 1}
    assert "least squares" in fit.summary
    assert "Chains" not in repr(fit)
    with pytest.raises(MixoptError, match="no rivals"):
        fit.market(qualities=COSTS)


def test_held_out_ratings_are_never_seen_and_row_order_is_nothing():
    table = ratings()[0]
    changed = table.assign(rating=table["rating"].mask(table["task"] > 11, -table["rating"]))
    fit, other = (t.mixopt.estimate(holdout=[12, 13, 14]) for t in (table, changed[::-1]))
    assert fit.part_worths.equals(other.part_worths)
    assert fit.held_out == 60
    assert fit.hit_rate == pytest.approx(1 - other.hit_rate)


def test_one_who_rates_everything_alike_fits_no_better_than_chance():
    table = ratings(noise=0.2)[0]
    table.loc[table["id"] == 3, "rating"] = 5
    assert table.mixopt.estimate(holdout=[]).poor_fits.tolist() == [3]


def test_a_code_for_no_answer_draws_a_caution_until_it_is_named():
    table = ratings()[0]
    expected = table.drop(index=4).mixopt.estimate(holdout=[])
    table.loc[4, "rating"] = 99
    assert "caution_missing_code" in codes(table.mixopt.estimate(holdout=[]).cautions)
    with pytest.warns(DataWarning, match="1 row with no rating"):
        assert table.mixopt.estimate(holdout=[], missing=99).part_worths.equals(
            expected.part_worths
        )
