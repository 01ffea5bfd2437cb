"""Rows under the header that are not rows of the table. Each one left out gets a note."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.messages import named_rows
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import fold, is_recoding
from mixopt_pandas.tables.layout.header import is_name, is_numeric, row_spacing
from mixopt_pandas.tables.layout.responses import relabel_and_find
from mixopt_pandas.tables.layout.totals import is_summary_word, summary_rows
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.units import is_known_unit
from mixopt_pandas.tables.values.words import is_blank_word, truth

_FOOTNOTE = re.compile(
    r"[#*†`©].*|(?:source|notes?|quelle|base|n|generated|exported|created)\b ?[:=]?.+"
    r"|\(\d+ rows?.*\)|end of .+"
)
_EDGE_ROWS = 30


def trim(frame: pd.DataFrame, provenance: Provenance, *, keep_totals: bool) -> pd.DataFrame:
    if is_recoding(list(frame.columns)):  # Its answers may read like totals, units or footnotes.
        return frame
    frame = _left_out(frame, _repeated_headers(frame), "the column names again", provenance)
    frame = _without(*relabel_and_find(frame, provenance))
    for find, what in (
        (_subheadings, "units or descriptions of the columns"),
        (_footnotes, "a note under the table"),
    ):
        if len(frame):
            frame = _left_out(frame, find(frame), what, provenance)
    if len(frame) and not keep_totals:
        found, notes = summary_rows(frame, unlabelled=True)
        provenance.notes += notes
        frame = _without(frame, found)
    return frame


def _left_out(
    frame: pd.DataFrame, found: list[int], what: str, provenance: Provenance
) -> pd.DataFrame:
    if found:
        rows = named_rows(frame.index[found])
        provenance.notes.append(Note("Left out ", rows, f": {what}.", code="rows_left_out"))
    return _without(frame, found)


def _without(frame: pd.DataFrame, rows: list[int]) -> pd.DataFrame:
    return frame.iloc[np.delete(np.arange(len(frame)), rows)] if rows else frame


def _repeated_headers(frame: pd.DataFrame) -> list[int]:
    """Files pasted one under another each bring their header."""
    named = [at for at, name in enumerate(frame.columns) if not str(name).startswith("Unnamed: ")]
    if not named or any(frame.dtypes.iloc[at].kind != "O" for at in named):
        return []
    same = np.ones(len(frame), dtype=bool)
    for at in named:
        same &= frame.iloc[:, at].eq(frame.columns[at]).to_numpy(dtype=bool, na_value=False)
        if not same.any():
            return []
    return [int(row) for row in np.flatnonzero(same)]


def _subheadings(frame: pd.DataFrame) -> list[int]:
    """A row of units, or the question texts that survey tools put under the names."""
    head = frame.iloc[:_EDGE_ROWS].to_numpy(dtype=object)
    numeric = [at for at in range(head.shape[1]) if _mostly_numbers(head[1:, at])]
    found = []
    for row, cells in enumerate(head[:2]):
        texts = [cell for cell in cells[numeric] if not is_empty(cell)]
        if not texts or not all(map(is_name, texts)) or any(map(is_numeric, cells)):
            break
        words = [text for text in texts if not is_blank_word(text)]
        described = len(words) == len(numeric) > 1 and all(truth(w) is None for w in words)
        described = described and any(len(word.split()) > 2 or "{" in word for word in words)
        if not described and 2 * sum(map(is_known_unit, words)) < max(len(words), 1):
            break
        found.append(row)
    return found


def _mostly_numbers(cells: Any) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    return bool(filled) and 2 * sum(map(is_numeric, filled)) >= len(filled)


def _footnotes(frame: pd.DataFrame) -> list[int]:
    """Closing rows of one text in the first column, set off by a gap or worded as a note."""
    start = max(len(frame) - _EDGE_ROWS, 1)
    tail = frame.iloc[start:].to_numpy(dtype=object)
    first, spacing = len(frame), row_spacing(frame.index[-2 * _EDGE_ROWS :])
    for row in reversed(range(start, len(frame))):
        text, *others = tail[row - start]
        if not is_name(text) or is_summary_word(text) or not all(map(is_empty, others)):
            break
        after_gap = frame.index[row] > frame.index[row - 1] + spacing and len(text.split()) > 2
        if not is_blank_word(text) and (after_gap or _FOOTNOTE.fullmatch(fold(text))):
            first = row
    return list(range(first, len(frame)))
