"""The searches on part-worths: ``python -m benchmarks.conjoint [SECTION ...]``."""

from __future__ import annotations

import itertools
import math
import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import conjoint_peers
from benchmarks.harness import heading, row, run_sections, seconds, unit
from benchmarks.markets import conjoint
from benchmarks.peers import first_choice_programme
from mixopt_pandas import DataWarning, Market

SEEDS = range(100, 108)
PEER_LIMIT = 20
RULES = ("first", "logit")


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def _compile() -> None:
    Market(**conjoint(3, 2, 100, 0), choice="first").best_line(3, prove=True)


def speed() -> None:
    title = f"The best product, proved, over {len(SEEDS)} seeds; S was {unit():.3f} s"
    heading(
        title, "Qualities x levels", "Respondents", "Products", "Rule", "Median, S", "Slowest, S"
    )
    _compile()
    for (qualities, size), rule in itertools.product([(8, 10_000), (10, 1000), (12, 1000)], RULES):
        markets = (Market(**conjoint(qualities, 5, size, seed), choice=rule) for seed in SEEDS)
        times = [seconds(market.best_product, 1) / unit() for market in markets]
        row(f"{qualities} x 5", size, 7 * 5**qualities, rule, statistics.median(times), max(times))


def lines() -> None:
    title = f"9 x 2 and 330 respondents, with `prove=True, time_limit=60`, over {len(SEEDS)} seeds"
    heading(title, "Rule", "k", "Proved", "Median, s", "Slowest, s", "Widest gap")
    _compile()
    for rule, k in itertools.product(RULES, (2, 3, 5)):
        markets = (Market(**conjoint(9, 2, 330, seed), choice=rule) for seed in SEEDS)
        runs = [
            _timed(partial(market.best_line, k, prove=True, time_limit=60)) for market in markets
        ]
        times, gaps = [taken for taken, _ in runs], [line.gap for _, line in runs]
        proved = sum(line.status == "optimal" for _, line in runs)
        row(rule, k, proved, statistics.median(times), max(times), f"{max(gaps):.1%}")


def hard() -> None:
    heading(
        "Too large to prove, with 1,000 respondents",
        "Qualities x levels",
        "Call",
        "Rule",
        "Time, s",
        "Gap",
    )
    _compile()
    calls = [
        (10, "best_line", {"k": 2}),
        (10, "best_line", {"k": 4}),
        (16, "best_product", {"time_limit": 10}),
    ]
    for (qualities, name, keywords), rule in itertools.product(calls, RULES):
        market = Market(**conjoint(qualities, 5, 1000, SEEDS[0]), choice=rule)
        taken, result = _timed(partial(getattr(market, name), **keywords))
        given = ", ".join(f"{keyword}={value}" for keyword, value in keywords.items())
        row(f"{qualities} x 5", f"`{name}({given})`", rule, taken, f"{result.gap:.1%}")


def time_limits() -> None:
    heading(
        "Seconds for a call with `time_limit=1`, on 8 x 5",
        "Study",
        "Rule",
        "`best_product`, first call",
        "again",
        "`sensitivity`",
        "`frontier`",
        "`best_line(3)`",
        "`bootstrap`",
    )
    _compile()
    crowded, fine = conjoint(8, 5, 400_000, SEEDS[0]), conjoint(8, 5, 19_000, SEEDS[0])
    random, tested = np.random.default_rng(0), list(fine["price"])
    rivals = pd.DataFrame(random.integers(5, size=(40, 8)), columns=list(crowded["qualities"]))
    studies = {
        "400,000 respondents, 40 rivals": crowded
        | {"competitors": rivals.assign(price=random.choice(tested, 40))},
        "19,000 respondents, 1,000 prices": fine
        | {"prices": np.linspace(tested[0], tested[-1], 1000)},
    }
    for (name, study), rule in itertools.product(studies.items(), RULES):
        market = Market(**study, choice=rule)
        calls = [market.best_product, market.best_product, market.sensitivity, market.frontier]
        calls += [partial(market.best_line, 3), market.bootstrap]
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            row(name, rule, *(_timed(partial(call, time_limit=1))[0] for call in calls))


def _verdict(taken: float, result: tuple[float, bool], best: float) -> str:
    profit, proved = result
    assert profit <= best * (1 + 1e-6), "a peer beat the proved best"
    assert not proved or math.isclose(profit, best, rel_tol=1e-6), "a peer proved another profit"
    return f"{taken:.3g} s, proved" if proved else f"{taken:.3g} s, {profit / best:.1%}"


def peers() -> None:
    title = (
        f"Time, and the share of the best profit where unproved. Each has {PEER_LIMIT} s at most"
    )
    heading(
        title,
        "Qualities x levels",
        "Respondents",
        "Rule",
        "mixopt",
        "Enumeration",
        "Genetic",
        "HiGHS",
    )
    _compile()
    for (qualities, size), rule in itertools.product([(4, 100), (7, 1000), (10, 1000)], RULES):
        study = conjoint(qualities, 5, size, SEEDS[0])
        taken, best = _timed(Market(**study, choice=rule).best_product)
        others = [conjoint_peers.enumeration, conjoint_peers.genetic]
        others += [conjoint_peers.programme] * (rule == "first")
        arrays = conjoint_peers.Arrays.of(study)
        cells = [
            _verdict(*_timed(partial(peer, arrays, rule, PEER_LIMIT)), best.profit)
            for peer in others
        ]
        row(f"{qualities} x 5", size, rule, f"{taken:.3g} s, proved", *[*cells, "-"][:3])


def line_peers() -> None:
    title = (
        f"First-choice lines of 3 beside Bertsimas and Mišić's programme, which has {PEER_LIMIT} s"
    )
    heading(title, "Qualities x levels", "Respondents", "Products", "mixopt", "HiGHS")
    _compile()
    for qualities, size in [(4, 100), (6, 100), (7, 330)]:
        study = conjoint(qualities, 2, size, SEEDS[0])
        taken, best = _timed(partial(Market(**study, choice="first").best_line, 3, prove=True))
        arrays = conjoint_peers.Arrays.of(study)
        utilities, margins = arrays.totals(
            np.indices([2] * qualities + [7]).reshape(qualities + 1, -1).T
        )
        leads = (utilities - arrays.threshold("first")).T
        preferences = [np.argsort(-each)[: np.count_nonzero(each > 0)] for each in leads]
        solve = partial(first_choice_programme, preferences, margins, np.ones(size), 3, PEER_LIMIT)
        slowly, (profit, proved) = _timed(solve)
        # The programme gives a copy of a rival none of the ties, so it may fall a little short.
        assert profit <= best.profit * (1 + 1e-6)
        peer = f"{slowly:.3g} s, {'proved, ' * proved}{profit / best.profit:.1%}"
        row(f"{qualities} x 2", size, len(margins), f"{taken:.3g} s, proved", peer)


if __name__ == "__main__":
    run_sections([speed, lines, hard, time_limits, peers, line_peers])
