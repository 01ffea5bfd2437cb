"""Estimation beside R's bayesm, on the camera study that comes with it.

python -m benchmarks.estimation_camera FILE [TASKS ...]

FILE has a row for each concept, with the columns id, task, concept, brand, pixels, zoom, video,
swivel, wifi, price and chosen; the fifth concept of each task is blank, for none. Each TASKS, such
as 15,16, is a set to hold out. ``Rscript`` and bayesm must be installed.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mixopt_pandas  # noqa: F401
from benchmarks.harness import heading, row, unit
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.hierarchical import sampler
from mixopt_pandas.solvers.hierarchical.choices import Choices
from mixopt_pandas.solvers.hierarchical.population import Prior

FEATURES = ["pixels", "zoom", "video", "swivel", "wifi"]
BAYESM = """
suppressMessages(library(bayesm))
given <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(given[1])
people <- lapply(split(rows, rows$id), function(own) {
  list(y = own$concept[own$chosen == 1], X = as.matrix(own[, -(1:3)]))
})
set.seed(as.integer(given[3]))
took <- system.time(fit <- rhierMnlRwMixture(
  list(p = 5, lgtdata = people), list(ncomp = 1), list(R = 20000, keep = 10, nprint = 0)
))
write.csv(rowMeans(fit$betadraw[, , 501:2000], dims = 2), given[2], row.names = FALSE)
cat("\\n", took[["elapsed"]])
"""


def dummies(table: pd.DataFrame) -> pd.DataFrame:
    """bayesm's coding: each brand against none, the features, and the price in hundreds."""
    coded = pd.get_dummies(table["brand"]).join(table[FEATURES] == "yes")
    return coded.assign(price=table["price"].fillna(0) / 100).astype(float)


def as_choices(table: pd.DataFrame) -> Choices:
    task = table.groupby(["id", "task"]).ngroup().to_numpy()
    person = pd.factorize(table["id"], sort=True)[0][table["chosen"] == 1]
    is_chosen = (table["chosen"] == 1).to_numpy()
    return Choices(dummies(table).to_numpy(), task, is_chosen, person, table["id"].nunique())


def bayesm(table: pd.DataFrame, seed: int) -> tuple[np.ndarray, float]:
    """Individual means from 20,000 iterations, and the seconds that sampling took."""
    with tempfile.TemporaryDirectory() as folder:
        script, rows, means = (Path(folder, name) for name in ("fit.R", "rows.csv", "means.csv"))
        script.write_text(BAYESM)
        table[["id", "concept", "chosen"]].join(dummies(table)).to_csv(rows, index=False)
        printed = subprocess.check_output(["Rscript", script, rows, means, str(seed)], text=True)
        return pd.read_csv(means).to_numpy(), float(printed.split()[-1])


def same_model(table: pd.DataFrame, seed: int, iterations: int) -> tuple[np.ndarray, float]:
    """The same from our sampler on one thread, with bayesm's coding and default prior."""
    start, choices = time.perf_counter(), as_choices(table)
    count = choices.design.shape[1]
    prior = Prior(count + 3, (count + 3) * np.eye(count), 0.01, np.zeros(count, dtype=bool))
    chain = sampler.Chain(sampler.packed(choices, prior.is_positive), prior, [seed], iterations)
    means = sampler.run_chains([chain], 1, Deadline())[0].coefficients
    return means, time.perf_counter() - start


def in_dummies(worths: pd.DataFrame) -> np.ndarray:
    """Part-worths with a slope in price, in bayesm's coding."""
    slope = (worths["price_179"] - worths["price_79"]).to_numpy()
    bare = worths[[f"{name}_no" for name in FEATURES]].sum(axis=1) - worths["none"]
    bare += worths["price_79"] - 0.79 * slope
    gains = [worths[f"{name}_yes"] - worths[f"{name}_no"] for name in FEATURES]
    return np.column_stack([worths.filter(like="brand_").add(bare, axis=0), *gains, slope])


def main(path: str, holdouts: list[list[int]]) -> None:
    table = pd.read_csv(path).sort_values(["id", "task", "concept"], ignore_index=True)
    seen = table[~table["task"].isin(holdouts[0])]
    same_model(seen, 0, 8)  # It loads the kernels.
    heading(
        f"bayesm's model without tasks {holdouts[0]}, on one thread. The error is the root mean "
        "square by which the individual means of one run miss those of endless runs, estimated "
        "from two seeds",
        *("Sampler", "Iterations", "Seconds", "Error", "Correlation with bayesm", "Least column"),
    )
    runs = {("bayesm", 20_000): [bayesm(seen, seed) for seed in (0, 1)]}
    theirs = runs["bayesm", 20_000][0][0]

    def correlations(means: np.ndarray) -> list[str]:
        each = [
            np.corrcoef(ours, other)[0, 1] for ours, other in zip(means.T, theirs.T, strict=True)
        ]
        return [f"{np.corrcoef(means.ravel(), theirs.ravel())[0, 1]:.4f}", f"{min(each):.4f}"]

    for count in (400, 1000):
        runs["mixopt", count] = [same_model(seen, seed, count) for seed in (0, 1)]
    for (name, count), ((first, one), (second, two)) in runs.items():
        error = float(np.sqrt(((first - second) ** 2).mean() / 2))
        row(name, count, (one + two) / 2, error, *correlations(second))
    linear = {"slopes": ["price"], "monotone_price": False, "holdout": holdouts[0]}
    overall, least = correlations(in_dummies(table.mixopt.estimate(**linear).part_worths))
    print(
        f"\nWith `estimate`'s own prior, a slope in price and `monotone_price=False`, the "
        f"correlation is {overall}, and {least} in the least column."
    )

    heading("Hit rates in percent, with the defaults", "Held out", "mixopt", "bayesm", "R-hat")
    for held in holdouts:
        is_held = table["task"].isin(held)
        means = theirs if held is holdouts[0] else bayesm(table[~is_held], 0)[0]
        fit, hits = table.mixopt.estimate(holdout=held), as_choices(table[is_held]).hits(means)
        rates = (f"{100 * rate:.1f}" for rate in (fit.hit_rate, hits.mean()))
        row(", ".join(map(str, held)), *rates, f"{fit.r_hat:.2f}")

    heading("The whole call, with the defaults", "`holdout`", "Seconds", "S", "Load")
    for held in (None, holdouts[0]):
        unit.cache_clear()
        sort, start = unit(), time.perf_counter()
        table.mixopt.estimate(holdout=held)
        took = time.perf_counter() - start
        load = f"{os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else "-"
        row(f"`{held}`", took, took / sort, load)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], [[*map(int, each.split(","))] for each in sys.argv[2:] or ["15,16"]])
