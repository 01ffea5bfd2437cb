"""Bounds on a product line, from relaxing "each customer buys only one product".

Give each customer a multiplier ``u``, at least the margin that she yields today. Whatever margin
``m`` she yields with a line is at most ``u + max(m - u, 0)``. So a line of k products earns at most
the sum of the multipliers, plus k times the most that one product earns above them, and the search
for one product finds that. Any multipliers give a true bound; subgradient steps look for good ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import LineBound
from mixopt_pandas.model import Buys
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.problem import Settings

#: The slices of work for the last search, whose bound is the one most likely to be used.
_LAST_SLICES = 600


class Relaxed(NamedTuple):
    """The result of a search for the product that earns most above the multipliers.

    ``counted`` marks that product's buyers whose multiplier is under its margin; None without one.
    ``is_final`` says that a last, longer search with these multipliers is not worth its time.
    """

    bound: float
    counted: Buys | None
    is_final: bool = False


class Steps(NamedTuple):
    """How many steps to take, and each one's search: its slices of work, and its tolerance.

    Step ``n`` moves each multiplier by up to about ``reach / (first + n)``.
    """

    rounds: int
    slices: int
    eps: float
    reach: Floats
    first: int


class Relaxation(NamedTuple):
    """Each array has an entry for each customer. Multipliers stay from ``least`` to ``most``."""

    weights: Floats
    earned: Floats
    least: Floats
    most: Floats
    search: Callable[[Floats, Settings], Relaxed]

    def bound(self, multipliers: Floats, each: float = 0.0) -> LineBound:
        return LineBound(float(self.weights @ (multipliers - self.earned)), each)

    def improving_bounds(
        self, multipliers: Floats, steps: Steps, k: int, options: Options, deadline: Deadline
    ) -> Iterator[LineBound]:
        """A bound for each step from these ``multipliers``, which are tuned for k products."""
        direction, is_final = np.zeros(len(multipliers)), False
        for done in range(steps.rounds + 1):
            is_last = done == steps.rounds
            if deadline.expired or (is_last and is_final):
                return
            settings = options.settings(options.within(deadline, 2).deadline())._replace(
                eps=max(options.eps, steps.eps), slices=_LAST_SLICES if is_last else steps.slices
            )
            each, counted, is_final = self.search(multipliers, settings)
            yield self.bound(multipliers, each)
            if counted is None:
                return
            # The subgradient, averaged with its past so that the multipliers do not zigzag.
            direction += (k * counted - 1.0 - direction) / 2
            moved = multipliers + steps.reach * direction / (steps.first + done)
            multipliers = np.clip(moved, self.least, self.most)
