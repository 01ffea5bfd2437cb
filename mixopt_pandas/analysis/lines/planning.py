"""Choose the route to the best line, and say honestly what it proves."""

from __future__ import annotations

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mixopt_pandas.analysis import cautions
from mixopt_pandas.analysis.lines.local_search import LocalSearch
from mixopt_pandas.analysis.lines.plans import NO_PLAN, Plan, assignment_of, plan_of
from mixopt_pandas.analysis.products import figures, loss_notes, table_of
from mixopt_pandas.choice.protocol import Answer, Candidates, ChoiceModel, LineBound
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.notes import option
from mixopt_pandas.options import Options, whole
from mixopt_pandas.results import Line, Status
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.selection import best_selection
from mixopt_pandas.solvers.problem import TIE

MAX_PRODUCTS = 100
#: The part of a time limit that goes to finding a line; the rest goes to bounding it.
_SEARCHING = 0.8


class _Progress(NamedTuple):
    """The best plans found, growing. They include the best of up to ``proved`` products."""

    plans: list[Plan]
    proved: int
    method: str
    stopped: bool


def best_line(choice: ChoiceModel, k: Any, options: Options) -> Line:
    """Lines of 1, 2, ... ``k`` products are found in turn, so profit never falls as ``k`` grows."""
    k = min(whole(k, "k", least=1), choice.model.size)
    if k > MAX_PRODUCTS:
        problem = f" is {k:,} and the limit is {MAX_PRODUCTS} products; ask for fewer."
        raise MixoptError(option("k"), problem)
    fixed_cost = choice.model.fixed_cost
    with options.deadline("Planning") as deadline:
        single = choice.best_response(options.within(deadline, 1 if k == 1 else 3))
        # Without a portfolio, a product earns no more in a line than alone. With one, it can: the
        # others may hold on to buyers that it would have taken from the portfolio at a loss.
        if single.status == "no_product" and (k == 1 or choice.model.portfolio is None):
            return _line(choice, NO_PLAN, 0.0, "no_product", single.method, k)
        found = _by_direct_method(choice, single, k, deadline) or _by_search(
            choice, single, k, options, deadline
        )
        plan = NO_PLAN
        for other in found.plans:
            if _profit(other, fixed_cost) > _profit(plan, fixed_cost) + TIE * plan.gain:
                plan = other
        profit = bound = _profit(plan, fixed_cost)
        if found.proved < k:
            bound = max(bound, _bound(choice, single, found, k, options, deadline))
    status: Status = "stopped" if found.stopped else "approximate"
    if not plan.designs:
        status, bound = ("no_product", 0.0) if bound <= 0 else (status, bound)
    elif bound - profit <= TIE * plan.gain:
        status, bound = "optimal", profit
    elif plan.gain >= (1 - options.eps) * (bound + fixed_cost * len(plan.designs)):
        status = "within_eps"
    return _line(choice, plan, bound, status, found.method, k)


def _profit(plan: Plan, fixed_cost: float) -> float:
    """No plan counts as one product that nobody buys, which any plan must beat to be offered."""
    return plan.gain - fixed_cost * max(len(plan.designs), 1)


def _first(choice: ChoiceModel, single: Answer) -> Plan:
    return NO_PLAN if single.outcome is None else plan_of(choice, [single.outcome.design])


def _by_direct_method(
    choice: ChoiceModel, single: Answer, k: int, deadline: Deadline
) -> _Progress | None:
    if k == 1 or (lines := choice.exact_lines()) is None:
        return None
    # The single product comes first, because it alone has been through the rule for ties.
    plans = [_first(choice, single)]
    for count, designs in enumerate(islice(lines, k), 1):
        plans.append(plan_of(choice, designs))
        deadline.show(count / k)
        if deadline.expired and count < k:
            return _Progress(plans, count, "runs", stopped=True)
    return _Progress(plans, k, "runs", stopped=False)


def _by_search(
    choice: ChoiceModel, single: Answer, k: int, options: Options, deadline: Deadline
) -> _Progress:
    plans, proved = [_first(choice, single)], int(single.status in ("optimal", "no_product"))
    if k == 1:
        return _Progress(plans, proved, single.method, single.status == "stopped")
    searching = options.within(deadline, 1 / _SEARCHING).deadline()
    if searching.expired:
        return _Progress(plans, proved, "local search", stopped=True)
    local, candidates = LocalSearch(choice, options, searching), choice.line_candidates(searching)
    if candidates is not None and not proved:
        plans[0], proved = _select(choice, candidates, plans[0], 1, searching)
    for count in range(2, k + 1):
        plan = plans[-1]
        for other in local.grow(plans[-1], count):
            plan = other if other.gain > plan.gain * (1 + TIE) else plan
            deadline.show(_SEARCHING * ((count - 1) / k) ** 2)
        if candidates is not None and proved == count - 1:
            plan, finished = _select(choice, candidates, plan, count, searching)
            proved += finished
        plans.append(plan)
        if searching.expired or (plan is plans[-2] and proved < count):
            break
    method = "selection" if proved == k else "local search"
    return _Progress(
        plans, proved, method, searching.expired or local.cut_short or single.status == "stopped"
    )


def _select(
    choice: ChoiceModel, candidates: Candidates, plan: Plan, count: int, deadline: Deadline
) -> tuple[Plan, bool]:
    """The best of ``plan`` and any ``count`` candidates, and whether that was proved in time."""
    chosen, proved = best_selection(candidates.takes, candidates.gains, count, plan.gain, deadline)
    return plan_of(choice, [candidates.designs[at] for at in chosen]) if chosen else plan, proved


def _bound(
    choice: ChoiceModel,
    single: Answer,
    found: _Progress,
    k: int,
    options: Options,
    deadline: Deadline,
) -> float:
    """The most profit that a line could make with a number of products not yet proved."""
    counts = np.arange(found.proved + 1, k + 1)
    gains = np.full(len(counts), np.inf)
    # As above, a line earns at most the sum of its products alone only if there is no portfolio.
    known = [LineBound(0.0, single.upper_bound)] if choice.model.portfolio is None or k == 1 else []
    if k > 1:
        for bound in choice.line_bounds(found.plans[-1].designs, k, options, deadline):
            known.append(bound)
            deadline.show(_SEARCHING + (1 - _SEARCHING) * len(known) / 32)
    for base, each in known:
        gains = np.minimum(gains, base + counts * each)
    return float((gains - counts * choice.model.fixed_cost).max())


def _line(
    choice: ChoiceModel, plan: Plan, bound: float, status: Status, method: str, k: int
) -> Line:
    model, sold = choice.model, choice.outcomes(plan.designs)
    demand, profit = sum(o.demand for o in sold), plan.gain - model.fixed_cost * len(sold)
    # In a line, any sale that a wider range makes possible may add to what the others earn.
    notes = choice.range_notes(plan.gain if k == 1 else 0.0, in_a_line=k > 1)
    notes += loss_notes(model, sold, plan.gain)
    before_fixed = bound + model.fixed_cost * len(sold)
    return Line(
        products=table_of(model, plan.designs, [figures(model, outcome) for outcome in sold]),
        demand=float(demand),
        share=demand / model.total_weight,
        profit=profit,
        cannibalised=float(sum(outcome.cannibalised for outcome in sold)),
        upper_bound=bound,
        gap=(bound - profit) / before_fixed if before_fixed else 0.0,
        status=status,
        method=method,
        **cautions.messages(choice, sold, [*notes, *choice.doubtful_values(sold)]),
        assignment=assignment_of(model, sold),
        _design_columns=1 + len(model.qualities),
    )
