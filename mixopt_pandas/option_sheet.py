"""Options as a sheet gives them: a row for each, with its name and then its value."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.keywords import ESTIMATION_HELP, OPTION_HELP, SEARCH_KEYWORDS
from mixopt_pandas.messages import bad_option, quote
from mixopt_pandas.option_values import (
    decimal_mark,
    fraction,
    ladder_step,
    missing_codes,
    price_points,
)
from mixopt_pandas.tables.labels import find_label, fold
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.words import truth

#: The option by which a study workbook names the customers' file.
DATA_FILE = "data_file"
NAMES = (*OPTION_HELP, *SEARCH_KEYWORDS, "no_qualities", "prove", *ESTIMATION_HELP)
_LISTS = ("prices", "price", "missing", "ignore", "where")
_NUMBERS = (
    *(name for name in SEARCH_KEYWORDS if name != "method"),
    "header_row",
    "last_row",
    "iterations",
)
#: The headings are looked for among so many first rows.
_TOP_ROWS = 200
_OPTION_HEADINGS = ("option", "options", "name", "setting", "settings")
# Excel would take 10:50:5, the command line's form, for a time of day.
_PRICE_RANGE = re.compile(r"(.+) to (.+) step (.+)", re.IGNORECASE)


def read_options(
    rows: Sequence[Sequence[Any]], place: Callable[[int, int], str]
) -> tuple[dict[str, Any], dict[str, int]]:
    """The options that have a value, and the first row of every option that is named.

    ``place`` names the cell at a row and column of ``rows``.
    """
    listed, found = _listed(rows, place)
    given: dict[str, Any] = {}
    for name, values in sorted(listed.items(), key=lambda item: item[0] != "decimal"):
        try:
            given[name] = _parsed(name, values, given.get("decimal"))
        except MixoptError as error:
            raise MixoptError(error.note, f" (See {place(found[name], 1)}.)") from None
    return given, found


def _parsed(name: str, values: list[Any], decimal: str | None) -> Any:
    if name == "price":
        return tuple(values) if ladder_step(values[0]) else values[0]
    if name == "missing":
        return tuple(missing_codes(values, decimal))
    if name == "prices":
        return _prices(values, decimal)
    return tuple(values) if name in _LISTS else _value(name, values[0])


def _body(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[int, Sequence[Any]]]:
    """The rows of options, by position.

    They may be under headings, and those under a title. The column headed "help" is left out, with
    any after it.
    """
    is_heading = (fold(str(row[0] if row else "")) in _OPTION_HEADINGS for row in rows[:_TOP_ROWS])
    top = next((at for at, found in enumerate(is_heading) if found), -1)
    if any(not is_empty(cell) for row in rows[: max(top, 0)] for cell in row[1:2]):
        top = -1  # What stands above is an option with its value, and no title.
    headings = [fold(str(cell)) for cell in rows[top]] if top >= 0 else []
    width = headings.index("help") if "help" in headings else None
    return ((at, [*row[:width], None]) for at, row in enumerate(rows) if at > top and row)


def _listed(
    rows: Sequence[Sequence[Any]], place: Callable[[int, int], str]
) -> tuple[dict[str, list[Any]], dict[str, int]]:
    """Each option's values. Those in `_LISTS` may have several, across a row or down the rows."""
    listed: dict[str, list[Any]] = {}
    found: dict[str, int] = {}
    name = ""
    for at, (label, *rest) in _body(rows):
        values = [value for value in rest if not is_empty(value)]
        if not is_empty(label):
            wanted = str(label).strip().removesuffix(":").replace("-", "_")
            try:
                name = NAMES[find_label(NAMES, wanted, "mixopt", "option")]
            except MixoptError as error:
                raise MixoptError(error.note, f" (See {place(at, 0)}.)") from None
            found.setdefault(name, at)
        elif values and name not in _LISTS:
            raise MixoptError(f"options has a value but no name in {place(at, 0)}.")
        if not values:
            continue
        is_list = name in _LISTS and (
            name != "price" or all(map(ladder_step, [*listed.get(name, ()), *values]))
        )
        if not is_list and (name in listed or len(values) > 1 or is_empty(rest[0])):
            raise MixoptError(
                f"The option {name} in {place(at, 0)} must have one value, in the next "
                "cell; select two columns, and list each option once."
            )
        if name not in listed:
            found[name] = at
        listed.setdefault(name, []).extend(values)
    return listed, found


def number(value: Any) -> Any:
    """A number, even if it is stored as text. Anything else is left for its reader to refuse."""
    try:
        value = fraction(value) if isinstance(value, str) else value
    except argparse.ArgumentTypeError:
        return value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _value(name: str, value: Any) -> Any:
    if name in _NUMBERS:
        return number(value)
    if name in ("keep_totals", "no_qualities", "prove", "free_price"):
        if (answer := bool(value) if value in (0, 1) else truth(value)) is None:
            raise bad_option(name, "TRUE or FALSE", value)
        return answer
    if name == "decimal":
        try:
            return decimal_mark(str(value).strip())
        except argparse.ArgumentTypeError as error:
            raise MixoptError(f"The option decimal: {error}.") from None
    # Most functions ignore "weights", so they would not notice it being typed for "weight".
    if name == "weights" and fold(str(value)) not in ("survey", "counts"):
        remedy = "; the option that names a column is weight"
        raise bad_option("weights", "'survey' or 'counts'", value, remedy)
    is_word = name in ("bands", "weights", "choice") and isinstance(value, str)
    return fold(value) if is_word else value


def _prices(values: list[Any], decimal: str | None) -> tuple[Any, ...]:
    if len(values) > 1 or not isinstance(values[0], str):
        return tuple(values)
    steps = _PRICE_RANGE.fullmatch(values[0].strip())
    try:
        return tuple(price_points(":".join(steps.groups()) if steps else values[0], decimal))
    except MixoptError:
        raise MixoptError(
            f"prices is {quote(values[0])}; write it as '499 to 1999 step 50' or '499; 599; 699', "
            "or put each price in a cell of its own."
        ) from None
