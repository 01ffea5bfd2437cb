"""The product expected to earn most in the population of which the table is a sample.

There are three methods: the best product of a smoothed market, that of a less smoothed one, and the
table's own. `trials` tries them on respondents who were left out, which picks one. `estimate` turns
what they earned there into a profit and an interval.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from mixopt_pandas.analysis import products
from mixopt_pandas.analysis.bootstrap import respondents
from mixopt_pandas.analysis.luck import LEAST_SAMPLE
from mixopt_pandas.analysis.recommend.estimate import expected_gain, interval
from mixopt_pandas.analysis.recommend.sample import Sample
from mixopt_pandas.analysis.recommend.trials import chosen_method, fitted, run_trials
from mixopt_pandas.choice.protocol import Answer, ChoiceModel
from mixopt_pandas.formatting import percent
from mixopt_pandas.model import effective_size
from mixopt_pandas.notes import Note, option
from mixopt_pandas.options import Options
from mixopt_pandas.results import Product, Recommendation

#: How much each method smooths, in the order in which they are preferred.
_STRENGTHS = (1.0, 0.4, 0.0)
#: With so many respondents of equal weight, smoothing has faded and the table's best is the answer.
_MANY = 10_000
#: Nor is a table of more distinct rows smoothed, however uneven its weights: it would take minutes.
_MOST_ROWS = 50_000
#: The number of trials. A large table's are slow, and lose little by leaving out more rows.
_FOLDS, _FOLDS_OF_MANY = 10, 3
#: The fewest made-up customers from whom the product itself is chosen.
_COPIES = 16_000


def recommend(
    choice: ChoiceModel, weights: Any, options: Options, best: Product | None = None
) -> Recommendation:
    """``best`` is the table's best product, if it has been found already."""
    people, notes = respondents(choice.model, weights)
    with options.deadline("Recommending") as deadline:
        best = best or products.best_product(choice, options.within(deadline, 2))
        if (design := products.given_design(choice.model, best)) is None:
            return Recommendation(best, 0.0, (0.0, 0.0), best, best.notes)
        # Merging takes a while on a large table, and serves only the work that needs time.
        sample = Sample(choice, people) if deadline.expired else Sample.of(choice, people)
        is_few = people.sum(dtype=float) < LEAST_SAMPLE
        is_many = effective_size(sample.choice.model.weights, sample.people) >= _MANY
        is_many |= len(sample.people) > _MOST_ROWS
        strengths = (0.0,) if is_few or is_many else _STRENGTHS
        folds, copies = _FOLDS_OF_MANY if is_many else _FOLDS, max(_COPIES, 4 * len(sample.people))

        # The likely answer comes first, so that a time limit costs precision and not the product.
        found = fitted(sample, design, strengths[0], copies, 0, options.within(deadline, 2))
        trials = run_trials(sample, strengths, folds, options, deadline)
        if method := chosen_method(trials):
            found = fitted(sample, design, strengths[method], copies, 0, options.within(deadline))
        cut_short = deadline.expired or best.status == "stopped"

    sold = choice.outcome(found)
    answer = Answer(sold, math.nan, "evaluated", "evaluate")
    product = products.product_of(choice, answer, products.notes_on(choice, answer))
    # On average no product earns more in the population than the table's best does on the table.
    gain = min(
        expected_gain(sample, trials, sold.gain), max(choice.outcome(design).gain, sold.gain)
    )
    ends = interval(sample, trials, found, gain)
    if is_few:  # Trials on a handful may sell nothing, which is no reason to rule the table out.
        ends = min(ends[0], sold.gain), max(ends[1], sold.gain)
    expected, low, high = (each - choice.model.fixed_cost for each in (gain, *ends))
    notes += _remarks(product, expected, options, is_few=is_few, cut_short=cut_short)
    notes += choice.traits.interval_notes
    return Recommendation(product, expected, (low, high), best, (*product.notes, *notes))


def _remarks(
    product: Product, expected: float, options: Options, *, is_few: bool, cut_short: bool
) -> Iterator[Note]:
    if is_few:
        text = f"With under {LEAST_SAMPLE} respondents, little can be said of other customers."
        yield Note(text, " The expected profit is a rough guess.", code="few_respondents")
    if cut_short:
        text = "Time ran out, so a better product may exist, and the profit may be overstated"
        yield Note(text, "; raise ", option("time_limit"), ".", code="recommendation_stopped")
    if options.min_share:
        yield Note(
            f"It wins {percent(product.share)} of this table, which meets ",
            option("min_share"),
            ". Among other customers its share may be higher or lower.",
            code="share_met_on_table",
        )
    if expected < 0 <= product.profit:
        text = "It is expected to lose money on other customers, so it is better to build nothing."
        yield Note(text, code="expected_loss")
