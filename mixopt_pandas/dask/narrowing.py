"""Branch and bound over boxes of products, with the customers known only by their cells.

Each pass over the table gathers cells for the few most promising boxes. The cells' ``most`` corners
give a product, and their ``least`` corners a bound. What the bound rules out is cut off the box.
A smaller box leaves fewer customers undecided, so its cells are finer, until each is one point and
the box is solved exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.protocol import Outcome, best_if_reachable
from mixopt_pandas.dask.boxes import Box
from mixopt_pandas.dask.cells import Cells, Gathering
from mixopt_pandas.dask.grouping import reduced
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.model import Design
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import MIN_PROFIT, tied

#: The search gives up after so many passes over the table.
MAX_PASSES = 100
#: More cells than this for one box cost more time than they save, so other boxes get the rest.
_ENOUGH_CELLS = 2**17
#: Partial results joined at once. A join costs about the same for four as for two.
_JOINED = 4
#: Halvings in the search for each side of a box.
_BISECTIONS = 6
#: A box is split unless cutting leaves less than this part of its undecided cells.
_PROGRESS = 0.8
#: Well above the rounding in sums and the width of a tie, so that neither can lose a product.
_SAFETY = 1e-9


class Found(NamedTuple):
    """A product whose gain, or in `ShareNarrowing` its share, is at least ``value``."""

    value: float
    demand: float
    unit_cost: float
    design: Design


class Solved(NamedTuple):
    """The best product in a market of cells, if one reaches what was asked, and a bound on all."""

    design: Design | None
    bound: float
    finished: bool


class Narrowing:
    """The search for the product that gains most.

    Attributes
    ----------
    open
        Boxes with their bounds, highest first. They hold every product that can reach `target`,
        but for those in boxes already solved exactly.
    stopped
        Whether time ran out, or would have in one more pass, with boxes still open.
    """

    def __init__(
        self,
        partitions: Sequence[Any],
        reader: PartitionReader,
        most: int,
        options: Options,
        deadline: Deadline,
    ) -> None:
        self.open = [(math.inf, Box.whole(reader.model))]
        self.stopped = False
        self._partitions, self._reader, self._most = partitions, reader, most
        self._model, self._options, self._deadline = reader.model, options, deadline
        self._found: list[Found] = []

    @property
    def value(self) -> float:
        return max((found.value for found in self._found), default=0.0)

    @property
    def target(self) -> float:
        """What a product must be worth to matter. With no eps, those that tie still do."""
        return max(self.value / (1 - self._options.eps) * (1 - _SAFETY), MIN_PROFIT)

    @property
    def bound(self) -> float:
        return max([self.target, *(bound for bound, _ in self.open)])

    @property
    def design(self) -> Design | None:
        """The best product found, with ties settled by `tied` and then by the lowest levels."""
        if not self._found:
            return None
        best = tied(*np.array([found[:3] for found in self._found]).T)
        designs: list[Design] = [self._found[at].design for at in best]
        return min(designs, key=lambda design: (*design.keys, design.price))

    def run(self) -> Self:
        deadline, count = self._deadline, max(self._most // _ENOUGH_CELLS, 2)
        for done in range(MAX_PASSES):
            batch, self.open = self.open[:count], self.open[count:]
            size = min(self._most // len(batch), _ENOUGH_CELLS)
            gathering = Gathering(self._reader, [box for _, box in batch], size, self._most)
            started = deadline.elapsed
            gathered = reduced(self._partitions, gathering.each, gathering.join, _JOINED).compute()
            took = deadline.elapsed - started
            # Look for products before bounding, since each one raises the target for every box.
            solved = [self._look_in(*pair) for pair in zip(gathering.boxes, gathered, strict=True)]
            for (bound, box), cells, closed in zip(batch, gathered, solved, strict=True):
                self.open += [] if closed else self._narrowed(box, cells, bound)
            self.open = sorted((p for p in self.open if p[0] >= self.target), key=lambda p: -p[0])
            out_of_time = deadline.expired or deadline.elapsed + took > deadline.limit
            self.stopped = bool(self.open) and out_of_time
            if self.stopped or not self.open:
                break
            deadline.show((done + 1) / MAX_PASSES, f"gap {1 - self.value / self.bound:.1%}")
        return self

    def _solve(self, market: LimitsChoice, at_least: float) -> Solved:
        answer = best_if_reachable(market, self._exactly(), at_least)
        return Solved(answer.design, answer.upper_bound, answer.status != "stopped")

    def _worth(self, outcome: Outcome, model: LimitsModel) -> float:
        return outcome.gain

    def _exactly(self) -> Options:
        return replace(self._options, eps=0.0).within(self._deadline, 2)

    def _look_in(self, box: Box, cells: Cells) -> bool:
        """Look for a better product in a box. True if that solved the box exactly."""
        market = cells.market(self._model, box, at_least=False)
        design, _, finished = self._solve(market, self.value * (1 - _SAFETY))
        if design is not None:
            # The product's worst case. A buyer who yields more today than this margin is a loss, so
            # count those cells at their `least` corner, where most buy, and the others at `most`.
            losing = cells.earned(self._model) > market.outcome(design).margin
            outcome = cells.market(self._model, box, at_least=losing).outcome(design)
            if (value := self._worth(outcome, market.model)) > 0:
                # Demand breaks ties, so it counts only if it is exact.
                demand = outcome.demand if cells.exact else 0.0
                self._found.append(Found(value, demand, outcome.unit_cost, design))
        return finished and cells.exact

    def _bounds(self, box: Box, cells: Cells) -> Iterator[float]:
        """No product in the box that reaches the target is worth more than the greatest of these.

        At a margin m, a buyer adds m less what she yields today. So the gain is greatest if the
        cells that yield m or less are at their ``least``, and the others at their ``most``. That
        makes one market for each amount yielded, and without a portfolio only one.
        """
        earned = cells.earned(self._model)
        for amount in np.unique(earned):
            market = cells.market(self._model, box, at_least=earned <= amount)
            yield self._solve(market, self.target).bound

    def _narrowed(self, box: Box, cells: Cells, bound: float) -> list[tuple[float, Box]]:
        """The parts of a box that the cells cannot rule out."""
        bound = min(bound, max(self._bounds(box, cells), default=0.0))
        if bound < self.target:
            return []
        before = cells.undecided(box).any(axis=0).sum()
        for dim in range(len(box.low)):
            box = self._trimmed(self._trimmed(box, cells, dim, side=0), cells, dim, side=1)
        undecided = cells.undecided(box)
        dims = [dim for dim in range(len(box.low)) if len(self._cuts(box, cells, dim))]
        if undecided.any(axis=0).sum() < _PROGRESS * before or not dims or self._deadline.expired:
            return [(bound, box)]
        dim = max(dims, key=lambda dim: cells.tally.high @ undecided[dim])
        cuts = self._cuts(box, cells, dim)
        halves = box.split(dim, cuts[len(cuts) // 2])
        return [(min(bound, max(self._bounds(half, cells))), half) for half in halves]

    def _trimmed(self, box: Box, cells: Cells, dim: int, side: int) -> Box:
        """Cut as much as is hopeless off the low side (0) or the high side (1)."""
        cuts, trimmed = self._cuts(box, cells, dim)[:: 1 - 2 * side], box
        for _ in range(_BISECTIONS):
            if not len(cuts) or self._deadline.expired:
                break
            middle = len(cuts) // 2
            parts = trimmed.split(dim, cuts[middle])
            if all(bound < self.target for bound in self._bounds(parts[side], cells)):
                trimmed, cuts = parts[1 - side], cuts[middle + 1 :]
            else:
                cuts = cuts[:middle]
        return trimmed

    def _cuts(self, box: Box, cells: Cells, dim: int) -> Floats:
        """Where a box can be split: at levels that can be built, or at customers' own values."""
        if dim and not (quality := self._model.qualities[dim - 1]).per_unit:
            values = quality.buildable()
        else:
            served = box.serves(cells.least)
            values = np.append(cells.least[dim, served], cells.most[dim, served])
            values = np.unique(np.maximum(values, box.low[dim]))
        return values.compress((box.low[dim] <= values) & (values <= box.high[dim]))[1:]


class ShareNarrowing(Narrowing):
    """The search for the product that wins most share at a positive margin."""

    def _solve(self, market: LimitsChoice, at_least: float) -> Solved:
        share, proved, design = market.widest(self._exactly(), self._deadline.silent())
        return Solved(design, share if proved else 1.0, proved)

    def _worth(self, outcome: Outcome, model: LimitsModel) -> float:
        return outcome.demand / model.total_weight
