"""Find a row of means among the respondents, wherever it stands and whatever it is called."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, Part, passing_with, private
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.layout.totals import is_summary_word
from mixopt_pandas.tables.recoding import LEAVE_OUT
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.validation.conjoint.groups import SAMPLED_ROWS, rounding
from mixopt_pandas.validation.rows import KeptRows

#: Up to so many rows at either end may all be summaries: mean, standard deviation and so on.
_EDGE_ROWS = 8
#: An unlabelled row of means is this near the mean in every column, in standard deviations, or
#: else as near as rounding allows.
_NEAR = 0.02
#: A labelled row need be only this near on average, as its means may be weighted.
_ROUGHLY = 0.5
#: A direction counts as independent if the part-worths spread along it by this part of the most.
_INDEPENDENT = 0.05
#: Larger tables are exports, whose labels are not searched.
_MAX_LABELLED = 20_000
_EVERYONE = re.compile(r"(?:overall|all|total|mean|average|aggregate|pooled)\b.*")


def on_mean_rows(
    rows: KeptRows, worths: dict[int, Floats], weights: Floats, used: Collection[int]
) -> Iterator[Note]:
    """``worths`` has the columns of part-worths by position, and ``used`` every column in use."""
    varied = [values for values in worths.values() if values.min() < values.max()]
    if len(varied) < 2 or len(weights) < 3:
        return
    others = [at for at in range(len(rows.table.labels)) if at not in used]
    row = _equal_to_mean(varied, weights)
    if row is None and len(weights) <= _MAX_LABELLED:
        row = _labelled_near_mean(np.array(varied), rows, others)
    if row is not None:
        label = rows.table.frame.index[rows.kept()][row]
        yield Note(
            private(f"Row {quote(label)}", "One row"),
            " is the average of others, and was counted as a respondent. Delete it and any other "
            "rows that sum up the table",
            (_by_recoding(rows, row, [*others, *used]), "."),
            code="caution_average_row",
        )


def _equal_to_mean(columns: list[Floats], weights: Floats) -> int | None:
    """A row that is too near the mean of the rest, plain or weighted, for that to be chance."""
    size = len(weights)
    sample = np.array([values[:: -(-size // SAMPLED_ROWS)] for values in columns])
    spread = sample.std(axis=1)
    spread[spread == 0] = np.inf
    slack = np.array([rounding(values) for values in sample]) / spread
    standard = (sample - sample.mean(axis=1, keepdims=True)) / spread[:, None]
    sizes = np.linalg.svd(standard, compute_uv=False)
    independent = int(np.count_nonzero(sizes > _INDEPENDENT * sizes[0]))
    if independent >= size - 2:  # So few rows cannot show more. A quality has two levels or more.
        independent = max(independent, -(-len(columns) // 2))
    for row, mean in _rows_and_means(columns, weights, np.maximum(_NEAR, 2 * slack) * spread):
        apart = np.abs([values[row] for values in columns] - mean) / spread
        if (apart <= np.maximum(_NEAR, 1.5 * slack)).all():
            # A normal variable is within z standard deviations of its mean with chance 0.8 z. The
            # chance of any row matching must be under 1 / size, which is also about its effect.
            chances = np.minimum(1.0, 0.8 * np.maximum(slack, min(apart.max(), _NEAR)))
            if size**2 * np.exp(independent * np.log(chances + 1e-300).mean()) < 0.5:
                return row
    return None


def _rows_and_means(
    columns: list[Floats], weights: Floats, reach: Floats
) -> Iterator[tuple[int, Floats]]:
    """Rows that may be means, each with the means of the rows that it would sum up.

    ``reach`` is how far from a column's mean such a row may be.
    """
    size, totals = len(weights), np.array([values.sum() for values in columns])
    means = [totals / size]
    if weights.min() < weights.max():
        means.append(np.array([values @ weights for values in columns]) / weights.sum())
    for mean in means:  # A row that is the mean of the others is also the mean of all.
        near = np.flatnonzero(np.abs(columns[0] - mean[0]) <= reach[0])
        for values, centre, most in zip(columns, mean, reach, strict=True):
            near = near[np.abs(values[near] - centre) <= most]
        for row in near[:_EDGE_ROWS].tolist():
            own = np.array([values[row] for values in columns])
            yield row, mean + (mean - own) / (size - 1)
    depth = min(_EDGE_ROWS, size // 3)
    for edge in (np.arange(depth), size - 1 - np.arange(depth)):
        outer = np.array([values[edge] for values in columns]).cumsum(axis=1)
        for count in range(2, depth + 1):
            mean = (totals - outer[:, count - 1]) / (size - count)
            yield from ((row, mean) for row in edge[:count].tolist())


def _labelled_near_mean(values: Floats, rows: KeptRows, others: list[int]) -> int | None:
    """A row near the mean whose label says so, or is unlike the numbers that the others have."""
    suspects = np.zeros(values.shape[1], dtype=bool)
    for at in others[:2]:
        cells = rows.column(at).cells
        is_odd = pd.to_numeric(cells.astype(str), errors="coerce").isna().to_numpy()
        if at == 0 and 3 * is_odd.sum() <= len(cells):
            suspects |= is_odd
        elif not holds_numbers(cells.dtype):
            names = cells.astype(str).drop_duplicates(keep=False).dropna()
            words = [n for n in names if is_summary_word(n) or _EVERYONE.fullmatch(fold(n))]
            suspects |= cells.astype(str).isin(words).to_numpy()
    if not suspects.any() or (~suspects).sum() < 2:
        return None
    rest = values[:, ~suspects]
    apart = np.abs(values[:, suspects] - rest.mean(axis=1, keepdims=True))
    apart = (apart / values.std(axis=1, keepdims=True)).mean(axis=0)
    return int(np.flatnonzero(suspects)[apart.argmin()]) if apart.min() < _ROUGHLY else None


def _by_recoding(rows: KeptRows, row: int, columns: list[int]) -> Part:
    """The remedy that leaves the file as it is, by the first cell that no other row has."""
    for at in columns:
        cells = rows.column(at).cells
        cell, texts = cells.iloc[row], cells.astype(str)
        if not is_empty(cell) and (texts == texts.iloc[row]).sum() == 1:
            words = f" a row that reads {quote(cell)} as {LEAVE_OUT!r}"
            words += f" in the column {quote(rows.table.labels[at])}"
            return ", or ", passing_with("recode"), private(words, " a row that leaves it out")
    return ""
