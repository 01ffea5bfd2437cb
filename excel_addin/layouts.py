"""Results as the rectangles that formulas spill. Sheets refer to these layouts, so they stay."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from excel_addin.cell_range import CellRange, Rows
from mixopt_pandas.analysis.products import NotedTable
from mixopt_pandas.check import Check
from mixopt_pandas.formatting import plain
from mixopt_pandas.notes import Note, with_code
from mixopt_pandas.printing import cautions_of, explanation, proof, unservable
from mixopt_pandas.results import FIGURES, Line, Product, Recommendation, Stability, figure_label
from mixopt_pandas.tables.files.sheets import MAX_SHEET_ROWS
from mixopt_pandas.tables.labels import label_positions

#: Longer text in an array has made Excel show #VALUE! for the whole of it.
LONGEST_TEXT = 255


def best(
    product: Product, time_limit: float, more_notes: Sequence[str], *, with_portfolio: bool
) -> Rows:
    levels = list(product.qualities.items())
    labels = [label for label, _ in levels]
    price = product.to_frame().columns[0] if "price" in _folded(labels) else "price"
    names = [
        *FIGURES,
        "upper_bound",
        "gap",
        "status",
        *(["cannibalised"] if with_portfolio else []),
    ]
    figures = _beside(labels, {name: getattr(product, name) for name in names})
    proved = []
    if product.status != "optimal":
        proved.append(proof(product))
    if product.status == "stopped":
        proved.append(f"The time_limit of {time_limit:g} s is an option; raise it, or eps.")
    notes = [*proved, *_marked(product.cautions), *product.notes, *more_notes]
    if product.status == "optimal" and product._scope:  # The status alone would claim too much.
        notes.append(proof(product))
    return _rectangle([(price, product.price), *levels, *figures], notes, labels)


def _marked(cautions: Iterable[str]) -> list[str]:
    return [f"Caution: {caution}" for caution in cautions]


def beside_rows(frame: pd.DataFrame, data: CellRange, header_row: int) -> Rows:
    """A row for each row of ``data``, from a frame on the sheet's row numbers.

    Whole columns end with their last filled row.
    """
    whole_columns = data.top + data.height > MAX_SHEET_ROWS
    height = len(data.rows) if whole_columns else data.height
    cells = np.full((height, frame.shape[1]), "", dtype=object)
    cells[frame.index.to_numpy() - data.top] = frame.to_numpy(dtype=object)
    cells[header_row - data.top] = frame.columns
    return list(cells.tolist())


def table(frame: pd.DataFrame, notes: Sequence[str] = ()) -> Rows:
    """A row of names, then the rows. No two names differ only in case, which lookups ignore."""
    names: list[Hashable] = []
    for label in frame.columns:
        names.append(_distinct(str(label), names) if _folded([label]) & _folded(names) else label)
    return _rectangle([names, *frame.itertuples(index=False, name=None)], notes)


def evaluated(noted: NotedTable, products: pd.DataFrame) -> Rows:
    """A first column of the products that is no price or level names them, and is kept."""
    first, results = products.columns[0], noted.frame
    if not label_positions([*results.columns, "price"], first):
        results.insert(0, first, products.iloc[:, 0].loc[results.index])
    return table_with_any_notes(noted.with_note_column())


def line(result: Line) -> Rows:
    """Every row carries the whole line's figures, so that its status is never out of sight."""
    frame = result.products.reindex(range(max(len(result.products), 1)))
    totals = {
        "line_profit": result.profit,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "status": result.status,
    }
    for name, value in totals.items():
        frame[figure_label(name, frame.columns)] = value
    cautions = [Note(text, code="caution") for text in _marked(result.cautions)]
    notes = [cautions + with_code(result.notes, "inferred_range"), *[[]] * (len(frame) - 1)]
    return table_with_any_notes(NotedTable(frame, notes).with_note_column())


def table_with_any_notes(frame: pd.DataFrame) -> Rows:
    """The last column, of notes, spills only if there are any: a sheet may be using that room."""
    return table(frame if frame.iloc[:, -1].any() else frame.iloc[:, :-1])


def segments(frame: pd.DataFrame) -> Rows:
    return table(frame.reset_index(allow_duplicates=True))


def stability(result: Stability, asked: int, more_notes: Sequence[str]) -> Rows:
    product, (low, high) = result.product, result.profit_interval
    stopped = len(result.resamples) < asked or (result.resamples.iloc[:, -1] == "stopped").any()
    figures = {
        "profit": product.profit,
        "profit_low": low,
        "profit_high": high,
        "holdout_profit": result.holdout_profit,
        "optimism": result.optimism,
        "resamples": len(result.resamples),
        "status": "stopped" if stopped else product.status,
    }
    labels = result.wins["column"].tolist()
    wins = [list(result.wins.columns), *result.wins.itertuples(index=False, name=None)]
    return _rectangle(
        [*_beside(labels, figures), (), *wins],
        [*_marked(product.cautions), *result.notes, *more_notes],
        labels,
    )


def recommendation(result: Recommendation, more_notes: Sequence[str]) -> Rows:
    """Names, the recommended product's values, and the values of the table's best."""
    pair, (low, high) = (result.product, result.best), result.profit_interval
    labels = list(result.product.qualities.index)
    price = result.to_frame().columns[0] if "price" in _folded(labels) else "price"
    figures = {name: [getattr(each, name) for each in pair] for name in (*FIGURES, "cannibalised")}
    figures |= {
        "expected_profit": [result.expected_profit],
        "profit_low": [low],
        "profit_high": [high],
    }
    figures["status"] = [each.status for each in pair]
    rows = [
        (_distinct("product", labels), "recommended", "best on this table"),
        (price, *(each.price for each in pair)),
        *zip(labels, *(each.qualities for each in pair), strict=True),
        *((name, *values) for name, values in _beside(labels, figures)),
    ]
    why = [] if pd.isna(result.product.price) else explanation(result)
    notes = [*why, *_marked(cautions_of(result)), *result.notes, *more_notes]
    return _rectangle(rows, notes, labels)


def check(result: Check, more_notes: Sequence[str]) -> Rows:
    figures = {
        "rows": result.rows,
        "customers": result.customers,
        "total_weight": result.total_weight,
        "left_out": len(result.left_out),
        "unservable": len(result.unservable),
        "dominated_share": result.dominated_share,
    }
    notes = list(result.notes)
    if len(result.unservable):
        notes.append(unservable(result))
    if result.dominated is None:
        notes.append("dominated_share is estimated from a sample.")
    columns = result.to_frame()
    described = [["column", *columns.columns], *columns.itertuples(name=None)]
    return _rectangle(
        [*_beside(columns.index, figures), (), *described], [*notes, *more_notes], columns.index
    )


def _folded(labels: Iterable[Hashable]) -> set[str]:
    return {str(label).casefold() for label in labels}


def _distinct(name: str, labels: Iterable[Hashable]) -> str:
    added = len(figure_label(name.casefold(), _folded(labels))) - len(name.casefold())
    return name + "_" * added


def _beside(labels: Iterable[Hashable], figures: dict[str, Any]) -> list[tuple[str, Any]]:
    return [(_distinct(name, labels), value) for name, value in figures.items()]


def _rectangle(rows: Rows, notes: Sequence[str] = (), labels: Iterable[Hashable] = ()) -> Rows:
    """Rows of one width, then notes. Only from the last column can text run on to the right."""
    width, label = max(map(len, rows)), _distinct("note", labels)
    parts = [part for note in notes for part in textwrap.wrap(str(note), LONGEST_TEXT)]
    return [
        *([*map(_cell, row), *[""] * (width - len(row))] for row in rows),
        *([label, *[""] * (width - 2), part] for part in parts),
    ]


def _cell(value: Any) -> Any:
    """Text, a float or a boolean. COM has no room for a large int, or for infinity."""
    value = None if value is pd.NaT else plain(value)
    if isinstance(value, str):
        return value if len(value) <= LONGEST_TEXT else value[: LONGEST_TEXT - 3] + "..."
    return "" if value is None else value if isinstance(value, bool) else float(value)
