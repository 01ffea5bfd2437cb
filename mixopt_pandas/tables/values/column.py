"""One column of a table, its distinct cells, and how a message points at one of them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Mention, Part


@dataclass(frozen=True, eq=False)
class Column:
    """Cells, with the words that name them. A row is named by its index label.

    ``where`` is empty for the customers' table, and otherwise reads like "the competitors".
    Values that were given as an option have no rows. ``title`` is then their whole name.
    ``place`` is the sheet and the column's letter, as in "Costs!C", if errors are to give those.
    """

    cells: pd.Series[Any]
    label: Hashable
    where: str = ""
    title: str | Mention = ""
    place: str = ""

    @property
    def name(self) -> str | Mention:
        return self.title or f"Column {quote(self.label)}{self.where and ' of ' + self.where}"

    def row(self, at: int) -> str:
        """Such as "row 4", or "row 4 (Costs!C4)"."""
        label = self.cells.index[at]
        return f"row {quote(label)}" + (f" ({self.place}{label})" if self.place else "")

    def cell(self, at: int) -> str:
        """A cell and its row, such as "'8GB' in row 4"."""
        value = quote(self.cells.iloc[at])
        return value if self.title else f"{value} in {self.row(at)}"

    def error(self, at: int, problem: Part, alike: Mask | None = None) -> MixoptError:
        """An error about one cell. ``alike`` marks all the cells with the same fault."""
        row = "" if self.title else f", {self.row(at)}"
        value = self.cells.iloc[at]
        shown = "a blank" if is_empty(value) else quote(value)
        error = MixoptError(self.name, f"{row}: {shown} ", problem, ".", code="bad_value")
        return self.marking(error, alike)

    def marking(self, error: MixoptError, alike: Mask | None) -> MixoptError:
        error._alike = None if self.title or self.where else alike
        return error

    def without(self, rows: Mask) -> Column:
        """The same column with some of its cells blank."""
        if not rows.any():
            return self
        cells = self.cells
        if isinstance(cells.dtype, pd.SparseDtype):
            cells = cells.astype(cells.dtype.subtype)
        return replace(self, cells=cells.mask(rows))

    def distinct(self) -> Distinct:
        try:
            codes, values = pd.factorize(self.cells)
        except (TypeError, NotImplementedError):
            for at, value in enumerate(self.cells):
                if not pd.api.types.is_hashable(value):
                    raise self.error(at, "is not a single value; keep one in each cell") from None
            codes, values = pd.factorize(self.cells.astype(object))
        if narrow_type(values.dtype) is not None:
            return Distinct(codes, list(np.asarray(values, dtype=narrow_type(values.dtype))))
        return Distinct(codes, values.tolist())


@dataclass(frozen=True, eq=False)
class Distinct:
    """A column as its distinct values, in order of first appearance. A blank has code -1."""

    codes: Positions
    values: list[Any]

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def rows_of(self, codes: Sequence[int] | Positions) -> Mask:
        return np.isin(self.codes, codes)

    def spread(self, per_value: Floats, blank: float) -> Floats:
        """One number for each row, from one for each distinct value."""
        return np.append(per_value, blank)[self.codes]


def given_values(values: list[Any], title: str | Mention) -> Column:
    """Values given in code or on the command line, to be read as cells are."""
    cells = np.fromiter(values, dtype=object, count=len(values))
    return Column(pd.Series(cells, dtype=object), title, title=title)


def _is_signalling(value: object) -> bool:
    return isinstance(value, Decimal) and value.is_snan()


def is_empty(value: Any) -> bool:
    """Whether a cell holds nothing at all. Words such as "n/a" are not empty."""
    if isinstance(value, str):
        return not value.strip()
    return _is_signalling(value) or (pd.api.types.is_scalar(value) and bool(pd.isna(value)))


def narrow_type(dtype: Any) -> type[np.floating[Any]] | None:
    """float32 or float16, if a NumPy, nullable, Arrow or sparse type holds those."""
    dtype = getattr(getattr(dtype, "categories", None), "dtype", dtype)
    plain = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    if isinstance(plain, np.dtype) and plain.kind == "f" and plain.itemsize < 8:
        return np.float32 if plain.itemsize == 4 else np.float16
    return None
