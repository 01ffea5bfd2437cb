"""What a report takes for granted, as tables."""

from __future__ import annotations

import math

from mixopt_pandas.analysis.products import value_of
from mixopt_pandas.formatting import counted, percent_given
from mixopt_pandas.model import FORBIDDEN, Offers, Quality
from mixopt_pandas.reports import display, wording
from mixopt_pandas.reports.display import MISSING, Cell, amount, level, printable
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.tables import Table, TableColumn, cost_cell, heading

MAX_LISTED_OFFERS = MAX_LISTED_LEVELS = 30
MAX_LISTED_COMBINATIONS = 100


def assumptions(report: ReportData) -> Table:
    model, check, options = report.model, report.check, report.options
    customers = f"{check.customers:,}"
    if model.weight_label is not None:
        weight = report.name(model.weight_label)
        customers += f" rows, standing for {amount(check.total_weight)} by {weight}"
    description, competition = report.description, "None are allowed for."
    if (rivals := model.competitors) is not None:
        competition = f"{counted(len(rivals.prices), 'product')}, assumed not to react."
        competition = f"{competition} {description.competition()}".rstrip()
    rows = {
        "Customers": customers,
        **description.who_buys(),
        "Rows left out": len(check.left_out) and f"{len(check.left_out):,}",
        "Cannot be served": len(check.unservable)
        and f"{counted(len(check.unservable), 'row')}: customers who {check._why_unservable}. "
        "They count in the market's size.",
        "Base cost": f"{report.price(model.base_cost)} a unit",
        "Fixed cost": f"{report.price(model.fixed_cost)} a product",
        "Design rules": _restrictions(report),
        "Allowed prices": description.allowed_prices(),
        "Competitors": competition,
        "Our other products": report.has("portfolio") and description.phrases.portfolio,
        "Minimum share": options.min_share and percent_given(options.min_share),
        "Tolerance": options.eps
        and f"Within {percent_given(options.eps)} of the best was accepted.",
        "Time limit": options.time_limit is not None
        and f"{options.time_limit:g} seconds for each analysis",
    }
    given = tuple((name, printable(text)) for name, text in rows.items() if text)
    return Table(("Assumption", "Detail"), given)


def names(report: ReportData) -> Table:
    return Table(("Shortened name", "In full"), tuple(report.name.shortened().items()))


def notes(report: ReportData) -> Table:
    return Table(("Notes on the data",), tuple((note,) for note in wording.notes(report)))


def costs(report: ReportData) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for quality in report.model.qualities:
        label, unit = report.name(quality.label), report.currency
        if quality.per_unit:
            rate = display.price(quality.signed(quality.rate), unit)
            rows.append((label, quality.rule, span(quality), rate))
            continue
        listed = zip(quality.names[:MAX_LISTED_LEVELS], quality.costs, strict=False)
        rows += [
            (label, quality.rule, level(name), cost_cell(report, cost)) for name, cost in listed
        ]
        if (more := len(quality.names) - MAX_LISTED_LEVELS) > 0:
            rows.append((label, quality.rule, f"{more:,} more", MISSING))
    combinations = report.model.combinations
    rows += [
        ("Combination", "together", wording.combination(report, each), cost_cell(report, each.cost))
        for each in combinations[:MAX_LISTED_COMBINATIONS]
    ]
    if (more := len(combinations) - MAX_LISTED_COMBINATIONS) > 0:
        rows.append(("Combination", "together", f"{more:,} more", MISSING))
    return Table(("Quality", "Rule", "Level", "Cost"), tuple(rows))


def offers(report: ReportData, products: Offers | None) -> Table:
    """Competitors, or our own products."""
    assert products is not None
    count, shown = len(products.prices), slice(MAX_LISTED_OFFERS)
    columns: list[TableColumn] = [
        ("Product", [wording.offer_name(name) for name in products.index[shown]]),
        ("Price", display.prices(products.prices[shown], report.currency)),
    ]
    for quality, keys in zip(report.model.qualities, products.keys[shown].T, strict=True):
        columns.append((heading(report, quality), [level(value_of(quality, key)) for key in keys]))
    note = f"Shown are the first {MAX_LISTED_OFFERS} of {count:,}."
    table = Table.of(columns, note if count > MAX_LISTED_OFFERS else "")
    return table.with_levels(2, len(report.model.qualities))


def span(quality: Quality) -> str:
    """The levels of a quality whose cost is per unit."""
    start = level(quality.shown(quality.lowest))
    if math.isfinite(quality.highest):
        return f"per unit, {start} to {level(quality.shown(quality.highest))}"
    return f"per unit, {start} or {'less' if quality.rule == 'at most' else 'more'}"


def _restrictions(report: ReportData) -> str:
    model = report.model
    forbidden = sum(combination.cost == FORBIDDEN for combination in model.combinations)
    counts = [
        (sum(int((q.costs == FORBIDDEN).sum()) for q in model.qualities), "forbidden level"),
        (forbidden, "forbidden combination"),
        (len(model.combinations) - forbidden, "costed combination"),
    ]
    return "; ".join(counted(count, noun) for count, noun in counts if count)
