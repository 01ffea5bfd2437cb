"""Results in words: how each prints, and the sentences that every door shares."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixopt_pandas.formatting import (
    aligned,
    amount,
    counted,
    exact,
    percent,
    percent_up,
    rough,
)
from mixopt_pandas.messages import rows_text
from mixopt_pandas.notes import Note, python_only

if TYPE_CHECKING:
    from mixopt_pandas.check import Check
    from mixopt_pandas.results import Line, Product, Recommendation, Stability

#: A title, the rows of a table, and paragraphs.
Page = tuple[str, list[Sequence[str]], list[str]]


def proof(result: Product | Line, noun: str = "product", upper_bound: str = "") -> str:
    """What a result's status promises, in words. Its ``upper_bound`` may be given ready to show."""
    proved = f"Proved, {result._scope}" if result._scope else "Proved"
    gap = result.gap
    bound = f"no {noun} earns more than {upper_bound or amount(result.upper_bound)}"
    within = f"{bound}, so this is within {percent_up(gap)} of the best" if gap < 1 else bound
    return {
        "optimal": f"{proved}: no {noun} earns more.",
        "within_eps": f"{proved}: {within}.",
        "stopped": f"Time ran out, and this is the best found. {proved}: {within}.",
        "approximate": f"This is the best found, but a better may exist. {proved}: {within}.",
        "evaluated": "This product was evaluated as given; another may earn more.",
        "no_product": f"{proved}: no product that can be built and sold would add to profit.",
    }[result.status]


def overstated(best: Product, *, in_python: bool = True) -> str:
    """Why the profit of a product with few buyers is likely overstated, and what to do about it."""
    why = "The sample is small" if best.share > 0.5 else "Few respondents buy it"
    command = '"mixopt recommend"'
    remedy = python_only("recommend()", command) if in_python else command
    return Note(why, ", so its profit is likely overstated; see ", remedy, ".", code="overstated")


def is_the_tables_best(advice: Recommendation) -> bool:
    product, best = advice.product, advice.best
    return product.price == best.price and product.qualities.equals(best.qualities)


def cautions_of(advice: Recommendation) -> list[str]:
    """Both products' cautions. A doubtful cell behind either one may have swayed the choice."""
    return list(dict.fromkeys([*advice.product.cautions, *advice.best.cautions]))


def explanation(advice: Recommendation) -> list[str]:
    """Why the recommended product is or is not the table's best, and what its profit means."""
    why = (
        "The two differ because the table's best is fitted to the very answers of those who were "
        "asked, and owes some of its profit to their luck. The recommended product does better on "
        "customers who are like them but not the same."
    )
    if is_the_tables_best(advice):
        why = "The two are the same: nothing was found that should do better on other customers."
    meaning = (
        "The expected profit is for a market of the table's size, made up of customers who were "
        "not surveyed. It is an estimate, not a proof."
    )
    return [why, meaning]


def _noted(notes: Iterable[str], cautions: Iterable[str]) -> list[str]:
    return [*(f"Caution: {text}" for text in cautions), *(f"Note: {text}" for text in notes)]


def product_page(best: Product) -> Page:
    paragraphs = [
        proof(best),
        *_noted((), best.cautions),
        *([str(overstated(best))] if best._overstated else []),
        *_noted(best.notes, ()),
    ]
    if pd.isna(best.price):
        return "No product to recommend", [], paragraphs
    width = max((len(str(label)) for label in best.qualities.index), default=0)
    rows: list[Sequence[str]] = [
        ("" if at else "Build", f"{label!s:{width}}  {exact(level)}")
        for at, (label, level) in enumerate(best.qualities.items())
    ]
    earnings = f"cost {amount(best.unit_cost)}, margin {amount(best.margin)}"
    rows.append(("Price", f"{exact(best.price)}  ({earnings})"))
    count, sold = best._buying_rows, f"{amount(best.demand)}  ({percent(best.share)}"
    weighted = "" if count == best.demand else f"; {counted(round(count), 'row')}"
    rows.append(("Buyers", f"{sold} of the market{weighted})"))
    rows += _sources(best)
    deductions = {
        "fixed cost": best.fixed_cost,
        "lost on our other products": best.cannibalised,
    }
    after = " and ".join(f"{amount(size)} {name}" for name, size in deductions.items() if size)
    rows.append(("Profit", amount(best.profit) + (f"  (after {after})" if after else "")))
    return "This product" if best.status == "evaluated" else "Best product", rows, paragraphs


def _sources(best: Product) -> list[Sequence[str]]:
    if (best.taken_from["source"] == "nobody").all():
        return []
    lines = [
        f"{amount(demand)} who buy nothing now"
        if source == "nobody"
        else f"{amount(demand)} from {'our' if source == 'portfolio' else source} "
        f"{product if isinstance(product, str) else f'row {product}'} (at {exact(price)})"
        for source, product, price, demand in best.taken_from.head(5).itertuples(index=False)
    ]
    if len(rest := best.taken_from["demand"].iloc[5:]):
        lines.append(f"{amount(rest.sum())} from {len(rest):,} more")
    return [("", line) for line in lines]


def line_page(line: Line) -> Page:
    paragraphs = [
        proof(line, "line"),
        *_noted(line.notes, line.cautions),
    ]
    if line.products.empty:
        return "No product to recommend", [], paragraphs
    rows: list[Sequence[str]] = [["product", *map(str, line.products.index)]]
    for at, (label, values) in enumerate(line.products.items()):
        figure = percent if str(label).startswith("share") else amount
        show = exact if at < line._design_columns else figure
        rows.append([str(label), *map(show, values.tolist())])
    total = f"Profit {amount(line.profit)}, from {percent(line.share)} of the market."
    return f"Best line: {counted(len(line.products), 'product')}", rows, [total, *paragraphs]


def stability_page(stability: Stability) -> Page:
    low, high = map(amount, stability.profit_interval)
    rows: list[Sequence[str]] = [
        ("Profit on this table", amount(stability.product.profit)),
        ("Profit on unseen customers", amount(stability.holdout_profit)),
        ("95% interval", f"{low} to {high}"),
    ]
    winners: dict[Hashable, list[str]] = {}
    for column, value, frequency in stability.wins.itertuples(index=False):
        winners.setdefault(column, []).append(f"{exact(value)} ({frequency:.0%})")
    for column, shown in winners.items():
        rows.append((f"Best {column}", ", ".join(shown[:4]) + (", ..." if len(shown) > 4 else "")))
    paragraphs = _noted(stability.notes, stability.product.cautions)
    return f"Stability over {len(stability.resamples):,} resamples", rows, paragraphs


def recommendation_page(advice: Recommendation) -> Page:
    pair, noted = (advice.product, advice.best), _noted(advice.notes, cautions_of(advice))
    if pd.isna(advice.product.price):
        verdict = proof(advice.best)
        return "No product to recommend", [], [f"On this table: {verdict}", *noted]
    levels = zip(advice.product.qualities.index, *(each.qualities for each in pair), strict=True)
    low, high = (amount(rough(end)) for end in advice.profit_interval)
    rows: list[Sequence[str]] = [
        ("", "Recommended", "Best on this table"),
        *((str(label), *map(exact, both)) for label, *both in levels),
        ("Price", *(exact(each.price) for each in pair)),
        ("Unit cost", *(amount(each.unit_cost) for each in pair)),
        ("Share of this table", *(percent(each.share) for each in pair)),
        ("Profit on this table", *(amount(each.profit) for each in pair)),
        ("Expected profit", amount(rough(advice.expected_profit)), ""),
        ("95% interval", f"{low} to {high}", ""),
    ]
    return "Recommended product", rows, [*explanation(advice), *noted]


def check_text(check: Check) -> str:
    weight = f"{check.total_weight:,.12g}"
    lines = [f"{check.customers:,} customers in {check.rows:,} rows, total weight {weight}", ""]
    lines += [*_aligned(check._columns), ""]
    if len(check.left_out):
        lines.append(f"Left out: {len(check.left_out):,} ({rows_text(check.left_out)}).")
    if len(check.unservable):
        lines.append(unservable(check))
    if check._shows_dominated:
        about = "about " if check.dominated is None else ""
        lines.append(
            f"Dominated: {about}{check.dominated_share:.0%} would pay more than someone who "
            "requires at least as much. That is usual, and does no harm."
        )
    return "\n".join([*lines, *(f"Note: {note}" for note in check.notes)]).rstrip()


def unservable(check: Check) -> str:
    rows = check.unservable
    return f"Unservable: {len(rows):,} {check._why_unservable} ({rows_text(rows)})."


def _aligned(columns: pd.DataFrame) -> list[str]:
    shown = columns.dropna(axis="columns", how="all")
    first = [name for name in ("role", "quality", "level") if name in shown]
    shown = shown[[*first, *shown.columns.drop(first)]]
    rows = [["column", *shown.columns]]
    rows += [["" if cell is None else _text(cell) for cell in row] for row in shown.itertuples()]
    return aligned(rows)


def _text(cell: Any) -> str:
    return f"{cell:,.12g}" if type(cell) in (int, float) else str(cell)
