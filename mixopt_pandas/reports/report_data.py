"""The results behind one report. Each is worked out once, and only if the report shows it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis.products import labels_of
from mixopt_pandas.check import Check
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import Design, Floats, Model, Positions
from mixopt_pandas.options import Options
from mixopt_pandas.reports import display
from mixopt_pandas.results import Line, Product, Stability, figure_label

if TYPE_CHECKING:
    from mixopt_pandas.market import Market

DEFAULT_TITLE = "Which product to build, and what to charge"


@dataclass(frozen=True)
class Request:
    """What a report is to hold. ``search`` has the keywords of ``best_product``."""

    title: str | None = None
    frontier: bool = True
    line: int | None = None
    by: Any = None
    risk: int | None = None
    weights: Any = None
    what_if: bool = True
    search: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ReportData:
    """A market, and one product of it: ``given``, or else the best."""

    market: Market
    request: Request = field(default_factory=Request)
    given: Any = None

    @property
    def model(self) -> Model:
        return self.market._model

    @property
    def labels(self) -> list[Hashable]:
        return labels_of(self.model)

    @property
    def title(self) -> str:
        return display.printable(self.request.title or DEFAULT_TITLE)

    @cached_property
    def options(self) -> Options:
        return Options.checked(**self.request.search)

    @cached_property
    def product(self) -> Product:
        if self.given is None:
            return self.market.best_product(**self.request.search)
        if isinstance(self.given, Product) and np.isnan(self.given.price):
            return self.given
        # Judged afresh, because a result may come from another market.
        product = self.market.evaluate(self.given)
        if not isinstance(product, Product):
            raise MixoptError("Give one product to plot, not a table or a list of them.")
        return product

    @cached_property
    def design(self) -> Design | None:
        return self.market._design(self.product)

    @cached_property
    def price_curve(self) -> pd.DataFrame:
        return self.market.price_curve(self.product)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return self.market.sensitivity(self.product).astype({"current": bool})

    @cached_property
    def frontier(self) -> pd.DataFrame:
        return self.market.frontier(**self._search())

    @cached_property
    def line(self) -> Line:
        assert self.request.line is not None
        return self.market.best_line(self.request.line, **self._search("seed"))

    @cached_property
    def segments(self) -> pd.DataFrame:
        return self.market.best_by(self.request.by, **self.request.search)

    @cached_property
    def risk(self) -> Stability:
        assert self.request.risk is not None
        search = self._search("seed", "min_share")
        return self.market.bootstrap(self.request.risk, weights=self.request.weights, **search)

    @cached_property
    def check(self) -> Check:
        return self.market.check()

    def has(self, part: str) -> bool:
        """Whether a part of the report was asked for, and has anything to show."""
        request, model = self.request, self.model
        if part in ("competitors", "portfolio"):
            return getattr(model, part) is not None
        if part == "segments":
            return request.by is not None
        if part == "costs":
            return bool(model.qualities)
        if part in ("market", "assumptions", "notes"):
            return True
        return self.design is not None and {
            "landscape": any(quality.rule != "one of" for quality in model.qualities),
            "sensitivity": any(len(quality.buildable()) > 1 for quality in model.qualities),
            "frontier": request.frontier,
            "line": request.line is not None,
            "risk": request.risk is not None,
            "sources": model.competitors is not None or model.portfolio is not None,
        }.get(part, True)

    def figure(self, products: pd.DataFrame, name: str) -> Floats:
        """A figure's column in a table of products, whatever the user's own columns are called."""
        return products[figure_label(name, self.labels)].to_numpy()

    def designs(self, products: pd.DataFrame) -> list[tuple[Any, ...]]:
        """The price and levels in each row of a table of products."""
        start = int(products.columns[0] != self.labels[0])  # The frontier leads with min_share.
        chosen = products.iloc[:, start : start + len(self.labels)]
        return list(chosen.itertuples(index=False, name=None))

    def money(self, value: float) -> str:
        return display.with_currency(display.amount(value), display.currency_of(self.model))

    def price(self, value: float) -> str:
        return display.with_currency(display.price(value), display.currency_of(self.model))

    def _search(self, *more: str) -> dict[str, Any]:
        wanted = ("eps", "time_limit", "n_jobs", "progress", *more)
        return {name: value for name, value in self.request.search.items() if name in wanted}


def spread_over(values: Floats, most: int) -> Positions:
    """The places of at most ``most`` ascending values, as evenly spaced in size as they allow."""
    if len(values) <= most:
        return np.arange(len(values))
    return np.unique(np.searchsorted(values, np.linspace(values[0], values[-1], most)))
