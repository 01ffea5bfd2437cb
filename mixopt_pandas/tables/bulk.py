"""Large delimited files, through pandas' C parser. It gives way wherever it might differ.

pandas parses a column's numbers only if the file's first rows show that it would read them as
`numbers.read_numbers` does. All other columns are kept as text for that function.
"""

from __future__ import annotations

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.tables.grid import Layout, compact, finish, with_columns
from mixopt_pandas.tables.header import labels_of
from mixopt_pandas.tables.origin import Origin
from mixopt_pandas.tables.style import LARGEST_EXACT
from mixopt_pandas.tables.words import label_positions

_WHOLE = re.compile(r"(?:[-+]?[0-9]{1,15})?")
_PLAIN = {m: re.compile(rf"(?:[-+]?[0-9]+(?:[{m}][0-9]+)?(?:[eE][-+]?[0-9]+)?)?") for m in ".,"}
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONG = re.compile(r"[0-9.,]{17}|[0-9][eE]")
# Before 3.1, pandas' quick parser rounds correctly only up to 15 digits.
_ALWAYS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_SAMPLE = 300


def read_in_bulk(
    data: bytes,
    head: list[list[str]],
    header: int,
    separator: str,
    decimal: str | None,
    text: list[Any],
    layout: Layout,
    origin: Origin,
) -> pd.DataFrame | None:
    """The table, or None if the file is irregular and needs reading row by row."""
    width = len(head[header])
    labels = labels_of(head[header], width)
    sample = [row for row in head[header + 1 : header + 1 + _SAMPLE] if len(row) == width]
    if not sample or layout.last_row is not None or not separator.isascii():
        return None
    columns = [{cell.strip() for cell in cells} for cells in zip(*sample, strict=True)]
    mark = decimal or ("," if any(_proves(cells, ",") for cells in columns) else ".")
    mark = "." if mark == separator else mark
    as_text = {at for label in text for at in label_positions(labels, label)}
    proved = {at for at, c in enumerate(columns) if _proves(c, mark) and decimal in (None, mark)}
    whole = {at for at, cells in enumerate(columns) if all(map(_WHOLE.fullmatch, cells))}
    parsed = (proved | whole) - as_text
    options: dict[str, Any] = {"sep": separator, "decimal": mark}
    if not _ALWAYS_EXACT and any(_LONG.search(cell) for at in proved for cell in columns[at]):
        options["float_precision"] = "round_trip"
    start = _body_start(data, header, separator)
    frame = _parse(data, start, set(range(width)) - parsed, options)
    if frame is None or frame.shape[1] != width:
        return None
    if doubtful := _doubtful(frame, data, parsed, whole, mark):
        frame = _parse(data, start, set(range(width)) - (parsed - doubtful), options)
    if frame is None or not _is_regular(frame, data, start, separator):
        return None
    if any(frame[at].dtype.kind == "f" for at in proved):
        origin.shown = mark
    padded = b" " in data and any(b" " + end in data for end in (separator.encode(), b"\r", b"\n"))
    frame = with_columns(frame, [_tidied(cells, padded) for _, cells in frame.items()])
    frame.index = pd.RangeIndex(header + 2, header + 2 + len(frame))
    return finish(frame, labels, layout, origin)


def _proves(cells: set[str], mark: str) -> bool:
    plain = all(map(_PLAIN[mark].fullmatch, cells))
    return plain and any(mark in cell and not _EITHER_WAY.fullmatch(cell) for cell in cells)


def _body_start(data: bytes, header: int, separator: str) -> int:
    """The offset of the first byte after the header, which may itself span lines."""
    lines = io.StringIO(data[: 1 << 17].decode("utf-8", "ignore"), newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    for _ in range(header + 1):
        next(reader)
    return len("".join(lines[: reader.line_num]).encode())


def _parse(
    data: bytes, start: int, texts: set[int], options: dict[str, Any]
) -> pd.DataFrame | None:
    stream = io.BytesIO(data)
    stream.seek(start)
    try:
        frame: pd.DataFrame = pd.read_csv(
            stream,
            header=None,
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=options["sep"] != " ",
            low_memory=False,
            **options,
        )
    except (ValueError, IndexError, OverflowError):
        return None
    return frame


def _doubtful(
    frame: pd.DataFrame, data: bytes, parsed: set[int], whole: set[int], mark: str
) -> set[int]:
    """Columns whose later rows may have been misread: a first "1.200", or too many digits."""
    floats = {at for at in parsed if frame[at].dtype.kind == "f"}
    doubtful = {at for at in parsed if frame[at].dtype.kind in "bu" or frame[at].dtype == object}
    doubtful |= {at for at in floats & whole if frame[at].abs().max() >= LARGEST_EXACT}
    if floats and floats <= whole and re.search(rb"[%b][0-9]{3}" % mark.encode(), data):
        doubtful |= floats
    return doubtful


def _is_regular(frame: pd.DataFrame, data: bytes, start: int, separator: str) -> bool:
    """Whether each line gave one row, and no row was short."""
    has_quotes = data.find(b'"', start) >= 0
    if has_quotes:
        ends = max(data.count(b"\n", start), data.count(b"\r", start))
        return len(frame) == ends + (not data.endswith((b"\n", b"\r")))
    short = frame[frame.shape[1] - 1].isna()
    if not short.any():
        return True
    missing = len(frame) * (frame.shape[1] - 1) - data.count(separator.encode(), start)
    return bool(missing <= frame[short].isna().all(axis=1).sum() * (frame.shape[1] - 1))


def _tidied(cells: pd.Series[Any], padded: bool) -> Any:
    if cells.dtype.kind == "f":
        return compact(cells.to_numpy())
    if cells.dtype.kind == "O" and padded:
        stripped = cells.str.strip()
        return stripped.where(stripped != "", np.nan)
    return cells
