"""Other ways to find the best product from part-worths. None shares code with mixopt's solvers.

Each takes a study, a rule and a time limit, and returns a profit and whether it is proved best.
Part-worths here are continuous, so a tie arises only with a copy of a rival, and counts as a loss.
"""

from __future__ import annotations

import itertools
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers import Floats, Result

#: The enumeration scores this many products times respondents at once, which fits the cache.
_CELLS = 2**17
_POPULATION, _PATIENCE = 300, 20


class Arrays(NamedTuple):
    """Each attribute's part-worths (a row for each level) and margins. The last is the price."""

    worths: list[Floats]
    margins: list[Floats]
    others: Floats  # a row of utilities for each rival, and for none

    @classmethod
    def of(cls, study: dict[str, Any]) -> Arrays:
        table, costs, prices = study["table"], study["qualities"], study["price"]
        worths = [table[[f"{q}_{level}" for level in costs[q]]].to_numpy().T for q in costs]
        worths.append(table[list(prices.values())].to_numpy().T)
        margins = [-np.array(list(levels.values()), dtype=float) for levels in costs.values()]
        margins.append(np.array(list(prices)) - study["base_cost"])
        rivals = [
            table[prices[rival["price"]]] + sum(table[f"{q}_{rival[q]}"] for q in costs)
            for rival in study["competitors"].to_dict("records")
        ]
        return cls(worths, margins, np.array([*rivals, table["none"]]))

    def threshold(self, rule: str) -> Floats:
        return (
            self.others.max(axis=0) + 1e-9 if rule == "first" else np.logaddexp.reduce(self.others)
        )

    def totals(self, products: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The utilities and margin of each row of levels, for the first so many attributes."""
        return tuple(
            sum(each[levels] for each, levels in zip(parts, products.T, strict=False))
            for parts in (self.worths, self.margins)
        )


def _demands(rule: str, leads: Floats) -> Floats:
    return (
        np.count_nonzero(leads > 0, axis=1)
        if rule == "first"
        else (1 / (1 + np.exp(-leads))).sum(axis=1)
    )


def enumeration(study: Arrays, rule: str, limit: float) -> Result:
    """Every product in NumPy: a block of the first attributes, for each choice of the others."""
    end, counts = time.perf_counter() + limit, [len(each) for each in study.margins]
    split = max(int(np.searchsorted(np.cumprod(counts), _CELLS / study.others.shape[1])), 1)
    utilities, margins = study.totals(np.indices(counts[:split]).reshape(split, -1).T)
    leads, best = utilities - study.threshold(rule), 0.0
    rest = Arrays(study.worths[split:], study.margins[split:], study.others)
    for levels in itertools.product(*map(range, counts[split:])):
        if time.perf_counter() > end:
            return best, False
        utility, margin = rest.totals(np.array([levels], dtype=np.intp))
        best = max(best, float(((margins + margin) * _demands(rule, leads + utility)).max()))
    return best, True


def genetic(study: Arrays, rule: str, limit: float) -> Result:
    """Keep the fitter half, breed by uniform crossover and mutation, and stop when stale."""
    end, random = time.perf_counter() + limit, np.random.default_rng(0)
    counts, threshold = [len(each) for each in study.margins], study.threshold(rule)
    products, half = random.integers(counts, size=(_POPULATION, len(counts))), _POPULATION // 2
    best, stale = 0.0, 0
    while stale < _PATIENCE and time.perf_counter() < end:
        utilities, margins = study.totals(products)
        profits = margins * _demands(rule, utilities - threshold)
        best, stale = (float(profits.max()), 0) if profits.max() > best else (best, stale + 1)
        parents = products[np.argsort(-profits)[:half]]
        mothers, fathers = parents[random.integers(half, size=(2, half))]
        children = np.where(random.random(parents.shape) < 0.5, mothers, fathers)
        mutated = random.random(parents.shape) < 1 / len(counts)
        children = np.where(mutated, random.integers(counts, size=parents.shape), children)
        products = np.vstack([parents, children])
    return best, False


def programme(study: Arrays, rule: str, limit: float) -> Result:
    """First choice as an integer programme on HiGHS.

    Binaries pick a level of each attribute and say who buys. A respondent's utility must reach her
    threshold if she buys, and her earnings are at most the margin, and 0 if she does not.
    """
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    assert rule == "first"
    worths, margins, threshold = (
        np.vstack(study.worths),
        np.concatenate(study.margins),
        study.threshold(rule),
    )
    levels, size = worths.shape
    least = sum(each.min(axis=0) for each in study.worths)
    most, one = sum(each.max() for each in study.margins), sparse.eye_array(size)
    picks = sparse.block_diag([np.ones((1, len(each))) for each in study.margins])
    rows = sparse.block_array(
        [
            [picks, None, None],
            [sparse.csr_array(worths.T), sparse.diags_array(least - threshold), None],
            [sparse.csr_array(np.tile(margins, (size, 1))), None, -one],
            [None, most * one, -one],
        ]
    )
    count = picks.shape[0]
    low = np.concatenate([np.ones(count), least, np.zeros(2 * size)])
    is_binary = np.arange(levels + 2 * size) < levels + size
    found = milp(
        np.where(is_binary, 0.0, -1.0),
        constraints=LinearConstraint(
            rows, low, np.append(np.ones(count), np.full(3 * size, np.inf))
        ),
        integrality=is_binary,
        bounds=Bounds(0, np.where(is_binary, 1, np.inf)),
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    return 0.0 - (found.fun or 0.0), found.status == 0
