"""A true bound on what any line earns.

Give each customer a *multiplier* ``u >= 0``. The margin ``m`` that she yields is at most
``u + max(m - u, 0)``. So a line of k products earns at most the sum of the multipliers, plus k times
the most that one product can earn above them, which the search finds. Multipliers of 0 give k times
the best single product; each customer's own margin gives the sum of those; the best lie between.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixopt_pandas.analysis.lines.plans import Plan
from mixopt_pandas.choice.limits.canonical import CanonicalForm, own_margins
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.model import Design, Floats
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent

_ROUNDS = 30


class LineBound(NamedTuple):
    """No line of k products gains more than ``base + k * each``."""

    base: float
    each: float


def line_bounds(
    choice: LimitsRule, plan: Plan, k: int, options: Options, deadline: Deadline
) -> Iterator[LineBound]:
    """Bounds from multipliers that a subgradient method moves towards the best."""
    model = choice.model
    held = choice.earned
    least = np.maximum(held, 0.0)
    most = np.maximum(own_margins(choice), least)
    yield LineBound(float(model.weights @ (most - held)), 0.0)
    if deadline.expired:
        return
    multipliers = np.clip(0.15 * choice.adding(plan.designs).earned + 0.25 * most, least, most)
    drift = np.zeros(len(most))
    for done in range(_ROUNDS if len(most) <= 50_000 else 3):
        if deadline.expired:
            return
        each, design = _most_above(choice, multipliers, options.within(deadline, 2))
        base = float(model.weights @ (multipliers - held))
        yield LineBound(base, each)
        if design is None:
            return
        margin = design.price - model.unit_cost(design.keys)
        counted = (
            model.satisfied(design.keys)
            & (choice.top_price >= design.price)
            & (margin > multipliers)
        )
        # The slope of the bound, averaged with its past so that the multipliers do not zigzag.
        drift += (k * counted - 1.0 - drift) / 2
        multipliers = np.clip(multipliers + most * drift / (12 + done), least, most)


def _most_above(
    choice: LimitsRule, multipliers: Floats, options: Options
) -> tuple[float, Design | None]:
    form = CanonicalForm(choice, multipliers=multipliers)
    settings = options.settings(options.deadline())._replace(eps=max(options.eps, 0.005))
    solution = search(form.subproblems(), settings, Incumbent())
    return solution.upper_bound, form.design(
        solution.candidates[0]
    ) if solution.candidates else None
