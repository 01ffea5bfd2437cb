"""Sizes beyond which a market is refused at once, and not after an hour or with a wrong answer."""

from __future__ import annotations

import math

import numpy as np

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import FORBIDDEN, Model, Offers, Quality
from mixopt_pandas.notes import Part, option, passing_with
from mixopt_pandas.tables.cost_sheet import CostEntry

MAX_QUALITIES = 100
#: Leaves room below the largest float for the sums and squares that the analyses take.
LARGEST_PROFIT = 1e150


def check_counts(entries: list[CostEntry]) -> None:
    count = sum(len(entry.costs) if entry.rule == "all of" else 1 for entry in entries)
    if count > MAX_QUALITIES:
        raise MixoptError(
            f"There are {count:,} qualities and the limit is {MAX_QUALITIES}; ",
            (passing_with("qualities"), " those that matter."),
            code="too_large",
        )


def _largest_amount(quality: Quality, built: float) -> float:
    if not quality.per_unit:
        return float(np.abs(quality.costs_at(quality.buildable())).max())
    ends = (quality.lowest, quality.style.low, quality.style.high, built)
    size = max(abs(end) for end in ends if not math.isnan(end))
    return max(quality.rate * size, size)


def check_magnitude(model: Model, offers: Offers | None = None) -> None:
    """Refuse a market, or products for it, whose profit could overflow."""
    style = model.price_style
    prices = [style.low, style.high, model.min_price if model.min_price > -np.inf else 0.0]
    if model.price_points is not None:
        prices += [model.price_points[0], model.price_points[-1]]
    built = np.zeros(len(model.qualities))
    if offers is not None and len(offers.prices):
        prices.append(np.abs(offers.prices).max())
        built = np.abs(offers.keys).max(axis=0)
    sizes: dict[Part, float] = {
        f"The prices in {quote(model.price_label)} are": max(abs(float(p)) for p in prices),
        (option("base_cost"), " is"): abs(model.base_cost),
        (option("fixed_cost"), " is"): abs(model.fixed_cost),
        "The costs of the combinations are": sum(
            abs(combination.cost)
            for combination in model.combinations
            if combination.cost < FORBIDDEN
        ),
    }
    for quality, key in zip(model.qualities, built.tolist(), strict=True):
        sizes[f"The values or costs of {quote(quality.label)} are"] = _largest_amount(quality, key)
    with np.errstate(over="ignore"):
        demand = float(model.size if model.weight_label is None else model.weights.sum())
    if max(sum(sizes.values()), 1.0) * max(demand, 1.0) > LARGEST_PROFIT:
        sizes[f"The weights in {quote(model.weight_label)} are"] = demand
        raise too_large(max(sizes, key=sizes.__getitem__))


def too_large(culprit: Part) -> MixoptError:
    problem = " too large to work out a profit; use a larger unit."
    return MixoptError(culprit, problem, code="too_large")
