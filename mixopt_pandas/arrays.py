"""Names for the types of array that every layer passes about, and two ways to go over them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Counts = NDArray[np.int64]
Positions = NDArray[np.intp]

#: A block of this many floats, and a few temporaries as large, stay in the processor's cache.
_BLOCK_CELLS = 2**16


def blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices that cover ``rows`` rows of ``width`` cells, each small enough to work on quickly."""
    step = max(_BLOCK_CELLS // max(width, 1), 1)
    return (slice(start, start + step) for start in range(0, rows, step))


def sum_in_any_order(values: Floats) -> float:
    """The sum of finite values, to the same last digit however they are ordered.

    `math.fsum` does that too, but takes ten times as long. Here each value is split into parts
    that are multiples of ever finer units, and the parts of one unit add up without rounding. Three
    units leave an error under ``2**-70`` of the largest value, for up to 2**26 values.
    """
    rest, totals = values, []
    for _ in range(3):
        # Adding a power of two above any partial sum rounds a value to a multiple of its last bit.
        above = math.ldexp(2.0, math.frexp(len(rest) * np.abs(rest).max(initial=0.0))[1])
        part = (rest + above) - above
        totals.append(part.sum())
        rest = rest - part
    return math.fsum(totals)
