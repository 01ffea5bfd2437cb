"""A cost sheet to fill in, made from a table of part-worths."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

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
from mixopt_pandas.validation.conjoint.groups import Group, find_groups, groups_by_name, sample_of
from mixopt_pandas.validation.conjoint.headers import says_none, text_of, with_unique_labels
from mixopt_pandas.validation.conjoint.long_table import Term, is_long, listed_terms
from mixopt_pandas.validation.given import PASS_A_CHOICE, Given
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.rows import KeptRows

Rows = list[dict[str, Any]]

_HEADINGS = ("quality", "level", "cost", "column", "note")
_PRICE_ABROAD = ("preis", "prix", "precio", "prezzo", "preço", "prijs", "pris", "cena")
_COST_NOTE = "the cost of each level, or 'forbidden' for one that you cannot build"
_NAME_NOTE = "give this quality its name"
_LONE_NOTE = "fill in its quality and level, or delete the row if it is not a part-worth"
_REFERENCE_NOTE = "if the study left a level out, add it with 'reference' as its column"
_PRICE_NOTE = "the tested prices; they have no cost"
_NUMBERED_NOTE = "write the price that each column stands for as its level; they have no cost"


def draft_costs(frame: pd.DataFrame, given: Given) -> Draft:
    """A row for each level and tested price. Of ``given``, only those that name columns count."""
    advice: list[str] = [
        Note(
            "These are conjoint part-worths, so ",
            PASS_A_CHOICE,
            " to use the sheet.",
            code="draft_choice",
        )
    ]
    if given.respondent is not None or is_long(frame):
        terms = listed_terms(frame)
        table = TableReader(pd.DataFrame(columns=[term.label for term in terms]))
        finder, prices = _named(table, given)
        groups = _groups_of_terms(terms)
        advice.append(
            Note(
                passing_with("respondent"),
                " the column of ids, as the table is long.",
                code="draft_long",
            )
        )
    else:
        frame = with_unique_labels(responses_only(frame))
        table = CustomerTable(frame, given.decimal, given.missing)
        finder, prices = _named(table, given)
        finder.roles |= {} if given.weight is None else {table.find(given.weight): "the weight"}
        kept = KeptRows(table)
        kept.drop_totals()
        sample = {at: cells for at, cells in sample_of(kept).items() if at not in finder.roles}
        groups = find_groups(table, sample)
    labels = table.labels
    groups = [group for group in groups if not finder.roles.keys() & group.columns]
    if given.price is None and (found := _price_group(groups)) is not None:
        groups.remove(found)
        if len(found.columns) == 1 and amount_of(found.levels[0]) is None:
            advice.append(_on_slope(labels[found.columns[0]]))
        else:
            prices = _price_rows(found, labels)
    if prices and prices[0]["level"] is None:
        advice.append(
            Note(
                "The price columns do not say their prices; fill those in as levels.",
                code="draft_prices",
            )
        )
    elif given.price is None and found is None:
        advice.append(
            Note(
                "No prices were found; call their quality 'price' if it is listed.",
                code="draft_prices",
            )
        )
    rows = [*_quality_rows(groups, labels), *prices]
    if not rows:
        raise MixoptError("The table has no columns that look like the part-worths of levels.")
    listed = {row["column"] for row in rows}
    skipped = [label for label in labels if _cell(label) not in listed]
    if given.none is None:
        nones = [text_of(label) for label in skipped if says_none(label)]
        advice += [
            Note(passing("none", name), " for buying nothing.", code="draft_none")
            for name in nones[-1:]
        ]
    if skipped:
        advice.append(f"Left out of the sheet: {listing(skipped)}.")
    return Draft(pd.DataFrame(rows, columns=list(_HEADINGS), dtype=object), skipped, advice)


def _named(table: TableReader, given: Given) -> tuple[ColumnFinder, Rows]:
    """Set aside the columns of none and the price. Tested prices come back as rows."""
    finder, rows = ColumnFinder(table), []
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


def _groups_of_terms(terms: Sequence[Term]) -> list[Group]:
    if not any(term.attribute for term in terms):
        return groups_by_name([term.label for term in terms])
    groups: dict[str | int, Group] = {}
    for at, term in enumerate(terms):
        if not says_none(term.label):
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
        ".",
        code="draft_slope",
    )


def _quality_rows(groups: Sequence[Group], labels: Sequence[Hashable]) -> Iterator[dict[str, Any]]:
    """A lone nameless column gets no level, so the draft is refused until the user names one."""
    names, texts = Counter(fold(group.name) for group in groups), set(map(text_of, labels))
    for number, group in enumerate(groups, 1):
        columns = [_cell(labels[at]) for at in group.columns]
        if not group.name and len(columns) == 1:
            yield {"quality": columns[0], "column": columns[0], "note": _LONE_NOTE}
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
        notes = ("" if is_named else _NAME_NOTE, _COST_NOTE if number == 1 else "")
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
