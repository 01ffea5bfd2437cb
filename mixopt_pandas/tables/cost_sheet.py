"""The cost sheet: a table with one row for each per-unit cost and each level."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.cost_labels import labels_in
from mixopt_pandas.tables.labels import fold, nearest, unescaped
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import ERROR_VALUE
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.price_doubts import on_unknown_words
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, is_forbidden

COST_HEADINGS = ("quality", "level", "cost", "rule", "min", "max")
_PART_WORTH_HEADINGS = (*COST_HEADINGS, "column", "centre")
_OTHER_HEADINGS = {
    "qualities": "quality",
    "levels": "level",
    "costs": "cost",
    "rules": "rule",
    "minimum": "min",
    "maximum": "max",
    "columns": "column",
    "center": "centre",
}
_NOTE_HEADINGS = ("note", "notes", "comment", "comments")
_RULES = {
    **dict.fromkeys(("atleast", ">=", "≥", "min", "minimum"), "at least"),
    **dict.fromkeys(("atmost", "<=", "≤", "max", "maximum"), "at most"),
    **dict.fromkeys(("oneof", "=", "==", "exactly"), "one of"),
    **dict.fromkeys(("allof", "all"), "all of"),
}
#: Drafts from before guesses were marked show them only by these notes.
_NOTES_ON_GUESSES = (
    "if some levels are better, write 'at least' and list them worst first",
    "listed least first; if the first is the best, reverse the list",
    "the cost of each option; a customer needs all that she lists",
)
_RULE_NAMES = "'at least', 'at most', 'one of' or 'all of'"


@dataclass(eq=False)
class CostEntry:
    """One quality's costs, with its levels and limits still as they were written.

    ``levels`` is None for a cost per unit, which is then the only one in ``costs``. The cost of a
    forbidden level is infinity. ``columns`` names the column of each level's part-worths.
    ``is_explicit`` says that the rule was given as an object, such as `AtLeast`. ``is_guessed``
    says that it was drafted, and that the user has not confirmed it. ``centre`` is given for a
    quality whose part-worths are one column of slopes.
    """

    label: Hashable
    rule: str
    costs: list[float]
    levels: Column | None = None
    min: Column | None = None
    max: Column | None = None
    caption: str = ""
    columns: Column | None = None
    is_explicit: bool = False
    is_guessed: bool = False
    centre: Column | None = None

    @property
    def may_be_tick_label(self) -> bool:
        """Whether it is one level under the default rule, as the label of a tick box is given.

        A sheet's "at least" counts as the default, since ``mixopt costs`` writes it for tick boxes.
        """
        is_lone = self.levels is not None and len(self.costs) == 1
        has_limits = self.min is not None or self.max is not None
        return is_lone and self.rule == "at least" and not self.is_explicit and not has_limits


@dataclass(eq=False)
class CostSheet:
    """The entries, the table they came from, and the currency of the costs if it is shown."""

    table: TableReader
    entries: list[CostEntry] = field(default_factory=list)
    unit: str = ""


def read_cost_sheet(
    frame: pd.DataFrame, customers: TableReader | None, decimal: str | None = None, likely: str = ""
) -> CostSheet:
    """Read a sheet of costs for the customers' columns, or with None, for part-worths.

    The qualities of part-worths are not columns. Their sheet may have the headings "column" and
    "centre", and rows for the tested prices, whose levels are left unchecked and whose costs may
    be blank.
    """
    if frame.index.name is not None and fold(str(frame.index.name)) == "quality":
        frame = frame.reset_index(allow_duplicates=True)
    table = TableReader(frame, "the cost sheet", decimal, likely)
    used = ~table.empty_rows(np.ones(len(frame), dtype=bool))
    headings = _find_headings(table, COST_HEADINGS if customers else _PART_WORTH_HEADINGS)
    columns = {name: table.column(at, used) for name, at in headings.items()}
    groups = _group_rows(columns, customers)
    if not groups:
        raise MixoptError("The cost sheet has no rows; add one for each quality.")
    captions = _read_captions(table, headings, used, groups)
    prices = {label for label in groups if customers is None and is_price(label)}
    free = {row for label in prices for row in groups[label]}
    free = {row for row in free if _is_blank(columns["cost"].cells.iloc[row])}
    rows = sorted(row for group in groups.values() for row in group if row not in free)
    costs, unit = read_costs(table, _pick(columns["cost"], rows))
    cost_of = dict.fromkeys(free, 0.0) | dict(zip(rows, costs, strict=True))
    entries, guesses = [], _unconfirmed(table, used)
    for label, group in groups.items():
        entry = _entry(label, group, columns, cost_of, blank_levels=label in prices)
        entry.is_guessed = not guesses.isdisjoint(group)
        entry.caption = unescaped(captions.get(label, ""))
        entry.columns = _pick(columns["column"], group) if "column" in columns else None
        entry.centre = _limit(label, group, columns.get("centre"), "centre")
        entries.append(entry)
    return CostSheet(table, entries, unit)


def _unconfirmed(table: TableReader, used: Mask) -> set[int]:
    """The rows whose rule ends in a question mark, or has an older draft's note beside it."""
    rows = set()
    for at, heading in enumerate(map(heading_of, table.labels)):
        for row, cell in enumerate(table.column(at, used).cells):
            text = fold(cell) if isinstance(cell, str) else ""
            is_marked = heading == "rule" and text.endswith("?") and _rule_named(text)
            if is_marked or (heading == "note" and text.endswith(_NOTES_ON_GUESSES)):
                rows.add(row)
    return rows


def all_of_labels(frame: pd.DataFrame, customers: TableReader) -> list[Hashable]:
    """The columns to which a sheet gives the rule "all of"; none if the sheet is faulty."""
    rules = (cells.dropna() for label, cells in frame.items() if heading_of(label) == "rule")
    if any(_rule_named(value) == "all of" for cells in rules for value in cells):
        with contextlib.suppress(MixoptError):
            entries = read_cost_sheet(frame, customers).entries
            return [entry.label for entry in entries if entry.rule == "all of"]
    return []


def heading_of(label: Hashable) -> str:
    """A heading without its remark, so that "Cost (USD)" is "cost"."""
    name = re.sub(r"\s*[(\[].*[)\]]$|[:.*]$", "", fold(str(label)))
    return _OTHER_HEADINGS.get(name, name)


def is_price(quality: Hashable) -> bool:
    """Whether a conjoint study's attribute is its price."""
    return heading_of(quality) in ("price", "prices")


def _find_headings(table: TableReader, known: tuple[str, ...]) -> dict[str, int]:
    found: dict[str, int] = {}
    for at, label in enumerate(table.labels):
        if (name := heading_of(label)) in known and found.setdefault(name, at) != at:
            raise MixoptError(f"The cost sheet has two {name!r} columns; remove one.")
    for name in ("quality", "cost"):
        if name not in found:
            found[name] = table.find(name)
    # A "cost centre" is no slip, and a sheet that needs a centre and lacks one is refused anyway.
    missing = [name for name in known if name not in found and name != "centre"]
    for at, label in enumerate(table.labels):
        # Ignoring a mistyped "rule" or "max" would change the answer without a word.
        if at not in found.values() and (meant := _mistyped(label, missing)):
            raise MixoptError(
                f"The cost sheet has a column {quote(label)} but none called {meant!r}; "
                f"rename it, or add an empty {meant!r} column."
            )
    return found


def _read_captions(
    table: TableReader, found: dict[str, int], used: Mask, groups: dict[Hashable, list[int]]
) -> dict[Hashable, str]:
    """Read the column of labels if there is one, and note the columns that are left over."""
    taken, captions = set(found.values()), {}
    named = [
        at for at, label in enumerate(table.labels) if heading_of(label) in ("label", "labels")
    ]
    if len(named) == 1:
        cells = table.column(named[0], used).cells.tolist()
        captions = labels_in(cells, groups)
        if captions or all(map(is_empty, cells)):
            taken.add(named[0])
    others = [
        quote(label)
        for at, label in enumerate(table.labels)
        if at not in taken and heading_of(label) not in _NOTE_HEADINGS
    ]
    if others:
        text = f"Columns of the cost sheet that were not used: {', '.join(others)}."
        table.notes.append(Note(text, code="cost_columns_unused"))
    return captions


def _mistyped(label: Hashable, missing: list[str]) -> str | None:
    name = heading_of(label)
    contained = [heading for heading in missing if heading in re.split(r"[\W_]+", name)]
    return contained[0] if contained else nearest(name, missing)


def _pick(column: Column, rows: list[int]) -> Column:
    return replace(column, cells=column.cells.iloc[rows])


def _is_blank(value: Any) -> bool:
    return is_empty(value) or (isinstance(value, str) and is_blank_word(value))


def _group_rows(
    columns: dict[str, Column], customers: TableReader | None
) -> dict[Hashable, list[int]]:
    """Each quality's rows. A blank quality continues the one above."""
    names = columns["quality"]
    cells = [column.cells.tolist() for column in columns.values()]
    groups: dict[Hashable, list[int]] = {}
    spellings: dict[str, Hashable] = {}
    current: list[int] | None = None
    for row, name in enumerate(names.cells.tolist()):
        if all(is_empty(column[row]) for column in cells):
            continue
        if isinstance(name, str) and is_error_value(name):
            raise names.error(row, ERROR_VALUE)
        if not isinstance(name, Hashable):
            raise names.error(row, "is not a column's name")
        if not is_empty(name):
            if customers is None:
                label = _first_spelling(name, spellings)
            else:
                label = _column_named(name, customers, names, row)
            current = groups.setdefault(label, [])
        if current is None:
            raise names.error(row, "has no quality above it to continue; name the quality")
        current.append(row)
    return groups


def _first_spelling(name: Hashable, seen: dict[str, Hashable]) -> Hashable:
    name = unescaped(name.strip()) if isinstance(name, str) else name
    return seen.setdefault(re.sub(r"[ _]", "", fold(str(name))), name)


def _column_named(name: Hashable, customers: TableReader, names: Column, row: int) -> Hashable:
    try:
        return customers.labels[customers.find(name, "the customers' table")]
    except MixoptError as error:
        where = f"The cost sheet, {names.row(row)}"
        raise MixoptError(f"{where}: t{str(error)[1:]}", code=error.code) from None


def costs_or_forbidden(column: Column, read: Callable[[Column], Floats]) -> list[float]:
    """Infinity for each cell that says "forbidden", and for the others what ``read`` gives."""
    cells = column.cells.tolist()
    for at, cell in enumerate(cells):
        if isinstance(cell, str) and not is_forbidden(cell) and nearest("forbidden", [cell]):
            raise column.error(at, "is not a cost; write a number, or only the word forbidden")
    priced = [at for at, cell in enumerate(cells) if not is_forbidden(cell)]
    costs = np.full(len(cells), np.inf)
    if priced:
        costs[priced] = read(replace(column, cells=column.cells.iloc[priced]))
    return list(costs.tolist())


def read_costs(table: TableReader, column: Column) -> tuple[list[float], str]:
    """A table's column of costs, and its currency if it shows one."""
    unit = ""

    def read(priced: Column) -> Floats:
        nonlocal unit
        numbers = table.numbers(priced, "amount")
        if numbers.has_blanks:
            problem = "is not a cost; fill one in (0 if it is free), or delete the row"
            raise priced.error(int(np.argmax(np.isnan(numbers.values))), problem)
        if numbers.style.kind is bool or numbers.style.unit == "%":
            raise priced.error(0, "is not an amount of money; give what it adds to the unit cost")
        table.notes += on_unknown_words(priced, numbers)
        unit = numbers.style.unit
        return numbers.values

    return costs_or_forbidden(column, read), unit


def _entry(
    label: Hashable,
    rows: list[int],
    columns: dict[str, Column],
    costs: dict[int, float],
    *,
    blank_levels: bool,
) -> CostEntry:
    entry = CostEntry(label, _rule(label, rows, columns.get("rule")), [costs[row] for row in rows])
    entry.min, entry.max = (_limit(label, rows, columns.get(name)) for name in ("min", "max"))
    levels = _pick(columns["level"], rows) if "level" in columns else None
    if blank_levels:
        return replace(entry, levels=levels)
    unnamed = [True] * len(rows) if levels is None else [is_empty(v) for v in levels.cells]
    if len(rows) == 1 and (levels is None or _is_placeholder(levels.cells.iloc[0])):
        return entry
    if any(unnamed):
        row = rows[1 if all(unnamed) else unnamed.index(True)]
        raise MixoptError(
            f"The cost sheet, {columns.get('level', columns['cost']).row(row)}: {quote(label)} has "
            "several rows but this one has no level; give one cost per unit, or a level on every "
            "row."
        )
    entry.levels = levels
    return entry


def _is_placeholder(level: Any) -> bool:
    """A quality's only row has no level if it says "-", "n/a" or "per unit"."""
    if not isinstance(level, str):
        return is_empty(level)
    return fold(level) == "per unit" or (is_blank_word(level) and fold(level) != "none")


def _rule_named(value: Any) -> str | None:
    return _RULES.get(re.sub(r"[-_ .?]", "", fold(str(value))))


def _rule(label: Hashable, rows: list[int], column: Column | None) -> str:
    if column is None:
        return "at least"
    rule = None
    for row in rows:
        if _is_blank(value := column.cells.iloc[row]):
            continue
        found = _rule_named(value)
        if found is None:
            raise column.error(row, "is not a rule; write " + _RULE_NAMES)
        if rule not in (None, found):
            raise column.error(row, f"contradicts {rule!r} above; give {quote(label)} one rule")
        rule = found
    return rule or "at least"


def _limit(
    label: Hashable, rows: list[int], column: Column | None, noun: str = "limit"
) -> Column | None:
    if column is None:
        return None
    filled = [row for row in rows if not _is_blank(column.cells.iloc[row])]
    for row in filled[1:]:
        if column.cells.iloc[row] != column.cells.iloc[filled[0]]:
            raise column.error(row, f"is a second {noun} for {quote(label)}; keep one")
    return _pick(column, filled[:1]) if filled else None
