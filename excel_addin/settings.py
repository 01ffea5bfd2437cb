"""The ``options`` range and ``eps``, as keywords."""

from __future__ import annotations

import json
from typing import Any

from excel_addin.cell_range import CellRange
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.keywords import MARKET_KEYWORDS, PART_WORTH_KEYWORDS, SEARCH_KEYWORDS
from mixopt_pandas.notes import Mention
from mixopt_pandas.option_sheet import number, read_options
from mixopt_pandas.options import Options

#: Seconds. Excel waits for each formula, and cannot be interrupted meanwhile.
TIME_LIMIT = 10.0

#: The other options on reading a file, which a study workbook has, mean nothing to a range.
LAYOUT = ("header_row", "last_row", "keep_totals")
CLEANING = ("missing", "no_qualities", "where")
#: The options that `Market` takes as they are.
MARKET = (*MARKET_KEYWORDS, "missing", *PART_WORTH_KEYWORDS)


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
    if options is not None and options.width < 2:
        raise MixoptError("options needs two columns: each option's name, then its value.")
    given = {} if options is None else read_options(options.rows, options.place)[0]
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
