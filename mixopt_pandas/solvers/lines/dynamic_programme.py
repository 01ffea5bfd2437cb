"""The best product line for one quality on a Pareto-optimal market, by dynamic programming.

With customers sorted by falling price and level, a best line serves disjoint runs of them, and the
run from ``j`` to ``i`` earns ``(price[i] - cost[j]) * weight(j..i)``. A run may start only where
the level drops, or its product would also take the customers just before it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.solvers.problem import TIE


def best_runs(
    prices: Floats, costs: Floats, weights: Floats, starts: Positions
) -> Iterator[list[tuple[int, int]]]:
    """The best 1, 2, ... runs, each as its first and last customer, while more earn more."""
    size = len(prices)
    totals = np.append(0.0, weights.cumsum())
    # What rounding took from the totals, so that a light run after heavy ones keeps its weight.
    residue = np.append(0.0, (weights - np.diff(totals)).cumsum())
    before = np.zeros(size + 1)  # the most that the runs so far earn from the first j customers

    def earnings(first: Positions, last: Positions) -> Floats:
        weight = (totals[last + 1] - totals[first]) + (residue[last + 1] - residue[first])
        earned: Floats = before[first] + (prices[last] - costs[first]) * weight
        return earned

    layers: list[tuple[Floats, Positions]] = []
    while True:
        earned, first = _best_starts(earnings, starts, size)
        if earned.max() <= before[-1] * (1 + TIE):
            return
        layers.append((earned, first))
        before[1:] = np.maximum.accumulate(np.maximum(earned, 0.0))
        runs, stop = [], size
        for earned, first in reversed(layers):
            if stop:
                last = int(earned[:stop].argmax())
                stop = int(first[last])
                runs.append((stop, last))
        yield runs


def _best_starts(
    earnings: Callable[[Positions, Positions], Floats], starts: Positions, size: int
) -> tuple[Floats, Positions]:
    """For each last customer, the best start and its earnings, in O(n log n).

    By the paper's Lemma 2 the best start never moves back as the last customer moves on. So the
    middle customer's start bounds those on either side, and all middles of one depth go together.
    """
    latest = np.searchsorted(starts, np.arange(size), side="right") - 1
    earned = np.empty(size)
    choice = np.full(size + 2, len(starts) - 1)  # shifted by one, between two sentinels
    choice[0] = 0
    step = 1 << (size.bit_length() - 1)
    while step:
        middle = np.arange(step, size + 1, 2 * step)
        low = choice[middle - step]
        counts = (
            np.minimum(choice[np.minimum(middle + step, size + 1)], latest[middle - 1]) - low + 1
        )
        offsets = counts.cumsum() - counts
        tried = np.arange(counts.sum()) + np.repeat(low - offsets, counts)
        values = earnings(starts[tried], np.repeat(middle - 1, counts))
        earned[middle - 1] = best = np.maximum.reduceat(values, offsets)
        choice[middle] = np.maximum.reduceat(tried * (values == np.repeat(best, counts)), offsets)
        step //= 2
    return earned, starts[choice[1:-1]]
