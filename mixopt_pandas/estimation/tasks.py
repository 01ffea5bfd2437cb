"""Read which concept was chosen in each task, and add the option of buying nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.cells import (
    answer_numbers,
    coded,
    first_rows,
    paired,
    varies_within,
)
from mixopt_pandas.estimation.study import RawTable, Study, none_rows, read_study
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import quote, rows_text
from mixopt_pandas.notes import Note, passing_with
from mixopt_pandas.solvers.hierarchical.choices import Choices

_TICKS = ("x", "chosen", "selected")


class Tasks(NamedTuple):
    """A study's choices. The other arrays have an entry for each of their tasks.

    Under dual response, a choice of a product that she would not buy makes two tasks: a choice of
    none, and a choice among the products alone. ``question`` is the same for both, and ``is_extra``
    marks the second, which no hit rate counts.
    """

    study: Study
    choices: Choices
    question: Positions
    is_extra: Mask
    is_held_out: Mask | None
    has_none: bool


def read_tasks(raw: RawTable) -> Tasks:
    _leave_out_unanswered(raw)
    question, is_none = _questions(raw), none_rows(raw)
    is_chosen = _chosen(raw, question)
    _check_concepts(raw, question, is_chosen, is_none)
    if not is_none.all() and not (is_chosen & ~is_none).any():
        problem = f"Column {quote(raw.columns.chosen)} never marks a product as chosen; "
        raise MixoptError(problem, passing_with("chosen"), " the column that does.")
    study = read_study(raw, ~is_none)

    def any_in_task(rows: Mask) -> Mask:
        return np.bincount(question, rows) > 0

    would_buy = _would_buy(raw, question, is_chosen)
    is_blank, has_product = ~any_in_task(is_chosen), any_in_task(is_chosen & ~is_none)
    refuses = has_product & (would_buy == 0)
    offers_none = any_in_task(is_none) | is_blank | ~np.isnan(would_buy)
    if is_blank.any():
        text = f"In {counted(int(is_blank.sum()), 'task')} nothing was chosen"
        raw.notes.append(Note(text, ", which counts as buying nothing.", code="nothing_chosen"))
        if not is_none.any() and raw.columns.would_buy is None:
            offers_none[:] = True
    if has_product[offers_none].all() and not refuses.any() and offers_none.any():
        text = "Nobody ever chose to buy nothing, so its part-worth is little more than a guess."
        raw.notes.append(Note(text, code="caution_none_unchosen"))

    # Task 2q is question q, and task 2q + 1 its extra one. The row -1 stands for none.
    products, nones = np.flatnonzero(~is_none), np.flatnonzero(offers_none)
    again = products[refuses[question[products]]]
    rows = np.concatenate([products, np.full(len(nones), -1), again])
    task = np.concatenate([2 * question[products], 2 * nones, 2 * question[again] + 1])
    is_bought = is_chosen & ~refuses[question]
    picked = np.concatenate(
        [is_bought[products], (refuses | ~has_product)[nones], is_chosen[again]]
    )
    design = np.where(rows[:, None] < 0, 0.0, study.design[rows])
    design = np.column_stack([design, rows < 0]) if len(nones) else design
    # Sorting the concepts too makes every sum the same, whatever the order of the table's rows.
    order = np.lexsort((picked, *design.T, task))
    order = order[np.bincount(task)[task[order]] > 1]  # A lone concept is no choice.
    if not len(order):
        problem = f"No task in column {quote(raw.columns.task)} has two concepts to choose from; "
        raise MixoptError(problem, passing_with("task"), " the column that groups them.")
    numbers, task = np.unique(task[order], return_inverse=True)
    first = first_rows(question)[numbers // 2]
    choices = Choices(
        design[order], task, picked[order], study.person[first], len(study.respondents)
    )
    held = None if study.is_held_out is None else study.is_held_out[first]
    return Tasks(study, choices, numbers // 2, numbers % 2 == 1, held, bool(len(nones)))


def _questions(raw: RawTable) -> Positions:
    """A number for each task of each respondent, ascending by respondent."""
    return paired(raw.people().codes, raw.tasks().codes)


def _marks(raw: RawTable) -> Floats:
    problem = "does not say whether the concept was chosen; write 1 or 0, or yes or no"
    return answer_numbers(raw.answers(raw.columns.chosen), problem, _TICKS)


def _leave_out_unanswered(raw: RawTable) -> None:
    """Tasks whose cells are all blank, unless a blank is how this column says "not chosen"."""
    marks, question = _marks(raw), _questions(raw)
    is_silent = np.bincount(question, ~np.isnan(marks)) == 0
    written = coded(raw.column(raw.columns.chosen)).codes >= 0
    if np.isnan(marks[~is_silent[question]]).any() and not (marks == 0).any():
        is_silent &= np.bincount(question, written) > 0  # Only a code for no answer says so then.
    raw.leave_out(is_silent[question], f"{counted(int(is_silent.sum()), 'task')} with no answer")


def _chosen(raw: RawTable, question: Positions) -> Mask:
    """The column marks the chosen row, or gives the chosen concept's number on its task's rows."""
    marks, column = _marks(raw), raw.answers(raw.columns.chosen)
    if not (is_high := marks > 1).any():
        is_marked: Mask = marks == 1
        return is_marked
    if varies_within(np.where(np.isnan(marks), -1, coded(column).codes), question):
        problem = "is not 1 or 0; mark the chosen concept with 1, or give its number on every row"
        raise column.error(int(np.argmax(is_high)), problem)
    if raw.columns.concept is None:
        problem = f"{column.name} seems to hold the number of the chosen concept; "
        raise MixoptError(problem, passing_with("concept"), " the column that numbers them.")
    concepts, problem = raw.column(raw.columns.concept), "is not a concept's number; correct it"
    if np.isnan(concept := answer_numbers(concepts, problem)).any():
        raise concepts.error(int(np.argmax(np.isnan(concept))), problem)
    answer, last = _highest(marks, question)[question], _highest(concept, question)[question]
    is_chosen: Mask = answer == concept
    is_none = (marks == 0) | (marks == last + 1) | np.isnan(marks)
    if (stray := ~is_none & (np.bincount(question, is_chosen) == 0)[question]).any():
        problem = "is not a concept of its task, nor 0 or the next number, for none; correct it"
        raise column.error(int(np.argmax(stray)), problem)
    return is_chosen


def _highest(values: Floats, question: Positions) -> Floats:
    """For each task, its highest value, or NaN if all are blank."""
    highest = np.full(question.max() + 1, np.nan)
    np.fmax.at(highest, question, values)
    return highest


def _check_concepts(raw: RawTable, question: Positions, is_chosen: Mask, is_none: Mask) -> None:
    for rows, what, remedy in (
        (is_chosen, "choices", "keep one"),
        (is_none, "concepts with no levels", "keep one, for buying nothing"),
    ):
        counts = np.bincount(question, rows).astype(np.intp)
        if len(faulty := np.flatnonzero(counts > 1)):
            found = np.flatnonzero(rows & (question == faulty[0]))
            (task, tasks), (person, people) = raw.tasks(), raw.people()
            index = raw.column(raw.columns.task).cells.index
            others = f" ({len(faulty):,} such tasks)" if len(faulty) > 1 else ""
            raise MixoptError(
                f"Task {quote(tasks[task[found[0]]])} of respondent "
                f"{quote(people[person[found[0]]])} has {len(found)} {what}, in "
                f"{rows_text(index[found])}; {remedy}{others}.",
                code="bad_task",
            )


def _would_buy(raw: RawTable, question: Positions, is_chosen: Mask) -> Floats:
    """For each task: 1 if she would buy her choice, 0 if not, and NaN if she was not asked."""
    if raw.columns.would_buy is None:
        return np.full(question.max() + 1, np.nan)
    column = raw.answers(raw.columns.would_buy)
    problem = "does not say whether she would buy; write yes or no, 1 or 0, or 1 or 2"
    said = answer_numbers(column, problem)
    if (bad := (said > 2) | ((said == 2) & (said == 0).any())).any():
        raise column.error(int(np.argmax(bad)), problem)
    said[said == 2] = 0
    on_choice = _highest(np.where(is_chosen, said, np.nan), question)
    return np.where(np.isnan(on_choice), _highest(said, question), on_choice)
