"""A line under hard limits: all customers rank the candidates alike, and skip the unsuitable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats, Mask, Positions

#: The rank of a candidate that a customer would not take, even if it were the only one.
NEVER = np.iinfo(np.int32).max
Ranks = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Rankings:
    """Candidate products, and the order in which each customer prefers those that she would take.

    A candidate is often one design at one of many prices, so whom it suits is stored once for all.

    Attributes
    ----------
    suits
        A row for each design and a column for each customer.
    design, reach
        Each candidate's row of ``suits``, and how many customers, counting from the first, would
        take it if it suits them. A design's candidates are together, by rising reach, falling
        margin and falling tier.
    margins
        What a sale of each candidate earns.
    tiers
        Numbers from 0. Every customer prefers a lower tier, and within one a higher margin.
    weights, earned
        For each customer, her weight, and the margin that she yields if she takes no candidate.
    """

    suits: Mask
    design: Positions
    reach: Positions
    margins: Floats
    tiers: Positions
    weights: Floats
    earned: Floats

    def __len__(self) -> int:
        return len(self.margins)

    def takes(self, chosen: Positions) -> Mask:
        """A row for each of some candidates: who would take it if it were the only one."""
        within = np.arange(len(self.weights)) < self.reach[chosen, None]
        taken: Mask = self.suits[self.design[chosen]] & within
        return taken

    def in_order(self, chosen: Positions) -> Positions:
        """Some candidates, each once, by tier and then by falling margin."""
        chosen = np.unique(chosen)
        return chosen[np.lexsort((-self.margins[chosen], self.tiers[chosen]))]

    def ranks_of(self, chosen: Positions) -> Ranks:
        """A row for each of some candidates, which are `in_order`: each customer's rank for it."""
        places = np.arange(len(chosen), dtype=np.int32)[:, None]
        return np.where(self.takes(chosen), places, np.int32(NEVER))

    def gain(self, line: Sequence[int]) -> float:
        """What some candidates add to profit when they are on sale together."""
        chosen = self.in_order(np.array(line))
        ranks = self.ranks_of(chosen)
        gains = self.margins[chosen][ranks.argmin(axis=0)] - self.earned
        return float(self.weights @ np.where(ranks.min(axis=0) < NEVER, gains, 0.0))
