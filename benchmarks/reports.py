"""How a report's time grows with a quality's levels. Run: python -m benchmarks.reports"""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import heading, row, run_sections, seconds
from mixopt_pandas import Market

CUSTOMERS = 3_000
LEVELS = (500, 2_000, 8_000)
REPORTS = {
    "Workbook": ("report.xlsx", None),
    "Workbook from the full template": ("report.xlsx", "full"),
    "Web page": ("report.html", None),
}


def market_with(count: int) -> Market:
    """Synthetic customers of one quality that lists ``count`` numbers as its levels."""
    random = np.random.default_rng(0)
    costs = np.linspace(0, 100, count)
    needs = random.integers(0, count, CUSTOMERS)
    prices = (50 + costs[needs] * random.uniform(1.1, 2, CUSTOMERS)).round(2)
    table = pd.DataFrame({"price": prices, "size": needs})
    return Market(table, qualities={"size": dict(enumerate(costs))})


def levels() -> None:
    columns = [f"{count:,} levels, s" for count in LEVELS]
    title = f"The whole `report` call, for {CUSTOMERS:,} synthetic customers"
    heading(title, "Report", *columns, f"{LEVELS[-1]:,} over {LEVELS[-2]:,}")
    markets = [market_with(count) for count in LEVELS]
    with tempfile.TemporaryDirectory() as folder:
        for report, (name, template) in REPORTS.items():
            calls = [partial(market.report, Path(folder, name), template) for market in markets]
            times = [seconds(call) for call in calls]
            row(report, *times, times[-1] / times[-2])


if __name__ == "__main__":
    run_sections([levels])
