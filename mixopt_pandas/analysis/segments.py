"""The best product for each segment of the customers."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.batches import run_all
from mixopt_pandas.analysis.products import (
    NOT_REACHED,
    NotedTable,
    assurance,
    figures,
    notes_on,
    table_of,
)
from mixopt_pandas.arrays import Positions
from mixopt_pandas.choice.protocol import Answer, ChoiceModel, best_if_reachable
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Design, Model, Offers
from mixopt_pandas.notes import Note, option
from mixopt_pandas.options import Options
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.words import is_error_value
from mixopt_pandas.validation import find_column

MAX_SEGMENTS = 10_000
#: A segment's best product, its figures and its notes.
Solved = tuple[Design | None, dict[str, Any], list[Note]]


def segment_columns(table: pd.DataFrame, by: Any) -> list[pd.Series[Any]]:
    """``by`` as columns: it is a label, a Series on the table's index, or a list of those."""
    columns = []
    for each in by if isinstance(by, list) else [by]:
        if not isinstance(each, pd.Series):
            each = table[find_column(table, each)]
        elif not each.index.equals(table.index):
            raise MixoptError("A Series passed as by must have the table's own index.")
        columns.append(each)
    if not columns:
        raise MixoptError(
            option("by"), " is empty; name the column that holds each customer's segment."
        )
    return columns


def without_segment_columns(data: MarketData, by: Any) -> MarketData:
    """The market less any column of ``by`` that became a quality only by default.

    A Series made from a column, such as ``df.ram > 8``, has its name but is not that column. A
    column that a combination names is meant as a quality, and stays.
    """
    if not data.default_qualities:
        return data
    model, columns = data.model, segment_columns(data.table, by)
    in_combinations = model.in_combinations
    kept = [
        at
        for at, q in enumerate(model.qualities)
        if at in in_combinations
        or not any(cells.name == q.label and cells.equals(data.table[q.label]) for cells in columns)
    ]

    def narrowed(offers: Offers | None) -> Offers | None:
        return offers and replace(offers, keys=offers.keys[:, kept])

    model = replace(
        model,
        qualities=tuple(model.qualities[at] for at in kept),
        competitors=narrowed(model.competitors),
        portfolio=narrowed(model.portfolio),
        combinations=tuple(
            each._replace(levels=tuple((kept.index(at), key) for at, key in each.levels))
            for each in model.combinations
        ),
    )
    return replace(data, model=model)


def best_by(
    data: MarketData, by: Any, options: Options, executor: Executor | None = None
) -> pd.DataFrame:
    return noted_segments(data, by, options, executor).with_note_column(data.model.notes)


def noted_segments(
    data: MarketData, by: Any, options: Options, executor: Executor | None = None
) -> NotedTable:
    """One row for each segment, solved as a market of its own."""
    columns, choice = segment_columns(data.table, by), without_segment_columns(data, by).choice
    index, members = _groups([column[choice.model.kept] for column in columns])
    with options.deadline("Segments") as deadline:
        parts = map(choice.subset, members)
        solved = run_all(_solve_segment, parts, len(members), options, executor, deadline)
    if missed := [at for at in range(len(members)) if at not in solved]:
        solved |= zip(missed, _not_reached(choice, [members[at] for at in missed]), strict=True)
    designs, rows, notes = zip(*(solved[at] for at in range(len(members))), strict=True)
    named = _on_names(data.table, by)
    notes = tuple([*named, *own] for own in notes)
    return NotedTable(table_of(choice.model, designs, rows, index), notes)


def _on_names(table: pd.DataFrame, by: Any) -> list[Note]:
    """Notes on the columns of ``by`` that were named by words of their question."""
    reader = TableReader(table)
    reader.notes.clear()
    for each in by if isinstance(by, list) else [by]:
        if isinstance(each, str):
            reader.find(each)
    return reader.notes


def _solve_segment(choice: ChoiceModel, options: Options) -> Solved:
    answer = best_if_reachable(choice, options)
    notes = notes_on(choice, answer)
    return _row(choice.model, answer, choice.model.total_weight, notes)


def _not_reached(choice: ChoiceModel, segments: list[Positions]) -> Iterator[Solved]:
    """Rows with no product. No customer adds more than her own margin, less what she yields now."""
    model = choice.model
    most = model.weights * np.maximum(choice.own_margins - choice.earned, 0.0)
    for rows in segments:
        answer = Answer(None, float(most[rows].sum()) * (1 + 1e-9), "stopped", "search")
        yield _row(model, answer, model.weight_of(rows), [NOT_REACHED])


def _row(model: Model, answer: Answer, customers: float, notes: list[Note]) -> Solved:
    row = figures(model, answer.outcome) | assurance(model, answer) | {"customers": customers}
    return answer.design, row, notes


def _groups(columns: list[pd.Series[Any]]) -> tuple[pd.Index[Any], list[Positions]]:
    coded = [_codes(column) for column in columns]
    combined = np.zeros(len(columns[0]), dtype=np.intp)
    for codes, names in coded:
        combined = pd.factorize(combined * len(names) + codes, sort=True)[0]
    if (count := combined.max() + 1) > MAX_SEGMENTS:
        problem = f" makes {count:,} segments and the limit is {MAX_SEGMENTS:,}; group its values"
        raise MixoptError(option("by"), problem, " into bands first.", code="too_large")
    order = np.argsort(combined, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(combined[order])) + 1)
    first = [rows[0] for rows in members]
    levels = [names[codes[first]] for codes, names in coded]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels), members


def _codes(column: pd.Series[Any]) -> tuple[Positions, pd.Index[Any]]:
    """Each row's segment, and their names. Spellings that differ in case or spaces are one."""
    codes, distinct = pd.factorize(column)
    values = list(distinct)
    usual: dict[Any, Any] = {}
    for at in np.argsort(-np.bincount(codes + 1)[1:], kind="stable"):
        value = values[at]
        if isinstance(value, str):
            if is_error_value(value):
                row = column.index[int(np.argmax(codes == at))]
                raise MixoptError(
                    f"Column {quote(column.name)}, row {quote(row)}: {quote(value)} is a "
                    "spreadsheet error, not a segment; mend its formula."
                )
            values[at] = usual.setdefault(fold(value), value.strip()) or np.nan
    names = pd.Index([*values, np.nan] if codes.min() < 0 else values, tupleize_cols=False)
    ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    if ordered and names.dropna().isin(column.cat.categories).all():
        names = pd.CategoricalIndex(names, dtype=column.dtype)
    merged, unique = pd.factorize(names, sort=True, use_na_sentinel=False)
    return merged[codes], pd.Index(unique, name=column.name, tupleize_cols=False)
