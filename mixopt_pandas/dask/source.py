"""A Dask table with a market's keywords: which columns to read, and the market that they make."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import dask
import pandas as pd

from mixopt_pandas.dask.distinct import DistinctRows, Reduction
from mixopt_pandas.dask.grouping import Tally, split
from mixopt_pandas.dask.surveys import lazy_recoded, lazy_responses
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.kinds import HARD_LIMITS
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.messages import quote
from mixopt_pandas.tables.cost_sheet import read_cost_sheet
from mixopt_pandas.tables.layout.totals import summary_rows
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import classify_cells
from mixopt_pandas.tables.values.column import Column, narrow_type
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.validation import build_model, find_column
from mixopt_pandas.validation.build import price_position
from mixopt_pandas.validation.cost_entries import list_columns
from mixopt_pandas.validation.given import Given, ignored_positions
from mixopt_pandas.validation.ladder import Ladder
from mixopt_pandas.validation.missing import MissingCodes

#: The key in Dask's configuration for the most rows that may be collected, and its default.
MAX_ROWS_KEY = "mixopt.max-rows"
_DEFAULT_MAX_ROWS = 1_000_000
_TAIL = 200
_MAX_COLLECTED_CELLS = 1_000


class Source:
    """Passes over one table. Each reads only the columns that the market uses."""

    def __init__(self, table: Any, keywords: dict[str, Any]) -> None:
        table, self._survey = lazy_responses(table)
        table, recoding = lazy_recoded(table, self._survey, Given(**keywords))
        self.whole, self.keywords = table, keywords | {"recode": recoding}
        self.most = int(dask.config.get(MAX_ROWS_KEY, _DEFAULT_MAX_ROWS))
        self.empty: pd.DataFrame = self._survey.attach(table._meta.copy())
        price = keywords.get("price")
        names = TableReader(self.empty, decimal=keywords.get("decimal"))
        ignored_positions(names, keywords.get("ignore"))
        self.ladder = Ladder.of(price, names) if isinstance(price, Mapping) else None
        self.prices = (
            self.ladder.labels if self.ladder else (names.labels[price_position(names, price)],)
        )
        self.codes = MissingCodes.of(keywords.get("missing"), keywords.get("decimal"))
        weight = keywords.get("weight")
        self.weight = None if weight is None else find_column(self.empty, weight)

    def columns(self, also: Sequence[Hashable] = ()) -> Any:
        wanted = [*self.prices, self.weight, *self._qualities, *also]
        return self.whole[[label for label in self.empty.columns if label in wanted]]

    def distinct(self, also: Sequence[Hashable] = ()) -> MarketData | None:
        """The market of the distinct rows, told apart by more columns too; None if too many."""
        kind = None if self.weight is None else self.empty[self.weight].dtype
        # Text and float32 weights must be read before they can be summed.
        summable = holds_numbers(kind) and narrow_type(kind) is None and self.weight not in also
        reduction = Reduction(self.most, self.weight if summable else None, codes=self.codes)
        if (rows := reduction.compute(self.columns(also))) is None:
            return None
        frame, model = self._read(rows)
        tally = rows.tally.take(model.kept)
        if self.weight is not None and not summable:
            high, low = split(model.weights, float(model.weights @ tally.copies))
            tally = Tally(tally.copies, high * tally.copies, low * tally.copies)
        return MarketData(
            frame, weighted(model, tally), HARD_LIMITS, self.keywords.get("qualities") is None
        )

    def outline(self) -> LimitsModel:
        """A model of a few rows, on which validation decides as it would on the whole table."""
        steps = self.ladder.labels if self.ladder else ()
        lists = list_columns(self.keywords.get("qualities"), TableReader(self.empty))
        reduction = Reduction(
            self.most, outline=True, weight=self.weight, codes=self.codes, whole=(*steps, *lists)
        )
        rows = reduction.compute(self.columns())
        if rows is None:
            raise MixoptError(
                f"The text columns alone make over {self.most:,} different rows; convert those "
                f"that hold numbers to numbers, or raise {MAX_ROWS_KEY!r} in Dask's configuration.",
                code="too_many_rows",
            )
        return self._read(rows)[1]

    def _read(self, rows: DistinctRows) -> tuple[pd.DataFrame, LimitsModel]:
        frame = rows.frame.copy()
        if self.keywords.get("qualities") is None:  # So that the notes can name what was skipped.
            frame = frame.reindex(columns=self.empty.columns)
        self._refuse_totals()
        shown, clues = self._marks_elsewhere(frame)
        replace(self._survey, shown=shown, clues=clues, trimmed=True).attach(frame)
        keywords = self.keywords | {"ignore": None}  # The frame lacks the columns not in use.
        return frame, build_model(frame, **keywords, copies=rows.tally.copies)

    @cached_property
    def _qualities(self) -> list[Hashable]:
        qualities = self.keywords.get("qualities")
        labels: list[Hashable] = list(self.empty.columns)
        if qualities is None:
            labels = [label for label in labels if str(label) not in self._survey.metadata]
            texts = self._texts(labels)
            numeric = [label for label in labels if holds_numbers(self.empty[label].dtype)]
            return [*numeric, *self._union(texts, _with_numbers)]
        if isinstance(qualities, pd.DataFrame):
            sheet = read_cost_sheet(qualities, TableReader(self.empty))
            qualities = [entry.label for entry in sheet.entries]
        elif isinstance(qualities, pd.Series):
            qualities = qualities.index
        elif isinstance(qualities, str) or not isinstance(qualities, Iterable):
            qualities = [qualities]
        return [find_column(self.empty, label) for label in qualities]

    def _texts(self, labels: Iterable[Hashable]) -> list[Hashable]:
        return [label for label in labels if self.empty[label].dtype.kind in "OU"]

    def _union(self, labels: list[Hashable], find: Any) -> set[Any]:
        parts = self.whole[labels].to_delayed() if labels else []
        return set().union(*dask.compute(*map(dask.delayed(find), parts)))

    def _marks_elsewhere(self, frame: pd.DataFrame) -> tuple[str, list[list[Any]]]:
        """The decimal marks and `Clue`s of unused columns, if a used column's mark is in doubt."""
        used = self._texts(self.columns().columns)
        sorted_cells = (
            classify_cells(Column(frame[label], label).distinct().values) for label in used
        )
        in_doubt = any(
            any(group.pattern.punctuated for group in cells.text_groups)
            and not cells.proved_marks()
            for cells in sorted_cells
        )
        if not in_doubt or self.keywords.get("decimal"):
            return "", []
        unused = [label for label in self._texts(self.empty.columns) if label not in used]
        found = self._union(unused, _evidence)
        marks = {item for item in found if isinstance(item, str)}
        clues: list[list[Any]] = []
        for label in unused:
            cells = [item[1] for item in found - marks if item[0] == label]
            proved, own = TableReader.evidence_in(Column(pd.Series(cells, dtype=object), label))
            marks |= proved
            clues += map(list, own)
        return "".join(sorted(marks)), clues

    def _refuse_totals(self) -> None:
        """Refuse a closing row of totals. It cannot be dropped, as Dask's labels are not unique."""
        if not self._texts(self.empty.columns):
            return
        last = self.whole.partitions[-2:].to_delayed()
        tail = pd.concat(dask.compute(*(part.tail(_TAIL) for part in last)))
        if found := summary_rows(tail, unlabelled=False)[0]:
            raise MixoptError(
                f"Row {quote(tail.index[found[-1]])}, near the end of the table, is a total of "
                "other rows and not a customer; filter it out first."
            )


def weighted(model: LimitsModel, tally: Tally) -> LimitsModel:
    weights, residues = tally.rounded()
    label = "rows" if model.weight_label is None else model.weight_label
    return replace(
        model, weight_label=label, weights=weights, residues=residues, copies=tally.copies
    )


def _with_numbers(frame: pd.DataFrame) -> set[Hashable]:
    """The text columns that hold any number or yes/no, and so might turn out to be qualities."""
    found = set()
    for label, texts in frame.items():
        cells = classify_cells(Column(texts, label).distinct().values)
        if cells.number_count or cells.truths:
            found.add(label)
    return found


def _evidence(frame: pd.DataFrame) -> set[Any]:
    """The marks that columns of many different cells prove, and (label, cell) pairs of the others.

    Only a whole column shows whether "1,3" is a list of codes, so those few cells are collected.
    """
    found: set[Any] = set()
    for label, cells in frame.items():
        column = Column(cells, label)
        with contextlib.suppress(MixoptError):  # Cells that are not single values prove nothing.
            distinct = column.distinct()
            if len(distinct.values) > _MAX_COLLECTED_CELLS:
                found |= TableReader.evidence_in(column)[0]
            else:
                blank = [None] if cells.hasnans else []
                found |= {(label, value) for value in distinct.values + blank}
    return found
