"""A report's section on the product for customers who were not surveyed."""

from __future__ import annotations

from mixopt_pandas.formatting import rough
from mixopt_pandas.printing import explanation, is_the_tables_best
from mixopt_pandas.reports import display, wording
from mixopt_pandas.reports.display import MISSING, Cell
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.tables import Table, heading
from mixopt_pandas.results import Recommendation

#: The members of the placeholder ``recommended``.
_ESTIMATES = ("expected_profit", "profit_low", "profit_high")
FIGURES = ("price", "unit_cost", "margin", "demand", "share", "profit", *_ESTIMATES)


def figure(report: ReportData, name: str) -> Cell:
    if not report.has("recommend"):
        return MISSING
    advice = report.recommendation
    estimates = (advice.expected_profit, *advice.profit_interval)
    value = (
        estimates[_ESTIMATES.index(name)] if name in _ESTIMATES else getattr(advice.product, name)
    )
    return display.figure(name, value, report.currency)


def level(report: ReportData, label: object) -> Cell:
    if not report.has("recommend"):
        return MISSING
    levels = report.recommendation.product.qualities
    return display.level(levels.iloc[report.labels[1:].index(label)])


def finding(report: ReportData, advice: Recommendation) -> str:
    product, profit = advice.product, report.money(rough(advice.expected_profit))
    pairs = zip(product.qualities.items(), advice.best.qualities, strict=True)
    changed = {label: own for (label, own), other in pairs if own != other}
    what = f"charge {report.price(product.price)}"
    if is_the_tables_best(advice):
        what = "keep the table's best product"
    elif len(changed) > 2:
        what += f" with {len(changed)} levels changed"
    elif changed:
        what += f" with {wording.joined(wording.described(report, changed, changed.values()))}"
    if advice.expected_profit < 0:
        return (
            f"For customers who were not surveyed, build nothing: the expected profit is {profit}"
        )
    return f"For customers who were not surveyed, {what}, and expect a profit of {profit}"


def table(report: ReportData) -> Table:
    advice, unit = report.recommendation, report.currency
    pair = (advice.product, advice.best)
    levels = zip(report.model.qualities, *(each.qualities for each in pair), strict=True)
    estimates = map(rough, (advice.expected_profit, *advice.profit_interval))
    expected, low, high = display.amounts(estimates, unit)
    rows: list[tuple[Cell, ...]] = [
        ("Price", *display.prices((each.price for each in pair), unit)),
        *((heading(report, quality), *map(display.level, both)) for quality, *both in levels),
        ("Unit cost", *display.amounts((each.unit_cost for each in pair), unit)),
        ("Share of this table", *(display.share(each.share) for each in pair)),
        ("Profit on this table", *display.amounts((each.profit for each in pair), unit)),
        ("Expected profit", expected, MISSING),
        ("95% interval, low end", low, MISSING),
        ("95% interval, high end", high, MISSING),
    ]
    # The recommendation's notes go here and not in `tables.notes`, which would then need it solved.
    notes = [note for note in advice.notes if note not in advice.best.notes]
    doubts = [doubt for doubt in advice.product.cautions if doubt not in advice.best.cautions]
    return Table(
        ("Product", "Recommended", "Best on this table"),
        tuple(rows),
        " ".join([*explanation(advice), *wording.told(report, notes, name_rows=False)]),
        marked=(len(rows) - 3,),
        cautions=tuple(
            f"Caution: {text}" for text in wording.told(report, doubts, name_rows=False)
        ),
    )


def profits(advice: Recommendation) -> dict[str, float]:
    """The bars of the section's plot and chart."""
    return {
        "Best on this table": advice.best.profit,
        "Recommended, on this table": advice.product.profit,
        "Recommended, expected": rough(advice.expected_profit),
    }
