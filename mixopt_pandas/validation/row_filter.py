"""``--where COLUMN=VALUE``: keep some of the customers' rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.validation.level_names import LevelNames

_MAX_LISTED = 20


def rows_where(frame: pd.DataFrame, conditions: list[str]) -> pd.DataFrame:
    """The rows that have, in each column named, one of the values given for it."""
    table = TableReader(frame)
    wanted: dict[int, list[str]] = {}
    for condition in conditions:
        name, value = _split(condition, table)
        wanted.setdefault(table.find(name), []).append(value)
    kept = np.ones(len(frame), dtype=bool)
    for at, values in wanted.items():
        kept &= np.any([_holding(table.column(at), value) for value in values], axis=0)
    described = " and ".join(
        f"{quote(table.labels[at])} is {' or '.join(map(quote, values))}"
        for at, values in wanted.items()
    )
    if not kept.any():
        raise MixoptError(f"There is no row where {described}; leave out a --where.")
    text = f"Kept {kept.sum():,} of {len(frame):,} rows, where {described}."
    notes = [*table.provenance.notes, Note(text, code="rows_kept")]
    # The rows left out may be the ones that show the decimal mark.
    shown = table.shown_mark() or table.provenance.shown
    clues = [list(clue) for clue in table.clues()]
    return replace(table.provenance, notes=notes, shown=shown, clues=clues).attach(frame[kept])


def _split(condition: str, table: TableReader) -> tuple[str, str]:
    """Either side may hold "=" itself, so take the first one that follows a column's name."""
    splits = [(condition[:at], condition[at + 1 :]) for at, c in enumerate(condition) if c == "="]
    if not splits:
        raise MixoptError(f"--where {quote(condition)} has no value; write it as COLUMN=VALUE.")
    return next((pair for pair in splits if label_positions(table.labels, pair[0])), splits[0])


def _holding(column: Column, value: str) -> Mask:
    """Cells match as levels do, regardless of case, spaces and the spelling of a number."""
    distinct, wanted = column.distinct(), LevelNames([value])
    blanks = [code for code, cell in enumerate(distinct.values) if is_empty(cell)]
    if is_empty(value):
        found = distinct.rows_of([-1, *blanks])
    else:
        cells = enumerate(distinct.values)
        found = distinct.rows_of([c for c, v in cells if wanted.matches(v) or str(v) == value])
    if not found.any():
        present = [cell for cell in distinct.values if not is_empty(cell)]
        raise MixoptError(
            f"{column.name} is never {quote(value)}; "
            f"its values are {listing(present, _MAX_LISTED) or 'all blank'}.",
            code="no_such_value",
        )
    return found
