"""Time worksheet formulas through xlwings' Windows code, beside the accessor in the same run.

python -m benchmarks.excel [ROWS]

Excel itself is stood in for, so the time that COM takes to hand a range over is not counted.
"""

import sys
from functools import partial

from benchmarks.harness import heading, row
from benchmarks.loading import REPEATS, seconds
from benchmarks.markets import synthetic
from mixopt_pandas.data import demo_costs, demo_table
from tests.excel_addin import windows
from tests.excel_addin.com import SHEET_ROWS, Money, grid, placed

TEN = ("BEST", "PRICE", "PROFIT", "BUYERS", "CURVE", "SENSITIVITY", *["PRICE", "PROFIT"] * 2)


def calculate(names, data, *, fresh=True, **arguments):
    if fresh:
        windows.forget()
    for name in names:
        result = windows.call(f"MIXOPT_{name}", data, **arguments)
        if isinstance(result, str):
            raise SystemExit(result)


def measure(title, table, costs=None):
    formulas = partial(calculate, costs=None if costs is None else placed(costs))
    header, *rows = grid(table)
    money = placed([header, *((Money(price), *rest) for price, *rest in rows)])
    data, columns = placed(table), placed(table, height=SHEET_ROWS)
    calls = (
        partial(table.mixopt.best_product, qualities=costs),
        partial(formulas, ["BEST"], data),
        partial(formulas, ["BEST"], data, fresh=False),
        partial(formulas, ["BEST"], columns),
        partial(formulas, ["BEST"], money),
        partial(formulas, TEN, data),
    )
    row(title, *(f"{seconds(call):.2f}" for call in calls))


def main(rows):
    windows.start()
    title = f"Seconds for an exact answer on {rows:,} synthetic rows by 6 columns"
    columns = "BEST", "From the cache", "Whole columns", "Currency cells", "Ten formulas"
    heading(f"{title}, best of {REPEATS}", "Market", "Accessor", *columns)
    survey = demo_table().iloc[:, 2:].sample(rows, replace=True, random_state=0)
    survey = survey.rename(columns={"max_price": "price"})
    measure("Laptop survey, with text levels", survey, demo_costs())
    measure("Five qualities of five levels", synthetic("survey", rows, 5))
    measure("Five continuous qualities", synthetic("tiers", rows, 5))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50_000)
