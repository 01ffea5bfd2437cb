"""A survey tool's raw export on Dask, read as `responses_only` reads it in pandas."""

from __future__ import annotations

from collections import Counter
from typing import Any

import dask
import pandas as pd

from mixopt_pandas.tables.layout.responses import emptied, record, relabelled, sort_rows
from mixopt_pandas.tables.layout.survey_tools import HEADING_ROWS, Export, recognise
from mixopt_pandas.tables.provenance import Provenance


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
