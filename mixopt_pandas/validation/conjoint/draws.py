"""A wide table with several rows for each respondent, such as the draws of a hierarchical model."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats
from mixopt_pandas.formatting import counted
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note, passing, private
from mixopt_pandas.tables.values.numbers import holds_numbers
from mixopt_pandas.tables.values.style import all_whole
from mixopt_pandas.validation.bad_cells import BadCells
from mixopt_pandas.validation.conjoint.headers import text_of, with_unique_labels
from mixopt_pandas.validation.conjoint.records import says_draw, says_respondent, says_segment
from mixopt_pandas.validation.conjoint.respondents import Respondents
from mixopt_pandas.validation.cost_entries import is_numeric
from mixopt_pandas.validation.given import Given
from mixopt_pandas.validation.rows import KeptRows

#: A long table has fewer columns of numbers than this, beside text that differs by row.
_MIN_WIDE = 4
#: Ids under an unknown name are sought among so many first columns, and number at least so many.
_ID_COLUMNS, _MIN_IDS = 3, 3
#: They must explain this part of the variance of the part-worths, beyond what chance would.
_MIN_EXPLAINED = 0.2


def averaged(frame: pd.DataFrame, given: Given) -> pd.DataFrame | None:
    """A row for each respondent, with the mean of her numbers. None if the table is not wide."""
    people = Respondents(with_unique_labels(frame), given)
    table, sizes = people.table, np.bincount(people.person)
    own = {at: people.own_values(at) for at in range(len(table.labels)) if at != people.who}
    varying = [at for at in own if own[at] is None and at not in people.ignored]
    numeric = [at for at in varying if is_numeric(people.column(at))]
    if len(numeric) < min(len(varying), _MIN_WIDE) or not own:
        return None
    with BadCells(people.rows) as bad:
        read = {at: bad.read(at, table.numbers) for at in numeric}
    for at, numbers in read.items():
        assert numbers is not None  # `BadCells` has raised an error otherwise.
        means = np.bincount(people.person, numbers.values) / sizes
        if not says_draw(table.labels[at]) and not _counts_draws(numbers.values, people):
            own[at] = pd.Series(means, name=table.labels[at])
    if sizes.max() > 1:
        table.notes.append(on_means(len(people.person), len(people.ids)))
    kept = [values for values in own.values() if values is not None]
    return people.gathered(kept, [at for at in own if own[at] is None]) if kept else None


def _counts_draws(values: Floats, people: Respondents) -> bool:
    """Whether a column numbers the rows: through the table, or alike for every respondent."""
    if not all_whole(values) or len(people.ids) < _MIN_IDS or not (values >= 0).all():
        return False
    different = len(np.unique(values))
    is_grid = different * len(people.ids) == len(values)
    repeats = pd.MultiIndex.from_arrays([people.person, values]).has_duplicates
    return bool((np.diff(values) == 1).all()) or (is_grid and not repeats)


def on_means(rows: int, respondents: int) -> Note:
    return Note(
        f"The {rows:,} rows are those of {counted(respondents, 'respondent')}. Each part-worth is "
        "the mean of hers.",
        code="means_of_draws",
    )


def repeated_ids(rows: KeptRows, settled: Collection[int], worths: list[Floats]) -> int | None:
    """The column that shows some respondents to have several rows. -1 stands for the index."""
    table = rows.table
    free = [at for at in range(len(table.labels)) if at not in settled]
    named = [at for at, label in enumerate(table.labels) if says_respondent(label)]
    named += [-1] if says_respondent(table.frame.index.name) else []
    for at in named:
        if (at in free or at < 0) and _repeats(_ids(rows, at)):
            return at
    if named and not any(map(says_draw, table.labels)):
        return None
    unknown = [
        at for at in free[:_ID_COLUMNS] if at < _ID_COLUMNS and not says_segment(table.labels[at])
    ]
    explained = {at: _explained(_ids(rows, at), worths) for at in unknown}
    best = max(explained, key=explained.__getitem__, default=None)
    return best if best is not None and explained[best] > _MIN_EXPLAINED else None


def _ids(rows: KeptRows, at: int) -> pd.Index[Any]:
    if at < 0:
        return rows.table.frame.index[rows.kept()]
    cells = rows.column(at).cells
    is_plain = holds_numbers(cells.dtype) or all(map(pd.api.types.is_hashable, cells.iloc[:100]))
    return pd.Index(cells if is_plain else cells.astype(str), tupleize_cols=False)


def _repeats(ids: pd.Index[Any]) -> bool:
    return not ids.is_unique and not ids.dropna().is_unique


def _explained(ids: pd.Index[Any], worths: list[Floats]) -> float:
    """The part of the variance that lies between ids, beyond chance.

    It is 0 unless all the ids have equally many rows, as respondents have equally many draws.
    """
    if ids.hasnans or ids.is_unique or (ids.dtype.kind == "f" and not all_whole(ids.to_numpy())):
        return 0.0
    person = pd.factorize(ids)[0]
    sizes = np.bincount(person)
    if len(sizes) < _MIN_IDS or sizes.min() < sizes.max():
        return 0.0
    between = sum(float((np.bincount(person, values) / sizes).var()) for values in worths)
    total, chance = sum(float(values.var()) for values in worths), (len(sizes) - 1) / (len(ids) - 1)
    return (between / total - chance) / (1 - chance) if total else 0.0


def on_repeated_ids(rows: KeptRows, at: int) -> Note:
    ids = _ids(rows, at).dropna()
    name = text_of(rows.table.frame.index.name if at < 0 else rows.table.labels[at])
    apart = (" If they are different people, ", passing("ignore", name), ".")
    return Note(
        f"{'The index' if at < 0 else 'Column'} {quote(name)} repeats",
        private(f" {quote(ids[ids.duplicated()][0])}", " some ids"),
        f": it has {counted(ids.nunique(), 'id')} in {len(ids):,} rows, and each row was counted "
        "as a respondent. If a respondent has several draws, ",
        (passing("respondent", name), " to take her mean."),
        apart if at >= 0 else " If they are different people, reset the index.",
        code="caution_repeated_ids",
    )
