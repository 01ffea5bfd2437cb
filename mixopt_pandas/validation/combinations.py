"""The table of combinations: some levels in each row, and what they cost together."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote, rows_text
from mixopt_pandas.model import BLANK, FORBIDDEN, AnyModel, Checklist, Combination, Model, Quality
from mixopt_pandas.notes import Note, option, with_code
from mixopt_pandas.tables.cost_sheet import heading_of, read_costs
from mixopt_pandas.tables.labels import fold, label_positions, nearest
from mixopt_pandas.tables.questions import columns_meant
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_blank_word
from mixopt_pandas.validation.amounts import check_currency, frozen
from mixopt_pandas.validation.level_names import not_listed
from mixopt_pandas.validation.offers import level_keys, table_of_products
from mixopt_pandas.validation.option_lists import OptionLists, as_written

MAX_COMBINATIONS = 10_000
_COMMENT = re.compile(
    r"(?:note|comment|remark|reason|description|explanation)s?|why|name|rule|id|#|unnamed: 0"
)
#: What the column of costs may be called instead of "cost", which may be a quality's name.
_OTHER_COST_HEADINGS = ("extra cost", "extra_cost", "cost_")


def with_combinations(model: AnyModel, given: Any, notes: list[Note]) -> AnyModel:
    """The model with these combinations, and with a level table for each quality that they name."""
    table = table_of_products(model, given, "combinations")
    if table.frame.empty:
        return model
    cost_at = _cost_position(model, table)
    meanings = dict(_meanings(model, table, cost_at))
    used = np.zeros(len(table.frame), dtype=bool)
    for at in (cost_at, *meanings):
        used |= [not is_empty(cell) for cell in table.column(at).cells]
    if used.sum() > MAX_COMBINATIONS:
        problem = f"There are {used.sum():,} combinations and the limit is {MAX_COMBINATIONS:,}; "
        remedy = "merge rows, by leaving blank the qualities whose level does not matter."
        raise MixoptError(problem, remedy, code="too_large")

    qualities = list(model.qualities)
    keys = np.full((used.sum(), len(qualities)), BLANK)
    for position, label in meanings.items():
        column = table.column(position, used)
        for at, named in _named_keys(model, table, column, label):
            qualities[at] = _listed(qualities[at], column, named, notes)
            clash = (keys[:, at] != BLANK) & (named != BLANK) & (keys[:, at] != named)
            if clash.any():
                problem = f"contradicts the row's other cell for {quote(qualities[at].label)}"
                raise column.error(int(np.argmax(clash)), f"{problem}; keep one of the two")
            keys[:, at] = np.maximum(keys[:, at], named)

    column = table.column(cost_at, used)
    costs, unit = read_costs(table, column)
    check_currency("the table of combinations", unit, model.price_style)
    combinations = []
    for at, (row, cost) in enumerate(zip(keys.tolist(), costs, strict=True)):
        levels = tuple((place, key) for place, key in enumerate(row) if key != BLANK)
        if not levels:
            problem = "is for no levels; fill them in, or for a cost of every product use "
            raise column.error(at, (problem, option("base_cost")))
        # A level that the user's min or max has taken off the list is never built.
        if all(key in qualities[place].levels for place, key in levels):
            combinations.append(Combination(levels, cost, column.cells.index[at]))
    notes += [*table.notes, *_on_repeats(combinations)]
    return replace(model, qualities=tuple(qualities), combinations=tuple(combinations))


def _cost_position(model: Model, table: TableReader) -> int:
    ours = [quality.label for quality in model.qualities]
    is_taken = bool(label_positions(ours, "cost"))
    wanted = _OTHER_COST_HEADINGS if is_taken else ("cost", *_OTHER_COST_HEADINGS)
    found = [
        at
        for at, label in enumerate(table.labels)
        if label not in ours and heading_of(label) in wanted
    ]
    if len(found) > 1:
        names = listing([table.labels[at] for at in found])
        raise MixoptError(f"The combinations have several columns of costs ({names}); keep one.")
    if not found:
        name = "'extra cost' (as 'cost' is a quality)" if is_taken else "'cost'"
        raise MixoptError(
            f"The combinations need a column {name} that holds what each row's levels add to the "
            f"unit cost, or the word forbidden; the columns are {listing(table.labels, 12)}.",
            code="no_such_column",
        )
    return found[0]


def _meanings(model: Model, table: TableReader, cost_at: int) -> Iterator[tuple[int, Hashable]]:
    """The position of each column of levels, and the market's label for it.

    Any other column must be a comment. To ignore a mistyped quality would widen its combinations.
    """
    lists = [checklist.column for checklist in model.checklists]
    ours = list(dict.fromkeys([*(quality.label for quality in model.qualities), *lists]))
    for at, label in enumerate(table.labels):
        if at == cost_at or all(map(is_empty, table.column(at).cells)):
            continue
        if not (found := label_positions(ours, label)):
            if _COMMENT.fullmatch(heading_of(label)):
                continue
            if len(found := columns_meant(ours, model.questions, str(label))) == 1:
                text = f"Took {quote(label)} in {table.where} to mean {quote(ours[found[0]])}."
                table.notes.append(Note(text, code="column_by_fragment"))
        if len(found) != 1:
            near = nearest(label, ours)
            remedy = f"name it as one of {listing(ours)}"
            raise MixoptError(
                f"{table.column(at).name} is not a quality; ",
                remedy if near is None else f"write {quote(near)} if that is meant",
                ", or call it 'note' if it is a comment.",
                code="no_such_column",
            )
        yield at, ours[found[0]]


def _named_keys(
    model: Model, table: TableReader, column: Column, label: Hashable
) -> Iterator[tuple[int, Floats]]:
    """The position of each quality of which a column names levels, and each row's key or BLANK."""
    labels = [quality.label for quality in model.qualities]
    recorded = table.provenance.column(column.label)
    if label in labels:
        quality = model.qualities[at := labels.index(label)]
        if quality.checklist is None:
            found = {at: level_keys(table, column, quality, rival=False)}
        else:
            option_name = quality.checklist.options[quality.checklist.labels.index(label)]
            box = OptionLists(Checklist(label, (option_name,), (label,)))
            found = {at: np.where(_says_any(column), BLANK, box.ticks(column, recorded)[0])}
    else:
        checklist = next(each for each in model.checklists if each.column == label)
        lists = OptionLists(checklist)
        ticks = lists.ticks(column, recorded)
        table.notes += with_code(lists.notes, "caution_lists_recovered")
        # A list asks for its options, and is silent on the others. "None of these" rules out all.
        has_none = ~ticks.any(axis=0) & ~_says_any(as_written(column, recorded))
        keys = np.where(ticks, 1.0, np.where(has_none, 0.0, BLANK))
        found = dict(zip(map(labels.index, checklist.labels), keys, strict=True))
    return ((at, keys) for at, keys in found.items() if (keys != BLANK).any())


def _says_any(column: Column) -> Mask:
    """Which cells about options leave them open. There, "none" says that a product lacks them."""
    return np.array(
        [
            is_empty(cell)
            or (isinstance(cell, str) and is_blank_word(cell) and fold(cell) not in ("none", "nil"))
            for cell in column.cells
        ]
    )


def _listed(quality: Quality, column: Column, named: Floats, notes: list[Note]) -> Quality:
    """The quality with a level table, which must hold each key named that is within its limits."""
    if quality.per_unit:
        if (listed := _as_yes_or_no(quality)) is None:
            raise column.error(
                int(np.argmax(named != BLANK)),
                f"cannot be combined, as {quote(quality.label)} has a cost per unit; list its "
                "levels, each with its cost",
            )
        # Both levels can now be built, even if every customer who answered wrote 1.
        start = f"Column {quote(quality.label)} "
        stale = [note for note in with_code(notes, "caution_only_ones") if note.startswith(start)]
        notes[:] = [note for note in notes if note not in stale]
        quality = listed
    is_known = np.isin(named, quality.levels) | (named < quality.floor) | (named > quality.highest)
    if quality.style.kind is bool:
        is_known &= np.isin(named, _yes_and_no(quality))
    if (unknown := ~is_known & (named != BLANK)).any():
        at = int(np.argmax(unknown))
        raise column.error(at, not_listed(named[at], quality.names))
    return quality


def _yes_and_no(quality: Quality) -> Floats:
    return np.array([-1.0, 0.0] if quality.rule == "at most" else [0.0, 1.0])


def _as_yes_or_no(quality: Quality) -> Quality | None:
    """A per-unit quality as a table of two levels, if its values and limits are all 0 or 1."""
    keys, style = _yes_and_no(quality), quality.style
    limits = [limit for limit in (quality.floor, quality.highest) if np.isfinite(limit)]
    if style.kind is float or style.low < 0 or style.high > 1 or not np.isin(limits, keys).all():
        return None
    keys = keys[(keys >= quality.floor) & (keys <= quality.highest)]
    costs, names = quality.rate * keys + 0.0, tuple(map(quality.shown, keys))
    return replace(quality, levels=frozen(keys), costs=frozen(costs), names=names, rate=0.0)


def _on_repeats(combinations: list[Combination]) -> Iterator[Note]:
    """Two costs for the same levels may be two reasons, or one row pasted twice."""
    rows: dict[Any, list[Hashable]] = {}
    for combination in combinations:
        if combination.cost not in (0, FORBIDDEN):
            rows.setdefault(combination.levels, []).append(combination.row)
    if repeated := next((each for each in rows.values() if len(each) > 1), None):
        text = f"In the combinations, {rows_text(repeated)} name the same levels. "
        yield Note(text, "Their costs are added up.", code="repeated_combination")
