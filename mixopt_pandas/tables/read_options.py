"""What the user may say about how a table is to be read."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import option
from mixopt_pandas.tables.values.numbers import check_decimal


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_table`, and two for a caller who goes straight on to build a market.

    Attributes
    ----------
    expected
        Some column names, to tell which sheet to take.
    plain_only
        Convert only columns with nothing to decide, and leave the rest to the market, which knows
        the levels and the other tables.
    """

    header_row: int | None = None
    last_row: int | None = None
    keep_totals: bool = False
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    text: Sequence[Hashable] = ()
    expected: Sequence[Hashable] = ()
    plain_only: bool = False

    def __post_init__(self) -> None:
        for name in ("header_row", "last_row"):
            row = getattr(self, name)
            if row is not None and not (isinstance(row, int | np.integer) and row >= 1):
                problem = f" is {quote(row)}; give a row number, counting from 1."
                raise MixoptError(option(name), problem)
        check_decimal(self.decimal)
