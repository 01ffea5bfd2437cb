"""What all the plots share. Nothing here changes matplotlib's own settings."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.reports import display
from mixopt_pandas.reports.naming import told_apart
from mixopt_pandas.reports.palette import FAINT, GREY, INK, MUTED, RED
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.wording import NO_PRODUCT

SIZE = (7.4, 4.4)
SMALL = 9
#: The mark of the chosen product. Its shape tells it apart as well as its colour.
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 17,
    "color": RED,
    "markeredgecolor": "white",
    "linestyle": "none",
    "zorder": 5,
    "clip_on": False,
}
_TITLE = 12
_MAX_TICKS = 12
#: A letter's width as a part of its font size, on the wide side of average.
_LETTER = 0.56
#: In points: what the y axis takes.
_AXIS_LABELS = 62


def axes(ax: Axes | None, grid: Any = "y") -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise MixoptError(f"ax must be one matplotlib Axes, not {quote(ax)}.")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=SMALL)
    ax.set_axisbelow(True)
    if grid:
        ax.grid(axis=grid, color=FAINT)
    return ax


def literal(text: Any) -> str:
    """Text that matplotlib will not take for mathematics."""
    return str(text).replace("$", r"\$")


def short(name: Any, most: int = 22) -> str:
    """A name cut to fit."""
    text = display.printable(name)
    return text if len(text) <= most else text[: most - 1] + "…"


def brief(value: Any) -> str:
    """A level for a crowded place. One that is rounded says so."""
    cell = display.level(value)
    if isinstance(cell, str) or len(str(cell)) <= 9:
        return short(cell)
    return f"≈{cell:,.5g}" if abs(cell) < 1e4 else f"≈{cell:,.0f}"


def briefs(values: Iterable[Any], most: int = 22) -> list[str]:
    """`brief`, for several. Long ones that begin alike show the part where they differ."""
    texts = [display.printable(v) if isinstance(v, str) else brief(v) for v in values]
    return told_apart(texts, [most] * len(texts))


def width(ax: Axes) -> float:
    """In points, as it will be once the figure is laid out."""
    whole, place = ax.figure.bbox.width * 72 / ax.figure.dpi, ax.get_subplotspec()
    if place is None or ax.figure.figure.get_layout_engine() is None:
        return float(ax.get_position().width * whole)
    place = place.get_topmost_subplotspec()
    ratios = np.asarray(place.get_gridspec().get_width_ratios())
    return float(whole * ratios[place.colspan].sum() / ratios.sum() - _AXIS_LABELS)


def letters(points: float, size: float = SMALL) -> int:
    """About how many fit in a width, though never too few for a line of text."""
    return max(fitting(points, size), 12)


def fitting(points: float, size: float = SMALL) -> int:
    return max(int(points / (_LETTER * size)), 1)


def wrapped(text: str, room: int) -> str:
    """On two lines at most."""
    first, *rest = textwrap.wrap(text, room) or [""]
    return f"{first}\n{short(text.removeprefix(first).strip(), room)}" if rest else first


def title(ax: Axes, finding: str, detail: str = "", *, margin: int = 0) -> Axes:
    """State the finding, and under it how to read the plot. Labels take ``margin`` letters."""
    room = width(ax) - max(margin - 8, 0) * _LETTER * SMALL
    lines = _balanced(detail, letters(room))
    heading = "\n".join(_balanced(finding, letters(room, _TITLE)))
    ax.set_title(
        literal(heading), loc="left", fontsize=_TITLE, color=INK, pad=12 + 1.3 * SMALL * len(lines)
    )
    if lines:
        text = "\n".join(lines)
        note(ax, text, (0, 1), (0, 7), xycoords="axes fraction", va="bottom", color=MUTED)
    return ax


def _balanced(text: str, most: int) -> list[str]:
    """As few lines as fit, with no lone word left for the last."""
    count = len(textwrap.wrap(text, most, max_lines=4))
    for length in range(most * 2 // 3 if count > 1 else most, most):
        if len(lines := textwrap.wrap(text, length)) == count:
            return lines
    return textwrap.wrap(text, most, max_lines=4, placeholder=" …")


def note(ax: Axes, text: str, at: tuple[float, float], offset: tuple[int, int], **how: Any) -> None:
    how.setdefault("color", INK)
    ax.annotate(literal(text), at, offset, textcoords="offset points", fontsize=SMALL, **how)


def nothing(ax: Axes, finding: str = NO_PRODUCT) -> Axes:
    ax.set_axis_off()
    return title(ax, finding)


def name_axis(axis: Axis, name: str, unit: str = "") -> None:
    axis.set_label_text(literal(f"{name} ({unit})" if unit else name), color=MUTED, size=SMALL + 1)


def money_axis(axis: Axis, name: str, report: ReportData) -> None:
    name_axis(axis, name, report.currency)
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick(value)))


def share_axis(axis: Axis, name: str) -> None:
    name_axis(axis, name)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{tick(100 * value)}%"))


def tick_prices_tried(axis: Axis, report: ReportData, prices: Floats) -> None:
    """Part-worths are tried at some prices only, so tick those if they have room."""
    have_room = (np.diff(prices) >= np.ptp(prices) / _MAX_TICKS).all()
    if report.description.tries_some_prices and have_room:
        axis.set_major_locator(FixedLocator(prices.tolist()))


def tick(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:,.8g}{suffix}"
    return f"{round(value, 12):z,.10g}"
