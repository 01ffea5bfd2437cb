"""Stata's dta, through pandas."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.io.stata import StataReader

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import passing_with
from mixopt_pandas.tables.files.decoding import codec_name
from mixopt_pandas.tables.files.sheets import CellRows
from mixopt_pandas.tables.files.value_labels import labelled_rows, rows_to_read
from mixopt_pandas.tables.provenance import Provenance

#: Formats up to 115 begin with their number from 102, their byte order, and then a 1.
_START = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01")
#: From format 118, text is UTF-8. Before that the file does not say, and pandas takes Latin-1.
_IN_UTF8 = re.compile(rb"<stata_dta><header><release>(?!117)")


def is_stata(data: bytes) -> bool:
    return _START.match(data) is not None


def stata_rows(data: bytes, encoding: str | None, provenance: Provenance) -> CellRows:
    """The variables' names, then a row for each case. Variable labels are kept as questions."""
    frame, questions, labels = _read(data)
    for name in frame.select_dtypes(np.float32):  # Stata's usual type, where 19.99 is 19.989999...
        frame[name] = frame[name].to_numpy().astype(str).astype(float)
    if encoding is None or _IN_UTF8.match(data):
        return labelled_rows(frame, questions, labels, provenance)
    codec = codec_name(encoding)

    def decoded(cell: Any) -> Any:
        return cell.encode("latin-1").decode(codec) if isinstance(cell, str) else cell

    try:
        questions = {decoded(name): decoded(text) for name, text in questions.items()}
        rows = labelled_rows(frame, questions, labels, provenance)
        return [[decoded(cell) for cell in row] for row in rows]
    except UnicodeError:
        problem = f"The Stata file's text is not {quote(encoding)}; "
        remedy = (passing_with("encoding"), " the right one.")
        raise MixoptError(problem, remedy, code="wrong_encoding") from None


def _read(data: bytes) -> tuple[pd.DataFrame, dict[str, str], dict[str, Any]]:
    """The codes, and by each variable's name its label and its value labels."""
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # About dates and text that it had to guess.
            StataReader(io.BytesIO(data), convert_categoricals=False) as reader,
        ):
            questions = reader.variable_labels()
            try:
                frame = reader.read(rows_to_read(len(questions)))  # type: ignore[attr-defined]
            except StopIteration:  # The file has no cases.
                frame = pd.DataFrame(columns=list(questions))
            sets: dict[str, Any] = reader.value_labels()
            # Only this private list says which set of labels each variable has. pandas would apply
            # them itself, but refuses a set in which two codes have the same label.
            used = zip(questions, vars(reader)["_lbllist"], strict=True)
            return frame, questions, {name: sets.get(each, {}) for name, each in used}
    except Exception as error:  # A damaged file can fail anywhere inside the library.
        problem = "The Stata file is damaged, or too new or old to read; export it as CSV."
        raise MixoptError(problem, code="damaged_file") from error
