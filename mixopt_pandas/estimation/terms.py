"""How each quality and the price enter utility: by level, by steps down in price, or by a slope."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.cells import answer_numbers, filled, first_rows, level_key
from mixopt_pandas.messages import listing, named_rows, quote
from mixopt_pandas.notes import Note, passing_with, python_only
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import Numbers
from mixopt_pandas.validation.quality import tidy_name

#: With more distinct numbers than this, a quality gets a slope.
MANY_VALUES = 10
#: A slope's part-worths are listed at each tested value if there are no more than this.
_MAX_LISTED = 25
#: A level that is shown this many times less often than the commonest may be a typing mistake.
_RARE = 50
_NO_LEVEL = (
    "is not a level; fill one in, or a word such as 'not shown'",
    python_only(" (pandas reads the word None as a blank, and read_table does not)"),
)


@dataclass(frozen=True, eq=False)
class Term:
    """A quality or the price.

    Attributes
    ----------
    levels
        Those for which part-worths are given. For a slope, they are numbers that span the tested.
    codes, values
        For each product shown: the position of its level, or for a slope its number.
    is_monotone
        Whether utility may only fall from level to level. The coefficients are then the rates at
        which it falls, and must be positive.
    """

    label: Hashable
    levels: list[Any]
    codes: Positions | None = None
    values: Floats | None = None
    is_price: bool = False
    is_monotone: bool = False

    @property
    def name(self) -> Hashable:
        """What markets call it."""
        return "price" if self.is_price else self.label

    @property
    def has_slope(self) -> bool:
        return self.values is not None

    @property
    def width(self) -> int:
        """How many coefficients it has."""
        return 1 if self.has_slope else len(self.levels) - 1

    def coding(self) -> Floats:
        """A row for each level, which times the coefficients is its part-worth.

        Each column sums to 0, and so do the part-worths. A coefficient of 1 is a difference of 1
        between two levels, or across half the range of a number.
        """
        if self.has_slope:
            return self._scaled(np.array(self.levels, dtype=float))
        if self.is_monotone:
            gaps = np.diff(self._scaled(np.array(self.levels, dtype=float)), axis=0).T
            steps: Floats = np.tri(len(self.levels), self.width, -1) * gaps
            steps -= steps.mean(axis=0)
            return steps
        # Helmert's contrasts, all of one length, so that a prior treats every level alike.
        contrasts = np.eye(len(self.levels), self.width, -1) * np.arange(1, self.width + 1)
        contrasts -= np.triu(np.ones_like(contrasts))
        scaled: Floats = contrasts / np.sqrt(2 * (contrasts**2).sum(axis=0))
        return scaled

    def design(self) -> Floats:
        """The same for each product shown."""
        return self.coding()[self.codes] if self.values is None else self._scaled(self.values)

    def _scaled(self, values: Floats) -> Floats:
        half_range = (self.levels[-1] - self.levels[0]) / (-2 if self.is_monotone else 2)
        scaled: Floats = (values - np.mean(self.levels))[:, None] / half_range
        return scaled


def decoded(column: Column, names: Sequence[Any]) -> Column:
    """A column of the codes 1, 2, 3 and so on, as the levels that they stand for."""
    problem = f"is not a code from 1 to {len(names)}; list a level for each code"
    codes = answer_numbers(column, problem)
    if (bad := ~((codes >= 1) & (codes <= len(names)))).any():
        raise column.error(int(np.argmax(bad)), problem)
    levels = pd.Series(list(names), dtype=object).iloc[codes.astype(np.intp) - 1]
    return replace(column, cells=levels.set_axis(column.cells.index))


def read_term(
    table: TableReader, column: Column, *, is_price: bool, slope: bool | None, monotone: bool
) -> Term:
    """``column`` has only the rows of products. With ``slope`` None, the values decide."""
    levels = filled(column, _NO_LEVEL, level_key)
    numbers = _numbers(table, column, is_price=is_price, needed=is_price or bool(slope))
    term = Term(column.label, levels.names, levels.codes, None, is_price, is_price and monotone)
    if numbers is not None:
        values, codes = np.unique(numbers.values, return_inverse=True)
        names = [tidy_name(value) for value in values.tolist()]
        if slope is None and (slope := len(names) > MANY_VALUES and not _are_codes(names)):
            text = f"{column.name} has {len(names):,} different numbers, so it got a slope; "
            remedy = (passing_with("slopes"), " the columns that should have one.")
            table.notes.append(Note(text, remedy, code="slope_chosen"))
        if slope:
            term = replace(term, levels=_spanning(names), codes=None, values=numbers.values)
        else:
            as_written = [levels.names[code] for code in levels.codes[first_rows(codes)]]
            has_unit = numbers.style.unit and not is_price
            term = replace(term, levels=as_written if has_unit else names, codes=codes)
    if len(term.levels) < 2:
        raise MixoptError(
            f"{column.name} is {quote(term.levels[0])} in every product, so the study cannot say "
            "what it is worth; leave it out.",
            code="not_identified",
        )
    table.notes += _doubts(term, column)
    return term


def _numbers(table: TableReader, column: Column, *, is_price: bool, needed: bool) -> Numbers | None:
    """The column as numbers, if every cell is one."""
    if needed:
        numbers = table.numbers(column, "price" if is_price else "quality")
        if numbers.has_blanks:
            problem = f"is not a {'price' if is_price else 'number'}; fill one in"
            raise column.error(int(np.argmax(np.isnan(numbers.values))), problem)
        return numbers
    count = len(table.notes)
    with contextlib.suppress(MixoptError):
        numbers = table.numbers(column)
        if not numbers.has_blanks and numbers.style.kind is not bool:
            return numbers
    del table.notes[count:]  # They describe a reading that is not used.
    return None


def _are_codes(numbers: Sequence[float]) -> bool:
    """Whether they only count levels, as 1 to 12 may count brands."""
    return len(numbers) <= _MAX_LISTED and list(numbers) == list(range(1, len(numbers) + 1))


def _spanning(tested: list[Any]) -> list[Any]:
    """The tested values, or if they are too many, their two ends and round numbers between."""
    if len(tested) <= _MAX_LISTED:
        return tested
    low, high = tested[0], tested[-1]
    power = 10.0 ** math.floor(math.log10((high - low) / _MAX_LISTED))
    step = next(
        n * power for n in (1, 2, 5, 10, 20) if (high - low) / (n * power) < _MAX_LISTED - 2
    )
    multiples = range(math.floor(low / step), math.ceil(high / step))
    between = (tidy_name(float(f"{n * step:.12g}")) for n in multiples)
    return [low, *(value for value in between if low < value < high), high]


def _doubts(term: Term, column: Column) -> Iterator[Note]:
    if term.is_price and _are_codes(term.levels):
        yield Note(
            f"The prices are 1 to {len(term.levels)}, which may be codes. If so, ",
            (passing_with("codes"), " the price that each stands for."),
            code="caution_price_codes",
        )
    if term.codes is not None:
        counts = np.bincount(term.codes)
        rare = np.flatnonzero(counts * _RARE < counts.max())
        if len(rare):
            yield Note(
                f"{column.name} has {listing([term.levels[at] for at in rare])} only in ",
                named_rows(column.cells.index[np.isin(term.codes, rare)]),
                ". So rare a level may be mistyped, and its part-worth is a guess.",
                code="caution_rare_level",
            )
