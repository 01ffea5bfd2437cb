"""Find the columns that stand among part-worths but are no levels: interactions and summaries.

This only drafts cost sheets and raises doubts. No answer is computed from it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.style import all_whole
from mixopt_pandas.validation.conjoint.groups import Group, find_groups, rounding
from mixopt_pandas.validation.conjoint.headers import spelling, text_of

#: The signs that programs write between the two terms of an interaction.
_TIMES = re.compile(r"[ _.]+(?:x|by)[ _.]+|[ _.]*[*×#][ _.]*")
#: Any place where a name may part. R writes a colon, and makes a point of it in a column's name.
_ANY_JOINT = re.compile(rf"{_TIMES.pattern}|[ _.:/|&+,-]+|x")
#: A summary is sought in so many rows, and among so many columns on either side.
_COMPARED_ROWS, _REACH = 30, 20
#: A column with fewer different values, or with whole numbers in fewer rows, may match by chance.
_MIN_VALUES, _MIN_WHOLE_ROWS = 4, 8
#: A summary is out by at most this part of its standard deviation, however it was rounded.
_MAX_ERROR = 0.1
_STATISTICS = ("range", "range", "highest", "lowest", "mean", "sum")


class Sorted(NamedTuple):
    """A table's columns of part-worths, by position.

    Attributes
    ----------
    groups
        The qualities and the price. They hold none of the other columns.
    summaries
        What each column is of some others, such as "range".
    extras
        Columns named after a quality whose levels sum to 0 without them.
    """

    groups: list[Group]
    interactions: list[int]
    summaries: dict[int, str]
    extras: list[int]


def sort_columns(table: TableReader, sample: dict[int, Floats]) -> Sorted:
    groups = find_groups(table, sample)
    texts = {at: text_of(table.labels[at]) for at in sample}
    crossed = interactions(groups, texts)
    summaries = _summaries([g for g in groups if not set(g.columns) & set(crossed)], sample)
    if derived := {*crossed, *summaries}:
        groups = find_groups(table, {at: v for at, v in sample.items() if at not in derived})
    complete = {fold(group.name) for group in groups if group.centred and group.name}
    extras = [
        group
        for group in groups
        if len(group.columns) == 1
        and fold(group.name or group.levels[0]) in complete
        and amount_of(group.levels[0]) is None
    ]
    groups = [group for group in groups if group not in extras]
    return Sorted(groups, crossed, summaries, [group.columns[0] for group in extras])


def interactions(groups: Sequence[Group], texts: Mapping[int, str]) -> list[int]:
    """The columns whose names join two other terms, as "flat x $10" and "lid_flat:price_10" do.

    With a sign of multiplication, one of the two must be a column, or both must be qualities or
    levels. With any other joint both must be columns, unless one is a level's and a colon follows.
    """
    group_of = {at: place for place, group in enumerate(groups) for at in group.columns}
    columns = {_term(text): group_of.get(at, -1 - at) for at, text in texts.items()}
    terms = {_term(name) for group in groups for name in (group.name, *group.levels)}
    with_quality = {_term(texts[at]) for group in groups if group.name for at in group.columns}

    def joins(at: int, joint: re.Match[str]) -> bool:
        first, second = _term(texts[at][: joint.start()]), _term(texts[at][joint.end() :])
        if not first or not second:
            return False
        owners = [columns[part] for part in (first, second) if part in columns]
        if len(set(owners)) == 2:
            return True
        if not _TIMES.fullmatch(joint[0]):
            return ":" in joint[0] and first in with_quality
        if first.isdecimal() and second.isdecimal():  # A size, such as "10 x 20".
            return False
        return any(owner != group_of.get(at) for owner in owners) or {first, second} <= terms

    texts = {at: fold(text) for at, text in texts.items()}
    return [at for at in texts if any(joins(at, j) for j in _ANY_JOINT.finditer(texts[at]))]


def _term(text: str) -> str:
    return re.sub(r"[$€£¥₹]", "", spelling(text))


def _summaries(groups: Sequence[Group], sample: dict[int, Floats]) -> dict[int, str]:
    """The columns that are a statistic of their neighbours, or of some group's columns.

    If c is the range of a and b, then b may be the sum of a and c. So matches are taken in the
    order of `_STATISTICS`, and no column is both a summary and summed up.
    """
    head = {at: values[:_COMPARED_ROWS] for at, values in sample.items()}
    slack = {at: rounding(values) for at, values in head.items() if not np.isnan(values).any()}
    matches, candidates = [], []
    for group in groups:
        for at, level in zip(group.columns, group.levels, strict=True):
            if group.centred or at not in slack or amount_of(level) or not _is_telling(head[at]):
                continue
            candidates.append(at)
            sides = (range(at + step, at + step * _REACH, step) for step in (-1, 1))
            blocks = [list(takewhile(slack.__contains__, side)) for side in sides]
            for other in groups if len(group.columns) == 1 else [group]:
                blocks.append([each for each in other.columns if each != at and each in slack])
            zeros = int(np.count_nonzero(head[at] == 0))
            for block in blocks:
                found = _matches(at, block, head, slack)
                matches += [(kind, zeros, -at, summed) for kind, summed in found]
    summaries: dict[int, str] = {}
    sources: set[int] = set()
    for kind, _, negated, block in sorted(matches):
        if -negated not in sources | summaries.keys() and not summaries.keys() & block:
            summaries[-negated] = _STATISTICS[kind]
            sources |= set(block)
    rest = {at: sample[at] for at in candidates if at not in sources | summaries.keys()}
    return dict(sorted((summaries | dict.fromkeys(_importances(rest), "importance")).items()))


def _is_telling(values: Floats) -> bool:
    is_long = len(values) >= _MIN_WHOLE_ROWS
    return len(np.unique(values)) >= _MIN_VALUES and (is_long or not all_whole(values))


def _matches(
    at: int, block: list[int], head: dict[int, Floats], slack: dict[int, float]
) -> Iterator[tuple[int, list[int]]]:
    """Each of `_STATISTICS` that column ``at`` is of the first two or more columns of a block."""
    if len(block) < 2:
        return
    own, values = head[at], np.array([head[each] for each in block])
    high, low, total = (
        np.maximum.accumulate(values),
        np.minimum.accumulate(values),
        values.cumsum(0),
    )
    mean = total / np.arange(1, len(block) + 1)[:, None]
    with_reference = np.maximum(high, 0) - np.minimum(low, 0)
    errors = np.abs(np.array([high - low, with_reference, high, low, mean, total]) - own).max(
        axis=2
    )
    allowed = slack[at] + np.cumsum([slack[each] for each in block])
    for kind, last in np.argwhere(errors <= np.minimum(allowed, _MAX_ERROR * own.std())).tolist():
        # Levels worked out from one slope are multiples, and so sums and means, of one another.
        spread = np.linalg.svd(np.vstack([values[: last + 1], own]), compute_uv=False)
        if last and spread[1] > 0.01 * spread[0]:
            yield kind, block[: last + 1]


def _importances(sample: dict[int, Floats]) -> list[int]:
    """Columns that are not neighbours, never go below 0, and sum to 1 or 100 in every row.

    Least squares finds the factors that make the columns sum to 1. Those of the others are near 0.
    """
    found = [at for at, values in sample.items() if (values >= 0).all()]
    if len(found) < 2:
        return []
    values = np.array([sample[at] for at in found]).T
    if len(values) > len(found) + 1:
        factors = np.linalg.lstsq(values, np.ones(len(values)), rcond=None)[0]
        found = [
            at for at, factor in zip(found, factors, strict=True) if factor > factors.max() / 2
        ]
    sums = sum(sample[at] for at in found)
    are_apart = all(after > before + 1 for before, after in pairwise(found))
    add_up = any(np.allclose(sums, whole, rtol=0.03) for whole in (1, 100))
    return found if len(found) > 1 and are_apart and add_up else []
