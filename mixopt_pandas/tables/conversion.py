"""Turn a file's columns of text into numbers, where that loses nothing that a market needs."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.labels import fold, is_cost_sheet, label_positions
from mixopt_pandas.tables.layout.grid import compact, with_columns
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.values import units
from mixopt_pandas.tables.values.cells import ClassifiedCells, classify_cells
from mixopt_pandas.tables.values.column import Column, Distinct
from mixopt_pandas.tables.values.lists import CodeLists, code_lists, codes_in, marks_shown
from mixopt_pandas.tables.values.numbers import DecimalHints, read_classified

_TRIAL_CELLS = 100
#: pandas copies ``attrs`` at every step, so the text of no more cells than this is kept there.
_MAX_LISTS = 500


def convert_text_columns(
    frame: pd.DataFrame, options: ReadOptions, provenance: Provenance
) -> pd.DataFrame:
    """What each converted column's text said beyond its numbers is recorded in ``provenance``."""
    labels = frame.columns.tolist()
    kept = {at for label in options.text for at in label_positions(labels, label)}
    if is_cost_sheet(labels):  # Each of its rows may be in another unit, so these stay text.
        names = ("level", "min", "max", "column")
        kept |= {at for name in names for at in label_positions(labels, name)}
    columns: list[Any] = [cells for _, cells in frame.items()]
    candidates = {
        at: found
        for at, cells in enumerate(columns)
        if at not in kept and (found := _classified(Column(cells, labels[at])))
    }
    marks = {at: marks_shown(cells, distinct) for at, (distinct, cells) in candidates.items()}
    proved = set(provenance.shown).union(*marks.values())
    provenance.shown_by += [str(labels[at]) for at in marks if marks[at]]
    provenance.shown = "".join(sorted(proved))
    shown = provenance.shown if len(proved) == 1 else ""
    hints = DecimalHints(options.decimal, lambda: shown, provenance.likely)
    provenance.likely = options.decimal or provenance.likely
    uses_commas = (options.decimal or shown or provenance.likely) == ","
    for at, (distinct, cells) in candidates.items():
        likeness = code_lists(distinct.values)
        if likeness is CodeLists.LIKELY and not uses_commas:
            continue  # "1,3" is options 1 and 3.
        try:
            numbers = read_classified(Column(columns[at], labels[at]), distinct, cells, hints)
        except MixoptError:
            continue  # It may be a column of levels, or one that no market uses.
        if units.has_multiplier(numbers.style.unit):
            continue  # "4K" may be a screen, and "4k" a price that must not pass as 4.
        if options.plain_only and (numbers.style.unit or numbers.guessed or cells.blank_words):
            continue
        written = _as_written(distinct, cells)
        if likeness and not written:
            continue  # As numbers, "1,2" and "1,20" could not be told apart.
        columns[at] = compact(numbers.values)
        recorded = {
            "unit": numbers.style.unit,
            "decimal": numbers.style.decimal,
            "guessed": numbers.guessed,
            "notes": list(numbers.notes),
            "blank_words": [distinct.values[position] for position in cells.blank_words],
        }
        if written:
            recorded |= {"written": written, "doubted": not options.decimal}
        if any(recorded.values()):
            provenance.columns[str(labels[at])] = recorded
    return with_columns(frame, columns)


def _as_written(distinct: Distinct, cells: ClassifiedCells) -> dict[str, str]:
    """The text of each number, if all could be lists of codes and no two became one number."""
    if len(distinct.values) > _MAX_LISTS:
        return {}
    pairs = zip(cells.values.tolist(), distinct.values, strict=True)
    numbers = [(number, value) for number, value in pairs if not math.isnan(number)]
    lists = [codes_in(value) or [] for _, value in numbers]
    written = {repr(n): value if isinstance(value, str) else f"{n:g}" for n, value in numbers}
    could_be = all(codes or n == 0 for codes, (n, _) in zip(lists, numbers, strict=True))
    is_exact = len(written) == len({str(value) for _, value in numbers})
    return written if could_be and is_exact and max(map(len, lists)) > 1 else {}


def _classified(column: Column) -> tuple[Distinct, ClassifiedCells] | None:
    """A column's cells by kind, or None unless all are numbers or blanks.

    The word "None" does not count as a blank here, because it is often the name of a level.
    """
    if column.cells.dtype.kind != "O":
        return None
    for part in (Column(column.cells.iloc[:_TRIAL_CELLS], column.label), column):
        distinct = part.distinct()
        cells = classify_cells(distinct.values)
        says_none = any(fold(distinct.values[position]) == "none" for position in cells.blank_words)
        if cells.unreadable or cells.truths or says_none:
            return None
    return (distinct, cells) if cells.number_count else None
