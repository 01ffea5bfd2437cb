"""The best product, and a given one, as the results that users see."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.analysis import cautions
from mixopt_pandas.analysis.luck import rests_on_few
from mixopt_pandas.choice.protocol import Answer, ChoiceModel, Outcome
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.formatting import amount, exact
from mixopt_pandas.messages import warn
from mixopt_pandas.model import BLANK, Buys, Design, Model, Quality, likely
from mixopt_pandas.notes import Note, joined
from mixopt_pandas.options import Options
from mixopt_pandas.results import FIGURES, Product, figure_label, product_frame
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.validation import read_products
from mixopt_pandas.validation.quality_notes import range_note

NOT_REACHED = Note("Time ran out before this was reached.", code="not_reached")


class NotedTable(NamedTuple):
    """A table of products, and the notes on each of its rows."""

    frame: pd.DataFrame
    notes: Sequence[Sequence[Note]]

    def with_note_column(self, on_reading: Sequence[Note] = ()) -> pd.DataFrame:
        """Each row's status rests on how the table was read, so each has any cautions on that."""
        label = figure_label("note", self.frame.columns)
        doubts = [note for note in on_reading if note.is_caution]
        return self.frame.assign(**{label: [joined([*doubts, *notes]) for notes in self.notes]})


def labels_of(model: Model) -> list[Hashable]:
    return [model.price_label, *(quality.label for quality in model.qualities)]


def shown(model: Model, design: Design | None) -> list[Any]:
    """A price and levels as the user writes them; NaN for no product."""
    if design is None:
        return [np.nan] * (1 + len(model.qualities))
    return [design.price, *map(Quality.shown, model.qualities, design.keys)]


def value_of(quality: Quality, key: float) -> Any:
    """Any key as the user would write it, whether or not it can be built. NaN for a blank."""
    if key == BLANK:
        return np.nan
    if quality.per_unit or key in quality.levels:
        return quality.shown(key)
    value = float(quality.signed(key))
    return int(value) if value.is_integer() else value


def figures(model: Model, outcome: Outcome | None) -> dict[str, float]:
    """A product's figures, with ``cannibalised`` only beside a portfolio."""
    values = [np.nan, np.nan, 0.0, 0.0, 0.0, 0.0]
    if outcome is not None:
        demand, profit = outcome.demand, outcome.gain - model.fixed_cost
        share, revenue = demand / model.total_weight, outcome.design.price * demand
        values = [outcome.unit_cost, outcome.margin, demand, share, revenue, profit + 0.0]
    named = dict(zip(FIGURES, values, strict=True))
    if model.portfolio is not None:
        named["cannibalised"] = 0.0 if outcome is None else outcome.cannibalised
    return named


def assurance(model: Model, answer: Answer) -> dict[str, Any]:
    """A solve's ``upper_bound``, ``gap`` and ``status``."""
    bound, gain = answer.upper_bound, answer.gain
    if answer.outcome is None:  # Building nothing earns 0, and pays no fixed cost.
        net, gap = max(bound - model.fixed_cost, 0.0), float(answer.status != "no_product")
    else:
        net = bound - model.fixed_cost
        gap = 0.0 if bound == gain else (bound - gain) / max(abs(bound), abs(gain))
    return {"upper_bound": net, "gap": gap, "status": answer.status}


def table_of(
    model: Model,
    designs: Sequence[Design | None],
    rows: Sequence[Mapping[str, Any]],
    index: Any = None,
) -> pd.DataFrame:
    """A frame of products and their figures."""
    names = rows[0] if rows else figures(model, None)
    columns = {name: [row[name] for row in rows] for name in names}
    return product_frame(labels_of(model), [shown(model, d) for d in designs], columns, index)


def best_product(choice: ChoiceModel, options: Options) -> Product:
    answer = choice.best_response(options)
    return product_of(choice, answer, notes_on(choice, answer))


def notes_on(choice: ChoiceModel, answer: Answer) -> list[Note]:
    """What could mislead in a search's answer, though it is right."""
    sold, gain = answer.sold, answer.gain
    return [*answer.notes, *choice.range_notes(sold, gain), *loss_notes(choice.model, sold, gain)]


def loss_notes(model: Model, sold: Sequence[Outcome], gain: float) -> list[Note]:
    """Notes for recommended products that make no margin, or between them lose money."""
    reason = ", but it gains by moving customers off a product of ours that loses more"
    notes = []
    for each in sold:
        if not each.has_margin:
            text = f"The product at {exact(each.design.price)} makes no margin"
            notes.append(Note(text, reason if each.gain > 0 else "", ".", code="no_margin"))
    if gain < 0:
        text = "This share can be had only at a loss: our other products lose more than it earns."
        notes.append(Note(text, code="share_at_a_loss"))
    elif gain < (fixed_cost := model.fixed_cost * len(sold)):
        text = f"Earnings of {amount(gain)} do not cover the fixed cost of {amount(fixed_cost)}"
        notes.append(Note(text, ", so it is better to build nothing.", code="under_fixed_cost"))
    return notes


def _outside_ranges(model: Model, outcome: Outcome) -> list[Note]:
    """Notes for a given product that sells, at levels which the search would not have tried."""
    return [
        range_note([quality], "This product goes further, so it may earn more than the best found.")
        for quality, key in zip(model.qualities, outcome.design.keys, strict=True)
        if quality.per_unit and key < quality.lowest and outcome.demand
    ]


def product_of(choice: ChoiceModel, answer: Answer, notes: Sequence[Note]) -> Product:
    model, outcome = choice.model, answer.outcome
    buys = np.zeros(model.size, dtype=bool) if outcome is None else outcome.buys
    price, *levels = shown(model, answer.design)
    labels = pd.Index(labels_of(model)[1:], tupleize_cols=False)
    numbers: dict[str, Any] = {"cannibalised": 0.0} | figures(model, outcome)
    rows = model.copies @ buys if model.copies is not None else buys.sum()
    if rows % 1 or (model.weight_label is None and model.copies is None):  # Printing then omits it.
        rows = numbers["demand"]

    def on_table(values: Buys, name: str) -> pd.Series[Any]:
        return pd.Series(model.on_table(values, 0), index=model.index, name=name, copy=False)

    return Product(
        price=price,
        qualities=pd.Series(levels, index=labels, dtype=object),
        fixed_cost=model.fixed_cost,
        method=answer.method,
        **cautions.messages(choice, answer.sold, notes),
        buyers=on_table(likely(buys), "buys"),
        taken_from=_taken_from(choice, buys),
        _price_label=model.price_label,
        _buying_rows=float(rows),
        _probability=None if buys.dtype == bool else on_table(buys, "probability"),
        _overstated=answer.status != "evaluated" and rests_on_few(model, buys),
        _scope=choice.traits.scope,
        **numbers,
        **assurance(model, answer),
    )


def _taken_from(choice: ChoiceModel, buys: Buys) -> pd.DataFrame:
    model, taken = choice.model, choice.demands(buys)
    rows: list[tuple[str, Any, float, float]] = []
    for source, offers in (("portfolio", model.portfolio), ("competitor", model.competitors)):
        if offers is not None:
            lost, taken = np.split(taken, [len(offers.prices)])
            rows += [
                (source, offers.index[at], offers.prices[at], lost[at])
                for at in np.flatnonzero(lost).tolist()
            ]
    if taken[-1]:
        rows.append(("nobody", None, np.nan, taken[-1]))
    rows.sort(key=lambda row: -row[3])
    kinds = {"source": object, "product": object, "price": float, "demand": float}
    columns = {
        name: np.fromiter((row[at] for row in rows), kind)
        for at, (name, kind) in enumerate(kinds.items())
    }
    return pd.DataFrame(columns, copy=False)


def read_design(model: Model, product: Any, *, priced: bool = True) -> Design:
    """One product of the user's. Unless it must be ``priced``, a missing price is NaN."""
    if isinstance(product, Product):
        if np.isnan(product.price):
            raise MixoptError("That result holds no product; give a price and levels instead.")
        product = {model.price_label: product.price, **product.qualities.to_dict()}
    if not priced and isinstance(product, Mapping | pd.Series):
        given = list(product.keys())
        if not label_positions(given, model.price_label) and not label_positions(given, "price"):
            any_price = float(np.clip(0, *model.known_prices))
            design = read_design(model, {**dict(product.items()), model.price_label: any_price})
            return design._replace(price=np.nan)
    designs = read_products(model, product).designs()
    if len(designs) != 1:
        raise MixoptError(f"Give one product here, not a table of {len(designs):,}.")
    return designs[0]


def given_design(model: Model, product: Any) -> Design | None:
    """A product's design, which need have no price. None for a result that holds no product."""
    if isinstance(product, Product) and np.isnan(product.price):
        return None
    return read_design(model, product, priced=False)


def evaluate(choice: ChoiceModel, product: Any) -> Product:
    model = choice.model
    design, notes = read_design(model, product), []
    if model.allowed_price(np.array([design.price]))[0] != design.price:
        text = f"The price {exact(design.price)} is not among those allowed in this market."
        notes.append(Note(text, code="price_not_allowed"))
    outcome = choice.outcome(design)
    notes += _outside_ranges(model, outcome)
    return product_of(choice, Answer(outcome, np.nan, "evaluated", "evaluate"), notes)


def noted_evaluations(
    model: Model, products: Any, market_for: Callable[[Design], ChoiceModel]
) -> NotedTable:
    """Each product judged alone, on the market given for it."""
    offers, rows, notes = read_products(model, products, what="products"), [], []
    for design in offers.designs():
        choice = market_for(design)
        outcome = choice.outcome(design)
        rows.append(figures(choice.model, outcome))
        notes.append(_outside_ranges(model, outcome))
    return NotedTable(table_of(model, offers.designs(), rows, offers.index), notes)


def evaluate_table(
    model: Model, products: Any, market_for: Callable[[Design], ChoiceModel]
) -> pd.DataFrame:
    """`noted_evaluations` as a DataFrame. That has no place for notes, so each is a warning."""
    frame, notes = noted_evaluations(model, products, market_for)
    for note in dict.fromkeys(note for row in notes for note in row):
        warn(note)
    return frame
