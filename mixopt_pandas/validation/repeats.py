"""A caution for a table that has several rows for one respondent, each taken for a customer."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, passing, private
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.validation.rows import KeptRows

_RESPONDENT = re.compile(
    r"id|(?:respondent|resp|customer|participant|person|subject|response)"
    r"[ _.-]?(?:id|no\.?|number)?"
)
#: A ladder in long form is looked for in so many first rows, and has at least so many respondents.
_FIRST_ROWS, _LEAST_RESPONDENTS = 600, 4


def on_repeated_respondents(
    rows: KeptRows, used: Collection[int], model: LimitsModel
) -> Iterator[Note]:
    """For an unused column that is named like an id and repeats, or has each price once a value."""
    labels = rows.table.labels
    for at in sorted(set(range(len(labels))) - set(used)):
        cells = rows.column(at).cells
        is_named = _RESPONDENT.fullmatch(fold(str(labels[at]))) is not None
        cells = cells if is_named else cells.iloc[:_FIRST_ROWS]
        if not all(map(pd.api.types.is_hashable, cells.iloc[:_FIRST_ROWS])):
            continue
        if is_named and _are_many_with_repeats(cells.dropna()):
            is_doubtful = True
        else:
            is_doubtful = model.weight_label is None and _is_long_ladder(cells, model)
        if is_doubtful:
            repeat = cells[cells.duplicated() & cells.notna()].iloc[0]
            yield Note(
                (f"Column {quote(labels[at])} repeats", private(f" {quote(repeat)}", " values")),
                ", yet each row was counted as a customer. If the rows ask one respondent about ",
                "several prices, give the table a row for her and a column for each price. If ",
                ("they are different customers, ", passing("ignore", str(labels[at])), "."),
                code="caution_repeated_ids",
            )
            return


def _are_many_with_repeats(ids: pd.Series[int]) -> bool:
    """A column "customer" with a few values names kinds of customer, and not respondents."""
    if ids.is_unique:
        return False
    return ids.dtype.kind in "iuf" or ids.nunique() >= max(2 * _LEAST_RESPONDENTS, len(ids) / 30)


def _is_long_ladder(ids: pd.Series[int], model: LimitsModel) -> bool:
    """Whether every value of the column comes once with each of the same few prices."""
    prices = model.wtp[:_FIRST_ROWS]
    steps = len(np.unique(prices))
    whole = len(prices) // steps * steps
    if steps < 2 or whole < _LEAST_RESPONDENTS * steps or ids.iloc[:whole].hasnans:
        return False
    pairs = pd.DataFrame({"id": ids.to_numpy()[:whole], "price": prices[:whole]})
    return not pairs.duplicated().any() and pairs["id"].nunique() * steps == whole
