"""A report's results as tables that any format can show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.frontier import INCOMPLETE
from mixopt_pandas.analysis.simulation import before_and_after
from mixopt_pandas.arrays import Floats
from mixopt_pandas.formatting import counted, percent_up
from mixopt_pandas.model import FORBIDDEN, Model, Quality
from mixopt_pandas.notes import Note, joined
from mixopt_pandas.reports import display, wording
from mixopt_pandas.reports.display import MISSING, Cell, Number, amount, amounts, level, share
from mixopt_pandas.reports.report_data import ReportData, spread_over

#: The most prices, and the most levels of one quality, in a table for a page.
PAGE_PRICES, PAGE_LEVELS = 40, 12
#: The most prices on a worksheet of their own.
SHEET_PRICES = 500
_CHART_CHANGES, _MAX_SOURCES = 16, 10
_FIGURE_HEADINGS = {
    "unit_cost": "Unit cost",
    "margin": "Margin",
    "demand": "Demand",
    "share": "Share",
    "revenue": "Revenue",
    "profit": "Profit",
    "profit_given_up": "Profit given up",
    "customers": "Customers",
}
_NOTE_HEADING = "Note"
#: A quality with one of these names needs a heading that tells it apart.
_TAKEN = {"price", "proof", "note", "segment", "product"}
_TAKEN |= {name.lower() for name in _FIGURE_HEADINGS.values()}


#: A heading, and the cells under it.
TableColumn = tuple[str, Sequence[Cell]]


@dataclass(frozen=True)
class Table:
    """Headings and rows. ``note`` tells what was left out; ``marked`` rows are the product's.

    ``cautions`` go under the note. In a table of products, ``_levels`` are the qualities' columns.
    """

    headings: tuple[str, ...] = ()
    rows: tuple[tuple[Cell, ...], ...] = ()
    note: str = ""
    marked: tuple[int, ...] = ()
    cautions: tuple[str, ...] = ()
    _levels: range = range(0)

    def __bool__(self) -> bool:
        return bool(self.rows)

    @classmethod
    def of(cls, columns: Sequence[TableColumn], note: str = "", marked: Any = ()) -> Table:
        headings, cells = zip(*columns, strict=True)
        rows = tuple(zip(*cells, strict=True))
        return cls(headings, rows, note.strip(), tuple(np.flatnonzero(marked).tolist()))

    def with_levels(self, first: int, count: int) -> Table:
        return replace(self, _levels=range(first, first + count))

    def is_right(self, column: int) -> bool:
        """Whether to align a column right: it holds numbers, or levels that follow numbers."""
        is_note = self.headings[column] == _NOTE_HEADING
        return not is_note and any(
            isinstance(c, Number) for row in self.rows for c in row[: column + 1]
        )


def heading(report: ReportData, quality: Quality) -> str:
    """A quality's label, told apart from a figure of the same name."""
    label = report.name(quality.label)
    return f"{label} (level)" if label.lower().replace("_", " ") in _TAKEN else label


def cost_cell(report: ReportData, cost: float) -> Cell:
    return "forbidden" if cost == FORBIDDEN else display.price(cost, report.currency)


def product(report: ReportData) -> Table:
    assert report.design is not None
    model, best = report.model, report.product
    names = [*(heading(report, quality) for quality in model.qualities), "Base cost", "Unit cost"]
    costs = [q.cost(key) for q, key in zip(model.qualities, report.design.keys, strict=True)]
    levels = [*map(level, best.qualities), "", ""]
    if combinations := model.combinations_in(report.design.keys):
        names.insert(-2, "Combinations")
        levels.insert(-2, counted(len(combinations), "rule"))
        costs.append(sum(combination.cost for combination in combinations))
    money = amounts([*costs, model.base_cost, best.unit_cost], report.currency)
    rows = zip(names, levels, money, strict=True)
    return Table(("Quality", "Level", "Cost"), tuple(rows), marked=(len(names) - 1,))


def earnings(report: ReportData) -> Table:
    best, unit = report.product, report.currency
    cost, margin = amounts([best.unit_cost, best.margin], unit)
    rows = [("Price", display.price(best.price, unit)), ("Unit cost", cost), ("Margin", margin)]
    rows += [("Demand", amount(best.demand)), ("Share", share(best.share))]
    rows.append(("Revenue", amount(best.revenue, unit)))
    if report.has("portfolio"):
        rows.append(("Lost on our other products", amount(best.cannibalised, unit)))
    if best.fixed_cost:
        rows.append(("Fixed cost", amount(best.fixed_cost, unit)))
    rows.append(("Profit", amount(best.profit, unit)))
    return Table(("Figure", "Value"), tuple(rows), marked=(len(rows) - 1,))


def source_rows(report: ReportData) -> tuple[list[str], Floats, Floats]:
    """The names, prices and demand of what our buyers leave. The smallest share the last row."""
    taken, most = report.product.taken_from, _MAX_SOURCES
    names = list(map(wording.option_name, taken["source"][:most], taken["product"][:most]))
    prices, demand = list(taken["price"][:most]), list(taken["demand"][:most])
    if len(taken) > most:
        names.append(f"{len(taken) - most:,} more")
        prices.append(np.nan)
        demand.append(taken["demand"][most:].sum())
    return names, np.array(prices), np.array(demand)


def sources(report: ReportData) -> Table:
    names, prices, demand = source_rows(report)
    columns = [("Its price", display.prices(prices, report.currency)), ("Demand", amounts(demand))]
    return Table.of([("Our buyers would otherwise buy", names), *columns])


def option_names(model: Model, positions: Iterable[int]) -> list[str]:
    return [name for name, _ in map(partial(_option, model), positions)]


def _option(model: Model, at: int) -> tuple[str, float]:
    """The name and price of what is on sale today, in the order of `ChoiceModel.demands`."""
    for source, offers in (("portfolio", model.portfolio), ("competitor", model.competitors)):
        if offers is not None:
            if at < len(offers.prices):
                return wording.option_name(source, offers.index[at]), offers.prices[at]
            at -= len(offers.prices)
    return wording.option_name("nobody", None), np.nan


def shares(report: ReportData) -> Table:
    """The market without the product and with it. Those who lose most to it come first."""
    assert report.design is not None
    model = report.model
    both = before_and_after(report.data.choice, [report.design]) / model.total_weight
    others = both[:, 1 : None if report.description.has_none else -1]
    shown, rest = np.split(np.argsort(others[1] - others[0], kind="stable"), [_MAX_SOURCES])
    named = [("New product", report.design.price), *(_option(model, at) for at in shown)]
    named += [(f"{len(rest):,} more", np.nan)] if len(rest) else []
    figures = np.column_stack([both[:, 0], others[:, shown], others[:, rest].sum(axis=1)])
    before, after = figures[:, : len(named)]
    columns: list[TableColumn] = [
        ("Product", [name for name, _ in named]),
        ("Price", display.prices((price for _, price in named), report.currency)),
        ("Share today", [*map(share, before)]),
        ("Share after", [*map(share, after)]),
        ("Change", [Number(c, f"{c:+z.1%}", "+0.0%;-0.0%;0.0%") for c in after - before]),
    ]
    note = "Shares of the whole market, before and after the launch. No other product is changed."
    return Table.of(columns, note, [True])


def curve_rows(report: ReportData, most: int) -> pd.DataFrame:
    """The part of the price curve worth showing: from the unit cost up, and thinned if long."""
    curve, best = report.price_curve, report.product
    return thinned(report, curve[curve["price"] >= min(best.unit_cost, best.price)], most)


def thinned(report: ReportData, curve: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most ``most`` rows of a price curve, with its peak and the product among them."""
    best = report.product
    if len(curve) <= most:
        return curve
    prices, gain = curve["price"].to_numpy(), curve["profit"].to_numpy() + best.fixed_cost
    kept = [int(gain.argmax()), int(np.searchsorted(prices, best.price))]
    # A few customers who would pay a fortune must not take up the whole range.
    last = max(*kept, *np.flatnonzero(gain >= gain.max() / 50)[-1:])
    starts = spread_over(prices[: last + 1], most - 2)
    # The best of each stretch is kept, since a peak just under a rival's price is worth seeing.
    peaks = starts + [part.argmax() for part in np.split(gain[: last + 1], starts[1:])]
    return curve.iloc[np.union1d(peaks, kept)]


def price_curve(report: ReportData, most: int = PAGE_PRICES) -> Table:
    rows, best = curve_rows(report, most), report.product
    above = int((report.price_curve["price"] >= min(best.unit_cost, best.price)).sum())
    note = "The same levels at each price that covers their cost."
    if len(rows) < above:
        note += f" Shown are {len(rows):,} of {above:,} prices, the most profitable among them."
    columns = [
        _column(report, name, rows[name]) for name in ("demand", "share", "revenue", "profit")
    ]
    columns.insert(0, ("Price", display.prices(rows["price"], report.currency)))
    return Table.of(columns, note, rows["price"] == best.price)


def sensitivity(report: ReportData, most: int | None = PAGE_LEVELS) -> Table:
    whole = report.sensitivity
    rows = whole if most is None else most_profitable_levels(whole, most)
    note = "One quality changes, the others stay, and the price is chosen afresh for profit alone."
    note += wording.baseline(report) + wording.forbidden_moves(report)
    if len(rows) < len(whole):
        note += f" Shown are the {most} most profitable levels tried of each quality."
    if rows["price"].isna().any():
        note += " A level with no price adds nothing to profit at any price."
    note += "".join(f" {each}" for each in report.noted_sensitivity.notes)
    columns: list[TableColumn] = [
        ("Quality", [report.name(label) for label in rows["quality"]]),
        ("Level", [level(value) for value in rows["level"]]),
        ("Price", display.prices(rows["price"], report.currency)),
        *(_column(report, name, rows[name]) for name in ("unit_cost", "share", "profit")),
        ("Change", amounts(rows["change"], report.currency)),
    ]
    return Table.of(columns, note, rows["current"])


def best_changes(report: ReportData) -> pd.DataFrame:
    """The rows of the sensitivity table that fit a chart, taking the qualities in turn."""
    table = report.sensitivity
    others = table[~table["current"]].sort_values("change", ascending=False, kind="stable")
    ranks = others.groupby(pd.factorize(others["quality"])[0]).cumcount().to_numpy()
    return others.iloc[np.sort(np.argsort(ranks, kind="stable")[:_CHART_CHANGES])]


def frontier(report: ReportData) -> Table:
    (whole, notes), best = report.noted_frontier, report.product
    found = np.isfinite(report.figure(whole, "margin"))
    rows, shown = whole[found], list(compress(notes, found))
    note = "Each row is the most profitable product found that wins at least its share."
    if not found.all() or "stopped" in report.figure(rows, "status"):
        note += " Time ran out for some shares."
    if not found[-1] and INCOMPLETE in notes[-1]:  # Its row is not shown.
        note += f" {INCOMPLETE}"
    columns = [_column(report, "share", report.figure(rows, "share"))]
    columns += _products(report, rows, "profit", "profit_given_up") + _proofs(report, rows)
    chosen = [design == (best.price, *best.qualities) for design in report.designs(rows)]
    table = Table.of(columns + _notes(report, shown, names=columns[0][1]), note, chosen)
    return table.with_levels(2, len(report.model.qualities))


def line(report: ReportData, *, name_rows: bool = False) -> Table:
    best = report.line
    note = f"{report.description.phrases.in_a_line} {wording.proof_of(report, best, 'line')}"
    if report.options.min_share:
        note += " The minimum share does not apply to the line."
    table = Table.of(_products(report, best.products, "margin", "demand", "share", "profit"), note)
    cautions = tuple(wording.line_cautions(report, name_rows=name_rows))
    return replace(table, cautions=cautions).with_levels(1, len(report.model.qualities))


def segments(report: ReportData) -> Table:
    (rows, notes), narrowed = report.segments, report.for_segments
    names = [wording.segment_name(key) for key in rows.index]
    figures = _products(narrowed, rows, "customers", "share", "profit")
    columns = [(_segment_heading(report), names), *figures]
    note = (
        "Each segment is a market of its own and bears the whole fixed cost. The profits add up "
        "only if no customer can buy another segment's product."
    )
    table = Table.of([*columns, *_proofs(narrowed, rows), *_notes(report, notes, names)], note)
    return table.with_levels(2, len(narrowed.model.qualities))


def _segment_heading(report: ReportData) -> str:
    columns = report.segment_labels
    if not any(column in report.name.labels for column in columns):
        return "Segment"
    text = ", ".join("Segment" if column is None else report.name(column) for column in columns)
    return f"{text} (segment)" if text.lower() in _TAKEN - {"segment"} else text


def risk(report: ReportData) -> Table:
    stability = report.risk
    profits = {
        "On the customers in the table": stability.product.profit,
        "Expected on customers not yet seen": stability.holdout_profit,
        "95% interval, low end": stability.profit_interval[0],
        "95% interval, high end": stability.profit_interval[1],
    }
    note = (
        f"From {counted(len(stability.resamples), 'resample')} of the customers. This "
        "allows for the luck of the sample, and not for errors in costs or in "
        f"{report.description.phrases.answers}."
    )
    values = amounts(profits.values(), report.currency)
    return Table.of([("Profit", list(profits)), ("Value", values)], note)


def most_profitable_levels(table: pd.DataFrame, most: int) -> pd.DataFrame:
    merit = table["profit"].where(~table["current"], np.inf)
    ranks = merit.groupby(pd.factorize(table["quality"])[0]).rank(method="first", ascending=False)
    return table[ranks <= most]


def _column(report: ReportData, name: str, values: Any) -> TableColumn:
    unit = "" if name in ("demand", "customers") else report.currency
    cells = [share(value) for value in values] if name == "share" else amounts(values, unit)
    return _FIGURE_HEADINGS[name], cells


def _products(report: ReportData, rows: pd.DataFrame, *names: str) -> list[TableColumn]:
    designs = report.designs(rows)
    return [
        ("Price", display.prices((design[0] for design in designs), report.currency)),
        *(
            (heading(report, quality), [level(design[at]) for design in designs])
            for at, quality in enumerate(report.model.qualities, 1)
        ),
        *(_column(report, name, report.figure(rows, name)) for name in names),
    ]


def _proofs(report: ReportData, rows: pd.DataFrame) -> list[TableColumn]:
    """A column that says what is proved of each row, unless every one is proved best."""
    plain: Mapping[str, str] = {"optimal": "best", "no_product": MISSING}
    statuses, gaps = (report.figure(rows, name).tolist() for name in ("status", "gap"))
    if all(status in plain for status in statuses):
        return []
    proofs = [
        plain.get(status) or (f"within {percent_up(gap)}" if gap < 1 else "none")
        for status, gap in zip(statuses, gaps, strict=True)
    ]
    return [("Proof", proofs)]


def _notes(
    report: ReportData, notes: Sequence[Sequence[Note]], names: Sequence[Cell]
) -> list[TableColumn]:
    """A column of the rows' notes, if they have any that the best product lacks.

    Each is written out once. Later rows that have it refer to the first, by its name.
    """
    first_row: dict[Note, int] = {}
    told, cells = report.product.notes, []
    for at, own in enumerate(notes):
        firsts = {note: first_row.setdefault(note, at) for note in own if note not in told}
        said = [note if row == at else f"As for {names[row]}." for note, row in firsts.items()]
        cells.append(display.printable(joined(map(report.name.in_note, dict.fromkeys(said)))))
    return [(_NOTE_HEADING, cells)] if any(cells) else []
