"""The whole market with some given products of ours on sale together: who sells how much."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.products import labels_of, read_design, value_of
from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import BLANK, Design, Model, Offers
from mixopt_pandas.results import Line, Product, figure_label, product_frame
from mixopt_pandas.validation import read_products


def before_and_after(choice: ChoiceModel, designs: Sequence[Design]) -> Floats:
    """Two rows of demand: without these new products, and with them.

    The columns are the new products, the portfolio, the competitors, and buying nothing.
    """
    portfolio = choice.model.portfolio
    held, new = 0 if portfolio is None else len(portfolio.prices), len(designs)
    ours, added, others = np.split(choice.adding(designs).demands(), [held, held + new])
    return np.array([np.append(np.zeros(new), choice.demands()), [*added, *ours, *others]])


def simulate(
    model: Model, products: Any, demands: Callable[[Sequence[Design]], Floats]
) -> pd.DataFrame:
    """``demands`` is `before_and_after` for all the market's customers."""
    new = _read(model, products)
    groups = {"new": new, "portfolio": model.portfolio, "competitor": model.competitors}
    rows = [
        (source, name, design)
        for source, offers in groups.items()
        if offers is not None
        for name, design in zip(offers.index, offers.designs(), strict=True)
    ]
    rows.append(("none", "none", Design(np.nan, np.full(len(model.qualities), BLANK))))
    sources, names, designs = zip(*rows, strict=True)

    before, demand = demands(new.designs())
    price, total = np.array([design.price for design in designs]), math.fsum(before)
    unit_cost = np.array(
        [model.unit_cost(d.keys) if s in ("new", "portfolio") else np.nan for s, _, d in rows]
    )
    margin = price - unit_cost
    # The portfolio is launched already, so only the new products pay the fixed cost.
    fixed_cost = np.where(np.arange(len(rows)) < len(new.prices), model.fixed_cost, 0.0)
    figures = {
        "unit_cost": unit_cost,
        "margin": margin,
        "demand": demand,
        "share": demand / total,
        "revenue": price * demand,
        "profit": margin * demand - fixed_cost + 0.0,
        "demand_before": before,
        "share_before": before / total,
        "profit_change": margin * (demand - before) - fixed_cost + 0.0,
    }
    shown = [[d.price, *map(value_of, model.qualities, d.keys)] for d in designs]
    frame = product_frame(labels_of(model), shown, figures)
    for label, cells in (("product", names), ("source", sources)):
        frame.insert(0, figure_label(label, frame.columns), pd.Series(cells, dtype=object))
    return frame


def _read(model: Model, products: Any) -> Offers:
    if isinstance(products, Line):
        products = products.products
    elif isinstance(products, Product):
        products = [products]
    if isinstance(products, list | tuple) and any(isinstance(p, Product) for p in products):
        prices, keys = zip(*(read_design(model, product) for product in products), strict=True)
        return Offers(pd.RangeIndex(len(prices)), np.array(prices), np.array(keys))
    offers = read_products(model, products, what="products", named=True)
    if isinstance(products, pd.Series) and isinstance(products.name, str):
        return replace(offers, index=pd.Index([products.name]))
    return offers
