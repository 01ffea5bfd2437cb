"""The selection alone, against every subset of the candidates."""

import itertools

import numpy as np
import pytest

from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.lines import relaxation, selection
from mixopt_pandas.solvers.lines.rankings import NEVER, Rankings
from mixopt_pandas.solvers.lines.selection import Effort, best_selection


def shared(r, size):
    """Six designs at four prices. Everyone prefers the cheaper, and then the higher margin."""
    suits, costs = r.random((6, size)) < 0.5, r.permutation(12)[:6]
    design, tiers = np.repeat(np.arange(6), 4), np.tile([3, 2, 1, 0], 6)
    reach = np.sort(r.integers(1, size + 1, 4))[3 - tiers]
    margins = 10.0 + 3 * tiers - costs[design]
    takes = suits[design] & (np.arange(size) < reach[:, None])
    ranks = np.where(takes, (100 * tiers + costs[design])[:, None], NEVER)
    return Rankings(suits, design, reach, margins, tiers, *customers(r, size)), ranks


def customers(r, size):
    return r.lognormal(0, 1, size), r.choice([0.0, 0.0, 0.0, 4.0, -2.0], size)


def gains(rankings, ranks, lines):
    first = np.take_along_axis(lines, ranks[lines].argmin(axis=1), axis=1)
    buys = ranks[lines].min(axis=1) < NEVER
    return ((rankings.margins[first] - rankings.earned) * buys) @ rankings.weights


@pytest.mark.parametrize(
    "route",
    [{}, {"_TO_ENUMERATE": 0, "_FEW": 8}, {"_TO_ENUMERATE": 0, "_FEW": 0, "_WAITING_BYTES": 2000}],
    ids=["enumeration", "both", "bounds"],
)
@pytest.mark.no_cover
@pytest.mark.floors
def test_the_best_line_and_every_bound_are_true(route, monkeypatch):
    for name, value in route.items():
        monkeypatch.setattr(selection, name, value)
    monkeypatch.setattr(relaxation, "_FOR_THREADS", 60)
    for seed in range(6):
        count = 2 + seed % 3
        rankings, ranks = shared(np.random.default_rng(seed), 25)
        every = itertools.combinations_with_replacement(range(len(ranks)), count)
        optimum = gains(rankings, ranks, np.array(list(every))).max()
        found = best_selection(rankings, count, 0.0, Effort(0.0, np.inf, 2, Deadline()))
        assert found.finished
        assert len(found.line) <= count
        assert gains(rankings, ranks, np.array([found.line]))[0] == pytest.approx(optimum)
        assert found.bound == pytest.approx(optimum)
        for tolerance, work in [(0.1 * optimum, np.inf), (0.0, 10**5), (0.0, 3 * 10**6)]:
            early = best_selection(rankings, count, 0.0, Effort(tolerance, work, 1, Deadline()))
            assert early.bound >= optimum * (1 - 1e-12)
            if early.finished:
                assert early.bound <= (rankings.gain(early.line) + tolerance) * (1 + 1e-12)


def test_the_bound_knows_that_she_takes_the_cheaper():
    """Both would take the cheap product, so offering the dear one as well adds nothing."""
    rankings = Rankings(
        np.ones((1, 2), dtype=bool), np.array([0, 0]), np.array([1, 2]), np.array([10.0, 6.0]),
        np.array([1, 0]), np.ones(2), np.zeros(2),
    )  # fmt: skip
    relaxed = relaxation.Relaxation(rankings, map)
    root, _ = relaxed.tighten(relaxed.root(2), 0.0, relaxation.AT_ROOT, lambda: False)
    assert 12 <= root.bound < 15  # It would be 16 if she took whichever earns us more.
