"""What the results say, in sentences. Plots, pages and sheets all take theirs from here."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas import formatting, printing
from mixopt_pandas.analysis.what_if import allowed_moves
from mixopt_pandas.arrays import Floats
from mixopt_pandas.formatting import counted
from mixopt_pandas.model import FORBIDDEN, Combination
from mixopt_pandas.notes import anonymous
from mixopt_pandas.reports.display import amount, level, printable, share, with_currency
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.results import Line, Product, Stability
from mixopt_pandas.solvers.problem import TIE

NO_PRODUCT = "No product to recommend"
_SMALL_LOSS = 0.05
_LISTED_PRICES = 8


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def described(report: ReportData, labels: Iterable[Hashable], levels: Iterable[Any]) -> list[str]:
    pairs = zip(labels, levels, strict=True)
    return [f"{report.name(label)} {level(value)}" for label, value in pairs]


def combination(report: ReportData, together: Combination) -> str:
    """The levels of a combination, such as "ram 16 with screen OLED"."""
    named = [(report.model.qualities[at], key) for at, key in together.levels]
    labels, levels = [q.label for q, _ in named], [q.shown(key) for q, key in named]
    return " with ".join(described(report, labels, levels))


def forbidden_moves(report: ReportData, qualities: Iterable[int] | None = None) -> str:
    """A sentence, if any level of the qualities at these positions is no option for the product."""
    model, design = report.model, report.design
    for at in range(len(model.qualities)) if qualities is None else qualities:
        quality = model.qualities[at]
        allowed = quality.levels[quality.costs < FORBIDDEN]
        if design and len(allowed_moves(model, design, at, allowed)) < len(quality.levels):
            return " Forbidden changes are left out."
    return ""


def offer_name(name: Any) -> str:
    """A competitor, or a product of ours, by its index label."""
    return printable(name) if isinstance(name, str) else f"row {printable(name)}"


def option_name(source: str, name: Any) -> str:
    """Something else that a customer may buy, from a row of `Product.taken_from`."""
    if source == "nobody":
        return "Nothing"
    return f"{'Ours' if source == 'portfolio' else 'Competitor'}: {offer_name(name)}"


def headline(report: ReportData) -> str:
    product = report.product
    if report.design is None:
        return NO_PRODUCT
    if product.profit < 0:
        return f"Build nothing: the best product found loses {report.money(-product.profit)}"
    return f"Charge {report.price(product.price)}, for a profit of {report.money(product.profit)}"


def recommendation(report: ReportData) -> str:
    product = report.product
    if report.design is None:
        if product.status == "stopped":
            return "Time ran out before any product was found. Allow more time."
        return report.description.phrases.no_product
    levels = joined(described(report, product.qualities.index, product.qualities))
    what = f"a product with {levels}" if levels else "the product"
    price = report.price(product.price)
    if product.profit < 0:
        return f"The smallest loss found comes from selling {what} at {price}."
    return f"Build {what}, and charge {price}."


def outcome(report: ReportData) -> str:
    product, money = report.product, report.money
    if report.design is None:
        return ""
    deductions = {
        "of fixed cost": product.fixed_cost,
        "lost on our other products": product.cannibalised,
    }
    after = joined([f"{money(size)} {name}" for name, size in deductions.items() if size])
    return (
        f"It sells {amount(product.demand)} {'unit' if product.demand == 1 else 'units'}, "
        f"to {share(product.share)} of the market. "
        f"Each costs {money(product.unit_cost)} and leaves a margin of {money(product.margin)}, "
        f"for a {'loss' if product.profit < 0 else 'profit'} of {money(abs(product.profit))}"
        f"{after and ' after '}{after}."
    ) + (f" {printing.overstated(product, in_python=False)}" if product._overstated else "")


def proof(report: ReportData) -> str:
    product, least = report.product, report.options.min_share
    if product.status == "stopped" and report.design is None:
        return "Nothing is proved: a profitable product may exist."
    noun = (
        f"product with a share of {formatting.percent_given(least)} or more" if least else "product"
    )
    return proof_of(report, product, noun)


def proof_of(report: ReportData, best: Product | Line, noun: str) -> str:
    bound = with_currency(formatting.amount(best.upper_bound), report.currency)
    return printing.proof(best, noun, bound)


def listed_prices(report: ReportData, points: Floats) -> str:
    if len(points) <= _LISTED_PRICES:
        texts = [*map(report.price, points)]
        return ("; " if any("," in text for text in texts) else ", ").join(texts) or "none"
    ends = f"from {report.price(points[0])} to {report.price(points[-1])}"
    return f"{len(points):,} price points {ends}"


def cautions(report: ReportData, *, name_rows: bool = False) -> list[str]:
    """The doubts that go under the proof: the product's, and any more that the line has."""
    own = told(report, report.product.cautions, name_rows)
    of_line = told(report, report.line.cautions, name_rows) if report.has("line") else []
    more = [f"Caution, for the line: {text}" for text in of_line if text not in own]
    return [*(f"Caution: {text}" for text in own), *more]


def line_cautions(report: ReportData, *, name_rows: bool = False) -> list[str]:
    return [f"Caution: {text}" for text in told(report, report.line.cautions, name_rows)]


def notes(report: ReportData, *, name_rows: bool = False) -> list[str]:
    """What had to be decided while reading the data, and what looks odd in it.

    A row's label may be a customer's e-mail address, so ``name_rows`` is only for a report that
    lists the customers anyway.
    """
    found = [*report.product.notes, *report.check.notes]
    found += report.line.notes if report.has("line") else ()
    found += report.risk.notes if report.has("risk") else ()
    return told(report, found, name_rows)


def told(report: ReportData, found: Iterable[str], name_rows: bool) -> list[str]:
    allowed = (note if name_rows else anonymous(note) for note in dict.fromkeys(found))
    return [printable(report.name.in_note(note)) for note in allowed]


def market(report: ReportData) -> str:
    product = report.product
    if report.design is None:
        return NO_PRODUCT
    return f"{share(product.share)} of the market buys at {report.price(product.price)}"


def sources(report: ReportData) -> str:
    taken = report.product.taken_from
    if taken.empty:
        return f"Nobody buys at {report.price(report.product.price)}"
    phrases = {
        "competitor": "come from competitors",
        "portfolio": "come from our other products",
        "nobody": "would otherwise buy nothing",
    }
    parts = taken.groupby("source")["demand"].sum().sort_values(ascending=False, kind="stable")
    said = [f"{share(part / parts.sum())} {phrases[str(source)]}" for source, part in parts.items()]
    return f"Of our buyers, {joined(said)}"


def price_curve(report: ReportData) -> str:
    product, curve = report.product, report.price_curve
    peak = curve.iloc[int(curve["profit"].argmax())]
    own = f"{report.money(product.profit)} at a price of {report.price(product.price)}"
    if not _beats(report, peak["profit"], product.profit):
        if report.description.tries_some_prices and product.price == curve["price"].max():
            return f"Profit is {own}, the {'highest' if len(curve) > 1 else 'only one'} tried"
        return f"Profit peaks at {own}"
    return (
        f"Profit is {own}; at {report.price(peak['price'])} it would be "
        f"{report.money(peak['profit'])}, from {share(peak['share'])} of the market"
    )


def sensitivity(report: ReportData) -> str:
    table = report.sensitivity
    others = table[~table["current"] & table["price"].notna()]
    is_whole = not report.noted_sensitivity.notes
    if others.empty:
        return f"No other level {'' if is_whole else 'tried in time '}can be sold at a profit"
    best = others.iloc[int(others["change"].argmax())]
    (move,), size = described(report, [best["quality"]], [best["level"]]), abs(best["change"])
    present = best["profit"] - best["change"]
    if _beats(report, best["profit"], present):
        return f"Changing to {move} would add {report.money(size)}{_under_minimum(report, best)}"
    is_proved = is_whole and report.product.status == "optimal"
    none = f"No single change {'' if is_proved else 'tried '}earns more"
    if _beats(report, present, best["profit"]):
        return f"{none}; the closest is {move}, at {report.money(size)} less"
    return f"{none}; {move} earns the same"


def baseline(report: ReportData) -> str:
    """A sentence on what changes are measured from, if the product is not at its best price."""
    table = report.sensitivity
    own = table[table["current"]].iloc[0]
    if own["price"] == report.product.price:
        return ""
    where = "unsold" if np.isnan(own["price"]) else f"at {report.price(own['price'])}"
    return f" Changes are from {report.money(own['profit'])}, what its own levels earn {where}."


def frontier(report: ReportData, table: pd.DataFrame) -> str:
    found = np.isfinite(report.figure(table, "margin"))
    shares, profits = (report.figure(table, name)[found] for name in ("share", "profit"))
    if not found.any():
        return NO_PRODUCT
    top = int(profits.argmax())
    wider = shares > shares[top]
    if not wider.any():
        return f"No product found wins more than the best one's {share(shares[top])} of the market"
    # Quote the largest share that costs little profit, or else the most profitable wider one.
    cheap = wider & (profits >= profits[top] - _SMALL_LOSS * abs(profits[top]))
    step = np.where(cheap, shares, -1) if cheap.any() else np.where(wider, profits, -np.inf)
    at = int(step.argmax())
    return (
        f"Growing share from {share(shares[top])} to {share(shares[at])} costs "
        f"{report.money(profits[top] - profits[at])} of profit"
    )


def line(report: ReportData, best: Line) -> str:
    count = len(best.products)
    if not count:
        return NO_PRODUCT
    return (
        f"A line of {counted(count, 'product')} {'loses' if best.profit < 0 else 'earns'} "
        f"{report.money(abs(best.profit))}, from {share(best.share)} of the market"
    )


def segments(report: ReportData) -> str:
    table = report.segments.frame
    profits = report.for_segments.figure(table, "profit")
    if not (profits > 0).any():
        return "No segment pays for a product of its own"
    top = int(profits.argmax())
    return (
        f"Of {counted(len(table), 'segment')}, {segment_name(table.index[top])} earns most with a "
        f"product of its own: {report.money(profits[top])}"
    )


def segment_name(key: Any) -> str:
    parts = key if isinstance(key, tuple) else (key,)
    return ", ".join("(blank)" if pd.isna(part) else str(level(part)) for part in parts)


def risk(report: ReportData, stability: Stability) -> str:
    low, high = map(report.money, stability.profit_interval)
    return f"Allowing for who was asked, profit is likely to be {low} to {high} (95% interval)"


def _under_minimum(report: ReportData, row: pd.Series[Any]) -> str:
    short = row["share"] < report.options.min_share * (1 - TIE)
    return f", but its share of {share(row['share'])} is under the minimum" if short else ""


def _beats(report: ReportData, profit: float, other: float) -> bool:
    """Whether ``profit`` exceeds ``other`` by more than rounding error."""
    return bool(profit - other > 1e-9 * (abs(other) + report.model.fixed_cost))
