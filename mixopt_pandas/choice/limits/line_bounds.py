"""A true bound on what any line earns.

Give each customer a *reserve* ``u >= 0``. The margin ``m`` that she yields is at most
``u + max(m - u, 0)``. So a line of k products earns at most the sum of the reserves, plus k times
the most that one product can earn above them, which the search finds. Reserves of 0 give k times
the best single product; each customer's own margin gives the sum of those; the best lie between.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixopt_pandas.analysis.lines.plans import Plan
from mixopt_pandas.choice.limits.canonical import PlainForm, own_margins
from mixopt_pandas.choice.limits.rule import Situation
from mixopt_pandas.model import Design, Floats
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Watch
from mixopt_pandas.solvers.incumbent import Findings

_ROUNDS = 30


class Ceiling(NamedTuple):
    """No line of k products gains more than ``base + k * each``."""

    base: float
    each: float


def ceilings(
    situation: Situation, plan: Plan, k: int, options: Options, watch: Watch
) -> Iterator[Ceiling]:
    """Bounds from reserves that a subgradient method moves towards the best."""
    model = situation.model
    held = situation.earned
    least = np.maximum(held, 0.0)
    most = np.maximum(own_margins(situation), least)
    yield Ceiling(float(model.weights @ (most - held)), 0.0)
    if watch.expired:
        return
    reserves = np.clip(0.15 * situation.adding(plan.designs).earned + 0.25 * most, least, most)
    drift = np.zeros(len(most))
    for done in range(_ROUNDS if len(most) <= 50_000 else 3):
        if watch.expired:
            return
        each, design = _most_above(situation, reserves, options.within(watch, 2))
        base = float(model.weights @ (reserves - held))
        yield Ceiling(base, each)
        if design is None:
            return
        margin = design.price - model.unit_cost(design.keys)
        counted = (
            model.satisfied(design.keys) & (situation.reach >= design.price) & (margin > reserves)
        )
        # The slope of the bound, averaged with its past so that the reserves do not zigzag.
        drift += (k * counted - 1.0 - drift) / 2
        reserves = np.clip(reserves + most * drift / (12 + done), least, most)


def _most_above(
    situation: Situation, reserves: Floats, options: Options
) -> tuple[float, Design | None]:
    form = PlainForm(situation, reserves=reserves)
    settings = options.settings(options.watch())._replace(eps=max(options.eps, 0.005))
    solution = search(form.variants(), settings, Findings())
    return solution.upper_bound, form.design(
        solution.candidates[0]
    ) if solution.candidates else None
