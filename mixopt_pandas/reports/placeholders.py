"""The names that templates use. Users' templates depend on them: add, but never rename."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, partial
from typing import Any

from jinja2 import StrictUndefined, meta, nodes
from jinja2.sandbox import ImmutableSandboxedEnvironment
from matplotlib.axes import Axes

from mixopt_pandas import __version__
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports import assumptions, display, tables, wording
from mixopt_pandas.reports.display import amount
from mixopt_pandas.reports.pictures import Picture
from mixopt_pandas.reports.plots import bars, curves, landscape
from mixopt_pandas.reports.plots import scatter as market_plot
from mixopt_pandas.reports.report_data import Study
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.tables.words import label_positions, listing, nearest, quote

VALUES: Mapping[str, Callable[[Study], Any]] = {
    "title": lambda study: study.title,
    "date": lambda _: datetime.date.today().isoformat(),
    "version": lambda _: __version__,
    "headline": wording.headline,
    "recommendation": wording.recommendation,
    "outcome": wording.outcome,
    "proof": wording.proof,
    "status": lambda study: study.product.status,
    "currency": lambda study: display.currency_of(study.model),
    "price": lambda study: display.price(study.product.price),
    "unit_cost": lambda study: amount(study.product.unit_cost),
    "margin": lambda study: amount(study.product.margin),
    "demand": lambda study: amount(study.product.demand),
    "share": lambda study: display.share(study.product.share),
    "revenue": lambda study: amount(study.product.revenue),
    "profit": lambda study: amount(study.product.profit),
    "cannibalised": lambda study: amount(study.product.cannibalised),
    "upper_bound": lambda study: amount(study.product.upper_bound),
    "gap": lambda study: display.share(study.product.gap),
    "base_cost": lambda study: amount(study.model.base_cost),
    "fixed_cost": lambda study: amount(study.model.fixed_cost),
    "customers": lambda study: amount(len(study.model.prices)),
    "market_size": lambda study: amount(study.model.total_weight),
}
FINDINGS: Mapping[str, Callable[[Study], str]] = {
    "market": wording.market,
    "price_curve": wording.price_curve,
    "sensitivity": wording.sensitivity,
    "frontier": lambda study: wording.frontier(study, study.frontier),
    "line": lambda study: wording.line(study, study.line),
    "segments": wording.segments,
    "risk": lambda study: wording.risk(study, study.risk),
}
TABLES: Mapping[str, Callable[[Study], Table]] = {
    "product": tables.product,
    "earnings": tables.earnings,
    "sources": tables.sources,
    "price_curve": tables.price_curve,
    "sensitivity": tables.sensitivity,
    "frontier": tables.frontier,
    "line": tables.line,
    "segments": tables.segments,
    "risk": tables.risk,
    "assumptions": assumptions.assumptions,
    "costs": assumptions.costs,
    "competitors": lambda study: assumptions.offers(study, study.model.competitors),
    "portfolio": lambda study: assumptions.offers(study, study.model.portfolio),
    "notes": assumptions.notes,
}


def _plot(draw: Callable[[Study, Axes], Axes], analysis: str) -> Callable[[Study], Picture]:
    def picture(study: Study) -> Picture:
        getattr(study, analysis)  # Solved now, since other threads wait while a plot is drawn.
        return Picture(partial(draw, study))

    return picture


PLOTS: Mapping[str, Callable[[Study], Picture]] = {
    "market": _plot(market_plot.draw, "product"),
    "price_curve": _plot(curves.draw_price_curve, "price_curve"),
    "landscape": _plot(landscape.draw, "product"),
    "sensitivity": _plot(bars.draw_sensitivity, "sensitivity"),
    "frontier": _plot(
        lambda study, ax: curves.draw_frontier(study, ax, study.frontier, mark_product=True),
        "frontier",
    ),
    "line": _plot(lambda study, ax: bars.draw_line(study, ax, study.line), "line"),
    "risk": _plot(lambda study, ax: bars.draw_stability(study, ax, study.risk), "risk"),
}
GROUPS: Mapping[str, Mapping[str, Callable[[Study], Any]]] = {
    "findings": FINDINGS,
    "tables": TABLES,
    "plots": PLOTS,
}


class Group:
    """Names after a dot, each worked out when first used."""

    def __init__(self, name: str, members: Collection[Any], find: Callable[[Any], Any]) -> None:
        self._name, self._members, self._find = name, list(members), cache(find)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, member: Any) -> Any:
        return self._find(_member(self._name, self._members, member))

    def __str__(self) -> str:
        raise MixoptError(f"{self._name} needs a name after it, one of {listing(self._members)}.")


def context(study: Study) -> dict[str, Any]:
    """Every placeholder. A part that was not asked for, or has nothing to show, is empty."""

    def group(name: str) -> Group:
        empty = Table() if name == "tables" else ""
        members = GROUPS[name]
        return Group(name, members, lambda part: members[part](study) if study.has(part) else empty)

    levels = dict(zip(study.labels[1:], map(display.level, study.product.qualities), strict=True))
    return {
        **{name: value(study) for name, value in VALUES.items()},
        **{name: group(name) for name in GROUPS},
        "levels": Group("levels", levels, levels.__getitem__),
    }


class Sandbox(ImmutableSandboxedEnvironment):
    """Jinja with no way to reach files or Python's objects, and no name left silently blank.

    A group is asked directly, since Jinja would take any error in an analysis for a missing name.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(undefined=StrictUndefined, **options)
        self.filters |= {"amount": amount, "percent": display.share}

    def getattr(self, obj: Any, attribute: str) -> Any:
        return obj[attribute] if isinstance(obj, Group) else super().getattr(obj, attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        return obj[argument] if isinstance(obj, Group) else super().getitem(obj, argument)


def check_names(tree: nodes.Template, study: Study) -> None:
    """Refuse an unknown placeholder before any solving, even in a branch that will not run."""
    used = meta.find_undeclared_variables(tree)
    # Jinja also reports a name that the template sets in only one branch.
    used -= {node.name for node in tree.find_all(nodes.Name) if node.ctx != "load"} - set(GROUPS)
    members: dict[str, Collection[Any]] = {"levels": study.labels[1:], **GROUPS}
    for name in sorted(used - {*VALUES, *members}):
        dotted = [f"{group}.{member}" for group in members for member in members[group]]
        same = [known for known in dotted if known.endswith(f".{name}")]
        raise _unknown(name, same or [*VALUES, *dotted])
    for group, member in _looked_up(tree):
        if group in used and group in members:
            _member(group, members[group], member)


def _looked_up(tree: nodes.Template) -> Iterator[tuple[str, Any]]:
    """Each ``name.member`` and ``name["member"]``."""
    for dot in tree.find_all(nodes.Getattr):
        if isinstance(dot.node, nodes.Name):
            yield dot.node.name, dot.attr
    for item in tree.find_all(nodes.Getitem):
        if isinstance(item.node, nodes.Name) and isinstance(item.arg, nodes.Const):
            yield item.node.name, item.arg.value


def _member(group: str, members: Collection[Any], wanted: Any) -> Any:
    listed = list(members)
    if found := label_positions(listed, wanted):
        return listed[found[0]]
    raise _unknown(f"{group}.{wanted}", [f"{group}.{member}" for member in listed])


def _unknown(name: str, known: list[str]) -> MixoptError:
    near = nearest(name, known)
    hint = f"did you mean {quote(near)}?" if near else f"there are {listing(known) or 'none'}."
    return MixoptError(f"There is no placeholder {quote(name)}; {hint}")
