"""A good product for a smoothed market, by changing one level at a time.

An exact search of so many customers can take far longer than one of the table. It would also gain
little: smoothing leaves few peaks, and the differences between them are within its own noise.
"""

from __future__ import annotations

import math

import numpy as np

from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import FORBIDDEN, Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.problem import NOISE, TIE

#: How many levels up or down a quality is moved. A "one of" quality is tried at every level.
_STEPS = np.array([-27, -9, -3, -1, 1, 3, 9, 27])
_MAX_ROUNDS = 12
#: A product must sell to the weight of so many respondents. Otherwise it could be built for the
#: copies of one, who may have mistyped her price.
_LEAST_BUYERS = 2

#: Greater is better: minus the demand that is lacking for the minimum share, the gain, the price.
_Merit = tuple[float, float, float]
_USELESS: _Merit = (-math.inf, -math.inf, math.nan)


def climb(smooth: ChoiceModel, sample: Sample, start: Design, options: Options) -> Design:
    """The best product found for ``smooth``, of those that pay and win the share on ``sample``.

    ``start`` must be one of those, and is the answer if no other is found.
    """
    climber = _Climber(smooth, sample, options)
    other = max(sample.choice.climb_starts(start.keys, climber.levels), key=climber.merit)
    keys = max(map(climber.peak_from, (start.keys, other)), key=climber.merit)
    if climber.merit(keys) is _USELESS:
        return start
    sold = sample.choice.outcome(Design(climber.merit(keys)[2], keys))
    return sold.design if sold.gain > 0 and sold.demand >= climber.needed else start


class _Climber:
    def __init__(self, smooth: ChoiceModel, sample: Sample, options: Options) -> None:
        table = sample.choice
        self._least = _LEAST_BUYERS * table.model.total_weight / sample.people.sum(dtype=float)
        self._model, self._deadline = smooth.model, options.deadline()
        self.needed = options.min_share * table.model.total_weight * (1 - TIE)
        self._curve = smooth.pricing()
        self._table_curve = table.pricing() if self.needed else None
        self.levels = [quality.buildable() for quality in smooth.model.qualities]
        self._known: dict[bytes, _Merit] = {}

    def peak_from(self, keys: Floats) -> Floats:
        for _ in range(_MAX_ROUNDS):
            before = keys
            for at in range(len(keys)):
                if self._deadline.expired:
                    return keys
                keys = max([keys, *self._neighbours(keys, at)], key=self.merit)
            if keys is before:
                break
        return keys

    def _neighbours(self, keys: Floats, at: int) -> Floats:
        levels = self.levels[at]
        if self._model.qualities[at].rule != "one of":
            places = np.searchsorted(levels, keys[at]) + _STEPS
            levels = np.unique(levels.take(places, mode="clip"))
        moved = np.tile(keys, (len(levels), 1))
        moved[:, at] = levels
        return moved

    def merit(self, keys: Floats) -> _Merit:
        if (name := keys.tobytes()) not in self._known:
            self._known[name] = self._at_best_price(keys)
        return self._known[name]

    def _at_best_price(self, keys: Floats) -> _Merit:
        if self._model.unit_cost(keys) == FORBIDDEN:
            return _USELESS
        prices, demand, gain, *_ = self._curve(keys)
        usable = (gain > NOISE * np.abs(prices) * demand) & (demand >= self._least)
        if self._table_curve is not None:
            # Demand need not fall with price. A price that the table's curve lacks sells as the
            # next one above it does, and one above them all sells nothing.
            on_table = self._table_curve(keys)
            demands = np.append(on_table.demand, 0.0)
            usable &= demands[on_table.prices.searchsorted(prices)] >= self.needed
        if not usable.any():
            return _USELESS
        reached = min(self.needed, demand[usable].max())
        at = int(np.where(usable & (demand >= reached), gain, -np.inf).argmax())
        return reached - self.needed, float(gain[at]), float(prices[at])
