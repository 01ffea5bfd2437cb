"""The sheet of levels and costs that the what-if sheet's drop-downs and formulas look up.

No formula holds a user's text, and none uses MATCH, VLOOKUP or SUMIFS, which would read a level
such as "a*" or ">5" as a pattern. Levels are compared as numbers: a text level has its rank.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from mixopt_pandas.analysis.what_if import levels_to_try
from mixopt_pandas.arrays import Floats
from mixopt_pandas.model import Quality
from mixopt_pandas.reports import assumptions, display, wording
from mixopt_pandas.reports.display import Cell, literal
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import SheetWriter, fitted
from mixopt_pandas.reports.tables import Table, cost_cell

LEVELS_SHEET = "Levels"
_HEADINGS_ROW = 2
_LEVEL, _LEVEL_NUMBER, _LEVEL_COST = 1, 2, 3
#: The columns of the table of combinations, which stands under that of the levels.
_LEVELS, _APPLIES, _COST = 1, 2, 3


@dataclass(frozen=True, eq=False)
class DropDown:
    """One quality's drop-down: its keys, and the sheet row of the first."""

    quality: Quality
    keys: Floats
    top: int

    @cached_property
    def is_text(self) -> bool:
        return self.quality.named or any(isinstance(self._level(key), str) for key in self.keys)

    @property
    def is_free(self) -> bool:
        """Whether any number within the limits can be built, and the list only suggests some."""
        return self.quality.per_unit and not self.is_text

    @property
    def comparison(self) -> str:
        """How a product's number must stand to a customer's."""
        if self.quality.rule == "one of":
            return "="
        return "<=" if self._is_negated else ">="

    def shown(self, keys: Floats) -> list[Cell]:
        cells = [self._level(key) for key in keys]
        return [*map(str, cells)] if self.is_text else cells

    def number(self, keys: Any) -> Any:
        """What formulas compare: the user's own number, or a text level's rank from 1."""
        if self.quality.named:
            return keys + 1
        return self.quality.signed(keys)

    @property
    def listed(self) -> str:
        return self._column(_LEVEL)

    def valid(self, cell: str) -> str:
        if not self.is_free:
            return f"SUMPRODUCT({self._matches(cell)}*1)=1"
        quality, tests = self.quality, [f"ISNUMBER({cell})"]
        for limit, is_top in ((quality.floor, False), (quality.highest, True)):
            if np.isfinite(limit):
                sign = ">=" if is_top == self._is_negated else "<="
                tests.append(f"{cell}{sign}{literal(self.number(limit))}")
        return f"AND({','.join(tests)})"

    def number_formula(self, cell: str) -> str:
        if self.is_text:
            return f"SUMPRODUCT({self._matches(cell)}*{self._column(_LEVEL_NUMBER)})"
        return cell

    def cost_formula(self, cell: str) -> str:
        if self.is_free:
            rate = xl_rowcol_to_cell(self.top - 1, _LEVEL_COST, row_abs=True, col_abs=True)
            return f"{LEVELS_SHEET}!{rate}*{cell}"
        return f"SUMPRODUCT({self._matches(cell)}*{self._column(_LEVEL_COST)})"

    @property
    def _is_negated(self) -> bool:
        return self.quality.rule == "at most" and not self.quality.named

    def _level(self, key: float) -> Cell:
        return display.level(self.quality.shown(key))

    def _matches(self, cell: str) -> str:
        if self.is_text:
            return f"EXACT({self.listed},{cell})"
        return f"ISNUMBER({cell})*({self.listed}={cell})"

    def _column(self, at: int) -> str:
        return f"{LEVELS_SHEET}!{xl_range_abs(self.top, at, self.top + len(self.keys) - 1, at)}"


def write_levels(
    sheet: SheetWriter, report: ReportData, start: Floats
) -> tuple[list[DropDown], str, int]:
    """Write the sheet. Return the drop-downs, the range of any price points, and the next row."""
    rows: list[tuple[Cell, ...]] = []
    model, unit, drop_downs = report.model, report.currency, []
    for quality, key in zip(model.qualities, start, strict=True):
        label, keys = report.name(quality.label), levels_to_try(quality, key)
        if quality.per_unit and quality.kind is bool:
            keys = np.union1d(keys, [quality.highest] if np.isfinite(quality.highest) else [])
        if DropDown(quality, keys, 0).is_free:
            rate = display.price(quality.signed(quality.rate), unit)
            rows.append((label, assumptions.span(quality), "", rate))
        drop_down = DropDown(quality, keys, _HEADINGS_ROW + 1 + len(rows))
        drop_downs.append(drop_down)
        for each, shown in zip(keys, drop_down.shown(keys), strict=True):
            number = display.amount(drop_down.number(each)) if drop_down.is_text else ""
            cost = "" if drop_down.is_free else display.price(quality.cost(each), unit)
            rows.append((label, shown, number, cost))
    points = ""
    if model.price_points is not None:
        top = _HEADINGS_ROW + 1 + len(rows)
        rows += [
            ("Price point", price, "", "") for price in display.prices(model.price_points, unit)
        ]
        points = f"{LEVELS_SHEET}!{xl_range_abs(top, _LEVEL, _HEADINGS_ROW + len(rows), _LEVEL)}"
    table = Table(("Quality", "Level", "Number", "Cost"), tuple(rows))
    sheet.set_widths(fitted(table, least=(24, 50 if model.combinations else 20, 12, 14)))
    sheet.paragraph(0, "Levels and costs", "section")
    sheet.paragraph(1, "The what-if sheet looks these up. A cost may be changed here.", "muted")
    end = sheet.table(_HEADINGS_ROW, table)
    sheet.raw.freeze_panes(_HEADINGS_ROW + 1, 0)
    sheet.raw.repeat_rows(_HEADINGS_ROW)
    return drop_downs, points, end


class CombinationFormulas(NamedTuple):
    """Formulas for the chosen levels: their extra cost, whether any are forbidden, and which."""

    extra_cost: str
    is_forbidden: str
    forbidden_levels: str


def write_combinations(
    sheet: SheetWriter,
    top: int,
    report: ReportData,
    drop_downs: Sequence[DropDown],
    numbers: Sequence[str],
    start: Floats,
) -> CombinationFormulas:
    """Write a table from row ``top``. ``numbers`` are the cells of the chosen levels' numbers."""
    combinations = report.model.combinations
    rows = tuple(
        ("Combination", wording.combination(report, each), "", cost_cell(report, each.cost))
        for each in combinations
    )
    end = sheet.table(top, Table(("Rule", "Levels", "Applies", "Cost"), rows))
    for row, each in enumerate(combinations, top + 1):
        tests = (f"{numbers[at]}={literal(drop_downs[at].number(key))}" for at, key in each.levels)
        formula = f"=IF(AND({','.join(tests)}),1,0)"
        sheet.formula(row, _APPLIES, formula, int(each.applies_to(start)), "cell", "right")
    levels, applies, costs = (
        f"{LEVELS_SHEET}!{xl_range_abs(top + 1, at, end - 1, at)}"
        for at in (_LEVELS, _APPLIES, _COST)
    )
    broken = f'{applies}*({costs}="forbidden")'
    last_broken = f"SUMPRODUCT(MAX({broken}*ROW({applies})))-ROW({LEVELS_SHEET}!$A${top + 1})"
    return CombinationFormulas(
        f"SUMIF({applies},1,{costs})", f"SUMPRODUCT({broken})>0", f"INDEX({levels},{last_broken})"
    )
