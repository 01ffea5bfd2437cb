"""List every product that a best line could need.

Three facts keep the list short. Each price can be some customer's highest, since any other price
can be raised to one without losing a buyer. Of the designs that the same customers would take at a
price, only the cheapest is needed. And a margin must exceed `-deepest_loss`: if all products at or
below that are withdrawn from a line, their buyers yield no less.
"""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Candidates
from mixopt_pandas.hard_limits import LimitsModel, Requirement, merge_alike
from mixopt_pandas.model import Design
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.rankings import Rankings
from mixopt_pandas.solvers.lines.selection import MAX_PLACES, best_selection
from mixopt_pandas.solvers.problem import NOISE

#: Each candidate takes about as much memory as this many pairs of a design and a customer.
_CELLS_A_CANDIDATE = 50
#: While designs are built they are packed, and may take this many bits for each pair allowed.
_BITS_A_CELL = 4
Bits = NDArray[np.uint8]
#: For each byte, the place of its first bit that is set; 8 if none is.
_BIT_PLACE = np.array([8 - byte.bit_length() for byte in range(256)])


class _Designs(NamedTuple):
    """Some designs. ``serves`` has a row of packed bits for each: the customers whom it suits.

    Customers are in order of falling price. A cheaper design suits the same ones up to position
    ``needed_from``, so a design is needed only at the prices that this customer would pay.
    """

    keys: Floats
    costs: Floats
    serves: Bits
    needed_from: Positions


def candidates(choice: LimitsDemand, most_cells: int, deadline: Deadline) -> Candidates | None:
    """None if time runs out, or if designs times kinds of customer would exceed ``most_cells``."""
    if deadline.expired:
        return None
    kinds = _kinds(choice)
    model, tops, loss = kinds.model, kinds.model.allowed_price(kinds.top_price), choice.deepest_loss
    designs = _needed_designs(model, tops + loss, most_cells, deadline)
    if designs is None:
        return None
    prices = np.unique(tops)
    first = np.searchsorted(prices, designs.costs - loss, side="right")
    stop = np.searchsorted(prices, tops[designs.needed_from], side="right")
    counts = np.maximum(stop - first, 0)
    if counts.sum() * _CELLS_A_CANDIDATE > most_cells:
        return None
    # Each design's prices in turn, from the highest down. A price's position is its tier.
    design = np.repeat(np.arange(len(counts)), counts)
    tiers = np.repeat(first + counts.cumsum() - 1, counts) - np.arange(len(design))
    margins = prices[tiers] - designs.costs[design]
    reach = _reach(kinds, tops, prices[tiers], margins)
    kept = margins > 2 * NOISE * np.abs(prices[tiers]) - loss
    kept &= reach > designs.needed_from[design]
    design, tiers, keys = design[kept], tiers[kept], designs.keys
    suits = np.unpackbits(designs.serves, axis=1, count=model.size).view(bool)
    rankings = Rankings(
        suits, design, reach[kept], margins[kept], tiers, model.weights, kinds.earned
    )
    return Candidates(
        partial(best_selection, rankings),
        MAX_PLACES // max(len(rankings), 1),
        lambda at: Design(float(prices[tiers[at]]), keys[design[at]]),
    )


def _kinds(choice: LimitsDemand) -> LimitsDemand:
    """The possible buyers, with those who behave alike made one.

    They are sorted so that those who would take a product, if its levels suit them, come first.
    """
    choice = choice.subset(choice.possible_buyers())
    model, tops = choice.model, choice.model.allowed_price(choice.top_price)
    columns: list[NDArray[Any]] = [tops, choice.earned, _to_beat(choice, tops)]
    for quality in model.qualities:
        is_listed = quality.rule != "one of" and not quality.per_unit
        columns.append(
            np.searchsorted(quality.levels, quality.needs) if is_listed else quality.needs
        )
    first, weights = merge_alike(columns, model.weights)
    order = np.lexsort((columns[2][first], -tops[first]))
    return choice.subset(first[order]).reweighted(weights[order])


def _to_beat(choice: LimitsDemand, tops: Floats) -> Floats:
    """The margin that a product must exceed to win each customer at her top price."""
    if choice.purchases is None:
        return np.full(len(tops), -np.inf)
    return np.where(choice.purchases.price == tops, choice.purchases.tie_margin, -np.inf)


def _reach(kinds: LimitsDemand, tops: Floats, prices: Floats, margins: Floats) -> Positions:
    """How many of the customers would take each price and margin."""
    if kinds.purchases is None:
        return np.searchsorted(-tops, -prices, side="right")
    # NumPy orders complex numbers by their real parts, and then by their imaginary ones.
    customers, offers = -tops.astype(complex), -prices.astype(complex)
    customers.imag, offers.imag = _to_beat(kinds, tops), margins
    return np.searchsorted(customers, offers)


def _needed_designs(
    model: LimitsModel, most_cost: Floats, most_cells: int, deadline: Deadline
) -> _Designs | None:
    """The designs that are the cheapest to serve their customers at some price, cheapest first.

    They are built up a quality at a time. Qualities in combinations come first. Until all of those
    are fixed a design's cost is not settled, so no design is dropped.
    """
    named = sorted(model.in_combinations)
    order = [*named, *(at for at in range(len(model.qualities)) if at not in named)]
    levels = [quality.buildable() for quality in model.qualities]
    level_costs = list(map(Requirement.costs_at, model.qualities, levels))
    everyone = np.packbits(np.ones((1, model.size), dtype=bool), axis=1)
    designs = _Designs(
        np.zeros((1, len(order))), np.full(1, model.base_cost), everyone, np.zeros(1, int)
    )
    if not model.size:
        return _Designs._make(field[:0] for field in designs)
    bits_each = model.size + 64 * (len(order) + 2)
    for done, at in enumerate(order, 1):
        count, choices = len(designs.costs), len(levels[at])
        if count * choices * bits_each > _BITS_A_CELL * most_cells or deadline.expired:
            return None
        met = np.array([np.packbits(model.qualities[at].met_by(key)) for key in levels[at]])
        serves = (designs.serves[:, None] & met).reshape(count * choices, met.shape[1])
        keys = np.repeat(designs.keys, choices, axis=0)
        keys[:, at] = np.tile(levels[at], count)
        costs = (designs.costs[:, None] + level_costs[at]).ravel()
        for each in model.combinations if done == len(named) else ():
            costs[np.all([keys[:, q] == key for q, key in each.levels], axis=0)] += each.cost
        designs = _Designs(keys, costs, serves, np.zeros(len(costs), dtype=np.intp))
        if done >= len(named):
            least_rest = sum(level_costs[later].min() for later in order[done:])
            designs = _without_stand_ins(designs, most_cost - least_rest)
    is_small = len(designs.costs) * model.size <= most_cells and not deadline.expired
    return designs if is_small else None


def _without_stand_ins(designs: _Designs, most_cost: Floats) -> _Designs:
    """Drop each design that a cheaper one matches, among all the customers who could pay for it."""
    by_cost = np.argsort(designs.costs, kind="stable")
    # Add a row that serves nobody and ranks cheapest, so that any design like it is dropped.
    serves = np.vstack([designs.serves[by_cost], np.zeros(designs.serves.shape[1], dtype=np.uint8)])
    rank = np.append(np.arange(len(by_cost)), -1)
    # Sorted by their bits, the cheaper design that agrees with a design on the longest run of first
    # customers is the nearest cheaper one on either side.
    order = np.argsort(serves.view(f"V{serves.shape[1]}").ravel(), kind="stable")
    needed_from = np.zeros(len(order), dtype=np.intp)
    for side in (order, order[::-1]):
        nearest = _nearest_lower(rank[side])
        rows, others = side[nearest >= 0], side[nearest[nearest >= 0]]
        needed_from[rows] = np.maximum(needed_from[rows], _first_difference(serves, rows, others))
    could_pay = np.append(most_cost, -np.inf)[np.minimum(needed_from[:-1], len(most_cost))]
    kept = np.flatnonzero(could_pay > designs.costs[by_cost])
    return _Designs(
        designs.keys[by_cost[kept]], designs.costs[by_cost[kept]], serves[kept], needed_from[kept]
    )


def _nearest_lower(values: Positions) -> Positions:
    """For each value, the position of the nearest lower one before it, or -1."""
    nearest, waiting = np.arange(len(values)) - 1, np.arange(1, len(values))
    while len(waiting := waiting[values[nearest[waiting]] > values[waiting]]):
        nearest[waiting] = nearest[nearest[waiting]]
        waiting = waiting[nearest[waiting] >= 0]
    return nearest


def _first_difference(serves: Bits, rows: Positions, others: Positions) -> Positions:
    """The first customer whom two designs treat differently; past the last if there is none."""
    differences = serves[rows] ^ serves[others]
    byte = (differences != 0).argmax(axis=1)
    bit = _BIT_PLACE[differences[np.arange(len(rows)), byte]]
    first: Positions = np.where(bit < 8, 8 * byte + bit, 8 * serves.shape[1])
    return first
