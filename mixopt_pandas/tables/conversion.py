"""Turn a file's columns of text into numbers, where that loses nothing that a market needs."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import with_code
from mixopt_pandas.tables.labels import fold, is_cost_sheet, is_recoding, label_positions
from mixopt_pandas.tables.layout.grid import compact, with_columns
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.values import units
from mixopt_pandas.tables.values.cells import ClassifiedCells, classify_cells
from mixopt_pandas.tables.values.column import Column, Distinct
from mixopt_pandas.tables.values.lists import CodeLists, code_lists, codes_in
from mixopt_pandas.tables.values.marks import Clue, best_clue, mark_evidence
from mixopt_pandas.tables.values.numbers import DecimalHints, read_classified

_TRIAL_CELLS = 100
#: pandas copies ``attrs`` at every step, so the text of no more cells than this is kept there.
_MAX_TEXTS = 500


def convert_text_columns(
    frame: pd.DataFrame, options: ReadOptions, provenance: Provenance
) -> pd.DataFrame:
    """What each converted column's text said beyond its numbers is recorded in ``provenance``."""
    labels = frame.columns.tolist()
    if is_recoding(labels):  # Its answers must stay as the survey wrote them.
        return frame
    kept = {at for label in options.text for at in label_positions(labels, label)}
    if is_cost_sheet(labels):  # Each row may have its own unit, so levels and limits stay text.
        names = ("level", "min", "max", "column")
        kept |= {at for name in names for at in label_positions(labels, name)}
    columns: list[Any] = [cells for _, cells in frame.items()]
    candidates = {
        at: found
        for at, cells in enumerate(columns)
        if at not in kept and (found := _classified(Column(cells, labels[at])))
    }
    hints = _hints(candidates, labels, options, provenance)
    uses_commas = (hints.given or hints.shown() or hints.likely) == ","
    likenesses = {at: code_lists(distinct.values) for at, (distinct, _) in candidates.items()}
    # Columns that look like lists come last, once the others have settled `uses_commas`.
    for at in sorted(candidates, key=likenesses.__getitem__):
        (distinct, cells), likeness = candidates[at], likenesses[at]
        if likeness is CodeLists.LIKELY and not uses_commas:
            continue  # "1,3" is options 1 and 3.
        try:
            numbers = read_classified(Column(columns[at], labels[at]), distinct, cells, hints)
        except MixoptError:
            continue  # It may be a column of levels, or one that no market uses.
        if with_code(numbers.notes, "caution_thousands"):
            continue  # It stays text, so that a market can refuse it as a price.
        uses_commas |= numbers.guessed and numbers.style.decimal == ","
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
        if with_code(numbers.notes, "caution_decimal_guessed"):
            recorded["guessed_from"] = _texts(distinct, cells)
        if any(recorded.values()):
            provenance.columns[str(labels[at])] = recorded
    return with_columns(frame, columns)


def _hints(
    candidates: dict[int, tuple[Distinct, ClassifiedCells]],
    labels: list[Any],
    options: ReadOptions,
    provenance: Provenance,
) -> DecimalHints:
    """Gather what the columns show of the decimal mark, and record it in ``provenance``."""
    proved = set(provenance.shown)
    for at, (distinct, cells) in candidates.items():
        marks, clues = mark_evidence(labels[at], cells, distinct)
        proved |= marks
        if marks:
            provenance.shown_by.append(str(labels[at]))
        provenance.clues += map(list, clues)
    provenance.shown = "".join(sorted(proved))
    provenance.likely = options.decimal or provenance.likely
    shown = provenance.shown if len(proved) == 1 else ""
    clue = best_clue([Clue(*fields) for fields in provenance.clues])
    return DecimalHints(options.decimal, lambda: shown, provenance.likely, lambda: clue)


def _texts(distinct: Distinct, cells: ClassifiedCells) -> dict[str, str]:
    """The text of each number; nothing if there are too many, or two became one number."""
    if len(distinct.values) > _MAX_TEXTS:
        return {}
    pairs = zip(cells.values.tolist(), distinct.values, strict=True)
    numbers = [(number, value) for number, value in pairs if not math.isnan(number)]
    texts = {repr(n): value if isinstance(value, str) else f"{n:.15g}" for n, value in numbers}
    return texts if len(texts) == len({str(value) for _, value in numbers}) else {}


def _as_written(distinct: Distinct, cells: ClassifiedCells) -> dict[str, str]:
    """As `_texts`, but only if every number could be a list of codes."""
    texts = _texts(distinct, cells)
    lists = [codes_in(text) or [] for number, text in texts.items() if float(number) != 0]
    return texts if all(lists) and max(map(len, lists), default=0) > 1 else {}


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
