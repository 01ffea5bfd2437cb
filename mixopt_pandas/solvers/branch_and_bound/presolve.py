"""Presolve: merge equal customers into one, of their total weight."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.problem import WEIGHTS, Problem

_MIN_ROWS = 1000


def merged(problem: Problem) -> Problem:
    """The same problem with fewer rows, if a sample shows that enough of them repeat."""
    if problem.size < _MIN_ROWS or not _repeats(problem):
        return problem
    fields = _fields(problem)
    order = np.argsort(_hashes(fields))
    # Rows that share a hash but differ are told apart here, and at worst go unmerged.
    starts = np.zeros(problem.size, dtype=bool)
    starts[0] = True
    for values in fields:
        ordered = values[order]
        starts[1:] |= ordered[1:] != ordered[:-1]
    first = np.flatnonzero(starts)
    table = problem.table.take(order[first], axis=1)
    table[problem.dims + WEIGHTS] = np.add.reduceat(problem.weights[order], first)
    return replace(problem, table=table)


def _repeats(problem: Problem) -> bool:
    """Whether merging would pay, judged from a sample of ``8 * sqrt(n)`` rows.

    If each row has t duplicates, the sample holds about ``32 * t`` equal pairs. So 16 pairs mean
    that about a third of the rows would go.
    """
    drawn = np.random.default_rng(0).integers(problem.size, size=8 * math.isqrt(problem.size))
    hashes = np.sort(_hashes(_fields(problem.among(np.unique(drawn)))))
    return bool((hashes[1:] == hashes[:-1]).sum() >= 16)


def _fields(problem: Problem) -> list[Floats]:
    return [row for at, row in enumerate(problem.table) if at != problem.dims + WEIGHTS]


def _hashes(fields: list[Floats]) -> NDArray[np.uint64]:
    hashes = np.zeros(len(fields[0]), dtype=np.uint64)
    for values in fields:
        hashes ^= values.view(np.uint64)
        hashes ^= hashes >> np.uint64(32)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    return hashes
