"""Build a `Model`: the one place where a table and its keywords are checked."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import BLANK, Counts, Floats, Model, Quality
from mixopt_pandas.notes import Note, option, passing_with
from mixopt_pandas.tables.cost_sheet import read_cost_sheet
from mixopt_pandas.tables.labels import bad_option, label_positions, quote
from mixopt_pandas.tables.other_libraries import refuse_foreign
from mixopt_pandas.tables.questions import described, likely_columns
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.numbers import check_decimal
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.validation.cost_entries import default_entries, keyword_entries
from mixopt_pandas.validation.keywords import KeywordReader, check_currency, frozen
from mixopt_pandas.validation.limits import check_counts, check_magnitude
from mixopt_pandas.validation.offers import read_own, read_rivals
from mixopt_pandas.validation.quality import QualityReader
from mixopt_pandas.validation.rows import KeptRows, warn_of_bare_total, without_blanks


def find_column(table: pd.DataFrame, label: Hashable) -> Hashable:
    """A column's own label, given regardless of case and spaces, or by words of its question."""
    refuse_foreign(label, "A column must be given by name or come from pandas")
    reader = TableReader(table)
    return reader.labels[reader.find(label)]


def build_model(
    table: pd.DataFrame,
    *,
    price: Hashable | None = None,
    qualities: Any = None,
    weight: Hashable | None = None,
    base_cost: Any = 0.0,
    fixed_cost: Any = 0.0,
    prices: Any = None,
    min_price: Any = None,
    max_price: Any = None,
    competitors: Any = None,
    undercut: Any = 0.0,
    portfolio: Any = None,
    decimal: str | None = None,
    bands: str | None = None,
    copies: Counts | None = None,
) -> Model:
    """Read and check a market. The keywords are those of ``df.mixopt.market``.

    ``copies`` is for a table reduced from a larger: how many rows each of its own stands for.
    """
    _check_arguments(table, decimal, bands)
    customers = TableReader(table, decimal=decimal)
    price_at = price_position(customers, price)
    weight_at = None if weight is None else customers.find(weight)
    if weight_at == price_at:
        raise MixoptError(f"Column {quote(weight)} cannot be both the price and the weight.")
    rows = KeptRows(customers, copies)
    rows.drop_totals()
    wtp, weights, style, mark = _read_customers(rows, price_at, weight_at, bands is not None)
    keywords = KeywordReader(customers.decimal_hints, style, customers.notes)
    roles = {price_at: "the price"} | ({} if weight_at is None else {weight_at: "the weight"})
    model = Model(
        index=table.index,
        kept=frozen(rows.kept()),
        price_label=customers.labels[price_at],
        wtp=wtp,
        weight_label=None if weight_at is None else customers.labels[weight_at],
        weights=weights,
        qualities=_read_qualities(rows, qualities, roles, keywords, weights),
        base_cost=keywords.amount(base_cost, option("base_cost")),
        fixed_cost=keywords.amount(fixed_cost, option("fixed_cost"), signed=False),
        price_points=None if prices is None else keywords.price_points(prices),
        min_price=keywords.price_limit(min_price, option("min_price"), -np.inf),
        max_price=keywords.price_limit(max_price, option("max_price"), np.inf),
        undercut=keywords.amount(undercut, option("undercut"), signed=False),
        price_style=style,
        weight_decimal=mark,
        decimal=decimal,
        questions=customers.provenance.questions,
        copies=None if copies is None else copies[rows.kept()],
    )
    _check_price_limits(model)
    check_magnitude(model)
    notes = customers.notes
    if competitors is not None:
        same = competitors is table
        rivals = read_rivals(model, competitors, notes, bands=bool(bands), are_customers=same)
        model = replace(model, competitors=rivals)
    elif model.undercut:
        text = " has no effect, as there are no competitors."
        notes.append(Note(option("undercut"), text, code="option_unused"))
    if portfolio is not None:
        model = replace(model, portfolio=read_own(model, portfolio, "portfolio", notes))
    return replace(model, notes=tuple(dict.fromkeys(notes)))


def _check_arguments(table: Any, decimal: Any, bands: Any) -> None:
    if not isinstance(table, pd.DataFrame):
        requirement = "The customers must be a pandas DataFrame"
        refuse_foreign(table, requirement)
        raise MixoptError(f"{requirement}, not a {type(table).__name__}.")
    if table.empty:
        raise MixoptError("The table is empty; it needs a row for each customer, with her price.")
    check_decimal(decimal)
    if bands is not None and not (isinstance(bands, str) and bands == "lower"):
        raise bad_option("bands", "'lower' or left out", bands)


def price_position(table: TableReader, price: Hashable | None) -> int:
    if price is not None or label_positions(table.labels, "price"):
        return table.find("price" if price is None else price)
    labels, questions = table.labels, table.provenance.questions
    near = likely_columns(labels, questions, "price")
    answers = [at for at in range(len(labels)) if not table.is_metadata(at)]
    example = f"one of {described(labels, questions, answers)}"
    if near:
        example = f"perhaps {described(labels, questions, near, ' or ')}"
    raise MixoptError(
        ("There is no column 'price'; ", passing_with("price")),
        f" the column that holds the most each customer will pay, {example}.",
        code="no_such_column",
    )


def _read_customers(
    rows: KeptRows, price_at: int, weight_at: int | None, bands: bool
) -> tuple[Floats, Floats, Style, str]:
    """The prices and weights of the rows that have both, the prices' style, the weights' mark."""
    numbers = rows.require(price_at, "price", bands=bands)
    prices = without_blanks(numbers)
    if numbers.style.low < 0:
        text = f"Some prices are negative, down to {numbers.style.low:g}; "
        remedy = 'clear them if they are codes for "no answer".'
        rows.table.notes.append(Note(text, remedy, code="negative_prices"))
    weights, mark = np.broadcast_to(1.0, len(prices)), ""
    if weight_at is not None:
        column = rows.column(weight_at)
        counts = rows.require(weight_at, "amount")
        if counts.style.low < 0:
            at = int(np.argmax(counts.values < 0))
            raise column.error(at, "is a negative weight; weights must be 0 or more")
        if counts.style.high == 0:
            raise MixoptError(f"{column.name} gives every customer a weight of 0; correct it.")
        if counts.has_blanks:
            prices = prices[~np.isnan(counts.values)]
        weights, mark = frozen(without_blanks(counts)), counts.style.decimal
    with np.errstate(over="ignore"):
        warn_of_bare_total(prices, rows)
    return frozen(prices), weights, numbers.style, mark


def _read_qualities(
    rows: KeptRows, qualities: Any, roles: dict[int, str], keywords: KeywordReader, weights: Floats
) -> tuple[Quality, ...]:
    table, sheet = rows.table, None
    if qualities is None:
        entries = default_entries(table, set(roles), rows.mask)
    elif isinstance(qualities, pd.DataFrame):
        likely = table.decimal_hints.given or keywords.prices.decimal or table.provenance.shown
        sheet = read_cost_sheet(qualities, table, likely=likely or table.decimal_hints.likely)
        check_currency("the cost sheet", sheet.unit, keywords.prices)
        entries = sheet.entries
        table.notes += sheet.table.notes
    else:
        entries = keyword_entries(qualities, table, keywords)
    check_counts(entries)
    has_weight = None if weights.all() else weights > 0
    reader = QualityReader(table, None if sheet is None else sheet.table, has_weight)
    read = []
    for entry in entries:
        at = table.find(entry.label)
        if at in roles:
            raise MixoptError(
                f"Column {quote(table.labels[at])} is already {roles[at]}; "
                "take the extra mention out of the qualities."
            )
        roles[at] = "a quality"
        read.append(reader.read(rows.column(at), entry))
    _note_blanks(read, rows)
    return tuple(read)


def _note_blanks(qualities: list[Quality], rows: KeptRows) -> None:
    counts = [
        f"{rows.count(quality.needs == BLANK):,} in {quote(quality.label)}"
        for quality in qualities
        if quality.needs.min() == BLANK
    ]
    if counts:
        text = f"Blank requirements, which any level meets: {', '.join(counts)}."
        rows.table.notes.append(Note(text, code="blank_requirements"))


def _check_price_limits(model: Model) -> None:
    low, high, points = model.min_price, model.max_price, model.price_points
    least, most = option("min_price"), option("max_price")
    if low > high:
        raise MixoptError(least, f" ({low:g}) is above ", most, f" ({high:g}); swap them.")
    if points is not None and not ((points >= low) & (points <= high)).any():
        raise MixoptError("None of the prices lies between ", least, " and ", most, "; widen them.")
