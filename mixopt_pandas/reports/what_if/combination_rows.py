"""The combinations, as rows of the Levels sheet and formulas that sum them up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_range_abs

from mixopt_pandas.arrays import Floats
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.display import literal
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.tables import Table, cost_cell
from mixopt_pandas.reports.what_if.level_sheet import LEVELS_SHEET, DropDown

_LEVELS, _APPLIES, _COST = 1, 2, 3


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
