"""Read a table of raw choices or ratings: who saw which products, and what else is known of her."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation import qualtrics, sawtooth
from mixopt_pandas.estimation.cells import (
    Coded,
    coded,
    filled,
    first_rows,
    id_key,
    level_key,
    varies_within,
)
from mixopt_pandas.estimation.columns import proposed
from mixopt_pandas.estimation.keywords import RawColumns, Request, as_list
from mixopt_pandas.estimation.terms import Term, decoded, read_term
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import bad_option, listing, quote, warn
from mixopt_pandas.notes import Note, option, passing_with, private
from mixopt_pandas.tables.cost_sheet import is_price
from mixopt_pandas.tables.labels import find_label, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.numbers import read_numbers
from mixopt_pandas.tables.values.words import is_blank_word
from mixopt_pandas.validation.conjoint.headers import says_none
from mixopt_pandas.validation.missing import MissingCodes
from mixopt_pandas.validation.recoded import recoded_choices
from mixopt_pandas.validation.rows import KeptRows

MAX_ROWS, MAX_COEFFICIENTS = 1_000_000, 100
#: For rows times coefficients, and for respondents times the square of the coefficients.
MAX_CELLS = 20_000_000


class RawTable:
    """A table with a row for each concept shown, its columns' roles, and the rows still in use."""

    def __init__(self, frame: pd.DataFrame, given: RawColumns, request: Request) -> None:
        self.request = request
        self.table = TableReader(_long(frame, given, request), decimal=request.decimal)
        self.notes = self.table.notes
        self.columns = proposed(self.table, given)
        self.notes += _on_proposals(given, self.columns)
        self._rows = KeptRows(self.table)
        self._rows.drop_totals()
        self._rows.drop_empty()

    def column(self, label: Hashable) -> Column:
        return self._rows.column(self.table.find(label))

    def answers(self, label: Hashable) -> Column:
        """A column of choices or ratings, with the codes for no answer blanked."""
        codes = MissingCodes.of(self.request.missing, self.request.decimal)
        return codes.cleared(self.column(label), self.table.decimal_hints)

    def people(self) -> Coded:
        problem = "is not a respondent; fill in her id on each of her rows"
        return filled(self.column(self.columns.respondent), problem)

    def tasks(self) -> Coded:
        return filled(self.column(self.columns.task), "is not a task; fill it in on every row")

    def leave_out(self, rows: Mask, what: str) -> None:
        """Drop some of the rows in use, with a warning that says ``what`` they are."""
        if rows.all():
            raise MixoptError(f"Nothing is left after leaving out {what}; check the columns.")
        if not rows.any():
            return
        codes, names = self.people()
        text = f"Left out {what}"
        if lost := [names[at] for at in np.setdiff1d(codes, codes[~rows])]:
            text += f", and so {counted(len(lost), 'respondent')}"
        which = private(f": {listing(lost, 5)}" if lost else "", "")
        self.notes.append(warn(Note(text, which, ".", code="unanswered_left_out")))
        kept = self._rows.kept()
        kept[np.flatnonzero(kept)[rows]] = False
        self._rows.mask = kept

    @property
    def attributes(self) -> list[Hashable]:
        """The qualities, and last the price if there is one."""
        price = [] if self.columns.price is None else [self.columns.price]
        return [*(self.columns.qualities or ()), *price]

    def unused(self) -> list[Hashable]:
        roles = [getattr(self.columns, each.name) for each in fields(self.columns)]
        return [label for label in self.table.labels if label not in [*roles, *self.attributes]]


@dataclass(frozen=True, eq=False)
class Study:
    """Each array has an entry for each row in use.

    Attributes
    ----------
    respondents
        A row for each, indexed by her id, with the columns that are the same on all her rows.
    terms, listed
        The terms in order of name, so that the order of the table's columns changes no draw; and
        their names in the user's order.
    person
        The position of the row's respondent.
    design
        The terms' columns side by side. They are 0 in the rows that are no product, but none.
    is_held_out
        Whether ``holdout`` names the row's task. None if that keyword was left out.
    """

    respondents: pd.DataFrame
    terms: list[Term]
    listed: list[Hashable]
    person: Positions
    design: Floats
    is_product: Mask
    is_held_out: Mask | None

    @property
    def is_positive(self) -> Mask:
        """Which coefficients must be positive."""
        return np.repeat([t.is_monotone for t in self.terms], [t.width for t in self.terms])


def read_study(raw: RawTable, is_product: Mask) -> Study:
    people, terms = raw.people(), list(_terms(raw, is_product))
    if len(people.names) < 2:
        column = quote(raw.columns.respondent)
        raise MixoptError(
            f"Column {column} names only one respondent, and at least two are needed."
        )
    listed = [term.name for term in terms]
    terms.sort(key=lambda term: (term.is_price, level_key(term.label)))
    _check_size(len(is_product), len(people.names), terms)
    design = np.zeros((len(is_product), sum(term.width for term in terms)))
    design[is_product] = np.hstack([term.design() for term in terms])
    respondents = _respondents(raw, people)
    return Study(respondents, terms, listed, people.codes, design, is_product, _held_out(raw))


def none_rows(raw: RawTable) -> Mask:
    """The concepts that stand for buying nothing: their cells are all blank, 0 or "none".

    A product's levels may all be 0 or "none" too. So unless the cells are all blank, some column
    must have such values in these rows only, as a price of 0 would be.
    """

    def is_void(cell: Any) -> bool:
        is_word = isinstance(cell, str) and (is_blank_word(cell) or says_none(cell))
        return is_word or (not isinstance(cell, bool) and (amount_of(cell) or (1,))[0] == 0)

    blank, void = [], []
    for label in raw.attributes:
        distinct = raw.column(label).distinct()
        blank.append(distinct.spread(np.array(list(map(is_empty, distinct.values))), 1) == 1)
        void.append(distinct.spread(np.array(list(map(is_void, distinct.values))), 1) == 1)
    all_void: Mask = np.all(void, axis=0)
    all_blank: Mask = np.all(blank, axis=0)
    stand_apart = len(void) > 1 and any((each == all_void).all() for each in void)
    if not stand_apart or (all_void == all_blank).all():
        return all_blank
    text = f"{counted(int(all_void.sum()), 'concept')} with only blanks, zeros or 'none'"
    raw.notes.append(Note(f"Took {text} for buying nothing.", code="none_inferred"))
    return all_void


def _long(frame: pd.DataFrame, given: RawColumns, request: Request) -> pd.DataFrame:
    _check_rows(len(frame))
    in_index = [name for name in frame.index.names if name is not None]
    wanted = [name for name in (given.respondent, given.task, given.concept) if name is not None]
    if any(label_positions(in_index, n) and not label_positions([*frame], n) for n in wanted):
        frame = frame.reset_index(allow_duplicates=True)
    frame = recoded_choices(frame, request.recode, request.decimal)
    if request.design is not None:
        frame = sawtooth.stacked(frame, request.design, given.respondent)
    elif qualtrics.is_export(frame):
        frame = qualtrics.stacked(frame, given.respondent)
    else:
        sawtooth.refuse_answers_alone(frame)
    _check_rows(len(frame))
    return frame


def _on_proposals(given: RawColumns, taken: RawColumns) -> Iterator[Note]:
    parts: list[Any] = []
    for role, label in vars(taken).items():
        if getattr(given, role) is None and label is not None and label != []:
            names = listing(label, 30) if role == "qualities" else quote(label)
            parts += ["; " if parts else "", f"{names} as ", option(role)]
    if parts:
        yield Note("Took ", *parts, ".", code="columns_proposed")


def _terms(raw: RawTable, is_product: Mask) -> Iterator[Term]:
    request, labels = raw.request, raw.attributes
    if not is_product.any():
        raise MixoptError(f"The columns {listing(labels)} are blank in every row; fill them in.")
    if not isinstance(request.codes, Mapping | None):
        raise bad_option("codes", "a mapping such as {'price': [79, 129, 179]}", request.codes)

    def position(name: Hashable) -> int:
        is_the_price = raw.columns.price is not None and is_price(name)
        return len(labels) - 1 if is_the_price else find_label(labels, name, "the qualities")

    codes = {position(name): as_list(each, "codes") for name, each in (request.codes or {}).items()}
    slopes = None if request.slopes is None else [*map(position, as_list(request.slopes, "slopes"))]
    for at, label in enumerate(labels):
        is_the_price = raw.columns.price is not None and at == len(labels) - 1
        if is_price(label) and not is_the_price:
            raise MixoptError(f"Only the price can be called {quote(label)}; rename that quality.")
        column = raw.column(label)
        column = replace(column, cells=column.cells[is_product])
        yield read_term(
            raw.table,
            decoded(column, codes[at]) if at in codes else column,
            is_price=is_the_price,
            slope=None if slopes is None else at in slopes,
            monotone=request.monotone_price,
        )


def _check_rows(rows: int) -> None:
    if not rows:
        raise MixoptError("The table is empty; it needs a row for each concept shown.")
    if rows > MAX_ROWS:
        problem = f"The study has {rows:,} rows, and the limit is {MAX_ROWS:,}"
        raise MixoptError(f"{problem}; take a sample of the respondents.", code="too_large")


def _check_size(rows: int, people: int, terms: list[Term]) -> None:
    count, widest = sum(term.width for term in terms), max(terms, key=lambda term: term.width)
    if count > MAX_COEFFICIENTS:
        raise MixoptError(
            f"The study needs {count:,} coefficients, and the limit is {MAX_COEFFICIENTS}. Column "
            f"{quote(widest.label)} has {len(widest.levels):,} levels; merge some, or if they are ",
            ("numbers, ", passing_with("slopes"), " its name."),
            code="too_large",
        )
    if max(rows, people * count) * count > MAX_CELLS:
        size = f"{rows:,} rows" if rows > people * count else f"{people:,} respondents"
        most = MAX_CELLS // (count if rows > people * count else count**2)
        raise MixoptError(
            f"The study has {size}, and with {count} coefficients the limit is {most:,}; take a "
            "sample of the respondents.",
            code="too_large",
        )


def _held_out(raw: RawTable) -> Mask | None:
    if raw.request.holdout is None:
        return None
    if not (wanted := as_list(raw.request.holdout, "holdout")):
        return np.zeros(len(raw.people().codes), dtype=bool)
    if raw.columns.task is None:
        problem = " names tasks, so "
        raise MixoptError(option("holdout"), problem, passing_with("task"), " their column.")
    codes, names = raw.tasks()
    known = {id_key(name).casefold(): at for at, name in enumerate(names)}
    for name in wanted:
        if id_key(name).casefold() not in known:
            problem = f" names {quote(name)}, but the tasks are {listing(names, 20)}; name those."
            raise MixoptError(option("holdout"), problem)
    held = np.isin(codes, [known[id_key(name).casefold()] for name in wanted])
    if held.all():
        raise MixoptError(option("holdout"), " names every task; leave most of them to be fitted.")
    return held


def _respondents(raw: RawTable, people: Coded) -> pd.DataFrame:
    index = pd.Index(people.names, name=raw.columns.respondent, tupleize_cols=False)
    kept, others = {}, []
    for label in raw.unused():
        try:
            column = raw.column(label)
            codes = coded(column).codes
        except MixoptError:  # Its name is repeated, or it has error values.
            others.append(label)
            continue
        if varies_within(codes, people.codes):
            others.append(label)
        elif (codes >= 0).any():
            filled_first = np.argsort(codes < 0, kind="stable")
            rows = filled_first[first_rows(people.codes[filled_first])]
            kept[label] = _without_decimal_marks(raw.table, column).iloc[rows].set_axis(index)
    if others:
        text = f"Not used, as they are not among the qualities: {listing(others)}."
        raw.notes.append(Note(text, code="columns_skipped"))
    return pd.DataFrame(kept, index=index)


def _without_decimal_marks(table: TableReader, column: Column) -> pd.Series[Any]:
    """Text such as "1,250" as its number, since only this table can tell what the comma means."""
    try:
        numbers = read_numbers(column, table.decimal_hints)
    except MixoptError:
        return column.cells
    has_mark = numbers.style.decimal and not numbers.style.unit
    return pd.Series(numbers.values) if has_mark else column.cells
