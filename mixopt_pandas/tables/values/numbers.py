"""Read a column as numbers: one unit and one decimal mark for the whole column, or an error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import Note, Part, passing, setting
from mixopt_pandas.tables.labels import bad_option, listing, quote
from mixopt_pandas.tables.values import units
from mixopt_pandas.tables.values.cells import (
    INFINITE,
    OR_LIST,
    TOO_LONG,
    ClassifiedCells,
    TextGroup,
    classify_cells,
    problem_with,
)
from mixopt_pandas.tables.values.column import Column, Distinct, narrow_type
from mixopt_pandas.tables.values.number_text import values_of
from mixopt_pandas.tables.values.style import LARGEST_EXACT, Numbers, Style, all_whole, as_printed

Role = Literal["price", "amount", "quality"]
MARK_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class DecimalHints:
    """What is known of the decimal mark from outside a column, strongest first.

    Attributes
    ----------
    given
        The user's ``decimal``.
    shown
        Finds the mark that the table's other columns prove. Called only if it is needed.
    likely
        The mark that the file's separator, or a related table, suggests.
    """

    given: str | None = None
    shown: Callable[[], str] = str
    likely: str = ""


def check_decimal(decimal: object) -> None:
    if decimal is not None and not (isinstance(decimal, str) and decimal in MARK_NAMES):
        raise bad_option("decimal", "'.' or ','", decimal)


def holds_numbers(dtype: Any) -> bool:
    """Whether a type holds only real numbers or booleans, so that no cell needs looking at."""
    return getattr(dtype, "kind", "O") in "biuf"


def read_numbers(
    column: Column, hints: DecimalHints, role: Role = "quality", *, bands: bool = False
) -> Numbers:
    """Every cell of a column as a float, with NaN for blanks."""
    if holds_numbers(column.cells.dtype):
        numbers = _read_numeric_dtype(column)
    else:
        distinct = column.distinct()
        cells = classify_cells(distinct.values, bands=bands)
        numbers = read_classified(column, distinct, cells, hints, role)
    if role != "quality":
        check_amounts(column, numbers, role)
    return numbers


def check_amounts(column: Column, numbers: Numbers, role: Role) -> None:
    """Refuse what can be a quality's level but not a price, cost or weight."""
    if role == "price" and numbers.style.kind is bool:
        raise column.error(_first(~np.isnan(numbers.values)), "is yes or no, not a price")
    if units.has_multiplier(numbers.style.unit):
        problem = f"is in {quote(numbers.style.unit)}; write the number out in full"
        raise column.error(_first(~np.isnan(numbers.values)), problem)


def _first(mask: Any) -> int:
    return int(np.argmax(mask))


def _read_numeric_dtype(column: Column) -> Numbers:
    cells, kind = column.cells, column.cells.dtype.kind
    narrow = narrow_type(cells.dtype)
    if isinstance(cells.dtype, pd.SparseDtype):
        cells = pd.Series(np.asarray(cells))
    if isinstance(cells.dtype, np.dtype):
        values = np.array(cells.to_numpy(), dtype=narrow or np.float64)
    else:
        values = cells.to_numpy(dtype=narrow or np.float64, na_value=np.nan, copy=True)
    style = Style(kind={"b": bool, "f": float}.get(kind, int), narrow=narrow)
    numbers = _measured(column, as_printed(values) if narrow else values, style)
    if kind in "iu" and max(-numbers.style.low, numbers.style.high) >= LARGEST_EXACT:
        for at in np.flatnonzero(np.abs(values) >= LARGEST_EXACT):
            if abs(int(cells.iloc[at])) > LARGEST_EXACT:
                raise column.error(int(at), TOO_LONG)
    return numbers


def _measured(column: Column, values: Floats, style: Style) -> Numbers:
    """Find the values' range and whether any is blank, and refuse infinity. Nothing is copied."""
    if not len(values):
        return Numbers(values, style, has_blanks=False)
    low, high = float(values.min()), float(values.max())
    has_blanks = bool(np.isnan(low))
    if has_blanks:
        low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    if np.isinf(low) or np.isinf(high):
        raise column.error(_first(np.isinf(values)), INFINITE)
    kind = style.kind
    if kind is float and max(-low, high) <= LARGEST_EXACT and all_whole(values):
        kind = int
    return Numbers(values, replace(style, kind=kind, low=low, high=high), has_blanks)


def read_classified(
    column: Column,
    distinct: Distinct,
    cells: ClassifiedCells,
    hints: DecimalHints,
    role: Role = "quality",
) -> Numbers:
    """Finish reading a column whose distinct cells have been sorted by kind."""
    reader = _Reader(column, distinct, cells, role)
    reader.refuse_unreadable()
    unit = reader.one_unit()
    mark, guessed = reader.one_mark(hints, unit)
    reader.fill_in(mark or ".")
    reader.check_bare_numbers(unit)
    kind = bool if reader.is_yes_or_no() else float
    style = Style(unit, mark, kind, narrow_type(column.cells.dtype))
    numbers = _measured(column, distinct.spread(cells.values, np.nan), style)
    return replace(numbers, notes=tuple(reader.notes), guessed=guessed)


class _Reader:
    """The decisions that need a whole column. Each depends only on its distinct values."""

    def __init__(
        self, column: Column, distinct: Distinct, cells: ClassifiedCells, role: Role
    ) -> None:
        self.column, self.distinct, self.cells, self.role = column, distinct, cells, role
        self.notes: list[Note] = []
        # Only the customers' requirements could be listed as levels instead.
        self._can_list = role == "quality" and not column.title and not column.where

    def _note(self, *parts: Part, code: str) -> None:
        self.notes.append(Note(self.column.name, ": ", parts, code=code))

    def _error(self, position: int, problem: Part) -> MixoptError:
        return self.column.error(self.distinct.first_row(position), problem)

    def _mixture(self, what: str, first: int, second: int, remedy: str) -> MixoptError:
        one, other = (self.column.cell(self.distinct.first_row(p)) for p in sorted((first, second)))
        problem = f" mixes {what}, {one} and {other}; {remedy}{OR_LIST * self._can_list}."
        return MixoptError(self.column.name, problem, code="mixed_values")

    def refuse_unreadable(self) -> None:
        if self.cells.unreadable:
            position = min(self.cells.unreadable)
            value = self.distinct.values[position]
            is_price, in_cell = self.role == "price", not self.column.title
            problem = problem_with(
                value, is_price=is_price, can_list=self._can_list, in_cell=in_cell
            )
            raise self._error(position, problem)
        if self.cells.blank_words and self.role == "quality":
            found = sorted({self.distinct.values[at].strip() for at in self.cells.blank_words})
            self._note(f"read {listing(found)} as blank.", code="blank_words")

    def one_unit(self) -> str:
        first: dict[str, int] = {}
        for group in self.cells.text_groups:
            if group.pattern.unit:
                first.setdefault(group.pattern.unit, int(group.positions[0]))
        if len(first) > 1:
            (one, here), (other, there) = list(first.items())[:2]
            both_money = units.is_money(one) and units.is_money(other)
            what = "currencies" if both_money and one.split()[0] != other.split()[0] else "units"
            raise self._mixture(what, here, there, "write them all in one")
        unit = next(iter(first), "")
        if units.is_money(unit) and units.has_multiplier(unit):
            raise self._error(first[unit], "is abbreviated; write the number out in full")
        if self.cells.bands:
            self._note("each band was read as its lower end.", code="bands_read")
        return unit

    def one_mark(self, hints: DecimalHints, unit: str) -> tuple[str, bool]:
        """The column's decimal mark, if it uses one, and whether it had to be chosen."""
        proofs: dict[str, int] = {}
        punctuated = [group for group in self.cells.text_groups if group.pattern.punctuated]
        for group in punctuated:
            if len(group.pattern.marks) == 1:
                proofs.setdefault(group.pattern.marks, int(group.positions[0]))
        if len(proofs) > 1:
            raise self._mixture("decimal marks", proofs["."], proofs[","], "use one throughout")
        if hints.given and _OTHER[hints.given] in proofs:
            given = setting("decimal", hints.given)
            problem = ("is not a number with ", given, "; correct it or the option")
            raise self._error(proofs[_OTHER[hints.given]], problem)
        if not punctuated:
            return "", False
        if proofs or hints.given:
            return hints.given or next(iter(proofs)), False
        return self._choose_mark(punctuated, hints, unit), True

    def _choose_mark(self, groups: list[TextGroup], hints: DecimalHints, unit: str) -> str:
        """Settle a column whose only punctuation is like "1,200" or "1.200"."""
        example = min(text for group in groups for text in group.texts)
        group = next(group for group in groups if example in group.texts)
        used = "," if "," in example[group.pattern.start : group.pattern.end] else "."
        own = _OTHER[used] if self._suggests_thousands(groups, used, unit) else ""
        shown = hints.shown()
        mark = shown or own or hints.likely or "."
        if not shown or (own and own != shown):
            taken, other = (values_of([example], group.pattern, m)[0] for m in (mark, _OTHER[mark]))
            self._note(
                f"{quote(example)} was read as {taken:.12g}, with a decimal {MARK_NAMES[mark]}; ",
                (passing("decimal", _OTHER[mark]), f" if it means {other:.12g}."),
                code="decimal_guessed",
            )
        return mark

    def _suggests_thousands(self, groups: list[TextGroup], used: str, unit: str) -> bool:
        """950 beside 1.200 suggests twelve hundred, and so does "1.200 €"."""
        whole = [self.cells.values[self.cells.native]]
        whole += [
            values_of(group.texts, group.pattern, ".")
            for group in self.cells.text_groups
            if not group.pattern.punctuated
        ]
        sizes = np.abs(np.concatenate(whole))
        if (sizes := sizes[sizes > 0]).size:
            as_decimals = [np.abs(values_of(g.texts, g.pattern, used)) for g in groups]
            middle = np.log10(np.median(np.concatenate(as_decimals)))
            return bool(np.log10(np.median(sizes)) > middle + 1.5)
        return units.is_money(unit) and (used == "," or unit.split()[0] not in "$£")

    def fill_in(self, mark: str) -> None:
        for group in self.cells.text_groups:
            values = values_of(group.texts, group.pattern, mark)
            self.cells.values[group.positions] = values
            for at in np.flatnonzero(np.abs(values) >= LARGEST_EXACT):
                digits = group.texts[at][group.pattern.start : group.pattern.end]
                whole = "".join(filter(str.isdigit, digits.partition(mark)[0]))
                if "e" not in digits.lower() and int(whole) > LARGEST_EXACT:
                    raise self._error(int(group.positions[at]), TOO_LONG)

    def check_bare_numbers(self, unit: str) -> None:
        """Numbers with no unit take the column's, unless their size says otherwise."""
        if not unit or units.is_money(unit):
            return
        bare = np.array(self.cells.native, dtype=np.intp)
        bare = np.concatenate(
            [bare, *(g.positions for g in self.cells.text_groups if not g.pattern.unit)]
        )
        bare = bare[self.cells.values[bare] != 0]
        if not bare.size:
            return
        marked = np.concatenate([g.positions for g in self.cells.text_groups if g.pattern.unit])
        if len(marked) == len(unit) == 1 and unit != "%" and not units.is_known_unit(unit):
            raise self._error(int(marked[0]), "is not a number; correct it or clear the cell")
        sizes = np.abs(self.cells.values)
        for position in (bare[sizes[bare].argmin()], bare[sizes[bare].argmax()]):
            if units.seems_another_unit(
                sizes[position], unit, sizes[marked].min(), sizes[marked].max()
            ):
                raise self._mixture("units", int(position), int(marked[0]), "write them all in one")
        self._note(f"numbers with no unit were taken to be in {unit}.", code="unit_assumed")

    def is_yes_or_no(self) -> bool:
        """Yes and no may stand beside 1 and 0, but beside no other number."""
        values, truths = self.cells.values, self.cells.truths
        if not truths:
            return False
        others = np.flatnonzero((values != 0) & (values != 1) & ~np.isnan(values))
        if not others.size:
            return True
        raise self._mixture("yes/no and numbers", min(truths), int(others[0]), "use one kind")
