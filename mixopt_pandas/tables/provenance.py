"""What reading a file learnt, carried with the DataFrame to where the market is built.

It lives in ``DataFrame.attrs`` as plain JSON types, so it survives filtering and ``to_parquet``.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from mixopt_pandas.notes import Note, anonymous

_KEY = "mixopt"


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
        ``guessed``, its ``notes`` and the ``blank_words`` it held.
    trimmed
        Whether totals have already been looked for.
    """

    notes: list[str] = field(default_factory=list)
    shown: str = ""
    likely: str = ""
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    trimmed: bool = False

    def column(self, label: Hashable) -> dict[str, Any]:
        return self.columns.get(str(label), {})

    def attach(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame.attrs[_KEY] = asdict(self) | {
            "notes": [str(note) for note in self.notes],
            "anonymous_notes": {str(note): anonymous(note) for note in self.notes},
        }
        return frame


def provenance_of(frame: pd.DataFrame) -> Provenance:
    stored = frame.attrs.get(_KEY)
    known = Provenance.__dataclass_fields__
    if not isinstance(stored, dict):
        return Provenance()
    provenance = Provenance(**{name: value for name, value in stored.items() if name in known})
    wordings = stored.get("anonymous_notes", {})
    provenance.notes = [Note(note, wordings.get(note)) for note in provenance.notes]
    return provenance
