"""Markets large enough to need bins, several blocks, balancing and threads."""

import itertools

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.data.synthetic import FAMILIES, synthetic
from mixopt_pandas.solvers import parallel
from mixopt_pandas.solvers.branch_and_bound import grid_pruning, worker
from mixopt_pandas.solvers.branch_and_bound.kernels.explore import explore
from tests.cases import computers, grid_optimum
from tests.clock import ticking

SHAPES = [(1500, 1), (130, 2), (35, 3)]


@pytest.fixture
def short_slices(monkeypatch):
    """Makes small markets go through the climb, the threads and the handing over of boxes."""
    monkeypatch.setattr(worker, "_SLICE", 200)


def test_the_computers_table_through_the_compiled_search():
    best = computers().best_product()
    assert (best.profit, best.status, best.price, best.demand) == (
        1_044_312.5,
        "optimal",
        1989,
        1925,
    )
    assert best.qualities.tolist() == [66, 545, 8, 15, "yes", "yes"]
    assert explore.signatures


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("n", "d"), SHAPES)
@pytest.mark.no_cover
@pytest.mark.floors
def test_families_match_the_grid(family, n, d, short_slices):
    for seed in range(3):
        table = synthetic(family, n, d, seed)
        weights = np.random.default_rng(seed).lognormal(0, seed, n)
        market = Market(table.assign(w=weights), weight="w")
        optimum = grid_optimum(table, weights)
        best = market.best_product(n_jobs=3)
        assert best.profit == pytest.approx(optimum, rel=1e-11)
        near = market.best_product(eps=0.1)
        assert near.upper_bound >= optimum
        assert near.profit >= 0.9 * near.upper_bound
        assert near.profit == pytest.approx(market.price_curve(near)["profit"].max())
        share = 1.1 * best.share
        if share <= 1 and (constrained := grid_optimum(table, weights, share)) > 0:
            assert market.best_product(min_share=share).profit == pytest.approx(constrained)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("n", "d"), [(300, 0), *SHAPES])
@pytest.mark.no_cover
def test_sieved_boxes_give_the_same_product(family, n, d, monkeypatch):
    pruned, real = [], grid_pruning.prune
    monkeypatch.setattr(
        grid_pruning, "prune", lambda *arguments: pruned.append(1) or real(*arguments)
    )
    monkeypatch.setattr(grid_pruning, "MIN_LIST", 6)
    monkeypatch.setattr(grid_pruning, "_CUSTOMERS_A_CELL", 0.1 if d > 1 else 2)
    for seed in range(4):
        table = synthetic(family, n, max(d, 1), seed).iloc[:, : 1 + d].round(2 - seed)
        weights = np.random.default_rng(seed).lognormal(0, seed / 2, n)
        market = Market(table.assign(w=weights), weight="w")
        best, near = market.best_product(), market.best_product(eps=0.1)
        assert best.profit == pytest.approx(grid_optimum(table, weights), rel=1e-11)
        assert best.to_frame().equals(market.best_product(method="exhaustive").to_frame())
        assert near.upper_bound >= best.profit >= near.profit >= 0.9 * near.upper_bound
        assert near.price in set(table["price"])
    assert pruned


@pytest.mark.parametrize("seed", range(12))
def test_many_qualities_of_few_levels_match_the_grid(seed, short_slices):
    r = np.random.default_rng(seed)
    d = 11 + seed % 3
    needs = (r.random((400, d)) < r.uniform(0.05, 0.5, (400, 1))) * r.uniform(3, 30, d)
    table = pd.DataFrame(needs).assign(price=(needs.sum(1) * r.uniform(1, 2, 400) + 40).round(-1))
    weights = r.integers(0, 4, 400) * 0.3
    market = Market(table.assign(w=weights), weight="w", qualities=list(range(d)))
    assert market.best_product().profit == pytest.approx(grid_optimum(table, weights))
    assert market.best_product(min_share=0.15).profit == pytest.approx(
        grid_optimum(table, weights, 0.15)
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_portfolio_on_a_larger_market_matches_the_exhaustive_method(seed, short_slices):
    d = [1, 2, 11][seed % 3]
    table = synthetic("survey" if d > 2 else "independent", 700, d, seed).round()
    if d > 2:
        table.iloc[:, 1:] = (table.iloc[:, 1:] > 30) * 25.0
    ours = pd.concat([table.mixopt.best_product().to_frame(), table.nlargest(2, "price")])
    market = Market(table, portfolio=ours)
    assert (
        market.best_product().to_frame().equals(market.best_product(method="exhaustive").to_frame())
    )


def test_repeated_rows_are_merged_without_changing_the_answer():
    table = synthetic("survey", 20_000, 3).round(-1)
    assert table.mixopt.best_product().profit == grid_optimum(table)


@pytest.mark.parametrize("family", ["flat", "tiers"])
@pytest.mark.parametrize("prune_from", [50, 10**6])
def test_an_arena_too_small_for_the_lists_only_slows_the_search(family, prune_from, monkeypatch):
    monkeypatch.setattr(grid_pruning, "MIN_LIST", prune_from)
    monkeypatch.setattr(worker, "_ARENA_BYTES", 0)
    table = synthetic(family, 2000, 1)
    assert table.mixopt.best_product().profit == pytest.approx(grid_optimum(table))


@pytest.mark.no_cover
def test_thread_count_changes_nothing_even_among_many_ties(short_slices):
    grid = pd.DataFrame(itertools.product(range(12), repeat=3), columns=list("abc"))
    market = Market(grid.assign(price=grid.sum(axis=1) + 5))
    answers = [market.best_product(n_jobs=jobs).to_frame() for jobs in (1, 2, 5)]
    assert all(answer.equals(answers[0]) for answer in answers)
    assert answers[0].equals(market.best_product(method="exhaustive").to_frame())


def test_a_time_limit_leaves_a_true_bound_that_tightens_with_time(monkeypatch):
    market = Market(synthetic("tiers", 3000, 7))
    optimum = market.best_product().profit
    monkeypatch.setattr(worker, "_SLICE", 20_000)
    with ticking(1):
        found = [market.best_product(time_limit=limit, n_jobs=1) for limit in (0, 300, 3000)]
    assert [product.status for product in found] == ["stopped"] * 3
    assert all(
        0.8 * optimum < product.profit <= optimum <= product.upper_bound for product in found
    )
    assert found[2].upper_bound < found[1].upper_bound <= found[0].upper_bound
    assert found[2].upper_bound < found[0].upper_bound / 3


@pytest.mark.parametrize("pool_bytes", [2**25, 5000])
def test_parking_boxes_loses_none(monkeypatch, pool_bytes):
    market = Market(synthetic("independent", 1000, 4))
    expected = market.best_product().to_frame()
    monkeypatch.setattr(parallel, "_POOL_BYTES", pool_bytes)
    monkeypatch.setattr(
        parallel.ParallelSearch, "_best_first", property(lambda self: not self._pool.full)
    )
    assert market.best_product().to_frame().equals(expected)
