"""Fit a study's ratings, and test the model on ratings that it did not see."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.fit import Fit, Validation, drawn_for_each
from mixopt_pandas.estimation.identification import check_identified
from mixopt_pandas.estimation.study import RawTable, read_study
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import named_rows
from mixopt_pandas.notes import Note, passing
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.hierarchical.regression import Regressions, regress
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.validation.missing import looks_like_code

#: By default, a pair of ratings is held out for each respondent who gave at least so many.
_MIN_RATINGS = 6
#: A usual code for no answer is doubted if it lies this many ranges beyond all other ratings.
_OUTLYING = 1.0


def fit_ratings(raw: RawTable, options: Options) -> Fit:
    ratings = _ratings(raw)
    study = read_study(raw, np.ones(len(ratings), dtype=bool))
    # Sorted, every sum and every draw is the same whatever the order of the table's rows.
    order = np.lexsort((ratings, *study.design.T, study.person))
    person, ratings, people = study.person[order], ratings[order], len(study.respondents)
    design = np.column_stack([study.design[order], np.ones(len(order))])
    is_drawn = study.is_held_out is None
    if study.is_held_out is None:
        held = drawn_for_each(person, 2 * (np.bincount(person) >= _MIN_RATINGS), options.seed)
    else:
        held = study.is_held_out[order]
    fitted = is_drawn | ~held
    is_same = np.diff(person[fitted]) == 0
    check_identified(np.diff(design[fitted, :-1], axis=0)[is_same], study.terms)

    def regressed(rows: Mask) -> tuple[Regressions, float]:
        """The fit of some rows' standardised ratings, and their standard deviation."""
        spread, is_positive = ratings[rows].std() or 1.0, np.append(study.is_positive, False)
        standard = (ratings[rows] - ratings[rows].mean()) / spread
        with options.deadline("Estimating") as deadline:
            fit = regress(design[rows], standard, person[rows], people, is_positive, deadline)
        return fit, spread

    fit, unit = regressed(fitted)
    unseeing = regressed(~held)[0] if is_drawn and held.any() else fit
    own = (design[held] * unseeing.coefficients[person[held]]).sum(axis=1)
    centred = [_centred(each[~held], person[~held]) for each in (*design.T[:-1], ratings)]
    pooled = np.linalg.lstsq(np.column_stack(centred[:-1]), centred[-1], rcond=None)[0]
    return Fit(
        study,
        unit * fit.coefficients[:, :-1],
        unit**2 * fit.average_covariance[:-1, :-1],
        _scores(ratings[fitted], unit * fit.left_out_error, person[fitted], people),
        int(fitted.sum()),
        _validation(person[held], ratings[held], own, (design[held, :-1] * pooled).sum(axis=1)),
    )


def _ratings(raw: RawTable) -> Floats:
    column = raw.answers(raw.columns.rating)
    ratings = raw.table.numbers(column).values
    is_blank = np.isnan(ratings)
    raw.leave_out(is_blank, f"{counted(int(is_blank.sum()), 'row')} with no rating")
    if np.nanmin(ratings) == np.nanmax(ratings):
        raise MixoptError(f"{column.name} has the same rating in every row; check the column.")
    raw.notes += _on_codes(column, ratings)
    return ratings[~is_blank]


def _on_codes(column: Column, ratings: Floats) -> list[Note]:
    is_code = looks_like_code(ratings)
    if not len(others := ratings[~is_code & ~np.isnan(ratings)]):
        return []
    room = _OUTLYING * np.ptp(others)
    is_code &= (ratings > others.max() + room) | (ratings < others.min() - room)
    return [
        Note(
            f"{column.name} has {code:g} in ",
            named_rows(column.cells.index[ratings == code]),
            ", which was used as a rating. If it is a code for no answer, ",
            (passing("missing", int(code) if code.is_integer() else code), "."),
            code="caution_missing_code",
        )
        for code in np.unique(ratings[is_code]).tolist()
    ]


def _centred(values: Floats, person: Positions) -> Floats:
    """Each value less its respondent's mean."""
    centred: Floats = values - np.bincount(person, values)[person] / np.bincount(person)[person]
    return centred


def _validation(person: Positions, ratings: Floats, own: Floats, pooled: Floats) -> Validation:
    """A hit is a pair of one respondent's unequal ratings that a model puts in the right order."""
    count, hits = 0, np.zeros(2)
    for apart in range(1, np.bincount(person).max(initial=0)):
        rise = np.sign(ratings[apart:] - ratings[:-apart]) * (person[apart:] == person[:-apart])
        count += int(np.count_nonzero(rise))
        for at, predicted in enumerate((own, pooled)):
            agreement = rise * np.sign(predicted[apart:] - predicted[:-apart])
            hits[at] += (agreement[rise != 0] + 1).sum() / 2
    own_rate, pooled_rate = (hits / max(count, 1)).tolist()
    return Validation(count, own_rate, pooled_rate, 0.5) if count else Validation()


def _scores(ratings: Floats, left_out_error: Floats, person: Positions, people: int) -> Floats:
    """R squared for each respondent: each rating is predicted by the model, or by her others' mean.

    It is 0 for one who rated everything alike, and NaN for one with fewer than two ratings.
    """
    counts = np.bincount(person, minlength=people)
    model = np.bincount(person, left_out_error**2, people)
    squares = np.bincount(person, _centred(ratings, person) ** 2, people)
    chance = squares * (counts / np.maximum(counts - 1, 1)) ** 2
    is_varied = chance > 1e-12 * ratings.var()
    scores = np.where(is_varied, 1 - model / np.where(is_varied, chance, 1), 0.0)
    return np.where(counts > 1, scores, np.nan)
