"""What the user says that a study holds: its levels with their costs, and its prices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import FORBIDDEN
from mixopt_pandas.tables.cost_sheet import CostEntry, CostSheet, is_price
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.validation.amounts import KeywordReader, check_currency
from mixopt_pandas.validation.conjoint.columns import (
    AS_SLOPES,
    Attribute,
    add_named,
    named_in_sheet,
    says_reference,
)
from mixopt_pandas.validation.conjoint.headers import spelling
from mixopt_pandas.validation.conjoint.prices import TestedPrices, read_tested
from mixopt_pandas.validation.cost_entries import keyword_entries
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.quality import (
    check_levels,
    level_names,
)
from mixopt_pandas.validation.sizes import check_counts
from mixopt_pandas.validation.terms import read_sheet


class Listing(NamedTuple):
    """``entries`` has the qualities. ``attributes`` has the same, then the tested prices if any."""

    entries: list[CostEntry]
    attributes: list[Attribute]
    tested: TestedPrices | None
    keywords: KeywordReader


def read_listing(table: TableReader, given: Given) -> Listing:
    """Read ``qualities``, ``price`` and ``columns``. No column of the table is looked up yet."""
    entries, sheet = _read_costs(table, given.qualities, Style())
    tested = read_tested(given, [e for e in entries if is_price(e.label)], sheet, table)
    style = Style(decimal=table.shown_mark()) if tested is None else tested.style
    keywords = KeywordReader(table.decimal_hints, style, table.notes)
    if sheet is not None:
        check_currency("the cost sheet", sheet.unit, style)
        table.notes += sheet.table.notes
    elif style.unit and isinstance(given.qualities, Mapping | pd.Series):
        # Read the costs again, to check their currency against that of the prices.
        entries, _ = _read_costs(table, given.qualities, style)
    entries = [entry for entry in entries if not is_price(entry.label)]
    check_counts(entries)
    _refuse_repeats(entries)
    attributes = [_attribute(entry, table, from_sheet=sheet is not None) for entry in entries]
    attributes += [] if tested is None else [tested.attribute]
    add_named(attributes, given.columns)
    return Listing(entries, attributes, tested, keywords)


def _read_costs(
    table: TableReader, qualities: Any, prices: Style
) -> tuple[list[CostEntry], CostSheet | None]:
    if isinstance(qualities, pd.DataFrame):
        sheet = read_sheet(qualities, table, prices, part_worths=True)
        return sheet.entries, sheet
    keywords = KeywordReader(table.decimal_hints, prices, table.notes)
    return keyword_entries(qualities, table, keywords), None


def _refuse_repeats(entries: Sequence[CostEntry]) -> None:
    seen: dict[str, int] = {}
    for at, entry in enumerate(entries):
        if seen.setdefault(spelling(entry.label), at) != at:
            raise MixoptError(f"The quality {quote(entry.label)} is listed twice; keep one.")


def _attribute(entry: CostEntry, table: TableReader, *, from_sheet: bool) -> Attribute:
    name = quote(entry.label)
    if entry.rule == "all of":
        raise MixoptError(
            f"{name} is 'all of', but with part-worths a product has one level of each quality; "
            "make each option a quality of its own, with levels such as no and yes."
        )
    if entry.levels is None:
        raise MixoptError(
            f"{name} has no levels, and part-worths cannot have a cost per unit; list each level "
            "that the study tested, with its cost. For a column of slopes, ",
            AS_SLOPES,
            ".",
        )
    if entry.min is not None or entry.max is not None:
        raise MixoptError(
            f"{name} cannot have a min or max with part-worths; give each level that cannot be "
            "built the cost 'forbidden'."
        )
    check_levels(entry, entry.levels)
    levels = level_names(entry.levels, table, from_sheet=from_sheet)
    forbidden = {level for level, cost in enumerate(entry.costs) if cost == FORBIDDEN}
    named = named_in_sheet(entry.columns)
    attribute = Attribute(
        entry.label, levels, named, forbidden=forbidden, is_guessed=entry.is_guessed
    )
    if entry.centre is not None:
        attribute.steps = _steps(entry.levels, entry.centre, attribute)
    return attribute


def _steps(levels: Column, centre: Column, attribute: Attribute) -> dict[int, float]:
    """How far each level lies from the centre. A reference level need not be a number."""
    cells = {
        level: (levels, level)
        for level in range(len(levels.cells))
        if not says_reference(attribute.named.get(level))
    }
    numbers, unit = {}, ""
    for level, (column, row) in (cells | {-1: (centre, 0)}).items():
        cell = column.cells.iloc[row]
        found = amount_of(cell, attribute.levels.mark)
        if found is None or not np.isfinite(found[0]):
            problem = (
                f"is not a number, and {quote(attribute.label)} has a centre; write each level"
            )
            raise column.error(row, f"{problem} and the centre as the study coded them")
        if found[1] and found[1] != (unit := unit or found[1]):
            raise column.error(row, f"is not in {unit}; write it in the one unit of the slopes")
        numbers[level] = found[0]
    return {level: numbers[level] - numbers[-1] for level in cells}
