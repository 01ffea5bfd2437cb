"""The search's time and memory: ``python -m benchmarks.search [SECTION ...]``."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np

import mixopt_pandas  # noqa: F401
from benchmarks.harness import added_memory, heading, row, run_sections, seconds, unit
from benchmarks.markets import (
    COMPUTER_COSTS,
    FAMILIES,
    computers,
    synthetic,
    with_one_of,
    with_tables,
)
from mixopt_pandas import Market
from mixopt_pandas.analysis.cautions import messages
from mixopt_pandas.market import data_of
from mixopt_pandas.options import Options

SEEDS = (11, 12, 13)
#: Rows, qualities and eps.
CASES = [(10**6, 1, 0), (10**6, 2, 0), (10**5, 3, 0), (10**4, 5, 0), (10**6, 3, 0.05)]


def _worst(family: str, n: int, d: int, eps: float = 0.0) -> float:
    synthetic(family, 100, 2).mixopt.best_product()
    tables = (synthetic(family, n, d, seed) for seed in SEEDS)
    return max(seconds(partial(table.mixopt.best_product, eps)) for table in tables) / unit()


def speed() -> None:
    title = f"Time in S, which was {unit():.3f} s"
    heading(title, "Rows", "Qualities", "eps", *FAMILIES[:4])
    for n, d, eps in CASES:
        row(n, d, str(eps), *(_worst(family, n, d, eps) for family in FAMILIES[:4]))
    heading("The survey family, likewise", "Rows", "Qualities", "S")
    for d in (12, 16, 20, 30):
        row(2000, d, _worst("survey", 2000, d))


def levels() -> None:
    heading(f"Time in S, which was {unit():.3f} s", "Market", "Exact", "eps 0.05")
    markets = {
        'survey 2,000 x 6, and 6 "one of" columns': partial(with_one_of, 6),
        'survey 2,000 x 6, and 10 "one of" columns': partial(with_one_of, 10),
        "survey 2,000 x 10, a flat step in each cost, a portfolio": partial(with_tables, step=0),
        "survey 2,000 x 10, a falling step in each cost, a portfolio": partial(
            with_tables, step=-1
        ),
        "survey 2,000 x 10, and 30 combinations": partial(with_tables, rules=30),
    }
    with_one_of(3, 0).best_product()
    for name, build in markets.items():
        solves = [build(seed).best_product for seed in SEEDS]
        assert all(solve().status == "optimal" for solve in solves)
        row(name, *(max(seconds(partial(s, eps)) for s in solves) / unit() for eps in (0, 0.05)))


def threads() -> None:
    heading("One thread against two", "Market", "One, s", "Two, s", "Ratio")
    for market in (
        ("flat", 10**6, 2),
        ("flat", 10**5, 3),
        ("flat", 10**4, 5),
        ("survey", 10**4, 30),
    ):
        table = synthetic(*market, SEEDS[0])
        one, two = (seconds(partial(table.mixopt.best_product, n_jobs=jobs)) for jobs in (1, 2))
        row("{} {:,} x {}".format(*market), one, two, one / two)


def memory() -> None:
    heading(
        "10 million rows, 2 qualities", "Family", "s", "Table, MB", "Added, MB", "Added / table"
    )
    synthetic("flat", 100, 2).mixopt.best_product()
    for family in FAMILIES:
        table, start = synthetic(family, 10**7, 2), time.perf_counter()
        size, added = table.memory_usage().sum() / 1e6, added_memory(table.mixopt.best_product)[1]
        row(family, time.perf_counter() - start, size, added, added / size)


def time_limits() -> None:
    heading("The proved gap when time runs out", "Market", "0 s", "1 s", "5 s")
    for market in (("survey", 20_000, 40), ("independent", 10**4, 8), ("flat", 10**5, 5)):
        table = synthetic(*market, SEEDS[0])
        gaps = (table.mixopt.best_product(time_limit=limit).gap for limit in (0, 1, 5))
        row("{} {:,} x {}".format(*market), *(f"{gap:.1%}" for gap in gaps))


def sweep() -> None:
    heading("The sweep, on saturated markets", "Rows", "s", "ns / (n log2 n)")
    for n in (10**4, 10**5, 10**6):
        table = synthetic("saturated", n, 1)
        took = seconds(partial(table.mixopt.best_product, method="sweep"), 1 if n > 10**5 else 3)
        row(n, took, 1e9 * took / (n * np.log2(n)))


def _python(*arguments: str, **environment: str) -> str:
    command, env = [sys.executable, *arguments], os.environ | environment
    return subprocess.run(command, env=env, check=True, capture_output=True, text=True).stdout


def _interruption() -> float:
    code = (
        "import mixopt_pandas, signal; from benchmarks.markets import synthetic\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "table = synthetic('flat', 10**6, 5); print(flush=True)\n"
        "try: table.mixopt.best_product()\n"
        "except KeyboardInterrupt: print(flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        process.stdout.readline()
        time.sleep(3)
        process.send_signal(signal.SIGINT)
        return seconds(process.stdout.readline, 1)


def start_up() -> None:
    heading("Time to start, and to stop", "What", "s")
    demo = partial(_python, "-m", "mixopt_pandas", "demo")
    with tempfile.TemporaryDirectory() as empty:
        row(
            "`mixopt demo` the first time, compiling",
            seconds(partial(demo, NUMBA_CACHE_DIR=empty), 1),
        )
        later = seconds(partial(demo, NUMBA_CACHE_DIR=empty), 5)
    row(
        "Later, beyond a bare `import pandas`",
        later - seconds(partial(_python, "-c", "import pandas"), 5),
    )
    row(
        "Computers, warm",
        seconds(partial(computers().mixopt.best_product, **COMPUTER_COSTS), 31),
    )
    bare = (
        "import sys; sys.modules['numba'] = None; import mixopt_pandas\n"
        "from benchmarks import harness, markets; table = markets.computers()\n"
        "print(harness.seconds(lambda: table.mixopt.best_product(**markets.COMPUTER_COSTS), 1))"
    )
    row("Computers without numba", float(_python("-c", bare)))
    row("Ctrl-C at a million rows and 5 qualities", _interruption())


def cautions() -> None:
    """The time that looking for cautions takes, as a part of the rest of a warm call."""
    heading("Cautions", "Market", "Call, ms", "Cautions, ms", "Added")
    shapes = [("tiers", 10**6, 1), ("survey", 10**6, 2), ("flat", 10**4, 3), ("survey", 2000, 12)]
    tables = {f"{family} {n:,} x {d}": (synthetic(family, n, d), {}) for family, n, d in shapes}
    for name, (table, costs) in (tables | {"Computers": (computers(), COMPUTER_COSTS)}).items():
        choice = data_of(Market(table, **costs)).choice
        sold = [choice.best_response(Options.checked()).outcome]
        whole = seconds(partial(table.mixopt.best_product, **costs), 9)
        part = seconds(lambda c=choice, s=sold: messages(c, s, list(c.doubtful_values(s))), 9)
        row(name, 1000 * whole, 1000 * part, f"{part / (whole - part):.1%}")


if __name__ == "__main__":
    run_sections([speed, levels, threads, memory, time_limits, sweep, start_up, cautions])
