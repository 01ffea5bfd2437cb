"""Turn one column and its costs into a `Quality`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.messages import quote
from mixopt_pandas.model import BLANK, FORBIDDEN, Quality, Rule
from mixopt_pandas.notes import python_only
from mixopt_pandas.tables.cost_sheet import CostEntry
from mixopt_pandas.tables.labels import unescaped
from mixopt_pandas.tables.provenance import USE_ORIGINAL
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import (
    DATE,
    ERROR_VALUE,
    INFINITE,
    TOO_LONG,
    classify_cells,
    plain_number,
    problem_with,
)
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.tables.values.numbers import DecimalHints, holds_numbers, read_numbers
from mixopt_pandas.tables.values.style import Numbers, Style
from mixopt_pandas.tables.values.words import is_error_value, truth
from mixopt_pandas.validation import quality_notes
from mixopt_pandas.validation.amounts import comparable, frozen
from mixopt_pandas.validation.level_names import LevelNames

MAX_LEVELS = 100_000


def to_keys(values: Floats, rule: str, *, has_blanks: bool) -> Floats:
    """Turn numbers into keys (see `mixopt_pandas.model`). ``values`` is overwritten."""
    if rule == "at most":
        np.subtract(0.0, values, out=values)
    if has_blanks:
        np.fmax(values, BLANK, out=values)
    return values


class QualityReader:
    """Reads the customers' requirements against costs from code or from a cost sheet.

    ``has_weight`` marks the customers whose weight is above 0, or is None if that is all of them.
    """

    def __init__(
        self, customers: TableReader, sheet: TableReader | None, has_weight: Mask | None
    ) -> None:
        self.customers, self.sheet, self.has_weight = customers, sheet, has_weight
        self.notes = customers.notes

    def read(self, column: Column, entry: CostEntry) -> Requirement:
        if entry.levels is None:
            return self._per_unit(column, entry)
        check_levels(entry, entry.levels)
        quality = self._listed_levels(column, entry, entry.levels)
        check_buildable(quality, entry)
        return quality

    def _listed_levels(self, column: Column, entry: CostEntry, levels: Column) -> Requirement:
        if entry.rule == "one of":
            return self._named_levels(column, entry, levels)
        try:
            listed = self._read_from_costs(levels)
        except MixoptError:
            if _meant_as_numbers(levels, column):
                raise
            return self._named_levels(column, entry, levels)
        if listed.has_blanks or _yes_is_worse(entry, levels.cells.tolist()):
            return self._named_levels(column, entry, levels)
        return self._numeric_levels(column, entry, levels, listed)

    def _read_from_costs(self, column: Column) -> Numbers:
        """Read levels or a limit. Notes are left to the caller, which may not use the result."""
        if self.sheet is None:
            hints = self.customers.decimal_hints
            return read_numbers(column, DecimalHints(likely=hints.given or hints.likely))
        before = len(self.sheet.notes)
        numbers = self.sheet.numbers(column)
        del self.sheet.notes[before:]
        return numbers

    def _limits(self, entry: CostEntry, style: Style) -> tuple[float, float]:
        """The least and most demanding keys that the user allows."""
        ends = []
        for column, unlimited in ((entry.min, -np.inf), (entry.max, np.inf)):
            if column is None or plain_number(column.cells.iloc[0]) == unlimited:
                ends.append(unlimited)
                continue
            numbers = self._read_from_costs(column)
            if numbers.has_blanks:
                raise column.error(0, "is not a number")
            self.notes += numbers.notes
            self.notes += quality_notes.on_percentages(column, numbers.style, style)
            # A limit may lie far from every answer, so its size says nothing about its unit.
            sized = numbers.style.unit or style.unit == "%"
            ends.append(float(comparable(column, numbers, style if sized else _bare(style))[0]))
        low, high = ends
        if low > high:
            raise MixoptError(
                f"The min of {quote(entry.label)} ({low:g}) is above its max ({high:g}); "
                "swap or correct them."
            )
        return (0.0 - high, 0.0 - low) if entry.rule == "at most" else (low, high)

    def _per_unit(self, column: Column, entry: CostEntry) -> Requirement:
        rate = _rate(entry)
        numbers = self.customers.numbers(column)
        style, at_most = numbers.style, entry.rule == "at most"
        floor, highest = self._limits(entry, style)
        stated = 0.0 - style.high if at_most else style.low
        if self.has_weight is not None:  # A customer of weight 0 must not change what can be built.
            values = numbers.values[self.has_weight]
            if not np.isnan(values).all():
                stated = float(np.nanmin(0.0 - values if at_most else values))
        lowest = floor if np.isfinite(floor) else min(stated, highest)
        if style.kind is bool:  # Both yes and no can be built, whichever the customers named.
            worse, better = (-1.0, 0.0) if at_most else (0.0, 1.0)
            lowest = floor = min(max(floor, worse), highest)
            highest = max(min(highest, better), lowest)
        if np.isnan(lowest):
            raise MixoptError(
                f"{column.name} is blank for every customer; leave it out, or give its "
                f"{'max' if at_most else 'min'}."
            )
        self.notes += quality_notes.on_per_unit(column, numbers, entry)
        needs = frozen(to_keys(numbers.values, entry.rule, has_blanks=numbers.has_blanks))
        return Requirement(
            column.label,
            cast(Rule, entry.rule),
            needs=needs,
            rate=rate,
            lowest=lowest,
            highest=highest,
            kind=style.kind,
            floor=floor,
            style=style,
        )

    def _numeric_levels(
        self, column: Column, entry: CostEntry, levels: Column, listed: Numbers
    ) -> Requirement:
        self.notes += listed.notes
        numbers = self.customers.numbers(column)
        self.notes += quality_notes.on_percentages(column, numbers.style, listed.style)
        self.notes += quality_notes.on_percentages(levels, listed.style, numbers.style)
        names = _shown_names(levels, listed, from_sheet=self.sheet is not None)
        keys = to_keys(comparable(levels, listed, numbers.style), entry.rule, has_blanks=False)
        style = replace(numbers.style, unit=numbers.style.unit or listed.style.unit)
        order = np.argsort(keys, kind="stable")
        if (repeats := np.flatnonzero(np.diff(keys[order]) == 0)).size:
            raise levels.error(int(order[repeats[0] + 1]), "is listed twice; keep one")
        floor, highest = self._limits(entry, style)
        order = order[(keys[order] >= floor) & (keys[order] <= highest)]
        if not order.size:
            raise MixoptError(
                f"No level of {quote(entry.label)} lies between its min and max; widen them."
            )
        quality = Requirement(
            column.label,
            cast(Rule, entry.rule),
            needs=frozen(to_keys(numbers.values, entry.rule, has_blanks=numbers.has_blanks)),
            levels=frozen(keys[order]),
            costs=frozen(np.array(entry.costs)[order]),
            names=tuple(names[at] for at in order),
            highest=highest,
            floor=floor,
            style=style,
        )
        self.notes += quality_notes.on_order(quality)
        return quality

    def _named_levels(self, column: Column, entry: CostEntry, levels: Column) -> Requirement:
        if entry.min is not None or entry.max is not None:
            raise MixoptError(
                f"{quote(entry.label)} has named levels, so it cannot have a min or max; "
                "list only the levels that can be built."
            )
        recorded = self.customers.provenance.column(column.label)
        mark, from_sheet = recorded.get("decimal", ""), self.sheet is not None
        matcher = level_names(levels, self.customers, from_sheet=from_sheet, read_with=mark)
        for word in recorded.get("blank_words", ()):
            if matcher.matches(word):
                raise MixoptError(
                    f"{column.name} has the level {quote(word)}, which was read as a blank; ",
                    python_only(f"pass text=[{quote(column.label)}] to read_table.", USE_ORIGINAL),
                    code="level_read_as_blank",
                )
        needs = frozen(matcher.keys(column, unit=recorded.get("unit", "")))
        listed = named_quality(column.label, cast(Rule, entry.rule), matcher, entry.costs)
        quality = Requirement(**vars(listed), needs=needs)
        if not self.customers.provenance.trimmed:
            self.notes += quality_notes.on_lost_levels(column, quality)
        self.notes += quality_notes.on_order(quality)
        return quality


def level_names(
    levels: Column, customers: TableReader, *, from_sheet: bool, read_with: str = ""
) -> LevelNames:
    """The levels of a quality whose keys are positions. No two may be the same.

    ``read_with`` is the decimal mark with which `read_table` made numbers of the quality's column.
    """
    names, hints, mark = levels.cells.tolist(), customers.decimal_hints, ""
    if from_sheet:
        names = [tidy_name(name) for name in names]
    if not all(isinstance(name, str) and not is_number(name) for name in names):
        mark = hints.given or read_with or hints.shown()
        if not mark:
            clue = hints.clue()
            mark = clue.mark if clue and clue.in_use else hints.likely
    matcher = LevelNames(names, mark)
    for name in names:
        if len(found := matcher.matches(name)) > 1:
            raise levels.error(found[1], "is listed twice; keep one")
    return matcher


def named_quality(label: Hashable, rule: Rule, levels: LevelNames, costs: list[float]) -> Quality:
    return Quality(
        label,
        rule,
        levels=frozen(np.arange(len(costs), dtype=np.float64)),
        costs=frozen(np.array(costs)),
        names=tuple(levels.names),
        style=Style(decimal=levels.mark),
        named=True,
    )


def check_buildable(quality: Quality, entry: CostEntry) -> None:
    if not len(quality.buildable()):
        within = " between its min and max" if len(quality.names) < len(entry.costs) else ""
        raise MixoptError(
            f"Every level of {quote(entry.label)}{within} is forbidden, so nothing can be "
            "built; give at least one a cost."
        )


def _bare(style: Style) -> Style:
    return replace(style, unit="")


def _rate(entry: CostEntry) -> float:
    cost, label = entry.costs[0], quote(entry.label)
    if cost == FORBIDDEN:
        raise MixoptError(
            f"{label} has no levels, so its cost cannot be forbidden; list its levels, such as no "
            "and yes, and forbid those that cannot be built."
        )
    if entry.rule == "one of":
        raise MixoptError(f"{label} is 'one of', so it needs a cost for each level, not per unit.")
    if entry.rule == "at least" and cost < 0:
        raise MixoptError(
            f"{label} is 'at least' but its cost per unit is negative ({cost:g}); ",
            ("make it positive, or use 'at most'", python_only(" (AtMost)"), " if less is better."),
        )
    if entry.rule == "at most" and cost > 0:
        raise MixoptError(
            f"{label} is 'at most' but its cost per unit is positive ({cost:g}); make it "
            "negative, as each further unit saves money, or use 'at least'",
            (python_only(" (AtLeast)"), "."),
        )
    return abs(cost)


def check_levels(entry: CostEntry, levels: Column) -> None:
    if not 0 < len(entry.costs) <= MAX_LEVELS:
        raise MixoptError(
            f"{quote(entry.label)} has {len(entry.costs):,} levels; "
            f"list from 1 to {MAX_LEVELS:,}, or give a cost per unit."
        )
    for at, name in enumerate(levels.cells.tolist()):
        if not isinstance(name, Hashable):
            raise levels.error(at, "is not a single value; keep one in each cell")
        if is_empty(name):
            raise levels.error(at, "cannot be a level; give it a name, such as 'None'")
        if isinstance(name, str) and is_error_value(name):
            raise levels.error(at, ERROR_VALUE)
        if isinstance(name, float) and np.isinf(name):
            raise levels.error(at, INFINITE)


def _meant_as_numbers(levels: Column, column: Column) -> bool:
    """Whether levels that cannot be read as numbers are faulty ones, and not names in order."""
    names = levels.cells.tolist()
    cells = classify_cells(names)
    if cells.truths or cells.blank_words or any(g.pattern.unit for g in cells.text_groups):
        return len(cells.proved_marks()) > 1
    problems = {problem_with(names[at]) for at in cells.unreadable}
    return problems <= ({TOO_LONG, DATE} if holds_numbers(column.cells.dtype) else {TOO_LONG})


def _yes_is_worse(entry: CostEntry, names: list[Any]) -> bool:
    """Whether the words yes and no are listed, and priced, with "no" as the better level."""
    answers = [truth(name) if isinstance(name, str) else None for name in names]
    is_listed_so = entry.rule == "at least" and answers == [True, False]
    return is_listed_so and entry.costs[0] < entry.costs[1] < FORBIDDEN


def tidy_name(name: Any) -> Any:
    """A sheet's level without the stray spaces of typing, or the ".0" of a column of floats."""
    if isinstance(name, float) and name.is_integer() and abs(name) < 1e15:
        return int(name)
    return unescaped(name.strip()) if isinstance(name, str) else name


def _shown_names(levels: Column, listed: Numbers, *, from_sheet: bool) -> list[Any]:
    """Numeric levels as results show them.

    In a cost sheet they may be text only because they share a column with named levels.
    """
    if not from_sheet:
        return levels.cells.tolist()
    if listed.style.kind is bool:
        return [tidy_name(name) for name in levels.cells.tolist()]
    return [listed.style.kind(value) for value in listed.values]
