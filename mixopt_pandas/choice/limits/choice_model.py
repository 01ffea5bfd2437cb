"""Hard limits, with their searches: all that `ChoiceModel` asks for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from mixopt_pandas.choice.limits import (
    best_response,
    candidates,
    cautions,
    inferred_range,
    lines,
    min_share,
)
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.limits.findings import findings
from mixopt_pandas.choice.limits.smoothing import climb_starts, smoothed
from mixopt_pandas.choice.protocol import Outcome, Traits
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.notes import Note
from mixopt_pandas.validation.quality_notes import range_note


class LimitsChoice(LimitsDemand):
    """`LimitsDemand`, with functions from this package's other modules bound as its methods."""

    traits = Traits(divides=False, unservable="require more than can be built")

    best_response = best_response.best_response
    widest = min_share.widest
    smoothed = smoothed
    climb_starts = climb_starts
    findings = findings
    doubtful_values = cautions.doubtful_values
    exact_lines = lines.by_dynamic_programme
    line_candidates = candidates.candidates
    line_bounds = lines.lagrangian_bounds

    def range_notes(
        self, sold: Sequence[Outcome], gain: float, *, in_a_line: bool = False
    ) -> list[Note]:
        # A lower level that saves nothing can still pay, by keeping our other buyers away.
        selective = in_a_line or self.purchases is not None
        beyond = self._gains_beyond_ranges.items()
        binding = [q for q, most in beyond if most > gain and (q.rate or selective)]
        return [
            range_note(alike, "Some customers left that blank, so going further may earn more.")
            for rule in ("at least", "at most")
            if (alike := [quality for quality in binding if quality.rule == rule])
        ]

    @cached_property
    def _gains_beyond_ranges(self) -> dict[Requirement, float]:
        return inferred_range.gains_beyond(self)
