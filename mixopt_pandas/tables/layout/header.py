"""Find the row of column names among titles, export details and data."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice, pairwise
from typing import Any

from mixopt_pandas.tables.labels import INVISIBLE, fold
from mixopt_pandas.tables.layout.two_rows import is_two_row_header
from mixopt_pandas.tables.values.cells import plain_number
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.number_text import is_date, is_number, lower_end, tidy
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, is_forbidden

Row = Sequence[Any]
#: The header is looked for among this many rows that are not empty.
SEARCHED_ROWS = 50


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_number(cell)
    return plain_number(cell) is not None and not is_empty(cell)


def is_name(cell: Any) -> bool:
    """Whether a cell is text that is not plainly a value."""
    if not isinstance(cell, str) or not cell.strip() or is_number(cell) or is_forbidden(cell):
        return False
    has_digit = any(map(str.isdigit, cell))
    return not (is_error_value(cell) or (has_digit and (is_date(cell) or lower_end(tidy(cell)))))


def filled_rows(rows: Sequence[Row]) -> list[int]:
    """The positions of the first rows that hold something."""
    filled = (
        at
        for at, row in enumerate(rows)
        if row.count(None) < len(row) and not all(map(is_empty, row))
    )
    return list(islice(filled, SEARCHED_ROWS))


def row_spacing(positions: Iterable[int]) -> int:
    """How far apart filled rows lie when no gap sets them off: 2 if double-spaced, otherwise 1.

    A file whose lines end CR CR LF is double-spaced, as Python's csv module can write on Windows.
    """
    steps = [below - above for above, below in pairwise(positions)]
    return 2 if len(steps) > 1 and min(steps) == 2 and not any(step % 2 for step in steps) else 1


def find_header(rows: Sequence[Row]) -> int | None:
    """The row of column names, or the upper of two such rows. None if the table has none."""
    positions = filled_rows(rows)
    header = _row_of_most_names(rows, positions)
    if header is None:
        return None
    filled, place = [rows[at] for at in positions], positions.index(header)
    place = place and _above_respondents(filled, place)
    if _is_data(filled, place):
        return None
    header = positions[place]
    above = pairwise(at for at in positions if at <= header)
    return next((a for a, b in above if is_two_row_header(rows[a], rows[b])), header)


def _is_data(rows: list[Row], place: int) -> bool:
    """Whether the row that is most like a header is only a respondent who wrote a word.

    Her numbers stand in columns of numbers. Each of her words means a blank, or is another's answer
    too, or else the rows above her are as full as hers and have no words at all.
    """
    row, others = rows[place], [other for other in rows if list(other) != list(rows[place])]
    names = {at: cell for at, cell in enumerate(row) if is_name(cell)}
    numbers = [at for at, cell in enumerate(row) if is_numeric(cell)]
    if len(names) + len(numbers) < 2 or not (numbers or place):
        return False

    def column(at: int) -> list[Any]:
        return [other[at] for other in others if at < len(other)]

    # The header of a ladder has numbers too, but they stand over yes and no, or 1 and 0.
    if not all(
        any(is_numeric(c) and c not in (0, 1, "0", "1") for c in column(at)) for at in numbers
    ):
        return False
    is_answer = (
        (is_blank_word(cell) and (place > 0 or fold(cell) != "none")) or cell in column(at)
        for at, cell in names.items()
    )
    if all(is_answer) and (numbers or all(map(is_blank_word, names.values()))):
        return True
    full = len(names) + len(numbers)
    return (
        bool(numbers) and place > 1 and all(sum(map(is_numeric, r)) >= full for r in rows[:place])
    )


def _above_respondents(rows: list[Row], best: int) -> int:
    """``best``, unless that row is a respondent who wrote more words than the header has.

    The header is then the fullest row above her that is not a respondent, and that has a cell in
    every column where she has a value.
    """
    cells = [{at: cell for at, cell in enumerate(row) if not is_empty(cell)} for row in rows]
    values = [{at for at, cell in row.items() if not is_name(cell)} for row in cells]

    def mostly_values(at: int, among: Iterable[int]) -> bool:
        filled = [at in values[row] for row in among if at in cells[row]]
        return 2 * sum(filled) >= max(len(filled), 1)

    def is_respondent(row: int) -> bool:
        """Whether some cell is like the rest of its column, and none heads a column of values."""
        names = {at: cell for at, cell in cells[row].items() if at not in values[row]}
        below = range(row + 1, len(rows))
        for at, cell in names.items():
            # Such as "free" for a price, in a row that has other numbers.
            is_odd_answer = values[row] and row > 0 and at in values[row - 1]
            if mostly_values(at, below) and not is_odd_answer and not is_blank_word(cell):
                return False
        others = [other for other in cells if other != cells[row]]
        recurs = any(other.get(at) == cell for other in others for at, cell in names.items())
        return recurs or any(mostly_values(at, [*range(row), *below]) for at in values[row])

    if not is_respondent(best):
        return best
    headers = [
        row
        for row in range(best)
        if values[best] <= {*cells[row]}
        and (values[best] or len(cells[row]) > 1)
        and not is_respondent(row)
    ]
    fullest = max(headers, key=lambda row: len(cells[row]), default=best)
    # Of several lone names, all but the last are titles.
    return headers[-1] if headers and len(cells[fullest]) == 1 else fullest


def _row_of_most_names(rows: Sequence[Row], positions: list[int]) -> int | None:
    """The first row with the most names, unless it is a title."""
    counts = [sum(map(is_name, rows[at])) for at in positions]
    if not any(counts):
        return None
    best = counts.index(max(counts))
    # Remarks in unnamed columns can give a customer's row more text than the header has.
    if any(map(is_numeric, rows[positions[best]])):
        widest = max(sum(not is_empty(cell) for cell in rows[at]) for at in positions)
        for earlier in range(best):
            if 2 * counts[earlier] >= widest and _is_all_names(rows[positions[earlier]]):
                return positions[earlier]
    best = _past_titles(rows, positions, counts, best)
    header = positions[best]
    return next((at for at in positions[:best] if _is_earlier_header(rows, at, header)), header)


def _is_earlier_header(rows: Sequence[Row], earlier: int, header: int) -> bool:
    """Whether an earlier row is the header of an earlier block of the same table, not a title."""
    ours, theirs = ({fold(c) for c in rows[at] if is_name(c)} for at in (earlier, header))
    has_numbers = any(any(map(is_numeric, row)) for row in rows[earlier + 1 : header])
    return has_numbers and _is_all_names(rows[earlier]) and 2 * len(ours & theirs) > len(ours)


def _is_all_names(row: Row) -> bool:
    return all(is_empty(cell) or is_name(cell) for cell in row)


def _past_titles(rows: Sequence[Row], positions: list[int], counts: list[int], best: int) -> int:
    """In a narrow table a title can have as many names as the header.

    The header is then the later row, if numbers follow it and a gap or a lone cell marks the title.
    """
    for later in range(best + 1, len(positions) - 1):
        row = rows[positions[later]]
        if any(map(is_numeric, row)) and not is_name(next(c for c in row if not is_empty(c))):
            break
        if counts[later] < counts[best] or not _is_all_names(row):
            continue
        after_gap = positions[later] > positions[later - 1] + row_spacing(positions)
        lone_title = counts[best] == 1 and _is_title(rows[positions[best]])
        is_data = any(is_blank_word(cell) for cell in row if is_name(cell))
        numbers_follow = any(map(is_numeric, rows[positions[later + 1]]))
        if (after_gap or lone_title) and numbers_follow and not is_data:
            return later
    return best


def _is_title(row: Row) -> bool:
    return any(isinstance(cell, str) and len(cell.split()) > 2 for cell in row)


def labels_of(row: Row, width: int) -> list[Hashable | None]:
    """A header's cells as column labels, with None where there is none."""
    return [_label(cell) for cell in row[:width]] + [None] * (width - len(row))


def _label(cell: Any) -> Hashable | None:
    if is_empty(cell):
        return None
    if isinstance(cell, str):
        return " ".join(cell.translate(INVISIBLE).split())
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell if isinstance(cell, Hashable) else str(cell)
