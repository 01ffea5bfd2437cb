"""The ``options`` range and ``eps``, as keywords."""

from __future__ import annotations

import argparse
import json
import re
from typing import Any

from excel_addin.cell_range import CellRange
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.keywords import MARKET_KEYWORDS, PART_WORTH_KEYWORDS, SEARCH_KEYWORDS
from mixopt_pandas.messages import bad_option, quote
from mixopt_pandas.notes import Mention
from mixopt_pandas.option_values import (
    decimal_mark,
    fraction,
    ladder_step,
    missing_codes,
    price_points,
)
from mixopt_pandas.options import Options
from mixopt_pandas.tables.labels import find_label, fold
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.words import truth

#: Seconds. Excel waits for each formula, and cannot be interrupted meanwhile.
TIME_LIMIT = 10.0

LAYOUT = ("header_row", "keep_totals")
CLEANING = ("missing", "no_qualities")
NAMES = (
    *MARKET_KEYWORDS,
    *SEARCH_KEYWORDS,
    "weights",
    *LAYOUT,
    *CLEANING,
    "prove",
    *PART_WORTH_KEYWORDS,
)
#: The options that `Market` takes as they are.
MARKET = (*MARKET_KEYWORDS, "missing", *PART_WORTH_KEYWORDS)

_LISTS = ("prices", "price", "missing", "ignore")
_NUMBERS = ("eps", "time_limit", "min_share", "seed", "n_jobs", "header_row")
_OPTION_HEADINGS = ("option", "options", "name", "setting", "settings")
# Excel would take 10:50:5, the command line's form, for a time of day.
_PRICE_RANGE = re.compile(r"(.+) to (.+) step (.+)", re.IGNORECASE)


def in_sheet_terms(mention: Mention) -> str:
    """Word a message's mention of an option as a formula takes it."""
    kind, name, value = mention
    if name == "qualities":  # The one keyword that is an argument, and under another name.
        advice = {"passing": "give a cost sheet", "passing_with": "give a cost sheet with"}
        return advice.get(kind, "the cost sheet")
    if name == "recode":
        return "give the argument recode" if kind.startswith("passing") else "recode"
    shown = "" if value is None else "TRUE" if value is True else json.dumps(value)
    return {
        "option": name,
        "setting": f"{name} {shown}" if shown else f"the option {name}",
        "passing": f"set the option {name}{shown and ' to '}{shown}",
        "passing_with": f"set the option {name} to",
    }[kind]


def read_settings(options: CellRange | None, eps: CellRange | None) -> dict[str, Any]:
    """The options that were given, and the defaults that differ from Python's."""
    listed = {} if options is None else _listed(options)
    given = {name: _value(name, values[0]) for name, values in listed.items() if name not in _LISTS}
    if steps := listed.get("price"):
        given["price"] = tuple(steps) if ladder_step(steps[0]) else steps[0]
    if "missing" in listed:
        given["missing"] = tuple(missing_codes(listed["missing"], given.get("decimal")))
    if "ignore" in listed:
        given["ignore"] = tuple(listed["ignore"])
    if "prices" in listed:
        given["prices"] = _prices(listed["prices"], given.get("decimal"))
    if eps is not None:
        value = number(eps.single("; leave it empty to skip it, as in (data, costs, , options)"))
        if given.setdefault("eps", value) != value:
            raise MixoptError("eps has one value in the formula and another in options; keep one.")
    given.setdefault("time_limit", TIME_LIMIT)
    if Options.checked(**only(given, SEARCH_KEYWORDS)).eps:
        # With eps, several threads may find a different product each time. One thread always finds
        # the same, so a new formula agrees with the values saved in the workbook.
        given.setdefault("n_jobs", 1)
    return given


def only(settings: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: settings[name] for name in names if name in settings}


def number(value: Any) -> Any:
    """A number, even if it is stored as text. Anything else is left for its reader to refuse."""
    try:
        value = fraction(value) if isinstance(value, str) else value
    except argparse.ArgumentTypeError:
        return value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _listed(options: CellRange) -> dict[str, list[Any]]:
    """Each option's values. Those in `_LISTS` may have several, across a row or down the rows."""
    if options.width < 2:
        raise MixoptError("options needs two columns: each option's name, then its value.")
    listed: dict[str, list[Any]] = {}
    name = ""
    for at, (label, *rest) in enumerate(options.rows):
        values = [value for value in rest if not is_empty(value)]
        if not name and fold(str(label)) in _OPTION_HEADINGS:
            continue
        if not is_empty(label):
            wanted = str(label).strip().removesuffix(":").replace("-", "_")
            name = NAMES[find_label(NAMES, wanted, "mixopt", "option")]
        elif values and name not in _LISTS:
            raise MixoptError(f"options has a value but no name in {options.place(at, 0)}.")
        if not values:
            continue
        is_list = name in _LISTS and (
            name != "price" or all(map(ladder_step, [*listed.get(name, ()), *values]))
        )
        if not is_list and (name in listed or len(values) > 1 or is_empty(rest[0])):
            raise MixoptError(
                f"The option {name} in {options.place(at, 0)} must have one value, in the next "
                "cell; select two columns, and list each option once."
            )
        listed.setdefault(name, []).extend(values)
    return listed


def _value(name: str, value: Any) -> Any:
    if name in _NUMBERS:
        return number(value)
    if name in ("keep_totals", "no_qualities", "prove"):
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
