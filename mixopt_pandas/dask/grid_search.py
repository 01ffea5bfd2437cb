"""The best product within eps, and any product's exact figures, by passes over the whole table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.limits.min_share import out_of_reach
from mixopt_pandas.choice.protocol import Answer, best_if_reachable
from mixopt_pandas.dask.grouping import Groups, Tally, reduced
from mixopt_pandas.dask.narrowing import limits_around, narrowed_limits
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.rounding import GridCells, RoundingGrid, with_customers
from mixopt_pandas.dask.source import MAX_ROWS_KEY, weighted
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Design, Floats, Model
from mixopt_pandas.notes import Note, Part, option, passing, setting
from mixopt_pandas.options import Options
from mixopt_pandas.results import Status
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.problem import TIE

_PASSES = 10
#: How many times finer one pass may be than the last. A step too fine is doubled until it fits.
_MAX_REFINEMENT = 2**10
_MORE_CELLS = f"raise {MAX_ROWS_KEY!r} in Dask's configuration"


def representatives(table: Any, reader: PartitionReader, design: Design | None) -> LimitsChoice:
    """A market of a few weighted customers on which this one product does just as on the table."""
    parts = dask.compute(
        *map(dask.delayed(partial(_by_behaviour, reader, design)), table.to_delayed())
    )
    tally = Tally.joined([tally for _, tally in parts])
    model = with_customers(reader.model, np.hstack([dims for dims, _ in parts]), tally.high)
    return LimitsChoice.of(weighted(model, tally))


def _by_behaviour(
    reader: PartitionReader, design: Design | None, frame: pd.DataFrame
) -> tuple[Floats, Tally]:
    """One customer for each way of behaving: whether she buys, and what she would otherwise."""
    choice = LimitsChoice.of(reader.read(frame))
    model, held = choice.model, choice.purchases
    behaviour = [design and choice.outcome(design).buys, choice.rival, held and held.product]
    groups = Groups.of((c.astype(np.int64) for c in behaviour if c is not None), model.size)
    dims = np.array([-model.wtp[groups.first], *(q.needs[groups.first] for q in model.qualities)])
    return dims, Tally.of_rows(groups, model.weights)


def best_on_grid(
    table: Any, reader: PartitionReader, most: int, options: Options
) -> tuple[LimitsChoice, Answer]:
    """Solve on a grid; while the bound is too loose, narrow the search and refine the grid."""
    most = max(most // 4, 1)  # A cell takes about four rows' memory.
    with options.deadline() as deadline:
        search = _GridSearch(table.to_delayed(), reader, most, options, deadline)
        for done in range(_PASSES):
            if not search.refine(last=done == _PASSES - 1):
                break
            deadline.show((done + 1) / _PASSES)
        if options.min_share and search.design is None and not search.stopped:
            search.seek_share()

    choice = representatives(table, reader, search.design)
    outcome = search.design and choice.outcome(search.design)
    gain, notes = 0.0 if outcome is None else outcome.gain, []
    status: Status = "stopped" if search.stopped else "approximate"
    if gain >= (1 - options.eps) * search.bound:
        status = "no_product" if outcome is None else "within_eps"
    elif not search.stopped:
        text = (f"{most:,} cells were too few to prove ", option("eps"), f"; {_MORE_CELLS}.")
        notes = [Note(text, code="grid_too_coarse")]
    bound = max(search.bound * (1 + 1e-12), gain)
    return choice, Answer(outcome, bound, status, "grid", tuple(notes))


class _GridSearch:
    """The best product and bound so far, and the limits and step for the next pass."""

    def __init__(
        self,
        partitions: Any,
        reader: PartitionReader,
        most: int,
        options: Options,
        deadline: Deadline,
    ) -> None:
        self.design: Design | None = None
        self.gain, self.bound, self.stopped = 0.0, np.inf, False
        self._partitions, self._reader, self._most = partitions, reader, most
        self._eps, self._deadline = options.eps, deadline
        self._exact = replace(options, eps=0.0, method="search")
        self._step = _first_step(partitions[0], reader, most, options.within(deadline, 4))
        self._last_step = np.inf
        self._outside = 0.0  # No product beyond the narrowed limits gains more.
        self._whole = reader  # without the narrowed limits
        self._first: GridCells | None = None

    def refine(self, *, last: bool) -> bool:
        """Make one pass over the table. True if another is needed and could help."""
        reader, deadline = self._reader, self._deadline
        cells = self._cells(reader, self._step)
        optimistic, pessimistic = (cells.market(reader.model, optimistic=h) for h in (True, False))
        self._first = self._first or cells
        above, below = (
            best_if_reachable(market, self._exact.within(deadline, 2))
            for market in (optimistic, pessimistic)
        )
        last_bound, self.bound = self.bound, min(self.bound, max(above.upper_bound, self._outside))
        if below.outcome is not None and below.gain > self.gain:
            self.design, self.gain = below.outcome.design, below.gain
        self.stopped = deadline.expired or "stopped" in (above.status, below.status)
        stalled = cells.step >= self._last_step and self.bound > 0.99 * last_bound
        proved = self.gain >= (1 - self._eps) * self.bound
        if last or proved or stalled or self.stopped or above.outcome is None:
            return False
        self._narrow(cells, optimistic, above.outcome.design)
        self.stopped = deadline.expired
        return not self.stopped

    def _narrow(self, cells: GridCells, optimistic: LimitsChoice, promising: Design) -> None:
        """With no product yet, only what cannot pay or reach the share at all is cut off."""
        self._outside = self.gain / (1 - self._eps) * (1 - 1e-9)
        centres = [promising] if self.design is None else [self.design, promising]
        target = max(self._outside, MIN_PROFIT)
        model = narrowed_limits(
            optimistic, centres, target, cells.step, self._exact, self._deadline
        )
        model = replace(model, competitors=self._reader.model.competitors)
        self._reader = replace(self._reader, model=model)
        wanted = 0.0 if self.design is None else _step_for(self.design, model, self._eps)
        finest = _finest_step(cells, self._reader, self._most)
        self._step = max(min(wanted, cells.step / 2), finest, cells.step / _MAX_REFINEMENT)
        self._last_step = cells.step

    def seek_share(self) -> None:
        """Find a product for a share that no pass has reached, or else say why there is none.

        Rounding against us loses the buyers at a product's edge. So look ever more finely around
        the product of most share, which also shows a share that can really be had.
        """
        assert self._first is not None
        cells, model, share = self._first, self._whole.model, self._exact.min_share
        if not len(cells.tally.copies):
            return  # Nobody can be served at a profit, whatever the share.
        pessimistic = coarse = cells.market(model, optimistic=False)
        most = 0.0
        for _ in range(_PASSES):
            found = pessimistic.widest(self._exact, self._deadline.silent())
            gained, most = found.share > most, max(most, found.share)
            if not self.bound:
                raise out_of_reach(share, most, "found on the grid")
            if found.design is not None and most >= share * (1 - TIE):
                below = best_if_reachable(pessimistic, self._exact.within(self._deadline))
                self.design = found.design if below.outcome is None else below.outcome.design
            self.stopped = self._deadline.expired
            if self.design is not None or self.stopped:
                return
            if found.design is None or not gained:
                break
            near = limits_around(coarse.model, found.design, cells.step)
            near = replace(near, competitors=model.competitors)
            cells = self._cells(replace(self._whole, model=near), cells.step / _MAX_REFINEMENT)
            pessimistic = cells.market(near, optimistic=False)
        raise MixoptError(
            f"{self._most:,} cells were too few to tell whether a share of {100 * share:.6g}% can "
            f"be reached. The most found is {100 * most:.4g}%; ",
            ("lower ", option("min_share"), f", or {_MORE_CELLS}."),
            code="grid_too_coarse",
        )

    def _cells(self, reader: PartitionReader, step: float) -> GridCells:
        """One pass over the table, on the finest grid from ``step`` up that fits."""
        # What is too fine for one partition is too fine for all, so the rest need not try it.
        step = _cells_of(self._partitions[0], RoundingGrid(reader, step, self._most)).step
        grid = RoundingGrid(reader, step, self._most)
        cells: GridCells = reduced(self._partitions, grid.each, grid.join).compute()
        return cells


def refuse_without_bound(keywords: dict[str, Any], most: int, options: Options) -> None:
    remedy: Part = ""
    if keywords.get("portfolio") is not None:
        remedy = "Rounding gives no bound beside a portfolio, so round the columns yourself"
    elif not options.eps:
        remedy = (passing("eps", 0.05), ", say, for an answer proved to be within 5%")
    elif options.method not in ("auto", "search"):
        remedy = ("Leave out ", setting("method"), ", as only the search works on a grid")
    if remedy:
        raise too_many_rows(most, remedy)


def too_many_rows(most: int, remedy: Part) -> MixoptError:
    return MixoptError(
        f"The table has over {most:,} distinct rows, too many to collect for an exact answer. ",
        (remedy, f"; or {_MORE_CELLS}."),
        code="too_many_rows",
    )


def _cells_of(partition: Any, grid: RoundingGrid) -> GridCells:
    cells: GridCells = dask.delayed(grid.each)(partition).compute()
    return cells


def _first_step(partition: Any, reader: PartitionReader, most: int, options: Options) -> float:
    """A step to suit the margin of the best product in one partition."""
    model = reader.model
    rough = max(abs(model.price_style.low), abs(model.price_style.high), 1e-100) / 1024
    cells = _cells_of(partition, RoundingGrid(reader, rough, most))
    guess = (
        cells.market(model, optimistic=False).best_response(replace(options, min_share=0.0)).outcome
    )
    return rough if guess is None else _step_for(guess.design, model, options.eps)


def _step_for(design: Design, model: Model, eps: float) -> float:
    """The optimistic market flatters a margin by up to a step on each dimension that is rounded."""
    return 0.9 * eps * (design.price - model.unit_cost(design.keys)) / _rounded_dims(model)


def _finest_step(cells: GridCells, reader: PartitionReader, most: int) -> float:
    """The finest step whose cells should fit within narrowed limits, and so not be doubled."""
    left = RoundingGrid(reader, cells.step, most).gather(
        cells.market(reader.model, optimistic=True)
    )
    filled = len(left.tally.copies) / most
    return float(1.02 * cells.step * filled ** (1 / _rounded_dims(reader.model)))


def _rounded_dims(model: Model) -> int:
    return 1 + sum(quality.per_unit for quality in model.qualities)
