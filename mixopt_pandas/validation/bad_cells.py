"""Gather every kind of bad cell into one error, so that a table can be mended in one go."""

from __future__ import annotations

from collections.abc import Callable
from typing import Self, TypeVar

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import counted
from mixopt_pandas.notes import Part, passing_with
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.validation.rows import KeptRows

T = TypeVar("T")

_ABOUT_CELLS = ("bad_value", "mixed_values")
#: The most kinds of bad cell reported for one column. Each kind costs another reading of the
#: column, and a column with more is probably not the one that the user meant.
_MAX_KINDS = 12
OR_RECODE = (
    ("To leave your file as it is, ", passing_with("recode")),
    " a row that says how to read such an answer.",
)


class BadCells:
    """Within its ``with`` block, `read` puts errors about cells aside. Leaving it raises them."""

    def __init__(self, rows: KeptRows) -> None:
        self._rows = rows
        self._found: list[tuple[MixoptError, int]] = []

    def read(self, at: int, reader: Callable[[Column], T]) -> T | None:
        """A column as ``reader`` reads it, or None if it has bad cells.

        An error marks all the cells of its kind. Blanking those and reading again shows the next.
        """
        column = self._rows.column(at)
        for kinds in range(_MAX_KINDS):
            try:
                result = reader(column)
            except MixoptError as error:
                if error.code not in _ABOUT_CELLS:
                    if not kinds:
                        raise
                    break  # This error may come from the cells blanked here, not from the user.
                alike = error._alike
                self._found.append((error, 0 if alike is None else self._rows.count(alike)))
                if alike is None:
                    break
                column = column.without(alike)
            else:
                return None if kinds else result
        return None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        """Bad cells come before any other refusal from the block, which may follow from them."""
        if not self._found or not isinstance(raised, MixoptError | None):
            return
        first, count = self._found[0]
        problem: Part = _line(first, count if count > 1 else 0)
        if len(self._found) > 1:
            lines = tuple(("\n- ", _line(*found)) for found in self._found)
            problem = (f"There are {len(self._found)} kinds of bad cell:", lines)
        gap = "\n" if len(self._found) > 1 else " "
        raise MixoptError(problem, gap, OR_RECODE, code=first.code) from None


def _line(error: MixoptError, count: int) -> Part:
    return error.note, f" ({counted(count, 'such cell')})" if count else ""
