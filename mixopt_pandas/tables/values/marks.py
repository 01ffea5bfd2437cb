"""What one column of a table tells the others about the decimal mark."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from mixopt_pandas.tables.values.cells import ClassifiedCells
from mixopt_pandas.tables.values.column import Distinct, is_empty
from mixopt_pandas.tables.values.lists import CodeLists, code_lists, codes_in


class Clue(NamedTuple):
    """A cell such as "1,2", which shows the decimal mark unless its column is lists or a tick box.

    Attributes
    ----------
    like_lists
        The column has every sign of lists: its codes fit one question's, and some stand alone.
    in_use
        The market reads the column as numbers, which settles what it is.
    """

    label: str
    cell: str
    mark: str
    like_lists: bool
    in_use: bool = False


def mark_evidence(
    label: Hashable, cells: ClassifiedCells, distinct: Distinct
) -> tuple[set[str], list[Clue]]:
    """The marks that a column proves. If it may be lists or a tick box: none, and its one clue."""
    marks = cells.proved_marks()
    if not marks:
        return marks, []
    likeness = code_lists(distinct.values)
    if not likeness and not _may_be_tick_box(distinct):
        return marks, []
    if cells.unreadable:  # Such as "1,2,3", so the column is not numbers.
        return set(), []
    groups = (group for group in cells.text_groups if len(group.pattern.marks) == 1)
    cell, mark = min((text, group.pattern.marks) for group in groups for text in group.texts)
    has_lone_codes = any(len(codes_in(value) or ()) == 1 for value in distinct.values)
    return set(), [Clue(str(label), cell, mark, likeness is CodeLists.LIKELY and has_lone_codes)]


def best_clue(clues: list[Clue]) -> Clue | None:
    return max(clues, key=lambda clue: (clue.in_use, not clue.like_lists), default=None)


def _may_be_tick_box(distinct: Distinct) -> bool:
    labels = sum(not is_empty(value) for value in distinct.values[:3])
    return labels == 1 and bool(labels < len(distinct.values[:3]) or distinct.codes.min() < 0)
