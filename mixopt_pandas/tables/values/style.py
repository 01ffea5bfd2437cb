"""What reading a column of numbers gives, and the arithmetic that keeps those numbers exact."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.notes import Note

#: Every whole number up to this size has a float of its own.
LARGEST_EXACT = 2**53
#: The willingness to pay of a customer who buys at no price, not even one of 0 or less.
NEVER = -np.inf
_CHUNK_VALUES = 1 << 15
_POWERS = np.array([float(10**power) for power in range(23)])


@dataclass(frozen=True)
class Style:
    """How a column wrote its numbers, for reading other tables' numbers alike.

    Attributes
    ----------
    unit, decimal
        Its unit or currency and its decimal mark. Each is empty if the column showed none.
    kind
        bool for yes and no, int if every number is whole, else float.
    narrow
        float32 or float16, if the column was held in one of those.
    low, high
        Its least and greatest numbers, NaN if it has none.
    """

    unit: str = ""
    decimal: str = ""
    kind: type = float
    narrow: type[np.floating[Any]] | None = None
    low: float = np.nan
    high: float = np.nan


@dataclass(frozen=True, eq=False)
class Numbers:
    """A fresh array of finite numbers, with NaN for blanks. A willingness to pay may be `NEVER`.

    ``guessed`` is true if the decimal mark was chosen, not shown by the column or given.
    """

    values: Floats
    style: Style
    has_blanks: bool
    notes: tuple[Note, ...] = ()
    guessed: bool = False
    has_refusals: bool = False


def as_printed(values: NDArray[Any]) -> Floats:
    """Widen float32 or float16 to the decimals they print as, so that a float32 0.1 equals 0.1.

    Order is kept, and narrowing the result again gives back the same bits.
    """
    wide = values.astype(np.float64)
    for start in range(0, len(values), _CHUNK_VALUES):
        _shorten(values[start : start + _CHUNK_VALUES], wide[start : start + _CHUNK_VALUES])
    return wide


def _shorten(narrow: NDArray[Any], wide: Floats) -> None:
    """Round each of ``wide`` to the fewest digits that still convert back to its ``narrow``.

    Printing and parsing each number would do the same, 20 times more slowly.
    """
    small_whole = (np.floor(wide) == wide) & (np.abs(wide) <= 2048)
    pending = np.flatnonzero(np.isfinite(wide) & ~small_whole)
    sizes = np.abs(wide[pending])
    # Powers of ten are exact only so far, and a power of two has an uneven gap either side.
    regular = (sizes > 1e-13) & (sizes < 1e6) & (np.frexp(sizes)[0] != 0.5)
    regular &= narrow.dtype == np.float32
    rest, pending = pending[~regular], pending[regular]
    leading = np.floor(np.log10(sizes[regular])).astype(np.intp)
    for digits in (6, 7, 8, 9):
        scale = _POWERS[digits - 1 - leading]
        rounded = np.rint(wide[pending] * scale) / scale
        same = rounded.astype(np.float32) == narrow[pending]
        wide[pending[same]] = rounded[same]
        pending, leading = pending[~same], leading[~same]
    rest = np.concatenate([rest, pending])
    distinct, positions = np.unique(narrow[rest], return_inverse=True)
    wide[rest] = distinct.astype(str).astype(np.float64)[positions]


def undo_widening(values: Floats, narrow: type[np.floating[Any]] | None) -> Floats:
    """Read 0.10000000149 as 0.1 where it came out of a float32 column, as by ``df.iloc[0]``."""
    if narrow is None:
        return values
    with np.errstate(over="ignore"):
        narrowed = values.astype(narrow)
    return np.where(narrowed == values, as_printed(narrowed), values)


def all_whole(values: Floats) -> bool:
    """Whether every number is whole. Blanks do not count; the first fraction ends the search."""
    for start in range(0, len(values), _CHUNK_VALUES):
        chunk = values[start : start + _CHUNK_VALUES]
        if (np.floor(chunk) < chunk).any():
            return False
    return True
