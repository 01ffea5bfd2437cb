"""CSV and its relatives: find the separator, split the rows, and refuse rows that have slipped."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import named_rows, quote
from mixopt_pandas.notes import Note, option
from mixopt_pandas.tables.files.decoding import to_utf8
from mixopt_pandas.tables.files.large_csv import Body, read_in_bulk
from mixopt_pandas.tables.layout.grid import frame_under, locate_header
from mixopt_pandas.tables.layout.header import filled_rows, find_header, is_name
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.values.number_text import is_number

#: Files above this size go to pandas' parser, after their first part has been looked at here.
HEAD_BYTES = 1 << 16
_SEPARATORS = "\t;|,"
_SEP_LINE = re.compile(rb'"?sep=([^\r\n])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"(?<![\d.])\d{1,3},\d{3}(?!\d)")


def read_delimited(
    data: bytes, path: str | None, options: ReadOptions, provenance: Provenance
) -> pd.DataFrame:
    stored, separator = data, options.separator
    data, notes = to_utf8(data, options.encoding)
    provenance.notes += notes
    if declared := _SEP_LINE.match(data):  # Excel hides this line, so it has no row number.
        data = data[declared.end() :]
        separator = separator or declared[1].decode("ascii", "replace")
    is_large = len(data) > 2 * HEAD_BYTES
    head = data[:HEAD_BYTES].decode("utf-8", "ignore") if is_large else data.decode()
    separator = _checked(separator) if separator is not None else _find_separator(head)
    rows = _split(head, separator)
    whole = not is_large
    if is_large and len(rows) <= max(100, options.header_row or 0):
        rows, whole = _split(data.decode(), separator), True
    header = locate_header(rows if whole else rows[:-1], 1, options, provenance)
    if separator == ";" and len(rows[header]) > 1:
        provenance.likely = ","
    if not whole:
        as_stored = data is stored or (len(stored) == len(data) + 3 and stored.endswith(data))
        body = Body.under(data, header, separator, path if as_stored else None)
        bulk = read_in_bulk(body, rows[:-1], header, options, provenance)
        if bulk is not None:
            return bulk
        rows = _split(data.decode(), separator)
    rows = rows[: options.last_row]
    if header >= len(rows):
        problem = f" is above the column names, which are in row {header + 1}."
        raise MixoptError(option("last_row"), problem)
    _check_quotes(rows, header, separator)
    short = _check_lengths(rows, header, separator)
    frame = frame_under(rows, header, 1, options, provenance)
    if len(short_rows := frame.index.intersection(pd.Index(short, dtype="int64"))):
        start, end = "Fewer cells than column names in ", "; the last columns were taken as blank."
        provenance.notes.append(Note(start, named_rows(short_rows), end, code="short_rows"))
    return frame


def _checked(separator: object) -> str:
    separator = "\t" if separator in ("tab", "\\t") else separator
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        problem = f" is {quote(separator)}; give one character, or 'tab'."
        raise MixoptError(option("separator"), problem)
    return separator


def _split(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    lines = io.StringIO(text, newline="")
    try:
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        raise MixoptError(
            f"Row {len(rows) + 1} has a cell of over {csv.field_size_limit():,} characters; "
            "look for a quotation mark that is never closed."
        ) from None
    return rows


def _find_separator(text: str) -> str:
    """The separator that scores best on the first lines."""
    text = "".join(io.StringIO(text[:HEAD_BYTES], newline="").readlines()[:200])
    present = [separator for separator in _SEPARATORS if separator in text]
    scores = {separator: _score(_split(text, separator)) for separator in present}
    best = max(scores, key=scores.__getitem__, default="")
    if best and any(scores[best][:2]):
        return best
    # The file has one column, whose commas are inside numbers. Use a separator that it lacks.
    return next((separator for separator in _SEPARATORS if separator not in text), ",")


def _score(rows: list[list[str]]) -> tuple[bool, bool, bool, int]:
    """How well a separator split these rows. Higher is better, and earlier items count first.

    They are: there are column names; most rows are as long as the header; some cell is a number;
    and minus the count of other separators that are left inside cells.
    """
    filled = filled_rows(rows)
    header = find_header(rows)
    if header is None:
        header = next(iter(filled), None)
    if header is None or len(rows[header]) < 2:
        return False, False, False, 0
    body = [rows[at] for at in filled if at > header]
    lengths = Counter(map(len, body))
    if body and lengths[1] == len(body):
        return False, False, False, 0
    return (
        any(map(is_name, rows[header])),
        lengths[len(rows[header])] >= 0.8 * len(body),
        any(is_number(cell) for row in body for cell in row),
        -sum(
            sum(map(cell.strip().count, _SEPARATORS))
            for at in filled
            for cell in rows[at]
            if not is_number(cell)
        ),
    )


def _check_quotes(rows: list[list[str]], header: int, separator: str) -> None:
    """A stray quotation mark swallows the rows after it into one cell."""
    width = len(rows[header])
    for number, row in enumerate(rows[header:], header + 1):
        if "\n" not in (joined := "".join(row)) and "\r" not in joined:
            continue
        for line in (line for cell in row for line in cell.splitlines()[1:]):
            cells = line.split(separator)
            if len(cells) >= max(width - 1, 2) and any(map(is_number, cells)):
                raise MixoptError(
                    f"Row {number} has a quotation mark that is not closed, so the rows after it "
                    "run into one cell; remove or close it."
                )


def _check_lengths(rows: list[list[str]], header: int, separator: str) -> list[int]:
    """Refuse a row with too many cells, and return the numbers of those with too few."""
    width = len(rows[header])
    named = max(at for at, name in enumerate(rows[header], 1) if name.strip())
    odd = [at for at in range(header + 1, len(rows)) if len(rows[at]) != width]
    odd = [at for at in odd if "".join(rows[at]).strip()]
    usual = Counter(len(row) for row in rows[header + 1 :] if row).most_common(1)
    for at in odd:
        row = rows[at]
        if len(row) < width or row[0].lstrip().startswith("#"):
            continue
        # If the last cell was blank, an unquoted 1,200 pushes out nothing but that blank.
        split = len(row) != usual[0][0] and _SPLIT_NUMBER.search(separator.join(row))
        if "".join(row[width:]).strip() or (separator == "," and split):
            raise MixoptError(
                f"Row {at + 1} has {len(row)} cells under {width} column names; put quotation "
                f"marks round any value that contains {quote(separator)}, or remove the extra cell."
            )
    return [at + 1 for at in odd if len(rows[at]) < named]
