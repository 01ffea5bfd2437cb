"""Sums over respondents in single precision, which the processor does many at a time.

They serve only as bounds, and err only upward. A *lead* is a product's utility less the
respondent's `Shelf.threshold`, raised by more than its rounding error.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.jit.compiler import reducing_kernel

Singles = NDArray[np.float32]
Single = np.float32

#: Respondents are summed `CHUNK` at a time, which keeps a sum's relative error under `SLOP`.
CHUNK, SLOP = 2048, 1.5e-4
#: Twice the largest relative error of one operation in single precision.
ROUNDING = 2.0**-23
#: Smaller weights (the greatest is about 1) are raised to this, so that no term underflows.
LEAST_WEIGHT = 2.0**-60
_LANES = 64


def singles(*tables: Floats | Singles) -> Singles:
    """The tables' rows in one copy, padded with zeros and aligned for vector instructions."""
    *rows, size = (sum(map(len, tables)), *tables[0].shape[1:])
    shape = (*rows, -(-size // _LANES) * _LANES)
    memory = np.zeros(int(np.prod(shape)) + _LANES, dtype=np.float32)
    start = -memory.ctypes.data // 4 % _LANES
    copy = memory[start : start + len(memory) - _LANES].reshape(shape)
    np.concatenate(tables, out=copy[..., :size])
    return copy


@reducing_kernel
def logistic(lead: Single) -> Single:
    """At least ``1 / (1 + exp(-lead))``, and above it by under 0.0001.

    A Taylor polynomial of odd degree is nowhere above the exponential function.
    """
    y = min(max(lead, Single(-40)), Single(16)) * Single(-1 / 16)
    root = Single(1) + y * (Single(1) + y * (Single(1 / 2) + y * Single(1 / 6)))
    root *= root
    root *= root
    root *= root
    return Single(1.00001) / (Single(1) + root * root)


@reducing_kernel
def demand(logit: bool, first: Singles, second: Singles, third: Singles, weights: Singles) -> float:
    """A bound on demand, where the leads are ``first + second + third``. A tie counts as a win."""
    total = 0.0
    for start in range(0, len(weights), CHUNK):
        part, rows = Single(0), range(np.uint64(start), np.uint64(min(start + CHUNK, len(weights))))
        if logit:
            for i in rows:
                part += weights[i] * logistic(first[i] + second[i] + third[i])
        else:
            for i in rows:
                weight = weights[i]
                part += weight if first[i] + second[i] + third[i] >= Single(0) else Single(0)
        total += float(part)
    return total * (1 + SLOP)


@reducing_kernel
def demand_and_gain(
    logit: bool,
    first: Singles,
    second: Singles,
    best: Singles,
    worst: Singles,
    people: Singles,
    margin: Single,
) -> tuple[float, float]:
    """Bounds on demand and gain, for leads ``first + second + rest``, ``worst <= rest <= best``.

    A respondent counts with ``rest = best`` if ``margin > earned``, since her purchase then adds to
    the gain, and otherwise with ``rest = worst``. The rows of ``people`` are her weight rounded up,
    her weight rounded down, and ``earned``.
    """
    weights, lighter, earned = people[0], people[1], people[2]
    total, won, lost, zero = 0.0, 0.0, 0.0, Single(0)
    for start in range(0, len(weights), CHUNK):
        rows = range(np.uint64(start), np.uint64(min(start + CHUNK, len(weights))))
        some, plus, minus = zero, zero, zero
        if logit:
            for i in rows:
                lead, more = first[i] + second[i], margin - earned[i]
                most = weights[i] * logistic(lead + best[i])
                least = lighter[i] * max(Single(1) - logistic(-lead - worst[i]), zero)
                some += most
                plus += most * max(more, zero)
                minus += least * max(-more, zero)
        else:
            for i in rows:
                lead, more = first[i] + second[i], margin - earned[i]
                most, least = weights[i], lighter[i]
                most = most if lead + best[i] >= zero else zero
                least = least if lead + worst[i] > zero else zero
                some += most
                plus += most * max(more, zero)
                minus += least * max(-more, zero)
        total, won, lost = total + float(some), won + float(plus), lost + float(minus)
    return total * (1 + SLOP), won * (1 + SLOP) - lost * (1 - SLOP)
