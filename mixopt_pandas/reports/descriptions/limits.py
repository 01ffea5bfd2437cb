"""How reports describe a survey of hard limits. See `Description` for the methods."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import Requirement
from mixopt_pandas.notes import passing
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.descriptions.protocol import Phrases
from mixopt_pandas.reports.report_data import ReportData

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class LimitsDescription:
    report: ReportData
    choice: LimitsDemand

    has_none, tries_some_prices = True, False
    phrases = Phrases(
        answers="stated prices",
        no_product="Nothing that can be built sells at a price that adds to profit.",
        in_a_line="Each customer buys the cheapest product that suits her.",
        portfolio="They stay on sale. Profit is the gain over selling them alone.",
    )

    def has(self, part: str) -> bool:
        return part == "landscape" and any(q.rule != "one of" for q in self.choice.model.qualities)

    def study(self) -> NoReturn:
        raise MixoptError(
            "Importance is worked out from a conjoint study's part-worths, and this market holds "
            "hard limits. The sensitivity plot shows what each level is worth to you. If the table "
            "does hold part-worths, ",
            passing("choice", "first"),
            ".",
            code="needs_part_worths",
        )

    def basis(self) -> str:
        return (
            f"Based on {self.choice.model.size:,} customers' stated prices and requirements, and "
            "on the costs given."
        )

    def who_buys(self) -> dict[str, str]:
        price = self.report.name(self.choice.model.price_label)
        return {
            "Who buys": f"A customer considers a product that costs no more than her {price} and "
            "meets all her requirements. She buys one unit of the cheapest that she considers."
        }

    def allowed_prices(self) -> str:
        report, model = self.report, self.choice.model
        points, limits = model.price_points, {"least": model.min_price, "most": model.max_price}
        parts = [] if points is None else [wording.listed_prices(report, points)]
        parts += [f"at {end} {report.price(at)}" for end, at in limits.items() if math.isfinite(at)]
        return "; ".join(parts) or "Any"

    def competition(self) -> str:
        if undercut := self.choice.model.undercut:
            return f"We must be cheaper by {self.report.price(undercut)} to win their customers."
        return "At an equal price the customer buys ours."

    def plot_merits(self) -> list[tuple[bool, float]]:
        """Ordered qualities first, and of those the one whose cost varies most among customers."""
        return [(q.rule != "one of", _cost_spread(q)) for q in self.choice.model.qualities]

    def draw_market(self, ax: Axes | None, label: Hashable | None) -> Axes:
        from mixopt_pandas.reports.plots import scatter

        return scatter.draw(self.report, self.choice.model, ax, label)

    def buyer_sheet(self) -> Any:
        from mixopt_pandas.reports.what_if.customer_sheet import Customers

        return Customers(self.report, self.choice)


def _cost_spread(quality: Requirement) -> float:
    if quality.per_unit:
        return float(quality.rate * np.clip(quality.needs, quality.lowest, quality.highest).std())
    levels = quality.buildable()
    return float(quality.costs_at(levels[np.searchsorted(levels[:-1], quality.needs)]).std())
