"""Read the cells of part-worths. Each must hold a plain number: a blank is never taken for 0."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import counted
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.units import is_money
from mixopt_pandas.validation.amounts import frozen
from mixopt_pandas.validation.bad_cells import OR_RECODE, BadCells
from mixopt_pandas.validation.conjoint.columns import REFERENCE
from mixopt_pandas.validation.rows import KeptRows

LARGEST_WORTH = 1e6


def read_columns(rows: KeptRows, bad: BadCells, positions: Sequence[int]) -> dict[int, Floats]:
    """The part-worths in some columns, by position, and zeros for `REFERENCE`."""
    read = ((at, bad.read(at, partial(_worths_in, rows.table))) for at in positions)
    worths = {at: values for at, values in read if values is not None}
    blanks = {at: blank for at, values in worths.items() if (blank := np.isnan(values)).any()}
    if blanks:
        at, blank = next(iter(blanks.items()))
        if blank.all() and len(blank) > 1:
            raise MixoptError(
                f"{rows.column(at).name} is blank in every row; fill it in, or if it is for the "
                "reference level, worth 0, give 'reference' as that level's column.",
                code="bad_value",
            )
        problem = "is not a part-worth; fill it in, or remove the respondent"
        if (cells := sum(int(each.sum()) for each in blanks.values())) > 1:
            count = int(np.any(list(blanks.values()), axis=0).sum())
            problem += f" ({cells:,} such cells, in {counted(count, 'row')})"
        # The cell as it was written, in case it holds a code that was read as a blank.
        written = TableReader.column(rows.table, at, rows.mask)
        error = written.error(int(np.argmax(blank)), problem)
        raise MixoptError(error.note, " ", OR_RECODE)
    return worths | {REFERENCE: frozen(np.zeros(int(rows.kept().sum())))}


def _worths_in(table: TableReader, column: Column) -> Floats:
    numbers = table.numbers(column, "amount")
    values, style = numbers.values, numbers.style
    if style.kind is bool or (style.unit and not is_money(style.unit)):
        what = f"has values in {style.unit}" if style.unit else "holds yes and no"
        raise MixoptError(
            f"{column.name} {what}, but part-worths are plain numbers; check that it is the right "
            "column, and how its cells are written.",
            code="bad_value",
        )
    if (huge := np.abs(values) > LARGEST_WORTH).any():
        problem = (
            f"is beyond {LARGEST_WORTH:,.0f}, the limit for a part-worth; check its decimal mark"
        )
        raise column.error(int(np.argmax(huge)), problem, huge)
    return frozen(values)
