"""The results behind one report. Each is worked out once, and only if the report shows it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.analysis import bootstrap, frontier, lines, products, segments, what_if
from mixopt_pandas.analysis.luck import is_a_sample
from mixopt_pandas.analysis.products import NotedTable, labels_of
from mixopt_pandas.analysis.recommend import recommend
from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.check import Check, check
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.model import Design, Model
from mixopt_pandas.options import Options
from mixopt_pandas.reports import display
from mixopt_pandas.reports.descriptions.protocol import Description
from mixopt_pandas.reports.naming import Names
from mixopt_pandas.results import Line, Product, Recommendation, Stability, figure_label

_QUESTION_CODE = re.compile(r"[A-Za-z]{1,3}[0-9][0-9._]*")
DEFAULT_TITLE = "Which product to build, and what to charge"


@dataclass(frozen=True)
class Request:
    """What a report is to hold. ``options`` say how each analysis is to search."""

    title: str | None = None
    frontier: bool = True
    line: int | None = None
    by: Any = None
    risk: int | None = None
    weights: Any = None
    what_if: bool = True
    options: Options = field(default_factory=Options.checked)
    recommend: bool = True
    labels: Mapping[Hashable, str] = field(default_factory=dict)
    currency: str | None = None


@dataclass(frozen=True, eq=False)
class ReportData:
    """A market, and one product of it: ``given``, or else the best."""

    data: MarketData
    request: Request = field(default_factory=Request)
    given: Any = None

    @property
    def model(self) -> Model:
        return self.data.model

    @cached_property
    def description(self) -> Description:
        found: Description = self.data.kind.description(self, self.data.choice)
        return found

    @property
    def labels(self) -> list[Hashable]:
        return labels_of(self.model)

    @cached_property
    def segment_labels(self) -> list[Hashable]:
        by = self.request.by
        return [] if by is None else [c.name for c in segments.segment_columns(self.data.table, by)]

    @property
    def shown_columns(self) -> list[Hashable]:
        others = [self.model.weight_label, *self.segment_labels]
        return [*self.labels, *(label for label in others if label is not None)]

    @cached_property
    def name(self) -> Names:
        """``name(column)`` is what every sentence, table and plot calls a column."""
        sources = {q.checklist.column if q.checklist else q.label: q for q in self.model.qualities}
        # A code such as Q4 says nothing, so its question stands in for a label.
        labels: dict[Hashable, str] = {
            code: text
            for code, text in self.model.questions.items()
            if code in (*self.shown_columns, *sources) and _QUESTION_CODE.fullmatch(code)
        }
        labels |= {
            column: quality.caption for column, quality in sources.items() if quality.caption
        }
        labels.update(self.request.labels)
        return Names([*self.shown_columns, *labels], labels)

    @property
    def currency(self) -> str:
        given = self.request.currency
        return display.currency_of(self.model) if given is None else given

    @property
    def title(self) -> str:
        return display.printable(self.request.title or DEFAULT_TITLE)

    @property
    def options(self) -> Options:
        return self.request.options

    @cached_property
    def product(self) -> Product:
        if self.given is None:
            return products.best_product(self.data.choice, self.options)
        if isinstance(self.given, Product) and np.isnan(self.given.price):
            return self.given
        if isinstance(self.given, pd.DataFrame | list):
            raise MixoptError("Give one product to plot, not a table or a list of them.")
        # Judged afresh, because a result may come from another market.
        return products.evaluate(self.data.choice, self.given)

    @cached_property
    def design(self) -> Design | None:
        return products.given_design(self.model, self.product)

    @cached_property
    def price_curve(self) -> pd.DataFrame:
        return what_if.price_curve(self.data.choice, self.product, self.options).frame

    @cached_property
    def noted_sensitivity(self) -> what_if.WhatIf:
        return what_if.sensitivity(self.data.choice, self.product, self.options)

    @property
    def sensitivity(self) -> pd.DataFrame:
        return self.noted_sensitivity.frame

    @cached_property
    def noted_frontier(self) -> NotedTable:
        return frontier.noted_frontier(self.data.choice, None, self._for_any_share)

    @property
    def frontier(self) -> pd.DataFrame:
        return self.noted_frontier.frame

    @cached_property
    def line(self) -> Line:
        return lines.best_line(self.data.choice, self.request.line, self._for_any_share)

    @cached_property
    def segments(self) -> NotedTable:
        return segments.noted_segments(self.data, self.request.by, self.options)

    @cached_property
    def for_segments(self) -> ReportData:
        """The report by which to read the segments' table, which may have fewer qualities."""
        return replace(self, data=segments.without_segment_columns(self.data, self.request.by))

    @cached_property
    def risk(self) -> Stability:
        request, options = self.request, replace(self.options, method="auto")
        return bootstrap.bootstrap(self.data.choice, request.risk, request.weights, options)

    @cached_property
    def recommendation(self) -> Recommendation:
        options = replace(self.options, method="auto")
        return recommend(self.data.choice, self.request.weights, options, self.product)

    @cached_property
    def check(self) -> Check:
        return check(self.data.choice, self.data.table)

    def without_customers_names(self) -> ReportData:
        """The same report, but rivals are numbered if their names are those of customers."""
        if (rivals := self.model.competitors) is None or not rivals.are_customers:
            return self
        numbers = pd.Index([f"no. {at + 1}" for at in range(len(rivals.prices))])
        model = replace(self.model, competitors=replace(rivals, index=numbers))
        return replace(self, data=replace(self.data, model=model))

    def has(self, part: str) -> bool:
        """Whether a part of the report was asked for, and has anything to show."""
        request, model = self.request, self.model
        if part in ("competitors", "portfolio"):
            return getattr(model, part) is not None
        if part == "segments":
            return request.by is not None
        if part == "line" and model.portfolio is not None:  # It may gain where no one product does.
            return request.line is not None
        if part == "recommend":
            return request.recommend and self.design is not None and is_a_sample(model)
        if part in ("importance", "part_worths"):
            return self.description.has(part)
        if part == "costs":
            return bool(model.qualities)
        if part == "sensitivity" and (model.combinations or self.options.time_limit is not None):
            # Every change may be forbidden, or untried for lack of time.
            return not self.sensitivity["current"].all()
        if part in ("market", "assumptions", "notes", "names"):
            return True
        can_change = any(len(quality.buildable()) > 1 for quality in model.qualities)
        has_others = model.competitors is not None or model.portfolio is not None
        return self.design is not None and {
            "landscape": self.description.has("landscape"),
            "sensitivity": can_change,
            "frontier": request.frontier,
            "line": request.line is not None,
            "risk": request.risk is not None,
            "sources": has_others,
            "shares": has_others,
        }.get(part, True)

    def figure(self, table: pd.DataFrame, name: str) -> Floats:
        """A figure's column in a table of products, whatever the user's own columns are called."""
        return table[figure_label(name, self.labels)].to_numpy()

    def designs(self, table: pd.DataFrame) -> list[tuple[Any, ...]]:
        """The price and levels in each row of a table of products."""
        start = int(table.columns[0] != self.labels[0])  # The frontier leads with min_share.
        chosen = table.iloc[:, start : start + len(self.labels)]
        return list(chosen.itertuples(index=False, name=None))

    def money(self, value: float) -> str:
        return display.with_currency(display.amount(value), self.currency)

    def price(self, value: float) -> str:
        return display.with_currency(display.price(value), self.currency)

    @property
    def _for_any_share(self) -> Options:
        """The frontier and the line take neither a method nor a minimum share."""
        return replace(self.options, method="auto", min_share=0.0)


def spread_over(values: Floats, most: int) -> Positions:
    """The positions of at most ``most`` of some ascending values, spaced evenly by value."""
    if len(values) <= most:
        return np.arange(len(values))
    return np.unique(np.searchsorted(values, np.linspace(values[0], values[-1], most)))
