"""The sampling method: ``python -m benchmarks.sampling [SECTION ...]``."""

from __future__ import annotations

import time
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.harness import heading, row, run_sections, seconds
from benchmarks.markets import FAMILIES, synthetic
from mixopt_pandas import Market
from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.paper import sampling
from mixopt_pandas.solvers.problem import Problem, Settings

ROWS, EPS, RUNS = 100_000, 0.3, 200


def success() -> None:
    title = f"{RUNS} seeds on each market of {ROWS:,} rows and 2 qualities, with `eps={EPS}`"
    heading(title, "Family", "Reached 1 - eps", "Worst", "Mean", "Median sample, of the rows")
    for family in FAMILIES:
        market = Market(synthetic(family, ROWS, 2))
        optimum, sizes, deepest = market.best_product().profit, [], sampling.deepest_point

        def recording(
            sample: Problem, *rest: Any, sizes: list[int] = sizes, deepest: Any = deepest
        ) -> Any:
            sizes.append(sample.size)
            return deepest(sample, *rest)

        with mock.patch.object(sampling, "deepest_point", recording):
            profits = [
                market.best_product(EPS, method="sampling", seed=s).profit for s in range(RUNS)
            ]
        reached = np.array(profits) / optimum
        figures = (f"{x:.1%}" for x in (reached.min(), reached.mean(), np.median(sizes) / ROWS))
        row(family, f"{(reached >= 1 - EPS).sum()} of {RUNS}", *figures)


def by_neighbour_lists(points: Floats, margin: float) -> int:
    """Lemma 6 for two qualities: the greatest depth, from each triangle's larger neighbours.

    The deepest point lies in the smallest triangle that holds it, at two of its neighbours' values.
    """
    points, best = points[:, np.argsort(points.sum(axis=0))], 0
    for at in range(points.shape[1]):
        joined = np.maximum(points[:, : at + 1], points[:, at, None])
        price, first, second = joined[:, joined.sum(axis=0) <= -margin]
        if len(price) <= best:
            continue
        seconds_in_order = np.sort(second)
        for level in np.unique(first):
            inside = (first <= level) & (second <= -margin - level - price)
            starts, ends = np.sort(second[inside]), np.sort(-margin - level - price[inside])
            depths = starts.searchsorted(seconds_in_order, "right") - ends.searchsorted(
                seconds_in_order
            )
            best = max(best, int(depths.max()))
    return best


def deepest_point() -> None:
    heading(
        "The deepest point of one sample",
        "Triangles",
        "Depth",
        "Neighbour lists, s",
        "Box search, s",
    )
    for n in (300, 1000, 3000):
        table = synthetic("independent", n, 2).to_numpy().T
        table = np.ascontiguousarray(np.vstack([-table[:1], table[1:], np.ones(n)]))
        plane = Problem(table, 3, min_margin=40.0, margin_cap=40.0)
        plane = plane.among(np.flatnonzero(plane.allows(plane.points)))
        boxes = partial(sampling.deepest_point, plane, 1, Settings(0, 1, 0, Deadline()))
        point, start = boxes(), time.perf_counter()
        depth, took = by_neighbour_lists(plane.points, 40.0), time.perf_counter() - start
        assert point is not None
        assert plane.score(point)[1] == depth
        row(plane.size, depth, took, seconds(boxes))


if __name__ == "__main__":
    run_sections([success, deepest_point])
