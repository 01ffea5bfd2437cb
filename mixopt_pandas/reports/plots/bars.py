"""Bar charts: other levels, a line's products, how often each choice wins, and the like."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from mixopt_pandas.arrays import Floats
from mixopt_pandas.formatting import counted, rough
from mixopt_pandas.reports import display, preferences, recommended, tables, wording
from mixopt_pandas.reports.palette import BLUE, FAINT, GREY, INK, ORANGE
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.results import Line, Recommendation, Stability

_MAX_PRODUCT_BARS, _MAX_WINNERS, _MAX_QUALITY_BARS = 12, 6, 16
#: In a crowded bar, values that win less often than this are lumped together.
_RARE = 0.08
#: In letters: the room for a quality's name beside a bar.
_NAME = 26


def draw_sensitivity(report: ReportData, ax: Axes | None) -> Axes:
    ax = theme.axes(ax, grid="x")
    if report.design is None:
        return theme.nothing(ax)
    rows, count = tables.best_changes(report), int((~report.sensitivity["current"]).sum())
    if rows.empty:
        return theme.nothing(ax, "There is no other level to build")
    table = report.sensitivity
    levels = table.groupby(table["quality"].factorize()[0])["level"]
    brief = levels.transform(lambda group: theme.briefs(group, 16))[rows.index]
    pairs = zip(rows["quality"], brief, strict=True)
    names = [f"{report.name(label, _NAME)}: {level}" for label, level in pairs]
    changes = rows["change"].to_numpy()
    figures = map(display.shown, display.amounts(changes, report.currency))
    texts = [
        f"{'+' if change > 0 else ''}{figure}{' (no sale)' if np.isnan(price) else ''}"
        for change, figure, price in zip(changes, figures, rows["price"], strict=True)
    ]
    margin = _bars(ax, names, changes, texts)
    theme.money_axis(ax.xaxis, "Change in profit", report)
    detail = f"One level changed, and the price chosen afresh.{wording.baseline(report)}"
    detail += wording.forbidden_moves(report)
    if len(rows) < count:
        detail += f" Shown are {len(rows)} of {count:,}: the best of each quality."
    return theme.title(ax, wording.sensitivity(report), detail, margin=margin)


def draw_line(report: ReportData, ax: Axes | None, line: Line) -> Axes:
    ax, products = theme.axes(ax, grid="x"), line.products
    if products.empty:
        return theme.nothing(ax)
    shown = np.sort(np.argsort(-report.figure(products, "profit"))[:_MAX_PRODUCT_BARS])
    rows = products.iloc[shown]
    profits, shares = report.figure(rows, "profit"), report.figure(rows, "share")
    lines = max(min(16 // len(rows) - 2, 3), 0)
    names = [_product_name(report, design, lines) for design in report.designs(rows)]
    texts = [
        f"{display.shown(profit)} ({display.share(share)})"
        for profit, share in zip(display.amounts(profits, report.currency), shares, strict=True)
    ]
    margin = _bars(ax, names, profits, texts)
    theme.money_axis(ax.xaxis, "Profit", report)
    detail = "Each product's profit, and its share of the market."
    if len(rows) < len(products):
        detail += f" Shown are the {len(rows)} that earn most."
    return theme.title(ax, wording.line(report, line), detail, margin=margin)


def draw_stability(report: ReportData, ax: Axes | None, stability: Stability) -> Axes:
    ax, product, wins = theme.axes(ax, grid=None), stability.product, stability.wins
    if wins.empty or np.isnan(product.price):
        return theme.nothing(ax)
    chosen = (product.price, *product.qualities)
    names = ["Price", *(report.name(label, _NAME) for label in report.labels[1:])]
    room = theme.letters(theme.width(ax)) - max(max(map(len, names)) - 8, 0)
    for at, (label, own) in enumerate(zip(report.labels, chosen, strict=True)):
        rows = wins[[column == label for column in wins["column"]]]
        _stack(ax, at, list(zip(rows["value"], rows["frequency"], strict=True)), own, room)
    _name_bars(ax, names)
    ax.set_xlim(0, 1)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    theme.name_axis(ax.xaxis, "How often it was best")
    detail = (
        f"The best price and levels in {counted(len(stability.resamples), 'resample')} of "
        "the customers. Blue is the best on the table as it is."
    )
    return theme.title(ax, wording.risk(report, stability), detail, margin=max(map(len, names)))


def draw_recommendation(report: ReportData, ax: Axes | None, advice: Recommendation) -> Axes:
    ax = theme.axes(ax, grid="x")
    if np.isnan(advice.product.price):
        return theme.nothing(ax)
    profits, (low, high) = recommended.profits(advice), advice.profit_interval
    names, values = [name.replace(", ", ",\n") for name in profits], [*profits.values()]
    ax.barh(range(3), values, 0.5, color=[GREY, GREY, BLUE])
    ax.plot([low, high], [2, 2], color=INK, marker="|", markersize=12, label="95% interval")
    texts = [report.money(value) for value in values]
    texts[2] += f" (95% interval: {report.money(rough(low))} to {report.money(rough(high))})"
    for at, text in enumerate(texts):
        theme.note(ax, text, (0, at - 0.25), (4, 4), xycoords=("axes fraction", "data"))
    ax.axvline(0, color=GREY, linewidth=0.8)
    _name_bars(ax, names)
    theme.money_axis(ax.xaxis, "Profit", report)
    detail = "Profit on the table includes the luck of the sample. The expected profit does not."
    return theme.title(ax, recommended.finding(report, advice), detail, margin=len(names[0]))


def draw_importance(report: ReportData, ax: Axes | None) -> Axes:
    names, parts = preferences.ranked(report, _NAME)
    ax, detail = theme.axes(ax, grid="x"), preferences.IMPORTANCE
    if len(parts) > _MAX_QUALITY_BARS:
        detail += f" Shown are {_MAX_QUALITY_BARS} of {len(parts):,}."
        names, parts = names[:_MAX_QUALITY_BARS], parts[:_MAX_QUALITY_BARS]
    margin = _bars(ax, names, parts, [str(display.share(part)) for part in parts])
    theme.share_axis(ax.xaxis, "Importance")
    return theme.title(ax, preferences.finding(report), detail, margin=margin)


def draw_sources(report: ReportData, ax: Axes | None) -> Axes:
    ax = theme.axes(ax, grid="x")
    if report.design is None:
        return theme.nothing(ax)
    if not report.product.demand:
        return theme.nothing(ax, wording.sources(report))
    names, _, demand = tables.source_rows(report)
    shares = demand / report.model.total_weight
    texts = [
        f"{display.share(share)} ({display.share(share / shares.sum())} of ours)"
        for share in shares
    ]
    margin = _bars(ax, theme.briefs(names, 36), shares, texts)
    theme.share_axis(ax.xaxis, "Share of the market")
    detail = f"Our {display.share(report.product.share)}, by what its buyers would otherwise buy."
    return theme.title(ax, wording.sources(report), detail, margin=margin)


def _product_name(report: ReportData, design: tuple[Any, ...], lines: int) -> str:
    pairs = zip(report.labels[1:], design[1:], strict=True)
    # No-break spaces keep a level on the line of its quality.
    texts = (f"{report.name(label, 22)} {theme.brief(level)}" for label, level in pairs)
    levels = ", ".join(text.replace(" ", "\xa0") for text in texts)
    wrapped = textwrap.wrap(levels, 30, max_lines=lines, placeholder=" …") if lines else []
    return "\n".join([f"Price {report.price(design[0])}", *wrapped])


def _bars(ax: Axes, names: Sequence[str], values: Floats, texts: Sequence[str]) -> int:
    """Draw labelled bars, and return how many letters wide their names are."""
    bars = ax.barh(range(len(names)), values, 0.68, color=np.where(values < 0, ORANGE, BLUE))
    labels = [theme.literal(text) for text in texts]
    ax.bar_label(bars, labels, padding=3, fontsize=theme.SMALL - 0.5, color=INK)
    ax.axvline(0, color=GREY, linewidth=0.8)
    _name_bars(ax, names)
    margin = max(len(line) for name in names for line in name.split("\n"))
    low, high = min(values.min(), 0), max(values.max(), 0)
    ends = [bool(low < 0), bool((values >= 0).any())]
    room = theme.letters(theme.width(ax)) - max(margin - 8, 0)
    part = min((max(map(len, texts)) + 1) / max(room, 1), 0.7 / sum(ends))
    extra = ((high - low) or 1) * part / (1 - part * sum(ends))
    ax.set_xlim(low - extra * ends[0], high + extra * ends[1])
    return margin


def _name_bars(ax: Axes, names: Sequence[str]) -> None:
    ax.set_yticks(range(len(names)), [theme.literal(name) for name in names])
    ax.set_ylim(max(len(names), 3) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)


def _stack(ax: Axes, at: int, wins: list[tuple[Any, float]], own: Any, room: int) -> None:
    """One bar of winning values, the product's own first."""
    wins.sort(key=lambda win: win[0] != own)
    common = sum(often >= _RARE or value == own for value, often in wins)
    count = len(wins) if len(wins) <= _MAX_WINNERS else min(common, _MAX_WINNERS - 1)
    parts = [(theme.brief(v), often, BLUE if v == own else FAINT) for v, often in wins[:count]]
    if rest := [value for value, _ in wins[count:]]:
        name = f"{len(rest):,} others"
        if not any(isinstance(value, str) for value in rest):
            name += f", {theme.brief(min(rest))} to {theme.brief(max(rest))}"
        parts.append((name, sum(often for _, often in wins[count:]), FAINT))
    left = 0.0
    for name, often, colour in parts:
        ax.barh(at, often, 0.72, left, color=colour, edgecolor="white", linewidth=1.5)
        texts = (f"{name} ({often:.0%})", name, name.partition(", ")[0])
        fitting = [text for text in texts if len(text) < often * room]
        if fitting:
            ink = "white" if colour == BLUE else INK
            centre = (left + often / 2, at)
            theme.note(ax, fitting[0], centre, (0, 0), ha="center", va="center", color=ink)
        left += often
