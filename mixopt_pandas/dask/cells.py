"""The customers who might buy in a box of products, merged into cells where they are too many.

A cell keeps the least and the most of its customers' points. All of them consider a product that
suits its ``most`` corner, and none considers one that fails its ``least``. That holds however they
are grouped, so the grouping decides only how tight the bounds are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Counts, Floats, Mask, Positions
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.limits.demand import Purchases
from mixopt_pandas.dask.boxes import Box
from mixopt_pandas.dask.grouping import Groups, Tally
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import MAX_ROWS_KEY
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import LimitsModel, Requirement

#: Bits in a cell's place on the Z-order curve: in all, and for one dimension.
_BITS, _BITS_A_DIM = 62, 16


class Cells(NamedTuple):
    """A column for each cell. Its price is what its customers would pay us, given the rivals."""

    least: Floats
    most: Floats
    held: Positions  # the portfolio's product that its customers buy today, or -1
    tally: Tally
    total_weight: float  # of all the customers, those left out too

    @property
    def exact(self) -> bool:
        return bool((self.least == self.most).all())

    def undecided(self, box: Box) -> Mask:
        """A row for each dimension: the cells in which someone asks for more than ``box.low``.

        Cells that no product of the box could serve are left out.
        """
        return (self.most > box.low[:, None]) & box.serves(self.least)

    def earned(self, model: LimitsModel) -> Floats:
        """The margin that each cell's customers yield today."""
        return _on_sale(model)[1][self.held]

    def market(self, model: LimitsModel, box: Box, at_least: Mask | bool) -> LimitsChoice:
        """The market for a box, with these cells at their ``least`` and the rest at ``most``."""
        points = np.where(at_least, self.least, self.most)
        rows = np.flatnonzero(box.serves(points))
        weights = self.tally.take(rows).rounded()[0]
        # One last customer, who buys nothing, makes up the total that shares are parts of.
        nobody = [np.inf] + [-np.inf] * len(model.qualities)
        points = box.clamped(np.column_stack([points.take(rows, axis=1), nobody]))
        weights = np.append(weights, max(self.total_weight - weights.sum(), 0.0))
        market = box.limiting(model).with_customers(-points[0], points[1:], weights)
        if model.portfolio is None:
            return LimitsChoice(market, market.wtp)
        held = np.append(self.held[rows], -1)
        purchases = Purchases(held, *(values[held] for values in _on_sale(model)))
        return LimitsChoice(market, market.wtp, None, tuple(model.portfolio.designs()), purchases)


def _on_sale(model: LimitsModel) -> tuple[Floats, Floats]:
    """The prices and margins of the portfolio's products, and last those of buying none."""
    ours = [] if model.portfolio is None else model.portfolio.designs()
    prices = np.array([*(design.price for design in ours), np.inf])
    margins = np.array([*(design.price - model.unit_cost(design.keys) for design in ours), 0.0])
    return prices, margins


@dataclass(frozen=True, eq=False)
class Gathering:
    """One pass: reduces partitions to about ``size`` cells for each of some boxes.

    Customers are of different *kinds*, and never share a cell, if they differ in a listed level or
    in what they buy today. More than ``max_kinds`` are refused.
    """

    reader: PartitionReader
    boxes: Sequence[Box]
    size: int
    max_kinds: int

    def each(self, frame: pd.DataFrame) -> list[Cells]:
        choice = LimitsChoice.of(self.reader.read(frame))
        model, found, total = choice.model, [], float(choice.model.weights.sum())
        points = np.array([-model.allowed_price(choice.top_price), *map(_needs, model.qualities)])
        # A product gains only if its margin exceeds the lowest in our portfolio, or 0. That is read
        # from the model, as nobody in this partition may buy the product that has it.
        possible = (choice.own_margins > _on_sale(model)[1].min()) & (model.weights > 0)
        held = np.full(model.size, -1) if choice.purchases is None else choice.purchases.product
        for box in self.boxes:
            rows = np.flatnonzero(possible & box.serves(points))
            inside, weights = box.clamped(points.take(rows, axis=1)), model.weights[rows]
            tally = Tally(np.ones(len(rows), np.int64), weights, np.zeros(len(rows)))
            found.append(self._merged(Cells(inside, inside, held[rows], tally, total)))
        return found

    def join(self, *parts: list[Cells]) -> list[Cells]:
        joined = []
        for alike in zip(*parts, strict=True):
            least, most, held, tallies, totals = zip(*alike, strict=True)
            corners, tally = (np.hstack(least), np.hstack(most)), Tally.joined(tallies)
            joined.append(self._merged(Cells(*corners, np.hstack(held), tally, sum(totals))))
        return joined

    def _merged(self, cells: Cells) -> Cells:
        if not (count := len(cells.held)):
            return cells
        qualities = self.reader.model.qualities
        listed = np.array([False, *(not quality.per_unit for quality in qualities)])
        kinds = Groups.of([cells.held + 1, *cells.least[listed]], count)
        if len(kinds.first) > self.max_kinds:
            raise MixoptError(
                f"The listed levels alone make over {self.max_kinds:,} kinds of customer; leave "
                f"out a quality, or raise {MAX_ROWS_KEY!r} in Dask's configuration.",
                code="too_many_rows",
            )
        rates = np.array([1.0, *(quality.rate for quality in qualities if quality.per_unit)])
        groups = _grouped(cells, cells.least[~listed] * rates[:, None], kinds, self.size)
        return Cells(
            np.array([groups.least(values) for values in cells.least]),
            np.array([-groups.least(-values) for values in cells.most]),
            cells.held[groups.first],
            cells.tally.merged(groups),
            cells.total_weight,
        )


def _needs(quality: Requirement) -> Floats:
    """Requirements, with those between two listed levels raised to the better."""
    if quality.per_unit or quality.rule == "one of":
        return quality.needs
    return np.append(quality.levels, np.inf)[quality.levels.searchsorted(quality.needs)]


def _grouped(cells: Cells, money: Floats, kinds: Groups, size: int) -> Groups:
    """At most ``size`` groups, or one for each kind if those are more. Each is a run in Z-order."""
    places, dims, bits = _z_order(money, _BITS - len(kinds.first).bit_length())
    places |= kinds.codes << bits
    # Cells that are being joined come as a few sorted runs, which the stable sort merely merges.
    order = np.argsort(places, kind=None if cells.least is cells.most else "stable")
    places, room = places[order], max(size - len(kinds.first), 0)
    starts = np.diff(places >> bits, prepend=-1) > 0
    # Choosing `room` splits among ``2 * room`` places is about as good as among all of them.
    sample = np.flatnonzero(np.diff(places, prepend=-1))
    sample = sample[:: max(len(sample) // (2 * room + 1), 1)]
    weights = np.add.reduceat(cells.tally.high[order], sample)
    starts[places.searchsorted(_best_splits(places[sample], weights, dims, bits, room))] = True
    if (spare := size - np.count_nonzero(starts)) > 0:
        # Rows that share a place are told apart too, or cells might never be single points.
        points = cells.least.take(order, axis=1)
        apart = (points[:, 1:] != points[:, :-1]).any(axis=0) & ~starts[1:]
        starts[np.flatnonzero(apart)[:spare] + 1] = True
    codes = np.empty_like(order)
    codes[order] = starts.cumsum() - 1
    return Groups(codes, order[starts])


def _best_splits(places: Counts, weights: Floats, dims: int, bits: int, count: int) -> Counts:
    """Where to split a tree that halves each dimension in turn, given its sorted rows.

    A cell loosens the bound by about its weight times its width, so the ``count`` nodes where that
    is largest are split.
    A node is a run of rows that share their leading bits. It splits between the one pair of
    neighbours who first differ in the next bit.
    """
    differences = places[1:] ^ places[:-1]
    pairs = np.flatnonzero((differences > 0) & (differences >> bits == 0))
    bit = np.frexp(differences[pairs].astype(float))[1].astype(np.int64) - 1
    splits: Counts = places[pairs + 1] >> bit << bit
    if len(splits) <= count:
        return splits
    below, half = np.append(0.0, weights.cumsum()), 1 << bit
    inside = below[places.searchsorted(splits + half)] - below[places.searchsorted(splits - half)]
    return np.sort(splits[np.argpartition(-inside * 2.0 ** (bit // dims), count)[:count]])


def _z_order(money: Floats, room: int) -> tuple[Counts, int, int]:
    """Each point's place on the curve, and how many dimensions and bits that takes.

    A dimension's first bit says whether the point is above the lowest. Near a small box most are
    not, in all dimensions but one, and a line of points needs far fewer cells than a volume.
    """
    lowest, widths = money.min(axis=1), np.ptp(money, axis=1)
    varying = np.argsort(widths)[widths.size - min(np.count_nonzero(widths), room // 3) :]
    places, dims = np.zeros(money.shape[1], dtype=np.int64), max(len(varying), 1)
    bits = min(room // dims - 1, _BITS_A_DIM)
    span = 2.0 ** np.frexp(widths.max())[1]  # A power of two, so that partitions' grids nest.
    for at, dim in enumerate(varying):
        steps = (money[dim] / span - np.floor(lowest[dim] / span)) * 2 ** (bits - 1)
        places |= _spread(bits, dims).take(steps.astype(np.intp), mode="clip") << at
        places |= (money[dim] > lowest[dim]).astype(np.int64) << (bits * dims + at)
    return places, dims, (bits + 1) * dims


@cache
def _spread(bits: int, gap: int) -> Counts:
    """For each number under ``2**bits``, the number with its bit ``i`` moved to ``i * gap``."""
    at = np.arange(bits, dtype=np.int64)
    spread: Counts = (np.arange(2**bits, dtype=np.int64)[:, None] >> at & 1) @ (1 << at * gap)
    return spread
