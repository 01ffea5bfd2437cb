"""What a report may ask about the kind of table that its market was read from."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mixopt_pandas.part_worths import PartWorths


class Phrases(NamedTuple):
    """Text that differs between the kinds of table.

    Attributes
    ----------
    answers
        What the customers' answers are called.
    no_product
        The recommendation, if nothing adds to profit.
    in_a_line
        How the products of a line share the customers.
    portfolio
        What is assumed of our other products.
    """

    answers: str
    no_product: str
    in_a_line: str
    portfolio: str


class Description(Protocol):
    """One report's market, as its kind of table describes it.

    Attributes
    ----------
    tries_some_prices
        Whether demand is worked out only at some prices, and plots must not imply it between them.
    """

    phrases: Phrases
    tries_some_prices: bool

    @property
    def has_none(self) -> bool:
        """Whether a customer may buy nothing."""

    def has(self, part: str) -> bool:
        """Whether there is anything to show as "importance", "part_worths" or "landscape"."""

    def study(self) -> PartWorths:
        """The part-worths for those parts. Raises `MixoptError` if the market has none."""

    def basis(self) -> str:
        """What the answer rests on, for a report with no room for the assumptions."""

    def who_buys(self) -> dict[str, str]:
        """The assumptions about how customers choose, by their headings."""

    def allowed_prices(self) -> str: ...

    def competition(self) -> str:
        """How we fare beside a competitor that is as good, if ``who_buys`` does not say."""

    def plot_merits(self) -> list[tuple[bool, float]]:
        """For each quality, how well it would serve as a plot's x axis. Greater is better."""

    def draw_market(self, ax: Axes | None, label: Hashable | None) -> Axes:
        """The picture of the customers, along one quality or the most telling."""

    def buyer_sheet(self) -> Any:
        """The `BuyerSheet` behind a workbook's what-if sheet."""
