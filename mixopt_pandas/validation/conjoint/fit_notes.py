"""Columns in which a file of estimated part-worths carries its fit, for markets to repeat.

Every row has the same text, so that it survives sorting and filtering in a spreadsheet.
"""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from mixopt_pandas.notes import Note, anonymous, joined, with_code
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.provenance import provenance_of
from mixopt_pandas.tables.table_reader import TableReader

SUMMARY, CAUTIONS = "mixopt_estimation", "mixopt_cautions"
#: Studies may be pasted together, but a column with more texts than this is something else.
_MAX_TEXTS = 5


def with_fit_columns(part_worths: pd.DataFrame) -> pd.DataFrame:
    """A copy with the notes that estimation attached to the table as columns."""
    notes = provenance_of(part_worths).notes
    cautions = [anonymous(note) for note in notes if note.is_caution]
    texts = {SUMMARY: joined(with_code(notes, "estimation")), CAUTIONS: joined(cautions)}
    return part_worths.assign(**{heading: text for heading, text in texts.items() if text})


def is_estimated(table: TableReader) -> bool:
    """Whether mixopt estimated the part-worths: the file says so, or the DataFrame's notes do."""
    return bool(label_positions(table.labels, SUMMARY) or with_code(table.notes, "estimation"))


def read_fit_notes(table: TableReader) -> Iterator[Note]:
    for heading, code in ((SUMMARY, "estimation"), (CAUTIONS, "caution_estimation")):
        for at in label_positions(table.labels, heading):
            texts = [cell for cell in table.column(at).distinct().values if isinstance(cell, str)]
            yield from (Note(t.strip(), code=code) for t in texts[:_MAX_TEXTS] if t.strip())
