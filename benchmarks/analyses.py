"""Rivals, time limits and the bootstrap: ``python -m benchmarks.analyses [SECTION ...]``."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import added_memory, heading, row, run_sections, seconds, unit
from benchmarks.markets import COMPUTER_COSTS, computers, synthetic
from mixopt_pandas import Market


def speed() -> None:
    heading(f"Time in seconds; S was {unit():.3f} s", "What", "s", "Remark")
    pcs = Market(computers(), **COMPUTER_COSTS)
    pcs.best_product()
    table, rivals = synthetic("independent", 10**6, 3), synthetic("saturated", 1000, 3, 1)
    judge = partial(table.mixopt.evaluate, table.iloc[0])
    added = seconds(partial(judge, competitors=rivals)) - seconds(judge)
    row("What 1,000 rivals add to a million customers, 3 qualities", added, "")
    table = synthetic("independent", 50_000, 3)
    saturated = partial(table.mixopt.best_product, competitors=table)
    row(
        "50,000 rows as their own competitors",
        seconds(saturated),
        f"adds {added_memory(saturated)[1]:.0f} MB",
    )
    row("`bootstrap(200)`, Computers", seconds(pcs.bootstrap), "")
    row("`frontier()`, Computers", seconds(pcs.frontier), f"{len(pcs.frontier())} rows")


def time_limits() -> None:
    """How long each method takes with a limit of one second, and without one if that is short."""
    heading("With `time_limit=1`", "Call", "Market", "s", "Without a limit, s")
    small = Market(synthetic("survey", 60_000, 2), qualities=["q1", "q2"])
    large, hard = (Market(synthetic(*shape)) for shape in (("tiers", 10**6, 2), ("flat", 10**5, 5)))
    small.best_product()
    many, few = (pd.Series(np.arange(n) % k) for n, k in ((60_000, 3000), (10**6, 50)))
    calls = [
        ("`best_by`, 3,000 segments", "survey 60,000 x 2", partial(small.best_by, many), True),
        ("`best_by`, 50 segments", "tiers 1,000,000 x 2", partial(large.best_by, few), True),
        ("`best_product`", "tiers 1,000,000 x 2", large.best_product, True),
    ]
    for name, market in (("tiers 1,000,000 x 2", large), ("flat 100,000 x 5", hard)):
        calls += [
            ("`frontier`", name, market.frontier, False),
            ("`best_line(5)`", name, partial(market.best_line, 5), False),
            ("`bootstrap`", name, market.bootstrap, False),
        ]
    for name, market_name, call, short in calls:
        limited = seconds(partial(call, time_limit=1))
        row(name, market_name, limited, seconds(call) if short else "")


def coverage() -> None:
    """Surveys of 300 drawn from a synthetic population, in which the truth can be counted."""
    columns = (
        "Population",
        "95% interval covers the truth",
        "`profit`, over the truth",
        "`holdout_profit`, over the truth",
    )
    heading("100 surveys of 300 from each population, each resampled 200 times", *columns)
    for family, d, weighted in (
        ("survey", 5, False),
        ("survey", 5, True),
        ("tiers", 2, False),
        ("independent", 2, False),
        ("flat", 2, False),
    ):
        population = synthetic(family, 200_000, d)
        truth, random, results = Market(population), np.random.default_rng(1), []
        # A weighted survey meets those above the median price twice as often as the rest.
        chance = 1.0 + weighted * (population["price"] > population["price"].median())
        for seed in range(100):
            drawn = random.choice(len(population), 300, p=chance / chance.sum())
            weights = 1 / chance.to_numpy()[drawn]
            survey = population.iloc[drawn].assign(w=weights * len(population) / weights.sum())
            found = Market(survey, weight="w").bootstrap(seed=seed, n_jobs=1)
            true, (low, high) = truth.evaluate(found.product).profit, found.profit_interval
            results.append([low <= true <= high, true, found.product.profit, found.holdout_profit])
        covered, true, fitted, holdout = pd.DataFrame(results).mean()
        name = f"{family}, {d} qualities" + ", weighted" * weighted
        row(name, f"{covered:.0%}", f"{fitted / true - 1:+.1%}", f"{holdout / true - 1:+.1%}")


if __name__ == "__main__":
    run_sections([speed, time_limits, coverage])
