"""`read_table`: a file as its users save it, to a DataFrame."""

from __future__ import annotations

import io
import os
from collections.abc import Hashable, Iterable
from pathlib import Path

import pandas as pd

from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.files import expanded
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import python_only, setting
from mixopt_pandas.tables.conversion import convert_text_columns
from mixopt_pandas.tables.files.archives import unpacked
from mixopt_pandas.tables.files.delimited import read_delimited
from mixopt_pandas.tables.files.spss import is_spss, spss_rows
from mixopt_pandas.tables.files.stata import is_stata, stata_rows
from mixopt_pandas.tables.files.workbooks import is_workbook, read_sheet
from mixopt_pandas.tables.labels import nearest
from mixopt_pandas.tables.layout.grid import frame_under, locate_header
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions

_OTHER_FORMATS = {
    (b"%PDF",): "a PDF",
    (bytes(12) + b"\xc2\xea\x81\x60", b"HEADER RECORD*******"): "in a format of SAS",
    (b"X\n\0\0\0", b"RDX2\n", b"RDX3\n"): "in a format of R",
    (b"\x1f\x8b", b"BZh9", b"7z\xbc\xaf", b"\xfd7zXZ"): "compressed",
    (b"<?xml", b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"): "a web page or XML",
    (b'[{"', b'{"', b"[\n", b"{\n", b"[\r", b"{\r"): "JSON",
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    last_row: int | None = None,
    keep_totals: bool = False,
    text: Iterable[Hashable] = (),
) -> pd.DataFrame:
    """Read a table from a CSV, TSV, xlsx, xlsm, xls, ods, SPSS, Stata or Parquet file.

    Titles, empty rows, totals and footnotes are left out. A column of text such as "$1,200" or
    "8GB" becomes numbers if all of it can; otherwise it stays text, and a market that uses it says
    what is wrong. Whatever had to be decided is told in the notes of results from the table.

    An export from Qualtrics, SurveyMonkey, Google Forms or Microsoft Forms is read as it comes.

    Parameters
    ----------
    path : str or Path
        The file. Its format is told from its content, not its name. Parquet needs ``pyarrow``, and
        is read as it is stored. SPSS needs ``pyreadstat``. The file may be zipped or gzipped.
    sheet : str or int, optional
        A worksheet's name, or its position from 0. By default, the first visible one with a table.
    encoding : str, optional
        The encoding of the file's text, such as "cp1252". By default it is detected.
    separator : str, optional
        What separates a text file's cells, such as ";". By default it is detected.
    decimal : "." or ",", optional
        The decimal mark. By default it is decided for each column.
    header_row : int, optional
        The row that holds the column names, counting from 1. By default it is detected.
    last_row : int, optional
        The row of the last customer, counting from 1. By default, the last before any footnotes.
    keep_totals : bool, default False
        True keeps rows that look like totals.
    text : list of column names, optional
        Columns to leave exactly as they are written, such as postcodes.

    Returns
    -------
    DataFrame
        The table. Its index is each row's number as a spreadsheet shows it (except from Parquet),
        so a message about row 7 means row 7 of the file.

    Raises
    ------
    MixoptError
        If the file is missing, damaged or in another format, or holds no table.

    See Also
    --------
    Market.check : See how the columns were understood.

    Examples
    --------
    >>> from pathlib import Path
    >>> from mixopt_pandas import read_table
    >>> lines = ["A synthetic survey", "", "Price;RAM", "$700;8 GB", "$950;16 GB"]
    >>> _ = Path("survey.csv").write_text("\\n".join(lines))
    >>> read_table("survey.csv")
         Price  RAM
    row
    4      700    8
    5      950   16
    """
    kept = [text] if isinstance(text, str) else list(text)
    rows = (header_row, last_row, keep_totals)
    return read_file(path, ReadOptions(*rows, sheet, encoding, separator, decimal, kept))


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> pd.DataFrame:
    stored, provenance = file_content(path), Provenance()
    file = expanded(path)
    with prefixed(file.name):
        data = unpacked(stored)
        if is_workbook(data):
            rows = read_sheet(data, options.sheet, options.expected, provenance.notes)
            header = locate_header(rows, 1, options, provenance)
            frame = frame_under(rows, header, 1, options, provenance)
        elif options.sheet is not None:
            problem = "The file is not a workbook, so it has no sheets; leave out "
            raise MixoptError(problem, setting("sheet"), ".")
        elif data.startswith(b"PAR1") and b"\0" in data:
            return _read_parquet(data)
        elif is_spss(data) or is_stata(data):
            if options.header_row is not None:
                problem = "An SPSS or Stata file names its own columns; leave out "
                raise MixoptError(problem, setting("header_row"), ".")
            rows = (spss_rows if is_spss(data) else stata_rows)(data, options.encoding, provenance)
            frame = frame_under(rows, 0, 0, options, provenance)  # Both number cases from 1.
        else:
            _refuse_other_formats(data)
            on_disk = str(file.absolute()) if data is stored and file.is_file() else None
            frame = read_delimited(data, on_disk, options, provenance)
    return provenance.attach(convert_text_columns(frame, options, provenance))


def file_content(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise MixoptError(
            python_only("read_table", "This"), f" needs a file's path, not a {type(path).__name__}."
        )
    file = expanded(path)
    try:
        if file.is_dir():
            raise MixoptError(f"{path} is a folder; give the name of a file in it.")
        return file.read_bytes()
    except FileNotFoundError:
        raise MixoptError(
            f"There is no file {path}{_suggestion(file)}", code="no_such_file"
        ) from None
    except PermissionError:
        reason = "; close it if it is open in Excel, and check that you may read it"
    except (OSError, ValueError) as error:
        reason = f": {getattr(error, 'strerror', error)}"
    raise MixoptError(f"Cannot open {path}{reason}.", code="cannot_read")


def _suggestion(file: Path) -> str:
    try:
        near = nearest(file.name, os.listdir(file.parent))
    except OSError:
        near = None
    return "; check its name and folder." if near is None else f"; did you mean {quote(near)}?"


def _refuse_other_formats(data: bytes) -> None:
    start = data[:100].removeprefix(b"\xef\xbb\xbf").lstrip()
    for beginnings, what in _OTHER_FORMATS.items():
        if start.startswith(beginnings):
            raise MixoptError(f"The file is {what}; save the table as CSV or xlsx.")


def _read_parquet(data: bytes) -> pd.DataFrame:
    try:
        return pd.read_parquet(io.BytesIO(data))
    except ImportError as error:
        problem = "Reading Parquet needs pyarrow; pip install it."
        raise MixoptError(problem, code="missing_package") from error
    except (OSError, ValueError, NotImplementedError) as error:
        problem = "The Parquet file is damaged or incomplete; export it again."
        raise MixoptError(problem, code="damaged_file") from error
