"""No result depends on NumPy's default integer, which on Windows has 32 bits before NumPy 2.

The fixture imitates that on any system, for NumPy's functions. It cannot reach the methods of an
array, such as ``mask.cumsum()``, so those are tried only on Windows itself or by .ci/wine.
"""

import sys
from types import SimpleNamespace

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas.dask.cells import _spread
from mixopt_pandas.dask.grouping import Groups
from mixopt_pandas.data.synthetic import synthetic

pytestmark = pytest.mark.system


def narrowed(function):
    """Where the function would choose 64 bits by itself, it chooses 32."""

    def call(*values, **named):
        result = function(*values, **named)
        asked = "dtype" in named or any(getattr(v, "dtype", None) == np.int64 for v in values)
        return result.astype(np.int32) if result.dtype == np.int64 and not asked else result

    return call


def ldexp(values, exponents):
    return np.ldexp(values, np.asarray(exponents).astype(np.int32, casting="safe"))


@pytest.fixture(autouse=True)
def narrow_integers(monkeypatch):
    changed = {name: narrowed(getattr(np, name)) for name in ("arange", "cumsum", "full")}
    numpy = SimpleNamespace(**vars(np) | changed | {"ldexp": ldexp, "random": np.random})
    for name, module in list(sys.modules.items()):
        # numba compiles the kernels, and must see the real NumPy.
        if name.startswith("mixopt_pandas") and "kernels" not in name and hasattr(module, "np"):
            monkeypatch.setattr(module, "np", numpy)
    _spread.cache_clear()


@pytest.mark.parametrize("values", [[7, 8, 7], [7.5, 8.5, 9.5]], ids=["repeated", "distinct"])
def test_a_kind_of_customer_can_be_shifted_into_the_bits_above_32(values):
    """Otherwise customers of different kinds would share a cell, with no error."""
    assert (Groups.of([np.array(values)], 3).codes << 40)[1] == 2**40


def test_a_place_on_the_curve_uses_the_bits_above_32():
    assert _spread(15, 3)[2**14 + 1] == 2**42 + 1


@pytest.mark.parametrize("qualities", [None, {"q1": 1, "size": {0: 0, 1: 5, 2: 9}}])
def test_a_search_on_the_grid_gives_pandas_answer(qualities):
    table = synthetic("tiers", 1500, 2).assign(size=np.arange(1500) % 3)
    with dask.config.set({"scheduler": "synchronous", "mixopt.max-rows": 600}):
        found = dd.from_pandas(table, 2).mixopt.best_product(qualities=qualities)
    expected = table.mixopt.best_product(qualities=qualities)
    assert found.to_dict() == expected.to_dict() | {"method": "grid"}


@pytest.mark.parametrize("on_dask", [False, True])
def test_32_bit_columns_whose_sums_and_products_need_more(on_dask):
    big = 2_000_000_000
    table = pd.DataFrame({"price": [big, big, 5], "q": [2, 3, 1], "w": big}, dtype=np.int32)
    market = dd.from_pandas(table, 2) if on_dask else table
    best = market.mixopt.best_product(qualities={"q": np.int32(big // 4)}, weight="w")
    assert (best.price, best.demand, best.profit) == (big, 2 * big, 2 * big * (big // 4))


def test_a_lines_assignment_has_one_type_everywhere():
    line = pd.DataFrame({"price": [9, 20], "q": [1, 5]}).mixopt.best_line(2)
    assert line.assignment.dtype == pd.Int64Dtype()
