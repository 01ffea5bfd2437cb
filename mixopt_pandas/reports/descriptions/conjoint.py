"""How reports describe a conjoint study. See `Description` for the methods."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.formatting import counted
from mixopt_pandas.notes import with_code
from mixopt_pandas.reports import preferences, wording
from mixopt_pandas.reports.descriptions.protocol import Phrases
from mixopt_pandas.reports.report_data import ReportData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mixopt_pandas.part_worths import PartWorths


@dataclass
class ConjointDescription:
    report: ReportData
    choice: ConjointDemand

    tries_some_prices = True
    phrases = Phrases(
        answers="part-worths",
        no_product="Nothing that can be built adds to profit at any of the prices tried.",
        in_a_line="Each product's figures are with the whole line on sale.",
        portfolio="They stay on sale. Profit is the gain over selling them alone. An exact copy of "
        "one is not a new product.",
    )

    @property
    def has_none(self) -> bool:
        return self.choice.study.none is not None

    def has(self, part: str) -> bool:
        qualities = self.choice.model.qualities
        return part != "landscape" or any(len(quality.buildable()) > 1 for quality in qualities)

    def study(self) -> PartWorths:
        return self.choice.study

    def basis(self) -> str:
        choice, report = self.choice, self.report
        how = (
            f"logit with exponent {choice.study.exponent:g}" if choice.is_logit else "first choice"
        )
        rivals = " Competitors are assumed not to react." if report.has("competitors") else ""
        fit = "".join(f" {note}" for note in with_code(report.model.notes, "estimation"))
        return (
            f"Based on the part-worths of {counted(choice.model.size, 'respondent')}, taken as "
            f"exact, and on the costs given. Shares are by {how}, "
            f"{'with' if self.has_none else 'without'} the option to buy nothing. "
            f"Prices tried: {wording.listed_prices(report, choice.prices)}.{rivals}{fit}"
        )

    def who_buys(self) -> dict[str, str]:
        how = "First choice. She buys the option of highest utility, and a tie is split evenly."
        if self.choice.is_logit:
            how = (
                f"Logit (share of preference), with an exponent of {self.choice.study.exponent:g}. "
                "Her purchase is shared among all the options, and one of higher utility gets more."
            )
        none = "Buying nothing is one of the options."
        if not self.has_none:
            none = "Buying nothing is not an option, so everyone buys some product."
        return {
            "Who buys": f"{how} {none} Demand may be fractional.",
            "Part-worths": "A product's utility is the sum of her part-worths for its levels and "
            "price. They are taken as exact, and every product as known and available to everyone.",
        }

    def allowed_prices(self) -> str:
        report, study, tried = self.report, self.choice.study, self.choice.prices
        text = f"Tried: {wording.listed_prices(report, tried)}."
        if study.slope is not None:
            centre = report.price(study.centre)
            return f"{text} Utility is a straight line in price, centred on {centre}."
        tested = wording.listed_prices(report, study.tested)
        text += f" The study tested {'these' if np.array_equal(tried, study.tested) else tested}"
        return f"{text}. Part-worths are interpolated between tested prices, and unknown outside."

    def competition(self) -> str:
        return ""

    def plot_merits(self) -> list[tuple[bool, float]]:
        """Qualities in which we have a choice first, and of those the most important."""
        parts = preferences.importance(self.report).tolist()
        pairs = zip(self.choice.model.qualities, parts, strict=False)
        return [(len(quality.buildable()) > 1, part) for quality, part in pairs]

    def draw_market(self, ax: Axes | None, label: Hashable | None) -> Axes:
        from mixopt_pandas.reports.plots import worths

        return worths.draw(self.report, ax, label)

    def buyer_sheet(self) -> Any:
        from mixopt_pandas.reports.what_if.respondent_sheet import Respondents

        return Respondents(self.report, self.choice)
