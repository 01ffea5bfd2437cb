"""What was read from a table, and what is odd about it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas import printing
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.formatting import plain
from mixopt_pandas.notes import Note

_HEADINGS = ("role", "blanks", "lowest", "highest", "unit", "cost", "unservable")
_LEVEL_HEADINGS = ("quality", "level")


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """How a table was understood, from `Market.check`. It prints as a summary.

    Rows are named by their labels in the table's index.

    Attributes
    ----------
    rows : int
        How many rows the table has.
    customers : int
        How many of those count as customers.
    total_weight : float
        The size of the market: the sum of the customers' weights.
    left_out : Index
        The rows that are not customers: those with no price or no weight, and totals.
    unservable : Index
        The customers who require more than can be built; with part-worths under first choice,
        those whom no product can win. They still count in the size of the market, and so lower
        every share.
    dominated_share : float
        The part of the customers, from 0 to 1, who would pay more than someone who requires at
        least as much. Real surveys have many, and they do no harm. Above 5,000 customers it is
        estimated from a sample. With part-worths it is 0.
    dominated : Index or None
        Those customers, or None if their share is an estimate.
    notes : tuple of str
        Everything that had to be decided while reading, and anything that looks like a mistake.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import AtLeast
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> check = df.mixopt.check(qualities={"ram": AtLeast(6, max=32)})
    >>> check.customers, check.unservable.tolist()
    (4, [3])
    """

    rows: int
    customers: int
    total_weight: float
    left_out: pd.Index[Any]
    unservable: pd.Index[Any]
    dominated_share: float
    dominated: pd.Index[Any] | None
    notes: tuple[str, ...]
    _columns: pd.DataFrame = field(repr=False)
    _why_unservable: str
    _shows_dominated: bool

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Releases 0.1 and 0.2 stored neither of the last two fields."""
        has_levels = "level" in state["_columns"]
        why = "require more than can be built"
        if has_levels:
            why = "prefer what is on sale, or nothing, to any product at any allowed price"
        vars(self).update({"_why_unservable": why, "_shows_dominated": not has_levels} | state)

    def to_frame(self) -> pd.DataFrame:
        """Give what was found in each column, as a table.

        Returns
        -------
        DataFrame
            A row for each column of your table, indexed by its name. None where a cell does not
            apply.

            - ``role``: "price", "weight", "not used", or a quality's rule, which is "at least",
              "at most", "one of" or "all of".
            - ``blanks``: how many of its cells are blank.
            - ``lowest``, ``highest``: the range of its values.
            - ``unit``: the unit or currency that its cells show.
            - ``cost``: a quality's cost per unit, or its number of levels or options.
            - ``unservable``: how many customers require more of that quality than can be built.

            With part-worths, ``role`` is "part-worth", "slope", "price", "price slope", "none",
            "intercept", "weight" or "not used", and ``cost`` is a level's. Two more columns,
            ``quality`` and ``level``, say what each column was taken for.

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.check().to_frame().loc["ram", "role"]
        'at least'
        """
        return self._columns.copy()

    def to_dict(self) -> dict[str, Any]:
        """Give the check as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            With these keys:

            - ``rows``, ``customers``, ``total_weight``, ``notes``: the attributes of those names.
            - ``left_out``, ``unservable``, ``dominated``: how many such rows there are.
            - ``dominated_is_estimate``: True if that count comes from a sample.
            - ``columns``: a dict for each row of `to_frame`, with its name under "column".

        Examples
        --------
        >>> import pandas as pd
        >>> from mixopt_pandas import Market
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = Market(df, qualities={"ram": 6}, base_cost=310)
        >>> market.check().to_dict()["customers"]
        4
        """
        columns = [
            {"column": _plain(label), **{name: _plain(value) for name, value in row.items()}}
            for label, row in self._columns.iterrows()
        ]
        return {
            "rows": self.rows,
            "customers": self.customers,
            "total_weight": self.total_weight,
            "left_out": len(self.left_out),
            "unservable": len(self.unservable),
            "dominated": round(self.dominated_share * self.customers),
            "dominated_is_estimate": self.dominated is None,
            "columns": columns,
            "notes": [str(note) for note in self.notes],
        }

    def __repr__(self) -> str:
        return printing.check_text(self)


def check(choice: ChoiceModel, table: pd.DataFrame) -> Check:
    """Describe a market and the table that it was built from."""
    model, (columns, unservable, odd, dominated) = choice.model, choice.findings()
    customers, states_prices = model.rows(), dominated is not None
    dominated = np.zeros(model.size, dtype=bool) if dominated is None else dominated
    if weightless := np.count_nonzero(model.weights == 0):
        text = f"Customers with a weight of 0, who count for nothing: {weightless:,}."
        odd.append(Note(text, code="zero_weights"))
    return Check(
        rows=len(model.index),
        customers=len(customers),
        total_weight=float(model.weights.sum()),
        left_out=model.index[~model.kept],
        unservable=customers[unservable],
        dominated_share=float(dominated.mean()) if len(dominated) else 0.0,
        dominated=customers[dominated] if len(dominated) == model.size else None,
        notes=(*model.notes, *odd),
        _columns=_frame(table, columns),
        _why_unservable=choice.traits.unservable,
        _shows_dominated=states_prices,
    )


def _frame(table: pd.DataFrame, rows: dict[Hashable, dict[str, Any]]) -> pd.DataFrame:
    """A row for each of the table's columns. Headings that only ``rows`` have come last."""
    own = {heading for row in rows.values() for heading in row}
    headings = [*_HEADINGS, *(_LEVEL_HEADINGS if own & set(_LEVEL_HEADINGS) else ())]
    described = [
        {"role": "not used", "blanks": cells.isna().sum()} | rows.get(label, {})
        for label, cells in table.items()
    ]
    cells = [[_plain(row.get(heading)) for heading in headings] for row in described]
    frame = pd.DataFrame(cells, columns=list(headings), dtype=object)
    frame.index = pd.Index(list(table.columns), name="column", tupleize_cols=False)
    return frame


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return None if isinstance(value, str) and not value else plain(value)
