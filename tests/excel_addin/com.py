"""Stand-ins for the objects that Excel hands to xlwings over COM."""

from decimal import Decimal
from types import SimpleNamespace

import pandas as pd

OMITTED = -2147352572
NA = -2146826246
SHEET_ROWS = 1_048_576
RANGE_IID = "{00020846-0000-0000-C000-000000000046}"
_RANGE_TYPE = SimpleNamespace(iid=RANGE_IID)


class Money(float):
    """A cell formatted as currency, which ``Value`` rounds to four places."""


class Percent(float):
    """A cell formatted as a percentage."""


def grid(table):
    """A DataFrame or rows as Excel sends an array: tuples, every number a float, blanks None."""
    if isinstance(table, pd.DataFrame):
        table = [table.columns, *table.astype(object).where(table.notna(), None).to_numpy()]
    return tuple(tuple(_sent(cell) for cell in row) for row in table)


def _sent(cell):
    return float(cell) if type(cell) is int and cell > -2_000_000_000 else cell


def placed(table, top=1, left=1, *, height=None, width=None, sheet="Survey"):
    """A reference to a table on a sheet that holds nothing else."""
    rows = grid(table)
    return Range(
        Sheet(sheet, rows, top, left), top, left, height or len(rows), width or len(rows[0])
    )


class Sheet:
    def __init__(self, name, rows, top, left):
        self.Name, self.rows, self.top, self.left = name, rows, top, left
        self.Parent = SimpleNamespace(Application=SimpleNamespace(Hwnd=1))

    @property
    def UsedRange(self):
        return Range(self, self.top, self.left, len(self.rows), len(self.rows[0]))

    def Cells(self, row, column):
        return Range(self, row, column, 1, 1)

    def Range(self, first, last):
        size = last.Row - first.Row + 1, last.Column - first.Column + 1
        return Range(self, first.Row, first.Column, *size)


class Range:
    def __init__(self, sheet, top, left, height, width, areas=1):
        self.Worksheet, self.Row, self.Column = sheet, top, left
        self.Rows, self.Columns, self.Areas = (
            SimpleNamespace(Count=count) for count in (height, width, areas)
        )

    @property
    def _oleobj_(self):
        return SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: _RANGE_TYPE))

    @property
    def Value(self):
        return self._read(lambda amount: Decimal(f"{amount:.4f}"))

    @property
    def Value2(self):
        return self._read(float)

    @property
    def NumberFormat(self):
        sheet = self.Worksheet
        cell = sheet.rows[self.Row - sheet.top][self.Column - sheet.left]
        return "0.0%" if type(cell) is Percent else "General"

    def _read(self, money):
        sheet, height, width = self.Worksheet, self.Rows.Count, self.Columns.Count
        assert height < SHEET_ROWS, "A whole column was read."
        rows = _window(sheet.rows, self.Row - sheet.top, height, ())
        rows = [_window(row, self.Column - sheet.left, width, None) for row in rows]
        sent = {Money: money, Percent: float}
        for at, row in enumerate(rows):
            if not {Money, Percent}.isdisjoint(map(type, row)):
                rows[at] = tuple(sent.get(type(cell), lambda same: same)(cell) for cell in row)
        return rows[0][0] if height == width == 1 else tuple(rows)


def _window(items, start, count, blank):
    if start == 0 and count == len(items):
        return items
    return tuple(items[at] if 0 <= at < len(items) else blank for at in range(start, start + count))
