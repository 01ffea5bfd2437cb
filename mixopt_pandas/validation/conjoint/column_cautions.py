"""Doubts about which columns of a table of part-worths were used, and as what."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, Part, passing, passing_with
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of, classify_cells, looks_numeric
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.units import is_money
from mixopt_pandas.validation.conjoint.columns import AS_SLOPES, REFERENCE, Attribute
from mixopt_pandas.validation.conjoint.derived import Sorted, sort_columns
from mixopt_pandas.validation.conjoint.groups import SAMPLED_ROWS, Group, records_in, sample_of
from mixopt_pandas.validation.conjoint.headers import says_none, spelling, text_of
from mixopt_pandas.validation.conjoint.records import says_intercept, says_respondent
from mixopt_pandas.validation.rows import KeptRows

_MOST_NAMED = 20


def on_columns(
    rows: KeptRows, settled: Collection[int], attributes: Sequence[Attribute], *, has_none: bool
) -> Iterator[Note]:
    """Every doubt. ``settled`` has the columns that are used, ignored or already spoken of."""
    table, sample = rows.table, sample_of(rows)
    found = sort_columns(table, sample)
    passed_over = [at for each in attributes for at in each.passed_over.values()]
    grouped = {at for group in found.groups for at in group.columns}
    known = {*settled, *passed_over, *(records_in(table, sample) - grouped)}
    unused = [
        at
        for at, label in enumerate(table.labels)
        if at not in known
        and not table.is_metadata(at)
        and (at in sample or (not says_respondent(label) and _has_numbers(rows.column(at))))
    ]
    yield from _on_references(table, attributes)
    yield from _on_levels(table, attributes, found, sample)
    yield from _on_unused(table, unused, attributes, found, has_none=has_none)


def _has_numbers(column: Column) -> bool:
    """For a column that begins with blanks, or has some cells that are no numbers."""
    cells = column.cells.iloc[:SAMPLED_ROWS].dropna()
    cells = cells if len(cells) else column.cells.dropna().iloc[:SAMPLED_ROWS]
    if cells.dtype.kind in "bmM" or not all(map(pd.api.types.is_hashable, cells)):
        return False
    if holds_numbers(cells.dtype):
        return len(cells) > 0
    values = replace(column, cells=cells).distinct().values
    amounts = [amount for value in values if not is_empty(value) and (amount := amount_of(value))]
    is_plain = any(not unit or is_money(unit) for _, unit in amounts)
    return is_plain and looks_numeric(classify_cells(values), values)


def _on_references(table: TableReader, attributes: Sequence[Attribute]) -> Iterator[Note]:
    """A study's coding leaves out one level of each attribute, and that has no column.

    A forbidden level such as "N/A", for rivals that lack the quality, may be worth 0 besides.
    """
    for attribute in attributes:
        names = attribute.levels.names
        zeros = [
            names[level]
            for level, at in sorted(attribute.columns.items())
            if at == REFERENCE and level not in attribute.forbidden
        ]
        if len(zeros) > 1:
            yield Note(
                f"{quote(attribute.label)} has {len(zeros)} reference levels ({listing(zeros)}), "
                "each worth 0 to everyone. A study has only one; name the columns of the others.",
                code="caution_references",
            )
        for level, at in attribute.passed_over.items():
            if pd.to_numeric(table.column(at).cells, errors="coerce").fillna(0).any():
                yield Note(
                    f"Column {quote(table.labels[at])} was not used, as {attribute.role(level)} "
                    "is declared the reference, worth 0. If that is its column, remove the word "
                    "'reference'.",
                    code="caution_references",
                )


def _on_levels(
    table: TableReader, attributes: Sequence[Attribute], found: Sorted, sample: dict[int, Floats]
) -> Iterator[Note]:
    """Columns that the costs list as levels, and that seem to be something else."""
    labels = table.labels
    used = {at for each in attributes for at in each.columns.values()}
    if crossed := [labels[at] for at in found.interactions if at in used]:
        yield Note(
            f"Columns that look like interactions are listed as levels: {listing(crossed)}. They "
            "were chosen apart from the levels that they belong to, so the product may be "
            "impossible. Interactions cannot be counted; delete their rows from the costs.",
            code="caution_interactions",
        )
    if guessed := [each.label for each in attributes if each.is_guessed]:
        yield Note(
            f"Which columns are the levels of {listing(guessed, _MOST_NAMED)} was a guess. Check "
            "that a product has just one level of each, and that no reference level is missing. "
            "Then take the question mark off 'one of?' in the cost sheet.",
            code="caution_guessed_qualities",
        )
    numbered = {_unnumbered(each.label) for each in attributes}
    for attribute in attributes:
        if attribute.is_price or attribute.steps is not None:
            continue
        own = sorted(set(attribute.columns.values()))
        for at in own:
            if at in found.summaries or at in found.extras:
                what = f"the {found.summaries.get(at, 'summary')} of other columns"
                yield Note(
                    f"Column {quote(labels[at])} is listed as a level of {quote(attribute.label)}, "
                    f"but looks like {what}. If it is, delete its row from the costs.",
                    code="caution_summary_column",
                )
        if REFERENCE in own or set(own) & {*found.interactions, *found.summaries, *found.extras}:
            continue
        family = [at for group in found.groups if own[0] in group.columns for at in group.columns]
        is_alone = len(own) == 1 and len(family) <= 1 and own[0] in sample and sample[own[0]].any()
        # Beside the quality "att1", the columns "att2" and "att3" are qualities too.
        are_qualities = all(_unnumbered(labels[at]) in numbered - {""} for at in own)
        if is_alone or (are_qualities and not _unnumbered(attribute.label)):
            yield _on_lone(attribute, [labels[at] for at in own])


def _unnumbered(label: Hashable) -> str:
    """The "att" of "att2". Empty for a name that does not end in a number."""
    return found[1] if (found := re.fullmatch(r"(\D+)\d+", text_of(label))) else ""


def _on_lone(attribute: Attribute, names: list[Hashable]) -> Note:
    return Note(
        f"Every product was given the whole of {' or '.join(map(quote, names))}, as a level of "
        f"{quote(attribute.label)}. If such a column holds the slopes of a numeric quality, ",
        (AS_SLOPES, ". If it says yes to a feature, add a level with the column 'reference'. "),
        ("If it is a constant, ", passing_with("intercept"), " its name instead."),
        code="caution_lone_level",
    )


def _on_unused(
    table: TableReader,
    unused: list[int],
    attributes: Sequence[Attribute],
    found: Sorted,
    *,
    has_none: bool,
) -> Iterator[Note]:
    """Columns of numbers that the market leaves out.

    A level that is left out is merely not built. A whole attribute adds 0 to every product, which
    changes how they compare with buying nothing. A tested price gives way to a straight line.
    """
    kinds: dict[str, list[int]] = {}
    for at in unused:
        kinds.setdefault(_kind_of(table, at, attributes, found), []).append(at)

    def names(kind: str) -> str:
        return listing([table.labels[at] for at in kinds[kind]], _MOST_NAMED)

    def ignoring(kind: str) -> Part:
        first, *others = kinds[kind]
        if others:
            return passing_with("ignore"), " each name"
        return passing("ignore", text_of(table.labels[first]))

    if "unknown" in kinds:
        yield Note(
            f"Columns of numbers were not used: {names('unknown')}. If they hold part-worths, "
            "every product counts as 0 there, which can change who buys. List their quality with "
            "its costs, forbidding the levels that you will not build",
            (", or for a constant ", passing_with("intercept"), " its name") if has_none else "",
            (". If they hold something else, ", ignoring("unknown"), "."),
            code="caution_unused_part_worths",
        )
    if "interaction" in kinds:
        yield Note(
            f"Interactions are not counted, so these were not used: {names('interaction')}. "
            "Each product is worth only the sum of its levels and price. Estimate the part-worths "
            "again without interactions, or to accept that, ",
            (ignoring("interaction"), "."),
            code="caution_interactions",
        )
    for at in kinds.get("intercept", []) if has_none else []:  # Without none, it changes no choice.
        name = text_of(table.labels[at])
        yield Note(
            f"Column {quote(name)} was not used. If it is part of every product's utility, ",
            (passing("intercept", name), "; without it, the wrong number buy nothing. "),
            ("If it is not, ", passing("ignore", name), "."),
            code="caution_unused_intercept",
        )
    if "price" in kinds:
        yield Note(
            f"Tested prices were not used: {names('price')}. A product at such a price gets a "
            "part-worth between its neighbours', not its own. List every tested price, and ",
            (passing_with("prices"), " those that you would charge."),
            code="caution_unused_prices",
        )
    if "level" in kinds:
        text = "Columns that look like levels or prices that are not listed, and so were not used: "
        yield Note(text, f"{names('level')}.", code="levels_unlisted")
    if "summary" in kinds:
        text = f"Columns that only sum up others, and so were not used: {names('summary')}."
        yield Note(text, code="summary_columns")
    for at in kinds.get("none", []):
        yield Note(
            f"Column {quote(table.labels[at])} was not used. ",
            "If it is the option of buying nothing, ",
            (passing_with("none"), " its name; without it, our share may be overstated. "),
            ("If it is not, ", passing("ignore", text_of(table.labels[at])), "."),
            code="caution_unused_none",
        )


def _kind_of(table: TableReader, at: int, attributes: Sequence[Attribute], found: Sorted) -> str:
    if at in found.interactions:
        return "interaction"
    if at in found.summaries:
        return "summary"
    for group in found.groups:
        if at in group.columns and (owner := _owner(group, at, attributes)):
            own = [each for each in group.columns if each in owner.columns.values()]
            return "price" if owner.is_price and own[0] < at < own[-1] else "level"
    label = table.labels[at]
    return "none" if says_none(label) else "intercept" if says_intercept(label) else "unknown"


def _owner(group: Group, at: int, attributes: Sequence[Attribute]) -> Attribute | None:
    """The listed attribute of which a column in a group is plainly one more level."""
    owners = [each for each in attributes if set(each.columns.values()) & set(group.columns)]
    if len(owners) != 1:  # Names such as beta_1 to beta_20 make one group of them all.
        return None
    (owner,) = owners
    if group.centred:
        return owner
    # Only the name ties it to the others. That of "has_gps" beside "has_wifi" is not enough.
    level = group.levels[group.columns.index(at)]
    if owner.is_price:
        return owner if amount_of(level) else None
    is_named = owner.steps is None and spelling(group.name) == spelling(owner.label)
    longer = any(level != other and level.startswith(f"{other}_") for other in group.levels)
    return owner if is_named and not longer else None
