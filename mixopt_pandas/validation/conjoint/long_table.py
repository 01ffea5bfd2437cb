"""Turn a long table, with a row for each respondent and level, into one with a row for each."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Mask, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.notes import Note, option, passing, passing_with, python_only
from mixopt_pandas.tables.cost_sheet import heading_of
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.conjoint.cells import read_columns
from mixopt_pandas.validation.conjoint.draws import on_means
from mixopt_pandas.validation.conjoint.headers import says_none, text_of
from mixopt_pandas.validation.conjoint.records import says_draw, says_statistic
from mixopt_pandas.validation.conjoint.respondents import (
    Respondents,
    coded,
    first_of_each,
    listed_to_ignore,
    rows_in_use,
)
from mixopt_pandas.validation.cost_entries import is_numeric
from mixopt_pandas.validation.given import Given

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
#: A longer table is not taken for one set of coefficients.
_MAX_TERMS = 2_000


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


def has_long_headings(frame: pd.DataFrame) -> bool:
    labels = list(frame.columns)
    return bool(_headed(labels, (*_LEVEL, *_ATTRIBUTE)) and _headed(labels, _UTILITY))


def is_aggregate(frame: pd.DataFrame, given: Given) -> bool:
    """Whether a table is one set of coefficients, with a row for each level and no respondents.

    Under headings that are not a long table's, some row must be none's or a price's, or there must
    be only one column of numbers.
    """
    if not 1 < len(frame) <= _MAX_TERMS or given.respondent is not None:
        return False
    table = TableReader(_with_index_of_terms(frame))
    texts, numbers = _texts_and_numbers(table, listed_to_ignore(table.labels, given))
    if not numbers or not (naming := _naming_columns(table, texts)):
        return False
    names = [text_of(cell) for cell in table.column(naming[0]).cells]
    is_told = any(says_none(name) or fold(name).startswith("price") for name in names)
    is_told |= bool(label_positions(names, given.none))
    if has_long_headings(frame):
        cells = table.column(_headed(table.labels, _UTILITY)[0]).cells
        is_told |= any(fold(str(cell)).startswith("-") for cell in cells)
    elif len(numbers) == 1:
        is_told |= any(fold(str(cell)).startswith("-") for cell in table.column(numbers[0]).cells)
    return is_told and len(numbers) < len(frame)


def _with_index_of_terms(frame: pd.DataFrame) -> pd.DataFrame:
    """Libraries of statistics give their coefficients with the terms as the index."""
    is_text = frame.index.nlevels == 1 and frame.index.dtype.kind in "OU"
    if is_text and all(dtype.kind in "iuf" for dtype in frame.dtypes):
        return frame.reset_index(allow_duplicates=True)
    return frame


def _texts_and_numbers(table: TableReader, ignored: Collection[int]) -> tuple[list[int], list[int]]:
    """The columns of text, and those of numbers that may be part-worths."""
    kept = [at for at in range(len(table.labels)) if at not in ignored]
    numbers = [at for at in kept if is_numeric(table.column(at))]
    texts = [at for at in kept if at not in numbers]
    return texts, [at for at in numbers if not says_statistic(table.labels[at])]


def _naming_columns(table: TableReader, texts: list[int]) -> list[int]:
    """The one or two columns that name each row's level, if no two rows have the same names."""
    headed = [at for names in (_ATTRIBUTE, _LEVEL) for at in _headed(table.labels, names)[:1]]
    for columns in [headed] if headed else [texts[:1], texts[:2]]:
        if columns and not table.frame.iloc[:, columns].astype(str).duplicated().any():
            return columns
    return []


def _layout(table: TableReader, given: Given) -> Layout:
    ignored = listed_to_ignore(table.labels, given)
    labels = ["" if at in ignored else label for at, label in enumerate(table.labels)]
    attribute, level, utility = (_headed(labels, p) for p in (_ATTRIBUTE, _LEVEL, _UTILITY))
    if not level:
        attribute, level = [], attribute
    if not (level and utility) and is_aggregate(table.frame, given):
        texts, numbers = _texts_and_numbers(table, ignored)
        naming = _naming_columns(table, texts)
        attribute, level, utility = naming[:-1], naming[-1:], utility or numbers
    if not level or not utility:
        raise MixoptError(
            option("respondent"),
            " is for a long table, which has the columns 'attribute', 'level' and 'utility', or "
            f"'parameter' and 'utility'. This one has {listing(table.labels)}; rename them, or if "
            "it has a row for each respondent, leave the option out.",
            code="no_such_column",
        )
    for what, found in (("attribute", attribute), ("level", level), ("utility", utility)):
        if len(found) > 1:
            raise MixoptError(
                f"Any of the columns {listing([labels[at] for at in found])} could hold the ",
                (f"{what}; ", passing_with("ignore"), " all but one."),
                code="ambiguous_column",
            )
    return Layout(attribute[0] if attribute else None, level[0], utility[0])


def listed_terms(frame: pd.DataFrame, given: Given) -> dict[Term, float]:
    """What a long table has part-worths for, in order of first appearance, each with its median."""
    table = TableReader(frame if given.respondent is not None else _with_index_of_terms(frame))
    layout, used = _layout(table, given), rows_in_use(table).mask
    attributes = None if layout.attribute is None else table.column(layout.attribute, used)
    term, terms = _terms(attributes, table.column(layout.level, used))
    try:
        worths = table.numbers(table.column(layout.utility, used)).values
    except MixoptError:  # The market will say which cell is bad.
        worths = np.full(len(term), np.nan)
    return dict(zip(terms, pd.Series(worths).groupby(term).median(), strict=True))


def pivoted(frame: pd.DataFrame, given: Given) -> pd.DataFrame:
    """A row for each respondent, indexed by her id, and a column such as "ram: 8GB" for each level.

    Both come in order of first appearance. Columns that say one thing of each respondent are kept.
    Without ``respondent``, the table is one set of coefficients, and makes one row.
    """
    people = Respondents(_with_index_of_terms(frame) if given.respondent is None else frame, given)
    table, who, layout = people.table, people.who, _layout(people.table, given)
    if who is not None and who in layout:
        problem = f" must be the column of respondents' ids, not {quote(table.labels[who])}."
        raise MixoptError(option("respondent"), problem)
    attributes = None if layout.attribute is None else people.column(layout.attribute)
    term, terms = _terms(attributes, people.column(layout.level))
    names = [each.label for each in terms]
    others = sorted(set(range(len(table.labels))) - {who, *layout})
    own = {at: people.own_values(at) for at in others}
    varying = [at for at in others if own[at] is None]
    draws = [at for at in varying if says_draw(table.labels[at]) or at in people.ignored]
    _check_one_each(people, term, names, draws, varying)
    with BadCells(people.rows) as bad:
        utilities = read_columns(people.rows, bad, [layout.utility])
    cells = people.person * len(names) + term
    counts = np.bincount(cells)
    worths = (np.bincount(cells, utilities[layout.utility]) / counts).reshape(-1, len(names))
    if counts.max() > 1:
        table.notes.append(on_means(len(cells), len(people.ids)))
    table.notes += _on_other_numbers(people, layout, [at for at in varying if at not in draws])
    kept = [values for at, values in own.items() if values is not None]
    return people.gathered([*kept, pd.DataFrame(worths, columns=names)], varying)


def _on_other_numbers(people: Respondents, layout: Layout, varying: list[int]) -> Iterator[Note]:
    """A column of numbers that differs by level may be the part-worths that were meant."""
    labels = people.table.labels
    names = [
        labels[at]
        for at in varying
        if not says_statistic(labels[at])
        and is_numeric(column := people.column(at))
        and not (at == 0 and pd.Index(column.cells).is_monotonic_increasing)
    ]
    if names:
        yield Note(
            f"Columns of numbers were not used: {listing(names)}. The part-worths were taken from "
            f"{quote(labels[layout.utility])}. If that is right, ",
            (passing_with("ignore"), " the name of each of the others."),
            code="caution_unused_part_worths",
        )


def first_rows(frame: pd.DataFrame, respondent: Hashable) -> pd.Series[Any]:
    """The label of each respondent's first row in a long table, on the index of `pivoted`."""
    table = TableReader(frame)
    who = table.column(table.find(respondent))
    person, ids = coded(who, any_case=False)
    return pd.Series(frame.index[first_of_each(person)], pd.Index(ids, tupleize_cols=False))


def _terms(attributes: Column | None, levels: Column) -> tuple[Positions, list[Term]]:
    """A code for each row's attribute and level together, and what each code stands for.

    None and a linear price have no level, or have their attribute's name again.
    """
    level, level_names = coded(levels)
    attribute, attribute_names = np.zeros_like(level), [None]
    if attributes is not None:
        attribute, attribute_names = coded(attributes)
    term = pd.factorize(attribute * len(level_names) + level)[0]
    firsts, terms = first_of_each(term), []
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
    people: Respondents, term: Positions, names: list[str], draws: list[int], varying: list[int]
) -> None:
    """Each respondent needs one row for each term, or several that the columns ``draws`` number."""
    person, ids, rows = people.person, people.ids, people.table.frame.index[people.rows.kept()]
    pairs = person * len(names) + term

    def repeats(columns: list[int]) -> Mask:
        keys = [pairs, *(people.column(at).cells.astype(str).to_numpy() for at in columns)]
        return pd.MultiIndex.from_arrays(keys).duplicated()

    if not pd.Index(pairs).is_unique:
        if (repeated := repeats(draws)).any():
            again = int(np.argmax(repeated))
            first = int(np.argmax(pairs == pairs[again]))
            apart = [text_of(people.table.labels[at]) for at in varying if not repeats([at]).any()]
            raise MixoptError(
                f"Rows {quote(rows[first])} and {quote(rows[again])} both give the part-worth of "
                f"{quote(names[term[again]])} for respondent {quote(ids[person[again]])}; keep one",
                (", or to take their mean, ", passing("ignore", apart[0]), ".") if apart else ".",
                code="bad_value",
            )
        firsts = first_of_each(pairs)
        pairs, person, term, rows = pairs[firsts], person[firsts], term[firsts], rows[firsts]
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
