"""Product lines: ``python -m benchmarks.lines [SECTION ...]``."""

from __future__ import annotations

import itertools
import time
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.harness import heading, row, run_sections, seconds, unit
from benchmarks.markets import COMPUTER_COSTS, FAMILIES, computers, synthetic
from benchmarks.peers import first_choice_programme
from mixopt_pandas import Line, Market, data
from mixopt_pandas.analysis.lines import planning
from mixopt_pandas.market import data_of
from mixopt_pandas.solvers.deadline import Deadline

LIMIT = 60


def _timed(market: Market, k: int, **keywords: float) -> tuple[float, Line]:
    start = time.perf_counter()
    line = market.best_line(k, **keywords)
    return time.perf_counter() - start, line


def _proof(line: Line) -> str:
    return "proved" if line.status == "optimal" else f"gap {line.gap:.1%}"


def _compile() -> None:
    synthetic("survey", 300, 3).mixopt.best_line(3)


def proofs() -> None:
    title = f"By default, and with `prove=True, time_limit={LIMIT}`"
    heading(title, "Market", "k", "Default, s", "Result", "Proving, s", "Result", "Profit gained")
    markets = {
        "The demo": Market(data.demo_table(), qualities=data.demo_costs(), **data.DEMO_OPTIONS),
        "Computers": Market(computers(), **COMPUTER_COSTS),
        "survey 500 x 5": Market(synthetic("survey", 500, 5, 11)),
    }
    _compile()
    for (name, market), k in itertools.product(markets.items(), (2, 3, 5)):
        quickly, found = _timed(market, k)
        slowly, best = _timed(market, k, prove=True, time_limit=LIMIT)
        gained = f"{best.profit / found.profit - 1:.2%}"
        row(name, k, quickly, _proof(found), slowly, _proof(best), gained)


def large() -> None:
    heading(f"By default; S was {unit():.3f} s", "Market", "k", "Products", "S", "Result")
    random = np.random.default_rng(11)
    wide = synthetic("survey", 2000, 15, 11)
    wide.iloc[:, 1:] = wide.iloc[:, 1:].mask(random.random((2000, 15)) < 0.5)
    continuous = synthetic("independent", 2000, 2, 11)
    ticks = synthetic("survey", 2000, 17, 11)
    ticks = (ticks.iloc[:, 1:] > ticks.iloc[:, 1:].quantile(0.75)).assign(price=ticks["price"])

    def free(table: pd.DataFrame) -> Market:
        return Market(table, qualities={name: 0 for name in table if name != "price"})

    _compile()
    for name, market, k in (
        ("survey 2,000 x 15, half the cells blank", Market(wide), 5),
        ("2,000 rows, 2 continuous qualities that cost nothing", free(continuous), 2),
        ("2,000 rows, 17 yes/no qualities that cost nothing", free(ticks), 2),
        ("saturated 100,000 x 1", Market(synthetic("saturated", 10**5, 1)), 10),
    ):
        taken, line = _timed(market, k)
        row(name, k, len(line.products), taken / unit(), _proof(line))


def programme() -> None:
    """HiGHS is given mixopt's own candidates, and the time to list them is not counted for it."""
    title = f"Seconds to prove the best line, on one thread, within {LIMIT} s"
    heading(title, "Market", "Candidates", "k", "mixopt", "HiGHS", "Its profit, of the best")
    _compile()
    for (n, d), k in itertools.product(((25, 2), (50, 3), (100, 3)), (2, 3)):
        market = Market(synthetic("survey", n, d, 11))
        prove = partial(market.best_line, k, prove=True, n_jobs=1)
        best, listed = prove(), data_of(market).choice.line_candidates(10**8, Deadline())
        (rankings,) = listed.select.args
        assert best.status == "optimal"
        order = rankings.in_order(np.arange(len(rankings)))
        preferences = [np.flatnonzero(takes) for takes in rankings.takes(order).T]
        start = time.perf_counter()
        profit, proved = first_choice_programme(
            preferences, rankings.margins[order], rankings.weights, k, LIMIT
        )
        taken = time.perf_counter() - start if proved else "not proved"
        row(
            f"survey {n} x {d}", len(order), k, seconds(prove), taken, f"{profit / best.profit:.1%}"
        )


def local_search() -> None:
    title = "Local search alone on 20 to 30 customers, as a share of the best line's profit"
    heading(title, "k", "Markets", "Mean", "Worst", "Optimal", "Mean proved gap")
    for k, n in ((2, 30), (3, 25), (4, 20)):
        reached, gaps = [], []
        for family, seed in itertools.product(FAMILIES, range(100, 112)):
            market = Market(synthetic(family, n, 4 if family == "survey" else 2, seed))
            best = market.best_line(k, prove=True)
            with mock.patch.object(planning, "_QUICK_CELLS", 0):
                found = market.best_line(k)
            assert best.status == "optimal"
            assert found.upper_bound >= best.profit * (1 - 1e-9)
            reached.append(found.profit / best.profit)
            gaps.append(found.gap)
        optimal = np.mean(np.array(reached) > 1 - 1e-9)
        figures = np.mean(reached), min(reached), optimal, np.mean(gaps)
        row(k, len(reached), *(f"{figure:.2%}" for figure in figures))


if __name__ == "__main__":
    run_sections([proofs, large, programme, local_search])
