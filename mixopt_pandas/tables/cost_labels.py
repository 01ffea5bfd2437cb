"""The cost sheet's optional column of labels, by which reports call the qualities."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value


def labels_in(cells: Sequence[Any], groups: Mapping[Hashable, list[int]]) -> dict[Hashable, str]:
    """Each quality's label, given its rows. Empty if the column holds something else.

    A label is text on a quality's first row, which its other rows may repeat and no other quality
    has. A column called "label" may instead name each level, or hold codes or categories.
    """
    found: dict[Hashable, str] = {}
    for quality, rows in groups.items():
        filled = {row: cells[row] for row in rows if not _is_blank(cells[row])}
        if not filled:
            continue
        if not all(isinstance(cell, str) and not is_error_value(cell) for cell in filled.values()):
            return {}
        label, *others = {" ".join(cell.split()) for cell in filled.values()}
        if others or rows[0] not in filled or label in found.values():
            return {}
        found[quality] = label
    return found


def _is_blank(cell: Any) -> bool:
    return is_empty(cell) or (isinstance(cell, str) and is_blank_word(cell))
