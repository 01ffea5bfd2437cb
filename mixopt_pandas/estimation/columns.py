"""Propose what each column of a table of raw choices or ratings is for, from names and values."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation import qualtrics
from mixopt_pandas.estimation.cells import coded, level_key, paired, varies_within
from mixopt_pandas.estimation.keywords import RawColumns, as_list
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import option, passing_with
from mixopt_pandas.tables.cost_sheet import heading_of
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.validation.conjoint.long_table import is_long

_NUMBER = "(?:id|no|nr|num|number)?"
#: The usual names, without spaces or signs. A pattern is tried only if those before find nothing.
_NAMES = {
    "respondent": (
        f"(?:sys)?(?:respondent|resp|participant|subject|person|individual|case){_NUMBER}",
        "responseid|id|pid|customer(?:id)?",
    ),
    "task": (f"(?:choice)?(?:task|set|question|qes|ques|q|scenario|situation){_NUMBER}", "obsid"),
    "concept": (f"(?:concept|alt|alternative|option){_NUMBER}", "(?:profile|card)(?:no|number)?"),
    "chosen": ("(?:is)?(?:chosen|choice|selected|picked)", "response|answer|y"),
    "would_buy": ("wouldbuy|dualresponse(?:none)?",),
    "rating": ("rating|rate", "score|preference|liking"),
    "price": ("prices?", "price.*|.*price"),
}
_PROFILE = (f"(?:profile|card|concept){_NUMBER}",)
#: Columns that number a design's rows, and so are never qualities.
_NUMBERING = re.compile(r"(?:profile|obs|row|card|concept|alt)id|unnamed\d+|column\d+|row|index")
_MIN_ROWS_EACH = 4
_MEANINGS = {
    "respondent": "says whose each row is",
    "task": "says which question each concept was shown in",
    "chosen": "marks the chosen concept",
}


def raw_columns(frame: pd.DataFrame) -> RawColumns | None:
    """The columns that ``estimate`` would take, if the table looks like raw choices or ratings.

    For Qualtrics' export, they are those of the table once it has a row for each concept.
    """
    try:
        table = TableReader(qualtrics.stacked_if_export(frame))
        found = proposed(table, RawColumns())
        people = coded(table.column(table.find(found.respondent))).names
    except MixoptError:
        return None
    is_raw = len(table.frame) >= _MIN_ROWS_EACH * len(people) and not is_long(frame)
    return found if is_raw else None


def proposed(table: TableReader, given: RawColumns) -> RawColumns:
    """``given`` under the table's own labels, with a proposal for each that was left out."""
    if given.chosen is not None and given.rating is not None:
        raise MixoptError("Give ", option("chosen"), " or ", option("rating"), ", not both.")
    named = {role: getattr(given, role) for role in _NAMES}
    found = {role: table.find(name) for role, name in named.items() if name is not None}
    listed = [] if given.qualities is None else as_list(given.qualities, "qualities")
    qualities = list(dict.fromkeys(map(table.find, listed)))
    _refuse_shared(table, found, qualities)

    def propose(role: str, patterns: tuple[str, ...]) -> None:
        taken = {*found.values(), *([] if role == "price" else qualities)}
        free = {at: _plain(label) for at, label in enumerate(table.labels) if at not in taken}
        matches = (at for p in patterns for at, name in free.items() if re.fullmatch(p, name))
        if role not in found and (at := next(matches, None)) is not None:
            found[role] = at

    for role in ("respondent", "task", "price"):
        propose(role, _NAMES[role])
    if "rating" not in found:
        propose("chosen", _NAMES["chosen"][:1])
    if "chosen" not in found:
        propose("rating", _NAMES["rating"])
    if "rating" in found:
        propose("task", _PROFILE)
        if "would_buy" in found:
            raise MixoptError(option("would_buy"), " is for choices, not ratings; leave it out.")
    else:
        propose("chosen", _NAMES["chosen"])
        propose("would_buy", _NAMES["would_buy"])
    propose("concept", _NAMES["concept"])
    for role in ("respondent",) if "rating" in found else ("chosen", "respondent", "task"):
        if role not in found:
            raise _not_found(table, role)
    if given.qualities is None:
        qualities = [at for at in varying(table, found) if not _is_numbering(table, at)]
    qualities = [at for at in qualities if at != found.get("price")]
    if not qualities and "price" not in found:
        problem = "No column differs between the concepts that a respondent compared; "
        raise MixoptError(problem, passing_with("qualities"), " the columns of their levels.")
    labels = {role: table.labels[at] for role, at in found.items()}
    return replace(RawColumns(qualities=[table.labels[at] for at in qualities]), **labels)  # type: ignore[arg-type]


def varying(table: TableReader, roles: dict[str, int]) -> list[int]:
    """The columns with no role that differ within a task, or for ratings within a respondent."""
    groups: Positions = coded(table.column(roles["respondent"])).codes
    if "chosen" in roles:
        groups = paired(groups, coded(table.column(roles["task"])).codes)
    return [
        at
        for at in range(len(table.labels))
        if at not in roles.values() and _differs(table, at, groups)
    ]


def _differs(table: TableReader, at: int, groups: Positions) -> bool:
    try:
        codes = coded(table.column(at), level_key).codes
    except MixoptError:  # An error value, which is refused later if the column is used.
        codes = pd.factorize(table.column(at).cells.astype(str))[0]
    return varies_within(codes, groups)


def _is_numbering(table: TableReader, at: int) -> bool:
    cells = table.column(at).cells
    counts_rows = cells.dtype.kind in "iu" and bool((np.diff(np.sort(cells.to_numpy())) == 1).all())
    return counts_rows or _NUMBERING.fullmatch(_plain(table.labels[at])) is not None


def _plain(label: Hashable) -> str:
    return re.sub(r"[\W_]", "", heading_of(label))


def _refuse_shared(table: TableReader, found: dict[str, int], qualities: list[int]) -> None:
    roles = dict.fromkeys(set(qualities) - {found.get("price")}, "qualities")
    for role, at in found.items():
        if roles.setdefault(at, role) != role:
            both = (option(roles[at]), " and ", option(role))
            problem = f"Column {quote(table.labels[at])} is given for both "
            raise MixoptError(problem, both, "; give each its own.", code="ambiguous_column")


def _not_found(table: TableReader, role: str) -> MixoptError:
    ratings = (", or ", passing_with("rating"), " that of the ratings") if role == "chosen" else ()
    return MixoptError(
        (passing_with(role), f" the column that {_MEANINGS[role]}", ratings),
        f". The table needs a row for each concept shown, and has {listing(table.labels, 12)}.",
        code="no_such_column",
    )
