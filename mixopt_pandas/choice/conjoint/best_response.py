"""The best single product on part-worths, and what has been proved of it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mixopt_pandas.choice.conjoint.canonical import CanonicalForm, search
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.protocol import Answer, Widest
from mixopt_pandas.choice.status import graded, no_product, unless_out_of_reach, unsuitable
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.problem import TIE


def best_response(choice: ConjointDemand, options: Options, at_least: float = 0.0) -> Answer:
    """The best new product, if any gains ``at_least``."""
    if options.method not in ("auto", "search"):
        raise unsuitable(options.method, "is for hard limits, and cannot use part-worths")
    with options.deadline() as deadline:
        form = CanonicalForm(choice)
        min_demand = options.min_share * choice.model.total_weight * (1 - TIE)
        problem, to_beat = replace(form.problem, min_demand=min_demand), max(at_least, MIN_PROFIT)
        # Beside a portfolio, a share may be had only at a loss. The least loss is then the answer.
        if min_demand and problem.shelf.earned.any():
            to_beat = -np.inf
        found = search(problem, options.settings(deadline), to_beat)
        outcome = None if found.levels is None else choice.outcome(form.design(found.levels))
        if outcome is not None and outcome.gain <= 0 < to_beat:  # The gain was only rounding.
            outcome = None
        if outcome is not None:
            answer = Answer(outcome, outcome.gain, "optimal", "search")
            answer = graded(answer, found.bound, finished=found.finished, eps=options.eps)
        elif found.finished:
            answer = no_product(choice.model, choice.own_margins - choice.earned, "search")
        else:
            answer = Answer(None, max(found.bound, 0.0), "stopped", "search")
        return unless_out_of_reach(answer, options, lambda: widest(choice, options, deadline))


def widest(choice: ConjointDemand, options: Options, deadline: Deadline) -> Widest:
    """The most share that a product can win with a positive margin, or a gain."""
    form, settings = CanonicalForm(choice), options.settings(deadline)._replace(eps=0.0)
    found = search(replace(form.problem, widest=True), settings, MIN_PROFIT)
    if found.levels is None:
        return Widest(0.0, found.finished, None)
    design = form.design(found.levels)
    return Widest(choice.outcome(design).demand / choice.model.total_weight, found.finished, design)
