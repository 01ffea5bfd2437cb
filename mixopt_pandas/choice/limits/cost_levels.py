"""A quality's levels as the solvers need them: in an order along which cost never falls.

Most qualities make one such list. A "one of" quality makes one for each level, and so can any
quality that is in a combination, or that is sold beside a portfolio. Where that would make too many
subproblems, a quality's lists are joined into one `Menu`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.model import BLANK, Combination
from mixopt_pandas.solvers.menus import ANY, Menus
from mixopt_pandas.solvers.problem import TRACE

#: `_tilted` adds fewer units in the last place than this. A longer run starts a new list.
_LONGEST_FLAT = 16


@dataclass(frozen=True, eq=False)
class CostLevels:
    """Levels of one quality. A requirement is met by the first of ``keys`` that is at least hers.

    ``built`` is the level to build for each key, which may be a better one that costs no more, and
    ``costs`` is its cost. With no keys, every value within the quality's limits can be built.
    """

    quality: Requirement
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


def cost_levels(
    quality: Requirement, *, selective: bool, in_combinations: bool = False
) -> list[CostLevels]:
    """The lists of levels that between them hold a best one.

    Parameters
    ----------
    selective
        Whether it can pay to keep customers away, as it can beside a portfolio. A worse level may
        then be best though a better one costs no more.
    in_combinations
        Whether a combination names the quality. Any of its levels may then be needed.
    """
    if quality.per_unit and not selective:
        return [CostLevels(quality)]
    keys = quality.buildable()
    costs = quality.costs_at(keys)
    if in_combinations:
        runs = [slice(at, at + 1) for at in range(len(keys))]
    elif quality.rule == "one of":
        # Levels that nobody asks for all sell alike, so only the cheapest of them can be best.
        asked = np.isin(keys, quality.needs)
        asked[np.argmin(np.where(asked, np.inf, costs))] = True
        runs = [slice(at, at + 1) for at in np.flatnonzero(asked).tolist()]
    elif selective:
        if quality.per_unit and (np.diff(costs) > 0).all():
            return [CostLevels(quality)]
        costs = _tilted(costs)
        breaks = [0, *(np.flatnonzero(np.diff(costs) <= 0) + 1).tolist(), len(keys)]
        runs = [slice(*ends) for ends in pairwise(breaks)]
    else:
        cheapest = np.minimum.accumulate(costs[::-1])[::-1]
        worthwhile = np.flatnonzero(costs == cheapest)
        built = keys[worthwhile[np.searchsorted(worthwhile, np.arange(len(keys)))]]
        return [CostLevels(quality, keys, built, cheapest)]
    return [CostLevels(quality, keys[run], keys[run], costs[run]) for run in runs]


def _tilted(costs: Floats) -> Floats:
    """Costs with each run of equal ones made to rise in the last digit, so one list holds them.

    The solvers report every product within far more than this of the best, and those are then
    scored at their true costs. A cost only rises, so no dead heat with the portfolio is won by it.
    """
    places = np.arange(len(costs))
    steps = places - np.maximum.accumulate(places * (np.diff(costs, prepend=np.nan) != 0))
    last_digits = steps % _LONGEST_FLAT * np.spacing(np.abs(costs))
    return costs + np.where(costs == 0, steps * TRACE, last_digits)


@dataclass(frozen=True, eq=False)
class Menu:
    """The levels of one quality that are worth trying: ascending keys, and their costs."""

    quality: Requirement
    keys: Floats
    costs: Floats

    @classmethod
    def of(cls, lists: Sequence[CostLevels]) -> Menu:
        keys, costs = (
            np.hstack([getattr(each, name) for each in lists]) for name in ("keys", "costs")
        )
        return cls(lists[0].quality, keys, costs)

    def serves(self) -> Mask:
        """Which customers' requirements some level here meets."""
        needs = self.quality.needs
        if self.quality.rule == "one of":
            return np.isin(needs, np.append(self.keys, BLANK))
        return self.quality.met_by(self.keys[-1])

    def asked(self, rows: Positions | slice) -> Positions:
        """The position of the first level that serves each of ``rows``. Each must have one."""
        needs = self.quality.needs[rows]
        return np.where(needs == BLANK, ANY, np.searchsorted(self.keys, needs))


def menus_of(menus: Mapping[int, Menu], combinations: Sequence[Combination]) -> Menus:
    """``menus`` goes by each quality's position, and has all that the combinations name."""
    columns = {quality: column for column, quality in enumerate(menus, 1)}
    rows = np.full((len(combinations), 1 + len(menus)), float(ANY))
    for row, combination in zip(rows, combinations, strict=True):
        row[0] = combination.cost
        for quality, key in combination.levels:
            # A forbidden level gets a position past the last, so its combination never applies.
            row[columns[quality]] = np.argmax(np.append(menus[quality].keys == key, True))
    exclusive = tuple(menu.quality.rule == "one of" for menu in menus.values())
    return Menus(tuple(menu.costs for menu in menus.values()), exclusive, rows)
