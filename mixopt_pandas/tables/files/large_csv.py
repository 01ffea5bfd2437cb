"""Large delimited files, through pandas' C parser. Irregular ones are left to `delimited`.

pandas parses a column's numbers only if the file's first rows show that it would read them as
`numbers.read_numbers` does. All other columns are kept as text for that function.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.layout.grid import compact, finish, with_columns
from mixopt_pandas.tables.layout.header import labels_of
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.values.lists import code_lists
from mixopt_pandas.tables.values.numbers import NEARER_THOUSANDS
from mixopt_pandas.tables.values.style import LARGEST_EXACT, all_whole

_WHOLE = re.compile(r"(?:[-+]?[0-9]{1,15})?")
_PLAIN_NUMBER = {
    m: re.compile(rf"(?:[-+]?[0-9]+(?:[{m}][0-9]+)?(?:[eE][-+]?[0-9]+)?)?") for m in ".,"
}
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONG = re.compile(r"[0-9.,]{17}|[0-9][eE]")
_WORDS = re.compile(r"(?i)^(?!true$|false$).*[^-+.,0-9e]")
_SINCE_3_1 = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_SAMPLED_ROWS = 300
_CHUNK_BYTES = 1 << 18


@dataclass(frozen=True)
class Body:
    """The part of a UTF-8 file under its header.

    Attributes
    ----------
    start, lines_above
        Where it starts, in bytes and in lines.
    path
        A file that holds the same lines, if there is one. pandas reads a path on several cores.
    """

    data: bytes
    start: int
    lines_above: int
    separator: str
    path: str | None

    @classmethod
    def under(cls, data: bytes, header: int, separator: str, path: str | None) -> Body:
        lines = io.StringIO(data[: 1 << 17].decode("utf-8", "ignore"), newline="").readlines()
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
        for _ in range(header + 1):
            next(reader)
        above = "".join(lines[: reader.line_num])
        # pandas counts skipped lines its own way when they are quoted oddly or end in a bare CR.
        simple = reader.line_num == 1 and above.endswith("\n") and above.count('"') % 2 == 0
        return cls(data, len(above.encode()), reader.line_num, separator, path if simple else None)

    def chunks(self, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
        everything = np.frombuffer(self.data, dtype=np.uint8)
        for start in range(self.start, len(everything), _CHUNK_BYTES):
            yield everything[start : start + _CHUNK_BYTES + overlap]

    def count(self, character: str) -> int:
        return sum(int(np.count_nonzero(chunk == ord(character))) for chunk in self.chunks())

    def has(self, character: str) -> bool:
        return self.data.find(character.encode(), self.start) >= 0

    def has_padding(self) -> bool:
        """Whether any cell may begin or end with a space."""
        for chunk in self.chunks(overlap=1) if self.has(" ") else ():
            space = chunk == ord(" ")
            # Line ends and the quotation mark are just below and above the space in ASCII.
            edge = (chunk == ord(self.separator)) | ((chunk <= ord('"')) > space)
            if (space[1:] & edge[:-1]).any() or (space[:-1] & edge[1:]).any():
                return True
        return self.data.endswith(b" ") or self.data.startswith(b" ", self.start)

    def parse(self, texts: set[int], keywords: dict[str, Any]) -> pd.DataFrame | None:
        stream = io.BytesIO(self.data)
        stream.seek(self.start)
        try:
            with warnings.catch_warnings():  # Columns of mixed types are read again as text.
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                frame: pd.DataFrame = pd.read_csv(
                    self.path or stream,
                    sep=self.separator,
                    skiprows=self.lines_above if self.path else 0,
                    compression=None,
                    header=None,
                    dtype=dict.fromkeys(texts, str),
                    keep_default_na=False,
                    na_values=[""],
                    skip_blank_lines=False,
                    **keywords,
                )
        except (ValueError, IndexError, OverflowError, OSError):
            return None
        return frame


def read_in_bulk(
    body: Body, head: list[list[str]], header: int, options: ReadOptions, provenance: Provenance
) -> pd.DataFrame | None:
    """The table, or None if the file is irregular and needs reading row by row."""
    width = len(head[header])
    labels = labels_of(head[header], width)
    sample = [row for row in head[header + 1 : header + 1 + _SAMPLED_ROWS] if len(row) == width]
    if not sample or options.last_row is not None or not body.separator.isascii():
        return None
    columns = [{cell.strip() for cell in cells} for cells in zip(*sample, strict=True)]
    mark = options.decimal or ("," if any(_proves(cells, ",") for cells in columns) else ".")
    if mark == body.separator:
        return None
    proved = {at for at, cells in enumerate(columns) if _proves(cells, mark)}
    whole = {at for at, cells in enumerate(columns) if all(map(_WHOLE.fullmatch, cells))}
    texts = set(range(width)) - proved - whole
    texts |= {at for label in options.text for at in label_positions(labels, label)}
    padded = body.separator != " " and body.has_padding()
    keywords: dict[str, Any] = {"decimal": mark, "skipinitialspace": padded}
    # Before 3.1, pandas' quick parser rounds correctly only up to 15 digits.
    if not _SINCE_3_1 and any(_LONG.search(cell) for at in proved for cell in columns[at]):
        keywords["float_precision"] = "round_trip"
    # pandas 3.1 is much quicker at finding that a column is text than at being told so.
    wordy = {at for at in texts if _SINCE_3_1 and any(map(_WORDS.search, columns[at]))}
    frame = body.parse(texts - wordy, keywords)
    if frame is None or frame.shape[1] != width:
        return None
    doubtful = {at for at in wordy if not isinstance(frame[at].dtype, pd.StringDtype)}
    if doubtful := doubtful | _doubtful(frame, body, set(range(width)) - texts, whole, mark):
        frame = body.parse(texts | doubtful, keywords)
    if frame is None or not _is_regular(frame, body):
        return None
    if any(frame[at].dtype.kind == "f" for at in proved):
        provenance.shown = mark
        provenance.shown_by = [str(labels[at]) for at in sorted(proved)]
    for at in proved | whole:
        if frame[at].dtype.kind == "f" and not all_whole(frame[at].to_numpy()):
            record = {"unit": "", "decimal": mark, "guessed": False, "notes": []}
            provenance.columns[str(labels[at])] = record
    frame = with_columns(frame, [_tidied(cells, padded) for _, cells in frame.items()])
    frame.index = pd.RangeIndex(header + 2, header + 2 + len(frame))
    return finish(frame, labels, options, provenance)


def _proves(cells: set[str], mark: str) -> bool:
    """Whether all the cells are plain numbers, and one can only have this decimal mark."""
    plain = all(map(_PLAIN_NUMBER[mark].fullmatch, cells))
    is_tick_box = len(cells) == 2 and "" in cells
    if not plain or is_tick_box or code_lists(cells):
        return False
    return any(mark in cell and not _EITHER_WAY.fullmatch(cell) for cell in cells)


def _doubtful(
    frame: pd.DataFrame, body: Body, parsed: set[int], whole: set[int], mark: str
) -> set[int]:
    """Columns whose later rows may have been misread: text, a first "1.200", too many digits."""
    floats = {at for at in parsed if frame[at].dtype.kind == "f"}
    doubtful = {at for at in parsed - floats if frame[at].dtype.kind != "i"}
    for at in floats:
        values = frame[at].to_numpy()
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if max(high, -low) >= LARGEST_EXACT or _may_hide_thousands(values, low):
            doubtful.add(at)
    if floats and floats <= whole and re.search(rb"[%b][0-9]{3}" % mark.encode(), body.data):
        doubtful |= floats
    return doubtful


def _may_hide_thousands(values: NDArray[np.float64], low: float) -> bool:
    """Whether a gap sets some numbers far below the first rows', as if "1,250" became 1.25."""
    first = values[:_SAMPLED_ROWS]
    first = first[first > 0]
    limit = np.median(first) / NEARER_THOUSANDS if first.size else 0.0
    # Numbers that thin out smoothly leave no gap above the limit. The first rows usually show it.
    gap_end = 3 * limit
    if limit <= max(low, 1) or ((first >= limit) & (first < gap_end)).any():
        return False
    return bool(1 <= values[values < gap_end].max() < limit)


def _is_regular(frame: pd.DataFrame, body: Body) -> bool:
    """Whether each line gave one row of full length.

    pandas pads a short row, and cuts a long one that happens to begin one of its chunks.
    """
    gaps = frame.shape[1] - 1
    missing = len(frame) * gaps - body.count(body.separator)
    if body.has('"'):
        ends = max(body.count("\n"), body.count("\r"))
        if len(frame) != ends + (not body.data.endswith((b"\n", b"\r"))):
            return False
        for _, cells in frame.items():
            if missing and cells.dtype.kind == "O":
                counts = cells.value_counts(sort=False)
                inside = counts.index.str.count(re.escape(body.separator))
                missing += int(np.dot(counts.to_numpy(), inside.to_numpy()))
    return missing == 0 or missing == frame[frame[gaps].isna()].isna().all(axis=1).sum() * gaps


def _tidied(cells: pd.Series[Any], padded: bool) -> Any:
    if cells.dtype.kind == "f":
        return compact(cells.to_numpy())
    if cells.dtype.kind == "O" and padded:
        stripped = cells.str.strip()
        return stripped.where(stripped != "", np.nan)
    return cells
