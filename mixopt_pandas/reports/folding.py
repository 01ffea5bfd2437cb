"""A table of products that has too many qualities for a page, as several that fit."""

from __future__ import annotations

from dataclasses import replace

from mixopt_pandas.reports.display import Cell, shown
from mixopt_pandas.reports.tables import Table

#: In letters: a column of text is not wrapped narrower than this.
NARROWEST_TEXT = 14
_PADDING, _QUALITY_WIDTH = 3, 32


def least_widths(table: Table) -> list[int]:
    """How many letters each column needs, if text wraps and numbers do not."""

    def need(cell: Cell) -> int:
        return min(len(cell), NARROWEST_TEXT) if isinstance(cell, str) else len(shown(cell))

    columns = zip(table.headings, *table.rows, strict=True)
    return [max(map(need, column)) + _PADDING for column in columns]


def folded(table: Table, room: int) -> list[Table]:
    """The table itself if it fits in ``room`` letters.

    Otherwise its figures, and then its levels turned on their side, a few products at a time.
    """
    widths, levels = least_widths(table), table._levels
    if not levels or sum(widths) <= room:
        return [table]
    kept = [at for at in range(len(widths)) if at not in levels]
    figures = replace(
        table,
        headings=tuple(table.headings[at] for at in kept),
        rows=tuple(tuple(row[at] for at in kept) for row in table.rows),
        _levels=range(0),
    )
    parts, count = [figures], max((room - _QUALITY_WIDTH) // max(widths), 1)
    for start in range(0, len(table.rows), count):
        products = table.rows[start : start + count]
        headings = (f"Levels, by {table.headings[0]}", *(shown(row[0]) for row in products))
        rows = tuple((table.headings[at], *(row[at] for row in products)) for at in levels)
        parts.append(Table(headings, rows))
    return parts
