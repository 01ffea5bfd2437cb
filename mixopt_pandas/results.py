"""What the analyst gets back: small frozen objects that print as answers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from mixopt_pandas import formatting
from mixopt_pandas.formatting import amount, exact, percent, percent_up, plain, records

Status = Literal["optimal", "within_eps", "stopped", "approximate", "evaluated", "no_product"]
Page = tuple[str, list[Sequence[str]], list[str]]

FIGURES = ("unit_cost", "margin", "demand", "share", "revenue", "profit")


def figure_label(name: str, taken: Iterable[Hashable]) -> str:
    """The label of a figure's column, beside the user's own labels, which always keep theirs."""
    taken = set(taken)
    while name in taken:
        name += "_"
    return name


def product_frame(
    labels: Sequence[Hashable],
    designs: Sequence[Sequence[Any]],
    figures: Mapping[str, Any],
    index: Any = None,
) -> pd.DataFrame:
    """A row for each product: its price and levels under the user's labels, then figures."""
    columns = [[design[at] for design in designs] for at in range(len(labels))]
    frame = pd.DataFrame(dict(enumerate([*columns, *figures.values()])))
    names = [*labels, *(figure_label(name, labels) for name in figures)]
    frame.columns = pd.Index(names, tupleize_cols=False)
    if index is not None:
        frame.index = index
    return frame


def proof(status: Status, upper_bound: float, gap: float, noun: str = "product") -> str:
    """What a status promises, in words."""
    bound = f"no {noun} earns more than {amount(upper_bound)}"
    within = f"{bound}, so this is within {percent_up(gap)} of the best" if gap < 1 else bound
    return {
        "optimal": f"Proved: no {noun} earns more.",
        "within_eps": f"Proved: {within}.",
        "stopped": f"Time ran out, and this is the best found. Proved: {within}.",
        "approximate": f"This is the best found, but a better may exist. Proved: {within}.",
        "evaluated": "This product was evaluated as given; another may earn more.",
        "no_product": "Proved: no product that can be built and sold would add to profit.",
    }[status]


class _Printable:
    def _page(self) -> Page:
        """A title, the rows of a table, and paragraphs."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return formatting.as_text(*self._page())

    def _repr_html_(self) -> str:
        return formatting.as_html(*self._page())


@dataclass(frozen=True, eq=False, repr=False)
class Product(_Printable):
    """One product, and what it earns.

    Attributes
    ----------
    qualities
        Its levels, under the user's own labels and in her own values.
    demand, share
        The buyers' total weight, and that as a part of all customers' weight.
    profit
        ``margin * demand - cannibalised - fixed_cost``.
    cannibalised
        What the portfolio earned from the customers who move to this product.
    upper_bound
        No product's ``profit`` is higher. NaN for a product that was only evaluated.
    gap
        How far ``profit`` may fall short of the best, as a part of it, both before ``fixed_cost``.
    buyers
        True for each row of the table that buys.
    taken_from
        The buyers by what they would have bought: ``source`` ("competitor", "portfolio" or
        "nobody"), ``product``, its ``price``, and the ``demand`` taken.
    """

    price: float
    qualities: pd.Series[Any]
    unit_cost: float
    margin: float
    demand: float
    share: float
    revenue: float
    profit: float
    cannibalised: float
    fixed_cost: float
    upper_bound: float
    gap: float
    status: Status
    method: str
    notes: tuple[str, ...]
    buyers: pd.Series[bool]
    taken_from: pd.DataFrame
    _price_label: Hashable
    _buying_rows: int

    def to_frame(self) -> pd.DataFrame:
        """One row: the price and levels under the table's own labels, then the figures."""
        names = (*FIGURES, "cannibalised", "upper_bound", "gap", "status")
        return product_frame(
            [self._price_label, *self.qualities.index],
            [[self.price, *self.qualities]],
            {name: [getattr(self, name)] for name in names},
        )

    def to_dict(self) -> dict[str, Any]:
        """Everything but ``buyers``, in types that strict JSON can hold. NaN becomes None."""
        names = (*FIGURES, "cannibalised", "fixed_cost", "upper_bound", "gap", "status", "method")
        return {
            "price": plain(self.price),
            "qualities": {plain(label): plain(level) for label, level in self.qualities.items()},
            **{name: plain(getattr(self, name)) for name in names},
            "taken_from": records(self.taken_from),
            "notes": list(map(str, self.notes)),
        }

    def _page(self) -> Page:
        paragraphs = [proof(self.status, self.upper_bound, self.gap), *_noted(self.notes)]
        if pd.isna(self.price):
            return "No product to recommend", [], paragraphs
        width = max((len(str(label)) for label in self.qualities.index), default=0)
        rows: list[Sequence[str]] = [
            ("" if at else "Build", f"{label!s:{width}}  {exact(level)}")
            for at, (label, level) in enumerate(self.qualities.items())
        ]
        earnings = f"cost {amount(self.unit_cost)}, margin {amount(self.margin)}"
        rows.append(("Price", f"{exact(self.price)}  ({earnings})"))
        count, sold = self._buying_rows, f"{amount(self.demand)}  ({percent(self.share)}"
        weighted = "" if count == self.demand else f"; {count:,} row{'s' * (count != 1)}"
        rows.append(("Buyers", f"{sold} of the market{weighted})"))
        rows += self._sources()
        deductions = {
            "fixed cost": self.fixed_cost,
            "lost on our other products": self.cannibalised,
        }
        after = " and ".join(f"{amount(size)} {name}" for name, size in deductions.items() if size)
        rows.append(("Profit", amount(self.profit) + (f"  (after {after})" if after else "")))
        return "This product" if self.status == "evaluated" else "Best product", rows, paragraphs

    def _sources(self) -> list[Sequence[str]]:
        if (self.taken_from["source"] == "nobody").all():
            return []
        lines = [
            f"{amount(demand)} who buy nothing now"
            if source == "nobody"
            else f"{amount(demand)} from {'our' if source == 'portfolio' else source} "
            f"{product if isinstance(product, str) else f'row {product}'} (at {exact(price)})"
            for source, product, price, demand in self.taken_from.head(5).itertuples(index=False)
        ]
        if len(rest := self.taken_from["demand"].iloc[5:]):
            lines.append(f"{amount(rest.sum())} from {len(rest):,} more")
        return [("", line) for line in lines]


@dataclass(frozen=True, eq=False, repr=False)
class Line(_Printable):
    """Several products sold side by side.

    Attributes
    ----------
    products
        A row for each, cheapest first. Their ``profit`` sums to the line's.
    assignment
        For each row of the table, the row of ``products`` that she buys; missing if none.
    """

    products: pd.DataFrame
    demand: float
    share: float
    profit: float
    cannibalised: float
    upper_bound: float
    gap: float
    status: Status
    method: str
    notes: tuple[str, ...]
    assignment: pd.Series[Any]
    _design_columns: int

    def to_frame(self) -> pd.DataFrame:
        return self.products.copy()

    def to_dict(self) -> dict[str, Any]:
        """Everything but ``assignment``, in types that strict JSON can hold."""
        names = "demand share profit cannibalised upper_bound gap status method"
        figures = {name: plain(getattr(self, name)) for name in names.split()}
        return {"products": records(self.products), **figures, "notes": list(map(str, self.notes))}

    def _page(self) -> Page:
        paragraphs = [proof(self.status, self.upper_bound, self.gap, "line"), *_noted(self.notes)]
        if self.products.empty:
            return "No product to recommend", [], paragraphs
        rows: list[Sequence[str]] = [["product", *map(str, self.products.index)]]
        for at, (label, values) in enumerate(self.products.items()):
            figure = percent if str(label).startswith("share") else amount
            show = exact if at < self._design_columns else figure
            rows.append([str(label), *map(show, values.tolist())])
        total = f"Profit {amount(self.profit)}, from {percent(self.share)} of the market."
        count = len(self.products)
        return f"Best line: {count} product{'s' * (count > 1)}", rows, [total, *paragraphs]


@dataclass(frozen=True, eq=False, repr=False)
class Stability(_Printable):
    """How much the best product owes to the luck of the sample.

    Attributes
    ----------
    product
        The best product on the table as it is.
    resamples
        A row for each: its best product, and what that earns on the resample (``profit``), on the
        whole table (``table_profit``) and on the customers it left out (``holdout_profit``).
    wins
        ``column``, ``value`` and ``frequency``: how often each price and level was best.
    profit_interval
        A 95% interval for what ``product`` earns in the population that the table was drawn from.
    holdout_profit, optimism
        The resamples' mean ``holdout_profit``, and how far that is below ``product.profit``.
    """

    product: Product
    resamples: pd.DataFrame
    wins: pd.DataFrame
    profit_interval: tuple[float, float]
    holdout_profit: float
    optimism: float
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.wins.copy()

    def to_dict(self) -> dict[str, Any]:
        """Everything but the resamples' rows, in types that strict JSON can hold."""
        return {
            "product": self.product.to_dict(),
            "resamples": len(self.resamples),
            "profit_interval": [plain(end) for end in self.profit_interval],
            "holdout_profit": plain(self.holdout_profit),
            "optimism": plain(self.optimism),
            "wins": records(self.wins),
            "notes": list(map(str, self.notes)),
        }

    def _page(self) -> Page:
        low, high = map(amount, self.profit_interval)
        rows: list[Sequence[str]] = [
            ("Profit on this table", amount(self.product.profit)),
            ("Profit on unseen customers", amount(self.holdout_profit)),
            ("95% interval", f"{low} to {high}"),
        ]
        winners: dict[Hashable, list[str]] = {}
        for column, value, frequency in self.wins.itertuples(index=False):
            winners.setdefault(column, []).append(f"{exact(value)} ({frequency:.0%})")
        for column, shown in winners.items():
            rows.append((f"Best {column}", ", ".join(shown[:4]) + ", ..." * (len(shown) > 4)))
        return f"Stability over {len(self.resamples):,} resamples", rows, _noted(self.notes)


def _noted(notes: Iterable[str]) -> list[str]:
    return [f"Note: {note}" for note in notes]
