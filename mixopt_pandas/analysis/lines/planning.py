"""Choose the route to the best line, and say honestly what it proves."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np

from mixopt_pandas.analysis import cautions
from mixopt_pandas.analysis.lines.local_search import LocalSearch
from mixopt_pandas.analysis.lines.plans import (
    NO_PLAN,
    Plan,
    assignment_of,
    better,
    plan_of,
    probabilities_of,
)
from mixopt_pandas.analysis.lines.standing import Standing
from mixopt_pandas.analysis.products import figures, loss_notes, table_of
from mixopt_pandas.choice.protocol import Candidates, ChoiceModel, LineBound
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import percent_up
from mixopt_pandas.notes import Note, option, passing
from mixopt_pandas.options import Options, whole
from mixopt_pandas.results import Line
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.selection import Effort

MAX_PRODUCTS = 100
#: The part of a time limit that may go to finding a line, without and with a proof to follow.
_FINDING, _FINDING_TO_PROVE = 0.8, 0.4
#: The most designs times kinds of customer that are listed, without and with a proof asked for.
_QUICK_CELLS, _MOST_CELLS = 2 * 10**7, 2 * 10**8
#: The work that a selection gets unless a proof is asked for: about a second's worth.
_QUICK_WORK = 1.5e8

CAN_PROVE = Note(
    "A longer search may prove this line best, or find a better one; ",
    (passing("prove", True), "."),
    code="line_not_proved",
)
TOO_MANY = Note(
    "This market has too many possible products to prove a line of this size best. Fewer "
    "qualities, levels or prices would allow it.",
    code="line_too_large_to_prove",
)


def best_line(choice: ChoiceModel, k: Any, options: Options) -> Line:
    """Lines of 1, 2, ... ``k`` products are found in turn, so profit never falls as ``k`` grows."""
    k = whole(k, "k", least=1)
    if not choice.traits.divides:  # Each product then needs a customer of its own.
        k = min(k, choice.model.size)
    if k > MAX_PRODUCTS:
        problem = f" is {k:,} and the limit is {MAX_PRODUCTS} products; ask for fewer."
        raise MixoptError(option("k"), problem)
    with options.deadline("Planning") as deadline:
        planner = _Planner(choice, k, options, deadline)
        method = planner.run()
    status, _ = planner.standing.verdict()
    advice = [TOO_MANY if options.prove else CAN_PROVE] if status == "approximate" else []
    return _line(choice, planner.standing, method, k, advice)


class _Planner:
    """One call's search for a line."""

    def __init__(self, choice: ChoiceModel, k: int, options: Options, deadline: Deadline) -> None:
        self._choice, self._k, self._options, self._deadline = choice, k, options, deadline
        self.standing = Standing(k, choice.model.fixed_cost, options.eps)
        self._largest = NO_PLAN  # of the most products, whatever their fixed costs
        self._bounded = 0  # the most products for which a selection has given a bound

    def run(self) -> str:
        """Take the first route that applies, and return its name."""
        choice, k, standing, deadline = self._choice, self._k, self.standing, self._deadline
        single = choice.best_response(self._options.within(deadline, 1 if k == 1 else 3))
        # The single product comes first, because only `best_response` settles ties in a set order.
        first = NO_PLAN if single.outcome is None else plan_of(choice, [single.outcome.design])
        standing.offer(first)
        standing.limit(1, single.upper_bound)
        standing.stopped = single.status == "stopped"
        # Without a portfolio, a product earns no more in a line than alone. With one, it can: the
        # others may hold on to buyers that it would have taken from the portfolio at a loss.
        if choice.model.portfolio is None:
            standing.limit_each(LineBound(0.0, single.upper_bound))
        if k == 1 or not standing.gains[-1]:
            return single.method
        method = "runs" if self._by_runs() else self._by_search(first)
        # `line_bounds` is looser than a selection's bound, so it is needed only without one.
        if self._bounded < k and self._open_counts():
            for bound in choice.line_bounds(self._largest.designs, k, self._options, deadline):
                standing.limit_each(bound)
                deadline.show(_FINDING)
        standing.stopped |= deadline.expired
        return method

    def _open_counts(self) -> list[int]:
        return [count for count in range(self._k, 0, -1) if self.standing.is_open(count)]

    def _by_runs(self) -> bool:
        if (lines := self._choice.exact_lines()) is None:
            return False
        plan = NO_PLAN
        for count, designs in enumerate(islice(lines, self._k), 1):
            self.standing.offer(plan := plan_of(self._choice, designs))
            self.standing.limit(count, plan.gain)
            self._deadline.show(count / self._k)
            if self._deadline.expired and count < self._k:
                return True
        self.standing.limit(
            self._k, plan.gain
        )  # `lines` ends early only if more would add nothing.
        return True

    def _by_search(self, first: Plan) -> str:
        """Local search, and selection where the candidates can be listed."""
        choice, options, k = self._choice, self._options, self._k
        finding = options.within(self._deadline, 1 / _FINDING).deadline()
        if finding.expired:
            self.standing.stopped = True
            return "local search"
        # Time may end before the last size of line is reached, so a hasty line is kept in reserve.
        is_timed = options.time_limit is not None
        hasty = LocalSearch(choice, options, finding).greedy(first, k) if is_timed else []
        candidates = choice.line_candidates(_MOST_CELLS if options.prove else _QUICK_CELLS, finding)
        fits = candidates is not None and k <= candidates.longest
        if proving := options.prove and fits:
            finding = options.within(self._deadline, 1 / _FINDING_TO_PROVE).deadline()
        self._grow(first, None if proving else candidates, finding)
        for plan in hasty:
            self.standing.offer(plan)
        if candidates is None or not proving:
            return "local search" if candidates is None or self._open_counts() else "selection"
        # Largest first, since its bound holds for the smaller lines too.
        for count in range(k, 0, -1):
            if self.standing.is_open(count):
                self._select(candidates, count, np.inf, self._deadline)
        return "selection"

    def _grow(self, plan: Plan, candidates: Candidates | None, deadline: Deadline) -> None:
        """Find a line of each size from the one before, and give each a quick selection."""
        local = LocalSearch(self._choice, self._options, deadline)
        standing, unfinished = self.standing, 0
        for count in range(1, self._k + 1):
            smaller, plan = plan, local.grow(plan, count) if count > 1 else plan
            standing.offer(plan)
            if candidates is not None and standing.is_open(count):
                found = self._select(candidates, count, _QUICK_WORK / (1 + unfinished), deadline)
                plan, unfinished = better(plan, found), unfinished + standing.is_open(count)
            self._largest = plan
            self._deadline.show(0.0 if self._options.prove else _FINDING * (count / self._k) ** 2)
            if deadline.expired or (count > 1 and plan is smaller and standing.is_open(count)):
                break
        standing.stopped |= deadline.expired or local.cut_short

    def _select(self, candidates: Candidates, count: int, work: float, deadline: Deadline) -> Plan:
        """Bound the lines of ``count`` candidates, and return a more profitable one, if any."""
        standing = self.standing

        def report(best: float, bound: float) -> None:
            if work == np.inf and self._deadline.due:
                gap = 1 - best / bound if bound > 0 else 0.0
                self._deadline.show(1 - gap**0.25, f"gap {percent_up(gap)}")

        effort = Effort(standing.tolerance, work, self._options.jobs, deadline, report)
        found = candidates.select(count, standing.to_beat(count), effort)
        plan = plan_of(self._choice, [candidates.design(at) for at in found.line])
        standing.offer(plan)
        # The selection's own sum for its line may differ from the plan's by rounding.
        is_exact = found.finished and not effort.tolerance
        standing.limit(count, standing.to_beat(count) if is_exact else found.bound)
        self._bounded = max(self._bounded, count if found.bound < np.inf else 0)
        return plan


def _line(choice: ChoiceModel, standing: Standing, method: str, k: int, advice: list[Note]) -> Line:
    plan, (status, bound) = standing.plan, standing.verdict()
    model, sold = choice.model, choice.outcomes(plan.designs)
    demand, profit = sum(o.demand for o in sold), plan.gain - model.fixed_cost * len(sold)
    # In a line, any sale that a wider range makes possible may add to what the others earn.
    notes = choice.range_notes(sold, plan.gain if k == 1 else 0.0, in_a_line=k > 1)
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
        **cautions.messages(choice, sold, [*advice, *notes]),
        assignment=assignment_of(model, sold),
        _design_columns=1 + len(model.qualities),
        _probability=probabilities_of(model, sold) if choice.traits.divides else None,
        _scope=choice.traits.scope,
    )
