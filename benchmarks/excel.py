"""Time worksheet formulas through xlwings' Windows code, as ratios to the accessor in the same run.

python -m benchmarks.excel [ROWS]

Excel itself is stood in for, so the time that COM takes to hand a range over is not counted.
"""

import sys
from functools import partial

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


def report(name, work, baseline):
    taken = seconds(work)
    print(f"  {name:<36}{taken:6.2f} s  {taken / baseline:5.1f} x the accessor")


def measure(title, table, costs=None):
    solve = partial(table.mixopt.best_product, qualities=costs)
    baseline = seconds(solve)
    print(f"{title}: the accessor takes {baseline:.2f} s")
    formulas = partial(calculate, costs=None if costs is None else placed(costs))
    header, *rows = grid(table)
    money = placed([header, *((Money(row[0]), *row[1:]) for row in rows)])
    data, columns = placed(table), placed(table, height=SHEET_ROWS)
    report("MIXOPT_BEST", partial(formulas, ["BEST"], data), baseline)
    report(
        "the same again, from the cache", partial(formulas, ["BEST"], data, fresh=False), baseline
    )
    report("MIXOPT_BEST, whole columns", partial(formulas, ["BEST"], columns), baseline)
    report("MIXOPT_BEST, currency cells", partial(formulas, ["BEST"], money), baseline)
    report("ten formulas", partial(formulas, TEN, data), baseline)


def main(rows):
    windows.start()
    print(f"{rows:,} synthetic rows by 6 columns, best of {REPEATS}")
    survey = demo_table().iloc[:, 2:].sample(rows, replace=True, random_state=0)
    measure("Laptop survey", survey.rename(columns={"max_price": "price"}), demo_costs())
    for family in ("survey", "tiers"):
        measure(f"Family {family!r}", synthetic(family, rows, 5))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50_000)
