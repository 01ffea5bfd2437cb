"""Give each level its one column of part-worths, or refuse. Nothing here is settled by a guess."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Part, option, python_only
from mixopt_pandas.tables.labels import find_label, fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.validation.conjoint.headers import (
    Headers,
    columns_by_level,
    says_none,
    spelling,
    text_of,
)
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.quality import tidy_name

#: In place of a column's position: the level is worth 0 to everyone.
REFERENCE = -1
AS_SLOPES = (
    "list the levels as the numbers that the study coded them with, and under the heading 'centre' "
    "in the cost sheet give the level that is worth 0"
)


@dataclass(eq=False)
class Attribute:
    """A quality or the price. Its dicts go by a level's position.

    Attributes
    ----------
    named
        What the user gave as a level's column.
    columns
        The position of each level's column, or `REFERENCE`, once it is found.
    passed_over
        For a reference level, a column that its name would otherwise have given it.
    steps
        If it has one column of slopes: each level less the centre. Reference levels have none.
    forbidden, is_guessed
        The levels that we cannot build, and whether a draft guessed that these levels go together.
    """

    label: Hashable
    levels: LevelNames
    named: dict[int, Any] = field(default_factory=dict)
    is_price: bool = False
    columns: dict[int, int] = field(default_factory=dict)
    passed_over: dict[int, int] = field(default_factory=dict)
    steps: dict[int, float] | None = None
    forbidden: set[int] = field(default_factory=set)
    is_guessed: bool = False

    def role(self, level: int) -> str:
        name = quote(self.levels.names[level])
        return f"the price {name}" if self.is_price else f"the level {name} of {quote(self.label)}"

    def how_to_name(self, level: int) -> Part:
        example = f'={{{quote(self.label)}: {{{quote(self.levels.names[level])}: "..."}}}}'
        sheet = "under the heading 'column' in the cost sheet"
        return sheet, python_only(f", or with columns{example}")


def says_reference(name: Any) -> bool:
    return isinstance(name, str) and fold(name) == "reference"


def named_in_sheet(cells: Column | None) -> dict[int, Any]:
    values = [] if cells is None else cells.cells.tolist()
    return {level: tidy_name(cell) for level, cell in enumerate(values) if not is_empty(cell)}


def add_named(attributes: Sequence[Attribute], columns: Any) -> None:
    """Take in the keyword ``columns``, which overrides the cost sheet."""
    if columns is None:
        return
    expected = "a mapping such as {'ram': {'8GB': 'att1_1'}}"
    if not isinstance(columns, Mapping):
        raise bad_option("columns", expected, columns)
    labels = [attribute.label for attribute in attributes]
    for label, named in columns.items():
        if not isinstance(named, Mapping | pd.Series):
            raise bad_option("columns", expected, {label: named})
        attribute = attributes[find_label(labels, label, "the costs", "attribute")]
        seen = set()
        for level, column in named.items():
            found = attribute.levels.matches(level)
            if len(found) != 1 or found[0] in seen:
                raise MixoptError(
                    option("columns"),
                    f" names {quote(level)} for {quote(label)}, whose levels are "
                    f"{listing(attribute.levels.names)}; name only those, and each once.",
                )
            seen.add(found[0])
            attribute.named[found[0]] = column


class ColumnFinder:
    """Hands out a table's columns. ``roles`` says what each that is taken is for."""

    def __init__(self, table: TableReader, ignored: Collection[int] = ()) -> None:
        self.table, self.headers, self.ignored = table, Headers(table.labels), ignored
        self.roles: dict[int, str] = {}

    def take(self, name: Any, role: str) -> int:
        """The column that the user named for something, or `REFERENCE`."""
        if says_reference(name):
            return REFERENCE
        labels, alike = self.table.labels, []
        if pd.api.types.is_hashable(name) and not label_positions(labels, name):
            alike = [at for at, label in enumerate(labels) if spelling(label) == spelling(name)]
        with prefixed(f"For {role}"):
            at = alike[0] if len(alike) == 1 else self.table.find(name)
        if at in self.roles:
            raise MixoptError(
                f"Column {quote(labels[at])} cannot be both {self.roles[at]} and {role}; "
                f"give each its own{self._others_like(at)}.",
                code="ambiguous_column",
            )
        self._refuse_ignored(at, role)
        self.roles[at] = role
        return at

    def _refuse_ignored(self, at: int, role: str) -> None:
        if at in self.ignored:
            raise MixoptError(
                (option("ignore"), f" lists {quote(self.table.labels[at])}, which is the column "),
                f"for {role}; take it out of one or the other.",
            )

    def _take_slopes(self, attribute: Attribute, levels: Collection[int]) -> None:
        """Give all the ``levels`` the one column that any of them names, or else the quality's."""
        names = {spelling(name): name for at, name in attribute.named.items() if at in levels}
        if len(names) > 1:
            raise MixoptError(
                f"{quote(attribute.label)} has a centre, and so one column of slopes, but names "
                f"{listing(list(names.values()))}; keep one, or leave the centre blank."
            )
        name = next(iter(names.values()), attribute.label)
        at = self.take(name, f"the slopes of {quote(attribute.label)}")
        attribute.columns = dict.fromkeys(range(len(attribute.levels.names)), REFERENCE)
        attribute.columns |= dict.fromkeys(levels, at)

    def _others_like(self, at: int) -> str:
        copies = [self.table.labels[copy] for copy in self.headers.copies_of(at)]
        return f" (the table also has {listing(copies)})" if copies else ""

    def assign(self, attributes: Sequence[Attribute]) -> None:
        """Fill in each attribute's ``columns``: first those that the user named, then by name."""
        for attribute in attributes:
            if attribute.steps is not None:
                self._take_slopes(attribute, attribute.steps)
        attributes = [attribute for attribute in attributes if attribute.steps is None]
        for attribute in attributes:
            self._refuse_shared_column(attribute)
            for level, name in attribute.named.items():
                attribute.columns[level] = self.take(name, attribute.role(level))
        candidates = [self._candidates(attribute) for attribute in attributes]
        spoken_for = {at for found in candidates for columns in found.values() for at in columns}
        for attribute, found in zip(attributes, candidates, strict=True):
            for level in range(len(attribute.levels.names)):
                if level not in attribute.columns:
                    at = self._only(attribute, level, found.get(level, []), spoken_for)
                    attribute.columns[level], self.roles[at] = at, attribute.role(level)
        for attribute, found in zip(attributes, candidates, strict=True):
            for level, columns in found.items():
                if attribute.columns[level] == REFERENCE and columns[0] not in {
                    *self.roles,
                    *self.ignored,
                }:
                    attribute.passed_over[level] = columns[0]
            self._refuse_stray_none(attribute)

    def _refuse_shared_column(self, attribute: Attribute) -> None:
        """Numeric levels that all name one column are most likely meant to share its slopes."""
        names, levels = list(attribute.named.values()), attribute.levels.names
        is_shared = len(names) > 1 and len(set(map(text_of, names))) == 1
        are_numbers = is_shared and all(amount_of(level) for level in levels)
        if are_numbers and not attribute.is_price and not says_reference(names[0]):
            raise MixoptError(
                f"Column {quote(names[0])} cannot be both {attribute.role(0)} and "
                f"{attribute.role(1)}; give each its own. If it holds slopes, {AS_SLOPES}.",
                code="ambiguous_column",
            )

    def _candidates(self, attribute: Attribute) -> dict[int, list[int]]:
        """The columns that each level may have.

        Bare names count only if no column has the attribute's name too. Beside "extras_Lid", the
        column "None" is not a level of the extras.
        """
        readings = self.headers.after(attribute.label)
        if attribute.is_price:
            readings = self.headers.after("price") | readings
        found = columns_by_level(attribute.levels, readings, bare=False)
        if _are_numbered(attribute, readings, found):
            return {}
        return found or columns_by_level(attribute.levels, self.headers.bare(), bare=True)

    def _only(
        self, attribute: Attribute, level: int, found: list[int], spoken_for: set[int]
    ) -> int:
        labels, role = self.table.labels, attribute.role(level)
        where = attribute.how_to_name(level)
        if not found:
            example = f"{text_of(attribute.label)}_{text_of(attribute.levels.names[level])}"
            free = [
                at for at in range(len(labels)) if at not in self.roles and at not in spoken_for
            ]
            near = [at for at in self.headers.after(attribute.label) if at in free] or free
            raise MixoptError(
                f"There is no column for {role}, such as {quote(example)}. Name its column ",
                where,
                "; if the study left it out as the reference level, worth 0, name it 'reference'.",
                f" Columns not yet used: {listing([labels[at] for at in near])}." if near else "",
                f" If {quote(attribute.label)} holds slopes, {AS_SLOPES}."
                if label_positions(labels, attribute.label) and not attribute.is_price
                else "",
                code="no_such_column",
            )
        if all(at in self.ignored for at in found):
            self._refuse_ignored(found[0], role)
        found = [at for at in found if at not in self.ignored]
        copies = [at for each in found for at in self.headers.copies_of(each)]
        doubts = [at for at in copies if at not in {*self.roles, *spoken_for, *self.ignored}]
        free = [at for at in found if at not in self.roles]
        if len(free) == 1 and not doubts:
            return free[0]
        if free:
            options = listing([labels[at] for at in sorted({*free, *doubts})])
            problem = f"Any of the columns {options} could be {role}"
        else:
            at = found[0]
            problem = f"Column {quote(labels[at])} could be {self.roles[at]} or {role}"
            problem += self._others_like(at)
        raise MixoptError(problem, "; name the right column ", where, ".", code="ambiguous_column")

    def _refuse_stray_none(self, attribute: Attribute) -> None:
        """Refuse a column "None" that could be a level, or the option of buying nothing.

        It is the level only if no other column of that name is next to the attribute's columns.
        """
        texts = self.headers.texts
        for level, at in attribute.columns.items():
            if level in attribute.named or not says_none(self.table.labels[at]):
                continue
            others = set(attribute.columns.values()) - {REFERENCE, at}
            namesakes = [each for each, text in enumerate(texts) if text == texts[at]]
            if [each for each in namesakes if others & {each - 1, each + 1}] != [at]:
                raise MixoptError(
                    f"Column {quote(self.table.labels[at])} could be {attribute.role(level)}, or "
                    "the option of buying nothing; name the level's column, or 'reference', ",
                    (attribute.how_to_name(level), "."),
                    code="ambiguous_column",
                )


def _are_numbered(
    attribute: Attribute, readings: dict[int, list[str]], found: dict[int, list[int]]
) -> bool:
    """Whether names such as price_1 to price_6 count the levels, and match some only by chance.

    That is so if some are left over, unless the levels are themselves bare numbers of that kind.
    """
    numbers = sorted(int(texts[-1]) for texts in readings.values() if texts[-1].isdecimal())
    if numbers != list(range(1, len(numbers) + 1)) or len(found) >= len(numbers):
        return False
    names = [text_of(attribute.levels.names[level]) for level in found]
    return attribute.is_price or not all(name.isdecimal() for name in names)
