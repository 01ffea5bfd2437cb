"""Build the `Model` of a table of part-worths."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.model import BLANK, FORBIDDEN, Floats, Model, Quality
from mixopt_pandas.notes import Note
from mixopt_pandas.part_worths import PartWorths
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.validation.combinations import with_combinations
from mixopt_pandas.validation.offers import read_own, read_rivals


def build_conjoint_model(table: pd.DataFrame, **given: Any) -> Model:
    size, costs, weight = len(table), given["qualities"], given["weight"]
    if isinstance(costs, pd.DataFrame):
        groups = costs.groupby("quality", sort=False)
        costs = {name: dict(zip(g["level"], g["cost"], strict=True)) for name, g in groups}

    def worths(labels: list[Any]) -> Floats:
        return np.ascontiguousarray(table[labels].to_numpy(dtype=float).T)

    qualities = tuple(
        Quality(
            name,
            "one of",
            np.full(size, BLANK),
            np.arange(len(levels), dtype=float),
            np.array([FORBIDDEN if c == "forbidden" else float(c) for c in levels.values()]),
            tuple(levels),
            named=True,
        )
        for name, levels in costs.items()
    )
    tested = np.array(sorted(given["price"]), dtype=float)
    part_worths = PartWorths(
        given["choice"],
        tuple(worths([f"{name}_{level}" for level in levels]) for name, levels in costs.items()),
        tested,
        worths([given["price"][price] for price in sorted(given["price"])]),
        None if given["none"] is None else worths([given["none"]])[0],
        float(given["exponent"]),
    )
    model = Model(
        table.index,
        np.ones(size, dtype=bool),
        "price",
        np.full(size, np.inf),
        weight,
        np.ones(size) if weight is None else worths([weight])[0],
        qualities,
        float(given["base_cost"]),
        float(given["fixed_cost"]),
        tested if given["prices"] is None else np.unique(np.array(given["prices"], dtype=float)),
        -np.inf if given["min_price"] is None else given["min_price"],
        np.inf if given["max_price"] is None else given["max_price"],
        price_style=Style(low=tested[0], high=tested[-1]),
        part_worths=part_worths,
    )
    notes: list[Note] = []
    if given["combinations"] is not None:
        model = with_combinations(model, given["combinations"], notes)
    if given["competitors"] is not None:
        rivals = read_rivals(model, given["competitors"], notes, bands=False, are_customers=False)
        model = replace(model, competitors=rivals)
    if given["portfolio"] is not None:
        ours = read_own(model, given["portfolio"], "portfolio", notes, named=True)
        model = replace(model, portfolio=ours)
    return replace(model, notes=tuple(notes))
