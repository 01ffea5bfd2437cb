"""Timing, memory and printing for the benchmarks."""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np


def seconds(call: Callable[[], Any], repeats: int = 3) -> float:
    """The median time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


@cache
def unit() -> float:
    """S: one stable argsort of a million random floats."""
    numbers = np.random.default_rng(0).random(10**6)
    return seconds(lambda: np.argsort(numbers, kind="stable"), 9)


def _status_megabytes(field: str) -> float:
    line = next(
        x for x in Path("/proc/self/status").read_text().splitlines() if x.startswith(field)
    )
    return int(line.split()[1]) * 1024 / 1e6


def peak_megabytes() -> float:
    """This process's greatest resident size. Memory is measured on Linux only."""
    return _status_megabytes("VmHWM")


def added_memory(call: Callable[[], Any]) -> tuple[Any, float]:
    """A call's result, and the megabytes by which it raised the process's resident size at most."""
    if sys.platform != "linux":
        return call(), 0.0
    Path("/proc/self/clear_refs").write_text("5")  # Resets this process's high-water mark.
    start = _status_megabytes("VmRSS")
    return call(), peak_megabytes() - start


def heading(title: str, *columns: str) -> None:
    """Start a Markdown table, under a sentence that says what it measures."""
    print(f"\n{title}.\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    """One line of a Markdown table."""
    shown = (f"{cell:.3g}" if isinstance(cell, float) and cell < 1000 else cell for cell in cells)
    print(
        "|",
        " | ".join(f"{c:,.0f}" if isinstance(c, int | float) else c for c in shown),
        "|",
        flush=True,
    )


def run_sections(sections: Iterable[Callable[[], None]]) -> None:
    """Run the sections named on the command line, or all of them."""
    named = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(named):
        sys.exit(f"No section {unknown.pop()!r}; choose from {', '.join(named)}.")
    for name in sys.argv[1:] or named:
        named[name]()
