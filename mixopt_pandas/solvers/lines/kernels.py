"""The compiled loops of `relaxation`."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.solvers.jit.compiler import entry_point

Slot = NDArray[np.uint32]
#: The bins into which a slot's range of margins is cut.
BINS = 64
#: A candidate this many temperatures short of the best is never drawn.
_COLD = 8.0


@entry_point
def score(
    slot: Slot,
    design: Positions,
    reach: Positions,
    margins: Floats,
    tiers: Positions,
    starts: Positions,
    suited: Slot,
    terms: Floats,
    bin_of: Slot,
    least: float,
    width: float,
    bins: Floats,
    scores: Floats,
    tier_best: Floats,
) -> None:
    """Score each candidate: ``weight * (max(margin, floor) - price)``, summed over its takers.

    One walk along a design's customers serves all its candidates. As the margin falls, whole bins
    of customers pass from counting at the margin to counting at their floors. In the margin's own
    bin a chord stands in for the maximum, which is convex, so a score errs only upward.

    Parameters
    ----------
    starts, suited
        Design ``d`` suits the customers ``suited[starts[d]:starts[d + 1]]``.
    terms, bin_of
        For each customer: her weight, that times her floor, that times her price; her floor's bin.
    least, width
        Where the first bin starts, which no margin or floor is below, and a bin's width.
    bins, scores, tier_best
        Scratch; and the results, for each candidate and as the most in each tier.
    """
    current, entry, stop, top, at_margin, fixed = -1, 0, 0, 0, 0.0, 0.0
    for at in range(len(slot)):
        candidate = slot[at]
        margin, reached = margins[candidate], reach[candidate]
        place = (margin - least) / width
        if design[candidate] != current:
            current, top, at_margin, fixed = design[candidate], int(place), 0.0, 0.0
            entry, stop = starts[current], starts[current + 1]
            for each in range(top + 1):
                bins[each, 0], bins[each, 1] = 0.0, 0.0
        while top > place:
            at_margin -= bins[top, 0]
            fixed += bins[top, 1]
            top -= 1
        while entry < stop and suited[np.uint64(entry)] < reached:
            customer = suited[np.uint64(entry)]
            weight, floor, own = terms[customer, 0], terms[customer, 1], bin_of[customer]
            bins[own, 0] += weight
            bins[own, 1] += floor
            at_margin += weight * (own <= top)
            fixed += floor * (own > top) - terms[customer, 2]
            entry += 1
        above = bins[top, 1] - (least + top * width) * bins[top, 0]
        scores[at] = margin * at_margin + fixed + above * (top + 1 - place)
        tier = np.uint64(tiers[candidate])
        tier_best[tier] = max(tier_best[tier], scores[at])


@entry_point
def sift(
    slot: Slot,
    design: Positions,
    reach: Positions,
    margins: Floats,
    tiers: Positions,
    suits: Mask,
    floors: Floats,
    scores: Floats,
    shortfall: Floats,
    slack: float,
    temperature: float,
    draws: Slot,
    taken: Floats,
    floored: Floats,
) -> int:
    """Move the candidates that can matter to the front of ``slot``, count them, and draw some.

    A line with a candidate falls short of the bound by at least its tier's ``shortfall`` less its
    score, and cannot matter if that exceeds ``slack``. The nearer it comes, the likelier it is
    drawn. ``taken`` and ``floored`` gain the part of the draws that each customer would take, and
    the part for which she counts at her floor.
    """
    kept, total = 0, 0.0
    for at in range(len(slot)):
        short = max(shortfall[np.uint64(tiers[slot[at]])] - scores[at], 0.0)
        if short <= slack:
            if short < _COLD * temperature:
                total += math.exp(-short / temperature)
            slot[kept], scores[kept] = slot[at], total
            kept += 1
    at, draw, count = 0, 0, len(draws) if kept else 0
    while draw < count:
        while at < kept - 1 and scores[at] < (draw + 0.5) / count * total:
            at += 1
        candidate, first = slot[at], draw
        while draw < count and (draw == first or scores[at] >= (draw + 0.5) / count * total):
            draws[draw] = candidate
            draw += 1
        part, row, margin = (draw - first) / count, design[candidate], margins[candidate]
        for customer in range(reach[candidate]):
            share = part * suits[row, np.uint64(customer)]
            taken[np.uint64(customer)] += share
            floored[np.uint64(customer)] += share * (floors[np.uint64(customer)] > margin)
    return kept


@entry_point
def pool(values: Floats, means: Floats, ends: Positions) -> None:
    """Replace each column by the nearest that never falls, by pooling adjacent violators."""
    for column in range(values.shape[1]):
        blocks = 0
        for at in range(values.shape[0]):
            mean, start = values[at, column], at
            while blocks and means[blocks - 1] > mean:
                blocks -= 1
                first = ends[blocks - 1] if blocks else 0
                mean += (means[blocks] - mean) * (start - first) / (at + 1 - first)
                start = first
            means[blocks], ends[blocks] = mean, at + 1
            blocks += 1
        block = 0
        for at in range(values.shape[0]):
            block += at == ends[block]
            values[at, column] = means[block]


@entry_point
def most(
    design: Positions, reach: Positions, margins: Floats, suits: Mask, highest: Floats
) -> None:
    """Raise ``highest`` to the highest margin of any candidate that each customer would take."""
    for at in range(len(design)):
        start = reach[at - 1] if at and design[at - 1] == design[at] else 0
        for customer in range(start, reach[at]):
            if suits[design[at], customer]:
                highest[customer] = max(highest[customer], margins[at])
