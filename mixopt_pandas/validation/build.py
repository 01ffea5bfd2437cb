"""Build a `Model`: the one place where a table and its keywords are checked."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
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
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.numbers import check_decimal
from mixopt_pandas.tables.values.style import NEVER, Numbers, Style
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.checklists import read_entry
from mixopt_pandas.validation.combinations import with_combinations
from mixopt_pandas.validation.conjoint.build import build_conjoint_model
from mixopt_pandas.validation.cost_entries import default_entries, keyword_entries, list_columns
from mixopt_pandas.validation.keywords import KeywordReader, check_currency, frozen
from mixopt_pandas.validation.ladder import Ladder, read_answers
from mixopt_pandas.validation.limits import check_counts, check_magnitude
from mixopt_pandas.validation.missing import CustomerTable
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
    price: Any = None,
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
    missing: Any = None,
    combinations: Any = None,
    choice: Any = "limits",
    exponent: Any = 1.0,
    none: Any = None,
    columns: Any = None,
    price_centre: Any = None,
    respondent: Any = None,
    copies: Counts | None = None,
) -> Model:
    """Read and check a market. The keywords are those of ``df.mixopt.market``.

    ``copies`` is for a table reduced from a larger: how many rows each of its own stands for.
    """
    arguments = locals().copy()
    _check_arguments(table, decimal, bands)
    if choice != "limits":
        return build_conjoint_model(**arguments)
    customers = CustomerTable(table, decimal, missing)
    customers.set_aside(list_columns(qualities, customers))
    ladder = Ladder.of(price, customers) if isinstance(price, Mapping) else None
    price_at = ladder.positions if ladder else (price_position(customers, price),)
    weight_at = None if weight is None else customers.find(weight)
    if weight_at in price_at:
        raise MixoptError(f"Column {quote(weight)} cannot be both the price and the weight.")
    roles = dict.fromkeys(price_at, "the price")
    roles |= {} if weight_at is None else {weight_at: "the weight"}
    rows = KeptRows(customers, copies)
    rows.drop_totals()
    with BadCells(rows) as bad:
        stated = _read_prices(rows, bad, ladder or price_at[0], bands is not None)
        wtp, weights, mark = _read_customers(rows, bad, stated, weight_at)
        keywords = KeywordReader(customers.decimal_hints, stated.style, customers.notes)
        reserved = _namesakes(customers, roles) if ladder else {}
        roles |= reserved
        read = _read_qualities(rows, bad, qualities, roles, keywords, weights)
    model = Model(
        index=table.index,
        kept=frozen(rows.kept()),
        price_label="price" if ladder else customers.labels[price_at[0]],
        wtp=wtp,
        weight_label=None if weight_at is None else customers.labels[weight_at],
        weights=weights,
        qualities=read,
        base_cost=keywords.amount(base_cost, option("base_cost")),
        fixed_cost=keywords.amount(fixed_cost, option("fixed_cost"), signed=False),
        price_points=None if prices is None else keywords.price_points(prices),
        min_price=keywords.price_limit(min_price, option("min_price"), -np.inf),
        max_price=keywords.price_limit(max_price, option("max_price"), np.inf),
        undercut=keywords.amount(undercut, option("undercut"), signed=False),
        price_style=stated.style,
        weight_decimal=mark,
        decimal=decimal,
        questions=customers.provenance.questions,
        copies=None if copies is None else copies[rows.kept()],
        ladder=ladder.labels if ladder else (),
    )
    customers.note_codes([at for at in roles if at not in reserved], copies)
    _check_price_limits(model)
    notes = customers.notes
    if combinations is not None:
        model = with_combinations(model, combinations, notes)
    check_magnitude(model)
    if competitors is not None:
        same = competitors is table
        if same and customers.codes:
            competitors = customers.cleared()
        rivals = read_rivals(model, competitors, notes, bands=bool(bands), are_customers=same)
        model = replace(model, competitors=rivals)
    elif model.undercut:
        text = " has no effect, as there are no competitors."
        notes.append(Note(option("undercut"), text, code="option_unused"))
    if portfolio is not None:
        ours = read_own(model, portfolio, "portfolio", notes, named=True)
        model = replace(model, portfolio=ours)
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


def _namesakes(table: TableReader, roles: dict[int, str]) -> dict[int, str]:
    """Beside a ladder, results call the price "price", so no quality may have that name."""
    found = label_positions(table.labels, "price")
    return {at: "the name of the ladder's price" for at in found if at not in roles}


def _read_prices(rows: KeptRows, bad: BadCells, source: Ladder | int, bands: bool) -> Numbers:
    """Each row's willingness to pay. Rows that have none are then left out."""
    if isinstance(source, Ladder):
        answers = [step for at in source.positions if (step := bad.read(at, read_answers))]
        column = replace(rows.column(source.positions[0]), label="price")
        if len(answers) < len(source.positions):
            return Numbers(np.ones(len(column.cells)), Style(), has_blanks=False)
        return rows.require(column, source.read(answers, rows))
    numbers = bad.read(source, partial(rows.table.numbers, role="willingness", bands=bands))
    return _required(rows, rows.column(source), numbers)


def _required(rows: KeptRows, column: Column, numbers: Numbers | None) -> Numbers:
    """Leave out the blanks. Ones stand in for a column with bad cells, to go on to the others."""
    if numbers is not None:
        return rows.require(column, numbers)
    kept, blank = rows.kept(), column.cells.isna().to_numpy()
    kept[np.flatnonzero(kept)[blank]] = False
    rows.mask = kept
    return Numbers(np.where(blank, np.nan, 1.0), Style(), has_blanks=True)


def _read_weights(table: TableReader, column: Column) -> Numbers:
    counts = table.numbers(column, "amount")
    if counts.style.low < 0:
        negative, problem = counts.values < 0, "is a negative weight; weights must be 0 or more"
        raise column.error(int(np.argmax(negative)), problem, negative)
    return counts


def _read_customers(
    rows: KeptRows, bad: BadCells, numbers: Numbers, weight_at: int | None
) -> tuple[Floats, Floats, str]:
    """The prices and weights of the rows that have both, and the weights' decimal mark."""
    prices = without_blanks(numbers)
    if numbers.style.low < 0:
        text = f"Some prices are negative, down to {numbers.style.low:g}; "
        remedy = 'clear them if they are codes for "no answer".'
        rows.table.notes.append(Note(text, remedy, code="negative_prices"))
    weights, mark = np.broadcast_to(1.0, len(prices)), ""
    if weight_at is not None:
        column = rows.column(weight_at)
        counts = _required(rows, column, bad.read(weight_at, partial(_read_weights, rows.table)))
        if counts.style.high == 0:
            raise MixoptError(f"{column.name} gives every customer a weight of 0; correct it.")
        if counts.has_blanks:
            prices = prices[~np.isnan(counts.values)]
        weights, mark = frozen(without_blanks(counts)), counts.style.decimal
    with np.errstate(over="ignore"):
        warn_of_bare_total(prices, rows)
    if numbers.has_refusals and (prices == NEVER).any():
        text = "Customers who would buy at no price, and still count in the size of the market: "
        rows.table.notes.append(Note(text, f"{rows.count(prices == NEVER):,}.", code="never_buy"))
    return frozen(prices), weights, mark


def _read_qualities(
    rows: KeptRows,
    bad: BadCells,
    qualities: Any,
    roles: dict[int, str],
    keywords: KeywordReader,
    weights: Floats,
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
    read: list[Quality] = []
    for entry in entries:
        at = table.find(entry.label)
        if at in roles:
            raise MixoptError(
                f"Column {quote(table.labels[at])} is already {roles[at]}; "
                "take the extra mention out of the qualities."
            )
        roles[at] = "a quality"
        taken = [*table.labels, *(quality.label for quality in read)]
        found = bad.read(at, partial(read_entry, reader, entry=entry, taken=taken)) or []
        read += [replace(quality, caption=entry.caption) for quality in found]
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
