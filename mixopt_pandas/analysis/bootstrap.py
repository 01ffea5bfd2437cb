"""How much of the best product's profit is the luck of the sample."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.batches import run_all
from mixopt_pandas.analysis.products import best_product, figures, labels_of, shown, table_of
from mixopt_pandas.arrays import Counts, Floats
from mixopt_pandas.choice.protocol import ChoiceModel, best_if_reachable
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, quote
from mixopt_pandas.model import Design, Model
from mixopt_pandas.notes import Note, option, passing
from mixopt_pandas.options import Options, whole
from mixopt_pandas.results import Stability

MAX_RESAMPLES = 100_000
#: An executor is sent the market once for each batch of resamples, so batches are few.
_BATCHES = 50
#: With fewer, no resample falls in a 2.5% tail.
_MIN_FOR_INTERVAL = 40
Resample = tuple[Design | None, dict[str, Any]]


def bootstrap(
    choice: ChoiceModel, n: Any, weights: Any, options: Options, executor: Executor | None = None
) -> Stability:
    """Solve resamples of the customers, and try each winner on those whom it did not see.

    Let ``excess`` be a winner's profit on its resample less its profit on the table. It estimates
    how far the table's best profit overstates that product's profit in the population. So the
    interval is the best profit less the 97.5% and 2.5% quantiles of ``excess``.
    """
    model, n = choice.model, whole(n, "n", least=1)
    if n > MAX_RESAMPLES:
        problem = f" is {n:,} and the limit is {MAX_RESAMPLES:,}; 200 is usually enough."
        raise MixoptError(option("n"), problem)
    people, notes = respondents(model, weights)
    if people.sum(dtype=float) < 2:
        raise MixoptError("Resampling needs at least two customers with a weight above 0.")
    count = n if executor is None else min(n, _BATCHES)
    batches = (range(n * at // count, n * (at + 1) // count) for at in range(count))
    with options.deadline("Resampling") as deadline:
        product = best_product(choice, options.within(deadline, 4))
        work = partial(_resample_batch, choice, people)
        done = run_all(work, batches, count, options, executor, deadline)
    designs, rows = zip(*(resample for at in sorted(done) for resample in done[at]), strict=True)
    notes += _shortcomings(designs, rows, n)
    excess = np.array([row["profit"] - row["table_profit"] for row in rows])
    high, low = product.profit - np.quantile(excess, [0.025, 0.975])
    holdout = float(np.mean([row["holdout_profit"] for row in rows]))
    return Stability(
        product=product,
        resamples=table_of(model, designs, rows),
        wins=_wins(model, designs),
        profit_interval=(float(low), float(high)),
        holdout_profit=holdout,
        optimism=product.profit - holdout,
        notes=(*product.notes, *notes),
    )


def _shortcomings(
    designs: Sequence[Design | None], rows: Sequence[dict[str, Any]], asked: int
) -> Iterator[Note]:
    if stopped := sum(row["status"] == "stopped" for row in rows):
        text = f"Time ran out in {stopped:,} resamples; their best found was used."
        yield Note(text, code="resamples_stopped")
    if len(rows) < asked:
        text = f"Time ran out after {len(rows):,} of the {asked:,} resamples."
        yield Note(text, code="resamples_skipped")
    if len(rows) < _MIN_FOR_INTERVAL:
        text = f"With under {_MIN_FOR_INTERVAL} resamples, the interval is too narrow."
        yield Note(text, code="few_resamples")
    if missing := sum(design is None for design in designs):
        text = f"{missing:,} resamples had no product to offer, and count as earning 0."
        yield Note(text, code="resamples_without_product")


def draw(people: Counts, random: np.random.Generator) -> tuple[Counts, Counts]:
    """Per row: how many times its people are drawn in all, and how many are never drawn.

    Each person is drawn a Poisson(1) number of times. That is settled a draw at a time for whole
    rows, so a row that counts a billion people costs no more than a row of one.
    """
    chances = np.array([math.exp(-1) / math.factorial(times) for times in range(20)])
    at_least = chances[::-1].cumsum()[::-1]
    while True:
        drawn = random.binomial(people, at_least[1])
        unseen = people - drawn
        if drawn.any() and unseen.any():
            break
    rows, again = np.arange(len(people)), drawn
    for chance in at_least[2:] / at_least[1:-1]:
        rows, again = rows[again > 0], random.binomial(again[again > 0], chance)
        drawn[rows] += again
    return drawn, unseen


def respondents(model: Model, weights: Any) -> tuple[Counts, list[Note]]:
    """How many separately sampled people each row is, and a note if that was assumed."""
    if weights not in (None, "survey", "counts"):
        raise bad_option("weights", "'survey' or 'counts'", weights)
    copies = 1 if model.copies is None else model.copies
    people, notes = (model.weights > 0).astype(np.int64) * copies, []
    fractional = (model.weights % 1 != 0) | (model.weights > 2**53)
    if weights == "counts":
        if fractional.any():
            at = int(fractional.argmax())
            raise MixoptError(
                f"Column {quote(model.weight_label)}, row {quote(model.rows(at))}: "
                f"{quote(model.weights[at])} is not a count of customers; ",
                (passing("weights", "survey"), "."),
            )
        people = model.weights.astype(np.int64)
    elif weights is None and model.weights.max() > 1 and not fractional.any():
        text = (
            f"Each row was resampled as one respondent, with {quote(model.weight_label)} as her "
            "survey weight. If it counts identical customers instead, "
        )
        notes.append(Note(text, passing("weights", "counts"), ".", code="survey_weights_assumed"))
    return people, notes


def _resample_batch(
    choice: ChoiceModel, people: Counts, numbers: range, options: Options
) -> list[Resample]:
    deadline = options.deadline()
    return [
        _resample(choice, people, number, options.within(deadline, len(numbers) - done))
        for done, number in enumerate(numbers)
        if not (deadline.expired and number)
    ]


def _resample(choice: ChoiceModel, people: Counts, number: int, options: Options) -> Resample:
    model = choice.model

    def scaled(counts: Counts) -> ChoiceModel:
        weights: Floats = counts * (model.weights / np.maximum(people, 1))
        return choice.reweighted(weights * (model.total_weight / weights.sum()))

    # Seeded by its number, so that the result does not depend on who runs it or when.
    seen, unseen = map(scaled, draw(people, np.random.default_rng([options.seed, number])))
    answer = best_if_reachable(seen, options)
    design = answer.design
    row: dict[str, Any] = figures(model, answer.outcome)
    for name, market in (("table_profit", choice), ("holdout_profit", unseen)):
        row[name] = figures(model, design and market.outcome(design))["profit"]
    return design, row | {"status": answer.status}


def _wins(model: Model, designs: tuple[Design | None, ...]) -> pd.DataFrame:
    winners = [shown(model, design) for design in designs if design is not None]
    rows = [
        (label, value, count / len(designs))
        for at, label in enumerate(labels_of(model))
        for value, count in Counter(winner[at] for winner in winners).most_common()
    ]
    frame = pd.DataFrame(rows, columns=["column", "value", "frequency"], dtype=object)
    return frame.astype({"frequency": float})
