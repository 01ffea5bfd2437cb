"""SPSS's sav and zsav, through pyreadstat."""

from __future__ import annotations

import tempfile
from pathlib import Path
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


def is_spss(data: bytes) -> bool:
    return data.startswith((b"$FL2", b"$FL3"))


def spss_rows(data: bytes, encoding: str | None, provenance: Provenance) -> CellRows:
    """The variables' names, then a row for each case. Variable labels are kept as questions."""
    frame, about = _read(data, encoding)
    provenance.questions |= {k: text for k, text in about.column_names_to_labels.items() if text}
    columns, labelled = [], []
    for name, cells in frame.items():
        values = [None if pd.isna(value) else value for value in cells.tolist()]
        labels = _labels_to_show(about.variable_value_labels.get(name, {}), {*values} - {None})
        columns.append([labels.get(value, value) for value in values])
        labelled += [name] if labels else []
    if labelled:
        text = f"Read the value labels, and not the codes, of {listing(labelled)}."
        provenance.notes.append(Note(text, code="value_labels"))
    if declared := list(about.missing_ranges):
        text = f"Read as blank the values that the file declares missing in {listing(declared)}."
        provenance.notes.append(Note(text, code="declared_missing"))
    return [list(frame.columns), *map(list, zip(*columns, strict=True))]


def _labels_to_show(labels: dict[Any, str], values: set[Any]) -> dict[Any, str]:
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


def _read(data: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError as error:
        problem = "Reading an SPSS file needs pyreadstat; pip install it."
        raise MixoptError(problem, code="missing_package") from error
    with tempfile.TemporaryDirectory() as folder:  # Its older releases read only from a path.
        path = Path(folder, "table.sav")
        path.write_bytes(data)
        try:
            # The declared missing values are listed only when they are not made blank.
            keywords: dict[str, Any] = {"encoding": encoding}
            about = pyreadstat.read_sav(
                str(path), metadataonly=True, user_missing=True, **keywords
            )[1]
            most = MAX_SHEET_CELLS // max(about.number_columns, 1)
            frame = pyreadstat.read_sav(str(path), row_limit=most + 1, **keywords)[0]
        except Exception as error:  # A damaged file can fail anywhere inside the library.
            problem = f"The SPSS file cannot be read ({error}); export it again, or as CSV."
            raise MixoptError(problem, code="damaged_file") from error
    if len(frame) > most:
        problem = (
            f"The file has over {MAX_SHEET_CELLS:,} cells, which is the limit; save it as CSV."
        )
        raise MixoptError(problem, code="too_large")
    return frame, about
