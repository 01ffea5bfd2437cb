"""Group rows, and sum their weights without the order of the sums showing in the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Counts, Floats, Positions

T = TypeVar("T")


class Groups(NamedTuple):
    """Each row's group, numbered in order of first appearance, and each group's first row."""

    codes: Positions
    first: Positions

    @classmethod
    def of(cls, columns: Iterable[Any], size: int) -> Groups:
        combined, span = np.zeros(size, dtype=np.int64), 1
        rows = np.arange(size, dtype=np.intp)
        for column in columns:
            codes, count = _codes(column)
            if count > size:  # Every row differs already.
                return cls(rows, rows.copy())
            if span * count >= 2**62:
                combined, span = _codes(combined)
            combined *= count
            combined += codes
            span *= count
        if span > 4 * size:
            combined, span = _codes(combined)
        first = np.full(span, size, dtype=np.intp)
        np.minimum.at(first, combined, rows)
        starts = np.sort(first[first < size])
        first[combined[starts]] = np.arange(len(starts))
        return cls(first[combined], starts)

    def least(self, values: Floats) -> Floats:
        least = values[self.first]
        np.fmin.at(least, self.codes, values)
        return least


def _codes(column: Any) -> tuple[Any, int]:
    """Numbers from 0 that tell a column's values apart, and a number above them all."""
    plain = np.asarray(column) if isinstance(column.dtype, np.dtype) else column.array
    if plain.dtype == np.int64 and len(plain) and plain.min() >= 0 and plain.max() < 2**16:
        # Small whole numbers need no hashing.
        ranks = np.cumsum(np.bincount(plain) > 0, dtype=np.int64) - 1
        return ranks[plain], int(ranks[-1]) + 1
    # By default pandas sizes its hash table for all values to differ, which overflows the cache.
    codes, distinct = pd.factorize(plain, size_hint=2**14)
    codes += 1
    return codes, len(distinct) + 1


class Tally(NamedTuple):
    """For each group, its number of rows (``copies``) and their total weight, ``high + low``.

    ``high`` is summed without rounding, and ``low`` is the tiny remainder; see `split`.
    """

    copies: Counts
    high: Floats
    low: Floats

    @classmethod
    def of_rows(cls, groups: Groups, weights: Floats | None) -> Tally:
        copies = np.bincount(groups.codes, minlength=len(groups.first))
        if weights is None:
            return cls(copies, copies.astype(float), np.zeros(len(copies)))
        high, low = split(weights, float(weights.sum()))
        return cls(copies, _sums(groups, high), _sums(groups, low))

    @classmethod
    def joined(cls, parts: Sequence[Tally]) -> Tally:
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def merged(self, groups: Groups) -> Tally:
        high, low = split(self.high, float(self.high.sum()))
        copies = _sums(groups, self.copies).astype(np.int64)
        return Tally(copies, _sums(groups, high), _sums(groups, low + self.low))

    def take(self, rows: Any) -> Tally:
        return Tally._make(values[rows] for values in self)

    def rounded(self) -> tuple[Floats, Floats]:
        """The weights as floats, and what that rounding took from them."""
        weights = self.high + self.low
        return weights, self.low - (weights - self.high)


def split(weights: Floats, total: float) -> tuple[Floats, Floats]:
    """Each weight as ``high + low``. The highs, multiples of one power of two, sum exactly."""
    quantum = math.ldexp(1.0, max(math.frexp(total)[1] - 52, -1000))
    high = np.rint(weights / quantum) * quantum
    return high, weights - high


def _sums(groups: Groups, values: Any) -> Floats:
    return np.bincount(groups.codes, values, len(groups.first)).astype(float)


def reduced(
    partitions: Sequence[Any], each: Callable[..., T], join: Callable[..., T], width: int = 2
) -> Any:
    """A lazy ``join`` of ``each`` partition. No task holds more than ``width`` results."""
    level = [dask.delayed(each)(partition) for partition in partitions]
    while len(level) > 1:
        batches = (level[at : at + width] for at in range(0, len(level), width))
        level = [dask.delayed(join)(*batch) if batch[1:] else batch[0] for batch in batches]
    return level[0]
