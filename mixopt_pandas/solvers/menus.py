"""Menus: the qualities that cannot be measured by what their level costs.

A "one of" level does not serve those who ask for a cheaper one. A level's cost may fall as it
rises, or depend on other levels. Such a quality is a menu of levels, known by their positions.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixopt_pandas.arrays import Floats, Mask

#: In place of a position: a customer who asks for nothing, or a menu not in a combination.
ANY = -1


@dataclass(frozen=True, eq=False)
class Menus:
    """The menus of one problem.

    Attributes
    ----------
    costs
        For each menu, the cost of each level.
    exclusive
        For each menu, whether a level serves only those who ask for that very one. Otherwise it
        also serves those who ask for an earlier one.
    combinations
        A row for each combination: its cost, infinite if forbidden, then a level of each menu.
    """

    costs: tuple[Floats, ...]
    exclusive: tuple[bool, ...]
    combinations: Floats

    def __len__(self) -> int:
        return len(self.costs)

    @cached_property
    def least_cost(self) -> float:
        """No choice of levels costs less."""
        discounts = np.minimum(self.combinations[:, 0], 0.0).sum()
        return float(sum(costs.min() for costs in self.costs) + discounts)

    def cost(self, levels: Floats) -> Floats:
        """What a level of each menu costs; ``levels`` may have a column for each product."""
        total = np.zeros(levels.shape[1:])
        applies = np.ones((*total.shape, len(self.combinations)), dtype=bool)
        for costs, level, named in zip(self.costs, levels, self.combinations.T[1:], strict=True):
            total += costs[level.astype(int)]
            applies &= (named == ANY) | (named == np.expand_dims(level, -1))
        total += np.where(applies, self.combinations[:, 0], 0.0).sum(axis=-1)
        return total

    def serves(self, asked: Floats, levels: Floats) -> Mask:
        """A row for each menu: which customers its level serves, given what each asks of it."""
        offered, exclusive = levels[:, None], np.array(self.exclusive)[:, None]
        served: Mask = np.where(exclusive, (asked == offered) | (asked == ANY), asked <= offered)
        return served
