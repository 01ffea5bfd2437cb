"""A ladder of prices (Gabor-Granger): a column for each price, saying whether she would buy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, option
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import ERROR_VALUE, plain_number
from mixopt_pandas.tables.values.column import Column, given_values, is_empty
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers
from mixopt_pandas.tables.values.price_words import intends_to_buy
from mixopt_pandas.tables.values.style import NEVER, Numbers, Style
from mixopt_pandas.tables.values.words import is_blank_word, is_error_value, truth
from mixopt_pandas.validation.rows import KeptRows

_NO_ANSWER = (
    "is not yes or no; write yes or no, 1 or 0, or words such as 'Probably would buy', "
    "or clear the cell"
)


class Answers(NamedTuple):
    """One step's column: 1 for yes, 0 for no and NaN for a blank; and whether any was a degree."""

    values: Floats
    graded: bool = False


@dataclass(frozen=True, eq=False)
class Ladder:
    """The prices that were asked about, ascending, and the position and label of each's column."""

    prices: Floats
    positions: tuple[int, ...]
    labels: tuple[Hashable, ...]
    style: Style

    @classmethod
    def of(cls, steps: Mapping[Any, Hashable], table: TableReader) -> Ladder:
        if not steps:
            raise MixoptError(option("price"), " is an empty ladder; give each price its column.")
        given = given_values(list(steps), "A price of the ladder")
        hints = DecimalHints(likely=table.decimal_hints.given or table.decimal_hints.likely)
        numbers = read_numbers(given, hints, "price")
        table.notes += numbers.notes
        positions = [table.find(label) for label in steps.values()]
        for step, (price, at) in enumerate(zip(numbers.values, positions, strict=True)):
            if np.isnan(price):
                raise given.error(step, "is not a number")
            if price in numbers.values[:step]:
                raise given.error(step, "is listed twice; keep one")
            if at in positions[:step]:
                problem = f"has the column {quote(table.labels[at])} of another; give it its own"
                raise given.error(step, problem)
        order = np.argsort(numbers.values)
        ordered = tuple(positions[step] for step in order)
        labels = tuple(table.labels[at] for at in ordered)
        return cls(numbers.values[order], ordered, labels, numbers.style)

    def limits(self, answers: Iterable[Answers]) -> tuple[Floats, Mask]:
        """Each customer's limit, and who accepted a price above one that she refused.

        The limit is the highest price accepted below her first refusal. It is `NEVER` if there is
        no such price, and NaN if she answered at no price at all.
        """
        limit: Any = np.nan
        refused: Any = False
        contradicts: Any = False
        for price, (values, _) in zip(self.prices, answers, strict=True):
            accepts, refuses = values == 1, values == 0
            contradicts = contradicts | (accepts & refused)
            refused = refused | refuses
            limit = np.where(accepts & ~refused, price, limit)
        return np.where(np.isnan(limit) & refused, NEVER, limit), contradicts

    def read(self, answers: list[Answers], rows: KeptRows) -> Numbers:
        """The limits of the rows in use, with notes on how they were found."""
        limits, contradicts = self.limits(answers)
        if np.isnan(limits).all():
            raise MixoptError("The ladder's columns are blank in every row; fill them in.")
        top = rows.count(limits == self.prices[-1])
        notes = {
            "ladder_read": "Each customer's price is the highest that she accepted below her first "
            f"refusal. At the top of the ladder, {self.prices[-1]:.12g}, and so perhaps willing to "
            f"pay more: {top:,}.",
            "ladder_graded": any(step.graded for step in answers)
            and "On the ladder, 'definitely', 'probably' and 'likely' count as yes; 'might', "
            "'not sure' and anything less count as no.",
            "ladder_contradictions": contradicts.any()
            and "Customers who accepted a price above one that they refused, and are held to the "
            f"refusal: {rows.count(contradicts):,}.",
        }
        rows.table.notes += [Note(text, code=code) for code, text in notes.items() if text]
        return Numbers(limits, self.style, bool(np.isnan(limits).any()), has_refusals=True)


def read_answers(column: Column) -> Answers:
    distinct = column.distinct()
    values = np.full(len(distinct.values), np.nan)
    graded, bad = False, dict[str, list[int]]()
    for code, value in enumerate(distinct.values):
        if is_empty(value) or (isinstance(value, str) and is_blank_word(value)):
            continue
        answer = _yes_or_no(value)
        if answer is None and isinstance(value, str):
            answer, graded = intends_to_buy(value), True
        if answer is not None:
            values[code] = answer
        else:
            is_error = isinstance(value, str) and is_error_value(value)
            bad.setdefault(ERROR_VALUE if is_error else _NO_ANSWER, []).append(code)
    for problem, codes in bad.items():
        raise column.error(distinct.first_row(codes[0]), problem, distinct.rows_of(codes))
    return Answers(distinct.spread(values, np.nan), graded)


def _yes_or_no(value: Any) -> bool | None:
    """Other numbers are no answers: 2 is "no" in some surveys and "probably" in others."""
    if (answer := truth(value)) is not None:
        return answer
    if isinstance(value, str):
        return {"0": False, "1": True}.get(value.strip().removesuffix(".0"))
    return bool(value) if plain_number(value) in (0, 1) else None
