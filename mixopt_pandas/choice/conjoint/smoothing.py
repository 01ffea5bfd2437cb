"""A guess at the population behind a sample of part-worths.

Logit is first choice with noise on each option's utility. So the same respondents under logit stand
for many others who are like them, and no customers need be made up. Their tastes are first drawn
towards the mean, so that with the noise they differ about as much as they did before.

A logit market is smooth already. More noise earns nothing there, so it is left as it is.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mixopt_pandas.arrays import Counts, Floats
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.model import effective_size
from mixopt_pandas.part_worths import PartWorths

Demand = TypeVar("Demand", bound=ConjointDemand)

#: With n respondents, the noise is ``_WIDTH * n ** -0.2`` of the spread of their tastes, as in
#: kernel density estimation. A broad market would suit more; tight clusters or a portfolio, less.
_WIDTH = 0.9
#: The standard deviation of logit's noise, at an exponent of 1.
_LOGIT_NOISE = math.pi / math.sqrt(6)
#: Tastes that spread less than this differ only by rounding.
_ALIKE = 1e-9


def smoothed(
    choice: Demand, people: Counts, strength: float, size: int, random: np.random.Generator
) -> Demand:
    """See `ChoiceModel.smoothed`. Nothing is drawn, so ``size`` and ``random`` are not used.

    Each respondent's part-worths are first divided by their norm. Multiplying them by a constant,
    as zero-centred diffs do, changes no first choice, so it must not change the result here.
    """
    if choice.is_logit:
        return choice
    model, study = choice.model, _centred(choice.study)
    shares = model.weights / model.total_weight
    tastes = _tastes(study)
    scales = np.maximum(np.linalg.norm(tastes, axis=0), 1e-100)
    tastes /= scales
    spread = math.sqrt(((tastes - (tastes @ shares)[:, None]) ** 2).sum(axis=0) @ shares)
    if spread < _ALIKE:
        return choice
    width = strength * _WIDTH * effective_size(model.weights, people) ** -0.2
    kept = math.sqrt(1 - width**2)
    temperature = width * spread / _LOGIT_NOISE

    def drawn_in(worths: Floats) -> Floats:
        own = worths / scales
        mixed: Floats = kept * own + (1 - kept) * (own @ shares)[..., None]
        return mixed

    study = replace(_mapped(study, drawn_in), choice="logit", exponent=1 / temperature)
    return replace(choice, model=replace(model, part_worths=study))


def _centred(study: PartWorths) -> PartWorths:
    """The same choices, with each respondent's average level and average price worth 0."""
    average = sum(worths.mean(axis=0) for worths in (*study.levels, study.prices))
    return replace(
        study,
        levels=tuple(worths - worths.mean(axis=0) for worths in study.levels),
        prices=study.prices - study.prices.mean(axis=0),
        none=None if study.none is None else study.none - average,
        centre=float(study.tested.mean()),
    )


def _tastes(study: PartWorths) -> Floats:
    """A column for each respondent, from centred part-worths.

    A column's squared length is the variance of her utility over all products, plus ``none ** 2``.
    """
    rows = [worths / math.sqrt(len(worths)) for worths in (*study.levels, study.prices)]
    return np.vstack(rows if study.none is None else [*rows, study.none])


def _mapped(study: PartWorths, change: Callable[[Floats], Floats]) -> PartWorths:
    return replace(
        study,
        levels=tuple(map(change, study.levels)),
        prices=change(study.prices),
        none=None if study.none is None else change(study.none),
        slope=None if study.slope is None else change(study.slope),
    )
