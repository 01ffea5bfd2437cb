"""Sawtooth's two files: the design of each version, and each respondent's version and choices.

The design's first three columns are the version, task and concept, and version 0 holds the fixed
tasks that everyone saw. Answers are in columns such as ``CBC_Random1``, ``CBC_Fixed1`` and, for
dual response, ``CBC_Random1_none``; or, under any names, in the columns that follow the version.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation import stacking
from mixopt_pandas.estimation.cells import answer_numbers
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Note, passing_with
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader

_ANSWER = re.compile(r"(?P<exercise>.*)_(?P<kind>random|fixed)(?P<number>\d+)(?P<none>_none)?")
_NUMBERED_QUALITY = re.compile(r"^att ?\d+ ?- ?(?=\S)", re.IGNORECASE)


class Question(NamedTuple):
    """A task's name, its number in the design, and the positions of its columns of answers."""

    name: Any
    is_fixed: bool
    task: float
    choice: int
    would_buy: int | None


def are_answers(frame: pd.DataFrame) -> bool:
    names = [fold(str(label)) for label in frame.columns]
    has_version = any(name.startswith("sys_cbcversion") for name in names)
    return has_version and any(map(_ANSWER.fullmatch, names))


def refuse_answers_alone(frame: pd.DataFrame) -> None:
    if are_answers(frame):
        problem = "These are Sawtooth's answers, which do not say what was shown; "
        raise MixoptError(problem, passing_with("design"), " the study's design file.")


def stacked(frame: pd.DataFrame, design: Any, respondent: Hashable | None = None) -> pd.DataFrame:
    """A row for each concept of each task that was answered."""
    if not isinstance(design, pd.DataFrame):
        raise bad_option("design", "a table with a row for each concept of each version", design)
    table = stacking.without_empty_rows(frame)
    shown = stacking.without_empty_rows(design, "the design")
    keys = _design_keys(shown)
    version_at = _version_column(table)
    versions = answer_numbers(table.column(version_at), "is not a version's number; correct it")
    questions = _questions(table, version_at, keys)
    pieces = [_answered(table, version_at, versions, keys, question) for question in questions]
    rows = pd.concat(pieces).sort_values("row", kind="stable")
    if rows.empty:
        raise MixoptError("No task was answered: the columns of choices are blank.")
    made = ["task", "concept", "chosen"]
    made += ["would_buy"] if any(each.would_buy is not None for each in questions) else []
    places, labels = rows["place"].to_numpy(), shown.labels[3:]
    names = [_NUMBERED_QUALITY.sub("", str(label)) for label in labels]
    id_at = _id_column(table, respondent, version_at)
    used = [at for each in questions for at in (each.choice, each.would_buy)]
    used += [at for at, label in enumerate(table.labels) if fold(str(label)).startswith("sys_")]
    text = "Read as Sawtooth's answers and design"
    if silent := len(table.frame) - rows["row"].nunique():
        text += f", leaving out {silent:,} who answered no task"
    return stacking.stack(
        table,
        stacking.respondent_ids(table, id_at),
        rows["row"].to_numpy(),
        {name: rows[name].to_numpy() for name in made},
        {
            name: shown.column(at).cells.array[places]
            for at, name in enumerate(names if len(set(names)) == len(names) else labels, 3)
        },
        [id_at, version_at, *used],
        [*shown.notes, Note(f"{text}.", code="raw_layout")],
    )


def _design_keys(shown: TableReader) -> pd.DataFrame:
    """Each row's version, task and concept, and its ``place`` in the design."""
    if len(shown.labels) < 4:
        raise MixoptError(
            "The design needs the columns version, task and concept, and then one for each "
            f"quality; it has {listing(shown.labels)}."
        )
    keys: dict[str, Floats] = {}
    for at, name in enumerate(("version", "task", "concept")):
        problem = f"is not a {name}'s number; the first columns must be version, task and concept"
        keys[name] = answer_numbers(shown.column(at), problem)
        if np.isnan(keys[name]).any():
            raise shown.column(at).error(int(np.argmax(np.isnan(keys[name]))), problem)
    frame = pd.DataFrame(keys)
    if (repeated := frame.duplicated().to_numpy()).any():
        problem = "is repeated in its version and task; keep one row for each concept"
        raise shown.column(2).error(int(np.argmax(repeated)), problem)
    return frame.assign(place=frame.index)


def _version_column(table: TableReader) -> int:
    texts = [fold(str(label)) for label in table.labels]
    found = [at for at, text in enumerate(texts) if text.startswith("sys_cbcversion")]
    found = found or [at for at, text in enumerate(texts) if "version" in text]
    if len(found) != 1:
        names = listing([table.labels[at] for at in found]) or "none"
        raise MixoptError(
            f"The answers need one column of the design's versions, and have {names}; keep one "
            "exercise's columns, and call that one 'Version'.",
            code="no_such_column",
        )
    return found[0]


def _id_column(table: TableReader, respondent: Hashable | None, version_at: int) -> int | None:
    if respondent is not None:
        return table.find(respondent)
    return next(iter(label_positions(table.labels, "sys_RespNum")), 0 if version_at else None)


def _questions(table: TableReader, version_at: int, keys: pd.DataFrame) -> list[Question]:
    tasks = {
        is_fixed: np.unique(keys["task"][(keys["version"] == 0) == is_fixed]).tolist()
        for is_fixed in (False, True)
    }
    texts = {fold(str(label)): at for at, label in enumerate(table.labels)}
    named = [found for text in texts if (found := _ANSWER.fullmatch(text)) and not found["none"]]
    if not named:
        return _questions_in_order(table, version_at, tasks[False])
    if len(exercises := sorted({found["exercise"] for found in named})) > 1:
        raise MixoptError(f"The answers are to several exercises ({listing(exercises)}); keep one.")
    questions = []
    for found in named:
        is_fixed, number, at = found["kind"] == "fixed", int(found["number"]), texts[found[0]]
        if not 1 <= number <= len(tasks[is_fixed]):
            raise MixoptError(
                f"Column {quote(table.labels[at])} has no task in the design, which has "
                f"{len(tasks[is_fixed])} {found['kind']} ones; check that it is this study's."
            )
        name, would_buy = f"Fixed{number}" if is_fixed else number, texts.get(f"{found[0]}_none")
        questions.append(Question(name, is_fixed, tasks[is_fixed][number - 1], at, would_buy))
    return questions


def _questions_in_order(table: TableReader, version_at: int, tasks: list[float]) -> list[Question]:
    count = len(table.labels) - version_at - 1
    if not tasks or count not in (len(tasks), 2 * len(tasks)):
        raise MixoptError(
            f"The design has {len(tasks)} tasks in a version, but {count} columns follow "
            f"{quote(table.labels[version_at])}. Keep one for each task, or two for dual response; "
            "or name them as Sawtooth does: 'CBC_Random1', 'CBC_Fixed1', 'CBC_Random1_none'."
        )
    width = count // len(tasks)
    starts = range(version_at + 1, len(table.labels), width)
    return [
        Question(int(task), False, task, at, at + 1 if width == 2 else None)
        for task, at in zip(tasks, starts, strict=True)
    ]


def _answered(
    table: TableReader, version_at: int, versions: Floats, keys: pd.DataFrame, question: Question
) -> pd.DataFrame:
    """The concepts of one task, for each ``row`` of the table that answers it."""
    versions = np.zeros_like(versions) if question.is_fixed else versions
    shown = keys[keys["task"] == question.task]
    concepts = shown.groupby("version")["concept"].max().reindex(versions).to_numpy()
    choice = stacking.concept_numbers(table.column(question.choice), concepts)
    if (unknown := np.isnan(concepts) & ~np.isnan(choice)).any():
        problem = f"is not a version that has task {question.name} in the design; correct it"
        raise table.column(version_at).error(int(np.argmax(unknown)), problem)
    answers = pd.DataFrame({"row": range(len(choice)), "version": versions, "choice": choice})
    answers["would_buy"] = np.nan
    if question.would_buy is not None:
        column, problem = table.column(question.would_buy), "is not 1 (would buy) or 2; correct it"
        if (bad := (numbers := answer_numbers(column, problem)) > 2).any():
            raise column.error(int(np.argmax(bad)), problem)
        answers["would_buy"] = np.where(numbers == 0, np.nan, numbers)
    rows = answers[~np.isnan(choice)].merge(shown, on="version")
    return rows.assign(task=question.name, chosen=(rows["choice"] == rows["concept"]).astype(int))
