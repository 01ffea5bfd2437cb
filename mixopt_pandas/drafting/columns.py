"""For drafts: which columns hold answers worth listing, and which seem to hold prices."""

from __future__ import annotations

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values import number_text
from mixopt_pandas.tables.values.cells import DATE, amount_of, problem_with
from mixopt_pandas.tables.values.lists import SEPARATOR
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.price_words import names_a_price
from mixopt_pandas.tables.values.units import is_money
from mixopt_pandas.validation.cost_entries import looks_like_id

_SAMPLE = 200
#: Text is free if over this part of at least so many answers were each given only once.
_GIVEN_ONCE, _LEAST_ANSWERS = 0.5, 12


def holds_answers(table: TableReader, at: int) -> bool:
    """False for ids, dates, a survey tool's records, and free text."""
    column = table.column(at)
    if table.is_metadata(at) or column.cells.dtype.kind in "mM" or looks_like_id(column):
        return False
    if holds_numbers(column.cells.dtype):
        return True
    try:
        sample = column.distinct().values[:_SAMPLE]
    except MixoptError:  # Its cells are collections of options.
        return True
    if 2 * sum(problem_with(value) == DATE for value in sample) > len(sample):
        return False
    if 2 * sum(map(_is_amount, sample)) >= len(sample):
        return True
    # Lists of options are nearly all different, so it is their pieces that must repeat.
    texts = column.cells.dropna().astype(str).iloc[: 10 * _SAMPLE].str.casefold()
    pieces = texts.map(SEPARATOR.split).explode().str.strip()
    once = int((pieces.value_counts() == 1).sum())
    return len(pieces) < _LEAST_ANSWERS or once <= _GIVEN_ONCE * len(pieces)


def likely_prices(table: TableReader) -> list[int]:
    """The columns of amounts whose name, question or currency is that of a price."""
    found = []
    for at, label in enumerate(table.labels):
        if not holds_answers(table, at):
            continue
        cells = table.column(at).cells.dropna().iloc[:_SAMPLE].tolist()
        amounts = [amount for cell in cells if (amount := _amount_in(cell))]
        units = [table.provenance.column(label).get("unit", ""), *(unit for _, unit in amounts)]
        is_named = names_a_price(table.provenance.questions.get(str(label), label))
        varies = len({number for number, _ in amounts} - {0, 1}) > 0
        if varies and 2 * len(amounts) >= len(cells) and (is_named or any(map(is_money, units))):
            found.append(at)
    return found


def _amount_in(cell: object) -> tuple[float, str] | None:
    """The number and unit of an amount, or of the lower end of a band."""
    if isinstance(cell, bool):
        return None
    return amount_of(cell) or amount_of(number_text.lower_end(number_text.tidy(str(cell))) or "")


def _is_amount(cell: object) -> bool:
    return _amount_in(cell) is not None or any(map(str.isdigit, str(cell)[:20]))
