"""A cost sheet to fill in, made from a table of part-worths."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.drafting.draft import Draft
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, option, passing, passing_with, setting
from mixopt_pandas.tables.cost_sheet import is_price
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.layout.responses import responses_only
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.units import is_money
from mixopt_pandas.validation.conjoint.columns import ColumnFinder
from mixopt_pandas.validation.conjoint.derived import Sorted, interactions, sort_columns
from mixopt_pandas.validation.conjoint.groups import Group, groups_by_name, records_in, sample_of
from mixopt_pandas.validation.conjoint.headers import says_none, text_of, with_unique_labels
from mixopt_pandas.validation.conjoint.long_table import (
    Term,
    has_long_headings,
    is_aggregate,
    is_long,
    listed_terms,
)
from mixopt_pandas.validation.conjoint.records import says_intercept
from mixopt_pandas.validation.conjoint.respondents import listed_to_ignore
from mixopt_pandas.validation.given import PASS_A_CHOICE, Given, ignored_positions
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.recoded import recoded_part_worths
from mixopt_pandas.validation.rows import KeptRows

Rows = list[dict[str, Any]]

_HEADINGS = ("quality", "level", "cost", "column", "rule", "centre", "note")
_IF_NEEDED = ("rule", "centre")
_GUESS = "one of?"
_GUESS_NOTE = "if these are the levels of one quality, take the question mark off its rule"
_DUMMY_NOTE = "write the lower price as the level here, and the higher in the next row"
_PRICE_ABROAD = ("preis", "prix", "precio", "prezzo", "preço", "prijs", "pris", "cena")
_COST_NOTE = "the cost of each level, or 'forbidden' for one that you cannot build"
_NAME_NOTE = "give this quality its name"
_LONE_NOTE = (
    "fill in its quality and level, and add any reference level; or if it holds slopes, add a row "
    "for each level as a number, and give the centre; or delete the row if it is not a part-worth"
)
_REFERENCE_NOTE = "if the study left a level out, add it with 'reference' as its column"
_PRICE_NOTE = "the tested prices; they have no cost"
_NUMBERED_NOTE = "write the price that each column stands for as its level; they have no cost"


class _Reading(NamedTuple):
    """What was found in a table. Dicts and lists go by a column's position, or a long table's term.

    ``guessed`` has the groups that rest on names or zeros alone. ``medians`` has every column of
    numbers that is not known to be something else.
    """

    finder: ColumnFinder
    prices: Rows
    columns: Sorted
    guessed: list[Group]
    medians: dict[int, float]


def draft_costs(frame: pd.DataFrame, given: Given) -> Draft:
    """A row for each level and tested price. Of ``given``, only those that name columns count."""
    start = "These are conjoint part-worths, so "
    advice: list[str] = [Note(start, PASS_A_CHOICE, " to use the sheet.", code="draft_choice")]
    frame = recoded_part_worths(frame, given)
    if is_aggregate(frame, given):
        reading = _read_long(frame, given)
    elif is_long(frame) or (given.respondent is not None and has_long_headings(frame)):
        reading = _read_long(frame, given)
        text = " the column of ids, as the table is long."
        advice.append(Note(passing_with("respondent"), text, code="draft_long"))
    else:
        reading = _read_wide(frame, given)
    labels, prices, groups = reading.finder.table.labels, reading.prices, [*reading.columns.groups]
    slope: list[int] = []
    if given.price is None and (found := _price_group(groups)) is not None:
        groups.remove(found)
        at = found.columns[0]
        if len(found.columns) > 1 or amount_of(found.levels[0]) is not None:
            prices = _price_rows(found, labels)
        elif reading.medians[at] > 0:
            prices = _dummy_price_rows(labels[at])
            advice.append(_on_dummy_price(labels[at]))
        else:
            slope = [at]
            advice.append(_on_slope(labels[at]))
    elif given.price is None:
        text = "No prices were found; call their quality 'price' if it is listed."
        advice.append(Note(text, code="draft_prices"))
    if prices and prices[0]["level"] is None:
        text = "The price columns do not say their prices; fill those in as levels."
        advice.append(Note(text, code="draft_prices"))
    rows = [*_quality_rows(groups, reading.guessed, labels), *prices]
    if not rows:
        raise MixoptError("The table has no columns that look like the part-worths of levels.")
    listed = {row["column"] for row in rows}
    skipped = [at for at, label in enumerate(labels) if _cell(label) not in listed]
    advice += _on_guesses(rows)
    advice += _on_left_out(reading, [at for at in skipped if at not in slope], given)
    names = [labels[at] for at in skipped]
    if skipped:
        advice.append(f"Left out of the sheet: {listing(names)}.")
    headings = [h for h in _HEADINGS if h not in _IF_NEEDED or any(h in row for row in rows)]
    return Draft(pd.DataFrame(rows, columns=headings, dtype=object), names, advice)


def _read_wide(frame: pd.DataFrame, given: Given) -> _Reading:
    table = CustomerTable(with_unique_labels(responses_only(frame)), given.decimal, given.missing)
    finder, prices = _named(table, given, ignored_positions(table, given.ignore))
    finder.roles |= {} if given.weight is None else {table.find(given.weight): "the weight"}
    finder.roles |= {} if given.respondent is None else {table.find(given.respondent): "the id"}
    kept = KeptRows(table)
    kept.drop_totals()
    kept.drop_empty()
    whole = sample_of(kept)
    # A name such as "flat x $10" is known by the price's column too, even if that is spoken for.
    crossed = sort_columns(table, whole).interactions
    free = whole.keys() - finder.roles.keys() - set(finder.ignored)
    columns = sort_columns(table, {at: whole[at] for at in sorted(free - set(crossed))})
    columns = columns._replace(interactions=[at for at in crossed if at in free])
    unknown = free - records_in(table, whole) | {at for g in columns.groups for at in g.columns}
    medians = {
        at: float(np.nanquantile(whole[at], 0.5, method="lower"))
        for at in unknown
        if not table.is_metadata(at)
    }
    return _Reading(finder, prices, columns, [g for g in columns.groups if not g.centred], medians)


def _read_long(frame: pd.DataFrame, given: Given) -> _Reading:
    found = listed_terms(frame, given)
    terms, labels = list(found), [term.label for term in found]
    table = TableReader(pd.DataFrame(columns=labels))
    finder, prices = _named(table, given, listed_to_ignore(table.labels, given))
    crossed = interactions(_groups_of_terms(dict(enumerate(terms))), dict(enumerate(labels)))
    free = [at for at in range(len(terms)) if at not in {*finder.roles, *finder.ignored}]
    groups = _groups_of_terms({at: terms[at] for at in free if at not in crossed})
    columns = Sorted(groups, [at for at in crossed if at in free], {}, [])
    guessed = [] if any(term.attribute for term in terms) else groups
    return _Reading(finder, prices, columns, guessed, {at: found[terms[at]] for at in free})


def _on_guesses(rows: Rows) -> Iterator[Note]:
    if guessed := [row["quality"] for row in rows if "rule" in row]:
        yield Note(
            f"Which columns are the levels of {listing(guessed, len(guessed))} is a guess. Check "
            f"each, and take the question mark off {_GUESS!r} to confirm it.",
            code="draft_guesses",
        )
    if lone := [row["column"] for row in rows if "centre" in row]:
        text = f"These columns fit no quality, so complete or delete their rows: {listing(lone)}."
        yield Note(text, code="draft_guesses")
    nameless = [row for row in rows if _NAME_NOTE in row.get("note", "")]
    if summed := [row["quality"] for row in nameless if "rule" not in row]:
        yield Note(
            f"The levels of {listing(summed, len(summed))} were put together as they sum to 0 for "
            "each respondent. Check them, and name each quality.",
            code="draft_guesses",
        )


def _on_left_out(reading: _Reading, skipped: list[int], given: Given) -> Iterator[Note]:
    """What to do about the columns of numbers that the sheet does not list."""
    labels, (_, crossed, summaries, extras) = reading.finder.table.labels, reading.columns
    nones = [at for at in skipped if says_none(labels[at])]
    constants = [at for at in skipped if says_intercept(labels[at]) and at in reading.medians]
    if crossed:
        names = listing([labels[at] for at in crossed])
        yield Note(f"Interactions are not counted: {names}.", code="draft_interactions")
    if summaries or extras:
        names = listing([labels[at] for at in sorted([*summaries, *extras])])
        text = f"These seem to sum up a quality, and are no levels: {names}."
        yield Note(text, code="draft_summaries")
    explained = {*nones, *constants, *crossed, *summaries}
    if unknown := [labels[at] for at in skipped if at in reading.medians and at not in explained]:
        yield Note(
            f"Add {listing(unknown)} to the sheet if they hold part-worths. Otherwise ",
            (passing_with("ignore"), " each name."),
            code="draft_unknown",
        )
    for at in constants[:1] if given.intercept is None else []:
        text = " if it is part of every product's utility."
        yield Note(passing("intercept", text_of(labels[at])), text, code="draft_intercept")
    for at in nones[-1:] if given.none is None else []:
        yield Note(passing("none", text_of(labels[at])), " for buying nothing.", code="draft_none")


def _named(table: TableReader, given: Given, ignored: set[int]) -> tuple[ColumnFinder, Rows]:
    """Set aside the columns of none, the intercept and the price. Tested prices become rows."""
    finder, rows = ColumnFinder(table, ignored), []
    if given.intercept is not None:
        finder.take(given.intercept, "the intercept")
    if given.none is not None:
        finder.take(given.none, "the option of buying nothing")
    if isinstance(given.price, Mapping):
        for price, name in given.price.items():
            at = finder.take(name, f"the price {quote(price)}")
            column = _cell(table.labels[at]) if at in finder.roles else name
            rows.append({"quality": "price", "level": price, "column": column})
    elif given.price is not None:
        finder.take(given.price, "the price's slope")
    return finder, _noted(rows, _PRICE_NOTE)


def _groups_of_terms(terms: Mapping[int, Term]) -> list[Group]:
    if not any(term.attribute for term in terms.values()):
        return groups_by_name({at: term.label for at, term in terms.items()})
    groups: dict[str | int, Group] = {}
    for at, term in terms.items():
        if not says_none(term.label) and not says_intercept(term.label):
            name = term.attribute if term.level else ""
            group = groups.setdefault(name or at, Group(name, [], [], centred=False))
            group.columns.append(at)
            group.levels.append(term.level or term.attribute)
    return list(groups.values())


def _price_group(groups: Sequence[Group]) -> Group | None:
    """The one called price, or else the only nameless one whose levels are amounts of money."""

    def is_named(group: Group) -> bool:
        name = group.name or group.levels[0]
        return is_price(name) or fold(name) in _PRICE_ABROAD

    def is_in_money(group: Group) -> bool:
        amounts = [amount_of(level) for level in group.levels]
        return not group.name and all(each and is_money(each[1]) for each in amounts)

    found = [*filter(is_named, groups)] or [*filter(is_in_money, groups)]
    return found[0] if len(found) == 1 else None


def _price_rows(group: Group, labels: Sequence[Hashable]) -> Rows:
    """Levels that are not amounts, or that only count the columns, are left for the user."""
    amounts = [amount_of(level) for level in group.levels]
    are_counts = all(level.isdecimal() and int(level) <= len(amounts) + 1 for level in group.levels)
    are_prices = not are_counts and all(a and (not a[1] or is_money(a[1])) for a in amounts)
    rows = [
        {"quality": "price", "level": level if are_prices else None, "column": _cell(labels[at])}
        for at, level in zip(group.columns, group.levels, strict=True)
    ]
    note = _PRICE_NOTE if are_prices else _NUMBERED_NOTE
    return _noted(rows, note, "" if group.centred else _REFERENCE_NOTE)


def _on_slope(label: Hashable) -> Note:
    return Note(
        f"Column {quote(label)} seems to be a linear price term, which needs ",
        (setting("price", text_of(label)), ", ", option("price_centre"), " and ", option("prices")),
        ". If it is the part-worth of the higher of two prices, ",
        (passing_with("price"), " both prices and their columns, the lower's as 'reference'."),
        code="draft_slope",
    )


def _dummy_price_rows(label: Hashable) -> Rows:
    rows = [{"quality": "price", "level": None, "column": c} for c in (_cell(label), "reference")]
    return _noted(rows, _DUMMY_NOTE)


def _on_dummy_price(label: Hashable) -> Note:
    return Note(
        f"Column {quote(label)} is above 0 for most respondents, so it was drafted as the "
        "part-worth of the lower of two prices, with the higher as the reference.",
        code="draft_dummy_price",
    )


def _quality_rows(
    groups: Sequence[Group], guessed: Sequence[Group], labels: Sequence[Hashable]
) -> Iterator[dict[str, Any]]:
    """A lone column that names no level gets none, so the draft is refused until it is seen to."""
    names, texts = Counter(fold(group.name) for group in groups), set(map(text_of, labels))
    for number, group in enumerate(groups, 1):
        columns = [_cell(labels[at]) for at in group.columns]
        is_numbered = group in guessed and re.fullmatch(r"\d\d?", group.levels[0])
        if len(columns) == 1 and (not group.name or is_numbered):
            yield {"quality": columns[0], "column": columns[0], "centre": None, "note": _LONE_NOTE}
            continue
        is_named = group.name and names[fold(group.name)] == 1
        name = group.name if is_named else f"quality {number}"
        levels = (
            group.levels if is_named else [_first_name(labels[at], texts) for at in group.columns]
        )
        rows = [
            {"quality": name, "level": level, "column": column}
            for level, column in zip(levels, columns, strict=True)
        ]
        rows[0] |= {"rule": _GUESS} if group in guessed else {}
        notes = (
            _GUESS_NOTE if group in guessed else "",
            "" if is_named else _NAME_NOTE,
            _COST_NOTE if number == 1 else "",
        )
        yield from _noted(rows, *notes, "" if group.centred else _REFERENCE_NOTE)


def _first_name(label: Hashable, texts: set[str]) -> str:
    """The level "Yes" for the column "Yes.1", which follows another "Yes"."""
    stem = re.sub(r"(?<=\D)\.\d+$", "", text := text_of(label))
    return stem if stem in texts else text


def _cell(label: Hashable) -> Hashable:
    return text_of(label) if isinstance(label, tuple) else label


def _noted(rows: Rows, *notes: str) -> Rows:
    note = "; ".join(filter(None, notes))
    return [rows[0] | {"note": note}, *rows[1:]] if rows and note else rows
