"""Our methods beside their peers: ``python -m benchmarks.compare [--limit S] [--plot FILE]``.

Each run has a process of its own, so that one that ignores its time limit can be stopped.
"""

from __future__ import annotations

import argparse
import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.harness import heading, row, seconds
from benchmarks.markets import COMPUTER_COSTS, FAMILIES, computers, synthetic
from mixopt_pandas import Market, MixoptError

SIZES = dict.fromkeys(FAMILIES, (1000, 2)) | {"survey": (2000, 8)}
OURS: dict[str, dict[str, Any]] = {
    "search": {},
    "search, eps 0.05": {"eps": 0.05},
    "sampling, eps 0.1": {"eps": 0.1, "method": "sampling"},
    "exhaustive": {"method": "exhaustive"},
    "sweep": {"method": "sweep"},
}
PEERS: dict[str, Callable[..., peers.Result]] = {
    "NumPy grid": peers.grid,
    "CP-SAT": peers.cp_sat,
    "differential evolution": peers.evolution,
    "best existing row": peers.best_row,
}
#: The methods in the table. The plot has them all.
TABULATED = ("search", "NumPy grid", "CP-SAT", "differential evolution")


def _market(name: str, seed: int) -> tuple[Market, peers.Floats, peers.Floats]:
    """A market as mixopt takes it and as the peers do. Neither preparation is timed."""
    if name == "Computers":
        table = computers()
        columns = [
            table[label].map(cost) if isinstance(cost, dict) else table[label] * cost
            for label, cost in COMPUTER_COSTS["qualities"].items()
        ]
        costs = np.column_stack(columns).astype(float)
        costs[:, 0] += COMPUTER_COSTS["base_cost"]
        return Market(table, **COMPUTER_COSTS), table["price"].to_numpy(float), costs
    family, *size = name.split()
    table = synthetic(family, int(size[0].replace(",", "")), int(size[2]), seed)
    return Market(table), table["price"].to_numpy(), table.iloc[:, 1:].to_numpy()


def _run(name: str, seed: int, method: str, limit: float) -> dict[str, Any] | None:
    market, prices, costs = _market(name, seed)

    def ours() -> peers.Result:
        best = market.best_product(time_limit=limit, **OURS[method])
        return best.profit, best.status == "optimal"

    if method in OURS:
        Market(synthetic("flat", 9, 1)).best_product()
        call: Callable[[], peers.Result] = ours
    else:
        PEERS[method](np.array([2.0, 3.0]), np.ones((2, 1)), limit)
        call = partial(PEERS[method], prices, costs, limit)
    start = time.perf_counter()
    try:
        profit, proved = call()
    except MixoptError:
        return None
    took = time.perf_counter() - start
    took = seconds(call, 9) if took < 0.2 else took
    return {"seconds": took, "profit": profit, "proved": proved}


def measure(limit: float, seeds: int) -> pd.DataFrame:
    """A row for each market and each method that accepts it: medians over the seeds."""
    names = [f"{family} {n:,} x {d}" for family, (n, d) in SIZES.items()]
    names += ["saturated 20,000 x 1", "tiers 100,000 x 3", "Computers"]
    runs = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in names:
            tried = range(1 if name == "Computers" else seeds)
            optima = [_market(name, seed)[0].best_product().profit for seed in tried]
            for method in [*OURS, *PEERS]:
                if method == "sweep" and not name.endswith("x 1"):
                    continue
                results = []
                for seed in tried:
                    try:
                        result = pool.apply_async(_run, (name, seed, method, limit)).get(
                            20 * limit + 60
                        )
                    except multiprocessing.TimeoutError:
                        raise SystemExit(f"{method} ignored its time limit on {name}.") from None
                    if result is not None:
                        results.append(result | {"reached": result["profit"] / optima[seed]})
                if results:
                    frame = pd.DataFrame(results)
                    middle, proved = frame[["seconds", "reached"]].median(), frame["proved"].all()
                    runs.append({"market": name, "method": method, "proved": proved, **middle})
    return pd.DataFrame(runs)


def _share(reached: float) -> str:
    """Rounded down, so that only the optimum shows as 100%."""
    return f"{np.floor(100 * reached + 1e-6):.0f}%"


def tabulate(runs: pd.DataFrame, limit: float) -> None:
    title = f"Seconds, with {limit:g} allowed. In brackets, the share of the best profit"
    heading(f"{title} reached by a method that did not prove its answer", "Market", *TABULATED)
    for name, of_market in runs.groupby("market", sort=False):
        cells = (
            f"{run.seconds:.3g}" + ("" if run.proved else f" ({_share(run.reached)})")
            for run in of_market.set_index("method").loc[list(TABULATED)].itertuples()
        )
        row(name, *cells)


def many_qualities() -> None:
    heading(
        "Profit on surveys of 2,000, against evolution restarted for a full minute",
        "Qualities",
        "Seed",
        "Ours, 5 s allowed",
        "Took, s",
        "Gap",
        "Evolution, 60 s",
    )
    for d in (20, 30):
        for seed in (0, 1):
            market, prices, costs = _market(f"survey 2000 x {d}", seed)
            start = time.perf_counter()
            best = market.best_product(time_limit=5)
            took = time.perf_counter() - start
            row(
                d,
                seed,
                best.profit,
                took,
                f"{best.gap:.1%}",
                peers.evolution(prices, costs, 60, restart=True)[0],
            )


def plot(runs: pd.DataFrame, path: str) -> None:
    from matplotlib.figure import Figure

    markets, methods = runs["market"].unique(), [*OURS, *PEERS]
    figure = Figure(figsize=(11, 6), layout="constrained")
    figure.suptitle(
        "Time to answer. Filled: proved best. Hollow: not proved, with the share reached."
    )
    axes = figure.subplots(2, 4, sharex=True, sharey=True)
    for ax, name in zip(axes.flat, markets, strict=True):
        for run in runs[runs["market"] == name].to_dict("records"):
            place, colour = (
                methods.index(run["method"]),
                "#0072B2" if run["method"] in OURS else "#D55E00",
            )
            ax.plot(
                run["seconds"],
                place,
                "o",
                color=colour,
                mfc=colour if run["proved"] else "white",
            )
            if not run["proved"]:
                shown = _share(run["reached"])
                ax.annotate(
                    shown, (run["seconds"], place), (6, -3), textcoords="offset points", size=8
                )
        ax.set(xscale="log", xlim=(4e-4, 400), ylim=(len(methods) - 0.5, -0.5))
        ax.set_title(name, size=10)
        ax.set_yticks(range(len(methods)), methods)
        ax.grid(axis="x", color="0.9")
    figure.supxlabel("seconds", size=10)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=5, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plot", help="where to save the picture")
    args = parser.parse_args()
    runs = measure(args.limit, args.seeds)
    tabulate(runs, args.limit)
    if args.plot:
        plot(runs, args.plot)
    many_qualities()


if __name__ == "__main__":
    main()
