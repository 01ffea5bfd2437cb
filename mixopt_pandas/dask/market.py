"""A `Market` whose table lives in Dask. Only its distinct rows come to the solver."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import Any, Self

import pandas as pd

from mixopt_pandas.analysis import cautions, products
from mixopt_pandas.check import Check
from mixopt_pandas.choice.limits.rule import LimitsRule
from mixopt_pandas.dask import grid_search
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import Source
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market import Market
from mixopt_pandas.model import Model
from mixopt_pandas.options import Options
from mixopt_pandas.reports.plots import Plots
from mixopt_pandas.results import Line, Product, Stability
from mixopt_pandas.validation import find_column, read_products

_ONLY_TWO = "Only best_product with an eps, and evaluate, work on so many; round or filter it first"


class DaskMarket(Market):
    """Takes `Market`'s keywords. ``buyers`` and ``assignment`` in its results are lazy."""

    _source: Source

    def __init__(self, table: Any, **keywords: Any) -> None:
        inspect.signature(Market).bind(table, **keywords)
        for name in ("competitors", "portfolio", "qualities"):
            if hasattr(keywords.get(name), "to_delayed"):
                raise MixoptError(f"{name} must be a pandas DataFrame; call .compute() on it.")
        # They are read again for each pass, so the caller's later changes must not reach them.
        kept = {k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()}
        vars(self).update(_source=Source(table, {k: _snapshot(v) for k, v in kept.items()}))

    def checked(self) -> Self:
        """Make the pass over the table now, so that bad input is told at once."""
        assert self._reader is not None
        return self

    def __repr__(self) -> str:
        price, *qualities = products.labels_of(self._decided)
        return f"<Market on Dask: price {price!r}; qualities {qualities}>"

    @cached_property
    def _distinct(self) -> Market | None:
        return self._source.distinct()

    @cached_property
    def _decided(self) -> Model:
        return self._source.outline() if self._distinct is None else self._distinct._model

    @cached_property
    def _reader(self) -> PartitionReader:
        bands = self._source.keywords.get("bands") is not None
        return PartitionReader.of(self._decided, self._source.weight, bands)

    def _collected(self, also: Sequence[Hashable] = ()) -> Market:
        market = self._source.distinct(also) if also else self._distinct
        if market is None:
            raise grid_search.too_many_rows(self._source.most, _ONLY_TWO)
        return market

    def _labels(self, by: Any) -> list[Hashable]:
        return [find_column(self._source.empty, x) for x in (by if isinstance(by, list) else [by])]

    def _respondents(self, weights: Any) -> list[Hashable]:
        """Survey weights must not be summed before resampling, as each is one respondent's."""
        weight = self._source.weight
        return [] if weight is None or weights == "counts" else [weight]

    def _with_lazy_buyers(self, product: Product) -> Product:
        design = None if pd.isna(product.price) else products.read_design(self._decided, product)
        find = partial(self._reader.buyers, design=design)
        buyers = self._source.columns().map_partitions(find, meta=("buys", bool))
        return replace(product, buyers=buyers)

    @wraps(Market.best_product)
    def best_product(self, eps: float = 0.0, **keywords: Any) -> Product:
        options, most = Options.checked(eps, **keywords), self._source.most
        if self._distinct is not None:
            return self._with_lazy_buyers(self._distinct.best_product(eps, **keywords))
        grid_search.refuse_without_bound(self._source.keywords, most, options)
        table = self._source.columns()
        choice, answer = grid_search.best_on_grid(table, self._reader, most, options)
        # The outline shows which qualities have blanks, but not what those customers could add.
        ranges = cautions.Ranges(LimitsRule.of(self._decided), is_whole_market=False)
        notes = cautions.on_answer(answer, ranges)
        return self._with_lazy_buyers(products.product_of(choice, answer, notes))

    @wraps(Market.evaluate)
    def evaluate(self, product: Any) -> Any:
        several = isinstance(product, pd.DataFrame | list)
        if self._distinct is not None:
            found = self._distinct.evaluate(product)
            return found if several else self._with_lazy_buyers(found)
        model, judge = (
            self._decided,
            partial(grid_search.witnesses, self._source.columns(), self._reader),
        )
        if not several:
            choice = judge(products.read_design(model, product))
            return self._with_lazy_buyers(products.evaluate(choice, product))
        return products.evaluate_table(model, product, judge)

    @wraps(Market.best_line)
    def best_line(self, *args: Any, **keywords: Any) -> Line:
        line = self._collected().best_line(*args, **keywords)
        designs = (
            read_products(self._decided, line.products).designs() if len(line.products) else []
        )
        find = partial(self._reader.assignment, designs=designs)
        bought = self._source.columns().map_partitions(find, meta=("product", "Int64"))
        return replace(line, assignment=bought)

    @wraps(Market.price_curve)
    def price_curve(self, product: Any = None) -> pd.DataFrame:
        return self._collected().price_curve(product)

    @wraps(Market.sensitivity)
    def sensitivity(self, product: Any = None) -> pd.DataFrame:
        return self._collected().sensitivity(product)

    @wraps(Market.frontier)
    def frontier(self, *args: Any, **keywords: Any) -> pd.DataFrame:
        return self._collected().frontier(*args, **keywords)

    @wraps(Market.best_by)
    def best_by(self, by: Any, *args: Any, **keywords: Any) -> pd.DataFrame:
        return self._collected(self._labels(by)).best_by(by, *args, **keywords)

    @wraps(Market.bootstrap)
    def bootstrap(self, *args: Any, **keywords: Any) -> Stability:
        found = self._collected(self._respondents(keywords.get("weights"))).bootstrap(
            *args, **keywords
        )
        return replace(found, product=self._with_lazy_buyers(found.product))

    def check(self) -> Check:
        """What was read, and what is odd, among the distinct rows."""
        found = self._collected().check()
        return replace(
            found, notes=("Rows are counted once each, however often they repeat.", *found.notes)
        )

    @property
    def plot(self) -> Plots:
        """Pictures of the market of distinct rows."""
        return self._collected().plot

    @wraps(Market.report)
    def report(self, *args: Any, **keywords: Any) -> Path:
        also = [] if keywords.get("by") is None else self._labels(keywords["by"])
        also += self._respondents(keywords.get("weights")) if keywords.get("risk") else []
        return self._collected(also).report(*args, **keywords)


def _snapshot(value: Any) -> Any:
    return value.copy() if isinstance(value, pd.DataFrame | pd.Series) else copy.copy(value)
