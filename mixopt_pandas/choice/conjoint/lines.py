"""What part-worths offer the search for a product line: a list of candidates, and a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mixopt_pandas.choice.conjoint.rule import ConjointRule
from mixopt_pandas.choice.protocol import Candidates, LineBound
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline


def candidates(choice: ConjointRule, most_cells: int, deadline: Deadline) -> Candidates | None:
    return None


def lagrangian_bounds(
    choice: ConjointRule, line: Sequence[Design], k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    yield LineBound(
        float(choice.model.weights @ np.maximum(choice.own_margins - choice.earned, 0)), 0.0
    )
