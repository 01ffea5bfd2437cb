"""Doubts that are peculiar to a survey of hard limits. The proof cannot see them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from mixopt_pandas.choice.limits import outliers
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.messages import listing, quote, recoding_as
from mixopt_pandas.notes import Note, passing, python_only, with_code
from mixopt_pandas.tables.values.price_words import names_a_price
from mixopt_pandas.tables.values.units import is_money
from mixopt_pandas.tables.values.words import sounds_like_no_answer

_MAX_CHOICES = 15
_SAMPLE, _MIN_ROWS_IN_ORDER, _MOST_ROWS = 256, 8, 0.8


def doubtful_values(choice: LimitsDemand, sold: Sequence[Outcome]) -> Iterator[Note]:
    yield from outliers.cautions(choice, sold)
    yield from _prices_as_qualities(choice.model)
    yield from _prices_as_choice_codes(choice.model)
    yield from _built_no_answers(choice.model, sold)
    yield from _lone_levels_left_out(choice.model, sold)


def _prices_as_qualities(model: LimitsModel) -> Iterator[Note]:
    """Columns taken for qualities by default, though they seem to be other price questions."""
    if not with_code(model.notes, "default_qualities"):
        return
    amounts = [quality for quality in model.qualities if quality.kind is not bool]
    labels = [
        quality.label
        for quality in amounts
        if is_money(quality.style.unit) or names_a_price(quality.label)
    ]
    if not labels and model.size >= _MIN_ROWS_IN_ORDER:
        labels = _ordered_like_prices(model, amounts)
    if labels:
        text = f"{listing(labels)} may hold prices, but each was charged as a quality at 1 a unit. "
        remedy = passing("qualities"), " to choose the columns, or none for pricing alone."
        yield Note(text, remedy, code="caution_prices_as_qualities")


def _ordered_like_prices(model: LimitsModel, amounts: list[Requirement]) -> list[Hashable]:
    """Answers to "cheap?" and "dear?" are of the price's size, and in one order in most rows."""
    step = model.size // _SAMPLE + 1
    prices, near = model.wtp[::step], {}
    for quality in amounts:
        low, high = np.sort([prices, quality.needs[::step]], axis=0)
        if (10 * low > high).mean() > _MOST_ROWS:
            near[quality.label] = quality.needs[::step]
    columns = np.array([prices, *near.values()])
    columns = columns[np.argsort(columns.sum(axis=1))]
    in_order = (columns[1:] > columns[:-1]).all(axis=0) & (10 * columns[0] > columns[-1])
    return list(near) if len(near) > 1 and in_order.mean() > _MOST_ROWS else []


def _prices_as_choice_codes(model: LimitsModel) -> Iterator[Note]:
    """An export of numeric values gives the third price of a list as 3."""
    style = model.price_style
    if (
        with_code(model.notes, "choice_codes")
        and style.kind is int
        and style.high <= _MAX_CHOICES
        and not model.ladder
    ):
        yield Note(
            f"Column {quote(model.price_label)} holds only whole numbers up to {style.high:g}. In "
            "this export they may number the choices, and not be prices; if so, export their text.",
            code="caution_choice_codes",
        )


def _lone_levels_left_out(model: LimitsModel, sold: Sequence[Outcome]) -> Iterator[Note]:
    """A lone level beside blanks is read as an extra, though it may be the only colour there is."""
    for at, quality in enumerate(model.qualities):
        box = quality.checklist
        if box and box.from_lone_level and any(each.design.keys[at] == 0 for each in sold):
            yield Note(
                f"Column {quote(box.column)} was read as a tick box, and its only level, ",
                f"{quote(box.options[0])}, is left out and not paid for. If every product must ",
                ("have it, give it the rule 'one of'", python_only(" (OneOf)"), "."),
                code="caution_level_left_out",
            )


def _built_no_answers(model: LimitsModel, sold: Sequence[Outcome]) -> Iterator[Note]:
    """A level such as "I don't mind" is often listed at no cost, and then wins."""
    for at, quality in enumerate(model.qualities):
        levels = [quality.shown(each.design.keys[at]) for each in sold]
        column, meanings = quality.label, ["no requirement"]
        if box := quality.checklist:
            levels = [box.options[box.labels.index(quality.label)]] if any(levels) else []
            column, meanings = box.column, []
        for level in dict.fromkeys(filter(sounds_like_no_answer, levels)):
            yield Note(
                f"In {quote(column)}, the product has {quote(level)}, which sounds like no level ",
                ("that can be built. If so, ", recoding_as(level, *meanings), "."),
                code="caution_no_answer_built",
            )
