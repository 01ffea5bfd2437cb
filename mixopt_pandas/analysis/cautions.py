"""Notes on an answer that is right, but could mislead: it loses money, or a range limited it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from mixopt_pandas.choice.limits.best_response import Answer
from mixopt_pandas.choice.limits.canonical import own_margins, quick_bound
from mixopt_pandas.choice.limits.rule import LimitsRule, Outcome
from mixopt_pandas.formatting import amount, exact
from mixopt_pandas.model import BLANK, Model, Quality
from mixopt_pandas.tables.words import quote

NOT_REACHED = "Time ran out before this was reached."


def on_answer(answer: Answer, ranges: Ranges) -> list[str]:
    """All the notes on one solve."""
    notes = [*answer.notes, *ranges.notes(answer.gain)]
    if (outcome := answer.outcome) is not None:
        notes += on_margins([outcome]) + on_loss(outcome.gain, ranges.model.fixed_cost)
    return notes


def on_margins(sold: list[Outcome]) -> list[str]:
    reason = ", but it gains by moving customers off a product of ours that loses more"
    return [
        f"The product at {exact(each.design.price)} makes no margin{reason * (each.gain > 0)}."
        for each in sold
        if not each.has_margin
    ]


def on_loss(gain: float, fixed_cost: float) -> list[str]:
    if gain < 0:
        return ["This share can be had only at a loss: our other products lose more than it earns."]
    if gain < fixed_cost:
        return [
            f"Earnings of {amount(gain)} do not cover the fixed cost of {amount(fixed_cost)}, "
            "so it is better to build nothing."
        ]
    return []


class Ranges:
    """Tells whether a range of levels that was only inferred may have limited an answer.

    Such a range ends at the least demanding level stated. A product beyond it can sell only to
    those who left that quality blank, which gives a quick bound on what it gains at levels down
    to 0. "At most" and negative levels have no such natural end, so there any blank is enough.

    Parameters
    ----------
    in_a_line
        Whether the product would be sold beside other new ones.
    is_whole_market
        If not, nothing can be ruled out, and any blank draws the note.
    """

    def __init__(
        self, choice: LimitsRule, *, in_a_line: bool = False, is_whole_market: bool = True
    ) -> None:
        self._choice, self.model, self._whole = choice, choice.model, is_whole_market
        # A lower level that saves nothing can still pay, by keeping our other buyers away.
        selective = in_a_line or choice.purchases is not None
        self._open = [
            quality
            for quality in self.model.qualities
            if quality.range_is_inferred and (quality.rate or selective)
            if (quality.lowest or quality.rule == "at most")
            and self.model.weights[quality.needs == BLANK].any()
        ]

    def notes(self, gain: float) -> list[str]:
        """A note on the ranges beyond which a product might add more than ``gain``."""
        binding = [q for q, most in zip(self._open, self._bounds, strict=True) if most > gain]
        return [
            f"{_ends(alike)} Some customers left that blank, so going further may earn more. "
            + _remedy(alike)
            for rule in ("at least", "at most")
            if (alike := [quality for quality in binding if quality.rule == rule])
        ]

    @cached_property
    def _bounds(self) -> list[float]:
        if not self._open or not self._whole:
            return [np.inf] * len(self._open)
        choice, model = self._choice, self.model
        to_zero = [q for q in self._open if q.rule == "at least" and q.lowest > 0]
        wider = tuple(replace(q, lowest=0.0) if q in to_zero else q for q in model.qualities)
        margins = own_margins(replace(choice, model=replace(model, qualities=wider)))

        def bound(quality: Quality) -> float:
            rows = np.flatnonzero(quality.needs == BLANK)
            most = quick_bound(margins[rows], model.weights[rows], choice.earned[rows])
            return most * (1 - 1e-8)  # It is rounded up, and a mere tie is no reason for a note.

        return [bound(quality) if quality in to_zero else np.inf for quality in self._open]


def outside_ranges(model: Model, outcome: Outcome) -> list[str]:
    """Notes for a given product that sells, at levels which the search would not have tried."""
    return [
        f"{_ends([quality])} This product goes further, so it may earn more than the best "
        f"found. {_remedy([quality])}"
        for quality, key in zip(model.qualities, outcome.design.keys, strict=True)
        if quality.per_unit and key < quality.lowest and outcome.demand
    ]


def _ends(qualities: list[Quality]) -> str:
    ends = ", ".join(f"{exact(q.shown(q.lowest))} for {quote(q.label)}" for q in qualities)
    if qualities[0].rule == "at most":
        return f"The search goes no higher than the most that any customer accepts: {ends}."
    return f"The search goes no lower than the least that any customer requires: {ends}."


def _remedy(qualities: list[Quality]) -> str:
    rule, limit = ("AtMost", "max") if qualities[0].rule == "at most" else ("AtLeast", "min")
    return f"To widen the range, give its {limit} in the cost sheet, or in {rule}."
