"""The best product, and any product's exact figures, by passes over the whole table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.protocol import Answer
from mixopt_pandas.choice.status import out_of_reach
from mixopt_pandas.dask.grouping import Groups, Tally
from mixopt_pandas.dask.narrowing import MAX_PASSES, Narrowing, ShareNarrowing
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import MAX_ROWS_KEY, weighted
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import percent_given
from mixopt_pandas.model import Design
from mixopt_pandas.notes import Note, Part, option, setting
from mixopt_pandas.options import Options
from mixopt_pandas.results import Status
from mixopt_pandas.solvers.problem import TIE

_MORE_ROWS = f"raise {MAX_ROWS_KEY!r} in Dask's configuration"
#: Shares this close count as one, so that `ShareNarrowing` need not visit every tie.
_SAME_SHARE = 1e-8


def representatives(table: Any, reader: PartitionReader, design: Design | None) -> LimitsChoice:
    """A market of a few weighted customers on which this one product does just as on the table."""
    parts = dask.compute(
        *map(dask.delayed(partial(_by_behaviour, reader, design)), table.to_delayed())
    )
    tally = Tally.joined([tally for _, tally in parts])
    wtp, *needs = np.hstack([answers for answers, _ in parts])
    model = reader.model.with_customers(wtp, needs, tally.high)
    return LimitsChoice.of(weighted(model, tally))


def _by_behaviour(
    reader: PartitionReader, design: Design | None, frame: pd.DataFrame
) -> tuple[Floats, Tally]:
    """One customer for each way of behaving: whether she buys, and what she would otherwise."""
    choice = LimitsChoice.of(reader.read(frame))
    model, held = choice.model, choice.purchases
    behaviour = [design and choice.outcome(design).buys, choice.rival, held and held.product]
    groups = Groups.of((c.astype(np.int64) for c in behaviour if c is not None), model.size)
    answers = np.array([column[groups.first] for column in model.answers()])
    return answers, Tally.of_rows(groups, model.weights)


def best_on_grid(
    table: Any, reader: PartitionReader, most: int, options: Options
) -> tuple[LimitsChoice, Answer]:
    """The best product, with what is proved of it, and the market that gives its figures."""
    if options.method not in ("auto", "search"):
        remedy = ("Leave out ", setting("method"), ", as only the search works on a grid")
        raise too_many_rows(most, remedy)
    if options.min_share and reader.model.portfolio is not None:
        remedy = ("Beside a portfolio, leave out ", option("min_share"), " or round the columns")
        raise too_many_rows(most, remedy)

    with options.deadline() as deadline:
        partitions = table.to_delayed()
        search = Narrowing(partitions, reader, most, options, deadline).run()
        design, stopped = search.design, search.stopped
        if options.min_share and design is None and not stopped:
            # If no box is open, the share is known to be out of reach. The largest share is then
            # only for the error message, so the user's eps is close enough.
            eps = max(0.0 if search.open else options.eps, _SAME_SHARE / 2)
            widest = ShareNarrowing(partitions, reader, most, replace(options, eps=eps), deadline)
            widest.run()
            design, stopped = _reaching(options.min_share, search, widest), widest.stopped

    choice = representatives(table, reader, design)
    outcome = design and choice.outcome(design)
    gain = 0.0 if outcome is None else outcome.gain
    bound, notes = max(search.bound, gain), []
    status: Status
    if not search.open and (outcome is None or not options.eps):
        status, bound = "no_product" if outcome is None else "optimal", gain
    elif options.eps and gain >= (1 - options.eps) * bound:
        status = "within_eps"
    elif stopped:
        status = "stopped"
    else:
        text = (
            f"{MAX_PASSES} passes were too few to close the gap; {_MORE_ROWS}, or ",
            option("eps"),
        )
        status, notes = "approximate", [Note(text, ".", code="grid_too_coarse")]
    return choice, Answer(outcome, bound, status, "grid", tuple(notes))


def _reaching(share: float, search: Narrowing, widest: Narrowing) -> Design | None:
    """After ``search`` found nothing, the product of ``widest`` if it reaches ``share``.

    None if nobody can be served at a profit, or if time ran out. Otherwise an error says why not.
    """
    if widest.value >= share * (1 - TIE):
        return widest.design
    if not (widest.open or widest.value):
        return None  # Nobody can be served at a profit, whatever the share.
    if not search.open or widest.bound < share * (1 - TIE):
        proved = widest.bound <= widest.value * (1 + _SAME_SHARE)
        how = "that can be reached" if proved else "found on the grid"
        raise out_of_reach(share, widest.value, how)
    if widest.stopped:
        return None
    raise MixoptError(
        f"{MAX_PASSES} passes were too few to tell whether a share of {percent_given(share)} can "
        f"be reached. The most found is {100 * widest.value:.4g}%; ",
        ("lower ", option("min_share"), f", or {_MORE_ROWS}."),
        code="grid_too_coarse",
    )


def too_many_rows(most: int, remedy: Part) -> MixoptError:
    return MixoptError(
        f"The table has over {most:,} distinct rows, too many to collect for an exact answer. ",
        (remedy, f"; or {_MORE_ROWS}."),
        code="too_many_rows",
    )
