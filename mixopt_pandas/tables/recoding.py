"""The recoding table: what the analyst says that some answers mean, in place of any guess.

It has a row for each answer, under the headings ``column``, ``answer`` and ``read as``. Cells are
replaced before any is parsed, so ``read as`` may be anything that a cell could have held.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Note, option, passing, python_only
from mixopt_pandas.tables.labels import RECODING_HEADINGS, fold, unescaped
from mixopt_pandas.tables.layout.responses import emptied
from mixopt_pandas.tables.provenance import USE_ORIGINAL, provenance_of
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values import factors, units
from mixopt_pandas.tables.values.cells import ERROR_VALUE, amount_of, plain_number
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.lists import SEPARATOR
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.words import is_error_value

NO_REQUIREMENT, WOULD_NOT_BUY, LEAVE_OUT = "no requirement", "would not buy", "leave out"
PHRASES = (NO_REQUIREMENT, WOULD_NOT_BUY, LEAVE_OUT)
MAX_ROWS = 100_000
WHERE = "the recoding table"


@dataclass(frozen=True, eq=False)
class Row:
    """One row of the table. ``column`` is None if it is for every column in use.

    ``reading`` is a cell's new value, one of the three phrases above, or a factor. ``name`` is the
    row's label, for messages.
    """

    name: Hashable
    column: Hashable | None
    answer: Any
    reading: Any

    @property
    def is_factor(self) -> bool:
        return isinstance(self.reading, Fraction)


class Roles(NamedTuple):
    """What a market does with its columns, by their labels. ``used`` includes the other two."""

    used: Sequence[Hashable] = ()
    prices: Sequence[Hashable] = ()
    lists: Sequence[Hashable] = ()


@dataclass
class Tally:
    """What was recoded. The tallies of a table's parts add up to the whole table's.

    ``cells`` counts by a row's name and a column's label. ``guessed`` holds a cell of each column
    in which a factor met a number that either decimal mark could read.
    """

    cells: Counter[tuple[Hashable, Hashable]] = field(default_factory=Counter)
    left_out: int = 0
    guessed: dict[Hashable, str] = field(default_factory=dict)

    def __add__(self, other: Tally) -> Tally:
        left_out = self.left_out + other.left_out
        return Tally(self.cells + other.cells, left_out, other.guessed | self.guessed)


class Reading(NamedTuple):
    """What a cell becomes, the rows that made it so, and whether its decimal mark was guessed."""

    value: Any
    rows: list[Row]
    is_guessed: bool = False


class ColumnRecoder:
    """The rows that apply to one column. Of two for one answer, the later wins.

    ``unit`` is the one that `read_table` took off the column's numbers, if it did.
    """

    def __init__(self, rows: Sequence[Row], mark: str, *, is_list: bool, unit: str = "") -> None:
        self.rows, self._mark, self._is_list, self._unit = rows, mark, is_list, unit
        self._answers = {key: row for row in rows if not row.is_factor for key in _keys(row.answer)}
        self._words = {fold(row.answer): row for row in rows if row.is_factor}
        self._factors = {word: row.reading for word, row in self._words.items()}

    def read(self, cell: Any) -> Reading | None:
        """None if no row applies to the cell."""
        if row := self._row_for(cell):
            return Reading(row.reading, [row])
        if not isinstance(cell, str):
            return self._with_recorded_unit(cell)
        if self._is_list:
            return self._in_list(cell)
        found = self._factors and factors.scaled(cell, self._factors, self._mark)
        if not found:
            return None
        return Reading(found.value, [self._words[word] for word in found.words], found.is_guessed)

    def _row_for(self, cell: Any) -> Row | None:
        return next(filter(None, map(self._answers.get, _keys(cell, self._unit))), None)

    def _with_recorded_unit(self, cell: Any) -> Reading | None:
        rows = self.rows_for_unit()
        if not rows or is_empty(cell) or (number := plain_number(cell)) is None:
            return None
        return Reading(float(Fraction(repr(number)) * rows[0].reading), rows[:1])

    def rows_for_unit(self) -> list[Row]:
        """The factors whose word is part of ``unit``."""
        words = set(self._unit.split())
        return [
            row
            for word, row in self._words.items()
            if words and set((units.unit_of("", word) or word).split()) <= words
        ]

    def _in_list(self, cell: str) -> Reading | None:
        """An answer may be one of the options that a cell lists."""
        pieces = [piece.strip() for piece in SEPARATOR.split(cell)]
        found = [self._row_for(piece) if piece else None for piece in pieces]
        if not (rows := list(filter(None, found))):
            return None
        parts = [row.reading if row else piece for piece, row in zip(pieces, found, strict=True)]
        for phrase in (LEAVE_OUT, WOULD_NOT_BUY):
            if phrase in parts:
                return Reading(phrase, rows)
        # The separators stay as they are, since an option's own name may hold a comma.
        joints = [*SEPARATOR.findall(cell), ""]
        pairs = zip(parts, joints, strict=True)
        text = "".join(f"{part}{joint} " for part, joint in pairs if part != NO_REQUIREMENT)
        return Reading(text.strip() or NO_REQUIREMENT, rows)


@dataclass(frozen=True)
class Recoding:
    """The rows that say something, with their columns as the customers' table labels them.

    ``decimal`` is the user's decimal mark, if she gave one, and ``likely`` the one to fall back on.
    """

    rows: tuple[Row, ...] = ()
    decimal: str | None = None
    likely: str = "."

    def __bool__(self) -> bool:
        return bool(self.rows)

    @classmethod
    def of(cls, given: Any, customers: TableReader) -> Self:
        """Read the keyword ``recode``. A row whose ``read as`` is blank says nothing."""
        if given is None:
            return cls()
        if isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
            given = pd.DataFrame(
                list(given) or {name: [] for name in RECODING_HEADINGS}, dtype=object
            )
        if not isinstance(given, pd.DataFrame):
            raise bad_option(
                "recode", f"a table with the columns {listing(RECODING_HEADINGS)}", given
            )
        hints = customers.decimal_hints
        rows = tuple(_read_rows(TableReader(given, WHERE), customers))
        return cls(rows, hints.given, hints.given or hints.likely or ".")

    @cached_property
    def _by_column(self) -> dict[Hashable, list[Row]]:
        found: dict[Hashable, list[Row]] = {}
        for row in self.rows:
            found.setdefault(row.column, []).append(row)
        return found

    def recoder(self, label: Hashable, roles: Roles, unit: str = "") -> ColumnRecoder:
        general = self._by_column.get(None, []) if label in roles.used else []
        rows = [*general, *self._by_column.get(label, [])]
        return ColumnRecoder(rows, self.likely, is_list=label in roles.lists, unit=unit)

    def in_words(self) -> Self:
        """The rows that also hold for levels and products: those for a word that is no reading.

        A number is left out, as the code 4 in a survey need not be the level 4 of a cost sheet.
        """
        readings = {key for row in self.rows for key in _keys(row.reading)}
        words = (
            row
            for row in self.rows
            if (keys := _keys(row.answer))[-1][0] == "text" and not readings.intersection(keys)
        )
        return replace(self, rows=tuple(words))

    def applied(
        self, frame: pd.DataFrame, roles: Roles, *, drops_rows: bool = True
    ) -> tuple[pd.DataFrame, Tally]:
        """A recoded copy. Rows that are left out stay, but empty, so that results line up."""
        tally, provenance, copy = Tally(), provenance_of(frame), frame.copy(deep=False)
        left_out, refuses = np.zeros(len(frame), dtype=bool), dict[Hashable, Mask]()
        for at, label in enumerate(frame.columns):
            recorded = provenance.column(label)
            recoder = self.recoder(label, roles, recorded.get("unit", ""))
            column = Column(frame.iloc[:, at], label)
            if not _may_change(column, recoder, recorded):
                continue
            _check_still_as_written(column, recoder, recorded)
            cells, phrases = _recoded(column, recoder, frame, tally)
            copy.isetitem(at, cells)
            left_out |= phrases == LEAVE_OUT
            refuses[label] = phrases == WOULD_NOT_BUY
            if recoder.rows_for_unit():
                del provenance.columns[str(label)]
        if not drops_rows:
            return provenance.attach(copy), tally
        if any(row.reading == WOULD_NOT_BUY for row in self.rows):
            _write_refusals(copy, refuses, roles.prices)
        tally.left_out = int(left_out.sum())
        return provenance.attach(emptied(copy, left_out)), tally

    def notes(self, tally: Tally) -> Iterator[Note]:
        by_column: Counter[Hashable] = Counter()
        for (_, label), count in tally.cells.items():
            by_column[label] += count
        if by_column:
            counts = ", ".join(f"{n:,} in {quote(label)}" for label, n in by_column.items())
            dropped = (
                f" That leaves out {counted(tally.left_out, 'row')}." if tally.left_out else ""
            )
            yield Note(f"Answers that were recoded: {counts}.{dropped}", code="recoded")
        matched = {name for name, _ in tally.cells}
        if idle := [row for row in self.rows if row.name not in matched]:
            named = ", ".join(f"{quote(row.name)} ({_shown(row.answer)})" for row in idle[:8])
            more = f" and {len(idle) - 8:,} more" if len(idle) > 8 else ""
            text = f"Rows of {WHERE} that match no answer: {named}{more}."
            yield Note(text, code="recoding_unused")
        for label, cell in {} if self.decimal else tally.guessed.items():
            other = "," if self.likely == "." else "."
            yield Note(
                f"Column {quote(label)}: {quote(cell)} was read with {self.likely!r} as its ",
                ("decimal mark; ", passing("decimal", self.likely), " to confirm that, or "),
                (passing("decimal", other), "."),
                code="caution_decimal_guessed",
            )


def rows_with_a_reading(recoding: pd.DataFrame) -> list[tuple[Any, ...]]:
    """The ``column``, ``answer`` and ``read as`` of each row that says something, as typed."""
    table = TableReader(recoding, WHERE)
    columns = (table.column(table.find(name)).cells for name in RECODING_HEADINGS)
    return [row for row in zip(*columns, strict=True) if not is_empty(row[-1])]


def _keys(value: Any, unit: str = "") -> list[tuple[Any, ...]]:
    """The forms under which an answer matches a cell, strictest first."""
    if is_empty(value):
        return [("blank",)]
    is_bool = isinstance(value, bool | np.bool_)
    if not isinstance(value, str) and not is_bool and (number := plain_number(value)) is not None:
        return [("number", number, unit), ("number", number, "")]
    keys: list[tuple[Any, ...]] = [("text", text := fold(str(value)))]
    if not is_bool and not factors.is_either_mark(text) and (amount := amount_of(text)):
        keys.insert(0 if amount[1] else 1, ("number", *amount))
    return keys


def _shown(answer: Any) -> str:
    return "a blank" if is_empty(answer) else quote(answer)


def _read_rows(table: TableReader, customers: TableReader) -> Iterator[Row]:
    if len(table.frame) > MAX_ROWS:
        problem = f" has {len(table.frame):,} rows and the limit is {MAX_ROWS:,}; use factors, or "
        raise MixoptError(option("recode"), problem, "delete idle rows.", code="too_large")
    names, answers, readings = (table.column(table.find(name)) for name in RECODING_HEADINGS)
    seen: dict[tuple[Any, ...], Row] = {}
    labels: dict[Hashable, Hashable] = {}
    cells = zip(*(each.cells.tolist() for each in (names, answers, readings)), strict=True)
    for at, (name, answer, reading) in enumerate(cells):
        if is_empty(reading):
            continue
        if not is_empty(name) and name not in labels:
            with prefixed(f"Column 'column' of {WHERE}, row {quote(table.frame.index[at])}"):
                labels[name] = customers.labels[customers.find(name, "the customers' table")]
        row = Row(
            table.frame.index[at], labels.get(name), answer, _reading(readings, at, customers)
        )
        if row.is_factor and (not isinstance(answer, str) or any(map(str.isdigit, answer))):
            raise answers.error(
                at, "is no word; beside a factor, give only the word, such as 'lakh'"
            )
        if is_empty(answer) and row.column is None:
            raise answers.error(at, "is no answer; fill one in, or name the column of the blanks")
        first = seen.setdefault((row.column, row.is_factor, _keys(answer)[-1]), row)
        if first.reading != row.reading:
            raise answers.error(at, f"is read otherwise in row {quote(first.name)}; keep one")
        if first is row:
            yield row


def _reading(column: Column, at: int, customers: TableReader) -> Any:
    value = unescaped(column.cells.iloc[at])
    if not isinstance(value, str):
        return value
    if is_error_value(value):
        raise column.error(at, ERROR_VALUE)
    if (phrase := fold(value).rstrip(".")) in PHRASES:
        return phrase
    mark = customers.decimal_hints.given
    factor = factors.factor_in(value, mark or ".")
    if factor and not mark and factor != factors.factor_in(value, ","):
        raise column.error(at, "could have either decimal mark; write it as 'x 1000' or 'x 1.5'")
    return factor or value.strip()


def _may_change(column: Column, recoder: ColumnRecoder, recorded: dict[str, Any]) -> bool:
    """Judged by the column's type alone, so that all of a Dask table's partitions agree."""
    if holds_numbers(column.cells.dtype) and column.cells.dtype.kind != "b" and not recorded:
        return any(key[0] != "text" for row in recoder.rows for key in _keys(row.answer))
    return bool(recoder.rows)


def _check_still_as_written(
    column: Column, recoder: ColumnRecoder, recorded: dict[str, Any]
) -> None:
    """`read_table` may have made blanks of some answers, or given bare numbers the others' unit."""
    lost = [
        word
        for word in recorded.get("blank_words", ())
        if (found := recoder.read(word)) and found.value != NO_REQUIREMENT
    ]
    if {note.code for note in recorded.get("notes", ())} & {"unit_assumed", "caution_unit"}:
        lost += [row.answer for row in recoder.rows_for_unit()]
    if lost:
        raise MixoptError(
            f"{column.name} no longer shows which cells said {quote(lost[0])}; ",
            python_only(f"pass text=[{quote(column.label)}] to read_table.", USE_ORIGINAL),
            code="level_read_as_blank",
        )


def _recoded(
    column: Column, recoder: ColumnRecoder, frame: pd.DataFrame, tally: Tally
) -> tuple[Any, Any]:
    """The new cells, and for each the phrase that it was read as, if any."""
    distinct = column.distinct()
    values, codes = [*distinct.values, None], distinct.codes % (len(distinct.values) + 1)
    counts = np.bincount(codes, minlength=len(values))
    found = [recoder.read(value) for value in values]
    if found[-1] and frame.shape[1] > 1:  # A wholly empty row is no customer with a blank.
        codes = np.where(frame.isna().all(axis=1), len(values), codes)
        counts = np.bincount(codes, minlength=len(values))
    cells, phrases = np.full((2, len(values) + 1), None)
    for code, (value, reading) in enumerate(zip(values, found, strict=True)):
        cells[code] = value if reading is None else reading.value
        if reading is None or not counts[code]:
            continue
        tally.cells.update({(row.name, column.label): int(counts[code]) for row in reading.rows})
        if reading.is_guessed:
            tally.guessed.setdefault(column.label, str(value))
        if reading.value in PHRASES:
            cells[code], phrases[code] = None, reading.value
    stays_numbers = holds_numbers(column.cells.dtype) and column.cells.dtype.kind != "b"
    stays_numbers &= not any(
        isinstance(row.reading, str | bool) and row.reading not in PHRASES for row in recoder.rows
    )
    if stays_numbers:
        cells = np.array([plain_number(cell) for cell in cells], dtype=float)
    return pd.Series(cells[codes], dtype=cells.dtype).array, phrases[codes]


def _write_refusals(
    frame: pd.DataFrame, refuses: dict[Hashable, Mask], prices: Sequence[Hashable]
) -> None:
    """A refusal under one price of a ladder is of that price alone. Any other is of every price."""
    for at, label in enumerate(frame.columns):
        if label in prices:
            masks = [mask for own, mask in refuses.items() if own == label or own not in prices]
            rows = np.any([np.zeros(len(frame), dtype=bool), *masks], axis=0)
            frame.isetitem(at, frame.iloc[:, at].astype(object).mask(rows, WOULD_NOT_BUY).array)
