"""What a study workbook is to hold: the user's own decisions, and drafts for the rest."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.drafting.answers import Uses, draft_answers
from mixopt_pandas.drafting.columns import holds_answers, likely_prices
from mixopt_pandas.files import destination
from mixopt_pandas.keywords import OPTION_HELP
from mixopt_pandas.kinds import draft_costs
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Mention, with_code
from mixopt_pandas.option_sheet import DATA_FILE
from mixopt_pandas.study.sources import Sources
from mixopt_pandas.tables.cost_sheet import heading_of, is_price
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.numbers import MARK_NAMES
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.recoded import found_labels


@dataclass(frozen=True, eq=False)
class Contents:
    """The sheets of a new workbook. An existing one takes from them only what it lacks.

    Attributes
    ----------
    options
        Each option's values: none, one, or for a list several.
    tables
        By their keys in `SHEETS`.
    drafted_costs
        The draft of the cost sheet, even if ``tables`` has the user's own in its place.
    columns, likely_prices
        The customers' columns, for drop-downs: all that hold answers, and those that may be prices.
    advice
        What to tell the user.
    """

    options: dict[str, list[Any]]
    tables: dict[str, pd.DataFrame]
    drafted_costs: pd.DataFrame
    columns: list[Hashable]
    likely_prices: list[Hashable]
    advice: list[str]


def contents_of(sources: Sources, workbook: str | os.PathLike[str]) -> Contents:
    frame = sources.customers()
    table, given = TableReader(frame), sources.for_draft(frame)
    options = {name: _values(name, sources.options.get(name)) for name in OPTION_HELP}
    options[DATA_FILE] = [_relative(sources.options["file"], workbook)]
    draft, likely = draft_costs(frame, given), [table.labels[at] for at in likely_prices(table)]
    advice = [text for text in draft.advice if not with_code([text], "draft_choice", "draft_none")]
    if with_code(draft.advice, "draft_choice"):  # The table holds part-worths.
        likely, first = [], _propose_for_part_worths(draft.advice, options)
    else:
        first = _propose_price(table, likely, options)
        if options["price"] and given.price is None:
            given = replace(given, price=options["price"][0])
            draft = draft_costs(frame, given)
            advice = draft.advice
    own = sources.table("costs", ["quality", "cost"])
    costs = draft.sheet if own is None else own
    uses = _uses(table, given, costs, likely)
    answers = _with_readings(draft_answers(table, uses), given.recode)
    qualities = [label for label in _by_quality(costs) if not is_price(label)]
    products = pd.DataFrame(columns=["name", "price", *qualities])
    others = {
        "competitors": (sources.table("competitors", sources.price_names()), products),
        "portfolio": (sources.table("portfolio", sources.price_names()), products),
        "combinations": (
            sources.table("combinations", ["cost"], keep_totals=True),
            pd.DataFrame(columns=[*qualities, "extra cost" if "cost" in qualities else "cost"]),
        ),
    }
    tables = {"costs": costs, "recode": answers}
    tables |= {key: empty if hers is None else hers for key, (hers, empty) in others.items()}
    columns = [label for at, label in enumerate(table.labels) if holds_answers(table, at)]
    advice = [*first, *(advice if own is None else [])]
    return Contents(options, tables, draft.sheet, columns, likely or columns, advice)


def _values(name: str, value: Any) -> list[Any]:
    """An option as its cells."""
    if value is None or value is False:
        return []
    if name == "decimal":
        return [MARK_NAMES[value]]
    if name == "prices" and isinstance(value, str) and value.count(":") == 2:
        return ["{} to {} step {}".format(*value.split(":"))]
    return list(value) if isinstance(value, list | tuple) else [value]


def _relative(file: str, workbook: str | os.PathLike[str]) -> str:
    """With forward slashes, so that the two files can move together to any computer."""
    try:
        return Path(os.path.relpath(destination(file), destination(workbook).parent)).as_posix()
    except ValueError:  # On Windows, they are on different drives.
        return destination(file).as_posix()


def _propose_price(
    table: TableReader, likely: list[Hashable], options: dict[str, list[Any]]
) -> list[str]:
    """Fill in the price if only one column could be it. Otherwise the user must pick."""
    if options["price"]:
        return []
    if named := label_positions(table.labels, "price"):
        options["price"] = [table.labels[named[0]]]
        return []
    if len(likely) == 1:
        options["price"] = likely[:]
        return [f"Took {quote(likely[0])} for the most that each customer will pay; check that."]
    among = f", perhaps one of {listing(likely)}" if likely else ""
    return [f"Pick the price's column in Options{among}."]


def _propose_for_part_worths(advice: list[str], options: dict[str, list[Any]]) -> list[str]:
    said = []
    if not options["choice"]:
        options["choice"] = ["logit"]
        said.append("These are part-worths. Options has logit as the choice; first is the other.")
    for note in with_code(advice, "draft_none") if not options["none"] else ():
        (column,) = (part.value for part in note.parts if isinstance(part, Mention))
        options["none"] = [column]
        said.append(f"Took {quote(column)} for the option of buying nothing; check that.")
    return said


def _by_quality(costs: pd.DataFrame) -> dict[Hashable, list[dict[str, Any]]]:
    """A cost sheet's rows, whose costs may still be blank. A blank quality is the one above."""
    groups: dict[Hashable, list[dict[str, Any]]] = {}
    rows: list[dict[str, Any]] = []
    for cells in costs.itertuples(index=False, name=None):
        row = {
            heading_of(h): c for h, c in zip(costs.columns, cells, strict=True) if not is_empty(c)
        }
        rows = groups.setdefault(row["quality"], []) if "quality" in row else rows
        rows.append(row)
    return groups


def listed_levels(costs: pd.DataFrame) -> dict[Hashable, list[Any]]:
    groups = _by_quality(costs).items()
    return {name: [row["level"] for row in rows if "level" in row] for name, rows in groups}


def _uses(table: TableReader, given: Given, costs: pd.DataFrame, likely: list[Hashable]) -> Uses:
    """Until the price is picked, every column that may be it is read as one."""
    levels, lists = {}, []
    for name, rows in _by_quality(costs).items():
        for label in found_labels(table, [name]):
            levels[label] = listed_levels(costs)[name]
            if any(fold(str(row.get("rule"))).startswith("all") for row in rows):
                lists.append(label)
    is_ladder = isinstance(given.price, dict)
    named = found_labels(table, given.price.values() if is_ladder else [given.price])
    prices = [] if is_ladder else named or likely
    return Uses(prices, named if is_ladder else [], levels, lists, given.bands is not None)


def answer_key(column: Any, answer: Any) -> tuple[str, str]:
    """What makes two rows of the Answers sheet the same row."""
    column, answer = ("" if is_empty(cell) else fold(str(cell)) for cell in (column, answer))
    return column, answer


def _with_readings(answers: pd.DataFrame, recoding: pd.DataFrame | None) -> pd.DataFrame:
    """The draft with what a recoding table says. Its rows that the draft lacks come first."""
    if recoding is None:
        return answers
    reader = TableReader(recoding, "the recoding table")
    names = ("column", "answer", "read as")
    rows = zip(*(reader.column(reader.find(name)).cells for name in names), strict=True)
    said = {answer_key(*row[:2]): row for row in rows if not is_empty(row[2])}
    keys = map(answer_key, answers["column"], answers["answer"])
    readings = pd.Series([said.pop(key, [None])[-1] for key in keys], answers.index, dtype=object)
    rest = pd.DataFrame(list(said.values()), columns=list(names), dtype=object)
    filled = answers.assign(**{"read as": readings})
    return pd.concat(
        [rest.reindex(columns=answers.columns).astype(object), filled], ignore_index=True
    )
