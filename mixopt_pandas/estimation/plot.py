"""Each level's mean part-worth and its interval, as a picture."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixopt_pandas.reports.palette import BLUE, FAINT, GREY
from mixopt_pandas.reports.plots import theme

#: In inches: a level's row, and the title and axis together.
_ROW, _MARGINS = 0.21, 1.5
#: In rows: the space between two qualities.
_GAP = 0.6


def own_axes(means: pd.DataFrame) -> Axes:
    """Axes on a figure that pyplot does not know, and so can open no window."""
    return Figure(_size(means), layout="constrained").add_subplot()


def _size(means: pd.DataFrame) -> tuple[float, float]:
    rows = len(means) + _GAP * means["quality"].nunique()
    return theme.SIZE[0], max(_MARGINS + _ROW * rows, 3)


def draw(means: pd.DataFrame, part_worths: pd.DataFrame, ax: Axes | None) -> Axes:
    """``means`` is `Estimate.to_frame`."""
    group = pd.factorize(means["quality"])[0]
    y = np.arange(len(means)) + _GAP * group
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_size(means), layout="constrained")[1]
    ax = theme.axes(ax, grid="x")
    spread = np.quantile(part_worths[means["column"].tolist()].to_numpy(), [0.1, 0.9], axis=0)
    ax.hlines(y, *spread, color=BLUE, alpha=0.15, linewidth=9, label="Spread")
    ax.hlines(y, means["low"], means["high"], color=BLUE, linewidth=1.6, label="Interval")
    ax.plot(means["mean"], y, "o", color=BLUE, markersize=4, label="Mean")
    ax.axvline(0, color=GREY, linewidth=0.8, zorder=1)
    for first in np.flatnonzero(np.diff(group)) + 1:
        ax.axhline(y[first] - (1 + _GAP) / 2, color=FAINT, linewidth=0.8)
    names: list[str] = []
    qualities = theme.briefs([str(quality) for quality in means["quality"].unique()])
    for at, quality in enumerate(qualities):
        levels = means["level"][group == at].tolist()
        names += (
            [quality] if levels == [None] else [f"{quality}: {x}" for x in theme.briefs(levels)]
        )
    ax.set_yticks(y, map(theme.literal, names))
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(y[-1] + 0.8, -0.8)
    theme.name_axis(ax.xaxis, "Part-worth, centred on 0 in each quality")
    widest = int(means["mean"].groupby(group).agg(np.ptp).argmax())
    return theme.title(
        ax,
        f"On average, {qualities[widest]} matters most",
        "Dots are means and lines their 95% intervals. Bands hold the middle 80% of respondents.",
        margin=max(map(len, names)),
    )
