"""Apply the keyword ``recode`` to the customers, to the levels of their costs, and to products."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.cost_sheet import CostEntry, read_cost_sheet
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.provenance import provenance_of
from mixopt_pandas.tables.recoding import PHRASES, WOULD_NOT_BUY, Recoding, Roles
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.lists import SEPARATOR
from mixopt_pandas.validation.cost_entries import is_numeric, list_columns
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.level_names import LevelNames


def survey_roles(given: Given, table: TableReader) -> Roles:
    """The columns that hard limits use. Without costs, any of the answers may be a quality."""
    price, qualities = given.price, given.qualities
    prices = found_labels(
        table, price.values() if isinstance(price, Mapping) else [price or "price"]
    )
    named: Any = [qualities] if isinstance(qualities, str) else qualities
    if qualities is None:
        named = [label for at, label in enumerate(table.labels) if not table.is_metadata(at)]
    elif isinstance(qualities, pd.DataFrame):
        named = [entry.label for entry in read_cost_sheet(qualities, table).entries]
    elif isinstance(qualities, pd.Series):
        named = qualities.index
    used = found_labels(table, [given.weight, *(named if isinstance(named, Iterable) else ())])
    return Roles([*prices, *used], prices, list_columns(qualities, table))


def found_labels(table: TableReader, names: Iterable[Any]) -> list[Hashable]:
    """The labels of those that name a column. The others are refused when they are read."""
    labels = []
    for name in names:
        with contextlib.suppress(MixoptError):
            labels.append(table.labels[table.find(name)])
    return labels


def recoded_survey(frame: pd.DataFrame, given: Given) -> tuple[pd.DataFrame, Recoding]:
    """Dask passes a `Recoding` as ``recode``, to say that it has applied that to the cells."""
    if given.recode is None or isinstance(given.recode, Recoding):
        return frame, given.recode or Recoding()
    table = TableReader(frame, decimal=given.decimal)
    recoding = Recoding.of(given.recode, table)
    return _applied(recoding, table, survey_roles(given, table)), recoding


def recoded_part_worths(frame: pd.DataFrame, given: Given) -> pd.DataFrame:
    """Every column of numbers counts as in use."""
    if given.recode is None:
        return frame
    table = TableReader(frame, decimal=given.decimal)
    recoding = Recoding.of(given.recode, table)
    _refuse_would_not_buy(recoding, "a part-worth")
    used = [label for at, label in enumerate(table.labels) if is_numeric(table.column(at))]
    return _applied(recoding, table, Roles(used))


def recoded_choices(frame: pd.DataFrame, recode: Any, decimal: str | None) -> pd.DataFrame:
    """A conjoint study's raw choices or ratings, in which every column counts as in use."""
    if recode is None:
        return frame
    table = TableReader(frame, decimal=decimal)
    recoding = Recoding.of(recode, table)
    _refuse_would_not_buy(recoding, "what the cell should hold")
    return _applied(recoding, table, Roles(table.labels))


def _refuse_would_not_buy(recoding: Recoding, instead: str) -> None:
    if refusals := [row for row in recoding.rows if row.reading == WOULD_NOT_BUY]:
        raise MixoptError(
            f"Column 'read as' of the recoding table, row {quote(refusals[0].name)}: "
            f"{WOULD_NOT_BUY!r} is for willingness to pay; write {instead}, or 'leave out'."
        )


def _applied(recoding: Recoding, table: TableReader, roles: Roles) -> pd.DataFrame:
    frame, tally = recoding.applied(table.frame, roles)
    provenance = provenance_of(frame)
    return replace(provenance, notes=[*provenance.notes, *recoding.notes(tally)]).attach(frame)


def with_levels_recoded(entry: CostEntry, recoding: Recoding, notes: list[Note]) -> CostEntry:
    """A drafted cost sheet lists every answer as a level, so its levels are recoded too.

    A level is dropped if it is now no level, a list of options, or the same as another level.
    """
    if entry.levels is None or not recoding:
        return entry
    recoder = recoding.in_words().recoder(entry.label, Roles([entry.label]))
    levels = entry.levels.cells.tolist()
    readings = [recoder.read(level) for level in levels]
    kept = {at: levels[at] for at, reading in enumerate(readings) if reading is None}
    for at, reading in enumerate(readings):
        if reading is None or reading.value in PHRASES:
            continue
        is_list = entry.rule == "all of" and SEPARATOR.search(str(reading.value))
        if not is_list and not LevelNames(list(kept.values())).matches(reading.value):
            kept[at] = reading.value
    if dropped := [level for at, level in enumerate(levels) if at not in kept]:
        text = f"Recoded answers that are no longer levels of {quote(entry.label)}: "
        notes.append(Note(text, f"{listing(dropped)}.", code="levels_recoded"))
    rows = sorted(kept)
    cells = pd.Series([kept[at] for at in rows], entry.levels.cells.index[rows], dtype=object)
    costs = [entry.costs[at] for at in rows]
    return replace(entry, costs=costs, levels=replace(entry.levels, cells=cells))


def recoded_products(model: Model, products: pd.DataFrame) -> pd.DataFrame:
    """Rivals and products of our own may be described in the customers' words."""
    if not model.recoding:
        return products
    lists = [checklist.column for checklist in model.checklists]
    ours = [model.price_label, *(quality.label for quality in model.qualities), *lists]
    labels: list[Hashable] = list(products.columns)
    for name, label in zip(["price", *ours], [model.price_label, *ours], strict=True):
        for at in label_positions(list(products.columns), name):
            labels[at] = label
    renamed = products.set_axis(pd.Index(labels, tupleize_cols=False), axis=1)
    recoded, _ = model.recoding.applied(renamed, Roles(ours, lists=lists), drops_rows=False)
    return recoded.set_axis(products.columns, axis=1)
