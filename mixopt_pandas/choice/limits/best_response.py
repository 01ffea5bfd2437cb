"""The best single product: run a solver on the canonical form, and say what it has proved."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from mixopt_pandas.choice.limits import min_share
from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Answer, Outcome
from mixopt_pandas.choice.status import graded, no_product, unless_out_of_reach, unsuitable
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import FORBIDDEN
from mixopt_pandas.notes import Part, option
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import MIN_PROFIT, Incumbent, tied
from mixopt_pandas.solvers.paper.exhaustive import exhaustive
from mixopt_pandas.solvers.paper.sampling import sampling
from mixopt_pandas.solvers.paper.sweep import NotParetoOptimalError, sweep
from mixopt_pandas.solvers.problem import TIE, Solution

_SOLVERS = {"search": search, "sweep": sweep, "exhaustive": exhaustive, "sampling": sampling}
#: The paper's methods take no menus, so they solve a market once for each way of choosing on them.
_MAX_WAYS = 100_000


def best_response(choice: LimitsDemand, options: Options, at_least: float = 0.0) -> Answer:
    """The best new product, if any gains ``at_least``."""
    method = "search" if options.method == "auto" else options.method
    min_demand = options.min_share * choice.model.total_weight * (1 - TIE)
    form = CanonicalForm(
        choice, min_demand, max_loss=choice.deepest_loss, without_menus=method != "search"
    )
    _check_method(form, method, options)
    with options.deadline() as deadline:
        if min_demand and choice.purchases is not None:
            answer = _solve_even_at_a_loss(form, method, options, deadline)
        else:
            answer = _solve_form(form, method, options, deadline, max(at_least, MIN_PROFIT))
        widest = partial(min_share.widest, choice, options, deadline)
        return unless_out_of_reach(answer, options, widest)


def _solve_even_at_a_loss(
    form: CanonicalForm, method: str, options: Options, deadline: Deadline
) -> Answer:
    """The best product for a share that may be had only at a loss to the portfolio.

    The form leaves out margins of ``-max_loss`` and below. They gain nothing, but if the share
    loses money anyway, one of them may lose least.
    """
    answer = _solve_form(form, method, options, deadline, -np.inf)
    if answer.upper_bound > 0:
        return answer
    if answer.status == "stopped" or answer.outcome is None:
        return answer._replace(upper_bound=0.0)
    # At a margin m the gain is at most (m + max_loss) * min_demand, which limits how low m can be.
    to_beat, outcome = answer.upper_bound, answer.outcome
    deepest = min(form.max_loss - to_beat / form.min_demand, _worst_loss(form.choice))
    if deepest < form.max_loss:
        return answer
    wider = replace(form, max_loss=1.01 * deepest + 1e-6 * abs(outcome.design.price))
    other = _solve_form(
        wider, method, options, deadline, to_beat - 1e-9 * abs(outcome.cannibalised)
    )
    best = answer if other.outcome is None else other
    if other.status == "stopped":
        return best._replace(upper_bound=max(other.upper_bound, to_beat), status="stopped")
    return best


def _worst_loss(choice: LimitsDemand) -> float:
    """What the dearest design loses on a sale at the lowest price that could be called for."""
    model = choice.model
    dearest = model.base_cost + sum(
        quality.costs_at(quality.buildable()).max() for quality in model.qualities
    )
    dearest += sum(each.cost for each in model.combinations if 0 < each.cost < FORBIDDEN)
    prices = choice.top_price if model.price_points is None else model.price_points
    return float(dearest - prices.min(initial=np.inf, where=np.isfinite(prices)))


def _solve_form(
    form: CanonicalForm, method: str, options: Options, deadline: Deadline, at_least: float
) -> Answer:
    """Run a solver, and give its solution the status that it has earned."""
    try:
        solution = _SOLVERS[method](
            form.subproblems(), options.settings(deadline), Incumbent(at_least)
        )
    except NotParetoOptimalError as error:
        raise _not_pareto_optimal(form, error) from None
    outcome = _settle(form, solution)
    if outcome is None or outcome.gain <= 0 < at_least:
        # A solver's bound is at least `at_least`, so a bound near MIN_PROFIT means "no gain".
        if solution.finished or (at_least > 0 and solution.upper_bound < 1e9 * MIN_PROFIT):
            choice = form.choice
            return no_product(choice.model, choice.own_margins - choice.earned, method)
        return Answer(None, solution.upper_bound, "stopped", method)
    answer = Answer(outcome, outcome.gain, "optimal", method)
    if min_share.is_just_under(form, outcome.design):
        outcome, limit, note = min_share.a_step_under(form.choice, outcome)
        answer = Answer(outcome, limit, "approximate", method, (note,))
    if method == "sampling":  # It never proves its product best, and its bound is its own.
        bound = max(solution.upper_bound, answer.upper_bound)
        answer = answer._replace(upper_bound=bound, status="approximate")
    eps = options.eps if method == "search" else 0.0
    return graded(answer, solution.upper_bound, finished=solution.finished, eps=eps)


def _settle(form: CanonicalForm, solution: Solution) -> Outcome | None:
    """Choose among the solver's near ties, on the user's own values and with exact sums."""
    candidates = sorted(solution.candidates, key=lambda candidate: candidate.subproblem)
    outcomes = (form.choice.outcome(form.design(candidate)) for candidate in candidates)
    if len(candidates) < 2:
        return next(outcomes, None)
    scored = [(o.design, o.gain, o.demand, o.unit_cost) for o in outcomes]
    most = max(row[1] for row in scored)
    scored = [row for row in scored if row[1] >= most - TIE * abs(most)]
    # A price just under ours only tends to its gain, so a product that attains it is better.
    scored = [row for row in scored if not min_share.is_just_under(form, row[0])] or scored
    equals = [scored[at][0] for at in tied(*np.array([row[1:] for row in scored]).T)]
    return form.choice.outcome(min(equals, key=lambda d: (d.keys.tolist(), d.price)))


def _check_method(form: CanonicalForm, method: str, options: Options) -> None:
    choice = form.choice
    obstacle: Part = ""
    ordered = sum(quality.rule != "one of" for quality in choice.model.qualities)
    if method in ("sweep", "sampling") and choice.purchases is not None:
        obstacle = "cannot allow for a portfolio"
    elif method in ("sweep", "sampling") and options.min_share:
        obstacle = ("cannot allow for ", option("min_share"))
    elif method == "sweep" and ordered != 1:
        obstacle = f"needs exactly one 'at least' or 'at most' quality, and there are {ordered}"
    elif method != "search" and form.ways > _MAX_WAYS:
        obstacle = f"would try each of over {_MAX_WAYS:,} combinations of levels in turn"
    if obstacle:
        raise unsuitable(method, obstacle)


def _not_pareto_optimal(form: CanonicalForm, error: NotParetoOptimalError) -> MixoptError:
    model = form.choice.model
    customers = form.customers(error.subproblem)[[error.asks_more, error.pays_more]]
    first, second = map(quote, model.subset(customers).index)
    low, high = map(quote, form.choice.caps[customers])
    label = next(quality.label for quality in model.qualities if quality.rule != "one of")
    obstacle = (
        f"needs a Pareto-optimal market, but row {first} requires more of {quote(label)} than "
        f"row {second} and will pay less ({low} against {high})"
    )
    return unsuitable("sweep", obstacle, " on any market")
