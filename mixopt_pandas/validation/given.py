"""A market's keywords as the user gave them, and those checks of them that need no table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, Self

import pandas as pd

from mixopt_pandas.arrays import Counts
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option
from mixopt_pandas.notes import option, passing, setting
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.other_libraries import refuse_foreign
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import amount_of
from mixopt_pandas.tables.values.numbers import check_decimal

Choice = Literal["limits", "first", "logit"]

MAX_EXPONENT = 1e6
#: Advice for a table that holds part-worths.
PASS_A_CHOICE = (passing("choice", "first"), " or ", setting("choice", "logit"))
_CHOICES: dict[str, Choice] = {"limits": "limits", "first": "first", "logit": "logit"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Given:
    """The keywords of ``df.mixopt.market``.

    ``copies`` is for a table reduced from a larger: how many rows each of its own stands for.
    """

    price: Any = None
    qualities: Any = None
    weight: Hashable | None = None
    base_cost: Any = 0.0
    fixed_cost: Any = 0.0
    prices: Any = None
    min_price: Any = None
    max_price: Any = None
    competitors: Any = None
    undercut: Any = 0.0
    portfolio: Any = None
    decimal: str | None = None
    bands: str | None = None
    missing: Any = None
    combinations: Any = None
    choice: Any = "limits"
    exponent: Any = 1.0
    none: Any = None
    columns: Any = None
    price_centre: Any = None
    respondent: Any = None
    ignore: Any = None
    intercept: Any = None
    recode: Any = None
    copies: Counts | None = None

    def checked(self, table: Any) -> Self:
        """These keywords, once they and the type of the customers' table have been checked."""
        if not isinstance(table, pd.DataFrame):
            requirement = "The customers must be a pandas DataFrame"
            refuse_foreign(table, requirement)
            raise MixoptError(f"{requirement}, not a {type(table).__name__}.")
        if table.empty:
            raise MixoptError(
                "The table is empty; it needs a row for each customer, with her price."
            )
        self.check()
        return self

    def check(self) -> None:
        """Refuse a keyword that is malformed, or that belongs to the other kind of table."""
        check_decimal(self.decimal)
        if self.bands is not None and not (isinstance(self.bands, str) and self.bands == "lower"):
            raise bad_option("bands", "'lower' or left out", self.bands)
        names = ("none", "columns", "price_centre", "respondent", "intercept")
        for_part_worths = [name for name in names if getattr(self, name) is not None]
        if read_exponent(self.exponent) != 1:
            for_part_worths.append("exponent")
        if read_choice(self.choice) == "limits" and for_part_worths:
            problem = " is for conjoint part-worths. If the table holds those, "
            remedy = (PASS_A_CHOICE, "; otherwise leave it out.")
            raise MixoptError(option(for_part_worths[0]), problem, remedy)


def ignored_names(ignore: Any) -> list[Any]:
    """The names in the keyword ``ignore``, which may be a single one."""
    if ignore is None:
        return []
    return (
        list(ignore) if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore]
    )


def ignored_positions(table: TableReader, ignore: Any) -> set[int]:
    """The columns that ``ignore`` lists. A name that the table lacks is refused."""
    try:
        return {table.find(name) for name in ignored_names(ignore)}
    except MixoptError as error:
        raise MixoptError(option("ignore"), ": ", error.note, code=error.code) from None


def read_choice(choice: Any) -> Choice:
    name = "limits" if choice is None else fold(choice) if isinstance(choice, str) else ""
    if name not in _CHOICES:
        raise bad_option("choice", "'limits', 'first' or 'logit'", choice)
    return _CHOICES[name]


def read_exponent(exponent: Any) -> float:
    if exponent is None:
        return 1.0
    number, unit = (not isinstance(exponent, bool) and amount_of(exponent)) or (0.0, "")
    if unit or not 0 < number <= MAX_EXPONENT:
        raise bad_option("exponent", f"a number above 0 and at most {MAX_EXPONENT:,.0f}", exponent)
    return number
