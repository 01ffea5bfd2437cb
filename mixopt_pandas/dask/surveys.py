"""What pandas does to a table before reading it, done lazily: sorting an export, and recoding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
import pandas as pd

from mixopt_pandas.tables.layout.responses import emptied, record, relabelled, sort_rows
from mixopt_pandas.tables.layout.survey_tools import HEADING_ROWS, Export, recognise
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.recoding import Recoding, Tally
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.recoded import survey_roles


def lazy_responses(table: Any) -> tuple[Any, Provenance]:
    """The table with the rows that are no customers emptied, and what was found out about it."""
    provenance, head = Provenance(), table._meta
    if _may_have_headings(head):
        parts = table.partitions[:HEADING_ROWS].to_delayed()
        head = pd.concat(dask.compute(*(part.head(HEADING_ROWS) for part in parts)))
    if (export := recognise(head)) is None:
        return table, provenance
    counts = dask.compute(*(dask.delayed(_counts)(part, export) for part in table.to_delayed()))
    record(export, sum(counts, Counter()), provenance)
    return table.map_partitions(
        _responses, export, meta=relabelled(table._meta, export)
    ), provenance


def _may_have_headings(empty: pd.DataFrame) -> bool:
    """Whether the first rows are worth computing: headings leave text in all or unnamed columns."""
    texts = [dtype.kind in "OU" for dtype in empty.dtypes]
    unnamed = any(str(label).startswith("Unnamed: ") for label in empty.columns[1:])
    return all(texts) or (any(texts) and (unnamed or "Status" in empty or bool(recognise(empty))))


def _counts(part: pd.DataFrame, export: Export) -> Counter[str]:
    return sort_rows(part, export)[2]


def _responses(part: pd.DataFrame, export: Export) -> pd.DataFrame:
    headings, unreal, _ = sort_rows(part, export)
    return emptied(relabelled(part, export), headings | unreal)


def lazy_recoded(table: Any, provenance: Provenance, given: Given) -> tuple[Any, Recoding]:
    """The recoded table, and the recoding. Its notes take one pass, and go into ``provenance``."""
    names = TableReader(provenance.attach(table._meta.copy()), decimal=given.decimal)
    if not (recoding := Recoding.of(given.recode, names)):
        return table, recoding
    apply = partial(recoding.applied, roles=survey_roles(given, names))
    tallies = dask.compute(*(dask.delayed(apply)(part)[1] for part in table.to_delayed()))
    provenance.notes += recoding.notes(sum(tallies, Tally()))
    meta = apply(table._meta)[0]
    # Emptying rows makes floats of whole numbers, but only in the partitions that have such rows.
    return table.map_partitions(_recoded, apply, meta=meta, enforce_metadata=False), recoding


def _recoded(part: pd.DataFrame, apply: Callable[..., tuple[pd.DataFrame, Tally]]) -> pd.DataFrame:
    return apply(part)[0]
