"""What a study workbook is to hold: the user's own decisions, and drafts for the rest."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from mixopt_pandas.drafting.answers import Uses, draft_answers
from mixopt_pandas.drafting.columns import holds_answers, likely_prices
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.qualtrics import stacked_if_export
from mixopt_pandas.estimation.result import market_options
from mixopt_pandas.files import destination
from mixopt_pandas.keywords import ESTIMATION_HELP, OPTION_HELP
from mixopt_pandas.kinds import draft_costs
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Mention, Note, with_code
from mixopt_pandas.option_sheet import DATA_FILE
from mixopt_pandas.study.raw_study import Roles
from mixopt_pandas.study.sources import Sources
from mixopt_pandas.tables.cost_sheet import heading_of, is_price
from mixopt_pandas.tables.labels import RECODING_HEADINGS, fold, label_positions
from mixopt_pandas.tables.recoding import rows_with_a_reading
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.numbers import MARK_NAMES
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.recoded import found_labels

#: Each option's values: none, one, or for a list several.
Options = dict[str, list[Any]]


@dataclass(frozen=True, eq=False)
class Contents:
    """The sheets of a new workbook. An existing one takes from them only what it lacks.

    Attributes
    ----------
    tables
        By their keys in `SHEETS`.
    drafted_costs
        The draft of the cost sheet, even if ``tables`` has the user's own in its place.
    columns, likely_prices
        The customers' columns, for drop-downs: all that hold answers, and those that may be prices.
    advice
        What to tell the user.
    """

    options: Options
    tables: dict[str, pd.DataFrame]
    drafted_costs: pd.DataFrame
    columns: list[Hashable]
    likely_prices: list[Hashable]
    advice: list[str]


class _Drafted(NamedTuple):
    """What depends on the kind of data. ``table`` is the one whose answers are listed."""

    costs: pd.DataFrame
    table: TableReader
    uses: Uses
    columns: list[Hashable]
    likely_prices: list[Hashable]
    advice: list[str]
    estimation: pd.DataFrame | None = None


def contents_of(sources: Sources, workbook: str | os.PathLike[str]) -> Contents:
    frame, own = sources.data_file(), sources.table("costs", ["quality", "cost"])
    options = {name: _values(name, sources.options.get(name)) for name in OPTION_HELP}
    options[DATA_FILE] = [_relative(sources.options["file"], workbook)]
    if roles := sources.roles(frame):
        drafted = _of_raw_answers(sources, frame, roles, options, destination(workbook))
    else:
        drafted = _of_customers(sources, sources.selected(frame), own, options)
    costs = drafted.costs if own is None else own
    answers = draft_answers(drafted.table, drafted.uses)
    recoding = sources.table("recode", RECODING_HEADINGS)
    tables = {"costs": costs, "recode": _with_readings(answers, recoding)}
    tables |= _products(sources, [label for label in _by_quality(costs) if not is_price(label)])
    if drafted.estimation is not None:
        tables["estimation"] = drafted.estimation
    prices = drafted.likely_prices or drafted.columns
    return Contents(options, tables, drafted.costs, drafted.columns, prices, drafted.advice)


def _products(sources: Sources, qualities: list[Hashable]) -> dict[str, pd.DataFrame]:
    """The user's tables of products and of combinations, or else only their headings."""
    products = pd.DataFrame(columns=["name", "price", *qualities])
    tables = {
        "competitors": (sources.table("competitors", sources.price_names()), products),
        "portfolio": (sources.table("portfolio", sources.price_names()), products),
        "combinations": (
            sources.table("combinations", ["cost"], keep_totals=True),
            pd.DataFrame(
                columns=[*qualities, "extra cost" if "cost" in qualities else "cost", "note"]
            ),
        ),
    }
    return {key: empty if hers is None else hers for key, (hers, empty) in tables.items()}


def _of_customers(
    sources: Sources, frame: pd.DataFrame, own: pd.DataFrame | None, options: Options
) -> _Drafted:
    """For a survey or for part-worths. What can be proposed is filled into ``options``."""
    table, given = TableReader(frame), sources.for_draft(frame)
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
    uses = _uses(table, given, draft.sheet if own is None else own, likely)
    columns = [label for at, label in enumerate(table.labels) if holds_answers(table, at)]
    advice = [*first, *(advice if own is None else [])]
    return _Drafted(draft.sheet, table, uses, columns, likely, advice)


def _of_raw_answers(
    sources: Sources, frame: pd.DataFrame, roles: Roles, options: Options, workbook: Path
) -> _Drafted:
    """Estimate the part-worths, for their levels. The roles replace two of the ``options``."""
    for name in ("price", "respondent"):
        if (labels := options.pop(name)) and not sources.study:
            roles = roles.giving(name, labels[-1])
    for name in ("none", "intercept", "price_centre", "bands"):
        del options[name]
    options |= {name: _values(name, sources.options.get(name)) for name in ESTIMATION_HELP}
    levels = pd.DataFrame(columns=["quality", "level"])
    try:
        fit = sources.raw_study(roles).fit(workbook, lambda: frame)
    except MixoptError as error:
        if sources.study:
            raise
        again = ' Correct the Estimation or Answers sheet, then run "mixopt study" on the workbook.'
        failed = "Costs is empty, as estimating failed. "
        advice: list[str] = [Note(failed, error.note, again, code="draft_not_estimated")]
    else:
        means, roles = fit.to_frame(), roles.with_slopes_of(fit)
        levels = means.dropna(subset="level").query("quality != 'price'")[["quality", "level"]]
        options["choice"] = options["choice"] or [market_options(fit)["choice"]]
        advice = [fit.summary, *fit.cautions, "Check the columns' roles on the Estimation sheet."]
    costs = levels.reset_index(drop=True).assign(cost=None).astype(object)
    table, columns = TableReader(stacked_if_export(frame)), roles.columns
    prices, marks = (
        found_labels(table, names)
        for names in ([columns.price], [columns.chosen, columns.would_buy])
    )
    uses = Uses(prices, marks, listed_levels(costs), [], bands=False)
    sheet = roles.sheet(table.labels)
    others = sheet["column"][sheet["role"].isna()].tolist()
    return _Drafted(costs, table, uses, others, [], advice, sheet)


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


def _propose_price(table: TableReader, likely: list[Hashable], options: Options) -> list[str]:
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


def _propose_for_part_worths(advice: list[str], options: Options) -> list[str]:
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
    listed, levels, lists = listed_levels(costs), {}, []
    for name, rows in _by_quality(costs).items():
        for label in found_labels(table, [name]):
            levels[label] = listed[name]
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
    said = {answer_key(*row[:2]): row for row in rows_with_a_reading(recoding)}
    keys = map(answer_key, answers["column"], answers["answer"])
    readings = pd.Series([said.pop(key, [None])[-1] for key in keys], answers.index, dtype=object)
    rest = pd.DataFrame(list(said.values()), columns=list(RECODING_HEADINGS), dtype=object)
    filled = answers.assign(**{"read as": readings})
    return pd.concat(
        [rest.reindex(columns=answers.columns).astype(object), filled], ignore_index=True
    )
