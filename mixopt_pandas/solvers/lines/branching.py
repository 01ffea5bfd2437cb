"""Divide one slot's candidates in two, where the bound mixes the most unlike of them."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.solvers.lines.kernels import Slot
from mixopt_pandas.solvers.lines.rankings import Rankings
from mixopt_pandas.solvers.lines.relaxation import Node

#: A cut between tiers also narrows the neighbouring slots, so it counts this many times.
_TIER_WEIGHT = 2.0


def halves(rankings: Rankings, node: Node, draws: Slot) -> list[Node]:
    """Two nodes that between them hold a node's lines. Some slot must have several candidates."""
    merits, cuts = zip(*(_best_cut(rankings, drawn) for drawn in draws), strict=True)
    at = int(np.argmax(merits))
    slot, cut, size = node.slots[at], cuts[at], len(rankings.weights)
    if cut < size:
        side = rankings.suits[rankings.design[slot], cut]
    else:
        side = rankings.tiers[slot] <= cut - size
    if side.all() or not side.any():
        at = int(np.argmax([len(slot) for slot in node.slots]))
        slot = node.slots[at]
        side = np.arange(len(slot)) < len(slot) // 2
    parts = slot[side], slot[~side]
    return [node._replace(slots=(*node.slots[:at], part, *node.slots[at + 1 :])) for part in parts]


def _best_cut(rankings: Rankings, drawn: Slot) -> tuple[float, int]:
    """The merit of the best way to cut a slot in two, and that cut.

    The merit is how much of the variance in who takes the ``drawn`` candidates lies between the two
    halves. With ``size`` customers, a cut under ``size`` parts the candidates that suit customer
    ``cut`` from the others. Any other parts those of tiers up to ``cut - size`` from the others.
    """
    chosen, counts = np.unique(drawn.astype(np.intp), return_counts=True)
    if len(chosen) < 2:
        return 0.0, 0
    chance, size = counts / counts.sum(), len(rankings.weights)
    takes = rankings.takes(chosen)
    stakes = (np.abs(rankings.margins[chosen, None] - rankings.earned) * takes).max(axis=0)
    spread = (takes - chance @ takes) * np.sqrt(rankings.weights * stakes)
    tiers = np.unique(rankings.tiers[chosen])
    sides = np.hstack(
        [rankings.suits[rankings.design[chosen]], rankings.tiers[chosen, None] <= tiers]
    )
    cuts = np.flatnonzero(sides.any(axis=0) & ~sides.all(axis=0))
    if not len(cuts):
        return 0.0, 0
    inside = sides[:, cuts] * chance[:, None]
    part = inside.sum(axis=0)
    merits = (spread @ spread.T @ inside * inside).sum(axis=0) / (part * (1 - part))
    merits[cuts >= size] *= _TIER_WEIGHT
    best = int(cuts[merits.argmax()])
    return float(merits.max()), best if best < size else size + int(tiers[best - size])
