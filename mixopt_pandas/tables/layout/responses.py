"""Which rows of a survey tool's table are customers, and what to record about the others."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import rows_text
from mixopt_pandas.notes import Note, private
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.layout.survey_tools import QUALTRICS, Export, recognise
from mixopt_pandas.tables.provenance import Provenance, provenance_of
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.words import truth

#: Qualtrics' Status of a preview, a test or spam. Codes add up: 9 is a preview (1) and spam (8).
_NOT_REAL = re.compile(r".*\b(?:preview|test|spam)\b.*|1|2|8|9|12|17|40")


def sort_rows(frame: pd.DataFrame, export: Export) -> tuple[Mask, Mask, Counter[str]]:
    """The rows that are headings, those that are no real responses, and counts for the notes."""
    headings = np.zeros(len(frame), dtype=bool)
    for heading in export.headings:  # Exports pasted one under another each bring theirs.
        headings |= _rows_like(frame, heading)
    if export.tool != QUALTRICS:
        return headings, np.zeros_like(headings), Counter()

    def where(test: Callable[[str], Any], *keys: str) -> Mask:
        at = export.position(*keys)
        cells = [None] * len(frame) if at is None else frame.iloc[:, at].tolist()
        found: Mask = np.array([bool(test(_plain(cell))) for cell in cells], dtype=bool)
        return found & ~headings

    unreal = where(_NOT_REAL.fullmatch, "status", "responsetype")
    unreal |= where(lambda text: text in ("preview", "test"), "distributionchannel")
    unfinished = where(lambda text: text == "0" or truth(text) is False, "finished") & ~unreal
    coded = where(str.isdigit, "status", "responsetype")
    counts = {"unreal": unreal, "unfinished": unfinished, "coded": coded}
    return headings, unreal, Counter({name: int(rows.sum()) for name, rows in counts.items()})


def record(export: Export, counts: Counter[str], provenance: Provenance, unreal: Any = ()) -> None:
    """Keep the questions, the metadata and the notes. ``unreal`` has the labels of such rows."""
    provenance.from_survey = True
    provenance.metadata = [str(label) for label in export.metadata()]
    provenance.questions |= {str(export.labels[at]): text for at, text in export.questions.items()}
    notes = provenance.notes
    if export.headings:
        rows = "row" if len(export.headings) == 1 else f"{len(export.headings)} rows"
        text = f"Took the {rows} under the column names as part of the header."
        notes.append(Note(text, code="survey_header"))
    if count := counts["unreal"]:
        text = (
            f"Left out {counted(count, 'response')} that Qualtrics marks as a preview, a test or "
        )
        which = private(f": {rows_text(unreal)}" if len(unreal) else "", "")
        notes.append(Note(text, "spam", which, ".", code="test_responses_left_out"))
    if count := counts["unfinished"]:
        text = f"Qualtrics marks {counted(count, 'response')} as unfinished. Those with a price "
        effect = "are kept, and a question that was not reached counts as no requirement."
        notes.append(Note(text, effect, code="unfinished_responses"))
    if counts["coded"]:
        text = "This export gives each choice as a code, such as 1 or 2, and not as its text. If a "
        remedy = "price or an amount was chosen from a list, export the choices' text instead."
        notes.append(Note(text, remedy, code="choice_codes"))


def relabel_and_find(frame: pd.DataFrame, provenance: Provenance) -> tuple[pd.DataFrame, list[int]]:
    """A table under its full labels, and the positions of the rows to leave out as no customers."""
    if (export := recognise(frame)) is None:
        return frame, []
    headings, unreal, counts = sort_rows(frame, export)
    record(export, counts, provenance, frame.index[unreal])
    return relabelled(frame, export), np.flatnonzero(headings | unreal).tolist()


def responses_only(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame itself, unless it is a raw export that `read_table` did not read.

    Then it is a copy in which the rows that are no customers are empty. They stay in place so that
    results line up with the user's own index.
    """
    provenance = provenance_of(frame)
    if provenance.trimmed or provenance.from_survey:
        return frame
    copy, found = relabel_and_find(frame, provenance)
    if not provenance.from_survey:
        return frame
    return provenance.attach(emptied(copy, np.isin(np.arange(len(frame)), found)))


def relabelled(frame: pd.DataFrame, export: Export) -> pd.DataFrame:
    return frame.set_axis(pd.Index(export.labels, tupleize_cols=False), axis=1)


def emptied(frame: pd.DataFrame, rows: Mask) -> pd.DataFrame:
    if not rows.any():
        return frame
    kept = frame.reset_index(drop=True).iloc[~rows]
    return kept.reindex(range(len(frame))).set_axis(frame.index)


def _rows_like(frame: pd.DataFrame, row: list[Any]) -> Mask:
    same = np.ones(len(frame), dtype=bool)
    for at, cell in enumerate(row):
        wanted = _plain(cell)
        same[same] = [_plain(other) == wanted for other in frame.iloc[same, at].tolist()]
    return same


def _plain(cell: Any) -> str:
    """A cell as text that is the same whether it was read as "1", 1 or 1.0."""
    return "" if is_empty(cell) else fold(str(cell)).removesuffix(".0")
