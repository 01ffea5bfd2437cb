"""Read cells that list options, such as "Lid; Strap", as a yes or no for each option."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.model import Checklist
from mixopt_pandas.notes import Note, Part, python_only
from mixopt_pandas.tables.labels import fold, nearest
from mixopt_pandas.tables.values.cells import ERROR_VALUE, plain_number
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.lists import CLEAR_SEPARATORS, SEPARATOR, is_no_option
from mixopt_pandas.tables.values.words import is_error_value, truth
from mixopt_pandas.validation.level_names import LevelNames

#: The positions of the options that a cell lists.
Reading = frozenset[int]
_COLLECTIONS = (list, tuple, set, frozenset, np.ndarray)
#: A spreadsheet drops the last zeros of "1,30" and "1,300", so up to this many are tried.
_MAX_LOST_ZEROS = 3
_AS_TEXT = (
    "import the column as text, so that its commas are kept",
    python_only(" (text= in read_table, dtype=str in pandas)"),
)


def as_written(column: Column, recorded: dict[str, Any]) -> Column:
    """A column with the text that `read_table` made numbers of, and with collections as text."""
    cells, written = column.cells, recorded.get("written", {})
    if written and cells.dtype.kind in "if":
        texts = {float(number): text for number, text in written.items()}
        return replace(column, cells=cells.astype(object).map(lambda cell: texts.get(cell, cell)))
    is_arrow_list = isinstance(cells.dtype, pd.ArrowDtype) and cells.dtype.type is list
    if is_arrow_list or (cells.dtype == object and pd.api.types.infer_dtype(cells) != "string"):
        joined = [
            ";".join(map(str, cell)) if isinstance(cell, _COLLECTIONS) else cell
            for cell in cells.tolist()
        ]
        return replace(column, cells=pd.Series(joined, index=cells.index, dtype=object))
    return column


class OptionLists:
    """Reads cells against one checklist. ``notes`` gathers what had to be decided."""

    def __init__(self, checklist: Checklist) -> None:
        self.checklist, self.notes = checklist, list[Note]()
        self._names = LevelNames(checklist.options)
        # An option with separators of its own is known by the pieces that they cut it into.
        cut = [_tokens(str(name)) for name in checklist.options]
        self._compounds = {tokens: at for at, tokens in enumerate(cut) if len(tokens) > 1}
        self._longest = max(len(_pieces(str(name))) for name in checklist.options)

    def ticks(self, column: Column, recorded: dict[str, Any] | None = None) -> Mask:
        """A row for each option, and in it whether each cell lists that option.

        ``recorded`` is what the table's `Provenance` says of the column.
        """
        recorded = recorded or {}
        column = as_written(column, recorded)
        distinct, unit = column.distinct(), recorded.get("unit", "")
        fractions = any(isinstance(value, float) and value % 1 > 0 for value in distinct.values)
        # The extra last column is for blanks, whose code is -1.
        table = np.zeros((len(self.checklist.options), len(distinct.values) + 1), dtype=bool)
        for code, value in enumerate(distinct.values):
            readings = self._readings(value, unit, fractions=fractions)
            if len(readings) != 1:
                raise column.error(distinct.first_row(code), self._problem(value, readings))
            table[list(readings.pop()), code] = True
        if not self.checklist.is_tick_box:
            self.notes += self._decisions(column, distinct.values, unit)
        return table[:, distinct.codes]

    def _readings(self, value: Any, unit: str, *, fractions: bool) -> set[Reading]:
        """Every set of options that a cell could mean."""
        if is_empty(value):
            return {frozenset()}
        if self.checklist.is_tick_box:
            is_yes = truth(value) or value in (1, "1") or self._names.matches(value, unit)
            return {frozenset([0])} if is_yes else self._one_piece(value, unit)
        if isinstance(value, str):
            return self._text(value)
        readings = self._one_piece(value, unit)
        for text in _before_conversion(value, fractions=fractions):
            found = [self._names.matches(code) for code in text.split(",")]
            options = frozenset(at for positions in found for at in positions)
            if all(len(positions) == 1 for positions in found) and len(options) == len(found):
                readings.add(options)
        return readings

    def _one_piece(self, piece: Any, unit: str = "") -> set[Reading]:
        if found := self._names.matches(piece, unit):
            return {frozenset([at]) for at in found}
        return {frozenset()} if is_no_option(piece) else set()

    def _text(self, text: str) -> set[Reading]:
        readings = self._prefixes(text)[-1]
        if len(readings) > 1 and self.checklist.commas_are_text:
            fewest = min(map(len, readings))
            return {reading for reading in readings if len(reading) == fewest}
        return readings

    def _prefixes(self, text: str) -> list[set[Reading]]:
        """Item ``n`` holds the readings of the first ``n`` pieces."""
        tokens = _tokens(text)
        found: list[set[Reading]] = [{frozenset()}]
        for end, piece in enumerate(_pieces(text), 1):
            readings = {before | last for before in found[-1] for last in self._one_piece(piece)}
            for start in range(max(end - self._longest, 0), end - 1):
                if (at := self._compounds.get(tokens[2 * start : 2 * end - 1])) is not None:
                    readings |= {before | {at} for before in found[start]}
            # Readings could double with each piece, and the shortest four show any ambiguity.
            found.append(set(sorted(readings, key=len)[:4]))
        return found

    def _problem(self, value: Any, readings: set[Reading]) -> Part:
        options, is_text = self.checklist.options, isinstance(value, str)
        if readings:
            one, other = (
                " with ".join(quote(options[at]) for at in reading) or "no option"
                for reading in sorted(map(sorted, readings))[:2]
            )
            remedy = "put semicolons between options, or rename one" if is_text else _AS_TEXT
            return f"could mean {one}, or {other}; ", remedy
        if is_text and is_error_value(value):
            return ERROR_VALUE
        if self.checklist.is_tick_box:
            return f"is not {quote(options[0])}, yes, no or a blank; correct it"
        unlisted = f"is not among the options ({listing(options)}); "
        if not is_text:
            return unlisted, "add it with its cost, or if it was a list of codes, ", _AS_TEXT
        pieces = _pieces(value)
        piece = pieces[max(n for n, found in enumerate(self._prefixes(value)) if found)]
        near = nearest(piece, options)
        remedy = "correct it" if near is None else f"write {quote(near)} if that is meant"
        which = f"lists {quote(piece)}, which " if len(pieces) > 1 else ""
        return f"{which}{unlisted}{remedy}, or add it with its cost"

    def _decisions(self, column: Column, values: list[Any], unit: str) -> Iterator[Note]:
        pieces = {piece for value in values if isinstance(value, str) for piece in _pieces(value)}
        if words := sorted(piece for piece in pieces if self._one_piece(piece) == {frozenset()}):
            yield Note(column.name, f": read {listing(words)} as no option.", code="no_option")
        numbers = [value for value in values if not isinstance(value, str)]
        if lists := [number for number in numbers if not self._one_piece(number, unit)]:
            (reading,) = self._readings(min(lists), unit, fractions=False)
            codes = " and ".join(quote(self.checklist.options[at]) for at in sorted(reading))
            yield Note(
                (column.name, " holds numbers that are no options. They were read as lists that "),
                (f"lost their commas, so {quote(min(lists))} is {codes}. To be sure, ", _AS_TEXT),
                ".",
                code="caution_lists_recovered",
            )


def has_clear_separators(values: list[Any], options: tuple[Any, ...]) -> bool:
    """Whether some cell separates its options by something other than a comma."""
    separators = set(CLEAR_SEPARATORS).difference(*map(str, options))
    return any(isinstance(value, str) and not separators.isdisjoint(value) for value in values)


def _pieces(text: str) -> list[str]:
    return [piece.strip() for piece in SEPARATOR.split(text) if piece.strip()]


def _tokens(text: str) -> tuple[str, ...]:
    """The pieces without case or spaces, and between them "," or, for other separators, ";"."""
    tokens, joint = [], ","
    for part in re.split(f"({SEPARATOR.pattern})", text):
        if SEPARATOR.fullmatch(part):
            joint = ";" if part in CLEAR_SEPARATORS else joint
        elif part.strip():
            tokens += [joint, fold(part).replace(" ", "")]
            joint = ","
    return tuple(tokens[1:])


def _before_conversion(value: Any, *, fractions: bool) -> Iterator[str]:
    """The lists that become this number if a comma is taken for a decimal or thousands mark.

    ``fractions`` says that the column has some, so that even 2 may once have been "2,0".
    """
    number = plain_number(value)
    if number is None or not re.fullmatch(r"[0-9]+\.[0-9]+", repr(number)):
        return
    whole, decimals = repr(number).split(".")
    if decimals != "0":
        yield from (f"{whole},{decimals}{'0' * zeros}" for zeros in range(_MAX_LOST_ZEROS + 1))
        return
    if fractions:
        yield f"{whole},0"
    if number >= 1000:
        yield f"{int(whole):,}"
