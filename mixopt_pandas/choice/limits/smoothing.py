"""A market of many made-up customers who resemble a sample's, but do not share its accidents.

Each is a copy of a respondent, with noise added to the normal scores of her requirements. Her price
moves with those, as prices do in the sample, and has noise of its own. Every column is then given
its `Marginal` distribution, so the noise decides only how the columns go together. `climb_starts`
gives the designs from which to look for that market's best product.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from mixopt_pandas.arrays import Counts, Floats, Positions
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.limits.marginals import Marginal
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.model import BLANK

Demand = TypeVar("Demand", bound=LimitsDemand)

#: The noise's standard deviation, in scores, is ``_WIDTH * (_WIDTH_AT / respondents) ** (1 / 6)``,
#: up to `_WIDEST`. On the benchmark's populations the best `_WIDTH` is from 0.5 to 0.8.
_WIDTH, _WIDTH_AT, _WIDEST = 0.65, 300, 0.85
#: At full strength, n real respondents keep ``n / (n + _HALF_KEPT)`` of the weight; copies get
#: the rest.
_HALF_KEPT = 3000
#: A blank, or a "one of" level, that fewer respondents gave says too little about their answers.
_SMALLEST_GROUP = 10
#: The penalties tried in the regression of price, from none to one that leaves only the cost.
_PENALTIES = (1e-4, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0)
#: Generalised cross-validation fits too closely unless each degree of freedom counts for more.
_FREEDOM_COST = 1.4
#: The scores of a rare yes/no answer spread less than this, but correcting for it is mostly noise.
_LEAST_SPREAD = 0.6
#: Each start meets one of these parts of the customers' requirements, in every quality.
_PARTS = np.array([0.3, 0.5, 0.7, 0.85, 0.95, 0.99])


def smoothed(
    choice: Demand, people: Counts, strength: float, size: int, random: np.random.Generator
) -> Demand:
    """See `ChoiceModel.smoothed`. Blanks and "one of" levels stay with each copy of their row."""
    model = choice.model
    may_buy = (model.wtp > -np.inf) & (model.weights > 0)
    if not may_buy.any():
        return choice
    copier = _Copier(model.subset(np.flatnonzero(may_buy)), people[may_buy], strength, size, random)
    wtp, needs = copier.customers()
    kept = copier.respondents / (copier.respondents + strength * _HALF_KEPT)
    weights = np.append(
        model.weights * np.where(may_buy, kept, 1.0),
        np.full(size, (1 - kept) * model.weights[may_buy].sum() / size),
    )
    pairs = zip(model.qualities, needs, strict=True)
    all_needs = (np.append(quality.needs, new) for quality, new in pairs)
    with_copies = model.with_customers(np.append(model.wtp, wtp), all_needs, weights)
    market = choice.of(with_copies)  # Each copy is matched afresh with rivals and the portfolio.
    return market.adding(choice.ours[len(market.ours) :])


class _Copier:
    """Makes noisy copies of a sample's rows. Tables of scores have a column for each customer."""

    def __init__(
        self,
        sample: LimitsModel,
        people: Counts,
        strength: float,
        size: int,
        random: np.random.Generator,
    ) -> None:
        self._sample, self._people, self._random = sample, people, random
        self._shares = sample.weights / sample.weights.sum()
        self.respondents = 1 / float(self._shares @ (self._shares / people))
        self._width = strength * min(_WIDTH * (_WIDTH_AT / self.respondents) ** (1 / 6), _WIDEST)
        # Copy i is of row _rows[i]. Rows have copies in proportion to weight, so all weigh alike.
        self._rows: Positions = np.searchsorted(
            self._shares.cumsum(), (np.arange(size) + 0.5) / size
        )
        self._groups = _groups(sample, people)
        self._marginals = {
            at: self._marginal(quality.needs, is_scale=_is_scale(quality))
            for at, quality in enumerate(sample.qualities)
            if quality.rule != "one of" and len(np.unique(quality.needs[quality.needs > BLANK])) > 1
        }

    def customers(self) -> tuple[Floats, Floats]:
        """The copies' willingness to pay, and a row of their requirements for each quality."""
        sample = self._sample
        own = np.reshape([quality.needs for quality in sample.qualities], (-1, sample.size))
        new = self._requirements(own) if self._marginals else own[:, self._rows]
        cost = _cost(sample, own)
        costs = Marginal.smooth(cost, self._shares, self._people, rounded=False)
        features = np.vstack([costs.scores(cost), self._scores(own), self._groups])
        new_features = np.vstack(
            [costs.scores(_cost(sample, new)), self._scores(new), self._groups[:, self._rows]]
        )
        return self._prices(features, new_features), new

    def _marginal(self, column: Floats, *, is_scale: bool) -> Marginal:
        stated = column > BLANK
        if is_scale:
            return Marginal.of(column[stated], self._shares[stated])
        return Marginal.smooth(column[stated], self._shares[stated], self._people[stated])

    def _scores(self, needs: Floats) -> Floats:
        """A row for each quality that gets noise. A blank has the middle score."""
        rows = [
            np.where(needs[at] > BLANK, marginal.scores(needs[at]), 0.0)
            for at, marginal in self._marginals.items()
        ]
        return np.reshape(rows, (len(rows), needs.shape[1]))

    def _requirements(self, own: Floats) -> Floats:
        """Copies scatter about what is usual in their groups, correlated as the sample is."""
        scores, groups = self._centred(self._scores(own)), self._centred(self._groups)
        weighted = groups * self._shares
        gram = weighted @ groups.T + np.eye(len(groups)) / self.respondents
        usual = np.linalg.solve(gram, weighted @ scores.T).T @ groups
        root = _correlation_root(scores - usual, self._shares, self.respondents)
        root *= np.sqrt(np.maximum(1 - usual**2 @ self._shares, 0.0))[:, None]
        noises = root @ self._random.standard_normal((len(root), len(self._rows)))
        new = np.take(own, self._rows, axis=1)
        for (at, marginal), centre, noise in zip(
            self._marginals.items(), usual, noises, strict=True
        ):
            stated = np.flatnonzero(new[at] > BLANK)
            start = marginal.scattered_scores(new[at, stated], self._random)
            mean = centre[self._rows[stated]]
            new[at, stated] = marginal.in_order_of(mean + self._blend(start - mean, noise[stated]))
        return new

    def _prices(self, features: Floats, new_features: Floats) -> Floats:
        """What the copies' features predict, plus the respondents' own residuals with noise."""
        wtp, shares = self._sample.wtp, self._shares
        prices = self._marginal(wtp, is_scale=bool(self._sample.ladder))
        target = self._centred(prices.scores(wtp))
        slopes, residuals = _ridge(self._centred(features), target, shares, self.respondents)
        spread = Marginal.smooth(residuals, shares, np.ones_like(self._people), rounded=False)
        noise = self._random.standard_normal(len(self._rows))
        moved = spread.in_order_of(self._blend(spread.scores(residuals)[self._rows], noise))
        # Where both answers come from short scales, the sum ties often. Noise breaks those ties.
        return prices.in_order_of(slopes @ new_features + moved + 1e-6 * noise)

    def _blend(self, own: Floats, noise: Floats) -> Floats:
        """Add noise to scores, and shrink them so that their variance stays the same."""
        return math.sqrt(1 - self._width**2) * own + self._width * noise

    def _centred(self, rows: Floats) -> Floats:
        centred: Floats = rows - (rows @ self._shares)[..., None]
        return centred


def _is_scale(quality: Requirement) -> bool:
    """Whether copies keep to the values stated. A free quality has no others to build."""
    return quality.named or (quality.per_unit and not quality.rate)


def _groups(sample: LimitsModel, people: Counts) -> Floats:
    """A row of 0 and 1 for each answer that copies keep: a blank, or a "one of" level."""
    found = []
    for quality in sample.qualities:
        keys, places = np.unique(quality.needs, return_inverse=True)
        is_kept = (keys == BLANK) | (quality.rule == "one of")
        is_common = np.bincount(places, people) >= _SMALLEST_GROUP
        found += [quality.needs == key for key in keys[is_kept & is_common]]
    return np.reshape(found, (len(found), sample.size)).astype(float)


def _cost(model: LimitsModel, needs: Floats) -> Floats:
    """Roughly what each customer's requirements cost. It serves only to predict her price."""
    total = np.zeros(needs.shape[1])
    for quality, keys in zip(model.qualities, needs, strict=True):
        if quality.per_unit:
            total += quality.rate * np.maximum(keys, quality.lowest)
        elif quality.rule != "one of":
            levels = quality.buildable()
            total += quality.costs_at(levels.take(np.searchsorted(levels, keys), mode="clip"))
    return total


def _correlation_root(scores: Floats, shares: Floats, respondents: float) -> Floats:
    """The square root of the rows' correlation matrix, less what sampling adds to it."""
    covariance = (scores * shares) @ scores.T
    spread = np.sqrt(np.diag(covariance)) + 1e-9
    # A short scale hides correlation, by about the factor by which it narrows the scores.
    narrowing = np.clip(spread, _LEAST_SPREAD, 1.0)
    visible = np.outer(narrowing, narrowing)
    correlation = np.clip(covariance / np.outer(spread, spread) / visible, -0.99, 0.99)
    if len(scores) > 2:
        # Correlations move towards their mean by the part of their variance that chance explains.
        pairs = np.triu_indices(len(scores), 1)
        chance = np.mean(((1 - correlation**2) / visible)[pairs] ** 2) / respondents
        pull = chance / max(correlation[pairs].var(), chance)
        correlation += pull * (correlation[pairs].mean() - correlation)
    np.fill_diagonal(correlation, 1.0)
    variances, axes = np.linalg.eigh(correlation)
    root: Floats = (axes * np.sqrt(np.maximum(variances, 0.0))) @ axes.T
    return root


def _ridge(
    features: Floats, target: Floats, shares: Floats, respondents: float
) -> tuple[Floats, Floats]:
    """Slopes and residuals of a ridge regression in which the first feature is not penalised."""
    gram, moments = (features * shares) @ features.T, features @ (shares * target)
    fits = []
    for penalty in _PENALTIES:
        inverse = np.linalg.inv(gram + np.diag([1e-6, *[penalty] * (len(gram) - 1)]))
        slopes, used = inverse @ moments, (1 + np.trace(inverse @ gram)) / respondents
        residuals = target - slopes @ features
        error = shares @ residuals**2 / max(1 - _FREEDOM_COST * used, 1e-9) ** 2
        # Residuals are smaller than the errors on new rows, by the freedom that the fit used.
        fits.append((error, slopes, residuals / math.sqrt(max(1 - used, 0.5))))
    return min(fits, key=lambda fit: fit[0])[1:]


def climb_starts(choice: LimitsDemand, keys: Floats, levels: Sequence[Floats]) -> list[Floats]:
    """See `ChoiceModel.climb_starts`. The levels of "one of" qualities stay as in ``keys``."""
    starts = np.tile(keys, (len(_PARTS), 1))
    for at, quality in enumerate(choice.model.qualities):
        if quality.rule != "one of" and (quality.needs > BLANK).any():
            needs = np.sort(quality.needs)[(_PARTS * len(quality.needs)).astype(int)]
            starts[:, at] = levels[at].take(np.searchsorted(levels[at], needs), mode="clip")
    return list(starts)
