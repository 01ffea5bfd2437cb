"""The best product within eps, and any product's exact figures, by passes over the whole table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.analysis.best import Answer, UnreachableShareError, solve
from mixopt_pandas.analysis.options import Options
from mixopt_pandas.dask.cells import Cells, Grid, with_customers
from mixopt_pandas.dask.grouping import Groups, Tally, reduced
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import MAX_ROWS, weighted
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Design, Floats, Model
from mixopt_pandas.results import Status
from mixopt_pandas.rewriting.situation import Situation
from mixopt_pandas.solvers.findings import LEAST_PROFIT
from mixopt_pandas.solvers.watch import Watch

_PASSES = 10


def witnesses(table: Any, reader: PartitionReader, design: Design | None) -> Situation:
    """A market of a few weighted customers on which this one product does just as on the table."""
    parts = dask.compute(
        *map(dask.delayed(partial(_by_conduct, reader, design)), table.to_delayed())
    )
    tally = Tally.joined([tally for _, tally in parts])
    model = with_customers(reader.model, np.hstack([sides for sides, _ in parts]), tally.high)
    return Situation.of(weighted(model, tally))


def _by_conduct(
    reader: PartitionReader, design: Design | None, frame: pd.DataFrame
) -> tuple[Floats, Tally]:
    """One customer for each way of behaving: whether she buys, and what she would otherwise."""
    situation = Situation.of(reader.read(frame))
    model, held = situation.model, situation.holding
    conduct = [design and situation.outcome(design).buys, situation.rival, held and held.product]
    groups = Groups.of((c.astype(np.int64) for c in conduct if c is not None), len(model.prices))
    sides = np.array(
        [-model.prices[groups.first], *(q.needs[groups.first] for q in model.qualities)]
    )
    return sides, Tally.of_rows(groups, model.weights)


def best_on_grid(
    table: Any, reader: PartitionReader, most: int, options: Options
) -> tuple[Situation, Answer, list[str]]:
    """Solve on a grid; while the bound is too loose, narrow the search and refine the grid."""
    partitions, whole = table.to_delayed(), reader
    most = max(most // 4, 1)  # A cell takes about four rows' memory.
    design, gain, bound, outside, stopped = None, 0.0, np.inf, 0.0, False
    last_step = np.inf
    exact = replace(options, eps=0.0, method="search")
    with options.watch() as watch:
        step = _first_step(partitions[0], reader, most, options.within(watch, 4))
        for done in range(_PASSES):
            # What is too fine for one partition is too fine for all, so the rest need not try it.
            step = _cells_of(partitions[0], Grid(reader, step, most)).step
            grid = Grid(reader, step, most)
            cells: Cells = reduced(partitions, grid.each, grid.join).compute()
            hopeful = cells.situation(reader.model, hopeful=True)
            # Only on the first pass does a share out of reach here mean that it truly is.
            above = (_attempt if done else solve)(hopeful, exact.within(watch, 2))
            last_bound, bound = bound, min(bound, max(above.upper_bound, outside))
            below = _attempt(cells.situation(reader.model, hopeful=False), exact.within(watch, 2))
            if below.outcome is not None and below.outcome.gain > gain:
                design, gain = below.outcome.design, below.outcome.gain
            stopped = watch.expired or "stopped" in (above.status, below.status)
            stalled, last_step = cells.step >= last_step and bound > 0.99 * last_bound, cells.step
            if gain >= (1 - options.eps) * bound or stopped or stalled or above.outcome is None:
                break
            watch.show((done + 1) / _PASSES)
            step = cells.step / 4
            if design is not None:
                outside = gain / (1 - options.eps) * (1 - 1e-9)
                centres = [design, above.outcome.design]
                narrower = _narrowed(hopeful, centres, outside, cells.step, exact, watch)
                reader = replace(
                    reader, model=replace(narrower, competitors=whole.model.competitors)
                )
                step = min(_step_for(design, reader.model, options.eps), cells.step / 2)
                step = max(step, _finest_step(cells, reader, most))

    situation = witnesses(table, whole, design)
    outcome = design and situation.outcome(design)
    gain, notes = 0.0 if outcome is None else outcome.gain, []
    status: Status = "stopped" if stopped else "approximate"
    if gain >= (1 - options.eps) * bound:
        status = "no_product" if outcome is None else "within_eps"
    elif not stopped:
        notes = [
            f"{most:,} cells were too few to prove eps; raise {MAX_ROWS!r} in Dask's configuration."
        ]
    return situation, Answer(outcome, max(bound * (1 + 1e-12), gain), status, "grid"), notes


def refuse_without_bound(keywords: dict[str, Any], most: int, options: Options) -> None:
    remedy = ""
    if keywords.get("portfolio") is not None:
        remedy = "Rounding gives no bound beside a portfolio, so round the columns yourself"
    elif not options.eps:
        remedy = "Pass eps=0.05, say, for an answer proved to be within 5%"
    elif options.method not in ("auto", "search"):
        remedy = "Leave out method=, as only the search works on a grid"
    if remedy:
        raise too_many_rows(most, remedy)


def too_many_rows(most: int, remedy: str) -> MixoptError:
    return MixoptError(
        f"The table has over {most:,} distinct rows, too many to collect for an exact answer. "
        f"{remedy}; or raise {MAX_ROWS!r} in Dask's configuration."
    )


def _attempt(situation: Situation, options: Options, at_least: float = LEAST_PROFIT) -> Answer:
    """A solve on which a share out of reach is no error, as the true market may yet reach it."""
    try:
        return solve(situation, options, at_least)
    except UnreachableShareError:
        return Answer(None, 0.0, "no_product", "search")


def _cells_of(partition: Any, grid: Grid) -> Cells:
    cells: Cells = dask.delayed(grid.each)(partition).compute()
    return cells


def _first_step(partition: Any, reader: PartitionReader, most: int, options: Options) -> float:
    """A step to suit the margin of the best product in one partition."""
    model = reader.model
    rough = max(abs(model.price_style.low), abs(model.price_style.high), 1e-100) / 1024
    cells = _cells_of(partition, Grid(reader, rough, most))
    guess = solve(cells.situation(model, hopeful=False), replace(options, min_share=0.0)).outcome
    return rough if guess is None else _step_for(guess.design, model, options.eps)


def _step_for(design: Design, model: Model, eps: float) -> float:
    """The hopeful market flatters a margin by up to a step on each side that is rounded."""
    return 0.9 * eps * (design.price - model.unit_cost(design.keys)) / _rounded_sides(model)


def _finest_step(cells: Cells, reader: PartitionReader, most: int) -> float:
    """The finest step whose cells should fit within narrowed limits, and so not be doubled."""
    left = Grid(reader, cells.step, most).gather(cells.situation(reader.model, hopeful=True))
    filled = len(left.tally.copies) / most
    return float(1.02 * cells.step * filled ** (1 / _rounded_sides(reader.model)))


def _rounded_sides(model: Model) -> int:
    return 1 + sum(quality.per_unit for quality in model.qualities)


def _narrowed(
    hopeful: Situation,
    centres: Sequence[Design],
    target: float,
    step: float,
    options: Options,
    watch: Watch,
) -> Model:
    """Limits on the price and per-unit levels, outside which no product reaches the target.

    Each limit starts beside the best products, and moves out until a search beyond it finds none.
    """
    model = hopeful.model
    narrowed = model
    for side in range(-1, len(model.qualities)):
        if side >= 0 and not (model.qualities[side].per_unit and model.qualities[side].rate):
            continue
        stated = model.prices[:-1] if side < 0 else model.qualities[side].needs[:-1]
        values, unit = np.unique(stated), step / (1.0 if side < 0 else model.qualities[side].rate)
        for sign in (-1, 1):
            edge = sign * max(sign * _along(design, side) for design in centres)
            for doubled in range(2, 40):
                beyond = values[sign * values >= sign * edge + 2**doubled * unit]
                if not len(beyond):
                    break
                limit = float(sign * (sign * beyond).min())
                outer = replace(hopeful, model=_limited(model, side, limit, upper=sign < 0))
                found = _attempt(outer, options.within(watch, 4), target)
                if found.status == "no_product":
                    narrowed = _limited(narrowed, side, limit, upper=sign > 0)
                if found.outcome is None:
                    break
                edge = _along(found.outcome.design, side)
    return narrowed.subset(np.empty(0, dtype=np.intp))


def _along(design: Design, side: int) -> float:
    return design.price if side < 0 else float(design.keys[side])


def _limited(model: Model, side: int, limit: float, *, upper: bool) -> Model:
    if side < 0:
        return replace(model, max_price=limit) if upper else replace(model, min_price=limit)
    qualities, old = list(model.qualities), model.qualities[side]
    qualities[side] = replace(old, highest=limit) if upper else replace(old, lowest=limit)
    return replace(model, qualities=tuple(qualities))
