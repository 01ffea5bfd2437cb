"""What a recommended product gains in the population, with a 95% interval."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.analysis.recommend.trials import Trial, chosen_method
from mixopt_pandas.model import Design, effective_size

#: In standard errors of a mean. It is 1.96 and a fifth more, because the trials' products differ
#: from the one recommended, and that adds to the error.
_REACH = 2.35
#: Buyers, and as many who do not buy, added as Agresti and Coull do: a sample in which all buy, or
#: nearly none, would otherwise seem certain.
_ADDED = 2.0


def expected_gain(sample: Sample, trials: Sequence[Trial], on_table: float) -> float:
    """What the trials' products gained from respondents who had no say in them.

    Each trial's method is chosen by the other trials, so its respondents do not sway that either.
    """
    gained = sum(
        trial.unseen[chosen_method([*trials[:at], *trials[at + 1 :]])]
        for at, trial in enumerate(trials)
    )
    # For respondents whose trial was never finished, there is only the product's own figure.
    return float(gained + _untried(sample, trials) * on_table)


def _untried(sample: Sample, trials: Sequence[Trial]) -> float:
    """The part of the weight that was in no trial."""
    return round(1 - sum(t.weight for t in trials) / sample.choice.model.total_weight, 9)


def interval(
    sample: Sample, trials: Sequence[Trial], design: Design, expected: float
) -> tuple[float, float]:
    """Wilson's interval, for what a product gains.

    Wilson's respondents each yield the margin or nothing. With a portfolio, or chances of buying,
    some are in between or negative, so the variance is taken from the gains themselves.
    """
    model, people = sample.choice.model, sample.people
    sold, gains = sample.choice.outcome(design), sample.gains(design)
    # The added buyers are as keen as the keenest respondent. If all have a small chance of buying,
    # certain ones would make the interval many times too wide.
    keenest = float(sold.buys[people > 0].max()) or 1.0
    total, size = model.total_weight, effective_size(model.weights, people)
    mean = float(model.weights @ gains) / total
    # A buyer's weight may not be typical, so each respondent counts by the square of her own.
    values = np.append(gains, [keenest * sold.margin, 0.0]) - mean
    squares = np.append(model.weights * sample.each / total**2, [_ADDED / size**2] * 2)
    variance = float(squares @ values**2)
    # Where few buy, the truth lies further above an estimate than below it.
    skew = float(squares @ values**3) / (variance or 1.0) / size
    centre, half = expected / total + _REACH**2 * skew / 2, _REACH * math.sqrt(variance)
    # What was not tried is still flattered by the table, so the interval reaches further down.
    low, high = centre - half * (1 + _untried(sample, trials)), centre + half
    least, most = min(float(gains.min()), 0.0), max(float(gains.max()), sold.margin)
    low, high = max(low, least) * total, min(high, most) * total
    return min(low, expected), max(high, expected)
