"""From files and options, as a command or a study workbook gives them, to a market."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from mixopt_pandas import option_values
from mixopt_pandas.errors import MixoptError, options_renamed
from mixopt_pandas.estimation import sawtooth
from mixopt_pandas.estimation.columns import raw_columns
from mixopt_pandas.estimation.result import Estimate
from mixopt_pandas.files import is_same_file
from mixopt_pandas.keywords import (
    ESTIMATION_HELP,
    MARKET_KEYWORDS,
    PART_WORTH_KEYWORDS,
    READING_KEYWORDS,
)
from mixopt_pandas.market import Market
from mixopt_pandas.notes import with_code
from mixopt_pandas.study.raw_study import RawStudy, Roles
from mixopt_pandas.study.reading import Study
from mixopt_pandas.tables.labels import RECODING_HEADINGS
from mixopt_pandas.tables.provenance import provenance_of
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.reading import read_file
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.row_filter import rows_where


class Sources:
    """Reads what some options name. A table that they do not name comes from ``study``, if any.

    ``options`` go by the command line's names, with underscores. None stands for one not given.
    """

    def __init__(self, options: Mapping[str, Any], study: Study | None) -> None:
        self.options, self.study = options, study

    def only(self, names: Sequence[str]) -> dict[str, Any]:
        """Those of the named options that were given."""
        return {name: value for name in names if (value := self.options.get(name)) is not None}

    def market(self, **overrides: Any) -> Market:
        table = self.customers()
        keywords = self._keywords(table)
        if isinstance(prices := keywords.get("prices"), str):
            keywords["prices"] = option_values.price_points(prices, keywords.get("decimal"))
        keywords["competitors"] = self.competitors(table)
        keywords["portfolio"] = self.table("portfolio", self.price_names())
        keywords["combinations"] = self.table("combinations", ["cost"], keep_totals=True)
        keywords["qualities"] = self._qualities()
        # --quality cannot list levels, so advice on part-worths names only the cost sheet.
        with options_renamed(qualities="costs" if self._has_part_worths else "qualities"):
            if self.fit is None:
                return Market(table, **keywords | overrides)
            return replace(self.fit, part_worths=table).market(**keywords | overrides)

    def customers(self) -> pd.DataFrame:
        """The rows in use: the data file's, or if it holds raw answers, their part-worths."""
        return self.selected(self.data_file() if self.fit is None else self.fit.part_worths)

    def selected(self, table: pd.DataFrame) -> pd.DataFrame:
        conditions = self.options.get("where")
        return rows_where(table, [*map(str, conditions)]) if conditions else table

    def data_file(self) -> pd.DataFrame:
        expected = [] if self._is_raw else self._customer_columns()
        options = ReadOptions(**self.only(READING_KEYWORDS), expected=expected, plain_only=True)
        return read_file(self.options["file"], options)

    @cached_property
    def fit(self) -> Estimate | None:
        """The part-worths of a study that has an Estimation sheet."""
        if not (self.study and self._is_raw):
            return None
        return self.raw_study(Roles.of(self.study.tables["estimation"])).fit(
            self.study.path, self.data_file
        )

    def roles(self, frame: pd.DataFrame) -> Roles | None:
        """The roles of the data file's columns, if it holds raw choices or ratings."""
        if self.study:
            return Roles.of(self.study.tables["estimation"]) if self._is_raw else None
        if self.options.get("choice") == "limits":
            return None
        if sawtooth.are_answers(frame):
            raise MixoptError(
                "These are Sawtooth's answers, which do not say what was shown. Run \"mixopt "
                'estimate" on them with the design file, and make a study of its part-worths.'
            )
        columns = raw_columns(frame)
        return None if columns is None else Roles(columns)

    def raw_study(self, roles: Roles) -> RawStudy:
        # The flag --seed is the search's, so only the workbook's own bears on the estimation.
        stored = Sources(self.study.options if self.study else {}, None)
        options = self.only((*READING_KEYWORDS, "missing")) | stored.only(
            ("seed", *ESTIMATION_HELP)
        )
        options = {name: value for name, value in options.items() if value is not False}
        recode = self.table("recode", RECODING_HEADINGS)
        return RawStudy(self.options["file"], roles, options, recode)

    def for_draft(self, table: pd.DataFrame) -> Given:
        """The keywords that bear on a draft. ``choice`` is None if it was not given."""
        return Given(**{"choice": None, **self._keywords(table)})

    def table(
        self, name: str, expected: Sequence[Hashable], *, keep_totals: bool = False
    ) -> pd.DataFrame | None:
        """The table named by ``--NAME`` or ``--NAME-sheet``, or else the study's."""
        path, sheet = self.options.get(name), self.options.get(f"{name}_sheet")
        if path is None and sheet is None:
            found = self.study.tables.get(name) if self.study else None
            return None if found is None or found.empty else found
        path = self._workbook if path is None else path
        options = ReadOptions(
            keep_totals=keep_totals, sheet=sheet, expected=expected, plain_only=True
        )
        with options_renamed(sheet=f"{name}_sheet") as renamed:
            table = read_file(path, options)
        encoding = self.options.get("encoding")
        if encoding and with_code(provenance_of(table).notes, "encoding_guessed"):
            # This file is not UTF-8, so it probably has the encoding given for the customers' file.
            table = read_file(path, replace(options, encoding=encoding))
        provenance = provenance_of(table)
        return replace(provenance, notes=[*map(renamed, provenance.notes)]).attach(table)

    def price_names(self) -> list[str]:
        """What the column of prices is likely to be called, to tell which worksheet has it."""
        name = (self.options.get("price") or ["price"])[-1]
        return ["price" if option_values.ladder_step(name) or self._has_part_worths else name]

    def competitors(self, customers: pd.DataFrame) -> pd.DataFrame | None:
        """The customers' own table is passed on as one object, by which the market knows it."""
        sheet = self.options.get("competitors_sheet")
        path = self.options.get("competitors") or (sheet and self._workbook)
        if is_same_file(path, self.options["file"]) and sheet in (None, self.options.get("sheet")):
            return customers
        rivals = self.table("competitors", self.price_names())
        return customers if rivals is not None and rivals.equals(customers) else rivals

    @property
    def _workbook(self) -> Any:
        """The file in which an option such as ``--costs-sheet`` looks, if it is given alone."""
        return self.study.path if self.study else self.options["file"]

    @property
    def _is_raw(self) -> bool:
        return self.study is not None and "estimation" in self.study.tables

    @property
    def _has_part_worths(self) -> bool:
        return self._is_raw or self.options.get("choice") in ("first", "logit")

    def _keywords(self, table: pd.DataFrame) -> dict[str, Any]:
        keywords = self.only(MARKET_KEYWORDS + PART_WORTH_KEYWORDS)
        if prices := keywords.get("price"):
            keywords["price"] = option_values.price_columns(prices, list(table.columns))
        if self._is_raw:  # The estimation has applied the codes and the recoding.
            return keywords
        if codes := self.options.get("missing"):
            keywords["missing"] = option_values.missing_codes(codes, keywords.get("decimal"))
        return keywords | {"recode": self.table("recode", RECODING_HEADINGS)}

    def _customer_columns(self) -> list[str]:
        """Columns that tell which worksheet has the customers. Part-worths need no "price"."""
        given = self.options.get("price") or []
        steps = [step[1] for text in given if (step := option_values.ladder_step(text))]
        prices = steps or (given if self._has_part_worths else self.price_names())
        return [*prices, *self.only(("weight", "none", "respondent")).values()]

    def _qualities(self) -> Any:
        listed, are_none = self.options.get("quality"), self.options.get("no_qualities")
        is_overridden = (listed or are_none) and not self.only(("costs", "costs_sheet"))
        sheet = None if is_overridden else self.table("costs", ["quality", "cost"])
        if are_none:
            if sheet is not None or listed:
                raise MixoptError("Give either --no-qualities or the qualities' costs, not both.")
            return []
        if listed is None:
            # An empty Costs sheet chooses the price alone, and never the default qualities.
            return [] if sheet is None and self.study else sheet
        if sheet is not None:
            raise MixoptError("Give either a cost sheet or --quality, not both.")
        return option_values.assignments(listed, "--quality", default=1.0)
