"""A synthetic purchase log on Dask: ``python -m benchmarks.scale [MILLIONS OF ROWS]``."""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import mixopt_pandas.dask  # noqa: F401
from benchmarks.harness import heading, peak_megabytes, row, seconds
from benchmarks.markets import synthetic

PARTITION = 1_000_000
COSTS = {"ram_gb": 6, "storage_gb": 0.1, "screen": {"HD": 40, "Full HD": 65, "OLED": 190}}


def purchases(seed: int) -> pd.DataFrame:
    """Laptops bought at shop prices, so that many rows are alike."""
    r = np.random.default_rng(seed)
    taste = r.normal(size=PARTITION)
    ram, storage, screen = (
        np.clip(np.round(1.5 + 0.8 * taste + 0.7 * r.normal(size=PARTITION)), 0, top).astype(int)
        for top in (4, 4, 2)
    )
    log = pd.DataFrame({"ram_gb": 4 << ram, "storage_gb": 128 << storage})
    cost = 300 + 6 * log["ram_gb"] + 0.1 * log["storage_gb"] + np.array([40, 65, 190])[screen]
    return log.assign(
        screen=np.array(["HD", "Full HD", "OLED"])[screen],
        price=np.round(cost * r.uniform(1.1, 1.8, PARTITION)) - 0.01,
        order=r.integers(2**60, size=PARTITION),
    )


def continuous(seed: int) -> pd.DataFrame:
    return synthetic("tiers", PARTITION, 2, seed)


def _write(make: Callable[[int], pd.DataFrame], seed: int, folder: str) -> None:
    make(seed).to_parquet(Path(folder, f"{seed:05}.parquet"))


def _measure(title: str, make: Any, count: int, columns: list[str], **keywords: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        dask.compute(*(dask.delayed(_write)(make, n, folder) for n in range(count)), num_workers=2)
        settings = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
        with (
            LocalCluster(host="127.0.0.1", dashboard_address=None, **settings) as cluster,
            Client(cluster) as client,
        ):
            log = dd.read_parquet(folder)
            parts = log[columns].to_delayed()
            log.partitions[0].mixopt.best_product(**keywords)
            # New tasks each time, as the scheduler may still hold the last ones' results.
            reading = seconds(lambda: dask.compute(*map(dask.delayed(len), parts)))
            start = time.perf_counter()
            best = log.mixopt.best_product(**keywords)
            took, workers = time.perf_counter() - start, client.run(peak_megabytes).values()
            proved = f"{best.status}, gap {best.gap:.1%}"
            row(
                title,
                reading,
                took,
                took / reading,
                round(max(workers)),
                round(peak_megabytes()),
                proved,
            )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    columns = "Log", "Reading, s", "Solving, s", "Ratio", "Worker, MB", "Client, MB", "Result"
    heading("Synthetic rows, on two workers of 1 GB", *columns)
    shop, two = ["price", *COSTS], ["price", "q1", "q2"]
    _measure(f"{count}M, shop prices", purchases, count, shop, qualities=COSTS, base_cost=300)
    _measure(f"{count}M distinct, eps 0.05", continuous, count, two, eps=0.05)
    with dask.config.set({"mixopt.max-rows": 20_000}):
        for eps in (0.01, 0):
            _measure(f"2M distinct, max-rows 20,000, eps {eps}", continuous, 2, two, eps=eps)


if __name__ == "__main__":
    main()
