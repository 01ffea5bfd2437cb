"""Notes on cells shown as 15%, which a formula reads as 0.15 and `read_table` as 15."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from excel_addin.cell_range import CellRange
from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.number_formats import format_unit
from mixopt_pandas.tables.labels import label_positions

#: Each cell's format takes a call to Excel.
_MAX_CHECKED = 1_000


def on_columns(model: Model, data: CellRange, header_row: int, rows: Positions) -> Iterator[Note]:
    """A note for each column of percentages whose scale bears on a cost.

    ``rows`` are the sheet's numbers for the model's index.
    """
    on_column = partial(_on_column, data, header_row, rows[model.kept])
    for label, values, quality in model.bare_numbers():  # The text "15%" is 15 in a formula too.
        effect = ", so the cost is per 100 points" if quality and quality.per_unit else ""
        yield from on_column(label, values, effect)
    if model.weight_label is not None and data.number_format:
        yield from on_column(model.weight_label, model.weights, "")


def _on_column(
    data: CellRange, header_row: int, rows: Positions, label: Hashable, values: Floats, effect: str
) -> Iterator[Note]:
    how = f"15% is read as 0.15{effect}. read_table and the command line read it as 15."
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    columns = label_positions(data.rows[header_row - data.top], label)
    if data.number_format and columns:
        row = int(rows[sizes.argmax()]) - data.top
        if format_unit(data.number_format(row, columns[0])) == "%":
            yield Note(f"Column {quote(label)} holds percentages: {how}", code="percent")
    elif sizes.max() <= 1 and (sizes % 1).any():
        # An array has no formats, so fractions are the only sign.
        yield Note(f"If column {quote(label)} holds percentages, {how}", code="percent")


def on_costs(costs: CellRange | None, options: CellRange | None) -> Iterator[Note]:
    """A note on the first percentage in the cost sheet, and on the first among the cost options."""
    for cells in (costs, options):
        if cells is None or cells.number_format is None:
            continue
        numbers = (
            (at, column, value)
            for at, row in enumerate(cells.rows)
            if cells is costs or "cost" in str(row[0]).casefold()
            for column, value in enumerate(row)
            if type(value) is float and value
        )
        for at, column, value in islice(numbers, _MAX_CHECKED):
            if format_unit(cells.number_format(at, column)) == "%":
                text = f" shows {value * 100:g}%, and is read as {value:g}."
                yield Note(cells.place(at, column), text, code="percent")
                break
