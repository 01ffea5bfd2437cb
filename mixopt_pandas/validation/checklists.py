"""Expand an "all of" column or a tick-box column into yes/no qualities."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Checklist
from mixopt_pandas.notes import Note, passing, private, python_only
from mixopt_pandas.tables.cost_sheet import CostEntry
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values import number_text, units
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.lists import CodeLists, code_lists, codes_in, is_no_option
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.tables.values.words import is_error_value, truth
from mixopt_pandas.validation.amounts import frozen
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.option_lists import OptionLists, as_written, has_clear_separators
from mixopt_pandas.validation.quality import QualityReader, check_levels, tidy_name

#: How many cells to look at first. They rule out most columns as tick boxes, without a full pass.
_TRIAL_CELLS = 100
_TWO_NUMBERS = re.compile(r"\d\D*[/;|,]\D*\d")


def read_entry(
    reader: QualityReader, column: Column, entry: CostEntry, taken: list[Hashable]
) -> list[Requirement]:
    """The qualities that one column gives. New labels are made to differ from those ``taken``."""
    table = reader.customers
    if entry.rule == "all of":
        options = _options(entry, from_sheet=reader.sheet is not None)
        written = as_written(column, table.provenance.column(column.label))
        clear = has_clear_separators(written.distinct().values, options)
        checklist = Checklist(column.label, options, _labels(column.label, options, taken), clear)
    elif (label := _tick_box_label(table, column, entry)) is not None:
        is_level = entry.levels is not None
        checklist = Checklist(column.label, (label,), (column.label,), from_lone_level=is_level)
        text = f" is a tick box: {quote(label)} is yes and a blank is no, so it can be left out."
        table.notes.append(Note(column.name, text, code="tick_box"))
    else:
        if entry.levels is None:
            _doubt_code_lists(table, column)
        quality = reader.read(column, entry)
        table.notes += _on_numbered_label(column, quality)
        return [quality]
    lists = OptionLists(checklist)
    ticks = lists.ticks(column, table.provenance.column(column.label))
    table.notes += lists.notes
    return [
        Requirement(
            label,
            "at least",
            needs=frozen(needs.astype(np.float64)),
            levels=frozen(np.array([0.0, 1.0])),
            costs=frozen(np.array([0.0, cost])),
            names=(False, True),
            kind=bool,
            style=Style(kind=bool, low=0.0, high=1.0),
            checklist=checklist,
        )
        for label, needs, cost in zip(checklist.labels, ticks, entry.costs, strict=True)
    ]


def _options(entry: CostEntry, *, from_sheet: bool) -> tuple[Any, ...]:
    name = quote(entry.label)
    if entry.levels is None:
        raise MixoptError(f"{name} is 'all of', so it needs a cost for each option, not per unit.")
    if entry.min is not None or entry.max is not None:
        raise MixoptError(f"{name} is 'all of', so it cannot have a min or max; remove it.")
    check_levels(entry, entry.levels)
    options = entry.levels.cells.tolist()
    options = [tidy_name(option) for option in options] if from_sheet else options
    for at, option in enumerate(options):
        if LevelNames(options[:at]).matches(option):
            raise entry.levels.error(at, "is listed twice; keep one")
    return tuple(options)


def _labels(column: Hashable, options: tuple[Any, ...], taken: list[Hashable]) -> tuple[str, ...]:
    labels: list[str] = []
    for option in options:
        label = stem = f"{str(column).rstrip(': ')}: {' '.join(str(option).split())}"
        count = 1
        while label_positions([*taken, *labels], label):
            count += 1
            label = f"{stem} ({count})"
        labels.append(label)
    return tuple(labels)


def only_label(column: Column) -> Any | None:
    """The one label of a column whose other cells, of which there must be some, are blank."""
    for part in (replace(column, cells=column.cells.iloc[:_TRIAL_CELLS]), column):
        distinct = part.distinct()
        labels = [value for value in distinct.values if not is_no_option(value)]
        if labels and not all(map(LevelNames(labels[:1]).matches, labels)):
            return None
    has_blanks = len(labels) < len(distinct.values) or distinct.codes.min() < 0
    if not labels or not has_blanks or (isinstance(labels[0], str) and is_error_value(labels[0])):
        return None
    return labels[0]


def _tick_box_label(table: TableReader, column: Column, entry: CostEntry) -> Any | None:
    """What a ticked cell says, if this column and its cost are a tick box's."""
    if entry.levels is None:
        is_plain = entry.rule == "at least" and entry.min is None and entry.max is None
        label = _per_unit_label(table, column) if is_plain else None
        # Survey tools write a tick as 1. In any other table, that may be an amount.
        return None if label == 1 and not table.provenance.from_survey else label
    if not entry.may_be_tick_label:
        return None
    check_levels(entry, entry.levels)
    level = tidy_name(entry.levels.cells.iloc[0])
    # A lone level that costs nothing is the only colour or size, and no extra to leave out.
    if entry.costs[0] <= 0 or is_no_option(level) or bare_number(level) not in (None, 1):
        return None
    if column.cells.isna().all():
        return level
    label = only_label(column)
    if label is None or not LevelNames([level]).matches(label):
        return None
    # Where customers answer yes or no, listing only "yes" says that every product has it.
    is_yes = LevelNames([True]).matches(level)
    return None if is_yes and _says_no(column) else level


def _says_no(column: Column) -> bool:
    return any(map(LevelNames([False]).matches, column.distinct().values))


def _per_unit_label(table: TableReader, column: Column) -> Any | None:
    """What a ticked cell says, if a column with a cost per unit is really a tick box.

    Numbers other than 1 are true amounts, and yes and no need no label, so both give None.
    """
    cells = column.cells
    if holds_numbers(cells.dtype):
        first = cells.iloc[:_TRIAL_CELLS].dropna()
        if cells.dtype.kind == "b" or first.ne(1).any() or not cells.hasnans:
            return None
        has_unit = table.provenance.column(column.label).get("unit")
        return 1 if not has_unit and cells.dropna().unique().tolist() == [1] else None
    label = only_label(column)
    if bare_number(label) == 1:
        return None if _says_no(column) else 1
    if not isinstance(label, str) or truth(label) or label.startswith("="):
        return None
    text = number_text.tidy(label)
    numeric = (
        number_text.is_number,
        number_text.is_date,
        number_text.lower_end,
        _TWO_NUMBERS.search,
    )
    return None if any(test(text) for test in numeric) else label.strip()


def bare_number(value: Any) -> float | None:
    """A cell's number, if it has no unit or other words."""
    amount = amount_of(value)
    return amount[0] if amount and not amount[1] else None


def _on_numbered_label(column: Column, quality: Requirement) -> Iterator[Note]:
    """Beside blanks, "2 handles" may be a tick box's label and not two units of something."""
    style = quality.style
    is_word = style.unit and not units.is_known_unit(style.unit) and not units.is_money(style.unit)
    is_constant = quality.range_is_inferred and style.low == style.high
    if is_word and is_constant and np.isinf(quality.needs).any():
        yield Note(
            (column.name, f" holds only {style.low:g} {style.unit} and blanks, and was costed"),
            " per unit. If it is a tick box, give its label as its one level.",
            code="caution_numbered_label",
        )


def _doubt_code_lists(table: TableReader, column: Column) -> None:
    """Say so if "2,3" may be a list and not 2.3. Beside "1,2,3" it is one, and is refused."""
    recorded, hints = table.provenance.column(column.label), table.decimal_hints
    if holds_numbers(column.cells.dtype):
        values = list(recorded.get("written", {}).values()) if recorded.get("doubted") else []
    elif all(codes_in(cell) or is_no_option(cell) for cell in column.cells.iloc[:_TRIAL_CELLS]):
        values = column.distinct().values
    else:
        return
    if not (likeness := code_lists(values)):
        return
    lists = sorted(value for value in values if len(codes_in(value) or ()) > 1)
    words = [text for text in lists if not number_text.is_number(text)]
    if hints.given and not words:
        return
    uses_commas = (hints.shown() or hints.likely) == ","
    remedy = (
        ("give it the rule 'all of'", python_only(" (AllOf)"), " and a cost for each option"),
        () if words else (", or ", passing("decimal", ","), " if they are decimals"),
    )
    column = as_written(column, recorded)
    at = int(np.argmax(column.cells.isin(words[:1] or lists)))
    if words:
        problem = "looks like a list of options, not one number; keep one number in each cell, or "
        raise column.error(at, (problem, remedy))
    if likeness is CodeLists.LIKELY or not uses_commas:
        cell = private(column.cell(at), "a cell")
        text = (" was read as decimals, but ", cell, " may be a list of options; if so, ")
        table.notes.append(Note(column.name, text, remedy, ".", code="caution_code_lists"))


def product_keys(
    table: TableReader,
    checklist: Checklist,
    column_at: Callable[[int], Column],
    find: Callable[[Hashable], int],
) -> Floats:
    """A row for each option, and in it 1 for each product that has the option and 0 for the rest.

    Products may have the customers' column of lists, or as results do, a column for each option.
    """
    own = [label for label in checklist.labels if label_positions(table.labels, label)]
    listed = None
    if not own or label_positions(table.labels, checklist.column):
        lists = column_at(find(checklist.column))
        listed = _ticks(table, checklist, lists)
        if checklist.is_tick_box or not own:
            return listed.astype(np.float64)
    keys = [] if listed is None else list(listed)
    for at, (label, option) in enumerate(zip(checklist.labels, checklist.options, strict=True)):
        if listed is not None and label not in own:
            continue
        column = column_at(table.find(label))
        (ticks,) = _ticks(table, Checklist(label, (option,), (label,)), column)
        if listed is None:
            keys.append(ticks)
        elif (differs := ticks != listed[at]).any():
            problem = f"contradicts the column {quote(checklist.column)}; keep only one of the two"
            raise column.error(int(np.argmax(differs)), problem)
    return np.array(keys, dtype=np.float64)


def _ticks(table: TableReader, checklist: Checklist, column: Column) -> Mask:
    lists = OptionLists(checklist)
    ticks = lists.ticks(column, table.provenance.column(column.label))
    table.notes += lists.notes
    return ticks
