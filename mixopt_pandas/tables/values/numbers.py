"""Read a column as numbers: one unit and one decimal mark for the whole column, or an error."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.notes import Note, Part, passing, private, setting
from mixopt_pandas.tables.values import stray_units, units
from mixopt_pandas.tables.values.cells import (
    INFINITE,
    OR_LIST,
    TOO_LONG,
    ClassifiedCells,
    TextGroup,
    classify_cells,
    classify_prices,
    problem_with,
)
from mixopt_pandas.tables.values.column import Column, Distinct, narrow_type
from mixopt_pandas.tables.values.marks import Clue
from mixopt_pandas.tables.values.number_text import values_of
from mixopt_pandas.tables.values.style import (
    LARGEST_EXACT,
    NEVER,
    Numbers,
    Style,
    all_whole,
    as_printed,
)

#: "willingness" is a customer's price, which unlike a product's may be a refusal to buy.
Role = Literal["willingness", "price", "amount", "quality"]
_PRICES = ("willingness", "price")
MARK_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
#: "1,250" is 1.25 or 1250. A number above 1.25 times this is nearer to 1250, on a log scale.
NEARER_THOUSANDS = 1000**0.5
#: Beyond this many different unreadable cells in a column, the rest are counted as one kind.
_MAX_DIAGNOSED = 5_000


@dataclass(frozen=True)
class DecimalHints:
    """What is known of the decimal mark from outside a column.

    Attributes
    ----------
    given
        The user's ``decimal``.
    shown
        Finds the mark that the table's other columns prove. Called only if it is needed.
    likely
        The mark that the file's separator, or a related table, suggests.
    clue
        Finds the table's best `Clue`, if it has any. Called only if it is needed.
    """

    given: str | None = None
    shown: Callable[[], str] = str
    likely: str = ""
    clue: Callable[[], Clue | None] = lambda: None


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
        if role in _PRICES:
            cells = classify_prices(distinct.values, bands=bands, willingness=role != "price")
        else:
            cells = classify_cells(distinct.values, bands=bands)
        numbers = read_classified(column, distinct, cells, hints, role)
    if role != "quality":
        check_amounts(column, numbers, role)
    return numbers


def check_amounts(column: Column, numbers: Numbers, role: Role) -> None:
    """Refuse what can be a quality's level but not a price, cost or weight."""
    if role in _PRICES and numbers.style.kind is bool:
        raise column.error(_first(np.isfinite(numbers.values)), "is yes or no, not a price")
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
        raise column.error(_first(np.isinf(values)), INFINITE, np.isinf(values))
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
    if not hints.given and not guessed:
        reader.check_thousands(mark)
    reader.check_bare_numbers(unit)
    kind = bool if reader.is_yes_or_no() else float
    style = Style(unit, mark, kind, narrow_type(column.cells.dtype))
    numbers = _measured(column, distinct.spread(cells.values, np.nan), style)
    if cells.never:
        numbers = _with_refusals(numbers, distinct.rows_of(cells.never))
    return replace(numbers, notes=tuple(reader.notes), guessed=guessed)


def _with_refusals(numbers: Numbers, refuses: Mask) -> Numbers:
    """Set refusals to `NEVER`. They were read as blanks, to keep them out of the style's range."""
    values, style = np.where(refuses, NEVER, numbers.values), numbers.style
    if np.isnan(style.low):
        style = replace(style, low=0.0, high=0.0)
    return Numbers(values, style, bool(np.isnan(values).any()), has_refusals=True)


def likeliest_values(
    column: Column, distinct: Distinct, cells: ClassifiedCells, hints: DecimalHints
) -> Floats:
    """The number in each distinct cell that holds one, whatever is wrong with the others."""
    reader, mark = _Reader(column, distinct, cells, "quality"), "."
    with contextlib.suppress(MixoptError):
        unit = next((group.pattern.unit for group in cells.text_groups if group.pattern.unit), "")
        mark = reader.one_mark(hints, unit)[0] or mark
    for group in cells.text_groups:
        own = mark if mark in group.pattern.marks else group.pattern.marks
        cells.values[group.positions] = values_of(group.texts, group.pattern, own)
    return cells.values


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

    def _error(self, position: int, problem: Part, alike: Any = None) -> MixoptError:
        rows = None if alike is None else self.distinct.rows_of(alike)
        return self.column.error(self.distinct.first_row(position), problem, rows)

    def _mixture(self, what: str, first: int, second: int, remedy: Part, odd: Any) -> MixoptError:
        """An error that quotes a cell of each sort. ``odd`` lists those of the rarer sort."""
        one, other = (self.column.cell(self.distinct.first_row(p)) for p in sorted((first, second)))
        problem = (f" mixes {what}, {one} and {other}; ", remedy, f"{OR_LIST * self._can_list}.")
        error = MixoptError(self.column.name, problem, code="mixed_values")
        return self.column.marking(error, self.distinct.rows_of(odd))

    def _written(self, **pattern: str) -> list[int]:
        """The positions of the texts whose pattern has this unit, or these marks."""
        ((name, value),) = pattern.items()
        groups = (g for g in self.cells.text_groups if getattr(g.pattern, name) == value)
        return [at for group in groups for at in group.positions.tolist()]

    def _rarer(self, *sorts: list[int]) -> list[int]:
        return min(reversed(sorts), key=lambda sort: int(self.distinct.rows_of(sort).sum()))

    def _problem_with(self, position: int) -> Part:
        value, is_price = self.distinct.values[position], self.role in _PRICES
        in_cell = not self.column.title
        return problem_with(value, is_price=is_price, can_list=self._can_list, in_cell=in_cell)

    def refuse_unreadable(self) -> None:
        if self.cells.unreadable:
            bad = sorted(self.cells.unreadable)
            problem = self._problem_with(bad[0])
            alike = [at for at in bad[:_MAX_DIAGNOSED] if self._problem_with(at) == problem]
            raise self._error(bad[0], problem, alike + bad[_MAX_DIAGNOSED:])
        if self.cells.blank_words and self.role == "quality":
            found = sorted({self.distinct.values[at].strip() for at in self.cells.blank_words})
            self._note(f"read {listing(found)} as blank.", code="blank_words")

    def one_unit(self) -> str:
        first: dict[str, int] = {}
        for group in self.cells.text_groups:
            if group.pattern.unit:
                first.setdefault(group.pattern.unit, int(group.positions[0]))
        if self.cells.bands:
            rates = (unit for unit in first if " per " in unit and self._of_listed_bands(unit))
            periodic = {unit.partition(" per ")[0] for unit in rates}
            first = {unit: at for unit, at in first.items() if unit not in periodic}
        if len(first) > 1:
            (one, here), (other, there) = list(first.items())[:2]
            both_money = units.is_money(one) and units.is_money(other)
            what = "currencies" if both_money and one.split()[0] != other.split()[0] else "units"
            odd = self._rarer(self._written(unit=one), self._written(unit=other))
            raise self._mixture(what, here, there, "write them all in one", odd)
        unit = next(iter(first), "")
        if units.is_money(unit) and units.has_multiplier(unit):
            problem = "is abbreviated; write the number out in full"
            raise self._error(first[unit], problem, self._written(unit=unit))
        if self.cells.bands:
            self._note("each band was read as its lower end.", code="bands_read")
        return unit

    def _of_listed_bands(self, unit: str) -> bool:
        """Whether a unit comes from a list of bands, which often gives it only on some of them."""
        bands = set(self.cells.bands)
        return 2 * len(bands) > self.cells.number_count and bands >= {*self._written(unit=unit)}

    def one_mark(self, hints: DecimalHints, unit: str) -> tuple[str, bool]:
        """The column's decimal mark, if it uses one, and whether it had to be chosen."""
        proofs: dict[str, int] = {}
        punctuated = [group for group in self.cells.text_groups if group.pattern.punctuated]
        for group in punctuated:
            if len(group.pattern.marks) == 1:
                proofs.setdefault(group.pattern.marks, int(group.positions[0]))
        if len(proofs) > 1:
            odd = self._rarer(self._written(marks="."), self._written(marks=","))
            remedy = "use one throughout"
            raise self._mixture("decimal marks", proofs["."], proofs[","], remedy, odd)
        if hints.given and _OTHER[hints.given] in proofs:
            given = setting("decimal", hints.given)
            problem = ("is not a number with ", given, "; correct it or the option")
            other = _OTHER[hints.given]
            raise self._error(proofs[other], problem, self._written(marks=other))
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
        thousands = self._suggests_thousands(groups, used, unit)
        own = _OTHER[used] if thousands else ""
        shown, usual = hints.shown(), hints.likely or "."
        if shown and own in ("", shown):
            return shown
        mark, doubt = shown or own or usual, ""
        clue = None if own and not shown else hints.clue()
        if shown:
            # The other columns overrule this one, unless a clue shows that they use both marks.
            mark = own if clue and clue.mark == own else shown
            doubt = "Its own values suggest one mark, and another column has the other"
        elif clue:
            # Three decimals are rare, so even a doubtful clue can tip "1.200" to thousands.
            tips = clue.mark != used and thousands is None and not clue.like_lists
            mark = clue.mark if clue.in_use or tips else mark
            if not clue.in_use and clue.mark != usual:
                doubt = (
                    f"Only cells such as {quote(clue.cell)} in {quote(clue.label)} show a mark, "
                )
                doubt += "and they may be labels and not numbers"
        taken, other = (values_of([example], group.pattern, m)[0] for m in (mark, _OTHER[mark]))
        reading = f" was read as {taken:.12g}, with a decimal {MARK_NAMES[mark]}"
        remedy = passing("decimal", _OTHER[mark]), f" if it means {other:.12g}."
        self._note(quote(example), reading, "; ", remedy, code="decimal_guessed")
        if doubt:
            row = self.distinct.first_row(int(group.positions[group.texts.index(example)]))
            cell = private(self.column.cell(row), "a cell")
            self._note(cell, f"{reading}. {doubt}; ", remedy, code="caution_decimal_guessed")
        return mark

    def _suggests_thousands(self, groups: list[TextGroup], used: str, unit: str) -> bool | None:
        """950 beside 1.200 suggests twelve hundred, and so does "1.200 €". 2 beside it does not.

        None if the column has nothing to go by.
        """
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
            return bool(np.log10(np.median(sizes)) > middle + np.log10(NEARER_THOUSANDS))
        if units.is_money(unit):
            return used == "," or unit.split()[0] not in "$£"
        return None

    def fill_in(self, mark: str) -> None:
        for group in self.cells.text_groups:
            values = values_of(group.texts, group.pattern, mark)
            self.cells.values[group.positions] = values
            for at in np.flatnonzero(np.abs(values) >= LARGEST_EXACT):
                digits = group.texts[at][group.pattern.start : group.pattern.end]
                whole = "".join(filter(str.isdigit, digits.partition(mark)[0]))
                if "e" not in digits.lower() and int(whole) > LARGEST_EXACT:
                    raise self._error(int(group.positions[at]), TOO_LONG)

    def check_thousands(self, mark: str) -> None:
        """Doubt "1,250" beside "640,50" and 700, where its comma is hardly a decimal mark.

        Prices are refused, as they seldom have three decimals. Costs per unit and weights often do.
        """
        doubtful, proofs = [], []
        for group in self.cells.text_groups:
            digits = group.texts[0][group.pattern.start : group.pattern.end]
            if len(group.pattern.marks) == 2 and mark and mark in digits:
                doubtful.append(group.positions)
            elif group.pattern.marks == mark:
                if len(digits.partition(mark)[2]) >= 3:
                    return  # A cell such as "0,750" shows that the column has three decimals.
                proofs.append(int(group.positions[0]))
        if not doubtful or not proofs:
            return
        odd, sizes = np.concatenate(doubtful), np.abs(self.cells.values)
        others = np.delete(sizes, odd)
        others = others[others > 0]
        if others.size and np.median(others) > NEARER_THOUSANDS * np.median(sizes[odd]):
            what = f"{MARK_NAMES[mark]}s for thousands and for decimals"
            remedy = (
                "write them all one way, or ",
                passing("decimal", mark),
                " if all are decimals",
            )
            if self.role in _PRICES:
                raise self._mixture(what, int(odd.min()), min(proofs), remedy, odd)
            cell = self.column.cell(self.distinct.first_row(int(odd.min())))
            self._note(
                (private(cell, "a cell"), f" was read with a decimal {MARK_NAMES[mark]}, which "),
                "makes it far smaller than the others; if it means thousands, write it without ",
                f"the {MARK_NAMES[mark]}.",
                code="caution_thousands",
            )

    def check_bare_numbers(self, unit: str) -> None:
        """Numbers with no unit take the column's, unless their size says otherwise."""
        if not unit:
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
            problem = "is not a number; correct it or clear the cell"
            raise self._error(int(marked[0]), problem, marked)
        sizes, remedy = np.abs(self.cells.values), "write them all in one"
        for position in (bare[sizes[bare].argmin()], bare[sizes[bare].argmax()]):
            if units.seems_another_unit(
                sizes[position], unit, sizes[marked].min(), sizes[marked].max()
            ):
                odd = self._rarer(bare.tolist(), marked.tolist())
                raise self._mixture("units", int(position), int(marked[0]), remedy, odd)
        verdict = stray_units.verdict(unit, sizes[marked], sizes[bare], self.column.label)
        if self.cells.bands and self._of_listed_bands(unit):
            verdict = "same"
        if verdict == "other":
            remedy += (
                ", or name the unit of all in the column's heading" if not self.column.title else ""
            )
            raise self._mixture("units", int(bare.min()), int(marked.min()), remedy, marked)
        if verdict == "doubtful":
            cell = self.column.cell(self.distinct.first_row(int(marked.min())))
            self._note(
                (
                    private(cell, "a cell"),
                    f" has the unit {quote(unit)}, and the numbers with none ",
                ),
                "were taken to have it too; if they do not, write them all in one unit.",
                code="caution_unit",
            )
        elif not units.is_money(unit):
            self._note(f"numbers with no unit were taken to be in {unit}.", code="unit_assumed")

    def is_yes_or_no(self) -> bool:
        """Yes and no may stand beside 1 and 0, but beside no other number."""
        values, truths = self.cells.values, self.cells.truths
        if not truths:
            return False
        others = np.flatnonzero((values != 0) & (values != 1) & ~np.isnan(values))
        if not others.size:
            return True
        odd = self._rarer(truths, others.tolist())
        raise self._mixture("yes/no and numbers", min(truths), int(others[0]), "use one kind", odd)
