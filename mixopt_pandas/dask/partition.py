"""One partition's customers, read as the whole table has already been decided to read."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.lines.plans import assignment_of
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.model import Design, Floats, Model
from mixopt_pandas.tables.values.cells import classify_cells
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.number_text import values_of
from mixopt_pandas.tables.values.numbers import DecimalHints, holds_numbers, read_numbers
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.quality import to_keys


@dataclass(frozen=True, eq=False)
class PartitionReader:
    """What workers are sent: a model without customers, and how its weights were written."""

    model: Model
    weight: Hashable | None
    bands: bool

    @classmethod
    def of(cls, model: Model, weight: Hashable | None, bands: bool) -> PartitionReader:
        empty = model.subset(np.empty(0, dtype=np.intp))
        return cls(replace(empty, weight_label=weight, copies=None, residues=None), weight, bands)

    def read(self, frame: pd.DataFrame) -> Model:
        model = self.model
        prices = _numbers(frame[model.price_label], model.price_style.decimal, self.bands)
        weights = np.ones(len(frame))
        if self.weight is not None:
            priced = ~np.isnan(prices)
            weights[priced] = _numbers(frame[self.weight][priced], model.weight_decimal)
        kept = ~np.isnan(prices + weights)
        qualities = []
        for quality in model.qualities:
            cells = frame[quality.label] if kept.all() else frame[quality.label][kept]
            if quality.named:
                names = LevelNames(quality.names, quality.style.decimal)
                needs = names.keys(Column(cells, quality.label))
            else:
                needs = to_keys(
                    _numbers(cells, quality.style.decimal), quality.rule, has_blanks=True
                )
            qualities.append(replace(quality, needs=needs))
        model = replace(model, index=frame.index, kept=kept, qualities=tuple(qualities))
        return replace(model, wtp=prices[kept], weights=weights[kept])

    def buyers(self, frame: pd.DataFrame, design: Design | None) -> pd.Series[Any]:
        buys = np.zeros(len(frame), dtype=bool)
        if design is not None:
            model = self.read(frame)
            buys = model.on_table(LimitsRule.of(model).outcome(design).buys, False)
        return pd.Series(buys, index=frame.index, name="buys")

    def assignment(self, frame: pd.DataFrame, designs: Sequence[Design]) -> pd.Series[Any]:
        model = self.read(frame)
        return assignment_of(model, LimitsRule.of(model).outcomes(designs))


def _numbers(cells: pd.Series[Any], mark: str, bands: bool = False) -> Floats:
    """Cells that are known to be readable. Checks on a whole column could fail on a part of it."""
    column = Column(cells, cells.name)
    if holds_numbers(cells.dtype):
        return read_numbers(column, DecimalHints()).values
    distinct = column.distinct()
    found = classify_cells(distinct.values, bands=bands)
    for group in found.text_groups:
        found.values[group.positions] = values_of(group.texts, group.pattern, mark or ".")
    return distinct.spread(found.values, np.nan)
