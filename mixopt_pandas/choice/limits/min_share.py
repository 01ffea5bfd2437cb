"""What a minimum share adds to a solve: the widest reach, and prices just under our own."""

from __future__ import annotations

import math

from mixopt_pandas.choice.limits.canonical import CanonicalForm
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Outcome, Widest
from mixopt_pandas.choice.status import pays
from mixopt_pandas.formatting import exact
from mixopt_pandas.model import Design
from mixopt_pandas.notes import Note, passing_with
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.branch_and_bound.search import MIN_EPS, search
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import Incumbent


def is_just_under(form: CanonicalForm, design: Design) -> bool:
    """Whether the search ended on the last float under the price of a product of ours."""
    if not form.min_demand or form.choice.model.price_points is not None:
        return False
    above = math.nextafter(design.price, math.inf)
    return any(above == ours.price for ours in form.choice.ours)


def a_step_under(choice: LimitsDemand, outcome: Outcome) -> tuple[Outcome, float, Note]:
    """For a product that `is_just_under` ours: it at a practical price, a bound, and a note.

    The bound is the gain that it tends to as its price nears ours.

    The step is a cent, or less where a cent would be much of the price, or would change who buys
    or whether the product pays.
    """
    model, design = choice.model, outcome.design
    ours = math.nextafter(design.price, math.inf)
    limit = outcome._replace(design=design._replace(price=ours))
    first = max(2, 2 - math.floor(math.log10(abs(ours) or 1.0)))
    for decimals in range(first, first + 13):
        price = round(ours - 10.0**-decimals, decimals + 1)
        if model.min_price <= price < ours:
            stepped = choice.outcome(design._replace(price=price))
            if (stepped.demand, pays(stepped)) == (outcome.demand, pays(outcome)):
                outcome = stepped
                break
    note = Note(
        f"This share needs a price under {exact(ours)}, the price of a product of ours. The "
        "closer it is the more it earns, so no price is best; ",
        (passing_with("prices"), " the price points that you would charge."),
        code="price_just_under",
    )
    return outcome, limit.gain, note


def widest(choice: LimitsDemand, options: Options, deadline: Deadline) -> Widest:
    """The most share that a product can win if it `pays`."""
    most, proved, design = 0.0, True, None

    def widens(form: CanonicalForm, eps: float) -> bool:
        nonlocal most, proved, design
        solution = search(
            form.subproblems(), options.settings(deadline)._replace(eps=eps), Incumbent()
        )
        proved &= solution.finished
        before = most
        for found in map(form.design, solution.candidates):
            # `pays` drops a product that loses as much as ours does today, and gains by rounding.
            if (outcome := choice.outcome(found)).demand > most and pays(outcome):
                most, design = outcome.demand, found
        return most > before

    # This eps is negligible, but stops the search from listing every product that ties.
    widens(CanonicalForm(choice, demand_only=True), MIN_EPS)
    # If a product of ours loses money, a new one can gain with no margin, and so may reach further.
    # Bisect between `most` and `beyond` for the largest demand at which some product gains.
    beyond, loss = choice.model.total_weight, choice.deepest_loss
    while loss and proved and widens(CanonicalForm(choice, most * (1 + 1e-9), max_loss=loss), 0.5):
        middle = (most + beyond) / 2
        if not widens(CanonicalForm(choice, middle, max_loss=loss), 0.5):
            beyond = middle
    return Widest(most / (choice.model.total_weight or 1.0), proved, design)
