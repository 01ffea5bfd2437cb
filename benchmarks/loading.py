"""Time reading and checking a table: ``python -m benchmarks.loading [ROWS]``."""

import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import heading, row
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


def main(rows):
    rng = np.random.default_rng(0)
    floats = pd.DataFrame(rng.random((rows, 3)) * 2000, columns=["price", "a", "b"])
    survey = demo_table().sample(rows, replace=True, random_state=0)
    money = floats.round(2).assign(price=[f"${price:,.2f}" for price in floats["price"]])
    title = f"{rows:,} synthetic rows, with pandas {pd.__version__}, best of {REPEATS}"
    heading(title, "File", "`read_table` over `read_csv`")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, table in {
            "Three columns of 2-decimal numbers": floats.round(2),
            "Three columns of 17-digit numbers": floats,
            "The demo's eight columns, with text and blanks": survey,
            'Prices written as `"$1,234.56"`, which `read_csv` leaves as text': money,
        }.items():
            table.to_csv(path, index=False)
            ours, theirs = (seconds(partial(read, path)) for read in (read_table, pd.read_csv))
            row(name, f"{ours / theirs:.1f}")

    heading("After reading", "Step", "s", "Remark")
    tracemalloc.start()
    model = build_model(floats)
    peak = tracemalloc.get_traced_memory()[1] / floats.memory_usage().sum()
    tracemalloc.stop()
    memory = f"{peak:.2f} times the table's memory"
    row("Making a market of the three columns", seconds(partial(build_model, floats)), memory)
    row("`check()` on it", seconds(partial(check, model, floats)), "")

    cells = survey.iloc[:50_000, 2:].astype(object)
    grid = [list(cells.columns), *cells.where(cells.notna(), None).to_numpy().tolist()]
    name = f"Making a table of a worksheet range, {len(cells):,} x {cells.shape[1]}"
    row(name, seconds(partial(table_from_cells, grid)), "")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
