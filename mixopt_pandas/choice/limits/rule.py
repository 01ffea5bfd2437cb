"""Where each customer stands before a new product arrives, and so who would buy one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from mixopt_pandas.choice.limits.matching import first_suitable
from mixopt_pandas.model import Design, Floats, Mask, Model, Positions
from mixopt_pandas.solvers.problem import NOISE, TIE

#: Margins closer than this part of the price plus the margin are equal.
DEAD_HEAT = 4 * NOISE


class Purchases(NamedTuple):
    """Per customer: which of our products she buys (-1 for none), at what price and margin."""

    product: Positions
    price: Floats
    margin: Floats

    @property
    def switch(self) -> Floats:
        """The margin that takes her at an equal price: higher, by more than rounding."""
        return _above(np.where(self.product >= 0, self.price, 0.0), self.margin)


class Outcome(NamedTuple):
    """What one new product would do. ``gain`` is before any fixed cost."""

    design: Design
    unit_cost: float
    buys: Mask
    demand: float
    cannibalised: float

    @property
    def margin(self) -> float:
        return self.design.price - self.unit_cost

    @property
    def has_margin(self) -> bool:
        return self.margin > self._rounding

    @property
    def gain(self) -> float:
        gain = self.margin * self.demand - self.cannibalised
        rounding = self._rounding * self.demand + TIE * abs(self.cannibalised)
        return gain if abs(gain) > rounding else 0.0

    @property
    def _rounding(self) -> float:
        return NOISE * abs(self.design.price)


@dataclass(frozen=True, eq=False)
class LimitsRule:
    """A market with its competitors and our own products taken into account.

    Attributes
    ----------
    caps
        The most that each customer will pay us, given the competitors.
    rival
        The competitor that she buys from otherwise, or -1. None without competitors.
    ours, purchases
        Our products on sale, and what she buys of them. ``purchases`` is None without any.
    """

    model: Model
    caps: Floats
    rival: Positions | None = None
    ours: tuple[Design, ...] = ()
    purchases: Purchases | None = None

    @classmethod
    def of(cls, model: Model) -> LimitsRule:
        choice, rivals = cls(model, model.wtp), model.competitors
        if rivals is not None:
            order = np.argsort(rivals.prices, kind="stable")
            first = first_suitable(model, model.wtp, rivals.prices[order], rivals.keys[order])
            undercut = np.append(_less(rivals.prices[order], model.undercut), np.inf)
            caps = np.minimum(model.wtp, undercut[first])
            choice = cls(model, caps, np.append(order, -1)[first])
        return choice if model.portfolio is None else choice.adding(model.portfolio.designs())

    def adding(self, designs: Sequence[Design]) -> LimitsRule:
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
        """The highest price at which each customer might take a new product."""
        return self.caps if self.purchases is None else np.minimum(self.caps, self.purchases.price)

    @property
    def earned(self) -> Floats:
        """The margin that each customer yields already."""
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

    def outcome(self, design: Design) -> Outcome:
        unit_cost = self.model.unit_cost(design.keys)
        buys = self.model.satisfied(design.keys) & (self.caps >= design.price)
        if self.purchases is not None:
            price, switch = self.purchases.price, self.purchases.switch
            buys &= (design.price < price) | (
                (design.price == price) & (design.price - unit_cost > switch)
            )
        return Outcome(design, unit_cost, buys, self.model.weight_of(buys), self.earned_from(buys))

    def earned_from(self, chosen: Mask) -> float:
        """What our products on sale earn from some customers."""
        if self.purchases is None:
            return 0.0
        margin = self.purchases.margin
        groups = buyers_of_each(self.purchases.product, chosen)
        return math.fsum(margin[rows[0]] * self.model.weight_of(rows) for rows in groups)

    def subset(self, chosen: Positions) -> LimitsRule:
        return LimitsRule(
            self.model.subset(chosen),
            self.caps[chosen],
            None if self.rival is None else self.rival[chosen],
            self.ours,
            self.purchases and Purchases._make(values[chosen] for values in self.purchases),
        )

    def reweighted(self, weights: Floats) -> LimitsRule:
        model = replace(self.model, weights=weights, weight_label="weight", residues=None)
        return replace(self, model=model)


def buyers_of_each(product: Positions, among: Mask) -> list[Positions]:
    """Some customers, grouped by the product that they buy. Those who buy none are left out."""
    rows = np.flatnonzero(among & (product >= 0))
    rows = rows[np.argsort(product[rows])]
    return np.split(rows, np.flatnonzero(np.diff(product[rows])) + 1) if len(rows) else []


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
