"""Check lines against an integer programme: ``python -m benchmarks.rankings FOLDER``.

The folder holds instances from Velibor Mišić's optimalPLD, which are not part of this project:
``lambda_mat.csv`` (weights), ``revenues_mat.csv`` (margins) and ``orderings_mat.csv`` (product
numbers from 1, best first, where the highest number is none).
"""

from __future__ import annotations

import math
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import heading, row
from benchmarks.peers import first_choice_programme
from mixopt_pandas import Market


def as_market(orderings: np.ndarray, margins: np.ndarray, weights: np.ndarray) -> Market:
    """One quality, whose levels are the products. A higher place is a higher part-worth."""
    names = [f"p{at}" for at in range(len(margins))]
    table = pd.DataFrame(-orderings.argsort(axis=1), columns=[*names, "none"])
    price = float(margins.max())
    return Market(
        table.assign(at_price=0.0, weight=weights),
        choice="first",
        qualities={"product": dict(zip(names, price - margins, strict=True))},
        price={price: "at_price"},
        none="none",
        weight="weight",
    )


def main(folder: Path) -> None:
    weights, margins, orderings = (
        np.loadtxt(folder / f"{name}_mat.csv", delimiter=",", ndmin=2)
        for name in ("lambda", "revenues", "orderings")
    )
    orderings = orderings.astype(int).reshape(*weights.shape, -1) - 1
    as_market(orderings[0], margins[0], weights[0]).best_line(3)  # Compiles.
    heading(f"{len(weights)} instances", "k", "Agree", "The first earns", "mixopt, s", "HiGHS, s")
    for k in (2, 5, 10):
        ours = theirs = agree = 0
        profits = []
        for order, margin, weight in zip(orderings, margins, weights, strict=True):
            start = time.perf_counter()
            line = as_market(order, margin, weight).best_line(k, prove=True)
            middle = time.perf_counter()
            preferences = [each[: each.argmax()] for each in order]
            profit, proved = first_choice_programme(preferences, margin, weight, k, 600)
            ours, theirs = ours + middle - start, theirs + time.perf_counter() - middle
            is_equal = math.isclose(profit, line.profit, rel_tol=1e-7)
            agree += proved and line.status == "optimal" and is_equal
            profits.append(line.profit)
        row(k, agree, f"{profits[0]:.6f}", ours, theirs)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
