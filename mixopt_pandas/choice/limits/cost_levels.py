"""A quality's levels as the solvers need them: in an order along which cost never falls.

Most qualities make one such list. A "one of" quality makes one for each level, and so can any
quality beside a portfolio. A market has a subproblem for each way of taking one list a quality.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mixopt_pandas.model import Floats, Mask, Positions, Quality


@dataclass(frozen=True, eq=False)
class CostLevels:
    """Levels of one quality. A requirement is met by the first of ``keys`` that is at least hers.

    ``built`` is the level to build for each key, which may be a better one that costs no more, and
    ``costs`` is its cost. With no keys, every value within the quality's limits can be built.
    """

    quality: Quality
    keys: Floats | None = None
    built: Floats | None = None
    costs: Floats | None = None

    def serves(self) -> Mask:
        """Which customers' requirements some level here meets."""
        top = self.quality.highest if self.keys is None else self.keys[-1]
        return self.quality.met_by(top)

    def write_costs(self, rows: Positions | slice, out: Floats) -> None:
        """The cost of meeting some customers' requirements, all of which it must serve."""
        needs = self.quality.needs[rows]
        if self.keys is None or self.costs is None:
            np.maximum(needs, self.quality.lowest, out=out)
            out *= self.quality.rate
        else:
            self.costs.take(np.searchsorted(self.keys, needs), out=out)

    def level_for(self, need: float) -> float:
        """The cheapest level here that meets a requirement."""
        if self.keys is None or self.built is None:
            return max(need, self.quality.lowest)
        return float(self.built[np.searchsorted(self.keys, need)])


def cost_levels(quality: Quality, *, selective: bool) -> list[CostLevels]:
    """The lists of levels that between them hold a best one.

    Parameters
    ----------
    selective
        Whether it can pay to keep customers away, as it can beside a portfolio. A worse level may
        then be best though a better one costs no more.
    """
    if quality.per_unit and not selective:
        return [CostLevels(quality)]
    keys = quality.buildable()
    costs = quality.rate * keys if quality.per_unit else quality.costs
    if quality.rule == "one of":
        # Levels that nobody asks for all sell alike, so only the cheapest of them can be best.
        asked = np.isin(keys, quality.needs)
        asked[np.argmin(np.where(asked, np.inf, costs))] = True
        runs = [slice(at, at + 1) for at in np.flatnonzero(asked)]
    elif selective:
        breaks = [0, *(np.flatnonzero(np.diff(costs) <= 0) + 1), len(keys)]
        runs = [slice(*ends) for ends in pairwise(breaks)]
        if quality.per_unit and len(runs) == 1:
            return [CostLevels(quality)]
    else:
        cheapest = np.minimum.accumulate(costs[::-1])[::-1]
        worthwhile = np.flatnonzero(costs == cheapest)
        built = keys[worthwhile[np.searchsorted(worthwhile, np.arange(len(keys)))]]
        return [CostLevels(quality, keys, built, cheapest)]
    return [CostLevels(quality, keys[run], keys[run], costs[run]) for run in runs]
