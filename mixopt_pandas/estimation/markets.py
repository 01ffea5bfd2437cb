"""Match estimated part-worths to the levels that a cost sheet lists."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import exact
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note
from mixopt_pandas.results import figure_label
from mixopt_pandas.tables.cost_sheet import is_price, read_cost_sheet
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.provenance import provenance_of
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.validation.amounts import KeywordReader
from mixopt_pandas.validation.cost_entries import keyword_entries
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.quality import tidy_name

#: For each quality, the column of each of its levels.
Columns = dict[Hashable, dict[Any, Hashable]]


class Matched(NamedTuple):
    """The part-worths, the columns of the levels that the costs list, and whether prices are."""

    table: pd.DataFrame
    columns: Columns
    lists_prices: bool


def matched(
    part_worths: pd.DataFrame, estimated: Columns, slopes: Sequence[Hashable], costs: Any
) -> Matched:
    """A quality with a slope gets a column for each level that the costs list, and no others."""
    table, provenance = part_worths.copy(), provenance_of(part_worths)
    names, columns, lists_prices = list(estimated), {}, False
    for label, levels, mark in _listed(costs, part_worths):
        lists_prices |= is_price(label)
        found = label_positions(names, "price" if is_price(label) else label)
        if len(found) != 1:
            raise MixoptError(
                f"The costs list {quote(label)}, but the study estimated {listing(names, 20)}; "
                "list only those. A cost that every product has belongs in the base cost.",
                code="no_such_column",
            )
        name = names[found[0]]
        own = estimated[name]
        if name not in slopes:
            columns[label] = {level: _column(name, own, level, mark) for level in levels}
            continue
        (low, first), *_, (high, last) = own.items()
        table, columns[label] = table.drop(columns=list(own.values())), {}
        slope = (part_worths[last] - part_worths[first]) / (high - low)
        for level in levels:
            if (amount := amount_of(level, mark)) is None:
                problem = f"{quote(name)} has a slope, so its level {quote(level)} must be a number"
                raise MixoptError(f"{problem}; correct it in the costs.")
            column = figure_label(f"{name}_{tidy_name(amount[0])}", table.columns)
            table[column] = part_worths[first] + slope * (amount[0] - low)
            columns[label][level] = column
            if not low <= amount[0] <= high:
                provenance.notes.append(_on_extrapolating(name, level, low, high))
    return Matched(provenance.attach(table), columns, lists_prices)


def _listed(costs: Any, part_worths: pd.DataFrame) -> Iterator[tuple[Hashable, list[Any], str]]:
    """Each quality that has levels, those levels, and their decimal mark.

    Whatever else is wrong with the costs is left for the market to refuse.
    """
    entries, mark = [], "."
    if isinstance(costs, pd.DataFrame):
        sheet = read_cost_sheet(costs, None)
        entries = sheet.entries
        mark = sheet.table.shown_mark() or sheet.table.decimal_hints.likely or mark
    elif isinstance(costs, Mapping | pd.Series):
        table = TableReader(part_worths)
        entries = keyword_entries(costs, table, KeywordReader(table.decimal_hints, Style(), []))
    for entry in entries:
        if entry.levels is not None and not any(map(is_empty, entry.levels.cells)):
            yield entry.label, [tidy_name(level) for level in entry.levels.cells.tolist()], mark


def _column(name: Hashable, own: Mapping[Any, Hashable], level: Any, mark: str) -> Hashable:
    tested = list(own)
    if len(found := LevelNames(tested, mark).matches(level)) != 1:
        raise MixoptError(
            f"The costs list the level {quote(level)} of {quote(name)}, but the study tested "
            f"{listing(tested, 20)}; list only those.",
            code="no_such_column",
        )
    return own[tested[found[0]]]


def _on_extrapolating(name: Hashable, level: Any, low: float, high: float) -> Note:
    return Note(
        f"The study tested {quote(name)} from {exact(low)} to {exact(high)}, so the part-worth of "
        f"{quote(level)} only continues its slope.",
        code="caution_extrapolated",
    )
