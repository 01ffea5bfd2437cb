"""One column's distribution in the population, estimated from a sample, on a normal scale.

A value's *score* is the point of the standard normal distribution that has the same rank.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from mixopt_pandas.arrays import Counts, Floats

#: The normal distribution as a table, to interpolate in either direction.
_SCORES = np.linspace(-6, 6, 2401)
_RANKS = np.array([NormalDist().cdf(score) for score in _SCORES])
#: A smooth distribution is fitted at these scores, and held as values at these ranks.
_KNOTS, _GRID = np.linspace(-3.1, 3.1, 32), (np.arange(400) + 0.5) / 400
#: A column with no more distinct values is a scale, and nothing lies between its steps.
_SCALE_STEPS = 12
#: A column is also a scale if under this fraction of respondents gave an answer nobody else did.
_LONE_ANSWERS = 0.02
#: How far the fit looks to either side, in scores. The widest that the sample allows is used.
_BANDWIDTHS = (1.2, 0.7, 0.4)
#: The Cramér-von Mises distance above which a fit strays further than sampling noise explains.
_MISFIT = 0.1
#: New values are rounded to about this part of the interquartile range, or less.
_RESOLUTION = 1 / 30
#: Stated steps such as 25 or 0.125 are looked for in this many digits, from that of the resolution.
_MOST_FINER = 3
#: The fit takes no value to be further beyond an outer decile than this many times that decile's
#: distance from the median. One mistyped price would otherwise lift the whole upper tail.
_FENCE = 3.0


def normal_scores(ranks: Floats) -> Floats:
    return np.interp(ranks, _RANKS, _SCORES)


@dataclass(frozen=True, eq=False)
class Marginal:
    """Ascending values, and the part of the population that has each."""

    values: Floats
    shares: Floats

    @classmethod
    def of(cls, column: Floats, weights: Floats) -> Marginal:
        """The sample's own distribution."""
        values, places = np.unique(column, return_inverse=True)
        return cls(values, np.bincount(places, weights) / weights.sum())

    @classmethod
    def smooth(
        cls, column: Floats, weights: Floats, people: Counts, *, rounded: bool = True
    ) -> Marginal:
        """The sample's distribution without its chance lumps and gaps, within the same range.

        Of those who gave each value, one respondent's weight is spread along a smooth curve and the
        rest stays. So a value that many gave, such as a round price, keeps nearly all of its share.
        """
        own = cls.of(column, weights)
        counts = np.bincount(np.searchsorted(own.values, column), people)
        if len(counts) <= _SCALE_STEPS or (counts == 1).sum() < _LONE_ANSWERS * counts.sum():
            return own
        spread = own.shares / counts
        new = _smooth_quantiles(cls(own.values, spread / spread.sum()))
        if rounded:
            new = np.clip(_rounded(new, own.values), own.values[0], own.values[-1])
        kept = counts > 1
        shares = np.append((own.shares - spread)[kept], np.full(len(new), spread.sum() / len(new)))
        return cls.of(np.append(own.values[kept], new), shares)

    @cached_property
    def _ranks(self) -> Floats:
        """Value ``i`` takes up the ranks from ``_ranks[i]`` to ``_ranks[i + 1]``."""
        return np.append(0.0, self.shares.cumsum())

    @property
    def middle_ranks(self) -> Floats:
        return self._ranks[:-1] + self.shares / 2

    def scores(self, column: Floats) -> Floats:
        return np.interp(column, self.values, normal_scores(self.middle_ranks))

    def scattered_scores(self, column: Floats, random: np.random.Generator) -> Floats:
        """Scores that are normal even on a scale: equal values are spread over all their ranks."""
        at = np.minimum(np.searchsorted(self.values, column), len(self.values) - 1)
        return normal_scores(self._ranks[at] + random.random(len(at)) * self.shares[at])

    def in_order_of(self, scores: Floats) -> Floats:
        """A column that has this distribution, and ranks its rows as ``scores`` does."""
        ranks = np.empty(len(scores))
        ranks[np.argsort(scores)] = (np.arange(len(scores)) + 0.5) / len(scores)
        return self.values[np.searchsorted(self._ranks[1:-1], ranks)]


def _smooth_quantiles(sample: Marginal) -> Floats:
    """The values at `_GRID`'s ranks, by local quadratic regression of value on score.

    Positive values are also tried as logarithms, which makes a long tail of prices nearly straight.
    """
    ranks = sample.middle_ranks
    low, median, high = np.interp([0.1, 0.5, 0.9], ranks, sample.values)
    values = np.clip(sample.values, low - _FENCE * (median - low), high + _FENCE * (high - median))
    size, offsets = 1 / (sample.shares @ sample.shares), normal_scores(ranks) - _KNOTS[:, None]
    powers = np.stack([np.ones_like(offsets), offsets, offsets**2], axis=1)
    for bandwidth in _BANDWIDTHS:
        weighted = powers * (sample.shares * np.exp(-0.5 * (offsets / bandwidth) ** 2))[:, None]
        # A row for each knot: what each value counts for in the fit there.
        smoother = (np.linalg.pinv(weighted @ powers.transpose(0, 2, 1))[:, :1] @ weighted)[:, 0]
        curves = [np.clip(smoother @ values, values[0], values[-1])]
        if values[0] > 0:
            logs = np.log(values)
            curves.append(np.exp(np.clip(smoother @ logs, logs[0], logs[-1])))
        fits = [np.sort(np.interp(normal_scores(_GRID), _KNOTS, curve)) for curve in curves]
        misfits = [sample.shares @ (np.interp(values, fit, _GRID) - ranks) ** 2 for fit in fits]
        if size * min(misfits) <= _MISFIT:
            return fits[int(np.argmin(misfits))]
    return np.interp(_GRID, ranks, values)


def _rounded(new: Floats, stated: Floats) -> Floats:
    """Round figures, which are never finer than the steps in which the values were stated."""
    low, high = np.quantile(stated, [0.25, 0.75])
    target = _RESOLUTION * (high - low)
    power = math.floor(math.log10(target))
    step = max(each for each in (1, 2, 5) if each == 1 or each * 10.0**power <= target)
    for finer in range(_MOST_FINER):
        units = stated / 10.0 ** (power - finer)
        if np.abs(units).max() < 2**53 and np.allclose(units, units.round(), rtol=0, atol=1e-6):
            stated_step = int(np.gcd.reduce(units.round().astype(np.int64)))
            step, power = stated_step * max(step * 10**finer // stated_step, 1), power - finer
            break
    multiples = np.round(new / (step * 10.0**power)) * step
    # Dividing by a whole power of ten gives the float nearest to the decimal.
    return multiples * 10.0**power if power >= 0 else multiples / 10.0**-power
