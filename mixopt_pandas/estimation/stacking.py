"""What the readers of tables with a row for each respondent share.

Each makes a table with a row for each concept shown, whose index repeats the respondent's row, so
that messages name a row of the user's own file.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.cells import answer_numbers, filled
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column

#: The name of the column of ids that is made for a table which has none.
ROW_AS_ID = "respondent"


def respondent_ids(table: TableReader, at: int | None) -> pd.Series[Any]:
    """The column of ids, none of them repeated, or else the rows' own labels."""
    if at is None:
        return table.frame.index.to_series(name=ROW_AS_ID)
    column = table.column(at)
    codes = filled(column, "is not a respondent; fill in her id").codes
    if (repeated := pd.Index(codes).duplicated()).any():
        raise column.error(
            int(np.argmax(repeated)), "is repeated; keep one row for each respondent"
        )
    return column.cells


def concept_numbers(column: Column, concepts: Any) -> Floats:
    """Which of so many concepts each respondent chose. One more is none, and NaN is no answer."""
    problem = "is not the number of a concept that was shown, nor the next number, for none"
    numbers = answer_numbers(column, f"{problem}; correct it")
    if (beyond := numbers > concepts + 1).any():
        raise column.error(int(np.argmax(beyond)), f"{problem}; correct it")
    return np.where(numbers == 0, np.nan, numbers)


def stack(
    table: TableReader,
    ids: pd.Series[Any],
    rows: Positions,
    made: Mapping[str, Any],
    levels: Mapping[Hashable, Any],
    used: Iterable[int | None],
    notes: Sequence[Note],
) -> pd.DataFrame:
    """The ids, the columns that were ``made``, the ``levels``, and the columns not ``used``.

    ``rows`` has the position in ``table`` of each concept's respondent. A column of the table whose
    name is taken gets an underscore.
    """
    own: dict[Any, Any] = {ids.name: ids.to_numpy()[rows]}
    own.update(made)
    for label in levels:
        if fold(str(label)) in (fold(str(name)) for name in own):
            raise MixoptError(f"A quality cannot be called {quote(label)}; rename it.")
    own |= levels
    taken = {fold(str(label)) for label in own}
    for at in sorted(set(range(len(table.labels))) - set(used)):
        label = table.labels[at]
        while fold(str(label)) in taken:
            label = f"{label}_"
        taken.add(fold(str(label)))
        if not table.is_metadata(at):
            own[label] = table.column(at).cells.array[rows]
    frame = pd.DataFrame(own, index=table.frame.index[rows])
    # Notes on unfinished responses and on codes describe how a survey of hard limits is read.
    kept = [n for n in table.notes if n.code not in ("unfinished_responses", "choice_codes")]
    return replace(table.provenance, notes=[*kept, *notes], trimmed=True).attach(frame)


def without_empty_rows(frame: pd.DataFrame, where: str = "") -> TableReader:
    table = TableReader(frame, where)
    empty = table.empty_rows(np.ones(len(frame), dtype=bool))
    if empty.all():
        raise MixoptError(f"There are no rows in {where or 'the table'}.")
    return TableReader(table.frame[~empty], where)
