"""What each further point of market share costs in profit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.products import (
    NOT_REACHED,
    NotedTable,
    assurance,
    figures,
    labels_of,
    notes_on,
    table_of,
)
from mixopt_pandas.choice.protocol import Answer, ChoiceModel
from mixopt_pandas.messages import bad_option
from mixopt_pandas.notes import Note
from mixopt_pandas.options import Options, share
from mixopt_pandas.results import figure_label
from mixopt_pandas.solvers.problem import TIE

INCOMPLETE = Note("Time ran out before larger shares were ruled out.", code="frontier_incomplete")


def frontier(choice: ChoiceModel, shares: Any, options: Options) -> pd.DataFrame:
    return noted_frontier(choice, shares, options).with_note_column(choice.model.notes)


def noted_frontier(choice: ChoiceModel, shares: Any, options: Options) -> NotedTable:
    """The best product at each minimum share.

    With no shares given: the best product, then each whole point up to the most that can be
    reached, less those points that the product before already meets. A share that time did not
    reach keeps a row, with a bound and no product.
    """
    model = choice.model
    wanted = None if shares is None else _checked(shares)
    with options.deadline("Frontier") as deadline:
        best = latest = choice.best_response(options.within(deadline, 4))
        complete = True
        if wanted is None:
            most, complete, _ = choice.widest(options, options.within(deadline, 4).deadline())
            wanted = sorted({point / 100 for point in range(math.floor(100 * most) + 1)} | {most})
        answers: dict[float, Answer] = {}
        for done, minimum in enumerate(wanted):
            if figures(model, latest.outcome)["share"] >= minimum * (1 - TIE):
                if answers and shares is None:
                    continue
            elif deadline.expired:
                # A larger share only rules products out, so the last bound still holds.
                latest = Answer(None, latest.upper_bound, "stopped", "search", (NOT_REACHED,))
            else:
                # Early shares may overrun their part of the time, as many later ones are skipped.
                part = options.within(deadline, math.sqrt(len(wanted) - done))
                latest = choice.best_response(replace(part, min_share=minimum))
            answers[minimum] = latest
            deadline.show(done / len(wanted))

    rows = [figures(model, answer.outcome) for answer in [best, *answers.values()]]
    table: list[dict[str, Any]] = []
    for before, row, answer in zip(rows, rows[1:], answers.values(), strict=False):
        points = 100 * (row["share"] - before["share"])
        given_up = rows[0]["profit"] - row["profit"] if answer.outcome else np.nan
        per_point = (before["profit"] - row["profit"]) / points if points > 0 else np.nan
        costs = {"profit_given_up": given_up, "cost_per_point": per_point}
        table.append(row | costs | assurance(model, answer))
    notes = [notes_on(choice, answer) for answer in answers.values()]
    if not complete:
        notes[-1].append(INCOMPLETE)
    frame = table_of(model, [answer.design for answer in answers.values()], table)
    frame.insert(0, figure_label("min_share", labels_of(model)), list(answers))
    return NotedTable(frame, notes)


def _checked(shares: Any) -> list[float]:
    listed = list(shares) if isinstance(shares, Iterable) and not isinstance(shares, str) else []
    if not listed:
        raise bad_option("shares", "a list such as [0.2, 0.3]", shares)
    return sorted({share(value, "Each of the shares") for value in listed})
