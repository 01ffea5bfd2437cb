"""Time reading and checking a table, as ratios to plain pandas in the same run.

python benchmarks/loading.py [ROWS]
"""

import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from mixopt_pandas.check import check
from mixopt_pandas.data import demo_table
from mixopt_pandas.tables import read_table, table_from_cells
from mixopt_pandas.validation import build_model

REPEATS = 3


def seconds(work):
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def compare(name, work, baseline_name, baseline):
    ours, theirs = seconds(work), seconds(baseline)
    print(f"{name:<44}{ours:7.3f} s  {ours / theirs:5.2f} x {baseline_name} ({theirs:.3f} s)")


def main(rows):
    rng = np.random.default_rng(0)
    floats = pd.DataFrame(rng.random((rows, 3)) * 2000, columns=["price", "a", "b"])
    survey = demo_table().sample(rows, replace=True, random_state=0)
    money = floats.round(2).assign(price=[f"${price:,.2f}" for price in floats["price"]])
    print(f"{rows:,} synthetic rows, pandas {pd.__version__}, best of {REPEATS}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, table in {
            "17-digit numbers": floats,
            "2-decimal numbers": floats.round(2),
            "survey with text and blanks": survey,
            'prices as "$1,234.56"': money,
        }.items():
            table.to_csv(path, index=False)
            read, baseline = partial(read_table, path), partial(pd.read_csv, path)
            compare(f"read_table, {name}", read, "read_csv", baseline)

    compare("build_model, 3 float columns", lambda: build_model(floats), "copy", floats.copy)
    tracemalloc.start()
    model = build_model(floats)
    peak = tracemalloc.get_traced_memory()[1] / floats.memory_usage().sum()
    tracemalloc.stop()
    print(f"{'build_model, peak memory':<55}{peak:5.2f} x the table")
    compare("check", lambda: check(model, floats), "describe", floats.describe)

    cells = survey.iloc[:50_000, 2:].astype(object)
    grid = [list(cells.columns), *cells.where(cells.notna(), None).to_numpy().tolist()]
    name = f"table_from_cells, {len(cells):,} x {cells.shape[1]}"
    compare(name, lambda: table_from_cells(grid), "DataFrame", lambda: pd.DataFrame(grid[1:]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
