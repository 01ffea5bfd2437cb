"""The ``qualities`` keyword in each of its forms, as one list of cost entries."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Hashable, Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, listing, quote, warn
from mixopt_pandas.model import FORBIDDEN
from mixopt_pandas.notes import Note, option, passing, python_only
from mixopt_pandas.qualities import AllOf, AtLeast, AtMost, OneOf
from mixopt_pandas.tables.cost_sheet import (
    CostEntry,
    all_of_labels,
    costs_or_forbidden,
    read_cost_sheet,
)
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.other_libraries import is_table, refuse_foreign
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import classify_cells, looks_numeric
from mixopt_pandas.tables.values.column import Column, given_values
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.tables.values.words import is_forbidden
from mixopt_pandas.validation.amounts import KeywordReader
from mixopt_pandas.validation.given import Given

_ID_LABEL = re.compile(
    r"(?:.*[ _.-])?id|id[ _].*|unnamed: \d+|index|row ?(?:names?|number)?|#|no\.?|nr\.?"
    r"|(?:respondent|customer|response|record|case|serial|user)(?:[ _]?(?:id|no\.?|number|#))?"
)
_MIN_IDS = 20


def keyword_entries(qualities: Any, table: TableReader, keywords: KeywordReader) -> list[CostEntry]:
    """Entries from a mapping of labels to costs, or from labels that cost 1 each."""
    if is_table(qualities):  # Another library's column can serve as a list of labels.
        refuse_foreign(qualities, "The cost sheet must be a pandas DataFrame")
    if isinstance(qualities, str | PathLike):
        if isinstance(qualities, PathLike) or (
            "." in qualities and not label_positions(table.labels, qualities)
        ):
            raise MixoptError(
                (option("qualities"), f" is {quote(str(qualities))}, which is no column"),
                python_only("; for a cost sheet in a file, pass read_table(path).", "."),
            )
        qualities = [qualities]
    if isinstance(qualities, Mapping | pd.Series):
        return [_entry(label, cost, keywords) for label, cost in qualities.items()]
    if not isinstance(qualities, Iterable):
        expected = "a mapping of columns to costs, a list of columns or a cost sheet"
        raise bad_option("qualities", expected, qualities)
    return [CostEntry(label, "at least", [1.0]) for label in qualities]


def list_columns(qualities: Any, table: TableReader) -> list[Hashable]:
    """The columns whose rule is "all of". Faults are left for when the costs are read."""
    named: list[Hashable] = []
    if isinstance(qualities, pd.DataFrame):
        named = all_of_labels(qualities, table)
    elif isinstance(qualities, Mapping | pd.Series):
        named = [label for label, cost in qualities.items() if isinstance(cost, AllOf)]
    found = []
    for label in named:
        with contextlib.suppress(MixoptError):
            found.append(table.labels[table.find(label)])
    return found


def number_columns(given: Given, frame: pd.DataFrame) -> list[Hashable]:
    """The columns that a market reads as numbers. Faults are left for when they are read."""
    table = TableReader(frame)
    if given.qualities is None:
        return table.labels
    named = [] if isinstance(given.price, Mapping) else [given.price or "price"]
    named += [] if given.weight is None else [given.weight]
    found = []
    with contextlib.suppress(MixoptError):
        if isinstance(given.qualities, pd.DataFrame):
            entries = read_cost_sheet(given.qualities, table).entries
        else:
            keywords = KeywordReader(table.decimal_hints, Style(), [])
            entries = keyword_entries(given.qualities, table, keywords)
        ordered = [entry for entry in entries if entry.rule in ("at least", "at most")]
        named += [entry.label for entry in ordered if not entry.may_be_tick_label]
        found = [table.labels[table.find(label)] for label in named]
    return found


def _entry(label: Hashable, given: Any, keywords: KeywordReader) -> CostEntry:
    spec = given if isinstance(given, AtLeast | AtMost | OneOf | AllOf) else AtLeast(given)
    name = quote(label)
    if isinstance(spec.cost, Mapping):
        costs = costs_or_forbidden(
            given_values(list(spec.cost.values()), f"A cost of {name}"),
            lambda priced: keywords.amounts(priced.cells.tolist(), priced.title),
        )
        entry = CostEntry(
            label, spec.rule, costs, given_values(list(spec.cost), f"A level of {name}")
        )
    elif spec.cost is None or not pd.api.types.is_scalar(spec.cost):
        raise MixoptError(
            f"The cost of {name} is {quote(spec.cost)}; give a number per unit, "
            "or a mapping of levels to costs such as {'HD': 40, 'OLED': 190}."
        )
    elif is_forbidden(spec.cost):
        entry = CostEntry(label, spec.rule, [FORBIDDEN])
    else:
        entry = CostEntry(label, spec.rule, [keywords.amount(spec.cost, f"The cost of {name}")])
    entry.is_explicit = spec is given
    if not isinstance(spec, OneOf | AllOf):
        entry.min = None if spec.min is None else given_values([spec.min], f"The min of {name}")
        entry.max = None if spec.max is None else given_values([spec.max], f"The max of {name}")
    return entry


def default_entries(table: TableReader, taken: set[int], rows: Mask | None) -> list[CostEntry]:
    """Every other column of numbers at a cost of 1, with notes on what was used and skipped."""
    used: list[Hashable] = []
    skipped: list[Hashable] = []
    metadata: list[Hashable] = []
    for at, label in enumerate(table.labels):
        if at in taken:
            continue
        if table.is_metadata(at):
            metadata.append(label)
            continue
        column = table.column(at, rows)
        if not is_numeric(column):
            skipped.append(label)
            continue
        used.append(label)
        if looks_like_id(column):
            text = f"{column.name} looks like a row id but was used as a quality; "
            note = Note(text, passing("qualities"), " to choose the columns.", code="row_id_used")
            table.notes.append(warn(note))
    if used:
        text = f"Used as qualities, at a cost of 1 per unit: {listing(used, 100)}."
        table.notes.append(Note(text, code="default_qualities"))
    if skipped:
        text = f"Skipped, as they are not numbers: {listing(skipped, 100)}."
        table.notes.append(Note(text, code="columns_skipped"))
    if metadata:
        text = f"Skipped, as they are the survey tool's own records: {listing(metadata)}."
        table.notes.append(Note(text, code="metadata_skipped"))
    return [CostEntry(label, "at least", [1.0]) for label in used]


def is_numeric(column: Column) -> bool:
    """A column that is mostly numbers counts, so that its bad cells are reported, not hidden."""
    cells = column.cells
    if holds_numbers(cells.dtype):
        return bool(cells.iloc[:100].notna().any() or cells.notna().any())
    if cells.dtype.kind in "mM":
        return False
    try:
        distinct = column.distinct().values
    except MixoptError:
        return False
    return looks_numeric(classify_cells(distinct), distinct)


def looks_like_id(column: Column) -> bool:
    label = column.label
    if _ID_LABEL.fullmatch(fold(str(label))) or (isinstance(label, str) and label.endswith("ID")):
        return True
    cells = column.cells
    if cells.dtype.kind not in "iuf" or len(cells) < _MIN_IDS:
        return False
    for part in (cells.iloc[:_MIN_IDS], cells):
        if not (np.diff(part.to_numpy(dtype=np.float64, na_value=np.nan)) == 1).all():
            return False
    return True
