"""The what-if sheet: ``Market.evaluate`` again, in formulas that Excel 2007 already had."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mixopt_pandas.analysis.simulation import before_and_after
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.model import FORBIDDEN, Design
from mixopt_pandas.reports import display, wording
from mixopt_pandas.reports.display import EVERY_DECIMAL, MISSING, Cell, literal
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.row_heights import line_count
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.tables import heading, option_names
from mixopt_pandas.reports.what_if import buyer_sheet, level_sheet
from mixopt_pandas.reports.what_if.buyer_sheet import BuyerSheet
from mixopt_pandas.reports.what_if.level_sheet import (
    CombinationFormulas,
    DropDown,
    write_combinations,
)

#: With more, a customer's formula nears Excel's limit of 8,192 characters and the file is huge.
MAX_WHAT_IF_QUALITIES = 50
MAX_WHAT_IF_PRICE_POINTS = 10_000
_INPUT, _BEST, _COST, _NUMBER, _CHECK = range(1, 6)
_DIFFERENCE, _TODAY = _COST, _NUMBER
_PRICE_ROW = 4
_FINE = "OK"
_FORBIDDEN, _CANNOT_BUILD = "Forbidden", "This product cannot be built. A rule forbids "
_ANY_NUMBER = {"validate": "decimal", "criteria": ">", "value": -1e300}


class _Figure(NamedTuple):
    """A result, with its value when the sheet is opened and its number format."""

    name: str
    formula: str
    value: float
    style: str


class WhatIf:
    """``obstacle`` says why the sheet must be left out, or is empty."""

    def __init__(self, report: ReportData) -> None:
        choice = report.data.choice
        self._report, self._model, self._choice = report, report.model, choice
        self._buyers: BuyerSheet = report.description.buyer_sheet()
        self.obstacle = self._obstacle()

        self._level_rows = range(_PRICE_ROW + 1, _PRICE_ROW + 1 + len(self._model.qualities))
        # The combinations, if there are any, have one row under the levels.
        self._combination_rows = [self._level_rows.stop] if self._model.combinations else []
        self._base_row = self._level_rows.stop + len(self._combination_rows)
        self._exponent_row = self._base_row + 2
        self._has_exponent = self._buyers.exponent is not None
        self._results_row = self._base_row + 3 + self._has_exponent

    @cached_property
    def _start(self) -> Outcome:
        """The product that the sheet shows when it is opened."""
        start = self._choice.outcome(self._report.design or self._fallback_design())
        return start._replace(buys=start.buys * (start.unit_cost < FORBIDDEN))

    def write(self, sheet: SheetWriter) -> None:
        book, keys = sheet.book, self._start.design.keys
        levels = book.sheet(level_sheet.LEVELS_SHEET)
        drop_downs, points, end = level_sheet.write_levels(levels, self._report, keys)
        shown = [drop_down.shown(drop_down.keys) for drop_down in drop_downs]
        longest = max((len(str(level)) for listed in shown for level in listed), default=0)
        wide = min(max(longest + 4, len(str(self._start.design.price)) + 5, 18), 30)
        wide += len(self._report.currency)
        names = (len(heading(self._report, quality)) + 4 for quality in self._model.qualities)
        first = min(max([28, *names]), 44)
        sheet.set_widths([first, wide, wide, 16 + len(self._report.currency), 9, 25])
        sheet.paragraph(0, "What if?", "title")
        sheet.paragraph(1, self._explanation(), "muted")
        headings = ("Product", "Your choice", "Best product", "Cost", "Number", "Check")
        sheet.row(_PRICE_ROW - 1, 0, headings, "heading", ["indented", *["right"] * 4, "indented"])
        self._price(sheet, points)
        for row, drop_down, key in zip(self._level_rows, drop_downs, keys, strict=True):
            self._level(sheet, row, drop_down, key)
        self._costs(sheet)
        if self._buyers.exponent is not None:
            self._exponent(sheet, self._buyers.exponent)
        margin, end_row = self._results(sheet)
        self._shares(sheet, end_row + 1)
        warn = {"type": "cell", "criteria": "!=", "value": f'"{_FINE}"'}
        warn["format"] = book.look("warning")
        sheet.raw.conditional_format(_PRICE_ROW, _CHECK, self._base_row - 1, _CHECK, warn)
        if self._has_exponent:
            row = self._exponent_row
            sheet.raw.conditional_format(row, _CHECK, row, _CHECK, dict(warn))
        sheet.raw.set_selection(_PRICE_ROW, _INPUT, _PRICE_ROW, _INPUT)

        here = f"'{sheet.raw.name}'!"
        numbers = [here + _cell(row, _NUMBER) for row in self._level_rows]
        for row in self._combination_rows:
            formulas = write_combinations(levels, end + 1, self._report, drop_downs, numbers, keys)
            self._combinations(sheet, row, formulas)
        exponent = here + _cell(self._exponent_row, _NUMBER)
        inputs = buyer_sheet.Inputs(here + _cell(_PRICE_ROW), here + margin, numbers, exponent)
        listing = book.sheet(buyer_sheet.CUSTOMERS_SHEET)
        self._buyers.write(listing, drop_downs, inputs, self._start)
        # Hiding a sheet is the only way to keep it out of "Print entire workbook".
        levels.raw.hide()
        listing.raw.hide()

    def _obstacle(self) -> str:
        points = self._model.price_points
        sizes = {
            **self._buyers.sizes(),
            "qualities": (len(self._model.qualities), MAX_WHAT_IF_QUALITIES),
            "price points": (0 if points is None else len(points), MAX_WHAT_IF_PRICE_POINTS),
        }
        for what, (count, most) in sizes.items():
            if count > most:
                return (
                    f"There is no what-if sheet: the market has {count:,} {what}, and that sheet "
                    f"takes at most {most:,}. Every figure in this report uses all the data."
                )
        return ""

    def _fallback_design(self) -> Design:
        """The lowest levels at the median price, for when there is no product to recommend."""
        keys = np.array([quality.buildable()[0] for quality in self._model.qualities])
        return Design(self._buyers.usual_price(), keys)

    def _explanation(self) -> str:
        text = "Change a yellow cell, and the results follow. The other sheets' findings do not."
        text += " To change a level's cost, right-click a sheet's tab and unhide Levels."
        if self._combination_rows:
            text += " The combinations are there too."
        if self._model.portfolio is not None:
            text += " A changed cost applies to this product only, not to our other products."
        return text + self._buyers.remark()

    def _input(
        self, sheet: SheetWriter, row: int, name: str, value: Cell, *, number: str = ""
    ) -> None:
        """A row's name, its yellow cell, and the best product's value beside that."""
        if not number and not isinstance(value, str) and len(str(value)) <= 11:
            # A fixed format would hide the decimals that she types.
            number = "General" if row in self._level_rows else self._money(EVERY_DECIMAL)
        sheet.row(row, 0, [name], "cell", ["indented"])
        sheet.put(row, _INPUT, value, "input", "right", "body", number=number)
        best = MISSING if self._report.design is None else value
        sheet.put(row, _BEST, best, "cell", "right", "body", number=number)
        for column in (_COST, _NUMBER, _CHECK):
            sheet.put(row, column, "", "cell")

    def _price(self, sheet: SheetWriter, points: str) -> None:
        model, cell, price = self._model, _cell(_PRICE_ROW), self._start.design.price
        self._input(sheet, _PRICE_ROW, "Price", display.price(price, self._report.currency))
        limits = {">=": model.min_price, "<=": model.max_price}
        tests = [f"{cell}{sign}{literal(at)}" for sign, at in limits.items() if math.isfinite(at)]
        validation = _ANY_NUMBER
        if points:
            tests.append(f"SUMPRODUCT(({points}={cell})*1)>0")
            validation = {"validate": "list", "source": f"={points}", "show_error": False}
        sheet.raw.data_validation(_PRICE_ROW, _INPUT, _PRICE_ROW, _INPUT, dict(validation))
        odd = self._buyers.odd_price
        allowed = f'IF(AND({",".join(tests)}),"{_FINE}","{odd}")' if tests else f'"{_FINE}"'
        if self._outside:
            allowed = f'IF({self._is_tested},{allowed},"{self._outside}")'
        now = _FINE if model.allowed_price(np.array([price]))[0] == price else odd
        check = f'=IF(ISNUMBER({cell}),{allowed},"Type a number")'
        sheet.formula(_PRICE_ROW, _CHECK, check, now, "cell", "indented")

    @property
    def _tested(self) -> list[float]:
        """The lowest and highest price of which the table says anything, if it has such limits."""
        return [end for end in self._model.known_prices if math.isfinite(end)]

    @property
    def _is_tested(self) -> str:
        (low, high), cell = map(literal, self._tested), _cell(_PRICE_ROW)
        return f"AND({cell}>={low},{cell}<={high})"

    @property
    def _outside(self) -> str:
        ends = " to ".join(dict.fromkeys(str(display.price(end)) for end in self._tested))
        return ends and f"The study tested only {ends}"

    def _exponent(self, sheet: SheetWriter, exponent: float) -> None:
        """The exponent's row. Formulas read its Number cell, which is 1 if the input is bad."""
        row = self._exponent_row
        cell, check = _cell(row), _cell(row, _CHECK)
        self._input(sheet, row, "Logit exponent", display.level(exponent), number="General")
        sheet.raw.data_validation(row, _INPUT, row, _INPUT, _ANY_NUMBER | {"value": 0})
        formula = f'=IF(AND(ISNUMBER({cell}),{cell}>0),"{_FINE}","Type a number above 0")'
        sheet.formula(row, _CHECK, formula, _FINE, "cell", "indented")
        sheet.formula(row, _NUMBER, f'=IF({check}="{_FINE}",{cell},1)', exponent, "cell", "right")

    def _level(self, sheet: SheetWriter, row: int, drop_down: DropDown, key: float) -> None:
        cell, quality = _cell(row), drop_down.quality
        # In a cell formatted as text, a level such as "=1+1" or "1/2" stays as it is picked.
        (shown,), number = drop_down.shown(np.array([key])), "@" if drop_down.is_text else ""
        self._input(sheet, row, heading(self._report, quality), shown, number=number)
        if drop_down.is_text:  # The row has room for whichever level she picks.
            longest = max(map(str, drop_down.shown(drop_down.keys)), key=len)
            if (lines := line_count(longest, sheet.widths[_INPUT] - 2)) > 1:
                sheet.heighten(row, lines)
        source, is_strict = f"={drop_down.listed}", not drop_down.is_free
        validation = {"validate": "list", "source": source, "show_error": is_strict}
        sheet.raw.data_validation(row, _INPUT, row, _INPUT, validation)
        advice = "Outside what can be built" if drop_down.is_free else "Choose from the list"
        check = f'=IF({drop_down.valid(cell)},"{_FINE}","{advice}")'
        sheet.formula(row, _CHECK, check, _FINE, "cell", "indented")
        for column, formula, value, style in (
            (_COST, drop_down.cost_formula(cell), quality.cost(key), self._money_format()),
            (_NUMBER, drop_down.number_formula(cell), float(drop_down.number(key)), "General"),
        ):
            guarded = f'=IF({_cell(row, _CHECK)}="{_FINE}",{formula},"{MISSING}")'
            sheet.formula(row, column, guarded, value, "cell", "right", number=style)

    def _combinations(self, sheet: SheetWriter, row: int, formulas: CombinationFormulas) -> None:
        """The combinations' cost and check, and a sentence on any that is forbidden."""
        report, check = self._report, _cell(row, _CHECK)
        applying = self._model.combinations_in(self._start.design.keys)
        broken = [wording.combination(report, r) for r in applying if r.cost == FORBIDDEN]
        sheet.row(row, 0, ["Combinations", *[""] * _NUMBER], "cell", ["indented"] * _CHECK)
        formula = f'=IF({formulas.is_forbidden},"{_FORBIDDEN}","{_FINE}")'
        sheet.formula(row, _CHECK, formula, _FORBIDDEN if broken else _FINE, "cell", "indented")
        formula = f'=IF({check}="{_FINE}",{formulas.extra_cost},"{MISSING}")'
        extra = MISSING if broken else sum(combination.cost for combination in applying)
        sheet.formula(row, _COST, formula, extra, "cell", "right", number=self._money_format())

        # The longest sentence is written first, to give the row room for any.
        described = (wording.combination(report, each) for each in self._model.combinations)
        row = self._results_row - 1
        sheet.paragraph(row, _CANNOT_BUILD + max(described, key=len), "warning")
        formula = f'=IF({check}="{_FINE}","","{_CANNOT_BUILD}"&{formulas.forbidden_levels}&".")'
        now = f"{_CANNOT_BUILD}{broken[-1]}." if broken else ""
        sheet.formula(row, 0, formula, now, "warning", "body")

    def _costs(self, sheet: SheetWriter) -> None:
        costs = {"Base cost": self._model.base_cost, "Fixed cost": self._model.fixed_cost}
        for row, (name, cost) in enumerate(costs.items(), self._base_row):
            self._input(sheet, row, name, display.price(cost, self._report.currency))
            sheet.raw.data_validation(row, _INPUT, row, _INPUT, dict(_ANY_NUMBER))

    def _money(self, number_format: str) -> str:
        return display.excel_with_currency(number_format, self._report.currency)

    def _money_format(self) -> str:
        return self._money("#,##0.00" if abs(self._start.design.price) >= 1 else "0.000000")

    def _results(self, sheet: SheetWriter) -> tuple[str, int]:
        """Write the results. Return the margin's cell, and the row after the last."""
        headings = ("Result", "Your choice", "Best product", "Difference")
        sheet.row(self._results_row, 0, headings, "heading", ["indented", *["right"] * 3])
        first = self._results_row + 1
        needed = [_cell(row) for row in (_PRICE_ROW, self._base_row, self._base_row + 1)]
        needed += [_cell(row, _COST) for row in (*self._level_rows, *self._combination_rows)]
        tests = [f"COUNT({','.join(needed)})={len(needed)}"]
        tests += [self._is_tested] if self._tested else []
        tests += [f'{_cell(self._exponent_row, _CHECK)}="{_FINE}"'] if self._has_exponent else []
        figures = self._figures(first)
        for row, figure in enumerate(figures, first):
            guard = f"AND({','.join(tests)})" if row == first else self._is_complete
            self._result(sheet, row, figure, guard, "marked" if figure.name == "Profit" else "cell")
        return _cell(first + 1), first + len(figures)

    @property
    def _is_complete(self) -> str:
        """The first result is a number only if every input can be used."""
        return f"ISNUMBER({_cell(self._results_row + 1)})"

    def _result(self, sheet: SheetWriter, row: int, figure: _Figure, guard: str, look: str) -> None:
        (name, formula, value, style), looks = figure, (look, "right")
        sheet.row(row, 0, [name], look, ["indented"])
        now = value if self._start.unit_cost < FORBIDDEN else MISSING
        sheet.formula(row, _INPUT, f'=IF({guard},{formula},"{MISSING}")', now, *looks, number=style)
        known = self._report.design is not None
        sheet.put(row, _BEST, value if known else MISSING, *looks, number=style)
        ours, best = _cell(row), _cell(row, _BEST)
        change = f'=IF(COUNT({ours},{best})=2,ROUND({ours}-{best},6),"{MISSING}")'
        signed = f"+{style};-{style};{style}"
        sheet.formula(row, _DIFFERENCE, change, 0 if known else MISSING, *looks, number=signed)

    def _shares(self, sheet: SheetWriter, top: int) -> None:
        """The share of each of the other products, and of buying nothing."""
        if not (formulas := self._buyers.share_formulas(_cell(self._exponent_row, _NUMBER))):
            return
        headings = ("Others' shares", "Your choice", "Best product", "Difference", "Today")
        sheet.row(top, 0, headings, "heading", ["indented", *["right"] * 4])
        demands = before_and_after(self._choice, [self._start.design])
        today, then = demands[:, 1:] / self._model.total_weight
        names = option_names(self._model, range(len(formulas)))
        for at, (before, after) in enumerate(formulas):
            row, figure = top + 1 + at, _Figure(names[at], after, then[at], "0.0%")
            self._result(sheet, row, figure, self._is_complete, "cell")
            sheet.formula(row, _TODAY, f"={before}", today[at], "cell", "right", number="0.0%")

    def _figures(self, first: int) -> list[_Figure]:
        model, buyers, start, money = self._model, self._buyers, self._start, self._money_format()
        price, fixed = _cell(_PRICE_ROW), _cell(self._base_row + 1)
        cost, margin, demand, _, _, lost = (_cell(first + at) for at in range(6))
        # Added in the order of `Model.unit_cost`, so that a tie with our own product stays a tie.
        pairs = sorted(
            zip(self._level_rows, model.qualities, strict=True), key=lambda p: p[1].rule != "one of"
        )
        added = [*(row for row, _ in pairs), *self._combination_rows]
        costs = "+".join([_cell(self._base_row), *(_cell(row, _COST) for row in added)])
        is_whole = not self._choice.traits.divides and (model.weights % 1 == 0).all()
        count = "#,##0" if is_whole else "#,##0.00"
        revenue = start.design.price * start.demand
        large = self._money("#,##0") if abs(revenue) >= 10_000 else money
        total, share = buyers.total_formula(), start.demand / (model.total_weight or 1)
        results = [
            ("Unit cost", costs, start.unit_cost, money),
            ("Margin", f"{price}-{cost}", start.margin, money),
            ("Demand", buyers.demand_formula(), start.demand, count),
            ("Share", f"{demand}/{total}", share, "0.0%"),
            ("Revenue", f"{price}*{demand}", revenue, large),
        ]
        profit = f"{margin}*{demand}-{fixed}"
        if model.portfolio is not None and len(model.portfolio.prices):
            formula = buyers.lost_formula()
            results.append(("Lost on our other products", formula, start.cannibalised, large))
            profit += f"-{lost}"
        results.append(("Profit", profit, start.gain - model.fixed_cost, large))
        return [_Figure(*result) for result in results]


def _cell(row: int, column: int = _INPUT) -> str:
    return f"${'ABCDEF'[column]}${row + 1}"
