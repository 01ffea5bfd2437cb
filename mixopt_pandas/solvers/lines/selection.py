"""The best few of a list of products, by branch and bound. For small markets."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.problem import TIE, Floats, Mask

#: The work allowed, as array cells read plus `_CALL` for each node: about a second's worth. It is
#: counted and not timed, so that the same market always gets the same answer.
BUDGET = 4 * 10**8
_CALL = 15_000


class _OverBudgetError(Exception):
    pass


def best_selection(
    takes: Mask, gains: Floats, count: int, to_beat: float, deadline: Deadline
) -> tuple[list[int], bool]:
    """At most ``count`` rows that gain more than ``to_beat`` (or none), and if that is proved best.

    Rows are products in the order in which any customer prefers them, and columns are customers.
    Each yields her ``gains`` to the first chosen product that ``takes`` her.
    """
    best: list[int] = []
    work, positive_gains = 0, np.maximum(gains, 0.0)

    def extend(chosen: list[int], earned: float, start: int, left: NDArray[np.intp]) -> None:
        nonlocal best, to_beat, work
        work += _CALL + (len(gains) - start) * len(left) * (count - len(chosen)) ** 2
        if work > BUDGET or deadline.expired:
            raise _OverBudgetError
        direct = earned + gains[start:, left].sum(axis=1)
        if direct.max() > to_beat + TIE * abs(to_beat):
            best, to_beat = [*chosen, start + int(direct.argmax())], float(direct.max())
        slots = count - len(chosen) - 1
        if not slots or start + 1 == len(gains):
            return
        # Two bounds on what later products add: the slots left, times the most that one earns
        # alone; and, from each customer whom this product leaves, the most that any would get.
        later, leaves = positive_gains[start + 1 :, left], ~takes[start:-1, left]
        alone = np.maximum.accumulate(later.sum(axis=1)[::-1])[::-1]
        each = (np.maximum.accumulate(later[::-1])[::-1] * leaves).sum(axis=1)
        bounds = np.where(
            leaves.all(axis=1), -np.inf, direct[:-1] + np.minimum(slots * alone, each)
        )
        for at in np.argsort(-bounds, kind="stable").tolist():
            if bounds[at] <= to_beat + TIE * abs(to_beat):
                break
            extend([*chosen, start + at], direct[at], start + at + 1, left[leaves[at]])

    try:
        if len(gains):
            extend([], 0.0, 0, np.arange(gains.shape[1]))
    except _OverBudgetError:
        return best, False
    return best, True
