"""Who buys: each customer takes the cheapest product that meets all her limits.

This module defines who buys, on the user's own values. The solvers' kernels and the
what-if sheet's formulas have copies in their own terms, which the tests hold equal to it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple, Self

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.choice.limits.cost_levels import cost_levels
from mixopt_pandas.choice.limits.matching import first_suitable
from mixopt_pandas.choice.protocol import Curve, Outcome
from mixopt_pandas.hard_limits import LimitsModel, buyers_of_each
from mixopt_pandas.model import Buys, Design, likely
from mixopt_pandas.solvers.problem import NOISE

#: Two margins are equal if they differ by less than this part of the price plus the margin.
DEAD_HEAT = 4 * NOISE


class Purchases(NamedTuple):
    """Per customer: which of our products she buys (-1 for none), at what price and margin."""

    product: Positions
    price: Floats
    margin: Floats

    @property
    def tie_margin(self) -> Floats:
        """The margin that a new product must exceed to win her at her present product's price."""
        return _above(np.where(self.product >= 0, self.price, 0.0), self.margin)

    def leaves_for(self, price: float | Floats, margin: float | Floats) -> Mask:
        """Who would leave her present product for a new one that suits her."""
        leaves: Mask = (price < self.price) | ((price == self.price) & (margin > self.tie_margin))
        return leaves


@dataclass(frozen=True, eq=False)
class LimitsDemand:
    """A market with its competitors and our own products on sale. See `ChoiceModel` for methods.

    Attributes
    ----------
    caps
        The most that each customer will pay us, given the competitors.
    rival
        The competitor that she buys from otherwise, or -1. None without competitors.
    ours, purchases
        Our products on sale, and what she buys of them. ``purchases`` is None without any.
    """

    model: LimitsModel
    caps: Floats
    rival: Positions | None = None
    ours: tuple[Design, ...] = ()
    purchases: Purchases | None = None

    @classmethod
    def of(cls, model: LimitsModel) -> Self:
        choice, rivals = cls(model, model.wtp), model.competitors
        if rivals is not None:
            order = np.argsort(rivals.prices, kind="stable")
            first = first_suitable(model, model.wtp, rivals.prices[order], rivals.keys[order])
            undercut = np.append(_less(rivals.prices[order], model.undercut), np.inf)
            caps = np.minimum(model.wtp, undercut[first])
            choice = cls(model, caps, np.append(order, -1)[first])
        return choice if model.portfolio is None else choice.adding(model.portfolio.designs())

    def adding(self, designs: Sequence[Design]) -> Self:
        """The market once these products are on sale too. In a dead heat the earlier wins."""
        ours = (*self.ours, *designs)
        if not ours:
            return self
        prices = np.array([design.price for design in ours])
        keys = np.array([design.keys for design in ours])
        margins = prices - [self.model.unit_cost(row) for row in keys]
        order = _preference(prices, margins)
        first = first_suitable(self.model, self.caps, prices[order], keys[order])
        bought = np.append(order, -1)[first]
        purchases = Purchases(
            bought, np.append(prices, np.inf)[bought], np.append(margins, 0)[bought]
        )
        return replace(self, ours=ours, purchases=purchases)

    @property
    def top_price(self) -> Floats:
        return self.caps if self.purchases is None else np.minimum(self.caps, self.purchases.price)

    @property
    def earned(self) -> Floats:
        return np.zeros(len(self.caps)) if self.purchases is None else self.purchases.margin

    @property
    def deepest_loss(self) -> float:
        """The most that we lose on one sale today; 0 if no product of ours sells at a loss.

        A new product with a margin of minus this, or less, gains from nobody. Above that it can
        gain even with no margin, by moving customers off the product that loses more.
        """
        if self.purchases is None:
            return 0.0
        return 0.0 - float(self.purchases.margin.min(initial=0.0, where=self.model.weights > 0))

    @property
    def own_margins(self) -> Floats:
        margins = self.model.allowed_price(self.top_price) - self.model.base_cost
        margins -= sum(min(combination.cost, 0.0) for combination in self.model.combinations)
        for quality in self.model.qualities:
            cheapest = np.full(len(margins), np.inf)
            for levels in cost_levels(quality, selective=False):
                rows = np.flatnonzero(levels.serves())
                costs = np.empty(len(rows))
                levels.write_costs(rows, costs)
                cheapest[rows] = np.minimum(cheapest[rows], costs)
            margins -= cheapest
        return margins

    def possible_buyers(self) -> Positions:
        """Those who have some weight, and could buy a product whose margin is enough to gain."""
        return np.flatnonzero((self.own_margins > -self.deepest_loss) & (self.model.weights > 0))

    def demands(self, among: Buys | None = None) -> Floats:
        model, ours = self.model, len(self.ours)
        chosen = np.ones(model.size, dtype=bool) if among is None else likely(among)
        if self.rival is None and self.purchases is None:
            return np.array([model.weight_of(chosen)])
        none = ours + (0 if model.competitors is None else len(model.competitors.prices))
        bought = np.full(model.size, none)
        if self.rival is not None:
            bought = np.where(self.rival >= 0, ours + self.rival, bought)
        if self.purchases is not None:  # Her cap has already allowed for the rivals.
            bought = np.where(self.purchases.product >= 0, self.purchases.product, bought)
        demands = np.zeros(none + 1)
        for rows in buyers_of_each(bought, chosen):
            demands[bought[rows[0]]] = model.weight_of(rows)
        return demands

    def outcome(self, design: Design) -> Outcome:
        price, keys = design
        buys = self.model.satisfied(keys) & (self.caps >= price)
        if self.purchases is not None:
            buys &= self.purchases.leaves_for(price, price - self.model.unit_cost(keys))
        return self._sold(design, buys)

    def outcomes(self, designs: Sequence[Design]) -> list[Outcome]:
        after = self.adding(designs).purchases
        if after is None:
            return []
        return [self._sold(d, after.product == at) for at, d in enumerate(designs, len(self.ours))]

    def _sold(self, design: Design, buys: Mask) -> Outcome:
        cost, demand = self.model.unit_cost(design.keys), self.model.weight_of(buys)
        return Outcome(design, cost, buys, demand, self.earned_from(buys))

    def pricing(self, also: float = np.nan) -> Callable[[Floats], Curve]:
        """Customers are sorted by price once here, so that each design's curve takes one pass."""
        model = self.model
        prices = self.top_price if model.price_points is None else model.price_points
        prices = np.append(model.allowed_price(prices), also)
        prices = np.unique(prices[np.isfinite(prices)])
        affordable = np.searchsorted(prices, self.top_price, side="right")  # a count per customer

        def curve(keys: Floats) -> Curve:
            served, unit_cost = np.flatnonzero(model.satisfied(keys)), model.unit_cost(keys)
            count, weights = affordable[served], model.weights[served]

            def at_each_price(amounts: Floats) -> Floats:
                return np.bincount(count, amounts, len(prices) + 1)[:0:-1].cumsum(dtype=float)[::-1]

            is_step, lost = np.bincount(count, minlength=len(prices) + 1)[1:] > 0, np.zeros(1)
            if self.purchases is not None:
                # At the last price that she can afford, she may stay with her present product.
                present = Purchases._make(values[served] for values in self.purchases)
                last = np.append(-np.inf, prices)[count]
                count = count - ~present.leaves_for(last, last - unit_cost)
                lost = at_each_price(weights * present.margin)
            demand = at_each_price(weights)
            is_listed = is_step | (prices == also) | (model.price_points is not None)
            return Curve(prices, demand, (prices - unit_cost) * demand - lost, is_step, is_listed)

        return curve

    def earned_from(self, chosen: Mask) -> float:
        """What our products on sale earn from some customers."""
        if self.purchases is None:
            return 0.0
        margin = self.purchases.margin
        groups = buyers_of_each(self.purchases.product, chosen)
        return math.fsum(margin[rows[0]] * self.model.weight_of(rows) for rows in groups)

    def subset(self, chosen: Positions) -> Self:
        return type(self)(
            self.model.subset(chosen),
            self.caps[chosen],
            None if self.rival is None else self.rival[chosen],
            self.ours,
            self.purchases and Purchases._make(values[chosen] for values in self.purchases),
        )

    def reweighted(self, weights: Floats) -> Self:
        model = replace(self.model, weights=weights, weight_label="weight", residues=None)
        return replace(self, model=model)


def _preference(prices: Floats, margins: Floats) -> Positions:
    """Cheapest first, then highest margin. Margins equal but for rounding keep their order."""
    order = np.lexsort((-margins, prices))
    prices, margins = prices[order], margins[order]
    apart = (np.diff(prices) > 0) | (margins[:-1] > _above(prices[1:], margins[1:]))
    return order[np.lexsort((order, np.append(0, apart.cumsum())))]


def _above(prices: Floats, margins: Floats) -> Floats:
    above: Floats = margins + DEAD_HEAT * (np.abs(prices) + np.abs(margins))
    return above


def _less(prices: Floats, undercut: float) -> Floats:
    """Subtract as on paper: in floats 19.99 - 0.01 falls short of the price point 19.98."""
    if not undercut:
        return prices
    distinct, places = np.unique(prices, return_inverse=True)
    cut = Decimal(repr(float(undercut)))
    return np.array([float(Decimal(repr(price)) - cut) for price in distinct.tolist()])[places]
