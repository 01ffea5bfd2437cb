"""A market of part-worths as the solvers' `Problem`, and their products as designs."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.model import FORBIDDEN, Design
from mixopt_pandas.solvers.conjoint.problem import ANY, Found, Problem
from mixopt_pandas.solvers.deadline import clock_stopped
from mixopt_pandas.solvers.problem import Settings


def search(problem: Problem, settings: Settings, to_beat: float) -> Found:
    """The solver, which is imported only when it is needed, as numba is slow to load."""
    if not len(problem.weights):  # A segment may hold only respondents of weight 0.
        return Found(None, 0.0, True)
    with clock_stopped():
        from mixopt_pandas.solvers.conjoint import search as solver
    return solver.search(problem, settings, to_beat)


class CanonicalForm:
    """The levels that can be built, and the respondents who have some weight (``rows``).

    A copy of a product of ours is not a new product, so each becomes a forbidden combination.
    """

    def __init__(self, choice: ConjointDemand) -> None:
        model = choice.model
        self.rows = rows = np.flatnonzero(model.weights > 0)
        self._values = [choice.prices, *(quality.buildable() for quality in model.qualities)]
        keys = [values.astype(np.intp) for values in self._values[1:]]
        worths = [choice.price_worths(choice.prices)]
        worths += [each[at] for each, at in zip(choice.level_worths, keys, strict=True)]
        costs = [q.costs[at] for q, at in zip(model.qualities, keys, strict=True)]
        named = [([(at + 1, key) for at, key in c.levels], c.cost) for c in model.combinations]
        named += [(list(enumerate([ours.price, *ours.keys])), FORBIDDEN) for ours in choice.ours]
        possible = [(row, cost) for levels, cost in named if (row := self._row(levels)) is not None]
        self.problem = Problem(
            # Indexing would store each result by columns, which slows every later pass fivefold.
            tuple(each if len(rows) == model.size else each.take(rows, axis=1) for each in worths),
            (model.base_cost - choice.prices, *costs),
            np.array([row for row, _ in possible], dtype=np.intp).reshape(-1, len(worths)),
            np.array([cost for _, cost in possible]),
            model.weights[rows],
            choice.shelf.subset(rows),
        )

    def _row(self, named: list[tuple[int, float]]) -> list[int] | None:
        """A row of `Problem.combinations`, or None if a price or level in it is never built."""
        row = [ANY] * len(self._values)
        for at, value in named:
            row[at] = place = int(self._values[at].searchsorted(value))
            if place == len(self._values[at]) or self._values[at][place] != value:
                return None
        return row

    def design(self, levels: Positions) -> Design:
        values: Floats = np.array([each[at] for each, at in zip(self._values, levels, strict=True)])
        return Design(float(values[0]), values[1:])
