"""What markets of either kind have: weights, costs, allowed prices and products on sale."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypedDict

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import AnyModel, Offers
from mixopt_pandas.notes import Note, option
from mixopt_pandas.tables.cost_sheet import CostSheet, read_cost_sheet
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import Numbers, Style
from mixopt_pandas.validation.amounts import KeywordReader
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.combinations import with_combinations
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.offers import read_own
from mixopt_pandas.validation.rows import KeptRows
from mixopt_pandas.validation.sizes import check_magnitude


def required(rows: KeptRows, column: Column, numbers: Numbers | None) -> Numbers:
    """Leave out the rows where ``column`` is blank, and return the numbers of the rest.

    ``numbers`` is None if the column has bad cells. It is then read as all 1, so that the other
    columns can still be checked.
    """
    if numbers is not None:
        return rows.require(column, numbers)
    kept, blank = rows.kept(), column.cells.isna().to_numpy()
    kept[np.flatnonzero(kept)[blank]] = False
    rows.mask = kept
    return Numbers(np.where(blank, np.nan, 1.0), Style(), has_blanks=True)


def read_weights(rows: KeptRows, bad: BadCells, at: int) -> Numbers:
    """The weight of each row in use. Rows that have none are then left out."""
    column = rows.column(at)
    counts = required(rows, column, bad.read(at, partial(_weights_in, rows.table)))
    if counts.style.high == 0:
        raise MixoptError(f"{column.name} gives every customer a weight of 0; correct it.")
    return counts


def _weights_in(table: TableReader, column: Column) -> Numbers:
    counts = table.numbers(column, "amount")
    if counts.style.low < 0:
        negative, problem = counts.values < 0, "is a negative weight; weights must be 0 or more"
        raise column.error(int(np.argmax(negative)), problem, negative)
    return counts


def read_sheet(
    frame: pd.DataFrame, table: TableReader, prices: Style, *, part_worths: bool = False
) -> CostSheet:
    """A cost sheet, whose decimal mark is likely to be that of the customers' table."""
    hints = table.decimal_hints
    likely = hints.given or prices.decimal or table.provenance.shown or hints.likely
    return read_cost_sheet(frame, None if part_worths else table, likely=likely)


class Amounts(TypedDict):
    """The fields of a `Model` that come from keywords which are amounts of money."""

    base_cost: float
    fixed_cost: float
    min_price: float
    max_price: float


def read_amounts(
    given: Given, keywords: KeywordReader, usual_prices: Floats | None = None
) -> tuple[Amounts, Floats | None]:
    """The `Amounts`, and the price points: ``prices`` if it is given, or else ``usual_prices``."""
    amounts = Amounts(
        base_cost=keywords.amount(given.base_cost, option("base_cost")),
        fixed_cost=keywords.amount(given.fixed_cost, option("fixed_cost"), signed=False),
        min_price=keywords.price_limit(given.min_price, option("min_price"), -np.inf),
        max_price=keywords.price_limit(given.max_price, option("max_price"), np.inf),
    )
    points = usual_prices if given.prices is None else keywords.price_points(given.prices)
    _check_price_limits(amounts["min_price"], amounts["max_price"], points)
    return amounts, points


def _check_price_limits(low: float, high: float, points: Floats | None) -> None:
    least, most = option("min_price"), option("max_price")
    if low > high:
        raise MixoptError(least, f" ({low:g}) is above ", most, f" ({high:g}); swap them.")
    if points is not None and not ((points >= low) & (points <= high)).any():
        raise MixoptError("None of the prices lies between ", least, " and ", most, "; widen them.")


def completed(
    model: AnyModel, given: Given, notes: list[Note], read_rivals: Callable[[AnyModel], Offers]
) -> AnyModel:
    """The model with its combinations, competitors and portfolio, and all the notes."""
    if given.combinations is not None:
        model = with_combinations(model, given.combinations, notes)
    check_magnitude(model)
    if given.competitors is not None:
        model = replace(model, competitors=read_rivals(model))
    if given.portfolio is not None:
        ours = read_own(model, given.portfolio, "portfolio", notes, named=True)
        model = replace(model, portfolio=ours)
    return replace(model, notes=tuple(dict.fromkeys(notes)))
