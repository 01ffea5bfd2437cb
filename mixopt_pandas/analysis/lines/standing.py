"""What is known so far of the best line: the best plan, and a bound for each size of line."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.analysis.lines.plans import NO_PLAN, Plan
from mixopt_pandas.choice.protocol import LineBound
from mixopt_pandas.results import Status
from mixopt_pandas.solvers.problem import NOISE, TIE


class Standing:
    """Collects plans and bounds from every route, and says what they prove.

    Attributes
    ----------
    gains
        At position ``n - 1``, the most that a line of up to ``n`` products can gain.
    stopped
        Whether a time limit cut any of the work short.
    """

    def __init__(self, k: int, fixed_cost: float, eps: float) -> None:
        self._fixed_cost, self._eps = fixed_cost, eps
        self._counts = np.arange(1, k + 1)
        self.plan, self.gains, self.stopped = NO_PLAN, np.full(k, np.inf), False

    @property
    def profit(self) -> float:
        return self._profit(self.plan)

    @property
    def bound(self) -> float:
        return max(self.profit, float((self.gains - self._counts * self._fixed_cost).max()))

    @property
    def tolerance(self) -> float:
        """A line that makes only this much more profit need not be found, given ``eps``.

        Every plan at least as good as this one gains ``profit + fixed_cost`` or more.
        """
        return self._eps / (1 - self._eps) * (self.profit + self._fixed_cost) * (1 - 1e-6)

    def offer(self, plan: Plan) -> None:
        if self._profit(plan) > self.profit + TIE * self.plan.gain:
            self.plan = plan

    def limit(self, count: int, gain: float) -> None:
        """No line of up to ``count`` products gains more than this."""
        self.gains[:count] = np.minimum(self.gains[:count], gain)

    def limit_each(self, bound: LineBound) -> None:
        self.gains = np.minimum(self.gains, bound.base + self._counts * bound.each)

    def to_beat(self, count: int) -> float:
        """What a line of ``count`` products must gain to make more profit than the plan."""
        return self.profit + count * self._fixed_cost

    def is_open(self, count: int) -> bool:
        """Whether a line of ``count`` products might still be better by enough to matter."""
        return bool(self.gains[count - 1] > self.to_beat(count) + self.tolerance + self._rounding)

    def verdict(self) -> tuple[Status, float]:
        """The status that has been earned, and the bound on profit to report with it."""
        plan, bound = self.plan, self.bound
        unproved: Status = "stopped" if self.stopped else "approximate"
        if not plan.designs:
            return ("no_product", 0.0) if bound <= 0 else (unproved, bound)
        if bound - self.profit <= 2 * self._rounding:
            return "optimal", self.profit
        if plan.gain >= (1 - self._eps) * (bound + self._fixed_cost * len(plan.designs)):
            return "within_eps", bound
        return unproved, bound

    @property
    def _rounding(self) -> float:
        return TIE / 2 * self.plan.gain + 2 * NOISE * len(self.gains) * abs(self._fixed_cost)

    def _profit(self, plan: Plan) -> float:
        """The empty plan is charged one fixed cost, so that any plan with a gain beats it."""
        return plan.gain - self._fixed_cost * max(len(plan.designs), 1)
