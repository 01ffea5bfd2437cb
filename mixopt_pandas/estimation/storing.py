"""Keep an `Estimate` in a file, so that a study is not estimated again at each command.

The file is a cache and no stored format: one that cannot be read is as good as none. It is JSON,
and not a pickle, because it travels with a workbook and must be safe to open.
"""

from __future__ import annotations

import json
import math
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.estimation.result import Estimate
from mixopt_pandas.files import atomic_write
from mixopt_pandas.formatting import plain
from mixopt_pandas.notes import Mention, Note
from mixopt_pandas.tables.provenance import Provenance


def save(fit: Estimate, path: Path, keys: list[str]) -> None:
    """``keys`` are the names by which `load` may ask for it."""
    stored = {each.name: _packed(getattr(fit, each.name)) for each in fields(fit)}
    with atomic_write(path) as temporary:
        temporary.write_text(json.dumps({"keys": keys, "fit": stored}), encoding="utf-8")


def load(path: Path, key: str) -> Estimate | None:
    """None unless the file holds a fit that was saved under ``key``."""
    try:
        stored = json.loads(path.read_bytes())
        if key not in stored["keys"]:
            return None
        fit = Estimate(**{name: _unpacked(value) for name, value in stored["fit"].items()})
    except (OSError, ValueError, KeyError, TypeError):
        return None
    notes = [note for note in (fit.summary, *fit.cautions) if isinstance(note, Note)]
    Provenance(notes=notes, trimmed=True).attach(fit.part_worths)
    return fit


def _packed(value: Any) -> Any:
    if isinstance(value, Note):
        return {"note": value.parts, "code": value.code}
    if isinstance(value, tuple):
        return {"tuple": [_packed(item) for item in value]}
    if isinstance(value, pd.Index):
        return {"index": [plain(item) for item in value], "name": plain(value.name)}
    if isinstance(value, pd.DataFrame):
        columns = [
            [plain(label), cells.dtype == object, [plain(cell) for cell in cells.tolist()]]
            for label, cells in value.items()
        ]
        return {"columns": columns, "rows": _packed(value.index)}
    return value if isinstance(value, float) and math.isnan(value) else plain(value)


def _unpacked(value: Any) -> Any:
    match value:
        case {"note": parts, "code": code}:
            return Note(*(p if isinstance(p, str) else Mention(*p) for p in parts), code=code)
        case {"tuple": items}:
            return tuple(map(_unpacked, items))
        case {"index": items, "name": name}:
            return pd.Index(items, name=name)
        case {"columns": columns, "rows": rows}:
            index = _unpacked(rows)
            return pd.DataFrame(
                {
                    label: pd.Series(cells, index, dtype=object if is_mixed else None)
                    for label, is_mixed, cells in columns
                }
            )
    return value
