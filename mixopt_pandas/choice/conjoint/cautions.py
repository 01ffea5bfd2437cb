"""Doubts that are peculiar to part-worths. The proof cannot see them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mixopt_pandas.arrays import Mask
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.formatting import amount, counted, exact, percent
from mixopt_pandas.messages import quote, rows_text
from mixopt_pandas.notes import Note, passing, passing_with, private
from mixopt_pandas.solvers.conjoint.problem import chances

#: Two products are near-copies if they differ in at most this part of the qualities and price, or
#: if their scaled utilities are on average this close.
_FEW_DIFFERENCES, _CLOSE = 1 / 3, 0.5
#: Near-copies are worth a caution if they add this part of the gain.
_MATTERS = 0.02
#: Respondents who like higher prices get a caution if they bring the first of these parts of the
#: earnings. From the second, they are the reason why a higher price would earn more.
_RESTS_ON, _MOST = 0.25, 0.5


def range_notes(
    choice: ConjointDemand, sold: Sequence[Outcome], gain: float, *, in_a_line: bool = False
) -> list[Note]:
    """What the search could not see: prices above the study's, and copies of our products."""
    study, notes = choice.study, []
    highest = study.tested[-1]
    if len(study.tested) > 1 and any(each.design.price == highest for each in sold):
        which = "tested" if study.slope is None else "allowed"
        text = f"{exact(float(highest))} is the highest price {which}. "
        if _liking_dearer(choice, sold)[1] < _MOST:
            text += "A higher one may earn more, but the study "
        else:
            text += "The study "
        text += "says nothing of prices that it did not test."
        notes.append(Note(text, code="caution_highest_price"))
    copies = (choice.outcome(ours) for ours in choice.ours if ours.price in choice.prices)
    if any(copy.gain > max(gain, 0.0) for copy in copies):
        text = (
            "Exact copies of the portfolio were not searched. One would show a profit, but only "
            "because the rule counts it as a second choice."
        )
        notes.append(Note(text, code="copies_not_searched"))
    return notes


def doubtful_values(choice: ConjointDemand, sold: Sequence[Outcome]) -> Iterator[Note]:
    if choice.is_logit:
        yield from _near_copies(choice, sold)
    liking, part = _liking_dearer(choice, sold)
    if part >= _RESTS_ON:
        model = choice.model
        label = choice.study.slope_column
        yield Note(
            f"{percent(part)} of the earnings come from {counted(int(liking.sum()), 'respondent')} "
            f"of {model.size:,} whose part-worths",
            "" if label is None else f" in {quote(label)}",
            " favour a higher price over a lower one",
            private(f" ({rows_text(model.rows()[liking])})", ""),
            ". That is more often noise than taste. Estimate the part-worths again with price "
            "constrained to fall, or ",
            (passing_with("recode"), " a row that reads each one's id as 'leave out', or "),
            (passing_with("max_price"), " a price that you believe."),
            code="caution_rising_prices",
        )


def _liking_dearer(choice: ConjointDemand, sold: Sequence[Outcome]) -> tuple[Mask, float]:
    """The buyers who like our price better than a lower one, and their part of the earnings."""
    study, weights = choice.study, choice.model.weights
    liking, theirs, earnings = np.zeros(len(weights), dtype=bool), 0.0, 0.0
    for each in sold:
        price = each.design.price
        if study.slope is not None:
            likes = study.slope > 0
        else:
            lower = study.prices[study.tested < price].min(axis=0, initial=np.inf)
            likes = study.at_prices(np.array([price]))[0] > lower + 1e-9
        brings = max(each.margin, 0.0) * weights * each.buys
        liking |= likes & (brings > 0)
        theirs, earnings = theirs + float(brings @ likes), earnings + float(brings.sum())
    return liking, theirs / earnings if earnings else 0.0


def _near_copies(choice: ConjointDemand, sold: Sequence[Outcome]) -> Iterator[Note]:
    """Logit gives two nearly equal products nearly twice the pull of one, as no shopper would.

    The false gain is our earnings as they are (``claimed``), less our earnings if each respondent
    saw only her favourite of each such pair (``fair``).
    """
    designs = [*choice.ours, *(each.design for each in sold)]
    utilities, weights = choice.utilities(designs), choice.model.weights
    values = np.array([[design.price, *design.keys] for design in designs])
    seen, pairs = utilities.copy(), []
    for other in range(len(choice.ours), len(designs)):
        aparts = utilities[:other] - utilities[other]
        is_near = np.abs(aparts) @ weights < _CLOSE * choice.model.total_weight
        is_near |= (values[:other] != values[other]).mean(axis=1) <= _FEW_DIFFERENCES
        for one in np.flatnonzero(is_near).tolist():
            apart = aparts[one]
            seen[one, apart < 0] = seen[other, apart >= 0] = -np.inf
            pairs.append((one, other))
    if not pairs:
        return
    others, margins = choice.options[len(choice.ours) :], choice.margins(designs)
    claimed, fair = (
        float(margins @ chances(True, np.vstack([each, others]))[: len(designs)] @ weights)
        for each in (utilities, seen)
    )
    gain = sum(each.gain for each in sold)
    if claimed - fair > _MATTERS * gain > 0:
        prices = " and ".join(dict.fromkeys(exact(designs[at].price) for at in pairs[0]))
        yield Note(
            f"Two of our products, at {prices}, are near-copies. Logit rewards a copy as if it "
            f"were a new choice, and such pairs bring {amount(claimed - fair)} "
            f"({percent((claimed - fair) / gain)}) of the earnings. For an answer without that, ",
            passing("choice", "first"),
            ".",
            code="caution_near_copies",
        )
