"""Turn a long table, with a row for each respondent and level, into one with a row for each."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, option, python_only
from mixopt_pandas.tables.cost_sheet import heading_of
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.cells import ERROR_VALUE
from mixopt_pandas.tables.values.column import Column, is_empty
from mixopt_pandas.tables.values.words import is_error_value
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.conjoint.cells import read_columns
from mixopt_pandas.validation.conjoint.headers import says_none, text_of
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.missing import CustomerTable
from mixopt_pandas.validation.quality import tidy_name
from mixopt_pandas.validation.rows import KeptRows

# The usual headings, without their spaces. Within each, a pattern is tried only if those before it
# find nothing.
_ATTRIBUTE = ("(?:attribute|attr?|quality|feature|factor)(?:name|label)?",)
_LEVEL = (
    "(?:attribute)?level(?:name|label)?|lev|lvl",
    "(?:parameter|param|term|variable)(?:name|label)?",
)
_UTILITY = (
    "(?:raw)?(?:utility|utilities|utils?|partworths?(?:utility)?)",
    "estimate|beta|coef(?:ficient)?",
    "value|score|mean",
)
_SAMPLED_ROWS = 200


class Layout(NamedTuple):
    """The positions of a long table's columns. Without ``attribute``, ``level`` says both."""

    attribute: int | None
    level: int
    utility: int


class Term(NamedTuple):
    """What one part-worth is for. Either name may be empty, as none's level is."""

    attribute: str
    level: str

    @property
    def label(self) -> str:
        return ": ".join(filter(None, self))


def _headed(labels: Sequence[Hashable], patterns: Sequence[str]) -> list[int]:
    names = [re.sub(r"[\W_]", "", heading_of(label)) for label in labels]
    found = ([at for at, name in enumerate(names) if re.fullmatch(p, name)] for p in patterns)
    return next(filter(None, found), [])


def is_long(frame: pd.DataFrame) -> bool:
    """Whether a table has a long one's headings, and names the same levels again and again.

    Any survey may have a "quality" and a "score", so such a column must also go below 0.
    """
    labels = list(frame.columns)
    levels, utility = (
        _headed(labels, _LEVEL) or _headed(labels, _ATTRIBUTE),
        _headed(labels, _UTILITY),
    )
    if not levels or not utility:
        return False
    cells = frame.iloc[:_SAMPLED_ROWS, utility[0]]
    is_signed = any(fold(str(cell)).startswith("-") for cell in cells)
    is_plain = is_signed or bool(_headed(labels, _UTILITY[:1]))
    return is_plain and bool(frame.iloc[:, levels[0]].astype(str).duplicated().any())


def _layout(labels: Sequence[Hashable]) -> Layout:
    attribute, level, utility = (_headed(labels, p) for p in (_ATTRIBUTE, _LEVEL, _UTILITY))
    if not level:
        attribute, level = [], attribute
    if not level or not utility:
        raise MixoptError(
            option("respondent"),
            " is for a long table, which has the columns 'attribute', 'level' and 'utility', or "
            f"'parameter' and 'utility'. This one has {listing(labels)}; rename them, or if it has "
            "a row for each respondent, leave the option out.",
            code="no_such_column",
        )
    for what, found in (("attribute", attribute), ("level", level), ("utility", utility)):
        if len(found) > 1:
            names = listing([labels[at] for at in found])
            problem = f"Any of the columns {names} could hold the {what}; remove all but one."
            raise MixoptError(problem, code="ambiguous_column")
    return Layout(attribute[0] if attribute else None, level[0], utility[0])


def listed_terms(frame: pd.DataFrame) -> list[Term]:
    """What a long table has part-worths for, in order of first appearance."""
    table = TableReader(frame)
    layout, used = _layout(table.labels), _rows_in_use(table).mask
    attributes = None if layout.attribute is None else table.column(layout.attribute, used)
    return _terms(attributes, table.column(layout.level, used))[1]


def _rows_in_use(table: TableReader) -> KeptRows:
    rows = KeptRows(table)
    rows.drop_totals()
    rows.drop_empty()
    if not rows.kept().any():
        raise MixoptError("The table is empty; it needs a row for each respondent and level.")
    return rows


def pivoted(frame: pd.DataFrame, given: Given) -> pd.DataFrame:
    """A row for each respondent, indexed by her id, and a column such as "ram: 8GB" for each level.

    Both come in order of first appearance. Columns that say one thing of each respondent are kept.
    """
    in_index = [name for name in frame.index.names if name is not None]
    if not label_positions(list(frame.columns), given.respondent) and label_positions(
        in_index, given.respondent
    ):
        frame = frame.reset_index(allow_duplicates=True)
    table = CustomerTable(frame, given.decimal, given.missing)
    who, layout = table.find(given.respondent), _layout(table.labels)
    if who in layout:
        problem = f" must be the column of respondents' ids, not {quote(table.labels[who])}."
        raise MixoptError(option("respondent"), problem)
    rows = _rows_in_use(table)

    def column(at: int) -> Column:
        """Codes for a missing answer stay as they are, since 99 may be an id or a price."""
        return TableReader.column(table, at, rows.mask)

    person, ids = _coded(column(who), any_case=False)
    if None in ids:
        problem = "is not a respondent; fill in her id on each of her rows"
        raise column(who).error(int(np.argmax(person == ids.index(None))), problem)
    attributes = None if layout.attribute is None else column(layout.attribute)
    term, terms = _terms(attributes, column(layout.level))
    names = [each.label for each in terms]
    _check_one_each(column(who), person, ids, term, names)
    with BadCells(rows) as bad:
        utilities = read_columns(rows, bad, [layout.utility])
    worths = np.empty((len(ids), len(names)))
    worths[person, term] = utilities[layout.utility]

    index = pd.Index(ids, name=table.labels[who], tupleize_cols=False)
    weight_at = None if given.weight is None else table.find(given.weight)
    kept, varying = [], []
    for at in sorted(set(range(len(table.labels))) - {who, *layout}):
        cells = _one_for_each(column(at), person, ids, needed=at == weight_at)
        kept += [] if cells is None else [cells.set_axis(index)]
        varying += [table.labels[at]] if cells is None else []
    if varying:
        text = f"Left out, as they differ between a respondent's rows: {listing(varying)}."
        table.notes.append(Note(text, code="columns_skipped"))
    wide = pd.concat([*kept, pd.DataFrame(worths, index=index, columns=names)], axis=1)
    shown = table.provenance.shown or table.shown_mark()
    return replace(table.provenance, notes=table.notes, trimmed=True, shown=shown).attach(wide)


def first_rows(frame: pd.DataFrame, respondent: Hashable) -> pd.Series[Any]:
    """The label of each respondent's first row in a long table, on the index of `pivoted`."""
    table = TableReader(frame)
    who = table.column(table.find(respondent))
    person, ids = _coded(who, any_case=False)
    return pd.Series(frame.index[_first_rows(person)], pd.Index(ids, tupleize_cols=False))


def _coded(column: Column, *, any_case: bool = True) -> tuple[Positions, list[Any]]:
    """A code for each row, and each code's value as it was first written. A blank's is None."""
    distinct = column.distinct()
    values = [None if is_empty(value) else tidy_name(value) for value in (*distinct.values, None)]
    for code, value in enumerate(values):
        if isinstance(value, str) and is_error_value(value):
            raise column.error(distinct.first_row(code), ERROR_VALUE.partition(",")[0])
    keys = ["" if v is None else fold(str(v)) if any_case else str(v) for v in values]
    codes = pd.factorize(pd.factorize(np.array(keys, dtype=object))[0][distinct.codes])[0]
    return codes, [values[code] for code in distinct.codes[_first_rows(codes)]]


def _first_rows(codes: Positions) -> Positions:
    return np.unique(codes, return_index=True)[1]


def _terms(attributes: Column | None, levels: Column) -> tuple[Positions, list[Term]]:
    """A code for each row's attribute and level together, and what each code stands for.

    None and a linear price have no level, or have their attribute's name again.
    """
    level, level_names = _coded(levels)
    attribute, attribute_names = np.zeros_like(level), [None]
    if attributes is not None:
        attribute, attribute_names = _coded(attributes)
    term = pd.factorize(attribute * len(level_names) + level)[0]
    firsts, terms = _first_rows(term), []
    sizes = np.bincount(attribute[firsts])
    for row in firsts.tolist():
        pair = (attribute_names[attribute[row]], level_names[level[row]])
        name, own = ("" if part is None else text_of(part) for part in pair)
        is_alone = bool(name) and sizes[attribute[row]] == 1
        if not own and not is_alone:
            hint = python_only(" (pandas reads the word None as a blank, and read_table does not)")
            raise levels.error(row, ("is not a level; fill one in", hint))
        is_plain = is_alone and (says_none(name) or fold(name) == fold(own))
        terms.append(Term(name, "" if is_plain else own))
    return term, terms


def _check_one_each(
    who: Column, person: Positions, ids: list[Any], term: Positions, names: list[str]
) -> None:
    pairs, rows = person * len(names) + term, who.cells.index
    if (repeated := pd.Index(pairs).duplicated()).any():
        again = int(np.argmax(repeated))
        first = int(np.argmax(pairs == pairs[again]))
        raise MixoptError(
            f"Rows {quote(rows[first])} and {quote(rows[again])} both give the part-worth of "
            f"{quote(names[term[again]])} for respondent {quote(ids[person[again]])}; keep one.",
            code="bad_value",
        )
    if len(pairs) < len(ids) * len(names):
        counts = np.bincount(term)
        rarest = int(np.argmin(counts))
        lacking = int(np.setdiff1d(person, person[term == rarest])[0])
        name, example = quote(names[rarest]), quote(rows[int(np.argmax(term == rarest))])
        raise MixoptError(
            f"Respondent {quote(ids[lacking])} has no row for {name}, which {counts[rarest]:,} of "
            f"the {len(ids):,} have, as in row {example}; add it, or correct the level's name.",
            code="bad_value",
        )


def _one_for_each(
    column: Column, person: Positions, ids: list[Any], *, needed: bool
) -> pd.Series[Any] | None:
    """Each respondent's value, ignoring her blank rows. None if any respondent has two values."""
    try:
        distinct = column.distinct()
    except MixoptError:
        if needed:
            raise
        return None
    keys = [None if is_empty(value) else fold(text_of(value)) for value in (*distinct.values, None)]
    codes = pd.factorize(np.array(keys, dtype=object))[0][distinct.codes]
    filled, source = np.flatnonzero(codes >= 0), _first_rows(person)
    people, first = np.unique(person[filled], return_index=True)
    source[people] = filled[first]
    differs = filled[codes[filled] != codes[source[person[filled]]]]
    if not len(differs):
        return column.cells.iloc[source]
    if needed:
        row = int(differs[0])
        whose, other = quote(ids[person[row]]), column.cell(source[person[row]])
        raise column.error(row, f"differs from {other}; give respondent {whose} one weight")
    return None
