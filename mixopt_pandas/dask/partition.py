"""One partition's customers, read with the decisions already made for the whole table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.lines.plans import assignment_of
from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.model import Design
from mixopt_pandas.tables.values.cells import classify_prices
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.number_text import values_of
from mixopt_pandas.tables.values.numbers import DecimalHints, holds_numbers, read_numbers
from mixopt_pandas.tables.values.style import NEVER
from mixopt_pandas.validation.ladder import Ladder, read_answers
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.missing import MissingCodes
from mixopt_pandas.validation.option_lists import OptionLists
from mixopt_pandas.validation.quality import to_keys


class PartitionReader:
    """What workers are sent: a model without customers, and how its weights were written."""

    def __init__(
        self,
        model: LimitsModel,
        weight: Hashable | None,
        bands: bool,
        ladder: Ladder | None,
        codes: MissingCodes,
    ) -> None:
        empty = model.subset(np.empty(0, dtype=np.intp))
        self.model = replace(empty, weight_label=weight, copies=None, residues=None)
        self.weight, self.bands, self.ladder, self.codes = weight, bands, ladder, codes

    def _cleared(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A copy with the codes for missing answers blanked."""
        model, frame = self.model, frame.copy()
        marks = {model.price_label: model.price_style.decimal, self.weight: model.weight_decimal}
        marks |= {quality.label: quality.style.decimal for quality in model.qualities}
        for at, (label, cells) in enumerate(list(frame.items())):
            hints = DecimalHints(marks.get(label) or model.decimal)
            frame.isetitem(at, self.codes.cleared(Column(cells, label), hints).cells.array)
        return frame

    def _prices(self, frame: pd.DataFrame) -> Floats:
        if self.ladder is None:
            return _numbers(
                frame[self.model.price_label], self.model.price_style.decimal, self.bands
            )
        steps = (Column(frame[label], label) for label in self.ladder.labels)
        return self.ladder.limits(map(read_answers, steps))[0]

    def read(self, frame: pd.DataFrame) -> LimitsModel:
        model, frame = self.model, self._cleared(frame) if self.codes else frame
        prices = self._prices(frame)
        weights = np.ones(len(frame))
        if self.weight is not None:
            priced = ~np.isnan(prices)
            weights[priced] = _numbers(frame[self.weight][priced], model.weight_decimal)
        kept = ~np.isnan(prices + weights)
        ticks: dict[Hashable, Any] = {}
        for checklist in model.checklists:
            column = Column(frame[checklist.column][kept], checklist.column)
            ticks |= dict(zip(checklist.labels, OptionLists(checklist).ticks(column), strict=True))
        qualities = []
        for quality in model.qualities:
            if quality.checklist:
                qualities.append(replace(quality, needs=ticks[quality.label].astype(np.float64)))
                continue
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
            buys = model.on_table(LimitsDemand.of(model).outcome(design).buys, False)
        return pd.Series(buys, index=frame.index, name="buys")

    def assignment(self, frame: pd.DataFrame, designs: Sequence[Design]) -> pd.Series[Any]:
        model = self.read(frame)
        return assignment_of(model, LimitsDemand.of(model).outcomes(designs))


def _numbers(cells: pd.Series[Any], mark: str, bands: bool = False) -> Floats:
    """Read cells without validating: the whole column has passed, but a part of it might not."""
    column = Column(cells, cells.name)
    if holds_numbers(cells.dtype):
        return read_numbers(column, DecimalHints()).values
    distinct = column.distinct()
    # Only the prices can hold words such as "Free" here, as any other column has been refused.
    found = classify_prices(distinct.values, bands=bands, willingness=True)
    found.values[found.never] = NEVER
    for group in found.text_groups:
        found.values[group.positions] = values_of(group.texts, group.pattern, mark or ".")
    return distinct.spread(found.values, np.nan)
