"""What fitting either kind of study gives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.estimation.study import Study


class Validation(NamedTuple):
    """How many held-out answers were predicted, and the part of them that each model got right."""

    held_out: int = 0
    hit_rate: float = math.nan
    pooled_hit_rate: float = math.nan
    chance_rate: float = math.nan


@dataclass(frozen=True, eq=False)
class Fit:
    """Coefficients are those of the study's terms, and then none's if ``has_none``.

    Attributes
    ----------
    coefficients
        A row for each respondent.
    covariance
        That of the estimate of the population's average coefficients.
    scores
        How well each respondent's answers are predicted by her others: 1 is perfectly, and 0 is
        no better than by chance.
    answers
        How many choices or ratings were fitted.
    has_guessers
        Whether more respondents fit badly than luck would explain.
    """

    study: Study
    coefficients: Floats
    covariance: Floats
    scores: Floats
    answers: int
    validation: Validation
    has_none: bool = False
    r_hat: float = math.nan
    has_guessers: bool = False


def drawn_for_each(person: Positions, counts: Positions, seed: int) -> Mask:
    """Pick at random ``counts[n]`` of the entries of each respondent n. ``person`` is ascending."""
    order = np.lexsort((np.random.default_rng(seed).random(len(person)), person))
    picked = np.zeros(len(person), dtype=bool)
    picked[order] = np.arange(len(person)) - np.searchsorted(person, person) < counts[person]
    return picked
