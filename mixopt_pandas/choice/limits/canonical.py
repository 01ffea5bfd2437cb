"""A market as the solvers' canonical problems, and their answers as products again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.choice.limits.cost_levels import CostLevels, Menu, cost_levels, menus_of
from mixopt_pandas.choice.limits.demand import DEAD_HEAT, LimitsDemand
from mixopt_pandas.model import FORBIDDEN, Design
from mixopt_pandas.solvers.menus import ANY
from mixopt_pandas.solvers.problem import (
    LOSSES,
    TIE_MARGINS,
    TIE_PRICES,
    WEIGHTS,
    Candidate,
    Problem,
    Subproblems,
    margin_bound,
)

#: A cap on the margin so low that profit is in proportion to demand.
DEMAND_ONLY = 2.0**-200
#: Up to this many ways of choosing levels are searched one by one, which needs no code for menus
#: to be compiled, and lets a large table be pruned on a grid.
FEW_WAYS = 32


@dataclass(eq=False)
class CanonicalForm:
    """The subproblems whose best answer is the market's best new product.

    There is one for each of the `ways` of taking a list of `cost_levels` for every quality. If
    those are many, there is a single one, in which a quality with several lists is a menu.

    Attributes
    ----------
    demand_only
        Seek the most demand at any positive margin, instead of the most profit.
    multipliers
        For the bound on lines, in place of the portfolio. A customer then buys only if the margin
        exceeds her multiplier, and adds only the difference.
    max_loss
        Beside a portfolio, search all margins above minus this. Solvers take only positive
        margins, so it is added both to every margin and to what each customer yields already.
        Their difference, which is the gain, does not change.
    without_menus
        Make a subproblem for each way however many there are, as the paper's methods need.
    """

    choice: LimitsDemand
    min_demand: float = 0.0
    demand_only: bool = False
    multipliers: Floats | None = None
    max_loss: float = 0.0
    without_menus: bool = False

    def __post_init__(self) -> None:
        self._latest: tuple[int, Problem, Positions | slice] | None = None
        selective = self.choice.purchases is not None and self.multipliers is None
        model = self.choice.model
        in_combinations = model.in_combinations
        lists = [
            cost_levels(quality, selective=selective, in_combinations=at in in_combinations)
            for at, quality in enumerate(model.qualities)
        ]
        self.ways = math.prod(map(len, lists))
        self._has_menus = self.ways > FEW_WAYS and not self.without_menus
        self._count = 1 if self._has_menus else self.ways
        self._options: list[Sequence[CostLevels | Menu]] = [
            [Menu.of(each)]
            if self._has_menus and (len(each) > 1 or at in in_combinations)
            else each
            for at, each in enumerate(lists)
        ]

    def subproblems(self) -> Subproblems:
        builders = [partial(self._problem, at) for at in range(self._count)]
        return Subproblems(builders, self._quick_bound, self._has_menus)

    def customers(self, subproblem: int) -> Positions:
        """Column ``i`` of a subproblem is the customer at position ``i`` of the result."""
        return np.arange(len(self._prices))[self._built(subproblem)[1]]

    def design(self, candidate: Candidate) -> Design:
        """The product at a point: the cheapest levels that serve those who consider it."""
        problem, rows = self._built(candidate.subproblem)
        inside = np.flatnonzero(problem.considering(candidate.point) & (problem.weights > 0))
        buyers = inside if isinstance(rows, slice) else rows[inside]
        picks = iter(candidate.point[problem.dims :].astype(int))
        keys = [
            levels.keys[next(picks)]
            if isinstance(levels, Menu)
            else levels.level_for(levels.quality.needs[buyers].max())
            for levels in self._chosen(candidate.subproblem)
        ]
        # Beside a portfolio, a price under every buyer's can be what makes them move.
        price = candidate.point[0] if problem.has_portfolio else problem.points[0, inside].max()
        return Design(0.0 - float(price), np.array(keys))

    @cached_property
    def _prices(self) -> Floats:
        return self.choice.model.allowed_price(self.choice.top_price)

    @cached_property
    def _live(self) -> Mask:
        return (self._prices > -np.inf) & (self.choice.model.weights > 0)

    def _chosen(self, subproblem: int) -> list[CostLevels | Menu]:
        """The list of levels that a subproblem takes for each quality. The last varies fastest."""
        chosen = []
        for options in reversed(self._options):
            subproblem, at = divmod(subproblem, len(options))
            chosen.append(options[at])
        return chosen[::-1]

    def _problem(self, subproblem: int) -> Problem:
        return self._built(subproblem)[0]

    def _built(self, subproblem: int) -> tuple[Problem, Positions | slice]:
        if self._latest is None or self._latest[0] != subproblem:
            self._latest = None  # Frees the last table before the next is made.
            self._latest = (subproblem, *self._build(self._chosen(subproblem)))
        return self._latest[1:]

    def _build(self, chosen: Sequence[CostLevels | Menu]) -> tuple[Problem, Positions | slice]:
        model, live = self.choice.model, self._live
        for levels in chosen:
            live = live & levels.serves()
        menus = {at: menu for at, menu in enumerate(chosen) if isinstance(menu, Menu)}
        lists = [levels for levels in chosen if isinstance(levels, CostLevels)]
        ordered = [levels for levels in lists if levels.quality.rule != "one of"]
        base_cost = model.base_cost - self.max_loss
        for levels in lists:
            if levels.quality.rule == "one of" and levels.costs is not None:
                base_cost += float(levels.costs[0])
        if model.combinations and not menus:
            # Each list of a quality in a combination has one level, so the combinations are known.
            keys = np.array([levels.level_for(-np.inf) for levels in lists])
            base_cost += sum(combination.cost for combination in model.combinations_in(keys))
        if base_cost == FORBIDDEN:
            base_cost, live = 0.0, np.zeros_like(live)
        rows = slice(None) if live.all() else np.flatnonzero(live)
        dims, present = 1 + len(ordered), self.choice.purchases
        extras = 1 if present is None and self.multipliers is None else 1 + TIE_MARGINS
        table = np.empty((dims + extras + len(menus), np.count_nonzero(live)))
        np.negative(self._prices[rows], out=table[0])
        for levels, costs in zip(ordered, table[1:], strict=False):
            levels.write_costs(rows, costs)
        extra = table[dims:]
        for at, menu in enumerate(menus.values(), extras):
            extra[at] = menu.asked(rows)
        extra[WEIGHTS] = model.weights[rows]
        if self.multipliers is not None:
            extra[LOSSES] = extra[TIE_MARGINS] = self.multipliers[rows]
            extra[TIE_PRICES] = np.inf
        elif present is not None:
            # Larger margins round more coarsely, so a dead heat must be as much wider.
            extra[TIE_MARGINS] = present.tie_margin[rows] + self.max_loss * (1 + DEAD_HEAT)
            extra[LOSSES] = 0.0 if self.demand_only else present.margin[rows] + self.max_loss
            extra[TIE_PRICES] = np.where(present.price[rows] == -table[0], table[0], -np.inf)
            if self.min_demand or self.demand_only:
                table = self._with_prices_under(table, dims)
        cap = DEMAND_ONLY if self.demand_only else np.inf
        listed = menus_of(menus, model.combinations) if menus else None
        return Problem(table, dims, base_cost, self.min_demand, margin_cap=cap, menus=listed), rows

    def _with_prices_under(self, table: Floats, dims: int) -> Floats:
        """Add a weightless customer at the next price under each of the portfolio's.

        At an equal price a customer may stay with our product, so a share may need a lower one.
        Without price points it is the next float, so that no price at all is left out.
        """
        tie_prices = -np.unique(table[dims + TIE_PRICES])
        under = self.choice.model.allowed_price(
            np.nextafter(tie_prices[tie_prices < np.inf], -np.inf)
        )
        added = np.zeros((len(table), np.count_nonzero(under > -np.inf)))
        if added.size:
            added[:dims] = table[:dims].min(axis=1, keepdims=True)
            added[0], added[dims + TIE_PRICES] = -under[under > -np.inf], -np.inf
            added[dims + TIE_MARGINS + 1 :] = ANY
        return np.hstack([table, added])

    def _quick_bound(self) -> float:
        if self.ways == 1 and not self.max_loss:
            return margin_bound(self._problem(0))
        earned = self.choice.earned if self.multipliers is None else self.multipliers
        return quick_bound(self.choice.own_margins, self.choice.model.weights, earned)


def quick_bound(margins: Floats, weights: Floats, earned: Floats) -> float:
    """A bound on what any one product gains, from each customer's `ChoiceModel.own_margins`.

    At a margin ``m`` only those whose own margin is at least ``m`` can buy. And no customer adds
    more than her own margin, less what she yields already.
    """
    by_margin = margin_bound(Problem(np.array([-margins, weights]), 1))
    by_margin -= float(weights @ np.minimum(earned, 0.0))
    return min(by_margin, float(weights @ np.maximum(margins - earned, 0.0))) * (1 + 1e-9)
