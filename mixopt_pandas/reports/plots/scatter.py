"""The customers, the products on sale, and who buys ours."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.model import BLANK, Design, Offers
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.palette import BLUE, GREEN, GREY, INK, PALE_BLUE, RED
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.plots.quality_axis import QualityScale, chosen_quality
from mixopt_pandas.reports.report_data import ReportData

#: More dots than this hide one another, so a larger market is sampled.
MAX_DOTS = 3_000
_MAX_OFFERS, _MAX_NAMED = 150, 8


def draw(report: ReportData, model: LimitsModel, ax: Axes | None, label: Hashable | None) -> Axes:
    design = report.design
    at = chosen_quality(report, label) if model.qualities or label is not None else None
    ax = theme.axes(ax)
    priced = np.flatnonzero(np.isfinite(model.wtp))
    rows = priced[_sample(len(priced), MAX_DOTS)]
    products = _products(model, design)

    def keys_of(offers: Offers) -> Floats:
        return np.full(len(offers.prices), BLANK) if at is None else offers.keys[:, at]

    blank = Requirement("", "at least", needs=np.full(model.size, BLANK))
    quality = blank if at is None else model.qualities[at]
    needs = quality.needs[rows] if len(rows) else quality.needs[:1]  # An axis needs a value.
    scale = QualityScale(quality, np.concatenate([needs, *map(keys_of, products.values())]))
    _customers(report, model, ax, scale.scattered(quality.needs[rows]), rows)
    for name, offers in products.items():
        _offers(ax, name, scale.place(keys_of(offers)), offers)
    hidden = _limit_prices(ax, model.wtp[rows], list(products.values()))
    if design is not None and quality.rule != "one of":
        _shade(ax, scale.place(keys_of(products["Product"]))[0] + scale.columns / 2, design.price)

    if at is None:
        ax.set_xticks([])
    else:
        scale.label(ax, f"{report.name(quality.label, 60)} required")
    is_labelled = model.price_label in report.name.labels
    price = report.name(model.price_label, 36) if is_labelled else "Most she will pay"
    theme.money_axis(ax.yaxis, price, report)
    _legend(ax)
    detail = _detail(report, model, len(rows), hidden, shaded=quality.rule != "one of")
    return theme.title(ax, wording.market(report), detail)


def _sample(count: int, most: int) -> Positions:
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def _products(model: LimitsModel, design: Design | None) -> dict[str, Offers]:
    found = {}
    for name, offers in (("Competitors", model.competitors), ("Already ours", model.portfolio)):
        if offers is not None and len(offers.prices):
            rows = _sample(len(offers.prices), _MAX_OFFERS)
            name += " (a sample)" if len(rows) < len(offers.prices) else ""
            found[name] = Offers(offers.index[rows], offers.prices[rows], offers.keys[rows])
    if design is not None:
        found["Product"] = Offers(model.index[:1], np.array([design.price]), design.keys[None])
    return found


def _customers(
    report: ReportData, model: LimitsModel, ax: Axes, x: Floats, rows: Positions
) -> None:
    buys, weights = report.product.buyers.to_numpy()[model.kept][rows], model.weights[rows]
    area = np.clip(500 / np.sqrt(len(rows) or 1), 9, 45) * np.clip(
        weights / (weights.mean() if weights.any() else 1), 0.2, 8
    )
    for name, colour, chosen in (("Does not buy", GREY, ~buys), ("Buys", BLUE, buys)):
        ax.scatter(
            x[chosen],
            model.wtp[rows][chosen],
            area[chosen],
            colour,
            alpha=0.7,
            linewidths=0,
            label=name,
            rasterized=len(rows) > 500,
        )


def _offers(ax: Axes, name: str, x: Floats, offers: Offers) -> None:
    if name == "Product":
        ax.plot(x, offers.prices, label=name, **theme.STAR)
        return
    marker, colour = ("D", INK) if name.startswith("Competitors") else ("s", GREEN)
    size = 7 if len(x) <= 20 else 4
    ax.plot(x, offers.prices, marker, color=colour, mec="white", ms=size, label=name, zorder=4)
    if len(x) <= _MAX_NAMED:
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        for label, place, price in zip(offers.index, x, offers.prices, strict=True):
            if isinstance(label, str):
                theme.note(
                    ax, theme.short(label), (place, price), (7, 0), va="center", bbox=backing
                )


def _limit_prices(ax: Axes, prices: Floats, products: list[Offers]) -> int:
    """Keep a few extreme prices from flattening the rest, and count those left off."""
    if not len(prices):
        return 0
    low, usual = np.quantile(prices, [0, 0.98], method="lower")
    top = max([usual + 1.5 * (usual - low), *(offers.prices.max() for offers in products)])
    if top == low or not (hidden := int((prices > top).sum())):
        return 0
    bottom = min([low, *(offers.prices.min() for offers in products)])
    top = max([prices[prices <= top].max(), *(offers.prices.max() for offers in products)])
    room = (top - bottom) / 20 or 1
    ax.set_ylim(bottom - room, top + room)
    return hidden


def _shade(ax: Axes, right: float, price: float) -> None:
    """Shade the corner of customers whom the price and this one quality would suit."""
    (left, end), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    ax.fill_between([left, right], price, top, color=PALE_BLUE, linewidth=0, zorder=0)
    ax.plot([left, right, right], [price, price, top], color=RED, linewidth=0.8, linestyle="--")
    ax.set(xlim=(left, end), ylim=(bottom, top))


def _legend(ax: Axes) -> None:
    """Under the axis's name, however tall its labels are."""
    labels = ax.get_xticklabels()
    lines = (
        3.7 if label.get_rotation() else label.get_text().count("\n") * 1.2 for label in labels
    )
    legend = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=(3.9 if labels else 0.8) + max(lines, default=0),
        ncols=5 if theme.width(ax) > 350 else 3,
        frameon=False,
        fontsize=theme.SMALL,
        handletextpad=0.2,
        columnspacing=1.2,
    )
    for handle in legend.legend_handles[:2]:
        handle.set_sizes([40])  # type: ignore[union-attr]


def _detail(
    report: ReportData, model: LimitsModel, shown: int, hidden: int, *, shaded: bool
) -> str:
    text = "A dot for each customer"
    never = int(np.isinf(model.wtp).sum())
    if shown < model.size - never:
        text = f"A random {shown:,} of the {model.size:,} customers"
    text += "." if model.weight_label is None else ", sized by weight."
    text += f" Not shown, as they buy at no price: {never:,}." if never else ""
    others = ["need something else"] if len(model.qualities) > 1 else []
    others += ["prefer another product"] if report.has("sources") else []
    if report.design is not None and shaded and others:
        text += f" Grey dots in the shaded corner {' or '.join(others)}."
    return text + (f" Off the top of the scale: {hidden:,}." if hidden else "")
