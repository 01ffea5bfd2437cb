"""Find the rows under a table that sum it up. Taken as a customer, one would swamp the answer."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import named_rows, quote
from mixopt_pandas.notes import Mention, Note, private
from mixopt_pandas.tables.labels import fold, is_cost_sheet, label_positions
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers
from mixopt_pandas.tables.values.words import is_blank_word

_SUMS = (
    r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|ergebnis|insgesamt|totaal"
    r"|totale|totalt|total g[ée]n[ée]ral|total geral|somme|suma|summa|razem|celkem|toplam"
    r"|итого|всего|合計|合计|总计|総計|합계"
)
_SUMMARY = re.compile(
    rf"(?:{_SUMS}|average|avg|mean|median|count|mittelwert|moyenne|promedio)"
    r"(?: ?[:.=]| ?\(.*\):?| all| \d[\d,.]*(?: \w+)?| (?:rows|respondents|customers):?)?"
)
_SUBTOTAL = re.compile(rf"(?:.* )?(?:{_SUMS})|(?:sub-? ?)?total\b.*")
_SUM_WORD = re.compile(_SUMS, re.IGNORECASE)
_NEVER_A_NAME = re.compile(r"grand total|sub-? ?total|gesamt(?:summe|ergebnis)")

_MAX_SUMMARIES = 8
#: Larger tables are exports, and are searched for subtotals only if they end in a total.
_MAX_HAND_MADE = 100_000
#: With fewer rows than this, a last row can equal the sum of the others by chance.
MIN_SUMMED = 10


def is_summary_word(text: str) -> bool:
    return _SUMMARY.fullmatch(fold(text)) is not None


def summary_rows(frame: pd.DataFrame, *, unlabelled: bool) -> tuple[list[int], list[Note]]:
    """The positions of closing totals and of the subtotals above them, and notes that say so.

    Parameters
    ----------
    unlabelled
        Whether a last row with no label counts, if each of its numbers is its column's sum.
    """
    labelled = _labelled_rows(frame)
    body = frame.iloc[: min(labelled, default=len(frame))]
    found = _subtotals(body) if labelled or len(frame) <= _MAX_HAND_MADE else []
    notes: list[Note] = []
    if found:
        notes.append(_left_out(named_rows(frame.index[found]), ": totals of other rows."))
        body = body.iloc[np.setdiff1d(np.arange(len(body)), found)]
    for row, (at, word) in sorted(labelled.items()):
        name = f"row {quote(frame.index[row])} ({quote(word.strip())})"
        which = private(name, "a row labelled like a total")
        if at >= 0 and (_is_level(frame, body, at, word) or _is_result(frame.iloc[row])):
            continue
        if _NEVER_A_NAME.match(fold(word)) or _sums_up(body, frame.iloc[row], at):
            found.append(row)
            notes.append(_left_out(which))
        else:
            text = ", as its numbers are not totals; delete it if it is one."
            notes.append(Note("Kept ", which, text, code="possible_total"))
    if unlabelled and not labelled and not found and _is_bare_sum(frame):
        found.append(len(frame) - 1)
        notes.append(_left_out(named_rows(frame.index[-1:])))
    return found, notes


def _left_out(rows: Mention, reason: str = ", which sums up the rows above.") -> Note:
    return Note("Left out ", rows, reason, code="totals_left_out")


def _labelled_rows(frame: pd.DataFrame) -> dict[int, tuple[int, str]]:
    """Closing rows whose first text is a word like "Total", with its column (-1: the index)."""
    found = {}
    start = max(len(frame) - _MAX_SUMMARIES, 1)
    texts = [at for at, dtype in enumerate(frame.dtypes) if dtype.kind in "OU"]
    if not texts and frame.index.dtype.kind not in "OU":
        return {}
    tail = frame.iloc[start:]
    for row, cells in reversed(list(enumerate(tail.itertuples(name=None), start))):
        if all(is_empty(cell) for cell in cells[1:]):
            continue
        named = [
            (at - 1, cell)
            for at, cell in enumerate(cells)
            if isinstance(cell, str) and is_summary_word(cell)
        ]
        if not named:
            break
        found[row] = named[0]
    return found


def _is_level(frame: pd.DataFrame, body: pd.DataFrame, at: int, word: str) -> bool:
    """Whether the word is a level, as "Total" is of insurance cover and "Average" of a rating."""
    if at in label_positions(frame.columns.tolist(), "level"):
        return True
    above = body.iloc[:, at].astype(str).unique()
    return fold(word) in {fold(text) for text in above if isinstance(text, str)}


def _is_result(row: pd.Series[Any]) -> bool:
    """Whether a row is a product in a table that we wrote. A total would have no unit cost."""
    return {"unit_cost", "demand", "profit"} <= set(row.index) and not row.map(is_empty).any()


def _numbers(cells: pd.Series[Any]) -> Any:
    try:
        return read_numbers(Column(cells, ""), DecimalHints()).values
    except MixoptError:
        return None


def _sums_up(body: pd.DataFrame, row: pd.Series[Any], label_at: int) -> bool:
    """Whether the cells of a row labelled like a total also look like one, beside those above."""
    for at, cell in enumerate(row):
        cells = body.iloc[:, at]
        if at == label_at:
            values = _numbers(cells)
            if values is not None:
                return True
        elif is_empty(cell) or (isinstance(cell, str) and is_blank_word(cell)):
            if not cells.isna().any():
                return True
        elif (values := _numbers(pd.Series([*cells.tolist(), cell], dtype=object))) is not None:
            above, last = values[:-1][~np.isnan(values[:-1])], values[-1]
            if len(above) and np.isclose(last, above.sum(), rtol=1e-3, atol=0) and last != 0:
                return True
            if len(above) and last > 2 * np.abs(above).max():
                return True
            varied = len(above) and above.min() < above.max() and last not in above
            if varied and np.isclose(last, above.mean(), rtol=5e-3, atol=0):
                return True
    return False


def _is_bare_sum(frame: pd.DataFrame) -> bool:
    """Whether the last row has no label, and each of its numbers is its column's sum."""
    if len(frame) <= MIN_SUMMED:
        return False
    filled = [(at, cell) for at, cell in enumerate(frame.iloc[-1]) if not is_empty(cell)]
    if any(isinstance(cell, str) and not is_number(cell) for _, cell in filled):
        return False
    for at, _ in filled[:1]:  # The last few rows rule out nearly every table, at no cost.
        last = _numbers(frame.iloc[-MIN_SUMMED - 1 :, at])
        if last is None or abs(last[-1]) < 0.999 * abs(np.nansum(last[:-1])):
            return False
    informative = False
    for at, _ in filled:
        values = _numbers(frame.iloc[:, at])
        if values is None or not np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-4, atol=0):
            return False
        informative |= bool(np.count_nonzero(values > 0) > MIN_SUMMED)
    return informative


def _subtotals(body: pd.DataFrame) -> list[int]:
    """Rows such as "Students Total" that hold the sum of their group, or of all the other rows."""
    first_text = next((at for at, dtype in enumerate(body.dtypes) if dtype.kind in "OU"), None)
    if first_text is None or is_cost_sheet(list(body.columns)):
        return []
    try:
        distinct = Column(body.iloc[:, first_text], "").distinct()
    except MixoptError:
        return []
    codes = [
        code
        for code, text in enumerate(distinct.values)
        if isinstance(text, str) and _SUM_WORD.search(text) and _SUBTOTAL.fullmatch(fold(text))
    ]
    rows = np.flatnonzero(np.isin(distinct.codes, codes))
    if not 0 < len(rows) <= len(body) / 2:
        return []
    # A brand called "Total" can match one sum by chance, so all of the rows must, in one column.
    for at in range(body.shape[1]):
        values = _numbers(body.iloc[:, at])
        if values is None or not values[rows].all():
            continue
        running = np.concatenate([[0.0], np.nancumsum(values)])
        groups = running[rows] - running[np.concatenate([[0], rows[:-1] + 1])]
        others = running[-1] - np.nansum(values[rows])
        sums = np.isclose(values[rows], groups, rtol=1e-4, atol=0)
        sums |= np.isclose(values[rows], others, rtol=1e-4, atol=0) & (len(body) > 3)
        named = _NEVER_A_NAME.match(fold(distinct.values[codes[0]]))
        is_largest = values[rows[0]] > np.nanmax(np.delete(values, rows[0]), initial=0)
        if sums.all() and (named or len(rows) > 1 or is_largest):
            return [int(row) for row in rows]
    return []
