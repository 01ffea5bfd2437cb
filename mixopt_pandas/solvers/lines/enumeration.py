"""The best few of a short list of candidates, by adding them in turn. It needs no compiling."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.lines.rankings import NEVER, Rankings, Ranks
from mixopt_pandas.solvers.problem import TIE

#: The work of one step, besides the cells of arrays that it reads.
_STEP = 15_000


class _OverBudgetError(Exception):
    pass


def best_among(
    rankings: Rankings, chosen: Positions, count: int, to_beat: float, budget: float
) -> tuple[list[int], bool]:
    """Up to ``count`` candidates that gain over ``to_beat``, or none; and whether it finished."""
    chosen = rankings.in_order(chosen)
    ranks = rankings.ranks_of(chosen)
    values = (rankings.margins[chosen, None] - rankings.earned) * rankings.weights
    best: list[int] = []

    def extend(line: list[int], gain: float, left: Positions, rank: Ranks, value: Floats) -> None:
        """Try each later candidate. The customers ``left`` may still move from what they have."""
        nonlocal best, to_beat, budget
        start = line[-1] + 1 if line else 0
        budget -= _STEP + 4 * (len(chosen) - start) * len(left) * (count - len(line)) ** 2
        if budget < 0:
            raise _OverBudgetError
        moves = ranks[start:, left] < rank
        changes = np.where(moves, values[start:, left] - value, 0.0)
        direct = gain + changes.sum(axis=1)
        if direct.max() > to_beat + TIE * abs(to_beat):
            best, to_beat = [*line, start + int(direct.argmax())], float(direct.max())
        slots = count - len(line) - 1
        if not slots or len(direct) == 1:
            return
        # Two bounds on what later candidates can add to each candidate. `alone` is the slots left,
        # times the most that one adds by itself. `each` sums the most that any adds, over the
        # customers whom this candidate does not win. Those whom it wins prefer it to later ones.
        later = np.maximum(changes[:0:-1], 0.0)
        alone = slots * np.maximum.accumulate(later.sum(axis=1))[::-1]
        each = (np.maximum.accumulate(later)[::-1] * ~moves[:-1]).sum(axis=1)
        best_later = np.minimum.accumulate(ranks[:start:-1, left])[::-1]
        # A candidate that wins nobody now never will.
        bounds = np.where(moves[:-1].any(axis=1), direct[:-1] + np.minimum(each, alone), -np.inf)
        for at in np.argsort(-bounds, kind="stable").tolist():
            if bounds[at] <= to_beat + TIE * abs(to_beat):
                break
            held = np.minimum(ranks[start + at, left], rank)
            still = best_later[at] < held
            after = np.where(moves[at], values[start + at, left], value)
            extend([*line, start + at], direct[at], left[still], held[still], after[still])

    size = len(rankings.weights)
    try:
        if len(chosen):
            extend([], 0.0, np.arange(size), np.full(size, NEVER, dtype=np.int32), np.zeros(size))
    except _OverBudgetError:
        return chosen[best].tolist(), False
    return chosen[best].tolist(), True
