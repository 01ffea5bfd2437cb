"""What was found out while reading a file, kept with the DataFrame until a market is built.

It lives in ``DataFrame.attrs`` as plain JSON types, so it survives filtering and ``to_parquet``.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mixopt_pandas.notes import Mention, Note, private

_KEY = "mixopt"
#: Outside Python, the remedy for a table that was misread before it was saved as Parquet.
USE_ORIGINAL = "use the CSV file or workbook that this table was made from."


@dataclass
class Provenance:
    """Facts about a table's source.

    Attributes
    ----------
    notes
        About the whole table: its encoding, and rows that were left out.
    shown, likely
        The decimal mark that its columns prove, and the one that its separator suggests.
    columns
        For each text column that became numbers: its ``unit``, ``decimal``, whether that was
        ``guessed``, its ``notes`` and the ``blank_words`` it held. If it may be lists of codes
        such as "1,3": how each number was ``written``, and whether its comma is ``doubted``.
        If the mark hangs on one of the ``clues``: the text that each number was ``guessed_from``.
    trimmed
        Whether totals have already been looked for.
    from_survey
        Whether it is a survey tool's export, whose headings and test responses are dealt with.
    questions, metadata
        The question behind each column that is named by a code, and the columns that a survey tool
        added by itself. Both go by the text of the column's label.
    shown_by
        The columns that prove ``shown``.
    clues
        The fields of a `Clue` to the mark, for each column that may be lists or a tick box.
    places
        For a sheet of a study workbook: where each column lies, such as "Costs!C".
    """

    notes: list[Note] = field(default_factory=list)
    shown: str = ""
    likely: str = ""
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    trimmed: bool = False
    from_survey: bool = False
    questions: dict[str, str] = field(default_factory=dict)
    metadata: list[str] = field(default_factory=list)
    shown_by: list[str] = field(default_factory=list)
    clues: list[list[Any]] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)

    def column(self, label: Hashable) -> dict[str, Any]:
        return self.columns.get(str(label), {})

    def attach(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Notes are stored as Python's text, and their codes and parts under that text."""
        details: dict[str, Any] = {}

        def stored(note: Note) -> str:
            text = note[:]  # A slice is a plain string, and unlike str() is the same at every door.
            details[text] = [note.code, *(p if isinstance(p, str) else [*p] for p in note.parts)]
            return text

        frame.attrs[_KEY] = _with_notes(vars(self), stored) | {"note_details": details}
        return frame


def provenance_of(frame: pd.DataFrame) -> Provenance:
    stored = frame.attrs.get(_KEY)
    if not isinstance(stored, dict):
        return Provenance()

    def restored(text: str) -> Note:
        # Earlier versions stored no details: only the text, and perhaps a wording without rows.
        bare = ["unknown", private(text, stored.get("anonymous_notes", {}).get(text, text))]
        code, *parts = stored.get("note_details", {}).get(text, bare)
        return Note(*(p if isinstance(p, str) else Mention(*p) for p in parts), code=code)

    known = {name: stored[name] for name in Provenance.__dataclass_fields__ if name in stored}
    return Provenance(**_with_notes(known, restored))


def _with_notes(record: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    """A copy of a table's or a column's record, with each note in it converted."""
    copy = record | {"notes": [convert(note) for note in record.get("notes", ())]}
    if "columns" in record:
        copy["columns"] = {k: _with_notes(v, convert) for k, v in record["columns"].items()}
    return copy
