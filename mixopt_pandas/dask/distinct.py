"""A Dask table as its distinct rows, with their cells still as they were written.

Reading cells is left until those rows are in one place. Whatever needs a whole column, such as its
decimal mark or its least demanding level, is then decided once and cannot differ by partition.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.dask.grouping import Groups, Tally, reduced
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.numbers import DecimalHints, holds_numbers
from mixopt_pandas.validation.missing import MissingCodes

#: Partitions tried first, so that a table of far too many distinct rows is seen at once.
_TRIAL = 4


class DistinctRows(NamedTuple):
    """Some of a table's own rows, under their own labels, and what each stands for."""

    frame: pd.DataFrame
    tally: Tally


@dataclass(frozen=True)
class Reduction:
    """Reduces a table to its distinct rows, or to None if there are more than ``most``.

    Attributes
    ----------
    summed
        A numeric weight column. Its valid values are summed instead of telling rows apart.
    outline
        Keep only the rows that validation needs. Numbers then tell rows apart only by being blank
        or fractional, and each group adds the rows with its least and greatest numbers. Those added
        rows get a tally of 0.
    weight
        In an outline, the weight column. Rows of weight 0 are a kind of their own, as they have no
        say in the least level that can be built.
    codes
        Rows that hold a code for a missing answer are kept apart, as those with a blank are.
    whole
        Columns of which even an outline keeps every value, as their numbers are not amounts.
    """

    most: int
    summed: Hashable | None = None
    outline: bool = False
    weight: Hashable | None = None
    codes: MissingCodes = field(default_factory=MissingCodes)
    whole: tuple[Hashable, ...] = ()

    def compute(self, table: Any) -> DistinctRows | None:
        partitions = table.to_delayed()
        rows = reduced(partitions[:_TRIAL], self._each, self._join).compute()
        if rows is None or len(partitions) <= _TRIAL:
            return rows  # type: ignore[no-any-return]
        rest = reduced(partitions[_TRIAL:], self._each, self._join)
        return self._join(rows, dask.compute(rest)[0])

    def _each(self, frame: pd.DataFrame) -> DistinctRows | None:
        groups, weights = self._groups(frame), None
        if self.summed is not None:
            weights = _floats(frame[self.summed])
            weights = np.where(np.isfinite(weights) & (weights > 0), weights, 0.0)
        return self._kept(frame, groups, Tally.of_rows(groups, weights))

    def _join(self, *parts: DistinctRows | None) -> DistinctRows | None:
        whole = [part for part in parts if part is not None]
        if len(whole) < len(parts):
            return None
        frame = pd.concat([part.frame for part in whole if len(part.frame)] or [whole[0].frame])
        groups = self._groups(frame)
        return self._kept(frame, groups, Tally.joined([p.tally for p in whole]).merged(groups))

    def _groups(self, frame: pd.DataFrame) -> Groups:
        keys = (self._key(label, cells) for label, cells in frame.items())
        coded = (
            self.codes.found_in(Column(cells, label), DecimalHints())
            for label, cells in frame.items()
            if self.codes and holds_numbers(cells.dtype)
        )
        return Groups.of(chain(keys, coded), len(frame))

    def _key(self, label: Hashable, cells: pd.Series[Any]) -> Any:
        if label == self.summed:
            values = _floats(cells)
            return np.where(values > 0, np.where(values < np.inf, 1.0, values), values)
        if self.outline and holds_numbers(cells.dtype) and label not in self.whole:
            values = _floats(cells)
            weightless = (values == 0) & (label == self.weight)
            return np.isnan(values) + 2 * (np.floor(values) < values) + 4 * weightless
        return cells

    def _kept(self, frame: pd.DataFrame, groups: Groups, tally: Tally) -> DistinctRows | None:
        if len(groups.first) > self.most:
            return None
        if not self.outline:
            return DistinctRows(frame.iloc[groups.first], tally)
        rows = np.unique(np.concatenate([groups.first, *_extremes(frame, groups)]))
        spread = Tally._make(np.zeros(len(rows), values.dtype) for values in tally)
        for target, values in zip(spread, tally, strict=True):
            target[rows.searchsorted(groups.first)] = values
        return DistinctRows(frame.iloc[rows], spread)


def _extremes(frame: pd.DataFrame, groups: Groups) -> Sequence[Any]:
    """For each numeric column and group, a row with its least value and one with its greatest."""
    found = []
    for _, cells in frame.items():
        for sign in (1, -1) if holds_numbers(cells.dtype) else ():
            values = sign * _floats(cells)
            rows = np.flatnonzero(values == groups.least(values)[groups.codes])
            found.append(rows[~pd.Index(groups.codes[rows]).duplicated()])
    return found


def _floats(cells: pd.Series[Any]) -> Floats:
    return cells.to_numpy(dtype=np.float64, na_value=np.nan)
