"""Families of synthetic markets, for the tests and the benchmarks. docs/benchmarks.md has each."""

import numpy as np
import pandas as pd

FAMILIES = ("independent", "tiers", "saturated", "flat", "survey")


def synthetic(family: str, n: int, d: int, seed: int = 0) -> pd.DataFrame:
    """A synthetic market of ``n`` customers and ``d`` qualities that each cost 1 a unit."""
    r = np.random.default_rng(seed)
    if family == "tiers":
        q = 100 * r.lognormal(0, 0.5, (n, 1)) * r.lognormal(0, 0.25, (n, d))
        price = q.sum(1) * r.uniform(1.1, 1.7, n)
    elif family == "survey":
        levels = np.clip(np.round(1 + 0.6 * r.normal(size=(n, 1)) + r.normal(size=(n, d))), 0, 4)
        q = levels * r.integers(5, 40, d)
        price = np.round((q.sum(1) + 100) * r.uniform(1.2, 2.2, n))
    else:
        q = r.uniform(0, 100, (n, d))
        if family == "independent":
            price = q.sum(1) + r.uniform(0, 60 * d, n)
        else:
            price = {"saturated": 1.5 * q.sum(1) + 20, "flat": q.sum(1) + 15 * d}[family]
    return pd.DataFrame({"price": price} | {f"q{j + 1}": q[:, j] for j in range(d)})
