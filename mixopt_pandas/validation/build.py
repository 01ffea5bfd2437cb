"""Build the model of a survey of hard limits."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.messages import quote
from mixopt_pandas.model import BLANK
from mixopt_pandas.notes import Note, option, passing_with
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.other_libraries import refuse_foreign
from mixopt_pandas.tables.questions import described, likely_columns
from mixopt_pandas.tables.recoding import Recoding
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.style import NEVER, Numbers, Style
from mixopt_pandas.validation import quality_notes
from mixopt_pandas.validation.amounts import KeywordReader, check_currency, frozen
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.checklists import read_entry
from mixopt_pandas.validation.conjoint.groups import holds_part_worths
from mixopt_pandas.validation.cost_entries import (
    default_entries,
    keyword_entries,
    list_columns,
    number_columns,
)
from mixopt_pandas.validation.given import PASS_A_CHOICE, Given, ignored_positions
from mixopt_pandas.validation.ladder import Ladder, read_answers
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.offers import read_rivals
from mixopt_pandas.validation.quality import QualityReader
from mixopt_pandas.validation.recoded import recoded_survey, with_levels_recoded
from mixopt_pandas.validation.repeats import on_repeated_respondents
from mixopt_pandas.validation.rows import KeptRows, warn_of_bare_total, without_blanks
from mixopt_pandas.validation.sizes import LARGEST_PROFIT, check_counts, too_large
from mixopt_pandas.validation.terms import (
    completed,
    read_amounts,
    read_sheet,
    read_weights,
    required,
)


def find_column(table: pd.DataFrame, label: Hashable) -> Hashable:
    """A column's own label, given regardless of case and spaces, or by words of its question."""
    refuse_foreign(label, "A column must be given by name or come from pandas")
    reader = TableReader(table)
    return reader.labels[reader.find(label)]


def build_model(table: pd.DataFrame, **keywords: Any) -> LimitsModel:
    """Read and check a market of hard limits. The keywords are those of `Given`."""
    return read_limits(table, Given(**keywords).checked(table))[1]


def read_limits(table: pd.DataFrame, given: Given) -> tuple[pd.DataFrame, LimitsModel]:
    """The table without a survey tool's extra rows, and its model."""
    try:
        return _read_limits(table, given)
    except MixoptError as error:
        if not holds_part_worths(table):
            raise
        hint = ("The table looks like conjoint part-worths; if it is, ", PASS_A_CHOICE, ".")
        raise MixoptError(error.note, "\n" if "\n" in error.note else " ", hint) from None


def _read_limits(table: pd.DataFrame, given: Given) -> tuple[pd.DataFrame, LimitsModel]:
    price, qualities, weight, copies = given.price, given.qualities, given.weight, given.copies
    recoded, recoding = recoded_survey(table, given)
    customers = CustomerTable(recoded, given.decimal, given.missing)
    ignored = ignored_positions(customers, given.ignore)
    customers.set_aside(list_columns(qualities, customers))
    customers.number_columns = partial(number_columns, given, customers.frame)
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
        stated = _read_prices(rows, bad, ladder or price_at[0], given.bands is not None)
        wtp, weights, mark = _read_customers(rows, bad, stated, weight_at)
        keywords = KeywordReader(customers.decimal_hints, stated.style, customers.notes)
        reserved = _namesakes(customers, roles) if ladder else {}
        roles |= reserved
        read = _read_qualities(rows, bad, qualities, roles, keywords, weights, recoding, ignored)
    amounts, points = read_amounts(given, keywords)
    model = LimitsModel(
        index=table.index,
        kept=frozen(rows.kept()),
        price_label="price" if ladder else customers.labels[price_at[0]],
        wtp=wtp,
        weight_label=None if weight_at is None else customers.labels[weight_at],
        weights=weights,
        qualities=read,
        price_style=stated.style,
        weight_decimal=mark,
        decimal=given.decimal,
        questions=customers.provenance.questions,
        copies=None if copies is None else copies[rows.kept()],
        ladder=ladder.labels if ladder else (),
        undercut=_read_undercut(given, keywords),
        price_points=points,
        recoding=recoding.in_words(),
        **amounts,
    )
    customers.note_codes([at for at in roles if at not in reserved], copies)
    customers.notes += on_repeated_respondents(rows, {*roles, *ignored}, model)
    are_customers = given.competitors is table
    rivals = recoded if are_customers else given.competitors
    if are_customers and customers.codes:
        rivals = customers.cleared()
    read_them = partial(
        read_rivals,
        rivals=rivals,
        notes=customers.notes,
        bands=bool(given.bands),
        are_customers=are_customers,
    )
    return customers.frame, completed(model, given, customers.notes, read_them)


def _read_undercut(given: Given, keywords: KeywordReader) -> float:
    name = option("undercut")
    if (undercut := keywords.amount(given.undercut, name, signed=False)) > LARGEST_PROFIT:
        raise too_large((name, " is"))
    if undercut and given.competitors is None:
        text = " has no effect, as there are no competitors."
        keywords.notes.append(Note(name, text, code="option_unused"))
    return undercut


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
    return required(rows, rows.column(source), numbers)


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
        counts = read_weights(rows, bad, weight_at)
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
    recoding: Recoding,
    ignored: set[int],
) -> tuple[Requirement, ...]:
    table, sheet = rows.table, None
    if qualities is None:
        entries = default_entries(table, {*roles, *ignored}, rows.mask)
    elif isinstance(qualities, pd.DataFrame):
        sheet = read_sheet(qualities, table, keywords.prices)
        check_currency("the cost sheet", sheet.unit, keywords.prices)
        entries = sheet.entries
        table.notes += sheet.table.notes
    else:
        entries = keyword_entries(qualities, table, keywords)
    if recoding:
        entries = [replace(entry, label=table.labels[table.find(entry.label)]) for entry in entries]
        entries = [with_levels_recoded(entry, recoding, table.notes) for entry in entries]
    table.notes += quality_notes.on_guesses(entries)
    check_counts(entries)
    has_weight = None if weights.all() else weights > 0
    reader = QualityReader(table, None if sheet is None else sheet.table, has_weight)
    read: list[Requirement] = []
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


def _note_blanks(qualities: list[Requirement], rows: KeptRows) -> None:
    counts = [
        f"{rows.count(quality.needs == BLANK):,} in {quote(quality.label)}"
        for quality in qualities
        if quality.needs.min() == BLANK
    ]
    if counts:
        text = f"Blank requirements, which any level meets: {', '.join(counts)}."
        rows.table.notes.append(Note(text, code="blank_requirements"))
