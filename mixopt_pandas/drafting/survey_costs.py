"""A cost sheet to fill in, made from a table's columns and levels."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.drafting.columns import holds_answers, likely_prices
from mixopt_pandas.drafting.draft import Draft
from mixopt_pandas.drafting.option_guessing import lists_of_codes, lists_of_names
from mixopt_pandas.drafting.scales import amount_ranks, numbered_ranks, worded_ranks
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.tables.cost_sheet import COST_HEADINGS
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of, classify_cells, looks_numeric
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.lists import is_no_option
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, truth
from mixopt_pandas.validation.build import price_position
from mixopt_pandas.validation.checklists import bare_number, only_label
from mixopt_pandas.validation.cost_entries import is_numeric
from mixopt_pandas.validation.given import Given, ignored_positions
from mixopt_pandas.validation.ladder import Ladder
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.option_lists import as_written
from mixopt_pandas.validation.recoded import recoded_survey

Rows = list[dict[str, Any]]

MAX_LISTED = 50
#: More levels than this, in no order, are places, jobs or the like, and nothing to be built.
_MAX_UNORDERED = 20
#: If fewer of the answers than this list several options, those are odd cells.
_MIN_SHARE_OF_LISTS = 0.03
_MAX_NAMED = 3
_ODD_CELLS = "odd cells: "
_YES_NOTE = "cost of 'yes'"
_ORDER_NOTE = "worst level first; reverse the list if the first is the best"
_LEVELS_NOTE = "if some levels are better than others, write 'at least' and put the worst first"
_NUMBERS_NOTE = "cost per unit; if less is better, write 'at most' and a negative cost"


def draft_costs(frame: pd.DataFrame, given: Given) -> Draft:
    """Ids, dates and free text are left out, and so is any column that seems to be a price.

    A rule that had to be guessed ends in a question mark. Recoding and missing codes come first.
    """
    frame, price, weight = recoded_survey(frame, given)[0], given.price, given.weight
    reader = CustomerTable(frame, given.decimal, given.missing)
    frame = reader.cleared() if reader.codes else frame
    if isinstance(price, dict):
        frame, price = frame.drop(columns=list(Ladder.of(price, reader).labels)), None
    table = TableReader(frame, decimal=given.decimal)
    taken = {table.find(weight)} if weight is not None else set()
    prices = None
    if price is not None or label_positions(table.labels, "price"):
        taken.add(price_at := price_position(table, price))
        with contextlib.suppress(MixoptError):  # Solving will say what is wrong with the prices.
            prices = table.numbers(table.column(price_at), "price", bands=True).values
    taken |= ignored_positions(table, given.ignore)
    likely = [] if prices is not None or given.price else likely_prices(table)
    taken |= set(likely)
    rows: list[dict[str, Any]] = []
    skipped = []
    for at, label in enumerate(table.labels):
        if at not in taken:
            column = table.column(at)
            found = _rows_for(table, column, prices) if holds_answers(table, at) else []
            rows += found
            skipped += [] if found else [label]
    sheet = pd.DataFrame(rows, columns=[*COST_HEADINGS, "note"], dtype=object)
    advice = _odd_cells(sheet)
    if guessed := sheet["quality"][[str(rule).endswith("?") for rule in sheet["rule"]]].tolist():
        advice.append(
            f"A rule that ends in a question mark is a guess: {listing(guessed)}. Change it, or "
            "delete the question mark to confirm it."
        )
    if likely:
        advice.append(f"Left out as prices: {listing([table.labels[at] for at in likely])}.")
    if skipped:
        kinds = "ids, dates, survey records, blanks or free text"
        advice.append(f"Left out as {kinds}: {listing(skipped)}.")
    return Draft(sheet, skipped, advice)


def _rows_for(table: TableReader, column: Column, prices: Floats | None) -> Rows:
    written = as_written(column, table.provenance.column(column.label))
    rows = _tick_box(written) or _options(table, written)
    rows = rows or _per_unit(table, column) or _listed(table, written, prices)
    return [{"quality": column.label} | row for row in rows]


def _with_levels(levels: list[Any], rule: str, note: str) -> Rows:
    rows = [{"level": level} for level in levels]
    return [rows[0] | {"rule": rule, "note": note}, *rows[1:]]


def _tick_box(column: Column) -> Rows:
    label = only_label(column)
    if label is None or truth(label) or bare_number(label) not in (None, 1):
        return []
    if bare_number(label) == 1:
        return _with_levels([1], "at least", f"a tick box: {_YES_NOTE}; a blank is 'no'")
    # "None" is often a level with a cost of its own.
    has_none = any(fold(str(value)) == "none" for value in column.distinct().values)
    if not isinstance(label, str) or has_none or _options_in([label]):
        return []
    return _with_levels([label], "at least", f"a tick box: {_YES_NOTE}; a blank is 'no'")


def _options_in(values: list[Any]) -> list[list[Any]] | None:
    """The names that each cell lists. Amounts such as "8GB; 12GB" and "1,5" are not names."""
    is_amount = looks_numeric(classify_cells(values), values)
    if is_amount and sum(amount_of(value) is None for value in values) < 2:
        return None
    return lists_of_names(values)


def _options(table: TableReader, column: Column) -> Rows:
    if holds_numbers(column.cells.dtype):
        return []
    distinct, hints = column.distinct(), table.decimal_hints
    uses_commas = (hints.given or hints.shown() or hints.likely) == ","
    coded = lists_of_codes(distinct.values, uses_commas=uses_commas)
    if (lists := coded or _options_in(distinct.values)) is None:
        return []
    counts = np.bincount(distinct.codes + 1, minlength=len(lists) + 1)[1:]
    sizes = np.array([len(names) for names in lists])
    if 0 < counts[sizes > 1].sum() < _MIN_SHARE_OF_LISTS * counts[sizes > 0].sum():
        return []
    options = _each_once(name for names in lists for name in names if not is_no_option(name))
    if not options:
        return []
    note = "each option's cost; a customer needs every option that she lists"
    return _with_levels(
        sorted(options) if coded else options, "all of?", _naming(column, _errors(column), note)
    )


def _per_unit(table: TableReader, column: Column) -> Rows:
    if not is_numeric(column):
        return []
    try:
        style = table.numbers(column).style
    except MixoptError:
        return []
    asked = f"customers ask for {style.low:g} to {style.high:g} {style.unit}".strip()
    if style.kind is bool:
        return [{"rule": "at least", "note": _YES_NOTE}]
    return [{"rule": "at least?", "note": f"{_NUMBERS_NOTE}; {asked}"}]


def _listed(table: TableReader, column: Column, prices: Floats | None) -> Rows:
    """Rows for a column that is not all numbers in one unit. Listing its levels makes it usable."""
    values, errors = column.distinct().values, _errors(column)
    stated = [value for value in values if _is_level(value) and value not in errors]
    # Cells with a unit come first, so that "8GB" and not 8 names the level that both mean.
    levels = _each_once(sorted(stated, key=lambda value: bare_number(value) is not None))
    if is_numeric(column):
        cells = classify_cells(values)
        odd = [values[at] for at in sorted(cells.unreadable)]
        if not levels or (odd and odd == errors):
            problem = "correct them before solving" if odd else "write all in one unit and form"
            note = _naming(column, odd, _NUMBERS_NOTE, problem)
            return [{"rule": "at least?", "note": note if odd else f"{note}; {problem}"}]
    if not levels:
        return []
    mark = table.decimal_hints.given or table.decimal_hints.shown() or "."
    if ordered := _in_order(levels, mark):
        levels, odd = ordered
        remedy = "correct them, or check their place in this list"
        return _with_levels(levels, "at least?", _naming(column, odd + errors, _ORDER_NOTE, remedy))
    if len(levels) > _MAX_UNORDERED:
        return []
    lists = _options_in(levels) or []
    odd = [level for level, names in zip(levels, lists, strict=False) if len(names) > 1]
    note = _naming(column, odd + errors, _LEVELS_NOTE)
    return _with_levels(_by_usual_price(levels, column, prices), "one of?", note)


def _in_order(levels: list[Any], mark: str) -> tuple[list[Any], list[Any]] | None:
    """The levels from least to most, and those with no sure place; None if most have none."""
    amounts = amount_ranks(levels, mark)
    scales = (numbered_ranks(levels), worded_ranks(levels), amounts)
    ranks = min(scales, key=lambda ranks: ranks.count(None))
    nones = [level for level in levels if fold(str(level)) == "none"]
    odd = [v for v, rank in zip(levels, ranks, strict=True) if rank is None and v not in nones]
    if len(levels) - ranks.count(None) < max(2, len(odd)):
        return None
    if ranks is amounts:
        ranks = amount_ranks(levels, mark, roughly=True)
    # A level of unknown rank goes last, so that its customers are never thought easy to please.
    places = [
        (level not in nones, np.inf if rank is None else rank, level in odd)
        for level, rank in zip(levels, ranks, strict=True)
    ]
    return [levels[at] for at in sorted(range(len(levels)), key=places.__getitem__)], odd


def _is_level(value: Any) -> bool:
    key = fold(str(value))
    return not is_empty(value) and (key == "none" or not is_blank_word(key))


def _errors(column: Column) -> list[Any]:
    return [v for v in column.distinct().values if isinstance(v, str) and is_error_value(v)]


def _each_once(values: Iterable[Any]) -> list[Any]:
    """The first spelling of each level, or nothing if there are too many to list."""
    levels: list[Any] = []
    names = LevelNames(levels)
    for value in values:
        if not names.matches(value):
            names = LevelNames(levels := [*levels, value])
        if len(levels) > MAX_LISTED:
            return []
    return levels


def _naming(column: Column, odd: list[Any], note: str, remedy: str = "correct them") -> str:
    """A row's note, which begins with the column's odd cells if it has any."""
    if not odd:
        return note
    rows = np.flatnonzero(column.cells.isin(odd))
    named = ", ".join(column.cell(at) for at in rows[:_MAX_NAMED])
    more = f" and {len(rows) - _MAX_NAMED:,} more" if len(rows) > _MAX_NAMED else ""
    return f"{_ODD_CELLS}{named}{more}; {remedy}. Then: {note}"


def _odd_cells(sheet: pd.DataFrame) -> list[str]:
    """A sentence for each quality of a draft whose note names odd cells."""
    return [
        f"Column {quote(label)} has {note.partition('. Then: ')[0]}."
        for label, note in zip(sheet["quality"], sheet["note"], strict=True)
        if isinstance(note, str) and note.startswith(_ODD_CELLS)
    ]


def _by_usual_price(levels: list[Any], column: Column, prices: Floats | None) -> list[Any]:
    """Those whose customers pay least come first, as the worst usually do."""
    if prices is None:
        return levels
    distinct, names = column.distinct(), LevelNames(levels)
    found = [(names.matches(value) or [-1])[0] for value in distinct.values]
    level_of = distinct.spread(np.array(found, dtype=np.float64), -1)

    def usual_price(at: int) -> float:
        paid = prices[(level_of == at) & ~np.isnan(prices)]
        return float(np.median(paid)) if len(paid) else 0.0

    return [levels[at] for at in sorted(range(len(levels)), key=usual_price)]
