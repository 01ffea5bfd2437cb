"""What the analyses may ask of a choice model: a rule for who buys what, on one market."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from mixopt_pandas.arrays import Counts, Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Buys, Design, Model
from mixopt_pandas.notes import Note, Part, option, setting
from mixopt_pandas.options import Options
from mixopt_pandas.results import Status
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.incumbent import MIN_PROFIT
from mixopt_pandas.solvers.lines.selection import Effort, Selection
from mixopt_pandas.solvers.problem import NOISE, TIE

#: A margin can be as little as `NOISE` of a price, so this leaves room above `MIN_PROFIT` for that.
_LEAST_STAKE = 1e20 * MIN_PROFIT


class Outcome(NamedTuple):
    """What one new product would do. ``cannibalised`` is what our other products would lose."""

    design: Design
    unit_cost: float
    buys: Buys
    demand: float
    cannibalised: float

    @property
    def margin(self) -> float:
        return self.design.price - self.unit_cost

    @property
    def has_margin(self) -> bool:
        return self.margin > NOISE * abs(self.design.price)

    @property
    def gain(self) -> float:
        """What it adds to profit, before any fixed cost. Rounding error counts as 0."""
        gain = self.margin * self.demand - self.cannibalised
        rounding = NOISE * abs(self.design.price) * self.demand + TIE * abs(self.cannibalised)
        return gain if abs(gain) > rounding else 0.0


class Answer(NamedTuple):
    """A search's result. No product gains more than ``upper_bound``."""

    outcome: Outcome | None
    upper_bound: float
    status: Status
    method: str
    notes: tuple[Note, ...] = ()

    @property
    def gain(self) -> float:
        return 0.0 if self.outcome is None else self.outcome.gain


class Widest(NamedTuple):
    """The most share found for a product with a margin or a gain, and that product."""

    share: float
    proved: bool
    design: Design | None


class Curve(NamedTuple):
    """One design's demand and gain at each of some ascending prices."""

    prices: Floats
    demand: Floats
    gain: Floats
    is_step: Mask  # whether the price could be the best: under hard limits, if it is someone's most


class Candidates(NamedTuple):
    """Products that hold a best line: the search among them, and each one's design.

    ``select`` takes a number of products, up to ``longest``, and the gain that they must beat.
    """

    select: Callable[[int, float, Effort], Selection]
    longest: int
    design: Callable[[int], Design]


class LineBound(NamedTuple):
    """No line of k products gains more than ``base + k * each``."""

    base: float
    each: float


class UnreachableShareError(MixoptError):
    """Some product is profitable, but none reaches the share asked for."""


class ChoiceModel(Protocol):
    """A market with its rivals and our products on sale. It never changes.

    Arrays have an entry for each of ``model``'s customers.
    """

    @property
    def model(self) -> Model: ...

    @property
    def earned(self) -> Floats:
        """The margin that each customer yields us today."""

    @property
    def top_price(self) -> Floats:
        """The highest price at which each customer might take a new product."""

    @property
    def own_margins(self) -> Floats:
        """No product that a customer would buy has a higher margin than hers here."""

    def demands(self, among: Buys | None = None) -> Floats:
        """The demand for each product on sale, and last for none, ``among`` some buyers or all.

        Ours come first, in the order that they were added, and then the competitors.
        """

    def outcome(self, design: Design) -> Outcome:
        """What one new product would do."""

    def outcomes(self, designs: Sequence[Design]) -> list[Outcome]:
        """What each of several new products would do, when they are sold side by side."""

    def pricing(self, also: float = np.nan) -> Callable[[Floats], Curve]:
        """A function from a design's levels to its curve, over every useful price and ``also``."""

    def adding(self, designs: Sequence[Design]) -> Self:
        """The market once these products of ours are on sale too."""

    def subset(self, chosen: Positions) -> Self:
        """The market of some of the customers alone."""

    def reweighted(self, weights: Floats) -> Self:
        """The same customers with other weights."""

    def smoothed(
        self, people: Counts, strength: float, size: int, random: np.random.Generator
    ) -> Self:
        """A guess at the population of which this is a sample, with the same total weight.

        It may add ``size`` made-up customers, and can build and charge only what this market can.
        ``people`` is how many respondents each customer is. A ``strength`` of 1 smooths as much as
        usually suits their number, and less stays closer to the sample. A market that has nothing
        to gain from smoothing returns itself.
        """

    def best_response(self, options: Options, at_least: float = 0.0) -> Answer:
        """The best new product, if one gains more than 0 and at least ``at_least``.

        Raises `UnreachableShareError` if ``options.min_share`` cannot be reached.
        """

    def widest(self, options: Options, deadline: Deadline) -> Widest:
        """The most share that can be asked of `best_response`."""

    def range_notes(
        self, sold: Sequence[Outcome], gain: float, *, in_a_line: bool = False
    ) -> list[Note]:
        """Notes on prices and levels that were not searched, if one there might beat ``gain``."""

    def doubtful_values(self, sold: Sequence[Outcome]) -> Iterator[Note]:
        """Cautions for cells that look like mistakes, and on which these outcomes depend."""

    def exact_lines(self) -> Iterator[list[Design]] | None:
        """The best lines of 1, 2, ... products, if this market has a direct method for them."""

    def line_candidates(self, most_cells: int, deadline: Deadline) -> Candidates | None:
        """Every product that a best line could need, if listing them fits the time and memory."""

    def line_bounds(
        self, line: Sequence[Design], k: int, options: Options, deadline: Deadline
    ) -> Iterator[LineBound]:
        """True bounds, at least one, tuned for ``k`` products. ``line`` is the best found."""


def best_if_reachable(choice: ChoiceModel, options: Options, at_least: float = 0.0) -> Answer:
    """The best response; or for a share out of reach no product, with the error as its note."""
    try:
        return choice.best_response(options, at_least)
    except UnreachableShareError as error:
        return Answer(None, 0.0, "no_product", options.method, (error.note,))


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
            f"Column {quote(label)}, row {quote(model.index[model.kept][tiny[0]])}: a weight of "
            f"{weight:g} times a margin of {margin:g} is too small to work out a profit; multiply "
            f"the {'weights' if weight < margin else 'prices and costs'} by a large number.",
            code="too_small",
        )
    return Answer(None, 0.0, "no_product", method)


def pays(outcome: Outcome | None) -> bool:
    """Whether a product has a positive margin, or gains without one."""
    return outcome is not None and (outcome.has_margin or outcome.gain > 0)


def unless_out_of_reach(answer: Answer, options: Options, widest: Callable[[], Widest]) -> Answer:
    """Any share can be bought by giving the product away, so one must be had that `pays`."""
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
        f"No product with a positive margin reaches a share of {100 * share:.6g}%. "
        f"The most {how} is {100 * shown:.6g}%; ",
        ("lower ", option("min_share"), f" to {shown:.6g} or less."),
        code="share_out_of_reach",
    )


def unsuitable(method: str, obstacle: Part, where: str = "") -> MixoptError:
    remedy = (". Use ", setting("method", "search"), f", which is exact{where}.")
    return MixoptError(setting("method", method), " ", obstacle, remedy, code="method_unsuitable")
