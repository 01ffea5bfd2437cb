"""The sheet of customers, where a formula in each row says whether she buys."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.choice.limits.demand import DEAD_HEAT, LimitsDemand
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.hard_limits import merge_alike
from mixopt_pandas.model import BLANK
from mixopt_pandas.reports.display import EVERY_DECIMAL, excel_with_currency
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.tables import heading
from mixopt_pandas.reports.what_if import buyer_sheet
from mixopt_pandas.reports.what_if.buyer_sheet import BUYS, WEIGHT, BuyerSheet, Inputs
from mixopt_pandas.reports.what_if.level_sheet import DropDown

_HEADINGS_ROW = 2
_CAP, _NEEDS = 3, 4


class SheetRows(NamedTuple):
    """The customers to list, the weight of each row, and whether a row stands for several."""

    members: Positions
    weights: Floats
    merged: bool


def _rows_for(choice: LimitsDemand) -> SheetRows:
    """Every customer; or, if they are too many, one for all who would always choose alike."""
    model = choice.model
    if model.size <= buyer_sheet.MAX_CUSTOMER_ROWS:
        return SheetRows(np.arange(model.size), model.weights, merged=False)
    # Customers with equal caps and requirements also buy the same product of our portfolio.
    columns = [choice.caps, *(quality.needs for quality in model.qualities)]
    return SheetRows(*merge_alike(columns, model.weights), merged=True)


class Customers(BuyerSheet):
    """The sheet for hard limits."""

    odd_price = "Not an allowed price"

    def __init__(self, report: ReportData, choice: LimitsDemand) -> None:
        self._report, self._choice, self._rows = report, choice, _rows_for(choice)
        self.rows = range(_HEADINGS_ROW + 1, _HEADINGS_ROW + 1 + len(self._rows.members))
        self.earned_column = _NEEDS + len(choice.model.qualities) + 1

    def sizes(self) -> dict[str, tuple[int, int]]:
        return {"different customers": (len(self._rows.members), buyer_sheet.MAX_CUSTOMER_ROWS)}

    def usual_price(self) -> float:
        wtp = self._choice.model.wtp
        stated = wtp[np.isfinite(wtp)]
        return float(np.quantile(stated, 0.5, method="lower")) if len(stated) else 0.0

    def remark(self) -> str:
        if not self._differs_after_15_digits():
            return ""
        return (
            " Some values differ only after their 15th digit, which a spreadsheet ignores: "
            "round your data, or demand here may differ from the report's."
        )

    def write(
        self, sheet: SheetWriter, drop_downs: Sequence[DropDown], inputs: Inputs, start: Outcome
    ) -> None:
        report, choice, rows, buys = self._report, self._choice, self._rows, start.buys
        model, purchases = choice.model, choice.purchases
        columns = [("Pays us at most", choice.caps)]
        for drop_down, quality in zip(drop_downs, model.qualities, strict=True):
            name = heading(report, quality) + (" (number)" if drop_down.is_text else "")
            columns.append((name, drop_down.number(quality.needs)))
        if purchases is not None:
            columns += [("Pays us now", purchases.price), ("Our margin now", purchases.margin)]
        weight = buyer_sheet.weight_heading(report)
        headings = ["First row" if rows.merged else "Row", "Buys", weight, *(n for n, _ in columns)]
        sheet.set_widths([17] * len(headings))
        sheet.paragraph(0, "Who buys the product on the what-if sheet", "section")
        sheet.paragraph(1, _explanation(choice, rows), "muted", span=7)
        self._write_edges(sheet, headings, model.rows(rows.members))

        formula, first = _buys_formula(drop_downs, inputs, purchases is not None), _HEADINGS_ROW + 1
        for row, bought in enumerate(buys[rows.members], first):
            sheet.formula(row, BUYS, formula.replace("#", str(row + 1)), int(bought))
        listed = [rows.weights, *(values[rows.members] for _, values in columns)]
        money = excel_with_currency(EVERY_DECIMAL, report.currency) if report.currency else ""
        for at, values in enumerate(listed, WEIGHT):
            style = money if at == _CAP or at >= _NEEDS + len(drop_downs) else ""
            stated = np.flatnonzero(np.isfinite(values))
            for row, value in zip((first + stated).tolist(), values[stated].tolist(), strict=True):
                sheet.put(row, at, value, number=style)

    def _differs_after_15_digits(self) -> bool:
        model, members = self._choice.model, self._rows.members
        points = np.empty(0) if model.price_points is None else model.price_points
        held = np.empty(0) if model.portfolio is None else model.portfolio.prices
        columns = [np.concatenate([self._choice.caps[members], points, held])]
        columns += [np.append(q.needs[members], q.levels) for q in model.qualities]
        distinct = (np.unique(values[values != BLANK]) for values in columns)
        return any((np.diff(values) < 1e-14 * np.abs(values[1:])).any() for values in distinct)


def _buys_formula(drop_downs: Sequence[DropDown], inputs: Inputs, has_portfolio: bool) -> str:
    """The formula for whether a customer buys, with # in place of her row's number."""
    price, cap = inputs.price, f"{xl_col_to_name(_CAP)}#"
    tests = [f"ISNUMBER({inputs.margin})", f"ISNUMBER({cap})", f"{price}<={cap}"]
    for at, (drop_down, number) in enumerate(zip(drop_downs, inputs.numbers, strict=True), _NEEDS):
        need = f"{xl_col_to_name(at)}#"
        tests.append(f'OR({need}="",{number}{drop_down.comparison}{need})')
    if has_portfolio:
        now, margin = (f"{xl_col_to_name(_NEEDS + len(drop_downs) + at)}#" for at in (0, 1))
        higher = f"{inputs.margin}-{margin}>{DEAD_HEAT:.3E}*(ABS({now})+ABS({margin}))"
        tests.append(f'OR({now}="",{price}<{now},AND({price}={now},{higher}))')
    return f"=IF(AND({','.join(tests)}),1,0)"


def _explanation(choice: LimitsDemand, rows: SheetRows) -> str:
    model = choice.model
    text = "A blank is no requirement. Text levels go by their numbers on the Levels sheet."
    if np.isinf(model.wtp).any():
        text += " A customer with no price buys at none."
    if model.competitors is not None:
        text += " What she pays us is capped by the cheapest competitor that suits her."
    if rows.merged:
        text += (
            f" Customers who are alike share a row and add their weights: {model.size:,} "
            f"in {len(rows.members):,} rows. No figure changes."
        )
    return text
