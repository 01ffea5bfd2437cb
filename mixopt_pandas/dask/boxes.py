"""Boxes of products, and who might buy one.

Customers and products are points: the negated price, then each quality's key. A customer considers
a product if she is at or under it in every dimension, or under "one of" is at it or blank.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.model import BLANK


class Box(NamedTuple):
    """The products from ``low`` to ``high``, both included. ``ordered`` is false for "one of"."""

    low: Floats
    high: Floats
    ordered: Mask

    @classmethod
    def whole(cls, model: LimitsModel) -> Box:
        ends = [(-model.max_price, -model.min_price)]
        for q in model.qualities:
            ends.append((q.lowest, q.highest) if q.per_unit else (q.levels[0], q.levels[-1]))
        low, high = np.array(ends, dtype=float).T
        return cls(low, high, np.array([True, *(q.rule != "one of" for q in model.qualities)]))

    def split(self, dim: int, cut: float) -> tuple[Box, Box]:
        """The products under ``cut``, and the others."""
        low, high = self.low.copy(), self.high.copy()
        low[dim], high[dim] = cut, np.nextafter(cut, -np.inf)
        return self._replace(high=high), self._replace(low=low)

    def serves(self, points: Floats) -> Mask:
        """Which customers, one a column, would consider some product here."""
        served: Mask = np.logical_and.reduce(points <= self.high[:, None])
        for dim in np.flatnonzero(~self.ordered):
            served &= (points[dim] >= self.low[dim]) | (points[dim] == BLANK)
        return served

    def clamped(self, points: Floats) -> Floats:
        """Raise each ordered coordinate to at least ``low``, which changes no purchase in this box.

        Those who would buy any of the products then become one point, and so fold into one weight.
        """
        return np.maximum(points, np.where(self.ordered, self.low, BLANK)[:, None])

    def limiting(self, model: LimitsModel) -> LimitsModel:
        """The market in which only these products can be built."""
        qualities = tuple(map(_limited, model.qualities, self.low[1:], self.high[1:]))
        combinations = tuple(
            c for c in model.combinations if all(key in qualities[q].levels for q, key in c.levels)
        )
        model = replace(model, min_price=-float(self.high[0]), max_price=-float(self.low[0]))
        return replace(model, qualities=qualities, combinations=combinations)


def _limited(quality: Requirement, low: float, high: float) -> Requirement:
    if quality.per_unit:
        return replace(quality, lowest=float(low), highest=float(high))
    kept = np.flatnonzero((low <= quality.levels) & (quality.levels <= high))
    names = tuple(quality.names[at] for at in kept)
    return replace(quality, levels=quality.levels[kept], costs=quality.costs[kept], names=names)
