"""What the analyses may ask of a choice model: a rule for who buys what, on one market."""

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
    """One design's demand and gain at each of some ascending prices.

    ``is_step`` marks the prices that could be this design's best. Under hard limits, those are the
    ones that are the most that some customer whom it suits will pay. ``is_listed`` marks the prices
    that a table of the curve shows.
    """

    prices: Floats
    demand: Floats
    gain: Floats
    is_step: Mask
    is_listed: Mask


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


class Traits(NamedTuple):
    """How one way of choosing differs from another, in what every door shows.

    Attributes
    ----------
    divides
        Whether a customer's purchase can be shared among products, so that ``buys`` is fractional.
    unservable
        Why no product can win some customers. It completes "Customers who ...".
    scope
        What a proof is limited to, if the market's own limits do not say it: "at the prices tried".
    interval_notes
        What an interval for the profit leaves out.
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
        """The most share that can be asked of `best_response`."""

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
        """True bounds, at least one, tuned for ``k`` products. ``line`` is the best found."""


def best_if_reachable(choice: ChoiceModel, options: Options, at_least: float = 0.0) -> Answer:
    """The best response; or for a share out of reach no product, with the error as its note."""
    try:
        return choice.best_response(options, at_least)
    except UnreachableShareError as error:
        return Answer(None, 0.0, "no_product", options.method, (error.note,))
