"""Cross-validation: fit each method without some respondents, and try its product on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mixopt_pandas.analysis.batches import run_all
from mixopt_pandas.analysis.recommend.climbing import climb
from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.arrays import Counts, Floats
from mixopt_pandas.choice.protocol import ChoiceModel, UnreachableShareError
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline

#: The fewest made-up customers in a trial's smoothed market. More hardly change its product.
_COPIES = 4000
#: In standard errors: how far a method must lead, to displace one that smooths more.
_LEAD = 1.25


class Trial(NamedTuple):
    """What each method's product gains from the respondents left out, who weigh ``weight``.

    ``variance[a, b]`` is that of ``unseen[a] - unseen[b]``.
    """

    unseen: Floats
    variance: Floats
    weight: float


def fitted(
    sample: Sample, best: Design, strength: float, copies: int, number: int, options: Options
) -> Design:
    """The product for a sample smoothed by ``strength``. At 0 it is ``best``, the sample's own."""
    deadline = options.deadline()
    if not strength or deadline.expired:
        return best
    # Seeded by its number, so that the result does not depend on which thread runs it or when.
    random = np.random.default_rng([options.seed, number])
    smooth = sample.choice.smoothed(sample.people, strength, copies, random)
    if smooth is sample.choice:
        return best
    return climb(smooth, sample, best, options.within(deadline))


def run_trials(
    sample: Sample, strengths: Sequence[float], folds: int, options: Options, deadline: Deadline
) -> list[Trial]:
    """Each respondent is left out of one of ``folds`` trials. Some may be lost to a time limit."""
    if deadline.expired:
        return []
    random = np.random.default_rng([options.seed, folds + 1])  # The fits use seeds 0 to `folds`.
    left_out = random.multinomial(sample.people, [1 / folds] * folds).T
    usable = [
        (number, unseen)
        for number, unseen in enumerate(left_out, 1)
        if unseen.any() and (unseen < sample.people).any()
    ]
    if not usable:
        return []
    work = partial(_trial, sample, strengths, deadline)
    done = run_all(work, usable, len(usable), options, None, deadline)
    return [trial for at in sorted(done) if (trial := done[at]) is not None]


def _trial(
    sample: Sample,
    strengths: Sequence[float],
    deadline: Deadline,
    fold: tuple[int, Counts],
    options: Options,
) -> Trial | None:
    """None if time ran out: a product that was found in haste says little of the method.

    So that it is finished, a trial may take all the time that is left, and not only its part.
    """
    number, unseen = fold
    seen = sample.only(sample.people - unseen)
    best = _best_design(seen.choice, options.within(deadline))
    copies = max(_COPIES, 2 * len(seen.people))
    designs = [
        best and fitted(seen, best, strength, copies, number, options.within(deadline))
        for strength in strengths
    ]
    if deadline.expired:
        return None
    gains, weights = np.array([sample.gains(design) for design in designs]), sample.each * unseen
    variance = (gains[:, None] - gains) ** 2 @ (weights * sample.each)
    return Trial(gains @ weights, variance, float(weights.sum()))


def _best_design(choice: ChoiceModel, options: Options) -> Design | None:
    if options.eps:  # With eps, only a search on one thread gives the same answer each time.
        options = replace(options, jobs=1)
    deadline = options.deadline()
    try:
        return choice.best_response(options).design
    except UnreachableShareError:
        # The whole table reaches the share, so the nearest product stands in better than none.
        return choice.widest(options, deadline).design


def chosen_method(trials: Sequence[Trial]) -> int:
    """The first method, unless a later one clearly earned more from respondents it had not seen.

    Taking whichever earned most would be mostly chance, as a few respondents decide it.
    """
    if not trials:
        return 0
    unseen = np.sum([trial.unseen for trial in trials], axis=0)
    errors = np.sqrt(np.sum([trial.variance for trial in trials], axis=0))
    chosen = 0
    for other in range(1, len(unseen)):
        if unseen[other] - unseen[chosen] > _LEAD * errors[other, chosen]:
            chosen = other
    return chosen
