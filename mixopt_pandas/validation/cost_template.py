"""A cost sheet to fill in, made from a table's columns and levels."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Floats
from mixopt_pandas.tables.cost_sheet import COST_HEADINGS
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value
from mixopt_pandas.validation.build import price_position
from mixopt_pandas.validation.cost_entries import is_numeric, looks_like_id

MAX_LISTED = 50
_LEVELS_NOTE = "if some levels are better, write 'at least' and list them worst first"
_NUMBERS_NOTE = "cost per unit; if less is better, write 'at most' and a negative cost"


def cost_template(
    frame: pd.DataFrame,
    *,
    price: Hashable | None = None,
    weight: Hashable | None = None,
    decimal: str | None = None,
) -> tuple[pd.DataFrame, list[Hashable]]:
    """The sheet, and the columns it leaves out as ids, dates or free text."""
    table = TableReader(frame, decimal=decimal)
    taken = {table.find(weight)} if weight is not None else set()
    prices = None
    if price is not None or label_positions(table.labels, "price"):
        taken.add(price_at := price_position(table, price))
        with contextlib.suppress(MixoptError):  # Solving will say what is wrong with the prices.
            prices = table.numbers(table.column(price_at), "price", bands=True).values
    rows: list[dict[str, Any]] = []
    skipped = []
    for at, label in enumerate(table.labels):
        if at not in taken:
            column = table.column(at)
            is_record = table.is_metadata(at) or looks_like_id(column)
            found = [] if is_record else _rows_for(table, column, prices)
            rows += found
            skipped += [] if found else [label]
    if not rows:
        raise MixoptError("The table has no column that could be a quality.")
    return pd.DataFrame(rows, columns=[*COST_HEADINGS, "note"], dtype=object), skipped


def _rows_for(table: TableReader, column: Column, prices: Floats | None) -> list[dict[str, Any]]:
    label = column.label
    if is_numeric(column):
        try:
            style = table.numbers(column).style
        except MixoptError:
            pass  # Mixed units, which listing the values as levels makes usable.
        else:
            asked = f"customers ask for {style.low:g} to {style.high:g} {style.unit}".strip()
            note = "cost of 'yes'" if style.kind is bool else f"{_NUMBERS_NOTE}; {asked}"
            return [{"quality": label, "rule": "at least", "note": note}]
    levels = _levels(column, prices)
    if not levels or column.cells.dtype.kind in "mM":
        return []
    rows: list[dict[str, Any]] = [{"quality": label, "level": level} for level in levels]
    rows[0] |= {"rule": "one of", "note": _LEVELS_NOTE}
    return rows


def _levels(column: Column, prices: Floats | None) -> list[Any]:
    """Each level once. Those whose customers pay least come first, as the worst usually do."""
    distinct = column.distinct()
    spellings: dict[str, list[int]] = {}
    for code, value in enumerate(distinct.values):
        key = fold(str(value))
        is_blank = is_empty(value) or (is_blank_word(key) and key != "none")
        if not is_blank and not is_error_value(key):
            spellings.setdefault(key.replace(" ", ""), []).append(code)
        if len(spellings) > MAX_LISTED:
            return []

    def usual_price(codes: list[int]) -> float:
        if prices is None:
            return 0.0
        paid = prices[np.isin(distinct.codes, codes) & ~np.isnan(prices)]
        return float(np.median(paid)) if len(paid) else 0.0

    return [distinct.values[codes[0]] for codes in sorted(spellings.values(), key=usual_price)]
