"""Tables of products, ours and our rivals', read against the customers' columns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import exact
from mixopt_pandas.messages import listing, quote, warn
from mixopt_pandas.model import BLANK, FORBIDDEN, Model, Offers, Quality
from mixopt_pandas.notes import Note, with_code
from mixopt_pandas.tables.labels import find_label, label_positions, unescaped
from mixopt_pandas.tables.other_libraries import refuse_foreign
from mixopt_pandas.tables.questions import columns_meant, described
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import NEVER
from mixopt_pandas.validation.amounts import comparable, frozen
from mixopt_pandas.validation.checklists import product_keys
from mixopt_pandas.validation.level_names import LevelNames, not_listed
from mixopt_pandas.validation.quality import to_keys
from mixopt_pandas.validation.recoded import recoded_products
from mixopt_pandas.validation.rows import KeptRows, without_blanks
from mixopt_pandas.validation.sizes import check_magnitude

#: The codes of the notes that could change a figure. A note that an earlier release stored with a
#: table has no code, so it may be any of these.
_CHANGE_FIGURES = (
    "decimal_guessed",
    "rows_left_out",
    "totals_left_out",
    "column_by_fragment",
    "caution_word_beside_price",
    "unknown",
)


def read_products(
    model: Model, products: Any, *, what: str = "product", named: bool = False
) -> Offers:
    """Read products of our own. Each must have a price, and levels that can be built.

    Parameters
    ----------
    products
        A DataFrame with a row for each, or a mapping or Series for one. Other columns are ignored.
    what
        How messages name them, after "the".
    named
        Whether a column of names may stand in for an index of row numbers.
    """
    notes: list[Note] = []
    offers = read_own(model, products, what, notes, named=named)
    # A table of results has no notes, so what could change a figure is raised as a warning.
    for note in with_code(notes, *_CHANGE_FIGURES, "caution_lists_recovered"):
        warn(note)
    return offers


def read_own(model: Model, products: Any, what: str, notes: list[Note], *, named: bool) -> Offers:
    offers = read_in_full(model, products, what, notes, named=named)
    single = isinstance(products, Mapping | pd.Series)
    if model.restricts_products:
        for name, row in zip(offers.index, offers.keys, strict=True):
            which = f"The {what}" if single else f"In the {what}, {_row_or_name(name)}"
            _refuse_forbidden(model, row, which)
    return offers


def read_in_full(
    model: Model, products: Any, what: str, notes: list[Note], *, named: bool
) -> Offers:
    """Products that each have a price and a known level of every quality, forbidden or not."""
    table = table_of_products(model, products, what)
    rows = KeptRows(table)
    rows.drop_totals()
    rows.drop_empty()
    single = isinstance(products, Mapping | pd.Series)
    if single:
        rows.mask = np.ones(1, dtype=bool)

    def column(at: int) -> Column:
        found = rows.column(at)
        return replace(found, title=f"The {what}'s {quote(found.label)}") if single else found

    price = column(_price_position(model, table))
    numbers = table.numbers(price, "price")
    if numbers.has_blanks:
        raise price.error(int(np.argmax(np.isnan(numbers.values))), "is not a price; fill one in")
    prices = comparable(price, numbers, model.price_style)
    if (unknown := prices != prices.clip(*model.known_prices)).any():
        raise price.error(int(np.argmax(unknown)), untested(*model.known_prices))
    keys = np.empty((len(prices), len(model.qualities)))
    for at, quality in _read_checklists(model, table, column, keys):
        levels = column(_position(model, table, quality.label))
        keys[:, at] = level_keys(table, levels, quality, rival=False)
        _check_buildable(levels, keys[:, at], quality)
    index = _names(model, rows) if named else table.frame.index[rows.kept()]
    offers = Offers(index, frozen(prices), frozen(keys))
    check_magnitude(model, offers)
    notes += table.notes
    return offers


def untested(lowest: float, highest: float) -> str:
    """What is wrong with a price outside those that a study tested."""
    low, high = exact(float(lowest)), exact(float(highest))
    if lowest == highest:
        return f"is not {low}, the only price tested; the study says nothing of any other"
    return f"is outside the tested prices, {low} to {high}; keep to that range"


def read_rivals(
    model: Model, rivals: Any, notes: list[Note], *, bands: bool, are_customers: bool
) -> Offers:
    """Read competitors under hard limits. Their levels may be blank, or none of ours."""
    table = table_of_products(model, rivals, "competitors")
    rows = KeptRows(table)
    rows.drop_totals()
    at = _price_position(model, table)
    price = rows.column(at)
    numbers = table.numbers(price, "willingness" if are_customers else "price", bands=bands)
    if numbers.has_refusals:  # A customer who buys nothing stands for no rival.
        values = np.where(numbers.values == NEVER, np.nan, numbers.values)
        numbers = replace(numbers, values=values, has_blanks=True)
    rows.require(price, numbers, warns=not are_customers)
    prices = without_blanks(replace(numbers, values=comparable(price, numbers, model.price_style)))
    keys = np.empty((len(prices), len(model.qualities)))
    for at, quality in _read_checklists(model, table, rows.column, keys):
        column = rows.column(_position(model, table, quality.label))
        keys[:, at] = level_keys(table, column, quality, rival=True)
        if (blank := keys[:, at] == BLANK).any():
            what = "blank or not among our levels" if quality.rule == "one of" else "blank"
            text = f"{column.name} is {what} for {int(blank.sum()):,} of them, "
            effect = "which suit only customers with no requirement there."
            table.notes.append(Note(text, effect, code="blank_rival_levels"))
    if not are_customers:
        notes += table.notes
    return Offers(_names(model, rows), frozen(prices), frozen(keys), are_customers)


def _read_checklists(
    model: Model, table: TableReader, column: Callable[[int], Column], keys: Floats
) -> list[tuple[int, Quality]]:
    """Fill in ``keys`` for the options of checklists, and return the other qualities."""
    for checklist in model.checklists:
        options = [quality.checklist is checklist for quality in model.qualities]
        keys[:, options] = product_keys(
            table, checklist, column, partial(_position, model, table)
        ).T
    return [(at, quality) for at, quality in enumerate(model.qualities) if not quality.checklist]


def _names(model: Model, rows: KeptRows) -> pd.Index[Any]:
    """What results call each product: its name, if the index holds nothing but row numbers."""
    table = rows.table
    used = [model.price_label, "price", *(quality.label for quality in model.qualities)]
    used += [checklist.column for checklist in model.checklists]
    used += ["status"]  # A result that is passed back must not be called "optimal".
    numbered = table.provenance.trimmed or isinstance(table.frame.index, pd.RangeIndex)
    for at, label in enumerate(table.labels if numbered else []):
        cells = rows.column(at).cells
        if cells.dtype.kind == "O" and not label_positions(used, label):
            if pd.api.types.infer_dtype(cells) == "string" and cells.nunique() == len(cells):
                names: pd.Index[Any] = pd.Index(cells.map(unescaped), name=unescaped(label))
                return names
            break
    return table.frame.index if rows.mask is None else table.frame.index[rows.mask]


def table_of_products(model: Model, products: Any, what: str) -> TableReader:
    if isinstance(products, Mapping | pd.Series):
        products = _one_row(products)
    elif isinstance(products, list | tuple) and all(isinstance(p, Mapping) for p in products):
        products = pd.DataFrame(list(products), dtype=object)
        if products.empty:
            products = pd.DataFrame(
                columns=[model.price_label, *(q.label for q in model.qualities)]
            )
    if not isinstance(products, pd.DataFrame):
        refuse_foreign(products, f"The {what} must be a pandas DataFrame")
        raise MixoptError(
            f"The {what} must be a DataFrame, or a mapping of columns to values, "
            f"not {quote(products)}."
        )
    styles = [model.price_style, *(q.style for q in model.qualities if not q.named)]
    likely = next((style.decimal for style in styles if style.decimal), "")
    table = TableReader(
        recoded_products(model, products), f"the {what}", likely=model.decimal or likely
    )
    table.set_aside([checklist.column for checklist in model.checklists])
    if model.decimal:
        # This table may come from elsewhere, so a mark that its cells prove beats the user's.
        table.decimal_hints = replace(
            table.decimal_hints, shown=lambda: table.shown_mark() or model.decimal or ""
        )
    return table


def _one_row(product: Mapping[Any, Any] | pd.Series[Any]) -> pd.DataFrame:
    if isinstance(product, pd.Series):
        labels, values = list(product.index), list(product.to_numpy())
    else:
        labels, values = list(product), list(product.values())
    cells = np.fromiter(values, dtype=object, count=len(values)).reshape(1, -1)
    columns = pd.Index(labels, dtype=object, tupleize_cols=False)
    return pd.DataFrame(cells, columns=columns, dtype=object)


def _price_position(model: Model, table: TableReader) -> int:
    """The customers' column may be "max_price", while a product's is naturally "price"."""
    if not label_positions(table.labels, model.price_label):
        is_quality = label_positions([quality.label for quality in model.qualities], "price")
        if not is_quality and label_positions(table.labels, "price"):
            return table.find("price")
    return _position(model, table, model.price_label)


def _position(model: Model, table: TableReader, label: Hashable) -> int:
    """The column for one of the market's. Its name may be some words of the customers' question."""
    columns = (q.checklist.column if q.checklist else q.label for q in model.qualities)
    ours = list(dict.fromkeys([model.price_label, *columns]))
    found = [
        at
        for at, name in enumerate([] if label_positions(table.labels, label) else table.labels)
        if isinstance(name, str)
        and not label_positions(ours, name)
        and columns_meant(ours, model.questions, name) == [ours.index(label)]
    ]
    if len(found) != 1:
        return find_label(table.labels, label, table.where)
    meant = described(ours, model.questions, [ours.index(label)])
    text = f"Took {quote(table.labels[found[0]])} in {table.where} to mean the column {meant}."
    table.notes.append(Note(text, code="column_by_fragment"))
    return found[0]


def level_keys(table: TableReader, column: Column, quality: Quality, *, rival: bool) -> Floats:
    if quality.named:
        return LevelNames(quality.names, quality.style.decimal).keys(
            column,
            unit=table.provenance.column(column.label).get("unit", ""),
            unlisted_is_blank=rival and quality.rule == "one of",
        )
    numbers = table.numbers(column)
    # Levels that are all in the cost table are in its unit, so the check of units is skipped.
    keys = to_keys(numbers.values.copy(), quality.rule, has_blanks=False)
    if not numbers.style.unit and np.isin(keys, quality.levels).all():
        return keys
    values = comparable(column, numbers, quality.style)
    return to_keys(values, quality.rule, has_blanks=numbers.has_blanks)


def _check_buildable(column: Column, keys: Floats, quality: Quality) -> None:
    if (blank := keys == BLANK).any():
        options = f", one of {listing(quality.names)}" if quality.names else ""
        raise column.error(int(np.argmax(blank)), f"is not a level; fill one in{options}")
    if not quality.per_unit:
        if (unlisted := ~np.isin(keys, quality.levels)).any():
            at = int(np.argmax(unlisted))
            raise column.error(at, not_listed(keys[at], quality.names))
        return
    for outside, limit, is_top in (
        (keys < quality.floor, quality.floor, False),
        (keys > quality.highest, quality.highest, True),
    ):
        if outside.any():
            side = "above the max" if is_top == (quality.rule == "at least") else "below the min"
            problem = f"is {side} of {quote(quality.shown(limit))}; change it or the limit"
            raise column.error(int(np.argmax(outside)), problem)


def _row_or_name(label: Hashable) -> str:
    return quote(label) if isinstance(label, str) else f"row {quote(label)}"


def _refuse_forbidden(model: Model, keys: Floats, which: str) -> None:
    """Name the first forbidden level, or else forbidden combination, in a product of ours."""

    def level(at: int) -> str:
        return f"{quote(model.qualities[at].label)} at {quote(model.qualities[at].shown(keys[at]))}"

    for at, quality in enumerate(model.qualities):
        if not quality.per_unit and quality.cost(keys[at]) == FORBIDDEN:
            problem = f"{which} has {level(at)}, which is a forbidden level; "
            raise MixoptError(problem, "change it, or give it a cost.", code="forbidden")
    for combination in model.combinations_in(keys):
        if combination.cost == FORBIDDEN:
            raise MixoptError(
                f"{which} has {' and '.join(level(at) for at, _ in combination.levels)}, which row "
                f"{quote(combination.row)} of the combinations forbids; "
                "change a level, or that rule.",
                code="forbidden",
            )
