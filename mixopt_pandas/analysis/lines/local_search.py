"""Local search for a line: replace one product at a time by the best response to the rest."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mixopt_pandas.analysis.lines.plans import Plan, better, plan_of
from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline

#: A replacement must add this part of the gain, lest rounding errors keep the search going.
_BETTER = 1e-11
#: Later starts move each edge between price bands by up to this part of a band.
_JITTER = 0.7
#: The slices of work for a response while starts are tried, and while the best is polished. Most
#: searches finish within the first. Hard ones find their product early, and then only prove it.
_QUICK, _THOROUGH = 10, 60


class LocalSearch:
    """Grows a plan a product at a time, remembering every best response."""

    def __init__(self, choice: ChoiceModel, options: Options, deadline: Deadline) -> None:
        self._choice, self._options, self._deadline = choice, options, deadline
        self._responses: dict[tuple[tuple[float, ...], ...], tuple[Plan, float]] = {}
        self.cut_short = False
        self._random = np.random.default_rng(options.seed)
        # Each customer's own margin, plus any loss that we make on her today.
        worth = choice.own_margins - np.minimum(choice.earned, 0.0)
        worth = np.maximum(worth, 0.0) * choice.model.weights
        rows = np.flatnonzero(worth)
        self._by_price = rows[np.argsort(choice.top_price[rows], kind="stable")]
        self._worth_below = worth[self._by_price].cumsum()

    def greedy(self, plan: Plan, count: int) -> list[Plan]:
        """Plans that add one product after another, up to ``count``."""
        return [plan := self._respond(plan, _QUICK) for _ in range(count - len(plan.designs))]

    def grow(self, smaller: Plan, count: int) -> Plan:
        """A plan of at most ``count`` products that no one replacement was found to improve.

        Adding to the smaller plan is not enough: its first product sits in the middle of the
        market and tends to stay there. So other starts give each product a band of prices.
        """
        plan = better(smaller, self._descend(self._respond(smaller, _QUICK), count, _QUICK))
        size = len(self._by_price)
        # Each start takes many searches, so a larger market gets fewer.
        for start in range(6 if size <= 1000 else 3 if size <= 50_000 else 1):
            if self._deadline.expired or not size:
                break
            cuts = np.arange(1, count) + (
                self._random.uniform(-_JITTER, _JITTER, count - 1) if start else 0
            )
            plan = better(plan, self._descend(self._banded(np.sort(cuts) / count), count, _QUICK))
        return self._descend(plan, count, _THOROUGH)

    def _descend(self, plan: Plan, count: int, slices: int) -> Plan:
        """Replace each product in turn by the best response to the others, until none improves."""
        slot, idle = 0, 0
        while idle < count and not self._deadline.expired:
            slot = (slot - 1) % count
            rest = plan_of(self._choice, [d for at, d in enumerate(plan.designs) if at != slot])
            other = self._respond(rest, slices, plan.gain - rest.gain)
            improved = other.gain - plan.gain > _BETTER * abs(plan.gain)
            plan, idle = (other, 0) if improved else (plan, idle + 1)
        return plan

    def _respond(self, plan: Plan, slices: int, known: float = 0.0) -> Plan:
        """The plan with the best product added. Some addition is ``known`` to gain that much."""
        response, searched = self._responses.get(plan.key, (plan, 0))
        if searched < slices and not self._deadline.expired:
            added, finished = self._best(self._choice.adding(plan.designs), slices, known)
            response = better(response, plan_of(self._choice, [*plan.designs, *added]))
            self._responses[plan.key] = response, np.inf if finished else slices
        return response

    def _banded(self, cuts: Floats) -> Plan:
        """The best product for each band of customers, cheapest first, given those before."""
        designs: list[Design] = []
        edges = np.searchsorted(self._worth_below, np.multiply(cuts, self._worth_below[-1]))
        for band in np.split(self._by_price, edges):
            if len(band) and not self._deadline.expired:
                designs += self._best(self._choice.subset(band).adding(designs), _QUICK)[0]
        return plan_of(self._choice, designs)

    def _best(
        self, choice: ChoiceModel, slices: int, known: float = 0.0
    ) -> tuple[list[Design], bool]:
        """The best product found, if any, and whether its search finished."""
        options = replace(self._options.within(self._deadline, 4), slices=slices)
        time = options.deadline()
        answer = choice.best_response(options, known * (1 - 1e-6))
        self.cut_short |= answer.status == "stopped" and time.expired
        return [each.design for each in answer.sold], answer.status != "stopped"
