"""Customers gathered into the cells of a grid, when too many differ to collect them all.

A cell keeps its lowest and highest price and requirement. Rounding prices down and requirements up
to those gives a *pessimistic* market, in which no product sells more than it truly does. Rounding
the other way gives an *optimistic* one, and so a bound. Either way the values are customers' own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.dask.grouping import Groups, Tally
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import MAX_ROWS_KEY
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Counts, Floats, Model, Quality


class GridCells(NamedTuple):
    """One column a cell, one row a dimension: the negated price, then each quality's key."""

    least: Floats
    most: Floats
    tally: Tally
    step: float  # a cell's width in money, along the price and each per-unit quality
    total_weight: float  # of all the customers, those left out as unprofitable too

    def market(self, model: Model, *, optimistic: bool) -> LimitsChoice:
        """The market of these cells. Competitors are already in its prices."""
        corner, weights = self.least if optimistic else self.most, self.tally.rounded()[0]
        # One last customer, who buys nothing, makes up the total that shares are parts of.
        corner = np.column_stack([corner, [np.inf] + [-np.inf] * len(model.qualities)])
        weights = np.append(weights, max(self.total_weight - weights.sum(), 0.0))
        return LimitsChoice.of(with_customers(replace(model, competitors=None), corner, weights))


def with_customers(model: Model, dims: Floats, weights: Floats) -> Model:
    pairs = zip(model.qualities, dims[1:], strict=True)
    return replace(
        model,
        index=pd.RangeIndex(len(weights)),
        kept=np.ones(len(weights), dtype=bool),
        wtp=-dims[0],
        weight_label="weight",
        weights=weights,
        qualities=tuple(replace(quality, needs=needs) for quality, needs in pairs),
    )


@dataclass(frozen=True, eq=False)
class RoundingGrid:
    """Reduces partitions to at most ``most`` cells, doubling ``step`` as often as that takes."""

    reader: PartitionReader
    step: float
    most: int

    def each(self, frame: pd.DataFrame) -> GridCells:
        return self.gather(LimitsChoice.of(self.reader.read(frame)))

    def gather(self, choice: LimitsChoice) -> GridCells:
        model = choice.model
        rows = choice.possible_buyers()
        prices = model.allowed_price(choice.caps[rows])
        dims = np.array([-prices, *(_built(q, q.needs[rows]) for q in model.qualities)])
        groups, step = self._groups(dims, self.step)
        tally = Tally.of_rows(groups, model.weights[rows])
        return _merged(groups, GridCells(dims, dims, tally, step, float(model.weights.sum())))

    def join(self, one: GridCells, other: GridCells) -> GridCells:
        least, most = np.hstack([one.least, other.least]), np.hstack([one.most, other.most])
        groups, step = self._groups(least, max(one.step, other.step))
        tally = Tally.joined([one.tally, other.tally]).merged(groups)
        return _merged(
            groups, GridCells(least, most, tally, step, one.total_weight + other.total_weight)
        )

    def _groups(self, dims: Floats, step: float) -> tuple[Groups, float]:
        """Grids of doubled steps nest, so the cells do not depend on how the table is divided."""
        rates = [1.0, *(q.rate if q.per_unit else None for q in self.reader.model.qualities)]
        while True:
            places = [
                values if rate is None else np.floor(values * rate / step)
                for values, rate in zip(dims, rates, strict=True)
            ]
            groups = Groups.of(map(_whole, places), dims.shape[1])
            if len(groups.first) <= self.most:
                return groups, step
            scaled = (cells for cells, rate in zip(places, rates, strict=True) if rate is not None)
            if all(np.abs(cells).max() <= 1 for cells in scaled):
                raise MixoptError(
                    f"The listed levels alone make over {self.most:,} kinds of customer; leave out "
                    f"a quality, or raise {MAX_ROWS_KEY!r} in Dask's configuration.",
                    code="too_many_rows",
                )
            step *= 2


def _whole(places: Floats) -> Floats | Counts:
    """As integers where that loses nothing, since those are grouped without hashing."""
    fits = len(places) and np.abs(places).max() < 2**52 and (places == np.floor(places)).all()
    return (places - places.min()).astype(np.int64) if fits else places


def _built(quality: Quality, needs: Floats) -> Floats:
    """Requirements that can be met, each raised to the least level that can be built for it."""
    if quality.per_unit:
        return np.maximum(needs, quality.lowest)
    return needs if quality.rule == "one of" else quality.levels[quality.levels.searchsorted(needs)]


def _merged(groups: Groups, cells: GridCells) -> GridCells:
    return cells._replace(
        least=np.array([groups.least(values) for values in cells.least]),
        most=np.array([-groups.least(-values) for values in cells.most]),
    )
