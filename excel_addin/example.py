"""The starter workbook: a synthetic survey or conjoint study, and every formula at work on it."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from excel_addin import functions, linking
from excel_addin.cell_range import FAILURE, Rows, as_rows
from excel_addin.settings import TIME_LIMIT
from excel_addin.worksheet import SIGNATURES
from mixopt_pandas import data
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write, checked_suffix, destination
from mixopt_pandas.formatting import plain
from mixopt_pandas.keywords import OPTION_HELP
from mixopt_pandas.option_sheet import number

_INTRODUCTION = (
    "The survey, its costs and the rival laptops are synthetic: no real person or product is here.",
    "Change a cell on a green sheet, and the answers follow.",
    "customers, costs, options, competitors and products are names for the tables on those sheets.",
    "For your own data, type the same formulas in any workbook, with your ranges for those names.",
    'If a formula shows #NAME?, the add-in is not loaded: run "mixopt excel doctor".',
)
_OPTION_HELP = {
    "price": "The column that holds the most each customer will pay",
    **{name: OPTION_HELP[name] for name in ("weight", "base_cost", "fixed_cost", "prices")},
    **{name: OPTION_HELP[name] for name in ("min_price", "max_price", "undercut")},
    "min_share": "The least share to win, such as 40%",
    "method": "auto, search, sweep, exhaustive or sampling",
    "time_limit": "Seconds for each search",
}
_CONJOINT_OPTION_HELP = {
    "choice": "first for first choice, or logit for share of preference",
    "exponent": "What logit multiplies utilities by",
    "none": "The column of part-worths for buying nothing",
    **{name: _OPTION_HELP[name] for name in ("weight", "base_cost", "fixed_cost")},
    "prices": "Allowed prices, such as 599 to 1199 step 25. By default, the tested ones",
    **{name: _OPTION_HELP[name] for name in ("min_price", "max_price", "min_share", "time_limit")},
}
_PRODUCTS = (
    ("name", "price", "ram_gb", "battery_h", "screen", "kg", "colour"),
    ("Budget", 599, 8, 10, "HD", 2.2, "grey"),
    ("Mainstream", 899, 16, 14, "Full HD", 1.6, "grey"),
    ("Premium", 1499, 32, 18, "OLED", 1.1, "black"),
)
_CONJOINT_PRODUCTS = (
    ("name", "price", "brand", "ram", "storage", "screen", "battery", "colour"),
    ("Budget", 599, "Ours", "8GB", "256GB", "HD", "8h", "grey"),
    ("Mainstream", 849, "Ours", "16GB", "512GB", "Full HD", "12h", "grey"),
    ("Premium", 1149, "Ours", "32GB", "1TB", "OLED", "18h", "black"),
)
_SHARES = ("share", "min_share", "gap", "dominated_share", "share_before")
_AMOUNTS = (
    *("demand", "revenue", "profit", "upper_bound", "line_profit", "profit_given_up", "change"),
    *("cost_per_point", "customers", "profit_low", "profit_high", "holdout_profit", "optimism"),
    *("total_weight", "rows", "demand_before", "profit_change", "expected_profit"),
)
_INPUT_COLOUR, _RESULT_COLOUR, _HINT_COLOUR = "#548235", "#1F4E79", "#595959"
_LISTS = ("Best", "Stability", "Check", "Recommend")
_RESULT_ROW, _FORMATTED_ROWS, _FORMATTED_COLUMNS = 3, 5000, 40
#: The calculation engine of Excel 2021 and 365, which recalculate a file saved by an older one.
_CALCULATION_VERSION = 191029


class Formula(NamedTuple):
    """A function, the argument of its own if it needs one, and the cell that it stands in.

    On a sheet of input, ``column`` counts from the end of the table.
    """

    name: str
    sheet: str
    own: str | int | None = None
    row: int = _RESULT_ROW
    column: int = 0

    @property
    def text(self) -> str:
        is_text = isinstance(self.own, str) and self.own != "products"  # That one names a range.
        own = "" if self.own is None else f'"{self.own}",' if is_text else f"{self.own},"
        return f"={self.name}(customers,{own}costs,,options,competitors)"

    def result(self, inputs: dict[str, Rows]) -> Rows:
        own = [] if self.own is None else [inputs.get(str(self.own), self.own)]
        shared = inputs["costs"], None, inputs["options"], inputs["competitors"]
        rows = as_rows(getattr(functions, self.name)(inputs["customers"], *own, *shared))
        if str(rows[0][0]).startswith(FAILURE):
            raise MixoptError(f"{self.name} failed on the example: {rows[0][0]}")
        return rows


_FORMULAS = (
    Formula("MIXOPT_BEST", "Best"),
    Formula("MIXOPT_PRICE", "Start", row=8, column=1),
    Formula("MIXOPT_PROFIT", "Start", row=9, column=1),
    Formula("MIXOPT_EVALUATE", "Evaluate", "products"),
    Formula("MIXOPT_SIMULATE", "Simulate", "products"),
    Formula("MIXOPT_BUYERS", "Customers", row=0, column=1),
    Formula("MIXOPT_LINE", "Line", 3),
    Formula("MIXOPT_CURVE", "Curve"),
    Formula("MIXOPT_FRONTIER", "Frontier"),
    Formula("MIXOPT_SENSITIVITY", "Sensitivity"),
    Formula("MIXOPT_SEGMENTS", "Segments", "segment"),
    Formula("MIXOPT_STABILITY", "Stability"),
    Formula("MIXOPT_CHECK", "Check"),
    Formula("MIXOPT_RECOMMEND", "Recommend"),
)


def write_example(path: str | os.PathLike[str], *, conjoint: bool = False) -> None:
    checked_suffix(path, ".xlsx")
    if destination(path).exists():
        raise MixoptError(f"{path} exists and may hold your work; choose another name.")
    option_help = _CONJOINT_OPTION_HELP if conjoint else _OPTION_HELP
    inputs, unlinked = _inputs(option_help, conjoint), io.BytesIO()
    with xlsxwriter.Workbook(unlinked, {"in_memory": True}) as book:
        # The saved values are right, and calculating without the add-in would give #NAME?.
        book.set_calc_mode("auto", calc_id=_CALCULATION_VERSION)
        book.calc_on_load = False
        writer = _Writer(book)
        writer.start()
        for name, rows in inputs.items():
            writer.input(name, rows)
        writer.explain_options(option_help)
        for formula in _FORMULAS:
            table = inputs.get(formula.sheet.lower(), [[]])
            placed = formula._replace(column=len(table[0]) + formula.column)
            writer.formula(placed, formula.result(inputs))
    with atomic_write(path) as temporary:
        linking.save_linked(unlinked, temporary, SIGNATURES)


def _inputs(option_names: Iterable[str], conjoint: bool) -> dict[str, Rows]:
    def rows(frame: pd.DataFrame) -> Rows:
        """pandas reads a column that has any text as all text, and Excel would flag that."""
        body = frame.itertuples(index=False, name=None)
        return [list(frame.columns), *([number(plain(cell)) for cell in row] for row in body)]

    if conjoint:
        tables = data.conjoint_table(), data.conjoint_costs(), data.conjoint_competitors()
        values = {"choice": "logit", **data.CONJOINT_OPTIONS, "time_limit": TIME_LIMIT}
    else:
        tables = data.demo_table(), data.demo_costs(), data.demo_competitors()
        values = {**data.DEMO_OPTIONS, "time_limit": TIME_LIMIT}
    customers, costs, competitors = map(rows, tables)
    return {
        "customers": customers,
        "costs": costs,
        "options": [("option", "value"), *((name, values.get(name)) for name in option_names)],
        "competitors": competitors,
        "products": _CONJOINT_PRODUCTS if conjoint else _PRODUCTS,
    }


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles: dict[str, Any] = {}

    def _sheet(self, name: str, colour: str = _RESULT_COLOUR) -> Any:
        if (sheet := self._book.get_worksheet_by_name(name)) is None:
            sheet = self._book.add_worksheet(name)
            sheet.set_tab_color(colour)
            sheet.set_column(0, 0, 17)
            sheet.set_column(1, _FORMATTED_COLUMNS, 15)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
        return sheet

    def _style(self, **style: Any) -> Any:
        if repr(style) not in self._styles:
            self._styles[repr(style)] = self._book.add_format(style)
        return self._styles[repr(style)]

    def _put(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        # The general write() would take text that starts with "=" for a formula.
        write = sheet.write_string if isinstance(value, str) and value else sheet.write
        write(row, column, value, self._style(**style))

    def _title(self, sheet: Any, text: str) -> None:
        self._put(sheet, 0, 0, text, bold=True, font_size=13, font_color=_RESULT_COLOUR)

    def start(self) -> None:
        sheet = self._sheet("Start")
        self._sheet("Best")
        sheet.hide_gridlines(2)
        sheet.set_column(2, 2, 80)
        sheet.fit_to_pages(1, 1)
        self._title(sheet, "mixopt: which product to build, and what to charge")
        for row, line in enumerate(_INTRODUCTION, 2):
            self._put(sheet, row, 0, line)
        for formula in _FORMULAS[1:3]:
            label = f"Best {formula.name.removeprefix('MIXOPT_').lower()}"
            self._put(sheet, formula.row, 0, label, bold=True)
        for column, heading in enumerate(("Sheet", "Formula", "")):
            self._put(sheet, 11, column, heading, bold=True, bottom=1)
        for at, formula in enumerate(_FORMULAS):
            row, link = 12 + 2 * at, f"internal:{formula.sheet}!A1"
            sheet.write_url(row, 0, link, string=formula.sheet)
            self._put(sheet, row, 1, formula.text)
            self._put(sheet, row + 1, 1, SIGNATURES[formula.name].help, font_color=_HINT_COLOUR)

    def input(self, name: str, rows: Rows) -> None:
        """An Excel table, so that the name over it grows when rows are added."""
        sheet, corner = self._sheet(name.title(), _INPUT_COLOUR), (len(rows) - 1, len(rows[0]) - 1)
        header = self._style(bold=True, bottom=1, align="center")
        columns = [{"header": label, "header_format": header} for label in rows[0]]
        table = {"columns": columns, "style": "Table Style Light 21", "autofilter": False}
        sheet.add_table(0, 0, *corner, table)
        for at, row in enumerate(rows[1:], 1):
            for column, value in enumerate(row):
                self._put(sheet, at, column, value, align="center")
        sheet.freeze_panes(1, 0)
        self._book.define_name(name, f"={sheet.name}!{xl_range_abs(0, 0, *corner)}")

    def explain_options(self, option_help: dict[str, str]) -> None:
        sheet = self._sheet("Options")
        sheet.set_column(1, 1, 24)
        for row, meaning in enumerate(["A blank takes the default", *option_help.values()]):
            self._put(sheet, row, 3, meaning, font_color=_HINT_COLOUR)

    def formula(self, formula: Formula, rows: Rows) -> None:
        """A dynamic array, with its present values saved for viewers that do not calculate."""
        sheet, top, left = self._sheet(formula.sheet), formula.row, formula.column
        style = {"bold": True, "num_format": "#,##0.00"} if len(rows) == 1 else {"align": "center"}
        if top == _RESULT_ROW:
            self._title(sheet, SIGNATURES[formula.name].help)
            self._put(sheet, 1, 0, f"Cell A{top + 1} holds {formula.text}", font_color=_HINT_COLOUR)
            is_list = formula.sheet in _LISTS
            style = {"align": "left" if is_list else "right"}
            sheet.set_column(0, _FORMATTED_COLUMNS, 16, self._style(**style))
            self._follow_names(sheet, is_list)
        area = top, left, top + len(rows) - 1, left + len(rows[0]) - 1
        linked = f"={linking.PREFIX}{formula.text[1:]}"
        sheet.write_dynamic_array_formula(*area, linked, self._style(**style), rows[0][0])
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                own = {"num_format": "0%"} if rows[0][column] == "probability" else {}
                if at or column:
                    self._put(sheet, top + at, left + column, value, **style, **own)

    def _follow_names(self, sheet: Any, is_list: bool) -> None:
        """Format figures by the name beside or above them, since other data will move them."""
        top = _RESULT_ROW + 1
        name = f"$A{top}" if is_list else f"A${top}"

        def among(names: tuple[str, ...]) -> str:
            return "OR({})".format(",".join(f'{name}="{each}"' for each in names))

        heading = f'$A{top}="column"' if is_list else f"ROW()={top}"
        frequency = f'COUNTIF(A${top}:A{top},"frequency")>0'
        styles = {
            f'AND({heading},A{top}<>"")': self._style(bold=True, bottom=1),
            f'$A{top}="note"': self._style(font_color=_HINT_COLOUR),
            f"OR({among(_SHARES)},{frequency})": self._style(num_format="0.0%"),
            f"AND({among(_AMOUNTS)},ABS(N(A{top}))>=100)": self._style(num_format="#,##0"),
        }
        for condition, style in styles.items():
            options = {"type": "formula", "criteria": f"={condition}", "format": style}
            sheet.conditional_format(_RESULT_ROW, 0, _FORMATTED_ROWS, _FORMATTED_COLUMNS, options)
