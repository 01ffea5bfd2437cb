"""What the what-if sheet needs of the hidden sheet whose formulas say who buys."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_range_abs

from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.reports.display import printable
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.what_if.level_sheet import DropDown

CUSTOMERS_SHEET = "Customers"
MAX_CUSTOMER_ROWS = 50_000
#: After the row's label, every such sheet has these two columns.
BUYS, WEIGHT = 1, 2


class Inputs(NamedTuple):
    """The what-if sheet's cells that decide who buys."""

    price: str
    margin: str
    numbers: Sequence[str]
    exponent: str


class BuyerSheet(ABC):
    """A sheet with a row for each customer. Each kind of table has its own.

    Attributes
    ----------
    rows
        The sheet's rows that hold customers.
    earned_column
        The column of the margin that each of them yields us today.
    exponent
        The logit exponent, if the what-if sheet is to have a cell for it.
    odd_price
        What the what-if sheet says of a price that the search did not allow.
    """

    rows: range
    earned_column: int
    exponent: float | None = None
    odd_price: str

    @abstractmethod
    def sizes(self) -> dict[str, tuple[int, int]]:
        """What the sheet has many of, with how many it has and how many it can take."""

    @abstractmethod
    def usual_price(self) -> float:
        """The price to start from, if there is no product to recommend."""

    @abstractmethod
    def remark(self) -> str:
        """A sentence for the what-if sheet, or none."""

    @abstractmethod
    def write(
        self, sheet: SheetWriter, drop_downs: Sequence[DropDown], inputs: Inputs, start: Outcome
    ) -> None:
        """Write the formulas, with the values that they have for the product ``start``."""

    def share_formulas(self, exponent: str) -> list[tuple[str, str]]:
        """Each present option's share, without the new product and with it; or none at all."""
        return []

    def total_formula(self) -> str:
        return f"SUM({self._column(WEIGHT)})"

    def demand_formula(self) -> str:
        return f"SUMPRODUCT({self._column(BUYS)},{self._column(WEIGHT)})"

    def lost_formula(self) -> str:
        """What our other products earn from the buyers."""
        return f"SUMPRODUCT({','.join(map(self._column, (BUYS, WEIGHT, self.earned_column)))})"

    def _write_edges(self, sheet: SheetWriter, headings: list[str], labels: Iterable[Any]) -> None:
        """Write the headings and the rows' labels, and keep both in view."""
        top = self.rows.start - 1
        sheet.row(top, 0, headings, "heading", ["right"] * len(headings))
        for row, label in zip(self.rows, labels, strict=True):
            sheet.put(row, 0, label if type(label) is int else printable(label), "right")
        sheet.raw.freeze_panes(top + 1, 2)
        sheet.raw.repeat_rows(top)
        sheet.raw.autofilter(top, 0, top + len(self.rows), len(headings) - 1)

    def _column(self, at: int) -> str:
        return f"{CUSTOMERS_SHEET}!{xl_range_abs(self.rows[0], at, self.rows[-1], at)}"


def weight_heading(report: ReportData) -> str:
    label = report.model.weight_label
    return report.name(label) if label in report.name.labels else "Weight"
