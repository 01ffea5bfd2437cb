"""The files of statistics programs, which store answers as codes and give the codes labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.sheets import MAX_SHEET_CELLS, CellRows
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.values.words import is_blank_word

#: Rating scales run from 0 to 10 at most, or as far either side of 0.
_SCALE_END = 10


def rows_to_read(columns: int) -> int:
    """One row more than the limit allows, so that `labelled_rows` can tell that it is passed."""
    return MAX_SHEET_CELLS // max(columns, 1) + 1


def labelled_rows(
    frame: pd.DataFrame,
    questions: Mapping[str, str | None],
    value_labels: Mapping[Any, Mapping[Any, str]],
    provenance: Provenance,
) -> CellRows:
    """The variables' names, then a row for each case. Both mappings go by a variable's name."""
    if frame.size > MAX_SHEET_CELLS:
        problem = f"The file has over {MAX_SHEET_CELLS:,} cells, which is the limit; "
        raise MixoptError(problem, "save it as CSV.", code="too_large")
    provenance.questions |= {name: text for name, text in questions.items() if text}
    columns, labelled = [], []
    for name, cells in frame.items():
        values = [None if pd.isna(value) else value for value in cells.tolist()]
        labels = _labels_to_show(value_labels.get(name, {}), {*values} - {None})
        columns.append([labels.get(value, value) for value in values])
        labelled += [name] if labels else []
    if labelled:
        text = f"Read the value labels, and not the codes, of {listing(labelled)}."
        provenance.notes.append(Note(text, code="value_labels"))
    return [list(frame.columns), *map(list, zip(*columns, strict=True))]


def _labels_to_show(labels: Mapping[Any, str], values: set[Any]) -> dict[Any, str]:
    """The labels of the values that occur. A scale with words only at its ends stays numbers."""
    unlabelled = values - {*labels}
    points = [
        code
        for code, text in labels.items()
        if not isinstance(code, str) and abs(code) <= _SCALE_END and not is_blank_word(text)
    ]
    if points and unlabelled and all(min(points) < value < max(points) for value in unlabelled):
        values = values - {*points}
    return {code: text for code, text in labels.items() if code in values and text.strip()}
