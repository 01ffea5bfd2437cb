"""Find a study's attributes from its table alone, by the columns' sums and names.

This only drafts cost sheets and raises doubts. No answer is computed from it.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.cost_sheet import is_price
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.numbers import read_numbers
from mixopt_pandas.tables.values.style import all_whole
from mixopt_pandas.validation.conjoint.cells import LARGEST_WORTH
from mixopt_pandas.validation.conjoint.fit_notes import is_estimated
from mixopt_pandas.validation.conjoint.headers import says_none, text_of
from mixopt_pandas.validation.conjoint.long_table import has_long_headings, is_aggregate, is_long
from mixopt_pandas.validation.conjoint.records import is_record, says_intercept
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.rows import KeptRows

SAMPLED_ROWS, _MAX_LEVELS = 200, 100
#: In fewer rows, columns may sum to 0 by chance.
_MIN_ROWS = 3
_MIN_TELLING_COLUMNS = 4
#: Where a name may part into quality and level, surest first. The last is R's "ram8GB".
_JOINTS = [
    re.compile(joint)
    for joint in (
        r" ?(?::+|=|\||\[(?:T\.)?) ?| - ",
        r"_+",
        r"(?<!\d)\.+|\.+(?!\d)|(?<=[^\W\d]\d)\.",
        r" \(?|(?<=[^\W\d])-",
        r"(?<=[a-z])(?=[A-Z\d$€£])",
    )
]


class Group(NamedTuple):
    """Columns that seem to be one attribute's, by position, and the level that each names.

    ``name`` is empty if their labels share none. ``centred`` says that they sum to 0 in each row.
    """

    name: str
    columns: list[int]
    levels: list[str]
    centred: bool


def sample_of(rows: KeptRows) -> dict[int, Floats]:
    """The first rows of each column of plain numbers, by position."""
    table, sample = rows.table, {}
    chosen = rows.kept() & (np.cumsum(rows.kept()) <= SAMPLED_ROWS)
    for at in range(len(table.labels)):
        with contextlib.suppress(MixoptError):
            numbers = read_numbers(table.column(at, chosen), table.decimal_hints)
            style = numbers.style
            if not (style.unit or style.kind is bool or np.isnan(style.low)):
                sample[at] = numbers.values
    return sample


def find_groups(table: TableReader, sample: dict[int, Floats]) -> list[Group]:
    """Every column that looks like a level or a price, in a group of one or more."""
    texts = {at: text_of(table.labels[at]) for at in sample}
    runs = [family for family in _families(list(sample), texts) if _is_slope(family, sample)]
    on_slopes = {at for run in runs for at in run}
    runs += _centred_runs({at: values for at, values in sample.items() if at not in on_slopes})
    groups = [_group(run, texts, centred=True) for run in runs]
    taken = {at for run in runs for at in run}
    taken |= records_in(table, sample)
    rest = [at for at in sample if at not in taken and not table.is_metadata(at)]
    rest = [at for at in rest if not says_none(texts[at]) and not says_intercept(texts[at])]
    has_fractions = any(map(_has_negative_fractions, sample.values()))
    are_points = not runs and all(all_whole(sample[at]) for at in rest)
    families = list(_families(rest, texts))
    if not runs and not has_fractions:
        families = _by_zeros(families, sample)
    for family in families:
        values = np.array([sample[at] for at in family])
        # Among part-worths with decimals, a whole negative number is a rating or a code.
        is_signed = _has_negative_fractions(values) if has_fractions else (values < 0).any()
        wholes = (1, 100) if has_fractions else (1,)
        are_shares = any(np.allclose(values.sum(axis=0), whole, rtol=0.02) for whole in wholes)
        is_likely = are_points or not all_whole(values.ravel())
        is_likely |= not has_fractions and _has_floor(values)
        if is_signed or (is_likely and not are_shares):
            groups.append(_group(family, texts, centred=False))
    return sorted(groups, key=lambda group: group.columns)


def records_in(table: TableReader, sample: dict[int, Floats]) -> set[int]:
    """The columns whose names and values are those of ids, segments, weights or fit."""
    found = {at for at in sample if is_record(table.labels[at], sample[at], is_first=at == 0)}
    if is_estimated(table):  # A fit of ours may be negative.
        found |= set(label_positions(table.labels, "fit"))
    return found


def _has_floor(values: Floats) -> bool:
    """Whether in every row the lowest of some columns is 0, as when part-worths are points."""
    is_telling = len(values) > 1 and values.shape[1] >= _MIN_ROWS and bool(values.max() > 1)
    return is_telling and not values.min(axis=0).any()


def _by_zeros(families: list[list[int]], sample: dict[int, Floats]) -> list[list[int]]:
    """Regroup the families that lack a floor of 0 into the shortest runs that have one."""

    def has_floor(columns: list[int]) -> bool:
        return _has_floor(np.array([sample[at] for at in columns]))

    found = [family for family in families if has_floor(family)]
    loose = sorted(at for family in families if family not in found for at in family)
    run: list[int] = []
    for at in loose:
        run = [*run[-_MAX_LEVELS:], at] if run and run[-1] == at - 1 else [at]
        if not (sample[at] == 0).any():
            continue
        endings = (run[start:] for start in reversed(range(len(run) - 1)))
        if shortest := next(filter(has_floor, endings), None):
            found, run = [*found, shortest], []
    taken = {at for family in found for at in family}
    rest = ([at for at in family if at not in taken] for family in families)
    return [*found, *filter(None, rest)]


def groups_by_name(names: Mapping[int, str]) -> list[Group]:
    """As `find_groups`, for names that are all known to be those of part-worths."""
    texts = {
        at: name for at, name in names.items() if not (says_none(name) or says_intercept(name))
    }
    return [_group(family, texts, centred=False) for family in _families(list(texts), texts)]


def _has_negative_fractions(values: Floats) -> bool:
    return not all_whole(values[values < 0])


def holds_part_worths(frame: pd.DataFrame) -> bool:
    """Whether a table plainly looks like part-worths, long or wide, and not like hard limits."""
    rows = KeptRows(TableReader(frame.iloc[:SAMPLED_ROWS]))
    rows.drop_totals()
    sample = sample_of(rows)
    if any(is_price(rows.table.labels[at]) and np.nanmin(sample[at]) >= 0 for at in sample):
        return False
    if is_long(frame) or (has_long_headings(frame) and is_aggregate(frame, Given())):
        return True
    groups = find_groups(rows.table, sample)
    tables = [np.array([sample[at] for at in group.columns]) for group in groups]
    tops = [values.max(axis=0) for values in tables if _has_floor(values)]
    if len(tops) > 1 and np.allclose(sum(tops), 100, atol=2):  # Points out of 100.
        return True
    signed = [at for at in sample if _has_negative_fractions(sample[at])]
    if signed and any(says_intercept(rows.table.labels[at]) for at in sample):
        return True
    sizes = [
        len(group.columns)
        for group in groups
        if group.centred or any(at in signed for at in group.columns)
    ]
    return sum(size for size in sizes if size > 1) >= _MIN_TELLING_COLUMNS


def _is_slope(columns: list[int], sample: dict[int, Floats]) -> bool:
    """Whether columns are one slope's part-worths: multiples of each other that sum to 0.

    Those of the middle levels sum to 0 as well, so `_centred_runs` would part them from the rest.
    """
    values = np.array([sample[at] for at in columns])
    if min(values.shape) < _MIN_ROWS or not (np.abs(values) < LARGEST_WORTH).all():
        return False
    slack = len(columns) * rounding(values.ravel())
    first, second = np.linalg.svd(values, compute_uv=False)[:2] / np.sqrt(values.shape[1])
    return bool(max(second, np.abs(values.sum(axis=0)).max()) <= slack < first / 10)


def _centred_runs(sample: dict[int, Floats]) -> Iterator[list[int]]:
    """Runs of neighbouring columns that sum to 0 in each row, but for rounding.

    Each is sought backwards from its last column, so that it is the shortest that ends there.
    """
    slack, free = {at: rounding(values) for at, values in sample.items()}, 0
    sizes = {at: float(np.nanmax(np.abs(values))) for at, values in sample.items()}
    for end, last in sample.items():
        total, allowed, largest = last.copy(), slack[end], sizes[end]
        for start in reversed(range(max(free, end + 1 - _MAX_LEVELS), end)):
            if start not in sample:
                break
            total += sample[start]
            allowed, largest = allowed + slack[start], max(largest, sizes[start])
            sums = np.abs(total[~np.isnan(total)])
            if len(sums) >= _MIN_ROWS and sums.max() <= allowed and 10 * sums.max() < largest:
                yield list(range(start, free := end + 1))
                break


def rounding(values: Floats) -> float:
    """The most by which numbers with so many decimals are out, with room for float32."""
    values = values[~np.isnan(values)]
    with np.errstate(over="ignore"):
        places = next((n for n in range(6) if (np.round(values, n) == values).all()), 6)
    return 0.5 * 10.0**-places + 1e-6 * float(np.abs(values).max())


def _families(columns: Sequence[int], texts: dict[int, str]) -> Iterator[list[int]]:
    """Columns by how their names begin.

    "size_screen_13" and "size_disk_256" part again at their second joint, if that leaves several
    families and no column alone.
    """

    def parted(columns: Sequence[int], depth: int) -> list[list[int]]:
        families: dict[str | int, list[int]] = {}
        for at in columns:
            cuts = _cuts(texts[at])
            stem = texts[at][: cuts[depth].start()].casefold() if depth < len(cuts) else at
            families.setdefault(stem, []).append(at)
        return list(families.values())

    for family in parted(columns, 0):
        finer = parted(family, 1)
        yield from finer if all(len(each) > 1 for each in finer) else [family]


def _cuts(text: str) -> list[re.Match[str]]:
    """Where ``text`` may split into quality and level, by the first of `_JOINTS` that it has."""
    for joint in _JOINTS:
        found = joint.finditer(text)
        if cuts := [c for c in found if c.end() < len(text) and _is_name(text[: c.start()], joint)]:
            return cuts
    return []


def _is_name(text: str, joint: re.Pattern[str]) -> bool:
    """Whether a label's start may name a quality. That of "1.5 kg" does not, nor R's "X.699"."""
    return bool(text) if joint in _JOINTS[:2] else text[:1].isalpha() and text != "X"


def _group(columns: list[int], texts: dict[int, str], *, centred: bool) -> Group:
    """The attribute's name is what all the labels have before a joint."""
    labels = [texts[at] for at in columns]
    for joint in _JOINTS:
        cuts = [{cut.span() for cut in joint.finditer(label)} for label in labels]
        spans = [
            (start, end)
            for start, end in sorted(set.intersection(*cuts))
            if len({label[:end].casefold() for label in labels}) == 1
            and end < min(map(len, labels))
            and _is_name(labels[0][:start], joint)
        ]
        if spans:
            start, end = spans[0] if joint is _JOINTS[0] else spans[-1]
            closing = {"[": "]", "(": ")"}.get(labels[0][start:end].strip()[:1], "")
            levels = [label[end:].removesuffix(closing) for label in labels]
            return Group(labels[0][:start], columns, levels, centred)
    return Group("", columns, labels, centred)
