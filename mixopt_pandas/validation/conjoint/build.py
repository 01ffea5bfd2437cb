"""Build the `Model` of a table of part-worths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Quality
from mixopt_pandas.notes import Note, option, passing, passing_with, python_only, setting
from mixopt_pandas.part_worths import ConjointModel, PartWorths
from mixopt_pandas.tables.cost_sheet import CostEntry
from mixopt_pandas.tables.layout.responses import responses_only
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.validation.amounts import frozen
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.conjoint import cautions
from mixopt_pandas.validation.conjoint.cells import LARGEST_WORTH, read_columns
from mixopt_pandas.validation.conjoint.column_cautions import on_columns
from mixopt_pandas.validation.conjoint.columns import (
    REFERENCE,
    Attribute,
    ColumnFinder,
)
from mixopt_pandas.validation.conjoint.costs import read_listing
from mixopt_pandas.validation.conjoint.draws import averaged, on_repeated_ids, repeated_ids
from mixopt_pandas.validation.conjoint.fit_notes import read_fit_notes
from mixopt_pandas.validation.conjoint.headers import with_unique_labels
from mixopt_pandas.validation.conjoint.long_table import (
    has_long_headings,
    is_aggregate,
    is_long,
    pivoted,
)
from mixopt_pandas.validation.conjoint.mean_rows import on_mean_rows
from mixopt_pandas.validation.conjoint.prices import allowed_prices
from mixopt_pandas.validation.conjoint.rivals import read_rivals
from mixopt_pandas.validation.given import Given, ignored_positions, read_exponent
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.quality import (
    check_buildable,
    named_quality,
)
from mixopt_pandas.validation.recoded import recoded_part_worths
from mixopt_pandas.validation.rows import KeptRows, without_blanks
from mixopt_pandas.validation.terms import completed, read_amounts, read_weights

ChoiceName = Literal["first", "logit"]

#: Respondents times levels and prices. The searches keep several arrays of that size.
MAX_PART_WORTHS = 20_000_000


def read_study(
    table: pd.DataFrame, given: Given, choice: ChoiceName
) -> tuple[pd.DataFrame, ConjointModel]:
    """The table with a row for each respondent and a name for each column, and its model."""
    table = recoded_part_worths(table, given)
    if given.respondent is not None:
        wide = None if has_long_headings(table) else averaged(table, given)
        return _read_wide(pivoted(table, given) if wide is None else wide, given, choice)
    try:
        return _read_wide(table, given, choice)
    except MixoptError:
        if not is_aggregate(table, given):
            if not is_long(table):
                raise
            raise MixoptError(
                "The table looks long, with a row for each respondent and level; ",
                (passing_with("respondent"), " the column that says whose each row is."),
            ) from None
    return _read_wide(pivoted(table, given), given, choice)


def _read_wide(
    table: pd.DataFrame, given: Given, choice: ChoiceName
) -> tuple[pd.DataFrame, ConjointModel]:
    if _is_empty(given.competitors):
        given = replace(given, competitors=None)
    _check_keywords(given)
    table = responses_only(table)
    if given.weight is not None:  # Refuse a repeated name now, before repeats are renamed.
        TableReader(table).find(given.weight)
    customers = CustomerTable(with_unique_labels(table), given.decimal, given.missing)
    notes = customers.notes
    rivals = partial(read_rivals, rivals=given.competitors, notes=notes)
    model = completed(_read_model(customers, given, choice), given, notes, rivals)
    if given.none is None and (model.competitors is None or not len(model.competitors.prices)):
        raise _no_alternative()
    return customers.frame, model


def _is_empty(products: Any) -> bool:
    return isinstance(products, pd.DataFrame | list | tuple | Mapping) and not len(products)


def _no_alternative() -> MixoptError:
    return MixoptError(
        "With no rivals and no option of buying nothing, everyone would buy at any price. ",
        (passing("competitors"), ", or ", passing_with("none"), " the column of that option."),
        code="no_alternative",
    )


def _check_keywords(given: Given) -> None:
    if given.bands is not None:
        raise _not_for_part_worths("bands")
    if given.qualities is None:
        raise MixoptError(
            "Part-worths need the cost of each level; ",
            (passing("qualities"), python_only(" with a cost sheet")),
            python_only(", or a mapping such as {'ram': {'8GB': 48}}, or [] for the price alone"),
            ". The command 'mixopt costs' drafts the sheet.",
        )
    if given.none is None and given.competitors is None:
        raise _no_alternative()


def _not_for_part_worths(name: str) -> MixoptError:
    return MixoptError(option(name), " is for willingness to pay, not part-worths; leave it out.")


def _read_model(table: CustomerTable, given: Given, choice: ChoiceName) -> ConjointModel:
    """First all that needs only the columns' names, so that most refusals come at once."""
    entries, attributes, tested, keywords = read_listing(table, given)
    finder = ColumnFinder(table, ignored_positions(table, given.ignore))
    weight_at = None if given.weight is None else table.find(given.weight)
    finder.roles |= {} if weight_at is None else {weight_at: "the weight"}
    none_at = (
        None if given.none is None else finder.take(given.none, "the option of buying nothing")
    )
    slope_at = finder.take(given.price, "the price's slope") if tested is None else None
    if slope_at == REFERENCE:
        raise MixoptError(option("price"), " must be the column of slopes, not 'reference'.")
    intercept_at = REFERENCE
    if given.intercept is not None:
        intercept_at = finder.take(given.intercept, "the intercept")
    finder.assign(attributes)

    rows = KeptRows(table)
    rows.drop_totals()
    rows.drop_empty()
    if not rows.kept().any():
        raise MixoptError("The table is empty; it needs a row for each respondent.")
    with BadCells(rows) as bad:
        counts = None if weight_at is None else read_weights(rows, bad, weight_at)
        size = int(rows.kept().sum())
        qualities = tuple(map(_quality, entries, attributes))
        amounts, points = read_amounts(given, keywords, tested and tested.values)
        if keywords.amount(given.undercut, option("undercut"), signed=False):
            raise _not_for_part_worths("undercut")
        allowed = allowed_prices(points, amounts, tested and tested.values)
        prices = allowed if tested is None else tested.values
        _check_size(size, qualities, max(len(allowed), len(prices)))
        worths = read_columns(rows, bad, sorted(finder.roles.keys() - {weight_at}))

    def stacked(attribute: Attribute) -> Floats:
        columns = sorted(attribute.columns.items())
        if attribute.steps is None:
            return frozen(np.array([worths[at] for _, at in columns]))
        steps = np.array([attribute.steps.get(level, 0.0) for level, _ in columns])
        return _sloped(worths[max(attribute.columns.values())], steps, attribute)

    centre = keywords.amount(given.price_centre, option("price_centre"))
    study = PartWorths(
        choice=choice,
        levels=tuple(map(stacked, attributes[: len(entries)])),
        tested=prices,
        prices=stacked(attributes[-1])
        if slope_at is None
        else _linear(worths[slope_at], prices, centre),
        none=None if none_at is None else frozen(worths[none_at] - worths[intercept_at]),
        exponent=_exponent(given, choice, table.notes),
        slope=None if slope_at is None else worths[slope_at],
        centre=centre,
        columns={
            (place, level): table.labels[at]
            for place, attribute in enumerate(attributes)
            for level, at in sorted(attribute.columns.items())
            if at != REFERENCE
        },
        none_column=None if none_at is None or none_at == REFERENCE else table.labels[none_at],
        slope_column=None if slope_at is None else table.labels[slope_at],
        intercept_column=None if intercept_at == REFERENCE else table.labels[intercept_at],
        sloped=frozenset(at for at, each in enumerate(attributes) if each.steps is not None),
        spans={
            table.labels[at]: (values.min(), values.max())
            for at, values in worths.items()
            if at != REFERENCE
        },
    )
    table.note_codes(finder.roles, None)
    table.notes += read_fit_notes(table)
    weights = frozen(np.ones(size) if counts is None else without_blanks(counts))
    table.notes += _doubts(rows, finder, attributes, worths, weights, study)
    if given.prices is None and len(allowed) > 1:
        remedy = passing_with("prices"), " others between them to try those too."
        table.notes.append(
            Note("Only the tested prices are tried; ", remedy, code="tested_prices_only")
        )
    low, high = float(prices[0]), float(prices[-1])
    return ConjointModel(
        index=table.frame.index,
        kept=frozen(rows.kept()),
        price_label="price",
        weight_label=None if weight_at is None else table.labels[weight_at],
        weights=weights,
        qualities=qualities,
        price_points=allowed,
        known_prices=(-np.inf, np.inf) if tested is None else (low, high),
        price_style=replace(keywords.prices, low=low, high=high),
        weight_decimal="" if counts is None else counts.style.decimal,
        decimal=given.decimal,
        questions=table.provenance.questions,
        part_worths=study,
        **amounts,
    )


def _doubts(
    rows: KeptRows,
    finder: ColumnFinder,
    attributes: list[Attribute],
    worths: dict[int, Floats],
    weights: Floats,
    study: PartWorths,
) -> Iterator[Note]:
    settled = {*finder.roles, *finder.ignored}
    ids_at = repeated_ids(rows, settled, list(worths.values()))
    if ids_at is not None:
        yield on_repeated_ids(rows, ids_at)
        settled.add(ids_at)
    yield from on_columns(rows, settled, attributes, has_none=study.none is not None)
    yield from cautions.on_values(rows, worths)
    yield from on_mean_rows(rows, worths, weights, finder.roles)
    yield from cautions.on_scale(study)
    if len(weights) == 1:
        yield Note(
            "There is one set of part-worths, which counts as one respondent who stands for all. ",
            "Differences in taste are not seen",
            "." if study.choice == "logit" else ", and under first choice all buy or none do.",
            code="one_respondent",
        )
    if study.intercept_column is not None and study.none is None:
        text = (" has no effect without ", option("none"), ", as every product has it.")
        yield Note(option("intercept"), text, code="option_unused")


def _quality(entry: CostEntry, attribute: Attribute) -> Quality:
    quality = named_quality(entry.label, "one of", attribute.levels, entry.costs)
    check_buildable(quality, entry)
    return replace(quality, caption=entry.caption)


def _check_size(size: int, qualities: tuple[Quality, ...], prices: int) -> None:
    levels = sum(len(quality.names) for quality in qualities)
    if size * (levels + prices) > MAX_PART_WORTHS:
        raise MixoptError(
            f"{size:,} respondents times {levels + prices:,} levels and prices is over the "
            f"limit of {MAX_PART_WORTHS:,}; allow fewer prices, or take a sample of the rows.",
            code="too_large",
        )


def _linear(slope: Floats, prices: Floats, centre: float) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        worths = np.outer(prices - centre, slope)
    if not (np.abs(worths) <= LARGEST_WORTH).all():
        raise MixoptError(
            f"The linear price term comes to over {LARGEST_WORTH:,.0f} at some prices; check that ",
            (option("prices"), " and ", option("price_centre"), " are in the unit of its slopes."),
            code="too_large",
        )
    return frozen(worths)


def _sloped(slope: Floats, steps: Floats, attribute: Attribute) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        worths = np.outer(steps, slope)
    if not (np.abs(worths) <= LARGEST_WORTH).all():
        raise MixoptError(
            f"The slopes of {quote(attribute.label)} come to over {LARGEST_WORTH:,.0f} at some "
            "levels; check that its levels and centre are in the unit of the slopes.",
            code="too_large",
        )
    return frozen(worths)


def _exponent(given: Given, choice: ChoiceName, notes: list[Note]) -> float:
    exponent = read_exponent(given.exponent)
    if choice == "first" and exponent != 1:
        text = (" has no effect with ", setting("choice", "first"), ".")
        notes.append(Note(option("exponent"), text, code="option_unused"))
    return exponent if choice == "logit" else 1.0
