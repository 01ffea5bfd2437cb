"""The qualities that have several lists of levels, as the search's `Menus`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.choice.limits.cost_levels import CostLevels
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.model import BLANK, Combination
from mixopt_pandas.solvers.menus import ANY, Menus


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
