"""``ddf.mixopt``: a `Market` whose table lives in Dask. Only its distinct rows are collected."""

from __future__ import annotations

import copy
import inspect
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial, wraps
from typing import Any, Self, Unpack, cast

import dask
import numpy as np
import pandas as pd

from mixopt_pandas.accessor import MarketKeywords, MixoptAccessor, with_market_keywords
from mixopt_pandas.analysis import products, simulation
from mixopt_pandas.arrays import Floats
from mixopt_pandas.check import Check
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.dask import grid_search
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.dask.source import Source
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.market import Market
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.model import Design
from mixopt_pandas.notes import Note, option, setting, with_code
from mixopt_pandas.options import Options
from mixopt_pandas.results import Line, Product, Recommendation, Stability
from mixopt_pandas.validation import find_column, read_products
from mixopt_pandas.validation.given import Given, read_choice

_ONLY_TWO = "Only best_product, evaluate and simulate work on so many; round or filter it first"


class DaskMarket(Market):
    """Takes `Market`'s keywords. ``buyers`` and ``assignment`` in its results are lazy."""

    def __init__(self, table: Any, **keywords: Any) -> None:
        inspect.signature(Market).bind(table, **keywords)
        if (choice := read_choice(keywords.get("choice"))) != "limits":
            problem = " is for conjoint part-worths, which cannot be read on Dask; "
            raise MixoptError(setting("choice", choice), problem, "call .compute() on the table.")
        Given(**keywords).check()
        for name in ("competitors", "portfolio", "qualities", "combinations", "recode"):
            if hasattr(keywords.get(name), "to_delayed"):
                raise MixoptError(
                    option(name), " must be a pandas DataFrame; call .compute() on it."
                )
        # Each pass reads the keywords again, so the caller's later changes must not reach them.
        kept = {k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()}
        self._source = Source(table, {k: _snapshot(v) for k, v in kept.items()})

    def checked(self) -> Self:
        """Make the pass over the table now, so that bad input is told at once."""
        _ = self._reader
        return self

    def __repr__(self) -> str:
        price, *qualities = products.labels_of(self._decided)
        return f"<Market on Dask: price {price!r}; qualities {qualities}>"

    @cached_property
    def _distinct(self) -> MarketData | None:
        return self._source.distinct()

    @cached_property
    def _decided(self) -> LimitsModel:
        return (
            self._source.outline()
            if self._distinct is None
            else cast(LimitsModel, self._distinct.model)
        )

    @cached_property
    def _reader(self) -> PartitionReader:
        source = self._source
        bands = source.keywords.get("bands") is not None
        return PartitionReader(self._decided, source.weight, bands, source.ladder, source.codes)

    def _data_for(self, by: Any = None, weights: Any = "counts") -> MarketData:
        """The distinct rows, told apart by their segments too, and by survey weights.

        Unless ``weights`` is "counts", rows of different weights stay apart, since resampling needs
        each respondent's own.
        """
        source, labels = self._source, [] if by is None else by if isinstance(by, list) else [by]
        if any(isinstance(label, pd.Series) or hasattr(label, "to_delayed") for label in labels):
            remedy = "; add the Series to the table as a column, and give its name."
            raise MixoptError("On Dask, ", option("by"), " must be column names", remedy)
        also = [find_column(source.empty, label) for label in labels]
        also += [source.weight] if source.weight is not None and weights != "counts" else []
        if (data := source.distinct(also) if also else self._distinct) is None:
            raise grid_search.too_many_rows(source.most, _ONLY_TWO)
        return data

    def _columns(self) -> list[Hashable]:
        return list(self._source.empty.columns)

    def _with_lazy_buyers(self, product: Product) -> Product:
        find = partial(self._reader.buyers, design=self._design_of(product))
        buyers = self._source.columns().map_partitions(find, meta=("buys", bool))
        return replace(product, buyers=buyers)

    def _from_passes(self, product: Product) -> Product:
        """Finish a result for a table that was too large to collect.

        Cautions on odd values come from the outline, which has only each column's extremes. That is
        enough to see a missing code, but not to judge an outlier, so none is reported.
        """
        outline, design = LimitsChoice.of(self._decided), self._design_of(product)
        found = outline.doubtful_values([] if design is None else [outline.outcome(design)])
        unfounded = with_code(product.cautions, "caution_missing_code", "caution_outlier")
        kept = [caution for caution in product.cautions if caution not in unfounded]
        cautions = (*with_code(found, "caution_missing_code"), *kept)
        return self._with_lazy_buyers(replace(product, cautions=cautions))

    def _design_of(self, product: Product) -> Design | None:
        return None if pd.isna(product.price) else products.read_design(self._decided, product)

    @wraps(Market.best_product)
    def best_product(self, eps: float = 0.0, **keywords: Any) -> Product:
        options, most = Options.checked(eps, **keywords), self._source.most
        if self._distinct is not None:
            return self._with_lazy_buyers(super().best_product(eps, **keywords))
        table = self._source.columns()
        choice, answer = grid_search.best_on_grid(table, self._reader, most, options)
        # The outline shows which qualities have blanks, but not what those customers could add.
        notes = [*answer.notes, *LimitsChoice.of(self._decided).range_notes([], -math.inf)]
        notes += products.loss_notes(choice.model, answer.sold, answer.gain)
        return self._from_passes(products.product_of(choice, answer, notes))

    @wraps(Market.evaluate)
    def evaluate(self, product: Any) -> Any:
        several = isinstance(product, pd.DataFrame | list)
        if self._distinct is not None:
            found = super().evaluate(product)
            return found if several else self._with_lazy_buyers(found)
        model = self._decided
        judge = partial(grid_search.representatives, self._source.columns(), self._reader)
        if not several:
            choice = judge(products.read_design(model, product))
            return self._from_passes(products.evaluate(choice, product))
        return products.evaluate_table(model, product, judge)

    @wraps(Market.simulate)
    def simulate(self, products: Any) -> pd.DataFrame:
        if self._distinct is not None:
            return super().simulate(products)

        def demands(designs: Sequence[Design]) -> Floats:
            count = dask.delayed(partial(_demands_in, self._reader, designs))
            parts = dask.compute(*map(count, self._source.columns().to_delayed()))
            return np.apply_along_axis(math.fsum, 0, parts)

        return simulation.simulate(self._decided, products, demands)

    @wraps(Market.best_line)
    def best_line(self, *args: Any, **keywords: Any) -> Line:
        line = super().best_line(*args, **keywords)
        designs = (
            read_products(self._decided, line.products).designs() if len(line.products) else []
        )
        find = partial(self._reader.assignment, designs=designs)
        bought = self._source.columns().map_partitions(find, meta=("product", "Int64"))
        return replace(line, assignment=bought)

    @wraps(Market.bootstrap)
    def bootstrap(self, *args: Any, **keywords: Any) -> Stability:
        found = super().bootstrap(*args, **keywords)
        return replace(found, product=self._with_lazy_buyers(found.product))

    @wraps(Market.recommend)
    def recommend(self, **keywords: Any) -> Recommendation:
        found, lazy = super().recommend(**keywords), self._with_lazy_buyers
        return replace(found, product=lazy(found.product), best=lazy(found.best))

    @wraps(Market.check)
    def check(self) -> Check:
        found = super().check()
        note = Note("Rows are counted once each, however often they repeat.", code="distinct_rows")
        return replace(found, notes=(note, *found.notes))


def _demands_in(reader: PartitionReader, designs: Sequence[Design], frame: pd.DataFrame) -> Floats:
    return simulation.before_and_after(LimitsChoice.of(reader.read(frame)), designs)


def _snapshot(value: Any) -> Any:
    return value.copy() if isinstance(value, pd.DataFrame | pd.Series) else copy.copy(value)


class DaskAccessor(MixoptAccessor):
    """``ddf.mixopt``: the methods of ``df.mixopt``, for a table that lives in Dask.

    Importing ``mixopt_pandas.dask`` gives every Dask DataFrame this accessor. It differs from
    pandas' in these ways:

    - ``buyers`` and ``assignment`` in the results are lazy Dask Series.
    - ``competitors``, ``portfolio``, ``combinations`` and a cost sheet must be pandas DataFrames.
    - ``by`` takes only column names.
    - Checks, plots and reports show each distinct row once, with its weight.
    - With over a million distinct rows, only ``best_product``, ``evaluate`` and ``simulate`` work.
      The Dask setting "mixopt.max-rows" changes that limit.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> import pandas as pd
    >>> import mixopt_pandas.dask
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> ddf = dd.from_pandas(df, npartitions=2)
    >>> best = ddf.mixopt.best_product(qualities={"ram": 6}, base_cost=310)
    >>> best.buyers.compute().tolist()
    [False, True, True, False]
    """

    @with_market_keywords
    def market(self, **keywords: Unpack[MarketKeywords]) -> Market:
        """Read and check the Dask table once, to ask several questions of it.

        This makes a pass over the table, and collects only its distinct rows. ``help(ddf.mixopt)``
        lists what differs from pandas.

        Returns
        -------
        Market
            The customers, costs and constraints. Its methods need none of these keywords again.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import pandas as pd
        >>> import mixopt_pandas.dask
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> ddf = dd.from_pandas(df, npartitions=2)
        >>> market = ddf.mixopt.market(qualities={"ram": 6}, base_cost=310)
        >>> market.best_product().profit, market.best_line(2).profit
        (1088.0, 1794.0)
        """
        return DaskMarket(self._table, **keywords).checked()

    def _market_for_one_call(self, keywords: dict[str, Any]) -> DaskMarket:
        return DaskMarket(self._table, **keywords)
