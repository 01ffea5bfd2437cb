"""A small synthetic survey, and a study workbook to type in as an analyst would."""

import openpyxl
import pandas as pd

from mixopt_pandas import OneOf

SURVEY = """\
id,region,budget,ram,colour,n
r1,north,$100,4GB,red,1
r2,north,$130,8GB,I don't mind,2
r3,south,$200,8GB,red,1
r4,south,$90,,blue,3
r5,south,$150,4GB,I don't mind,1
"""
TIDY = pd.DataFrame(
    {
        "price": [100, 130, 200, 90, 150],
        "ram": [4, 8, 8, None, 4],
        "colour": ["red", None, "red", "blue", None],
        "n": [1, 2, 1, 3, 1],
    }
)
MARKET = {
    "weight": "n",
    "base_cost": 10,
    "qualities": {"ram": 5, "colour": OneOf({"red": 4, "blue": 1})},
}
#: 8 GB in red at 130 costs 54, and sells to r2 (twice), r3 and r5.
PROFIT = (130 - 54) * 4
HEADINGS_ROW = 2


class Workbook:
    """Each change is saved at once."""

    def __init__(self, path):
        self.path, self.book = path, openpyxl.load_workbook(path)

    def reopened(self):
        return Workbook(self.path)

    def headings(self, sheet):
        return {cell.value: cell.column for cell in self.book[sheet][HEADINGS_ROW] if cell.value}

    def records(self, sheet):
        """The rows under the headings, by their numbers."""
        columns, cells = self.headings(sheet), self.book[sheet]
        rows = {
            row: {name: cells.cell(row, column).value for name, column in columns.items()}
            for row in range(HEADINGS_ROW + 1, cells.max_row + 1)
        }
        return {row: record for row, record in rows.items() if any(record.values())}

    def column(self, sheet, name):
        return [record[name] for record in self.records(sheet).values()]

    def rows_with(self, sheet, **cells):
        return [
            row for row, record in self.records(sheet).items() if cells.items() <= record.items()
        ]

    def type(self, sheet, where, **cells):
        """Type in the first row that has the cells ``where``, and return that row's number."""
        row = self.rows_with(sheet, **where)[0]
        self._write(sheet, row, cells)
        return row

    def add(self, sheet, **cells):
        row = max(self.records(sheet), default=HEADINGS_ROW) + 1
        self._write(sheet, row, cells)
        return row

    def set_option(self, name, value):
        return self.type("Options", {"option": name}, value=value)

    def option(self, name):
        return self.records("Options")[self.rows_with("Options", option=name)[0]]["value"]

    def drop_down(self, sheet, row, heading):
        """What the list of a cell offers."""
        cell = self.book[sheet].cell(row, self.headings(sheet)[heading]).coordinate
        (rule,) = (
            each for each in self.book[sheet].data_validations.dataValidation if cell in each
        )
        if rule.formula1.startswith('"'):
            return rule.formula1.strip('"').split(",")
        source, _, cells = rule.formula1.replace("$", "").rpartition("!")
        found = self.book[source or sheet][cells if ":" in cells else f"{cells}:{cells}"]
        return [each.value for (each,) in found]

    def _write(self, sheet, row, cells):
        for name, value in cells.items():
            self.book[sheet].cell(row, self.headings(sheet)[name]).value = value
        self.book.save(self.path)
