"""SPSS's sav and zsav, through pyreadstat."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, option
from mixopt_pandas.tables.files.decoding import codec_name
from mixopt_pandas.tables.files.sheets import CellRows
from mixopt_pandas.tables.files.value_labels import labelled_rows, rows_to_read
from mixopt_pandas.tables.provenance import Provenance

#: pyreadstat knows encodings by iconv's names. These turn Python's own names into those.
_TO_ICONV = {
    r"^iso(?=\d)": "iso-",
    r"(?<!shift)_": "-",
    r"-sig$": "",
    r"^mac-roman$": "macintosh",
    r"^mac-": "mac",
}
_UNKNOWN_ENCODING = "unsupported character set"


def is_spss(data: bytes) -> bool:
    return data.startswith((b"$FL2", b"$FL3"))


def spss_rows(data: bytes, encoding: str | None, provenance: Provenance) -> CellRows:
    """The variables' names, then a row for each case. Variable labels are kept as questions."""
    frame, about = _read(data, encoding)
    questions, labels = about.column_names_to_labels, about.variable_value_labels
    rows = labelled_rows(frame, questions, labels, provenance)
    if declared := list(about.missing_ranges):
        text = f"Read as blank the values that the file declares missing in {listing(declared)}."
        provenance.notes.append(Note(text, code="declared_missing"))
    return rows


def _read(data: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError as error:
        problem = "Reading an SPSS file needs pyreadstat; pip install it."
        raise MixoptError(problem, code="missing_package") from error
    with tempfile.TemporaryDirectory() as folder:  # Its older releases read only from a path.
        path = Path(folder, "table.sav")
        path.write_bytes(data)

        def read(name: str | None) -> tuple[pd.DataFrame, Any] | None:
            """None if pyreadstat has no encoding of that name."""
            keywords: dict[str, Any] = {"encoding": name}
            try:
                # The declared missing values are listed only when they are not made blank.
                about = pyreadstat.read_sav(
                    str(path), metadataonly=True, user_missing=True, **keywords
                )[1]
                keywords["row_limit"] = rows_to_read(about.number_columns)
                return pyreadstat.read_sav(str(path), **keywords)[0], about
            except Exception as error:  # A damaged file can fail anywhere inside the library.
                if name and _UNKNOWN_ENCODING in str(error):
                    return None
                problem = f"The SPSS file cannot be read ({error}); export it again, or as CSV."
                raise MixoptError(problem, code="damaged_file") from error

        found = read(encoding) or read(_iconv_name(str(encoding)))
    if found is None:
        problem = f"An SPSS file cannot be read as {quote(encoding)}; leave out "
        raise MixoptError(problem, option("encoding"), ", or try 'cp1252'.", code="wrong_encoding")
    return found


def _iconv_name(encoding: str) -> str:
    name = codec_name(encoding)
    for pattern, replacement in _TO_ICONV.items():
        name = re.sub(pattern, replacement, name)
    return name
