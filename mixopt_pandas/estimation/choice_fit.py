"""Fit a study's choices by hierarchical Bayes, and test the model on tasks that it did not see."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.estimation.fit import Fit, Validation, drawn_for_each
from mixopt_pandas.estimation.identification import check_identified
from mixopt_pandas.estimation.tasks import Tasks
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.hierarchical import sampler
from mixopt_pandas.solvers.hierarchical.choices import Choices
from mixopt_pandas.solvers.hierarchical.population import Prior

CHAINS = 4
#: The fit that only measures the hit rate needs less precision. Its chains are half as long, too.
_VALIDATION_CHAINS = 2
#: By default, one in so many of each respondent's tasks is held out of that fit.
_HOLD_OUT_ONE_IN = 6

#: The prior's degrees of freedom, beyond the number of coefficients. Few make it weak.
_EXTRA_DEGREES = 10
_MEAN_WEIGHT = 0.1
#: How much respondents are expected to differ in a coefficient. They differ more in the price's
#: and in none's.
_VARIANCE, _WIDE_VARIANCE = 0.5, 2.0
#: Whoever minds one step in price is expected to mind the others.
_STEP_CORRELATION = 0.5

#: The shares of guessers that are tried, and the gain in log likelihood that counts as proof.
_GUESSING_SHARES, _CLEAR_GAIN = (0.01, 0.03, 0.1, 0.3), 2.0


def fit_choices(tasks: Tasks, iterations: int, options: Options) -> Fit:
    choices, prior = tasks.choices, _prior(tasks)
    is_drawn = tasks.is_held_out is None
    held = _drawn(tasks, options.seed) if tasks.is_held_out is None else tasks.is_held_out
    seen = choices.of_tasks(~held)
    fitted = choices if is_drawn else seen
    check_identified(fitted.differences(), tasks.study.terms)

    def chains(of: Choices, count: int, length: int, purpose: int) -> list[sampler.Chain]:
        packed = sampler.packed(of, prior.is_positive)
        return [
            sampler.Chain(packed, prior, [options.seed, purpose, n], length) for n in range(count)
        ]

    with options.deadline("Estimating") as deadline:
        blind = (
            chains(seen, _VALIDATION_CHAINS, iterations // 2, 1) if is_drawn and held.any() else []
        )
        runs = sampler.run_chains(
            [*chains(fitted, CHAINS, iterations, 0), *blind], options.jobs, deadline
        )
    posterior = sampler.merged(runs[:CHAINS])
    tested = choices.of_tasks(held & ~tasks.is_extra)
    unseeing = sampler.merged(runs[CHAINS:]) if blind else posterior
    draws = posterior.averages.reshape(-1, len(prior.scale))
    model = _log_likelihoods(fitted, posterior.left_out_probability)
    chance = _log_likelihoods(fitted, 1 / fitted.sizes)
    return Fit(
        tasks.study,
        posterior.coefficients,
        np.atleast_2d(np.cov(draws, rowvar=False)),
        1 - model / np.where(chance < 0, chance, np.nan),  # McFadden's R squared
        int((~tasks.is_extra & (is_drawn | ~held)).sum()),
        _validation(seen, tested, unseeing.coefficients),
        tasks.has_none,
        float(sampler.split_r_hat(posterior.monitored).max()),
        _has_guessers(model, chance),
    )


def _prior(tasks: Tasks) -> Prior:
    is_positive = np.append(tasks.study.is_positive, [False] * tasks.has_none).astype(bool)
    is_wide = [term.is_price for term in tasks.study.terms for _ in range(term.width)]
    spread = _WIDE_VARIANCE * _STEP_CORRELATION * np.outer(is_positive, is_positive)
    np.fill_diagonal(spread, np.where(is_wide + [True] * tasks.has_none, _WIDE_VARIANCE, _VARIANCE))
    degrees = len(spread) + _EXTRA_DEGREES
    return Prior(degrees, degrees * spread, _MEAN_WEIGHT, is_positive)


def _drawn(tasks: Tasks, seed: int) -> Mask:
    """Some tasks of each respondent who has at least two."""
    person = tasks.choices.respondent[~tasks.is_extra]
    counts = np.bincount(person)
    wanted = np.maximum(counts // _HOLD_OUT_ONE_IN, counts > 1)
    picked = tasks.question[~tasks.is_extra][drawn_for_each(person, wanted, seed)]
    return np.isin(tasks.question, picked)


def _validation(seen: Choices, tested: Choices, coefficients: Floats) -> Validation:
    if not len(tested.respondent):
        return Validation()
    pooled = np.broadcast_to(seen.pooled(), coefficients.shape)
    rates = (tested.hits(coefficients), tested.hits(pooled), 1 / tested.sizes)
    return Validation(len(tested.respondent), *(float(rate.mean()) for rate in rates))


def _log_likelihoods(choices: Choices, probabilities: Floats) -> Floats:
    """For each respondent, given the probability of the choice in each task."""
    totals = np.bincount(choices.respondent, np.log(probabilities), choices.respondents)
    return totals.astype(float)


def _has_guessers(model: Floats, chance: Floats) -> bool:
    """Whether the choices are far likelier if some share of the respondents chose at random."""
    shares = np.array(_GUESSING_SHARES)[:, None]
    gains = np.logaddexp(np.log1p(-shares), np.log(shares) + chance - model).sum(axis=1)
    return bool(gains.max() > _CLEAR_GAIN)
