"""What the analyses may ask of a choice model, which says who buys what in one market."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from mixopt_pandas.arrays import Counts, Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Buys, Design, Model
from mixopt_pandas.notes import Note
from mixopt_pandas.options import Options
from mixopt_pandas.results import Status
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines.selection import Effort, Selection
from mixopt_pandas.solvers.problem import NOISE, TIE


class Outcome(NamedTuple):
    """The sales of one new product.

    ``buys`` says whether, or how likely, each customer buys it, and ``demand`` is their total
    weight. ``cannibalised`` is the margin that our products on sale earn from those buyers today.
    """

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
        """``margin * demand - cannibalised``, or 0 if that is only rounding. No fixed cost."""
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

    @property
    def design(self) -> Design | None:
        return self.outcome and self.outcome.design

    @property
    def sold(self) -> list[Outcome]:
        return [] if self.outcome is None else [self.outcome]


class Widest(NamedTuple):
    """The largest share found, among products with a positive margin or gain, and its product.

    ``proved`` says that the search finished, so that no such product has a larger share.
    """

    share: float
    proved: bool
    design: Design | None


class Curve(NamedTuple):
    """One design's demand and gain at each of some ascending prices.

    ``is_step`` marks the prices that could be this design's best. Under hard limits, each is the
    highest price of some customer whose requirements the design meets. ``is_listed`` marks the
    prices that a table of the curve shows.
    """

    prices: Floats
    demand: Floats
    gain: Floats
    is_step: Mask
    is_listed: Mask


class Candidates(NamedTuple):
    """A numbered list of products, from which some best line can be chosen.

    ``select(count, to_beat, effort)`` finds the best line of at most ``count`` of them that gains
    more than ``to_beat``. ``count`` may be up to ``longest``. ``design(number)`` gives a product.
    """

    select: Callable[[int, float, Effort], Selection]
    longest: int
    design: Callable[[int], Design]


class LineBound(NamedTuple):
    """No line of k products gains more than ``base + k * each``."""

    base: float
    each: float


class Traits(NamedTuple):
    """What results and messages must say differently for this choice model.

    Attributes
    ----------
    divides
        Whether a customer can be split among products, so that `Outcome.buys` holds probabilities.
    unservable
        Why no product can win some customers. It completes "Customers who ...".
    scope
        Words that follow "Proved," to limit a proof, such as "at the prices tried"; or none.
    interval_notes
        Notes on the errors that the interval of `Market.recommend` does not allow for.
    """

    divides: bool
    unservable: str
    scope: str = ""
    interval_notes: tuple[Note, ...] = ()


class Findings(NamedTuple):
    """What `Market.check` shows of the customers' answers.

    Attributes
    ----------
    columns
        For each column in use, by its label: its cells in `Check.to_frame`, by heading.
    unservable
        Which customers no product can win.
    oddities
        Notes on answers that are allowed, but look like mistakes.
    dominated
        For each customer, or each of a sample if they are many: whether she would pay more than
        someone who requires as much. None if customers state no price.
    """

    columns: dict[Hashable, dict[str, Any]]
    unservable: Mask
    oddities: list[Note]
    dominated: Mask | None = None


class UnreachableShareError(MixoptError):
    """Some product is profitable, but none reaches the share asked for."""


class ChoiceModel(Protocol):
    """A market with its rivals and our products on sale. It never changes.

    Arrays have an entry for each of ``model``'s customers.
    """

    @property
    def model(self) -> Model: ...

    @property
    def traits(self) -> Traits: ...

    @property
    def earned(self) -> Floats:
        """The margin that our products on sale earn from each customer, per unit of her weight."""

    @property
    def top_price(self) -> Floats:
        """The highest price at which each customer might take a new product."""

    @property
    def own_margins(self) -> Floats:
        """For each customer, an upper bound on the margin of any new product that she would buy."""

    def demands(self, among: Buys | None = None) -> Floats:
        """The demand for each product on sale, and last for buying nothing.

        Ours come first, in the order that they were added, and then the competitors. If ``among``
        is given, each customer counts only as far as it says that she buys.
        """

    def outcome(self, design: Design) -> Outcome:
        """The sales of one new product, beside those on sale."""

    def outcomes(self, designs: Sequence[Design]) -> list[Outcome]:
        """The sales of each of several new products, when all are launched together."""

    def pricing(self, also: float = np.nan) -> Callable[[Floats], Curve]:
        """A function from a design's keys to its `Curve`. The price ``also`` is always on it."""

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

        The result may add ``size`` made-up customers, but allows the same levels and prices.
        ``people`` is how many respondents each row stands for. A ``strength`` of 1 is the usual
        smoothing for so many respondents, and less stays closer to the sample. Returns ``self`` if
        smoothing cannot help.
        """

    def climb_starts(self, keys: Floats, levels: Sequence[Floats]) -> list[Floats]:
        """Some designs like ``keys`` that may suit these customers, to start a local search from.

        ``levels`` lists the keys to choose among, for each quality.
        """

    def findings(self) -> Findings:
        """How the table was understood, and what is odd in it."""

    def best_response(self, options: Options, at_least: float = 0.0) -> Answer:
        """The best new product, if one gains more than 0 and at least ``at_least``.

        Raises `UnreachableShareError` if ``options.min_share`` cannot be reached.
        """

    def widest(self, options: Options, deadline: Deadline) -> Widest:
        """The largest ``min_share`` that `best_response` can meet, and a product that meets it."""

    def range_notes(
        self, sold: Sequence[Outcome], gain: float, *, in_a_line: bool = False
    ) -> list[Note]:
        """Notes on prices and levels that were not searched, if one there might beat ``gain``."""

    def doubtful_values(self, sold: Sequence[Outcome]) -> Iterator[Note]:
        """Cautions on what may have been mistyped or misread, and bears on these outcomes."""

    def exact_lines(self) -> Iterator[list[Design]] | None:
        """The best lines of 1, 2, ... products, if this market has a direct method for them."""

    def line_candidates(self, most_cells: int, deadline: Deadline) -> Candidates | None:
        """Every product that a best line could need, if listing them fits the time and memory."""

    def line_bounds(
        self, line: Sequence[Design], k: int, options: Options, deadline: Deadline
    ) -> Iterator[LineBound]:
        """One or more bounds. Each holds for any line, and is made tight for ``k`` products.

        ``line`` is the best line found so far, which may serve as a starting point.
        """


def best_if_reachable(choice: ChoiceModel, options: Options, at_least: float = 0.0) -> Answer:
    """`best_response`, but a ``min_share`` out of reach gives "no_product" and a note."""
    try:
        return choice.best_response(options, at_least)
    except UnreachableShareError as error:
        return Answer(None, 0.0, "no_product", options.method, (error.note,))
