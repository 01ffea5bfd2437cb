"""A situation as the solvers' plain problems, and their answers as products again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mixopt_pandas.choice.limits.cost_levels import Ladder, ladders
from mixopt_pandas.choice.limits.rule import DEAD_HEAT, Situation
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Design, Floats, Mask, Positions
from mixopt_pandas.solvers.problem import (
    HINGES,
    LOSSES,
    SWITCHES,
    WEIGHTS,
    Candidate,
    Problem,
    Variants,
    margin_bound,
)
from mixopt_pandas.validation.limits import MOST_COMBINATIONS

#: A cap on the margin so low that profit is in proportion to demand.
DEMAND_ONLY = 2.0**-200


@dataclass(eq=False)
class PlainForm:
    """The problems whose best answer is a situation's best new product.

    Attributes
    ----------
    demand_only
        Seek the most demand at any positive margin, instead of the most profit.
    reserves
        If given, a margin that each customer yields already: she buys only where that would rise,
        whatever the price. It takes the place of the portfolio in the bound on product lines.
    max_loss
        Beside a portfolio, search all margins above minus this. Solvers take only positive
        margins, so it is added both to every margin and to what each customer yields already.
        Their difference, which is the gain, does not change.
    """

    situation: Situation
    min_demand: float = 0.0
    demand_only: bool = False
    reserves: Floats | None = None
    max_loss: float = 0.0

    def __post_init__(self) -> None:
        self._latest: tuple[int, Problem, Positions | slice] | None = None
        selective = self.situation.holding is not None and self.reserves is None
        self._ladders = [ladders(q, selective=selective) for q in self.situation.model.qualities]
        self._count = math.prod(map(len, self._ladders))
        if self._count > MOST_COMBINATIONS:
            most = max(self._ladders, key=len)[0].quality.label
            raise MixoptError(
                f"Beside other products of ours, each level that costs no more than a worse one "
                f"must be tried separately, which makes {self._count:,} combinations; the limit is "
                f"{MOST_COMBINATIONS:,}. Give {most!r} a cost that rises with its level."
            )

    def variants(self) -> Variants:
        return Variants([partial(self._problem, at) for at in range(self._count)], self._ceiling)

    def customers(self, variant: int) -> Positions:
        """Which customer each row of a variant's problem is."""
        return np.arange(len(self._prices))[self._built(variant)[1]]

    def design(self, candidate: Candidate) -> Design:
        """The product at a point: the cheapest levels that serve those who consider it."""
        problem, rows = self._built(candidate.variant)
        inside = np.flatnonzero(problem.considering(candidate.point) & (problem.weights > 0))
        buyers = inside if isinstance(rows, slice) else rows[inside]
        keys = [
            ladder.level_for(ladder.quality.needs[buyers].max())
            for ladder in self._chosen(candidate.variant)
        ]
        # Beside a portfolio, a price under every buyer's can be what makes them move.
        price = candidate.point[0] if problem.has_portfolio else problem.points[0, inside].max()
        return Design(0.0 - float(price), np.array(keys))

    @cached_property
    def _prices(self) -> Floats:
        return self.situation.model.allowed_price(self.situation.reach)

    @cached_property
    def _live(self) -> Mask:
        return (self._prices > -np.inf) & (self.situation.model.weights > 0)

    def _chosen(self, variant: int) -> list[Ladder]:
        chosen = []
        for options in reversed(self._ladders):
            variant, at = divmod(variant, len(options))
            chosen.append(options[at])
        return chosen[::-1]

    def _problem(self, variant: int) -> Problem:
        return self._built(variant)[0]

    def _built(self, variant: int) -> tuple[Problem, Positions | slice]:
        if self._latest is None or self._latest[0] != variant:
            self._latest = None  # Frees the last table before the next is made.
            self._latest = (variant, *self._build(self._chosen(variant)))
        return self._latest[1:]

    def _build(self, chosen: Sequence[Ladder]) -> tuple[Problem, Positions | slice]:
        model, live = self.situation.model, self._live
        for ladder in chosen:
            live = live & ladder.serves()
        rows = slice(None) if live.all() else np.flatnonzero(live)
        ordered = [ladder for ladder in chosen if ladder.quality.rule != "one of"]
        base_cost = model.base_cost - self.max_loss
        for ladder in chosen:
            if ladder.quality.rule == "one of" and ladder.costs is not None:
                base_cost += float(ladder.costs[0])
        sides, held = 1 + len(ordered), self.situation.holding
        extras = 1 if held is None and self.reserves is None else 1 + SWITCHES
        table = np.empty((sides + extras, np.count_nonzero(live)))
        np.negative(self._prices[rows], out=table[0])
        for ladder, costs in zip(ordered, table[1:], strict=False):
            ladder.write_costs(rows, costs)
        extra = table[sides:]
        extra[WEIGHTS] = model.weights[rows]
        if self.reserves is not None:
            extra[LOSSES] = extra[SWITCHES] = self.reserves[rows]
            extra[HINGES] = np.inf
        elif held is not None:
            # Larger margins round more coarsely, so a dead heat must be as much wider.
            extra[SWITCHES] = held.switch[rows] + self.max_loss * (1 + DEAD_HEAT)
            extra[LOSSES] = 0.0 if self.demand_only else held.margin[rows] + self.max_loss
            extra[HINGES] = np.where(held.price[rows] == -table[0], table[0], -np.inf)
            if self.min_demand or self.demand_only:
                table = self._with_prices_under(table, sides)
        cap = DEMAND_ONLY if self.demand_only else np.inf
        return Problem(table, sides, base_cost, self.min_demand, margin_cap=cap), rows

    def _with_prices_under(self, table: Floats, sides: int) -> Floats:
        """Add a weightless customer at the next price under each of the portfolio's.

        Only such a price takes those who would stay at an equal one, which a share may call for.
        Without price points it is the next float, so that no price at all is left out.
        """
        hinges = -np.unique(table[sides + HINGES])
        under = self.situation.model.allowed_price(np.nextafter(hinges[hinges < np.inf], -np.inf))
        added = np.zeros((len(table), np.count_nonzero(under > -np.inf)))
        if added.size:
            added[:sides] = table[:sides].min(axis=1, keepdims=True)
            added[0], added[sides + HINGES] = -under[under > -np.inf], -np.inf
        return np.hstack([table, added])

    def _ceiling(self) -> float:
        if self._count == 1 and not self.max_loss:
            return margin_bound(self._problem(0))
        earned = self.situation.earned if self.reserves is None else self.reserves
        return quick_bound(own_margins(self.situation), self.situation.model.weights, earned)


def quick_bound(margins: Floats, weights: Floats, earned: Floats) -> float:
    """A bound on what any one product gains, from each customer's `own_margins`.

    At a margin ``m`` only those whose own margin is at least ``m`` can buy. And no customer adds
    more than her own margin, less what she yields already.
    """
    by_margin = margin_bound(Problem(np.array([-margins, weights]), 1))
    by_margin -= float(weights @ np.minimum(earned, 0.0))
    return min(by_margin, float(weights @ np.maximum(margins - earned, 0.0))) * (1 + 1e-9)


def possible_buyers(situation: Situation) -> Positions:
    """Those who have some weight, and could buy a product whose margin is high enough to gain."""
    payable = own_margins(situation) > -situation.deepest_loss
    return np.flatnonzero(payable & (situation.model.weights > 0))


def own_margins(situation: Situation) -> Floats:
    """The highest margin of a product that each customer would buy; minus infinity if none."""
    model = situation.model
    margins = model.allowed_price(situation.reach) - model.base_cost
    for quality in model.qualities:
        cheapest = np.full(len(margins), np.inf)
        for ladder in ladders(quality, selective=False):
            rows = np.flatnonzero(ladder.serves())
            costs = np.empty(len(rows))
            ladder.write_costs(rows, costs)
            cheapest[rows] = np.minimum(cheapest[rows], costs)
        margins -= cheapest
    return margins
