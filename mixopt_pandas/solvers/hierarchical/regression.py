"""A linear regression for each respondent, shrunk towards the population's by empirical Bayes.

Coefficients are normal about a population's mean, and ratings have normal noise. The EM algorithm
finds the mean, the covariance and the noise. Where a respondent's ratings settle a coefficient she
gets its least-squares value, and where they say nothing she gets what the others suggest.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions, blocks
from mixopt_pandas.solvers.deadline import Deadline

#: In units of the ratings' variance: the spread of one imagined respondent for each coefficient,
#: which keeps the covariance of a small study invertible, and the least noise.
_PRIOR_VARIANCE, _LEAST_NOISE = 0.05, 1e-9
_MAX_ROUNDS, _TOLERANCE = 300, 1e-5
_MAX_SWEEPS = 500


class Regressions(NamedTuple):
    """Each respondent's coefficients, and the covariance of the estimate of their average.

    ``left_out_error`` is by how much each rating is missed when predicted from all the others.
    """

    coefficients: Floats
    average_covariance: Floats
    left_out_error: Floats


def regress(
    design: Floats,
    ratings: Floats,
    respondent: Positions,
    respondents: int,
    is_positive: Mask,
    deadline: Deadline,
) -> Regressions:
    """Rows come in order of ``respondent``. The ratings should have a variance near 1."""
    count = design.shape[1]
    starts = np.searchsorted(respondent, np.arange(respondents + 1))
    grams = np.array([design[a:b].T @ design[a:b] for a, b in pairwise(starts)])
    moments = np.array([ratings[a:b] @ design[a:b] for a, b in pairwise(starts)])
    # Respondents who rated the same profiles have the same posterior covariance.
    _, first, group, sizes = np.unique(
        [gram.tobytes() for gram in grams],
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    mean, covariance, noise = np.zeros(count), np.eye(count), 0.5
    coefficients = np.zeros((respondents, count))
    for done in range(_MAX_ROUNDS):
        precision, previous = np.linalg.inv(covariance), coefficients
        shared = np.linalg.inv(grams[first] / noise + precision)
        spreads = shared[group]
        evidence = (moments - grams @ mean) / noise
        coefficients = mean + np.einsum("ijk,ik->ij", spreads, evidence)
        errors = ratings - np.einsum("ij,ij->i", design, coefficients[respondent])
        if np.abs(coefficients - previous).max() < _TOLERANCE or done == _MAX_ROUNDS - 1:
            break
        mean = coefficients.mean(axis=0)
        scatter = (coefficients - mean).T @ (coefficients - mean) + np.tensordot(sizes, shared, 1)
        covariance = (scatter + count * _PRIOR_VARIANCE * np.eye(count)) / (respondents + count)
        unexplained = errors @ errors + np.einsum("ijk,ijk->", grams, spreads)
        noise = max(unexplained / len(ratings), _LEAST_NOISE)
        deadline.show(done / _MAX_ROUNDS)

    leverage = np.zeros(len(ratings))
    for rows in blocks(len(ratings), count * count):
        spread = spreads[respondent[rows]]
        leverage[rows] = np.einsum("ij,ijk,ik->i", design[rows], spread, design[rows]) / noise
    information = respondents * precision - precision @ spreads.sum(axis=0) @ precision
    return Regressions(
        _nearest_positive(coefficients, spreads, is_positive),
        np.linalg.pinv(information, hermitian=True),
        errors / np.maximum(1 - leverage, _LEAST_NOISE),
    )


def _nearest_positive(coefficients: Floats, spreads: Floats, is_positive: Mask) -> Floats:
    """Each respondent's most probable coefficients, of those that are at least 0 where required.

    It is coordinate ascent on the constraints' Lagrange multipliers (Hildreth's method).
    """
    coefficients, multipliers = coefficients.copy(), np.zeros_like(coefficients)
    for _ in range(_MAX_SWEEPS):
        before = coefficients.copy()
        for at in np.flatnonzero(is_positive):
            change = np.maximum(-coefficients[:, at] / spreads[:, at, at], -multipliers[:, at])
            multipliers[:, at] += change
            coefficients += change[:, None] * spreads[:, at]
        if np.abs(coefficients - before).max() < _TOLERANCE**2:
            break
    return np.where(is_positive, np.maximum(coefficients, 0), coefficients)
