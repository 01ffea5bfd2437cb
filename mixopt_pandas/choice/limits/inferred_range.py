"""How much may be lost to a range of levels that the user did not give.

Such a range ends at the least demanding level that any customer states.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mixopt_pandas.choice.limits.canonical import quick_bound
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.model import BLANK


def gains_beyond(choice: LimitsDemand) -> dict[Requirement, float]:
    """For each such range, the most that a product beyond it could gain.

    That product sells only to those who left the quality blank, which gives a quick bound for
    levels down to 0. "At most" and negative levels have no such natural end, and so no bound.
    """
    model = choice.model
    blanks = {
        quality: np.flatnonzero((quality.needs == BLANK) & (model.weights > 0))
        for quality in model.qualities
        if quality.range_is_inferred and (quality.lowest or quality.rule == "at most")
    }
    gains = {quality: np.inf for quality, rows in blanks.items() if len(rows)}
    if to_zero := [q for q in gains if q.rule == "at least" and q.lowest > 0]:
        wider = tuple(replace(q, lowest=0.0) if q in to_zero else q for q in model.qualities)
        margins = replace(choice, model=replace(model, qualities=wider)).own_margins
        for quality in to_zero:
            rows = blanks[quality]
            most = quick_bound(margins[rows], model.weights[rows], choice.earned[rows])
            gains[quality] = most * (1 - 1e-8)  # It is rounded up, and a tie calls for no note.
    return gains
