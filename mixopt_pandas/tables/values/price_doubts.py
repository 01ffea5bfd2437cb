"""Cautions for what stands in a column of prices, or beside them, and has no effect on them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mixopt_pandas.messages import quote, recoding_as
from mixopt_pandas.notes import Note, passing_with, private, with_code
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import units
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.style import Numbers

#: What a price may be for, after "per". Prices for two different ones are refused as mixed units.
_PER = {"per", "h", "day", "week", "month", "year", "person", "user", "night", "visit", "each"}


def unknown_words(unit: str) -> list[str]:
    """The words of a price's unit that may be a scale or a period, as "juta" is a million."""
    words = unit.split()
    unknown = [word for word in words if word not in _PER and not units.currency(word)]
    # A price per kilo or per litre is as plain as one per month.
    return [word for word in unknown if not ("per" in words and units.is_known_unit(word))]


def on_unknown_words(column: Column, numbers: Numbers) -> Iterator[Note]:
    unknown = unknown_words(numbers.style.unit)
    if unknown == ["%"] and not with_code(numbers.notes, "unit_assumed", "caution_unit"):
        return  # Every price is a percentage, as an interest rate is.
    if not unknown:
        return
    word, example = unknown[0], ""
    if not holds_numbers(column.cells.dtype):
        distinct = column.distinct()
        code = next((at for at, v in enumerate(distinct.values) if word in fold(str(v))), 0)
        example = f", as in {column.cell(distinct.first_row(code))}"
    yield Note(
        (column.name, f" has {quote(word)} beside an amount", private(example, "")),
        (", and only the number was used. To say what it means, ", passing_with("recode")),
        f" a row that reads {quote(word)} as a factor, such as 'x 1000', '/ 12' or 'x 1', or one ",
        "that reads the whole answer as a number or as 'leave out'.",
        code="caution_word_beside_price",
    )


def on_none(column: Column, numbers: Numbers) -> Iterator[Note]:
    """As an answer on what she would pay, "None" more likely means nothing than no answer."""
    if not numbers.has_blanks or holds_numbers(column.cells.dtype):
        return
    blanks = column.cells[np.isnan(numbers.values)]
    for word in [cell for cell in blanks.unique() if fold(str(cell)) in ("none", "nil")][:1]:
        if isinstance(word, str):
            yield Note(
                (column.name, f" has {quote(word)}, which was read as a blank, so those rows are "),
                (
                    "not in the market. If they would pay nothing, ",
                    recoding_as(word, "would not buy"),
                ),
                "; if they gave no answer, as 'leave out'.",
                code="caution_none_as_price",
            )
