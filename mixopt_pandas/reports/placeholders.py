"""The names that templates use. Users' templates depend on them: add, but never rename."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from jinja2 import meta, nodes
from matplotlib.axes import Axes

from mixopt_pandas.messages import warn
from mixopt_pandas.notes import Note
from mixopt_pandas.reports import assumptions, display, preferences, recommended, tables, wording
from mixopt_pandas.reports.display import amount
from mixopt_pandas.reports.pictures import Picture
from mixopt_pandas.reports.plots import bars, curves, landscape
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sandbox import Group, find_member, looked_up, unknown
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.results import FIGURES
from mixopt_pandas.version import __version__

_FIGURES = ("price", *FIGURES, "cannibalised", "upper_bound", "gap")
#: Where cautions go in a template that has no place for them: the first of these that it uses.
_CAUTION_HOSTS = ("proof", "tables.notes", "outcome", "recommendation", "headline")


class Sentences(tuple[str, ...]):
    """A placeholder that prints as one text, and that a page can also loop over."""

    __slots__ = ()

    def __str__(self) -> str:
        return " ".join(self)


def _figure(name: str, report: ReportData) -> display.Cell:
    return display.figure(name, getattr(report.product, name), report.currency)


VALUES: Mapping[str, Callable[[ReportData], Any]] = {
    "title": lambda report: report.title,
    "date": lambda _: datetime.date.today().isoformat(),
    "version": lambda _: __version__,
    "headline": wording.headline,
    "recommendation": wording.recommendation,
    "outcome": wording.outcome,
    "proof": wording.proof,
    "cautions": lambda report: Sentences(wording.cautions(report)),
    "status": lambda report: report.product.status,
    "currency": lambda report: report.currency,
    **{name: partial(_figure, name) for name in _FIGURES},
    "base_cost": lambda report: amount(report.model.base_cost, report.currency),
    "fixed_cost": lambda report: amount(report.model.fixed_cost, report.currency),
    "customers": lambda report: amount(report.model.size),
    "market_size": lambda report: amount(report.model.total_weight),
    "basis": lambda report: report.description.basis(),
}
FINDINGS: Mapping[str, Callable[[ReportData], str]] = {
    "market": wording.market,
    "price_curve": wording.price_curve,
    "sensitivity": wording.sensitivity,
    "frontier": lambda report: wording.frontier(report, report.frontier),
    "line": lambda report: wording.line(report, report.line),
    "segments": wording.segments,
    "risk": lambda report: wording.risk(report, report.risk),
    "recommend": lambda report: recommended.finding(report, report.recommendation),
    "importance": preferences.finding,
    "sources": wording.sources,
}
TABLES: Mapping[str, Callable[[ReportData], Table]] = {
    "product": tables.product,
    "earnings": tables.earnings,
    "sources": tables.sources,
    "price_curve": tables.price_curve,
    "sensitivity": tables.sensitivity,
    "frontier": tables.frontier,
    "line": tables.line,
    "segments": tables.segments,
    "risk": tables.risk,
    "recommend": recommended.table,
    "assumptions": assumptions.assumptions,
    "costs": assumptions.costs,
    "competitors": lambda report: assumptions.offers(report, report.model.competitors),
    "portfolio": lambda report: assumptions.offers(report, report.model.portfolio),
    "notes": assumptions.notes,
    "names": assumptions.names,
    "importance": preferences.importance_table,
    "part_worths": preferences.worths_table,
    "shares": tables.shares,
}


def _plot(
    draw: Callable[[ReportData, Axes], Axes], analysis: str
) -> Callable[[ReportData], Picture]:
    def picture(report: ReportData) -> Picture:
        getattr(report, analysis)  # Solved now, since other threads wait while a plot is drawn.
        return Picture(partial(draw, report))

    return picture


PLOTS: Mapping[str, Callable[[ReportData], Picture]] = {
    "market": _plot(lambda report, ax: report.description.draw_market(ax, None), "product"),
    "price_curve": _plot(curves.draw_price_curve, "price_curve"),
    "landscape": _plot(landscape.draw, "product"),
    "sensitivity": _plot(bars.draw_sensitivity, "sensitivity"),
    "frontier": _plot(
        lambda report, ax: curves.draw_frontier(report, ax, report.frontier, mark_product=True),
        "frontier",
    ),
    "line": _plot(lambda report, ax: bars.draw_line(report, ax, report.line), "line"),
    "risk": _plot(lambda report, ax: bars.draw_stability(report, ax, report.risk), "risk"),
    "recommend": _plot(
        lambda report, ax: bars.draw_recommendation(report, ax, report.recommendation),
        "recommendation",
    ),
    "importance": _plot(bars.draw_importance, "model"),
    "sources": _plot(bars.draw_sources, "product"),
}
GROUPS: Mapping[str, Mapping[str, Callable[[ReportData], Any]]] = {
    "findings": FINDINGS,
    "tables": TABLES,
    "plots": PLOTS,
}


def context(report: ReportData, used: Collection[str] = ("cautions",)) -> dict[str, Any]:
    """Every placeholder. A part that was not asked for, or has nothing to show, is empty.

    ``used`` are the placeholders in the template, which decide where the cautions go.
    """
    values = {name: value(report) for name, value in VALUES.items()}
    cautions = values["cautions"]
    host = _host(cautions, used)
    if host in values:
        values[host] = f"{values[host]} {cautions}".strip()

    def member(name: str, part: str) -> Any:
        if not report.has(part):
            return Table() if name == "tables" else ""
        found = GROUPS[name][part](report)
        if host == f"{name}.{part}":
            return replace(found, rows=(*((text,) for text in cautions), *found.rows))
        return found

    levels = dict(zip(report.labels[1:], map(display.level, report.product.qualities), strict=True))
    return {
        **values,
        **{name: Group(name, GROUPS[name], partial(member, name)) for name in GROUPS},
        "levels": Group("levels", levels, levels.__getitem__),
        "labels": Group("labels", report.shown_columns, report.name),
        "recommended": Group(
            "recommended", recommended.FIGURES, partial(recommended.figure, report)
        ),
        "recommended_levels": Group(
            "recommended_levels", levels, partial(recommended.level, report)
        ),
    }


def _host(cautions: Sentences, used: Collection[str]) -> str | None:
    """The placeholder that must carry the cautions, if the template does not show them itself."""
    if not cautions or "cautions" in used:
        return None
    host = next((name for name in _CAUTION_HOSTS if name in used), None)
    if host is None:
        advice = "The template has no place for cautions; add {{ cautions }} to it. "
        warn(Note(advice, str(cautions), code="cautions_not_shown"))
    return host


def check_names(tree: nodes.Template, report: ReportData) -> set[str]:
    """Refuse an unknown placeholder before any solving, even in a branch that will not run.

    Return those that are used, such as "proof" and "tables.notes".
    """
    used = meta.find_undeclared_variables(tree)
    # Jinja also reports a name that the template sets in only one branch.
    used -= {node.name for node in tree.find_all(nodes.Name) if node.ctx != "load"} - set(GROUPS)
    members: dict[str, Collection[Any]] = {"levels": report.labels[1:], **GROUPS}
    members["labels"] = report.shown_columns
    members |= {"recommended": recommended.FIGURES, "recommended_levels": report.labels[1:]}
    for name in sorted(used - {*VALUES, *members}):
        dotted = [f"{group}.{member}" for group in members for member in members[group]]
        same = [known for known in dotted if known.endswith(f".{name}")]
        raise unknown(name, same or [*VALUES, *dotted])
    for group, member in looked_up(tree):
        if group in used and group in members:
            used.add(f"{group}.{find_member(group, members[group], member)}")
    return used
