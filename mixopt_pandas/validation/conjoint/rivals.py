"""The competitors in a market of part-worths."""

from __future__ import annotations

from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.model import Model, Offers
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.offers import read_in_full, table_of_products
from mixopt_pandas.validation.rows import KeptRows


def read_rivals(model: Model, rivals: Any, notes: list[Note]) -> Offers:
    """A rival's utility needs its price and every level, so none of them may be blank."""
    try:
        return read_in_full(model, rivals, "competitors", notes, named=True)
    except MixoptError as error:
        if error.code != "bad_value":
            raise
        raise MixoptError(error.note, _for_lacking_quality(model, rivals)) from None


def _for_lacking_quality(model: Model, rivals: Any) -> str:
    """The remedy for the first cell that is no level, in case the rival lacks that quality."""
    rows = KeptRows(table_of_products(model, rivals, "competitors"))
    rows.drop_totals()
    rows.drop_empty()
    for quality in model.qualities:
        levels = LevelNames(quality.names, quality.style.decimal)
        for at in label_positions(rows.table.labels, quality.label):
            for cell in rows.column(at).cells:
                if is_empty(cell) or not levels.matches(cell):
                    writing = "write 'N/A' there and " if is_empty(cell) else ""
                    return (
                        f" If the rival has no {quote(quality.label)}, {writing}add the level "
                        f"{quote('N/A' if writing else cell)} to the costs, with the cost "
                        "'forbidden' and the column 'reference'. It then counts as 0."
                    )
    return ""
