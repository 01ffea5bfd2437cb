"""A study's prices: those that it tested or its linear term, and those that we may charge."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import exact
from mixopt_pandas.messages import bad_option, quote
from mixopt_pandas.notes import Note, option, passing, passing_with, python_only
from mixopt_pandas.tables.cost_sheet import CostEntry, CostSheet
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column, given_values, is_empty
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers
from mixopt_pandas.tables.values.style import Numbers, Style
from mixopt_pandas.validation.amounts import frozen
from mixopt_pandas.validation.conjoint.columns import Attribute, named_in_sheet
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.offers import untested
from mixopt_pandas.validation.quality import tidy_name
from mixopt_pandas.validation.terms import Amounts

MAX_PRICES = 1_000
#: A price this near to a tested one, relatively, is that one: 0.1 + 0.2 stands for 0.3.
_ROUNDING = 1e-12
_LIST_THEM = (
    "list the tested prices in the cost sheet, as levels of the quality 'price'",
    python_only(", or pass each with its column, as price={699: 'price_699', 799: 'price_799'}"),
)


class TestedPrices(NamedTuple):
    """The prices, ascending; the same as levels that need columns; and how they were written."""

    values: Floats
    attribute: Attribute
    style: Style


def read_tested(
    given: Given, listed: list[CostEntry], sheet: CostSheet | None, table: TableReader
) -> TestedPrices | None:
    """From ``price``, or else from the costs' entry for the price. None for a linear term."""
    if len(listed) > 1:
        raise MixoptError("The costs list the price twice; keep one.")
    is_linear = given.price is not None and not isinstance(given.price, Mapping | pd.Series)
    if is_linear:
        _check_linear(given)
    elif given.price_centre is not None:
        problem = " is for a linear price term; leave it out, or "
        remedy = (passing_with("price"), " the one column of slopes.")
        raise MixoptError(option("price_centre"), problem, remedy)
    if listed and given.price is not None:
        text = "The prices listed with the costs were not used, as "
        table.notes.append(Note(text, option("price"), " is given.", code="price_rows_unused"))
    if is_linear:
        return None
    if given.price is not None:
        pairs = list(given.price.items())
        prices = given_values([price for price, _ in pairs], "A tested price")
        return _tested("price", prices, dict(enumerate(name for _, name in pairs)), None, table)
    if not listed or (levels := listed[0].levels) is None:
        linear = (". For a linear term, ", passing_with("price"), " its column.")
        raise MixoptError("Part-worths need their prices; ", _LIST_THEM, linear)
    entry = listed[0]
    if entry.centre is not None:
        problem = "is a centre for the price; leave it blank, and for a linear term "
        raise entry.centre.error(0, (problem, passing("price"), " and ", option("price_centre")))
    if any(entry.costs) or entry.min is not None or entry.max is not None:
        problem = "A tested price cannot have a cost, a min or a max; leave those blank, and "
        raise MixoptError(problem, passing_with("prices"), " the prices that you would charge.")
    return _tested(entry.label, levels, named_in_sheet(entry.columns), sheet, table)


def _check_linear(given: Given) -> None:
    if not pd.api.types.is_hashable(given.price):
        expected = "a mapping of tested prices to their columns, or one column of slopes"
        raise bad_option("price", expected, given.price)
    start = (option("price"), f" names one column, {quote(given.price)}, and so a linear term. ")
    if given.price_centre is None:
        raise MixoptError(
            (start, passing_with("price_centre"), " the price on which the study centred its "),
            ("prices, or 0 if it did not. If each price has a column, ", _LIST_THEM, "."),
        )
    if given.prices is None:
        raise MixoptError(start, passing_with("prices"), " the prices that you would charge.")


def _tested(
    label: Any, prices: Column, named: dict[int, Any], sheet: CostSheet | None, table: TableReader
) -> TestedPrices:
    if not 0 < len(prices.cells) <= MAX_PRICES:
        count = len(prices.cells)
        raise MixoptError(f"There are {count:,} tested prices; give from 1 to {MAX_PRICES:,}.")
    numbers, hints = _numbers(prices, sheet, table), table.decimal_hints
    order = np.argsort(numbers.values, kind="stable")
    values = numbers.values[order]
    if (repeats := np.flatnonzero(np.diff(values) == 0)).size:
        raise prices.error(int(order[repeats[0] + 1]), "is listed twice; keep one")
    mark = numbers.style.decimal or hints.given or hints.shown() or hints.likely
    levels = LevelNames([tidy_name(value) for value in values.tolist()], mark)
    named = {level: named[at] for level, at in enumerate(order.tolist()) if at in named}
    attribute = Attribute(label, levels, named, is_price=True)
    return TestedPrices(frozen(values), attribute, replace(numbers.style, decimal=mark))


def _numbers(prices: Column, sheet: CostSheet | None, table: TableReader) -> Numbers:
    problem = "is not a price; fill in the one that the study tested"
    blanks = [is_empty(cell) for cell in prices.cells]
    if any(blanks):
        raise prices.error(blanks.index(True), problem)
    if sheet is not None and not prices.title:
        numbers = sheet.table.numbers(prices, "price")
    else:
        likely = table.decimal_hints.given or table.decimal_hints.likely
        numbers = read_numbers(prices, DecimalHints(likely=likely), "price")
        table.notes += numbers.notes
    if numbers.has_blanks:
        raise prices.error(int(np.argmax(np.isnan(numbers.values))), problem)
    return numbers


def allowed_prices(points: Floats | None, amounts: Amounts, tested: Floats | None) -> Floats:
    """The price points within the limits. None may lie outside the tested prices."""
    assert points is not None  # `read_tested` has refused a slope without `prices`.
    points = points[(points >= amounts["min_price"]) & (points <= amounts["max_price"])]
    if len(points) > MAX_PRICES:
        problem = f" allows {len(points):,} prices, and the limit for part-worths is {MAX_PRICES:,}"
        raise MixoptError(option("prices"), problem, "; take larger steps.", code="too_large")
    if tested is not None:
        near, same = np.nonzero(np.isclose(points[:, None], tested, rtol=_ROUNDING, atol=0))
        points[near] = tested[same]
        if (outside := points[(points < tested[0]) | (points > tested[-1])]).size:
            price = exact(float(outside[0]))
            raise MixoptError(option("prices"), f": {price} {untested(tested[0], tested[-1])}.")
    return frozen(np.unique(points))
