"""Notes on qualities that are allowed as given, but may not be what was meant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mixopt_pandas.formatting import exact
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.model import BLANK, FORBIDDEN, Quality
from mixopt_pandas.notes import Note, passing_with, python_only
from mixopt_pandas.tables.cost_sheet import CostEntry
from mixopt_pandas.tables.provenance import USE_ORIGINAL
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.style import Numbers, Style

_BLANK_TO_PANDAS = ("None", "NA", "N/A", "n/a", "null", "NULL")


def on_per_unit(column: Column, numbers: Numbers, entry: CostEntry) -> Iterator[Note]:
    if numbers.style.unit == "%":
        yield Note(column.name, ": 15% is read as 15, so the cost is per point.", code="percent")
    ticks = (
        numbers.has_blanks
        and numbers.style.kind is int
        and numbers.style.low == numbers.style.high == 1
    )
    if ticks and entry.rule == "at least" and entry.min is None:
        text = f"{column.name} holds only 1 and blanks, so every product has it; "
        yield Note(text, "give it a min of 0 if it can be left out.", code="caution_only_ones")


def on_percentages(column: Column, own: Style, beside: Style | None = None) -> Iterator[Note]:
    """A note on percentages that meet plain numbers, since Excel would read 15% as 0.15."""
    if own.unit == "%" and (beside is None or beside.unit != "%"):
        yield Note(column.name, ": 15% is read as 15, not 0.15.", code="percent")


def on_lost_levels(column: Column, quality: Requirement) -> Iterator[Note]:
    """``pandas.read_csv`` turns the level "None" into a blank before we ever see it."""
    for key, name in enumerate(quality.names):
        is_missing = str(name) in _BLANK_TO_PANDAS and not (quality.needs == key).any()
        if is_missing and quality.needs.min() == BLANK:
            yield Note(
                f"{column.name} has blanks but never its level {quote(name)}, which pandas "
                "reads as a blank; if they mean that level, ",
                python_only("load the file with read_table.", USE_ORIGINAL),
                code="level_read_as_blank",
            )


def on_order(quality: Quality) -> Iterator[Note]:
    """A better level that costs less often means a list out of order, or the wrong rule."""
    allowed = np.flatnonzero(quality.costs < FORBIDDEN)
    falls = np.diff(quality.costs[allowed]) < 0
    if quality.rule == "one of" or not falls.any():
        return
    worse, better = allowed[np.argmax(falls) :][:2]
    cause = "its levels are listed worst first" if quality.named else "its rule is right"
    yield Note(
        f"In {quote(quality.label)}, {quote(quality.names[better])} counts as better than "
        f"{quote(quality.names[worse])} but costs less; check that {cause}.",
        code="caution_level_order",
    )


def on_guesses(entries: Sequence[CostEntry]) -> Iterator[Note]:
    """One caution for all the drafted rules that have not been confirmed."""

    def described(entry: CostEntry) -> str:
        text = f"{quote(entry.label)} is {entry.rule!r}"
        if entry.levels is None:
            return text
        order = " in the order" if entry.rule in ("at least", "at most") else ""
        return f"{text}{order} {listing(entry.levels.cells.tolist())}"

    if guesses := [described(entry) for entry in entries if entry.is_guessed]:
        yield Note(
            f"The cost sheet still has mixopt's guesses that {'; that '.join(guesses)}. Change ",
            "each rule or confirm it, by deleting its question mark, or in an older sheet its ",
            ("note. If an answer is no level, ", passing_with("recode")),
            " a row that says what it means.",
            code="caution_guessed_rule",
        )


def range_note(qualities: Sequence[Quality], consequence: str) -> Note:
    """Where the inferred ranges of some qualities of one rule end, and how to widen them."""
    ends = ", ".join(f"{exact(q.shown(q.lowest))} for {quote(q.label)}" for q in qualities)
    extent, kind, limit = "lower than the least that any customer requires", "AtLeast", "min"
    if qualities[0].rule == "at most":
        extent, kind, limit = "higher than the most that any customer accepts", "AtMost", "max"
    return Note(
        f"The search goes no {extent}: {ends}. {consequence} To widen the range, give its {limit} ",
        ("in the cost sheet", python_only(f", or in {kind}"), "."),
        code="inferred_range",
    )
