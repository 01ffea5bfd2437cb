"""What was read from a table, and what is odd about it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.choice.conjoint.rule import ConjointRule
from mixopt_pandas.formatting import aligned, plain
from mixopt_pandas.messages import named_rows, quote, rows_text
from mixopt_pandas.model import BLANK, FORBIDDEN, Model, Quality
from mixopt_pandas.notes import Note
from mixopt_pandas.validation.conjoint import summary

#: Dominated rows are counted exactly up to this many customers, and from a sample beyond.
EXACT_CUSTOMERS = 5_000
_SAMPLED_PAIRS = 25_000_000
_MIN_SAMPLED = 100
_OUTLYING = 20
_HEADINGS = ("role", "blanks", "lowest", "highest", "unit", "cost", "unservable")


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

    @property
    def _of_part_worths(self) -> bool:
        return "level" in self._columns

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

            With part-worths, ``role`` is "part-worth", "price", "price slope", "none", "weight" or
            "not used", and ``cost`` is a level's. Two more columns, ``quality`` and ``level``, say
            what each column was taken for.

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
        weight = f"{self.total_weight:,.12g}"
        lines = [f"{self.customers:,} customers in {self.rows:,} rows, total weight {weight}", ""]
        lines += [*_aligned(self._columns), ""]
        if len(self.left_out):
            lines.append(f"Left out: {len(self.left_out):,} ({rows_text(self.left_out)}).")
        if len(self.unservable):
            why = "require more than can be built"
            if self._of_part_worths:
                why = "prefer what is on sale, or nothing, to any product at any allowed price"
            lines.append(
                f"Unservable: {len(self.unservable):,} {why} ({rows_text(self.unservable)})."
            )
        if not self._of_part_worths:
            about = "about " if self.dominated is None else ""
            lines.append(
                f"Dominated: {about}{self.dominated_share:.0%} would pay more than someone who "
                "requires at least as much. That is usual, and does no harm."
            )
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)]).rstrip()


def check(model: Model, table: pd.DataFrame) -> Check:
    """Describe a model and the table it was built from."""
    customers = model.index[model.kept]
    if (study := model.part_worths) is not None:
        unservable = ConjointRule.of(model).top_price == -np.inf
        dominated, exact = np.zeros(len(customers), dtype=bool), True
        odd = list(summary.oddities(model, study))
        columns = _frame(table, summary.roles(model, study), (*_HEADINGS, "quality", "level"))
    else:
        beyond = {quality.label: _beyond_reach(quality) for quality in model.qualities}
        unservable = np.zeros(len(customers), dtype=bool)
        for mask in beyond.values():
            unservable |= mask
        dominated, exact = _dominated(model)
        odd, columns = _oddities(model, customers), _frame(table, _roles(model, beyond), _HEADINGS)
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
        dominated=customers[dominated] if exact else None,
        notes=(*model.notes, *odd),
        _columns=columns,
    )


def _beyond_reach(quality: Quality) -> Mask:
    if quality.rule == "one of":
        return ~np.isin(quality.needs, [BLANK, *quality.buildable()])
    return quality.needs > (quality.highest if quality.per_unit else quality.buildable()[-1])


def _dominated(model: Model) -> tuple[Mask, bool]:
    """For each customer, or each of a sample, whether a cheaper product suits her.

    That product is another customer's requirements at that customer's price.
    """
    count = model.size
    exact = count <= EXACT_CUSTOMERS
    chosen = np.arange(count)
    if not exact:
        size = max(_SAMPLED_PAIRS // count, _MIN_SAMPLED)
        chosen = np.random.default_rng(0).choice(count, size, replace=False)
    found, has_price = np.zeros(len(chosen), dtype=bool), np.isfinite(model.wtp)
    for at, customer in enumerate(chosen):
        suits = (model.wtp < model.wtp[customer]) & has_price
        for quality in model.qualities:
            if (need := quality.needs[customer]) != BLANK:
                suits &= (
                    quality.needs == need if quality.rule == "one of" else quality.needs >= need
                )
        found[at] = suits.any()
    return found, exact


def _roles(model: Model, beyond: dict[Hashable, Mask]) -> dict[Hashable, dict[str, Any]]:
    rows: dict[Hashable, dict[str, Any]] = {label: {"role": "price"} for label in model.ladder}
    if not model.ladder:
        rows[model.price_label] = _amounts("price", model.wtp) | {"unit": model.price_style.unit}
    if model.weight_label is not None:
        rows[model.weight_label] = _amounts("weight", model.weights)
    for quality in model.qualities:
        rows[quality.label] = _requirements(quality) | {"unservable": beyond[quality.label].sum()}
    for checklist in model.checklists:
        options = f"{len(checklist.options)} option{'s' * (len(checklist.options) > 1)}"
        rows.setdefault(checklist.column, {"role": "all of", "cost": options})
        rows[checklist.column]["unservable"] = np.any(
            [beyond[label] for label in checklist.labels], axis=0
        ).sum()
    return rows


def _frame(
    table: pd.DataFrame, rows: dict[Hashable, dict[str, Any]], headings: tuple[str, ...]
) -> pd.DataFrame:
    described = [
        {"role": "not used", "blanks": cells.isna().sum()} | rows.get(label, {})
        for label, cells in table.items()
    ]
    cells = [[_plain(row.get(heading)) for heading in headings] for row in described]
    frame = pd.DataFrame(cells, columns=list(headings), dtype=object)
    frame.index = pd.Index(list(table.columns), name="column", tupleize_cols=False)
    return frame


def _amounts(role: str, values: Floats) -> dict[str, Any]:
    stated = values[np.isfinite(values)]
    return {"role": role} | (
        {"lowest": stated.min(), "highest": stated.max()} if len(stated) else {}
    )


def _requirements(quality: Quality) -> dict[str, Any]:
    stated = quality.needs[quality.needs != BLANK]
    row = {"role": quality.rule, "blanks": len(quality.needs) - len(stated)}
    ends: list[Any] = [stated.min(), stated.max()] if len(stated) else []
    if quality.named:
        ends = [quality.names[int(end)] for end in ends if quality.rule != "one of"]
    elif quality.rule == "at most":
        ends = [0.0 - end for end in reversed(ends)]
    cost = f"{len(quality.names)} level{'s' * (len(quality.names) > 1)}"
    if forbidden := np.count_nonzero(quality.costs == FORBIDDEN):
        cost += f", {forbidden} forbidden"
    if quality.per_unit:
        rate = 0.0 - quality.rate if quality.rule == "at most" else quality.rate
        cost = f"{rate:.12g} per unit"
    described = dict(zip(("lowest", "highest"), ends, strict=False))
    return row | described | {"unit": quality.style.unit, "cost": cost}


def _oddities(model: Model, customers: pd.Index[Any]) -> list[Note]:
    """Values that are allowed but are often typing errors, or codes such as -99 and 9999."""
    notes: list[Note] = []
    columns = {model.price_label: model.wtp}
    columns |= {
        quality.label: 0.0 - quality.needs if quality.rule == "at most" else quality.needs
        for quality in model.qualities
        if not quality.named
    }
    for label, values in columns.items():
        stated = np.isfinite(values)
        if not stated.any():
            continue
        low, high = np.quantile(values[stated], [0.25, 0.9], method="lower")
        for odd, what in (
            ((values < 0) & (low >= 0), "negative"),
            ((values > _OUTLYING * high) & (high > 0), f"over {_OUTLYING} times most others"),
        ):
            if (odd := odd & stated).any():
                start, rows = f"Column {quote(label)} is {what} in ", named_rows(customers[odd])
                notes.append(Note(start, rows, ".", code="odd_values"))
    return notes


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return None if isinstance(value, str) and not value else plain(value)


def _aligned(columns: pd.DataFrame) -> list[str]:
    shown = columns.dropna(axis="columns", how="all")
    first = [name for name in ("role", "quality", "level") if name in shown]
    shown = shown[[*first, *shown.columns.drop(first)]]
    rows = [["column", *shown.columns]]
    rows += [["" if cell is None else _text(cell) for cell in row] for row in shown.itertuples()]
    return aligned(rows)


def _text(cell: Any) -> str:
    return f"{cell:,.12g}" if type(cell) in (int, float) else str(cell)
