"""The best single product."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mixopt_pandas.analysis.options import Options
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.results import Status
from mixopt_pandas.rewriting.plain import PlainForm
from mixopt_pandas.rewriting.situation import Outcome, Situation
from mixopt_pandas.solvers.exhaustive import exhaustive
from mixopt_pandas.solvers.findings import LEAST_PROFIT, Findings, tied
from mixopt_pandas.solvers.problem import TIE, Solution
from mixopt_pandas.solvers.sampling import sampling
from mixopt_pandas.solvers.search import LEAST_EPS, search
from mixopt_pandas.solvers.sweep import NotParetoOptimalError, sweep
from mixopt_pandas.solvers.watch import Watch
from mixopt_pandas.tables.words import quote

_SOLVERS = {"search": search, "sweep": sweep, "exhaustive": exhaustive, "sampling": sampling}


class Answer(NamedTuple):
    """A solve's result. The bound is on the gain, before any fixed cost."""

    outcome: Outcome | None
    upper_bound: float
    status: Status
    method: str


class UnreachableShareError(MixoptError):
    """Some product is profitable, but none reaches the share asked for."""


def solve(situation: Situation, options: Options, at_least: float = LEAST_PROFIT) -> Answer:
    """The best new product, if any gains ``at_least``."""
    method = "search" if options.method == "auto" else options.method
    _check_method(situation, method, options)
    form = PlainForm(situation, options.min_share * situation.model.total_weight * (1 - TIE))
    if form.min_demand and situation.holding is not None:
        at_least = -np.inf  # The share may be had only at a loss to the portfolio.
    with options.watch() as watch:
        try:
            solution = _SOLVERS[method](
                form.variants(), options.settings(watch), Findings(at_least)
            )
        except NotParetoOptimalError as error:
            raise _not_pareto_optimal(form, error) from None
        outcome = _settle(form, solution)
        if outcome is None and solution.finished:
            if form.min_demand:
                _refuse_share(situation, options, watch)
            return Answer(None, 0.0, "no_product", method)
    gain = 0.0 if outcome is None else outcome.gain
    status: Status = "optimal"
    if not solution.finished:
        status = "stopped"
    elif method == "sampling":
        status = "approximate"
    elif method == "search" and options.eps >= LEAST_EPS and gain > 0:
        status = "within_eps"
    return Answer(
        outcome, gain if status == "optimal" else max(solution.upper_bound, gain), status, method
    )


def widest(situation: Situation, options: Options, watch: Watch) -> tuple[float, bool]:
    """The greatest share that a product with a positive margin can win, and if that is proved."""
    form = PlainForm(situation, demand_only=True)
    # So small an eps only spares listing the many products that tie.
    settings = options.settings(watch)._replace(eps=LEAST_EPS)
    solution = search(form.variants(), settings, Findings())
    demands = (situation.outcome(form.design(found)).demand for found in solution.candidates)
    return max(demands, default=0.0) / (situation.model.total_weight or 1.0), solution.finished


def _settle(form: PlainForm, solution: Solution) -> Outcome | None:
    """Choose among the solver's near ties, on the user's own values and with exact sums."""
    candidates = sorted(solution.candidates, key=lambda candidate: candidate.variant)
    outcomes = (form.situation.outcome(form.design(candidate)) for candidate in candidates)
    if len(candidates) < 2:
        return next(outcomes, None)
    scored = [(o.design, o.gain, o.demand, o.unit_cost) for o in outcomes]
    equals = [scored[at][0] for at in tied(*np.array([row[1:] for row in scored]).T)]
    return form.situation.outcome(min(equals, key=lambda d: (d.keys.tolist(), d.price)))


def _refuse_share(situation: Situation, options: Options, watch: Watch) -> None:
    most, proved = widest(situation, options, watch)
    if most or not proved:
        # Rounded down, so that the figure given can itself be asked for.
        shown = math.floor(most * (1 + TIE / 2) * 1e6) / 1e6 or most
        raise UnreachableShareError(
            f"No product with a positive margin reaches a share of {100 * options.min_share:.6g}%. "
            f"The most {'that can be reached' if proved else 'found in the time allowed'} is "
            f"{100 * shown:.6g}%; lower min_share to {shown:.6g} or less."
        )


def _check_method(situation: Situation, method: str, options: Options) -> None:
    obstacle = ""
    ordered = sum(quality.rule != "one of" for quality in situation.model.qualities)
    if method in ("sweep", "sampling") and situation.holding is not None:
        obstacle = "cannot allow for a portfolio"
    elif method in ("sweep", "sampling") and options.min_share:
        obstacle = "cannot allow for min_share"
    elif method == "sweep" and ordered != 1:
        obstacle = f"needs exactly one 'at least' or 'at most' quality, and there are {ordered}"
    if obstacle:
        raise MixoptError(f'method="{method}" {obstacle}. Use method="search", which is exact.')


def _not_pareto_optimal(form: PlainForm, error: NotParetoOptimalError) -> MixoptError:
    model = form.situation.model
    customers = form.customers(error.variant)[[error.asks_more, error.pays_more]]
    first, second = map(quote, model.subset(customers).index)
    low, high = map(quote, form.situation.caps[customers])
    label = next(quality.label for quality in model.qualities if quality.rule != "one of")
    return MixoptError(
        f'method="sweep" needs a Pareto-optimal market, but row {first} requires more of '
        f"{quote(label)} than row {second} and will pay less ({low} against {high}). "
        'Use method="search", which is exact on any market.'
    )


def share_notes(situation: Situation, options: Options) -> list[str]:
    """A note for the one case in which no price is best: each is beaten by one a little higher."""
    if (
        not options.min_share
        or situation.holding is None
        or situation.model.price_points is not None
    ):
        return []
    return [
        "Only prices that stand in the tables were tried. One just under a product of ours may "
        "reach this share and earn more; pass prices= with the price points you would charge."
    ]
