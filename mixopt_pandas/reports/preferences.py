"""What respondents value, from their part-worths: each quality's importance, and each level."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.reports import display, wording
from mixopt_pandas.reports.display import Cell, Number
from mixopt_pandas.reports.report_data import ReportData, spread_over
from mixopt_pandas.reports.tables import Table

#: The spread of a part-worth is from the first of these quantiles to the second.
_SPREAD = (0.1, 0.9)
#: A linear price term is shown at no more prices than this.
_PRICES_ON_A_SLOPE = 5
_MAX_ROWS = 120
IMPORTANCE = (
    "The gap between a respondent's best and worst level, as a part of all her gaps, averaged "
    "over respondents. It depends on which levels and prices the study had."
)


class Worths(NamedTuple):
    """The levels of one quality, or the prices. ``own`` is the product's place among them.

    That is NaN if there is no product, and fractional for a price between two of them.
    """

    levels: list[Any]
    mean: Floats
    low: Floats
    high: Floats
    own: float


def names(report: ReportData, most: int = 80) -> list[str]:
    """Each quality's name, and last the price's, as in the rows of `PartWorths.ranges`."""
    return [*(report.name(label, most) for label in report.labels[1:]), "Price"]


def importance(report: ReportData) -> Floats:
    """Each quality's importance, and last the price's. Indifferent respondents are left out."""
    model, ranges = report.model, report.description.study().ranges()
    totals = ranges.sum(axis=0)
    weighted: Floats = ranges[:, totals > 0] / totals[totals > 0] @ model.weights[totals > 0]
    return weighted / (weighted.sum() or 1)


def ranked(report: ReportData, most: int = 80) -> tuple[list[str], Floats]:
    """Names of at most so many letters, and their importance, the largest first."""
    parts, texts = importance(report), names(report, most)
    order = np.argsort(-parts, kind="stable")
    return [texts[at] for at in order], parts[order]


def worths(report: ReportData, at: int) -> Worths:
    """The part-worths of quality ``at``, or the price's if ``at`` is the number of qualities.

    Each respondent's are centred on 0, so that it does not matter how the study was coded.
    """
    model, study, design = report.model, report.description.study(), report.design
    if at < len(model.qualities):
        levels, values = list(model.qualities[at].names), study.levels[at]
        own = np.nan if design is None else design.keys[at]
    else:
        prices = study.tested
        if study.slope is not None:
            prices = prices[spread_over(prices, _PRICES_ON_A_SLOPE)]
        levels, values = prices.tolist(), study.at_prices(prices)
        price = report.product.price
        own = np.interp(price, prices, np.arange(len(prices)), left=np.nan, right=np.nan)
    centred = values - values.mean(axis=0)
    low, high = np.array([_spread(row, model.weights) for row in centred]).T
    return Worths(levels, centred @ model.weights / model.total_weight, low, high, float(own))


def _spread(values: Floats, weights: Floats) -> Floats:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    ends: Floats = values[order[np.searchsorted(below, np.multiply(_SPREAD, below[-1]))]]
    return ends


def finding(report: ReportData) -> str:
    texts, parts = ranked(report)
    if not parts.any():
        return "No respondent prefers any level or price to another"
    if len(parts) == 1:
        return "Only the price varies in this study"
    shown = [f"{text} ({display.share(part)})" for text, part in zip(texts, parts, strict=True)]
    return f"What matters most is {shown[0]}, followed by {wording.joined(shown[1:3])}"


def importance_table(report: ReportData) -> Table:
    texts, parts = ranked(report)
    return Table.of([("Quality", texts), ("Importance", [*map(display.share, parts)])], IMPORTANCE)


def worths_table(report: ReportData) -> Table:
    rows: list[tuple[Cell, ...]] = []
    marked, texts = [], names(report)
    for at, name in enumerate(texts):
        found = worths(report, at)
        shown = report.price if at == len(texts) - 1 else lambda level: str(display.level(level))
        if found.own.is_integer():
            marked.append(len(rows) + int(found.own))
        for level, *figures in zip(found.levels, found.mean, found.low, found.high, strict=True):
            rows.append((name, shown(level), *(Number(x, f"{x:z,.2f}", "0.00") for x in figures)))
    note = (
        "Each respondent's part-worths for a quality are centred on 0. A tenth of the market is "
        "below Low, and a tenth above High."
    )
    note += " The product's levels are marked." if marked else ""
    if len(rows) > _MAX_ROWS:
        note += f" Shown are the first {_MAX_ROWS} of {len(rows):,}."
    headings = ("Quality", "Level", "Mean part-worth", "Low", "High")
    return Table(headings, tuple(rows[:_MAX_ROWS]), note, tuple(m for m in marked if m < _MAX_ROWS))
