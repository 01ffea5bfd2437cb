"""What a finished or stopped search has proved, whichever search it was."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.protocol import Answer, Outcome, UnreachableShareError, Widest
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import percent_given
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Part, option, setting
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import MIN_EPS
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.problem import TIE

#: The least weight times margin that `no_product` trusts. A product's margin can be as little as
#: `NOISE` (4e-16) of its price, and its gain must still be above `MIN_PROFIT`.
_LEAST_STAKE = 1e20 * MIN_PROFIT


def graded(answer: Answer, bound: float, *, finished: bool, eps: float) -> Answer:
    """A search's product with the status that it has earned.

    ``answer`` is what could be said if the search had been exact and had finished. ``bound`` is the
    search's own bound, and ``eps`` the tolerance that it was given.
    """
    # A finished search is exact if eps < MIN_EPS, or if its best gain is <= 0: eps is then unused.
    if finished and not (eps >= MIN_EPS and answer.upper_bound > 0):
        return answer
    bound = max(bound, answer.upper_bound)
    if not finished:
        return answer._replace(upper_bound=bound, status="stopped")
    is_within = answer.gain >= (1 - eps) * bound
    return answer._replace(upper_bound=bound, status="within_eps" if is_within else "approximate")


def no_product(model: Model, more: Floats, method: str) -> Answer:
    """The answer of a search that found nothing to gain `MIN_PROFIT`, which stands in for 0.

    That proves that nothing gains only if each customer who could yield something could yield far
    more than `MIN_PROFIT`. Otherwise the market is refused. ``more`` is the most that a new product
    could add to the margin from each customer.
    """
    counted = np.flatnonzero((model.weights > 0) & (more > 0))
    if len(tiny := counted[model.weights[counted] * more[counted] < _LEAST_STAKE]):
        weight, margin = model.weights[tiny[0]], more[tiny[0]]
        label = model.weight_label if weight < margin else model.price_label
        raise MixoptError(
            f"Column {quote(label)}, row {quote(model.rows(tiny[0]))}: a weight of "
            f"{weight:g} times a margin of {margin:g} is too small to work out a profit; multiply "
            f"the {'weights' if weight < margin else 'prices and costs'} by a large number.",
            code="too_small",
        )
    return Answer(None, 0.0, "no_product", method)


def pays(outcome: Outcome | None) -> bool:
    """Whether a product has a positive margin, or gains without one."""
    return outcome is not None and (outcome.has_margin or outcome.gain > 0)


def unless_out_of_reach(answer: Answer, options: Options, widest: Callable[[], Widest]) -> Answer:
    """``answer``, unless no product that `pays` reaches ``min_share``, which is an error.

    A product that is given away could reach any share, so it does not count.
    """
    if not options.min_share or answer.status == "stopped" or pays(answer.outcome):
        return answer
    most, proved, _ = widest()
    if answer.outcome is not None and (most >= options.min_share * (1 - TIE) or not proved):
        return answer
    if proved and not most:
        return Answer(None, 0.0, "no_product", answer.method)
    how = "that can be reached" if proved else "found in the time allowed"
    raise out_of_reach(options.min_share, most, how)


def out_of_reach(share: float, most: float, how: str) -> UnreachableShareError:
    # Rounded down, so that the figure given can itself be asked for.
    shown = math.floor(most * (1 + TIE / 2) * 1e6) / 1e6 or most
    return UnreachableShareError(
        f"No product with a positive margin reaches a share of {percent_given(share)}. "
        f"The most {how} is {percent_given(shown)}; ",
        ("lower ", option("min_share"), f" to {shown:.6g} or less."),
        code="share_out_of_reach",
    )


def unsuitable(method: str, obstacle: Part, where: str = "") -> MixoptError:
    remedy = (". Use ", setting("method", "search"), f", which is exact{where}.")
    return MixoptError(setting("method", method), " ", obstacle, remedy, code="method_unsuitable")
