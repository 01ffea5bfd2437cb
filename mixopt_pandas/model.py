"""What every market has, once its table has been read and checked: weights, costs and products.

What the customers said depends on the kind of table, and is added by `LimitsModel` and
`ConjointModel`.

Requirements and levels are held as *keys*: floats that grow as a level gets more demanding. A key
is the user's own number under "at least", its negation under "at most", and the position in the
list for text levels and for "one of". Keys are never scaled, so comparing two keys is comparing
the user's own values.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixopt_pandas.arrays import Counts, Floats, Mask, Positions, sum_in_any_order
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.recoding import Recoding
from mixopt_pandas.tables.values.style import Style

Rule = Literal["at least", "at most", "one of"]
#: For each customer, whether she buys; or under logit, how likely she is to.
Buys = Mask | Floats

#: The key of a blank. As a requirement anything meets it; as a level it meets only blanks.
BLANK = -np.inf
#: The cost of a level, or of a combination of levels, that we cannot build.
FORBIDDEN = np.inf


@dataclass(frozen=True, eq=False)
class Checklist:
    """A column whose cells list options. Each option is a yes/no quality of the market.

    Attributes
    ----------
    column, options, labels
        The column's label, the options as the user wrote them, and the label of each one's quality.
    commas_are_text
        Whether the customers' cells have another separator, so that "Salt, pepper" is one option
        even if "Salt" and "Pepper" are options too.
    from_lone_level
        Whether it is a tick box only because its costs list one level. The user may instead have
        meant that every product has that level.
    """

    column: Hashable
    options: tuple[Any, ...]
    labels: tuple[Hashable, ...]
    commas_are_text: bool = False
    from_lone_level: bool = False

    @property
    def is_tick_box(self) -> bool:
        """Whether the column is itself the quality, its cells holding one label or a blank."""
        return self.labels == (self.column,)


@dataclass(frozen=True, eq=False)
class Quality:
    """One quality: what can be built, and at what cost.

    Attributes
    ----------
    levels, costs, names
        A level table: its keys, strictly ascending; their costs, in any order of size; and the
        user's own value for each. All are empty when the cost is per unit. A cost may be
        ``FORBIDDEN``, though not every one.
    rate, lowest, highest
        A cost per unit: any key from ``lowest`` (finite) to ``highest`` costs ``rate * key``,
        with ``rate >= 0``.
    kind
        The type in which a per-unit level is shown to the user.
    floor
        The least key that the user's own limit allows. It is below ``lowest`` when that is only
        the least demanding value stated. Listed levels lie between it and ``highest``.
    named, style
        Whether keys are positions in ``names``, and how the column wrote its numbers.
    checklist
        Where its cells come from, if the quality is one option of an "all of" column or a tick box.
    caption
        What reports call the quality, if the cost sheet gave it a label.
    """

    label: Hashable
    rule: Rule
    levels: Floats = field(default_factory=lambda: np.empty(0))
    costs: Floats = field(default_factory=lambda: np.empty(0))
    names: tuple[Any, ...] = ()
    rate: float = 0.0
    lowest: float = 0.0
    highest: float = np.inf
    kind: type = float
    floor: float = -np.inf
    named: bool = False
    style: Style = field(default_factory=Style)
    checklist: Checklist | None = None
    caption: str = ""

    @property
    def per_unit(self) -> bool:
        return not self.names

    @property
    def range_is_inferred(self) -> bool:
        """Whether ``lowest`` comes from the customers' answers, and not from the user's limit."""
        return self.per_unit and self.floor < self.lowest

    def buildable(self) -> Floats:
        """The keys worth building: each listed level that is not forbidden."""
        return self.levels[self.costs < FORBIDDEN]

    def cost(self, key: float) -> float:
        """What a listed level, or one within the limits, adds to the unit cost."""
        if self.per_unit:
            return float(self.rate * key)
        return float(self.costs[np.searchsorted(self.levels, key)])

    def costs_at(self, keys: Floats) -> Floats:
        """`cost`, for an array of keys."""
        return self.rate * keys if self.per_unit else self.costs[np.searchsorted(self.levels, keys)]

    def signed(self, keys: Any) -> Any:
        """Keys, or ``rate``, with the sign that the user gave them. "At most" negates both."""
        return 0.0 - keys if self.rule == "at most" else keys

    def shown(self, key: float) -> Any:
        """A level that can be built, as the user wrote it."""
        if not self.per_unit:
            return self.names[int(np.searchsorted(self.levels, key))]
        value = float(self.signed(key)) + 0.0
        if self.kind is bool:
            return bool(value) if value in (0, 1) else value
        return int(value) if self.kind is int and value.is_integer() else value


class Design(NamedTuple):
    """One product: its price, and a key for each of the market's qualities."""

    price: float
    keys: Floats


class Combination(NamedTuple):
    """A cost that is added to a product which has all of some levels. It may be ``FORBIDDEN``.

    ``levels`` pairs a quality's position with one of its listed keys, for one quality or more.
    ``row`` is the combination's label in the user's table.
    """

    levels: tuple[tuple[int, float], ...]
    cost: float
    row: Hashable = None

    def applies_to(self, keys: Floats) -> bool:
        return all(keys[at] == key for at, key in self.levels)


@dataclass(frozen=True, eq=False)
class Offers:
    """Some products: a price each, and a row of keys in the order of the market's qualities.

    Our own products hold only levels that can be built. A rival's may hold any key, and ``BLANK``
    for a "one of" level that no customer can ask for. ``are_customers`` is true of rivals that are
    the rows of the customers' own table.
    """

    index: pd.Index[Any]
    prices: Floats
    keys: Floats
    are_customers: bool = False

    def designs(self) -> list[Design]:
        return [Design(*pair) for pair in zip(self.prices.tolist(), self.keys, strict=True)]


class NumberColumn(NamedTuple):
    """A column in use that held numbers with no unit. ``quality`` is None for the price."""

    label: Hashable
    values: Floats
    quality: Quality | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(ABC):
    """The customers, costs and constraints of one market. Its arrays are never written to.

    Attributes
    ----------
    index, kept
        The table's whole index, and which of its rows are customers. Every other array that has
        an entry for each customer holds the kept rows only.
    weight_label
        None when the table has no weight column; every weight is then 1.
    price_points
        The allowed prices, ascending and distinct, or None when any price is allowed.
    price_style, weight_decimal, decimal
        How the prices and weights were written, and the user's decimal mark, to read more alike.
    copies, residues
        Where a customer stands for several equal rows of a larger table: how many, and what
        rounding took from the sum of their weights.
    questions
        The question behind each column that is named by a code, by the text of that code.
    recoding
        The rows of the recoding table that apply to tables of products too.
    known_prices
        The lowest and the highest price at which the table can say who buys.
    combinations
        Levels that are forbidden or cost extra together. Each quality named has a level table.
    """

    index: pd.Index[Any]
    kept: Mask
    price_label: Hashable
    weight_label: Hashable | None
    weights: Floats
    qualities: tuple[Quality, ...]
    base_cost: float = 0.0
    fixed_cost: float = 0.0
    price_points: Floats | None = None
    min_price: float = -np.inf
    max_price: float = np.inf
    competitors: Offers | None = None
    portfolio: Offers | None = None
    notes: tuple[Note, ...] = ()
    price_style: Style = field(default_factory=Style)
    decimal: str | None = None
    weight_decimal: str = ""
    copies: Counts | None = None
    residues: Floats | None = None
    questions: dict[str, str] = field(default_factory=dict)
    known_prices: tuple[float, float] = (-np.inf, np.inf)
    combinations: tuple[Combination, ...] = ()
    recoding: Recoding = field(default_factory=Recoding)

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def checklists(self) -> list[Checklist]:
        return list(dict.fromkeys(q.checklist for q in self.qualities if q.checklist))

    @property
    def restricts_products(self) -> bool:
        """Whether there is any combination or forbidden level."""
        return bool(self.combinations) or any(FORBIDDEN in q.costs for q in self.qualities)

    @property
    def in_combinations(self) -> set[int]:
        """The positions of the qualities that some combination names."""
        return {at for combination in self.combinations for at, _ in combination.levels}

    def unit_cost(self, keys: Floats) -> float:
        """What one unit costs; ``FORBIDDEN`` if it cannot be built."""
        total = self.base_cost
        pairs = zip(self.qualities, keys, strict=True)
        for quality, key in sorted(pairs, key=lambda pair: pair[0].rule != "one of"):
            total += quality.cost(key)
        for combination in self.combinations_in(keys):
            total += combination.cost
        return total

    def combinations_in(self, keys: Floats) -> list[Combination]:
        return [combination for combination in self.combinations if combination.applies_to(keys)]

    def weight_of(self, chosen: Mask | Positions) -> float:
        """The total weight of some customers, summed exactly so that their order cannot matter."""
        if self.weight_label is None:
            return float(np.count_nonzero(chosen) if chosen.dtype == bool else len(chosen))
        parts = self.weights[chosen]
        if self.residues is not None:
            parts = np.append(parts, self.residues[chosen])
        return math.fsum(parts.data)

    def demand_of(self, buys: Floats) -> float:
        """The expected weight of the buyers, if ``buys`` is each customer's probability."""
        return sum_in_any_order(self.weights * buys)

    @abstractmethod
    def answers(self) -> list[Floats]:
        """Columns that between them hold all that each customer said."""

    def bare_numbers(self) -> list[NumberColumn]:
        """The prices and requirements that a spreadsheet may have shown as percentages or dates."""
        return []

    @cached_property
    def total_weight(self) -> float:
        return self.weight_of(np.ones(self.size, dtype=bool))

    def allowed_price(self, prices: Floats) -> Floats:
        """The highest allowed price at or under each; minus infinity where there is none."""
        if self.max_price < np.inf:
            prices = np.minimum(prices, self.max_price)
        if self.price_points is not None:
            points = np.append(-np.inf, self.price_points)
            prices = points[np.searchsorted(self.price_points, prices, side="right")]
        if self.min_price > -np.inf:
            prices = np.where(prices >= self.min_price, prices, -np.inf)
        return prices

    def rows(self, chosen: Any = slice(None)) -> Any:
        """The table's labels for some customers, or for one."""
        return self.index[self._table_rows[chosen]]

    def on_table(self, values: NDArray[Any], missing: Any) -> NDArray[Any]:
        """Spread one value per customer over the whole table's rows."""
        spread = np.full(len(self.kept), missing, dtype=values.dtype)
        spread[self.kept] = values
        return spread

    def subset(self, chosen: Positions) -> Self:
        """A market of some of the customers alone. What can be built does not change."""
        return replace(
            self,
            index=self.rows(chosen),
            kept=np.ones(len(chosen), dtype=bool),
            weights=self.weights[chosen],
            copies=None if self.copies is None else self.copies[chosen],
            residues=None if self.residues is None else self.residues[chosen],
        )

    @cached_property
    def _table_rows(self) -> Positions:
        return np.flatnonzero(self.kept)


AnyModel = TypeVar("AnyModel", bound=Model)


def effective_size(weights: Floats, people: Counts | None) -> float:
    """Kish's size: how many respondents of equal weight would tell as much.

    Row ``i`` is ``people[i]`` respondents who share ``weights[i]``, or one if ``people`` is None.
    """
    if not (total := weights.sum()):
        return 0.0
    shares = weights / total
    each = shares if people is None else shares / np.maximum(people, 1)
    # Rounded, so that n equal weights give exactly n.
    return round(1 / float(shares @ each), 6)


def likely(buys: Buys) -> Mask:
    """Who is at least as likely to buy as not."""
    return buys.view(np.bool_) if buys.dtype == bool else buys >= 0.5 - 1e-12
