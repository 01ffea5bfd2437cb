"""The worksheet functions.

In Excel each takes ``data``, then what it cannot do without, then the same five optional
arguments, then an optional one of its own, and last ``combinations`` and ``recode``.
Here the seven that they share arrive as ``request``; `worksheet_function` makes the full signature.
"""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from excel_addin import layouts
from excel_addin.cell_range import CellRange
from excel_addin.request import FormulaRequest
from excel_addin.settings import only
from excel_addin.worksheet import worksheet_function
from mixopt_pandas.analysis.products import noted_evaluations
from mixopt_pandas.analysis.what_if import sensitivity
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market import data_of
from mixopt_pandas.option_sheet import number
from mixopt_pandas.options import Options
from mixopt_pandas.results import Product

# More would rarely finish within a time limit that Excel can wait for.
_MAX_FORMULA_RESAMPLES = 1_000
_NO_EPS = "Not used here. It holds its place, so that every formula has the same arguments."
_PRODUCT_HELP = (
    "A product of your own: names over values, or names beside values as MIXOPT_BEST spills "
    "them. Left out, the best product."
)


@worksheet_function()
def MIXOPT_BEST(request: FormulaRequest) -> Any:
    """The product that earns most: its price, levels, figures and status, then any notes."""
    time_limit, with_portfolio = request.settings["time_limit"], request.model.portfolio is not None
    return layouts.best(request.best(), time_limit, request.notes(), with_portfolio=with_portfolio)


@worksheet_function()
def MIXOPT_PRICE(request: FormulaRequest) -> Any:
    """The best product's price, as one number. If time runs out first, a message instead."""
    if math.isnan(price := request.proved_best().price):
        raise MixoptError("No product that can be built and sold would add to profit.")
    return float(price)


@worksheet_function()
def MIXOPT_PROFIT(request: FormulaRequest) -> Any:
    """The best product's profit, as one number. If time runs out first, a message instead."""
    return float(request.proved_best().profit)


@worksheet_function(
    products="A row for each product, under the same price and quality names as the customers.",
    eps=_NO_EPS,
)
def MIXOPT_EVALUATE(request: FormulaRequest, products: CellRange) -> Any:
    """What each of your own products would earn, judged alone."""
    table, choice = request.products(products), data_of(request.market).choice
    return layouts.evaluated(noted_evaluations(choice.model, table, lambda _: choice), table)


@worksheet_function(product=_PRODUCT_HELP)
def MIXOPT_BUYERS(request: FormulaRequest, product: CellRange | None = None) -> Any:
    """TRUE for each buyer and, with part-worths, her probability. Enter it beside the top row."""
    chosen, loaded = request.product(product), request.loaded
    frame = pd.DataFrame({"buys": False, "probability": 0.0}, index=loaded.rows)
    if not (isinstance(chosen, Product) and math.isnan(chosen.price)):
        sold = request.market.evaluate(chosen)
        frame["buys"], frame["probability"] = sold.buyers.to_numpy(), sold.probability.to_numpy()
    shown = frame if data_of(request.market).choice.traits.divides else frame[["buys"]]
    return layouts.beside_rows(shown, request.data, loaded.header_row)


@worksheet_function(k="The most products. Each is charged the fixed cost.")
def MIXOPT_LINE(request: FormulaRequest, k: CellRange) -> Any:
    """The best line of at most k products: a row for each, with the line's profit and status."""
    if request.settings.get("min_share"):
        raise MixoptError("A line cannot allow for the option min_share; leave it out here.")
    most, search = number(k.single()), request.search("method", "min_share")
    search["prove"] = request.settings.get("prove", False)
    return request.cached(
        lambda: layouts.line(request.market.best_line(most, **search)),
        "line",
        most,
        search["prove"],
    )


@worksheet_function(product=_PRODUCT_HELP)
def MIXOPT_CURVE(request: FormulaRequest, product: CellRange | None = None) -> Any:
    """Demand, share, revenue and profit at each price, for one product."""
    return layouts.table(request.market.price_curve(request.product(product)))


@worksheet_function(
    shares="Minimum shares, such as 40% and 50%. Left out, each point that can be reached."
)
def MIXOPT_FRONTIER(request: FormulaRequest, shares: CellRange | None = None) -> Any:
    """The best product for each minimum share, and what that share costs in profit."""
    wanted = None if shares is None else [number(share) for share in shares.values()]
    search = request.search("method", "min_share", "seed")
    return request.cached(
        lambda: layouts.table_with_any_notes(request.market.frontier(wanted, **search)),
        "frontier",
        wanted,
    )


@worksheet_function(product=_PRODUCT_HELP)
def MIXOPT_SENSITIVITY(request: FormulaRequest, product: CellRange | None = None) -> Any:
    """Each quality moved to each of its levels in turn, with the price chosen afresh."""
    choice, options = data_of(request.market).choice, Options.checked(**request.search())
    return layouts.table(*sensitivity(choice, request.product(product), options))


@worksheet_function(
    by="The name of the column that holds each customer's segment, or several names."
)
def MIXOPT_SEGMENTS(request: FormulaRequest, by: CellRange) -> Any:
    """The best product for each segment of the customers."""
    columns, search = by.values(), request.search()
    if len(columns) > len(request.data.rows[0]):
        raise MixoptError('by must be the name of a column, such as "region", not its cells.')
    return request.cached(
        lambda: layouts.segments(request.market.best_by(columns, **search)), "segments", columns
    )


@worksheet_function(n="How many times to resample the customers. Left out, 200; at most 1,000.")
def MIXOPT_STABILITY(request: FormulaRequest, n: CellRange | None = None) -> Any:
    """How much the best product and its profit depend on who happened to be asked."""
    count = 200 if n is None else number(n.single())
    if isinstance(count, int) and count > _MAX_FORMULA_RESAMPLES:
        raise MixoptError(f"n is {count:,} and the limit in Excel is {_MAX_FORMULA_RESAMPLES:,}.")
    search = request.search("method") | only(request.settings, ("weights",))
    notes = request.notes()
    return request.cached(
        lambda: layouts.stability(request.market.bootstrap(count, **search), count, notes),
        "stability",
        count,
        search,
        notes,
    )


@worksheet_function(eps=_NO_EPS)
def MIXOPT_CHECK(request: FormulaRequest) -> Any:
    """How the ranges were read: each column's role, rows left out, and anything odd."""
    market, notes = request.loaded.market, request.notes()
    return request.cached(lambda: layouts.check(market.check(), notes), "check", notes)


@worksheet_function(
    products="The new products: a row for each, under the same price and quality names as the "
    "customers. MIXOPT_LINE's result will do.",
    eps=_NO_EPS,
)
def MIXOPT_SIMULATE(request: FormulaRequest, products: CellRange) -> Any:
    """Your own products on sale together: everyone's demand and share, and your profit."""
    return layouts.table(request.market.simulate(request.products(products)))


@worksheet_function(eps=_NO_EPS)
def MIXOPT_RECOMMEND(request: FormulaRequest) -> Any:
    """The product expected to earn most from customers who were not surveyed, beside the best."""
    search = request.search("eps", "method") | only(request.settings, ("weights",))
    notes = request.notes()
    return request.cached(
        lambda: layouts.recommendation(request.market.recommend(**search), notes),
        "recommend",
        search,
        notes,
    )
