"""A guess at the population behind a sample of part-worths."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from mixopt_pandas.choice.conjoint.rule import ConjointRule
from mixopt_pandas.model import Counts

Rule = TypeVar("Rule", bound=ConjointRule)


def smoothed(
    choice: Rule, people: Counts, strength: float, size: int, random: np.random.Generator
) -> Rule:
    return choice
