"""First choice and logit, with their searches: all that `ChoiceModel` asks for."""

from __future__ import annotations

from collections.abc import Sequence

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.conjoint import cautions, lines
from mixopt_pandas.choice.conjoint.best_response import best_response, widest
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.conjoint.findings import findings
from mixopt_pandas.choice.conjoint.smoothing import smoothed
from mixopt_pandas.choice.protocol import Traits
from mixopt_pandas.notes import Note


class ConjointChoice(ConjointDemand):
    """`ConjointDemand`, with functions from this package's other modules bound as its methods."""

    traits = Traits(
        divides=True,
        unservable="prefer what is on sale, or nothing, to any product at any allowed price",
        scope="at the prices tried",
        interval_notes=(
            Note(
                "The interval takes the part-worths as exact, and leaves out the error in them.",
                code="part_worths_taken_as_exact",
            ),
        ),
    )

    findings = findings
    best_response = best_response
    widest = widest
    smoothed = smoothed
    range_notes = cautions.range_notes
    doubtful_values = cautions.doubtful_values
    line_candidates = lines.candidates
    line_bounds = lines.lagrangian_bounds

    def exact_lines(self) -> None:
        """No market of part-worths has a direct method."""

    def climb_starts(self, keys: Floats, levels: Sequence[Floats]) -> list[Floats]:
        return [keys]
