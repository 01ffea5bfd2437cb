"""The market of a conjoint study: what each level is worth, and which the product has."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from mixopt_pandas.arrays import Floats
from mixopt_pandas.reports import preferences, wording
from mixopt_pandas.reports.palette import BLUE, GREY
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.preferences import Worths
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.tables.labels import find_label

#: In points: the least width of a level's column. A gap of one column parts two qualities.
_COLUMN = 10
#: The most levels of a quality that is drawn beside others.
_MAX_LEVELS = 12
#: In letters: the longest name of a level that stands on end.
_UPRIGHT = 16


def draw(report: ReportData, ax: Axes | None, label: Hashable | None = None) -> Axes:
    labels = [*report.labels[1:], report.labels[0]]
    wanted = np.argsort(-preferences.importance(report), kind="stable").tolist()
    if label is not None:
        wanted = [find_label(labels, label, "the market's qualities")]
    ax = theme.axes(ax)
    groups, left_out = _fitting(report, wanted, max(int(theme.width(ax) / _COLUMN), 2))
    ends = np.cumsum([0, *(len(group.levels) + 1 for group in groups.values())])
    ticks, texts, column = [], [], theme.width(ax) / ends[-1]
    for (at, group), start, end in zip(groups.items(), ends, ends[1:], strict=False):
        x = np.arange(start + 1.0, end)
        _group(ax, x, group, min(0.5 * column, 12))
        ticks += x.tolist()
        texts += theme.briefs(group.levels, max(theme.fitting(column), _UPRIGHT))
        if start:
            ax.axvline(start, color=GREY, linewidth=0.6)
        name = preferences.names(report, 60)[at]
        room = theme.fitting((end - start) * column)
        if len(name) > room:
            name = theme.short(preferences.names(report, max(2 * room - 1, 12))[at], 2 * room)
            name = theme.wrapped(name, room)
        place = {"xycoords": ("data", "axes fraction"), "ha": "center", "va": "top"}
        theme.note(ax, name, ((start + end) / 2, 1), (0, -2), weight="bold", **place)
    is_flat = max(map(len, texts)) <= theme.fitting(column)
    ax.set_xticks(ticks, map(theme.literal, texts), rotation=0 if is_flat else 90)
    ax.tick_params(axis="x", length=0)
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    low, high = ax.get_ylim()
    ax.set(xlim=(0, ends[-1]), ylim=(low, high + 0.16 * (high - low)))
    theme.name_axis(ax.yaxis, "Part-worth, centred on 0")
    detail = "Dots are mean part-worths, and bands hold the middle 80% of the market."
    detail += " Stars mark the product." if report.design is not None else ""
    detail += " Less important qualities are left out." if len(groups) < len(wanted) else ""
    detail += " Less liked levels are left out." if left_out else ""
    return theme.title(ax, wording.market(report), detail)


def _fitting(report: ReportData, wanted: list[int], room: int) -> tuple[dict[int, Worths], bool]:
    """The first qualities that fit in so many columns, and whether any of them lost levels."""
    most = room - 1 if len(wanted) == 1 else min(_MAX_LEVELS, room - 1)
    groups, left_out = {}, False
    for at in wanted:
        whole = preferences.worths(report, at)
        group = _best_liked(whole, most)
        if (room := room - len(group.levels) - 1) < 0:
            break
        groups[at] = group
        left_out |= group is not whole
    return dict(sorted(groups.items())), left_out


def _best_liked(group: Worths, most: int) -> Worths:
    """At most so many levels, with the product's among them."""
    if len(group.levels) <= most:
        return group
    is_own = np.abs(np.arange(len(group.levels)) - group.own) < 1
    kept = np.sort(np.argsort(np.where(is_own, -np.inf, -group.mean), kind="stable")[:most])
    own = float(np.interp(group.own, kept, np.arange(most)))
    levels = [group.levels[at] for at in kept]
    return Worths(levels, group.mean[kept], group.low[kept], group.high[kept], own)


def _group(ax: Axes, x: Floats, group: Worths, band: float) -> None:
    ax.vlines(x, group.low, group.high, color=BLUE, alpha=0.2, lw=band, zorder=1, label="Spread")
    ax.plot(x, group.mean, "o-", color=BLUE, linewidth=1, markersize=4.5, label="Mean")
    if not np.isnan(group.own):
        own = x[0] + group.own
        ax.plot([own], [np.interp(own, x, group.mean)], label="Product", **theme.STAR)
