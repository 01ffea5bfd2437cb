"""The arguments that every worksheet function shares, as a market and its best product."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from excel_addin import lite, percentages
from excel_addin.cache import Cache
from excel_addin.cell_range import CellRange, Rows
from excel_addin.settings import CLEANING, LAYOUT, MARKET, only, read_settings
from mixopt_pandas.arrays import Positions
from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.formatting import percent_up
from mixopt_pandas.keywords import SEARCH_KEYWORDS
from mixopt_pandas.market import Market, data_of
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note, passing, setting, with_code
from mixopt_pandas.option_values import price_columns
from mixopt_pandas.results import Product
from mixopt_pandas.tables import table_from_cells
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.layout.header import find_header
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.validation.conjoint.long_table import first_rows
from mixopt_pandas.validation.row_filter import rows_where

# Sizes are in cells. Answers have a cache of their own, so they stay after their market is dropped.
# A search with eps or a time limit could find another product if repeated, and formulas must agree.
MARKETS = Cache(room=5_000_000, least_size=100_000)
ANSWERS = Cache(room=1_000_000, least_size=200)


class LoadedMarket(NamedTuple):
    """A market, the table under it, and where that lies, as the sheet numbers its rows.

    ``rows`` has a row for each label of the market's index. In a long table it is her first.
    """

    market: Market
    table: pd.DataFrame
    header_row: int
    rows: Positions


class FormulaRequest:
    """One formula's market, and how to search it. Equal contents share their work."""

    def __init__(
        self,
        data: CellRange,
        costs: CellRange | None,
        eps: CellRange | None,
        options: CellRange | None,
        competitors: CellRange | None,
        portfolio: CellRange | None,
        combinations: CellRange | None = None,
        recode: CellRange | None = None,
    ) -> None:
        self.data, self.settings = data, read_settings(options, eps)
        self._others = {"qualities": costs, "competitors": competitors, "portfolio": portfolio}
        self._others |= {"combinations": combinations, "recode": recode}
        self._options = options
        digests = [cells and cells.digest for cells in (data, *self._others.values())]
        content = ascii([digests, only(self.settings, (*MARKET, *LAYOUT, *CLEANING))])
        self._key = hashlib.sha256(content.encode()).digest()

    def search(self, *without: str) -> dict[str, Any]:
        """The keywords for a search, less those that an analysis does not take."""
        names = tuple(name for name in SEARCH_KEYWORDS if name not in without)
        return only(self.settings, names) | {"progress": False}

    @property
    def loaded(self) -> LoadedMarket:
        return MARKETS.get(self._key, self._read, lambda loaded: loaded.table.size)

    @property
    def model(self) -> Model:
        return data_of(self.loaded.market).model

    @property
    def market(self) -> Market:
        """The market, for a formula that cannot show notes. A serious one is raised instead."""
        self._refuse_doubts()
        return self.loaded.market

    def notes(self) -> list[Note]:
        """Notes on how Excel sent the cells. They depend on formats, so they are never cached."""
        header_row, rows = self.loaded.header_row, self.loaded.rows
        notes = list(percentages.on_columns(self.model, self.data, header_row, rows))
        notes += percentages.on_costs(self._others["qualities"], self._options)
        notes += percentages.on_costs(self._others["combinations"], None)
        if lite.is_running():
            notes += self._possible_dates() or [lite.DATES_NOTE]
        return notes

    def _possible_dates(self) -> list[Note]:
        if not lite.is_running() or self._others["qualities"] is not None:
            return []
        return list(lite.on_dates(self.model))

    def _refuse_doubts(self) -> None:
        """Raise an error if the whole table may have been misread, as a cell cannot warn."""
        if doubts := with_code(self.model.notes, "row_id_used") or self._possible_dates():
            raise MixoptError(doubts[0])
        if with_code(self.model.notes, "caution_zero_centred") and "exponent" not in self.settings:
            raise MixoptError(
                "The part-worths look like zero-centred diffs or points out of 100, and logit ",
                "needs raw utilities. ",
                ("Export those, or ", passing("choice", "first"), ". If they are raw, "),
                (passing("exponent", 1), "."),
                code="zero_centred",
            )

    def _read(self) -> LoadedMarket:
        table = table_of(self.data, **only(self.settings, LAYOUT))
        if conditions := self.settings.get("where"):
            table = rows_where(table, [*map(str, conditions)])
        others = {
            name: table_of(cells, keep_totals=name == "combinations")
            for name, cells in self._others.items()
            if cells
        }
        keywords: dict[str, Any] = only(self.settings, MARKET) | others
        if isinstance(keywords.get("price"), tuple):
            keywords["price"] = price_columns(keywords["price"], list(table.columns))
        if self.settings.get("no_qualities"):
            if "qualities" in keywords:
                raise MixoptError("Give either the option no_qualities or a cost sheet, not both.")
            keywords["qualities"] = []
        market = Market(table, **keywords)
        header_row = self.settings.get("header_row")
        header_row = header_row or self.data.top + (find_header(self.data.rows) or 0)
        rows: Any = data_of(market).model.index
        if "respondent" in keywords:
            rows = first_rows(table, keywords["respondent"]).loc[rows]
        return LoadedMarket(market, table, header_row, rows.to_numpy())

    def cached(self, work: Callable[[], Rows], *key: Any) -> Rows:
        """The rows that ``work`` spills, computed once for this market, search and ``key``."""
        whole = (self._key, repr((self.search(), key)))
        return ANSWERS.get(whole, work, lambda rows: len(rows) * len(rows[0]))

    def best(self) -> Product:
        """The best product found, whatever its status. It is kept without its buyers."""

        def solve() -> Product:
            product = self.loaded.market.best_product(**self.search())
            return replace(product, buyers=pd.Series(dtype=bool), _probability=None)

        return ANSWERS.get((self._key, repr(self.search())), solve, lambda _: 0)

    def proved_best(self) -> Product:
        """The best product, or an error if it is not proved, for a formula with no status."""
        product = self.best()
        self._refuse_doubts()
        if product.status == "stopped":
            short = percent_up(product.gap) if product.gap < 1 else "far"
            raise MixoptError(
                f"Time ran out after {self.settings['time_limit']:g} s, and the best product "
                f"found may be {short} short. ",
                ("Raise ", setting("time_limit"), " or eps, or see MIXOPT_BEST."),
                code="time_ran_out",
            )
        if product.status == "approximate":
            if causes := with_code(product.notes, "price_just_under"):
                raise MixoptError(causes[0], " Or see MIXOPT_BEST.")
            cause = ("This method does not prove its answer. Leave out ", setting("method"))
            raise MixoptError(cause, ", or see MIXOPT_BEST.", code="not_proved")
        return product

    def products(self, cells: CellRange) -> pd.DataFrame:
        """A table of products; or one product as names and values, as MIXOPT_BEST spills it."""
        if not self._is_pairs(cells.rows):
            products = table_of(cells)
            if products.empty:
                raise MixoptError(f"{cells.name} needs a row of column names, then the products.")
            return products
        pairs = [row for row in cells.rows if not is_empty(row[0])]
        names, values = zip(*pairs, strict=True)
        rows = [[None if is_empty(value) else value for value in values]]
        return pd.DataFrame(rows, index=[cells.top], columns=list(names), dtype=object)

    def product(self, cells: CellRange | None) -> Product | pd.Series[Any]:
        """The one product that was given, or else the best."""
        if cells is None:
            return self.proved_best()
        if len(products := self.products(cells)) > 1:
            raise MixoptError(f"product must be one product, not a table of {len(products):,}.")
        return products.astype(object).iloc[0]

    def _is_pairs(self, rows: Rows) -> bool:
        if len(rows[0]) != 2:
            return False
        known = ["price", *(quality.label for quality in self.model.qualities)]
        # A column of part-worths may be named after a level or a price, which is a value here.
        levels = [name for quality in self.model.qualities for name in quality.names]
        named = (label for label in self.loaded.table.columns if not is_number(str(label)))
        known += [label for label in named if not label_positions(levels, label)]
        down = sum(bool(label_positions(known, row[0])) for row in rows)
        across = sum(bool(label_positions(known, cell)) for cell in rows[0])
        return down > across or (down == across > 0 and isinstance(rows[0][1], float))


def table_of(cells: CellRange, **layout: Any) -> pd.DataFrame:
    with prefixed(f"In {cells.name}"):
        return table_from_cells(cells.rows, first_row=cells.top, **layout)
