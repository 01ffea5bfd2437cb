"""Designs from which to start a local search under hard limits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.model import BLANK

#: Each start meets one of these parts of the customers' requirements, in every quality.
_PARTS = np.array([0.3, 0.5, 0.7, 0.85, 0.95, 0.99])


def climb_starts(choice: LimitsDemand, keys: Floats, levels: Sequence[Floats]) -> list[Floats]:
    """See `ChoiceModel.climb_starts`. The levels of "one of" qualities stay as in ``keys``."""
    starts = np.tile(keys, (len(_PARTS), 1))
    for at, quality in enumerate(choice.model.qualities):
        if quality.rule != "one of" and (quality.needs > BLANK).any():
            needs = np.sort(quality.needs)[(_PARTS * len(quality.needs)).astype(int)]
            starts[:, at] = levels[at].take(np.searchsorted(levels[at], needs), mode="clip")
    return list(starts)
