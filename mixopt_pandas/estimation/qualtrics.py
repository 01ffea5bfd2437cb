"""Qualtrics' export of a conjoint block, which has a row for each respondent.

Her choices are in ``C1``, ``C2`` and so on, and the levels that she saw are in columns called
``<feature>.<task>.<concept>_CBCONJOINT``. If ``<feature>.DISPLAY_NAME`` is there, it names the
quality, which may differ between respondents.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation import stacking
from mixopt_pandas.estimation.cells import coded, level_key
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.validation.conjoint.headers import says_none

_LEVEL = re.compile(r"(.+)\.(\d+)\.(\d+)_CBCONJOINT", re.IGNORECASE)
_BOOKKEEPING = re.compile(r".*(?:_CBCONJOINT|\.DISPLAY_NAME)", re.IGNORECASE)


def is_export(frame: pd.DataFrame) -> bool:
    return any(_LEVEL.fullmatch(str(label).strip()) for label in frame.columns)


def stacked_if_export(frame: pd.DataFrame) -> pd.DataFrame:
    return stacked(frame) if is_export(frame) else frame


def stacked(frame: pd.DataFrame, respondent: Hashable | None = None) -> pd.DataFrame:
    """A row for each concept of each task that was answered."""
    table = stacking.without_empty_rows(frame)
    texts, size = [str(label).strip() for label in table.labels], len(table.frame)
    matches = {at: found for at, text in enumerate(texts) if (found := _LEVEL.fullmatch(text))}
    places = {(m[1], int(m[2]), int(m[3])): at for at, m in matches.items()}
    shown = sorted({(task, concept) for _, task, concept in places})
    task, concept = np.array(shown).T
    asked = {number: table.find(f"C{number}") for number in np.unique(task).tolist()}
    answers = {
        number: _choices(table.column(at), int(concept[task == number].max()))
        for number, at in asked.items()
    }
    # These arrays have a row for each respondent, and a column for each concept of each task.
    answer = np.column_stack([answers[number] for number in task.tolist()])
    levels: dict[Hashable, Any] = {}
    for feature in dict.fromkeys(feature for feature, _, _ in places):
        cells = np.full(answer.shape, None, dtype=object)
        for slot, pair in enumerate(shown):
            if (at := places.get((feature, *pair))) is not None:
                cells[:, slot] = table.column(at).cells.to_numpy(dtype=object)
        for name, whose in _names(table, feature).items():
            levels.setdefault(name, np.full(answer.shape, None, dtype=object))[whose] = cells[whose]
    rows, slots = np.nonzero(~np.isnan(answer))
    if not len(rows):
        raise MixoptError("No task was answered: 'C1' and the columns like it are blank.")
    id_at = next(iter(label_positions(table.labels, respondent or "ResponseId")), None)
    if id_at is None and respondent not in (None, stacking.ROW_AS_ID):
        id_at = table.find(respondent)
    text = "Read as Qualtrics' export of a conjoint block"
    if silent := size - len(np.unique(rows)):
        text += f", leaving out {silent:,} who answered no task"
    chosen = (answer[rows, slots] == concept[slots]).astype(int)
    return stacking.stack(
        table,
        stacking.respondent_ids(table, id_at),
        rows,
        {"task": task[slots], "concept": concept[slots], "chosen": chosen},
        {name: levels[name][rows, slots] for name in sorted(levels, key=level_key)},
        [id_at, *asked.values(), *(at for at, t in enumerate(texts) if _BOOKKEEPING.fullmatch(t))],
        [Note(f"{text}.", code="raw_layout")],
    )


def _choices(column: Column, concepts: int) -> Floats:
    """An export of the choices' text has "Option 2" for 2, and words for none."""

    def number(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        numbered = re.fullmatch(r"[^\W\d][^\d]* (\d+)", cell.strip())
        return concepts + 1 if says_none(cell) else numbered[1] if numbered else cell

    numbers = column.cells.astype(object).map(number)
    return stacking.concept_numbers(replace(column, cells=numbers), concepts)


def _names(table: TableReader, feature: str) -> dict[Hashable, Mask]:
    """Each quality that a feature stands for, and for which respondents."""
    for at in label_positions(table.labels, f"{feature}.DISPLAY_NAME"):
        codes, names = coded(table.column(at), level_key)
        if names:
            return {name: codes == code for code, name in enumerate(names)}
    return {feature: np.ones(len(table.frame), dtype=bool)}
