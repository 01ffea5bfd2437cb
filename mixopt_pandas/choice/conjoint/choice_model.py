"""The rules for part-worths, with their searches: all that `ChoiceModel` asks for."""

from __future__ import annotations

from mixopt_pandas.choice.conjoint import cautions, lines
from mixopt_pandas.choice.conjoint.best_response import best_response, widest
from mixopt_pandas.choice.conjoint.rule import ConjointRule
from mixopt_pandas.choice.conjoint.smoothing import smoothed


class ConjointChoice(ConjointRule):
    """Each search is a function of the rule, in a module of its own."""

    best_response = best_response
    widest = widest
    smoothed = smoothed
    range_notes = cautions.range_notes
    doubtful_values = cautions.doubtful_values
    line_candidates = lines.candidates
    line_bounds = lines.lagrangian_bounds

    def exact_lines(self) -> None:
        """No market of part-worths has a direct method."""
