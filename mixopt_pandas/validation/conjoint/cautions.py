"""Doubts about a table of part-worths that was read without an error."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.messages import listing, named_rows, quote, warn
from mixopt_pandas.notes import Note, passing, passing_with, private
from mixopt_pandas.part_worths import PartWorths
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.validation.conjoint.columns import REFERENCE, Attribute
from mixopt_pandas.validation.conjoint.groups import find_groups, sample_of
from mixopt_pandas.validation.conjoint.headers import says_none
from mixopt_pandas.validation.missing import looks_like_code
from mixopt_pandas.validation.rows import KeptRows

#: A value may be a missing code if it is this many times the 90th percentile of the values' sizes.
_OUTLYING = 10
#: A row of averages is looked for in the `_LAST_ROWS`, below at least `_MIN_AVERAGED` others.
_LAST_ROWS, _MIN_AVERAGED = 8, 10
#: Such a row is within `_NEAR_MEAN` standard deviations of the mean in every column, of which
#: there must be at least `_MIN_COLUMNS`.
_NEAR_MEAN, _MIN_COLUMNS = 0.02, 5


def on_references(table: TableReader, attributes: Sequence[Attribute]) -> Iterator[Note]:
    """A study's coding leaves out one level of each attribute, and that has no column."""
    for attribute in attributes:
        zeros = sorted(level for level, at in attribute.columns.items() if at == REFERENCE)
        if len(zeros) > 1:
            names = listing([attribute.levels.names[level] for level in zeros])
            yield Note(
                f"{quote(attribute.label)} has {len(zeros)} reference levels ({names}), each "
                "worth 0 to everyone. A study has only one; name the columns of the others.",
                code="caution_references",
            )
        for level, at in attribute.passed_over.items():
            if pd.to_numeric(table.column(at).cells, errors="coerce").fillna(0).any():
                yield Note(
                    f"Column {quote(table.labels[at])} was not used, as {attribute.role(level)} "
                    "is declared the reference, worth 0. If that is its column, remove the word "
                    "'reference'.",
                    code="caution_references",
                )


def on_unused(
    rows: KeptRows, used: Collection[int], attributes: Sequence[Attribute]
) -> Iterator[Note]:
    """Columns that look like part-worths and that the market leaves out.

    A level that is left out is merely not built. A whole attribute adds 0 to every product, which
    changes how they compare with buying nothing. A tested price gives way to a straight line.
    """
    labels, sample = rows.table.labels, sample_of(rows)
    strangers: list[int] = []
    levels: list[int] = []
    prices: list[int] = []
    for group in find_groups(rows.table, sample):
        owners = [each for each in attributes if set(each.columns.values()) & set(group.columns)]
        own = [at for at in group.columns if at in used]
        for at in group.columns:
            if at in used:
                continue
            if len(owners) != 1:  # Names such as beta_1 to beta_20 make one group of them all.
                strangers.append(at)
            else:
                (prices if owners[0].is_price and own[0] < at < own[-1] else levels).append(at)
    if strangers:
        yield Note(
            f"Columns that look like part-worths were not used: "
            f"{listing([labels[at] for at in strangers])}. Every product counts as 0 there, which "
            "can change who buys. List their quality with its costs, forbidding the levels that "
            "you will not build, or delete the columns if they are not part-worths.",
            code="caution_unused_part_worths",
        )
    if prices:
        yield Note(
            f"Tested prices were not used: {listing([labels[at] for at in prices])}. A product at "
            "such a price gets a part-worth between its neighbours', not its own. List every "
            "tested price, and ",
            (passing_with("prices"), " those that you would charge."),
            code="caution_unused_prices",
        )
    if levels:
        names = listing([labels[at] for at in levels])
        text = "Columns that look like levels or prices that are not listed, and so were not used: "
        yield Note(text, f"{names}.", code="levels_unlisted")
    for at in sample:
        if at not in used and at not in strangers + levels and says_none(labels[at]):
            yield Note(
                f"Column {quote(labels[at])} was not used. If it is the option of buying nothing, ",
                (passing_with("none"), " its name; without it, our share may be overstated."),
                code="caution_unused_none",
            )


def on_values(rows: KeptRows, worths: dict[int, Floats]) -> Iterator[Note]:
    """Cells and rows that are probably not a respondent's part-worths."""
    varied = {at: values for at, values in worths.items() if values.any()}
    if not varied:
        return
    values, index = np.array(list(varied.values())), rows.table.frame.index[rows.kept()]
    sizes = np.abs(values)
    # A spreadsheet with the other decimal mark takes 1.256 for 1256, and leaves 0.615 as text.
    is_whole = sizes == np.floor(sizes)
    fractions = sizes[~is_whole]
    if fractions.size and fractions.max() < 1 and len(np.unique(sizes[sizes > 1000])) > 1:
        yield Note(
            "Part-worths are either under 1 or whole, and some are in the thousands, as if a "
            "spreadsheet had read 1.256 as 1256. If so, use the study's own file.",
            code="caution_decimal_lost",
        )
    # Codes such as -9 are ordinary part-worths, and the only fractional codes are like 99.9.
    coded = (is_whole & (sizes > 9)) | (sizes > 99)
    coded[coded] = looks_like_code(values[coded])
    if coded.any() and (others := sizes[~coded & (sizes > 0)]).size:
        coded &= sizes > _OUTLYING * np.quantile(others, 0.9)
        for place, row in np.argwhere(coded)[:1]:
            yield Note(
                f"Column {quote(rows.table.labels[list(varied)[place]])} has "
                f"{values[place, row]:g} in ",
                named_rows(index[values[place] == values[place, row]]),
                ", which was used as a part-worth. If it is a code for no answer, remove each "
                "respondent who has one.",
                code="caution_missing_code",
            )
    for row in range(max(len(index) - _LAST_ROWS, _MIN_AVERAGED), len(index)):
        above = values[:, :row]
        spread = above.std(axis=1)
        is_mean = np.abs(values[:, row] - above.mean(axis=1)) < _NEAR_MEAN * spread
        if np.count_nonzero(spread) >= _MIN_COLUMNS and is_mean[spread > 0].all():
            yield Note(
                private(f"Row {quote(index[row])}", "One of the last rows"),
                " is the average of those above, and was counted as a respondent. Delete it and "
                "any other rows that sum up the table.",
                code="caution_average_row",
            )
            break


def on_scale(study: PartWorths) -> Iterator[Note]:
    """Zero-centred diffs under logit. It warns too, since tables of results show no cautions."""
    if study.choice == "logit" and (usual := study.zero_centred_range()) is not None:
        note = Note(
            f"A quality's part-worths span about {usual:,.0f}, so they look like zero-centred "
            "diffs. Logit shares need raw utilities. Export those, or ",
            passing("choice", "first"),
            ", which gives the same answer on either.",
            code="caution_zero_centred",
        )
        yield warn(note) if study.exponent == 1 else note
