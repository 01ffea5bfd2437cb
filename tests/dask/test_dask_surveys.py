import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::mixopt_pandas.DataWarning")


def survey(rows=3000):
    pick = np.random.default_rng(0).choice
    return pd.DataFrame(
        {
            "at 10": pick(["Yes", "Yes", "No", "refused"], rows),
            "at 20": pick([1, 0, -99], rows),
            "said": pick(["$10", "$20", "Free", "would not pay", "$9,999"], rows),
            "size": pick([*np.linspace(1, 3, 500), *[-99] * 50], rows),
            "n": pick([1, 2, 9999], rows),
        }
    )


@pytest.mark.parametrize("price", [{10: "at 10", 20: "at 20"}, "said"], ids=["ladder", "words"])
@pytest.mark.parametrize("most", [10_000, 900], ids=["collected", "on a grid"])
def test_dask_agrees_with_pandas(price, most):
    table = survey()
    keywords = {"price": price, "qualities": {"size": 2}, "weight": "n"}
    keywords["missing"] = [-99, 9999, "refused"]
    eager = table.mixopt.market(**keywords)
    with dask.config.set({"scheduler": "synchronous", "mixopt.max-rows": most}):
        lazy = dd.from_pandas(table, npartitions=4).mixopt.market(**keywords)
        found = lazy.best_product(eps=0.0 if most > len(table) else 0.05)
        expected = eager.evaluate(found)
        assert found.buyers.compute().equals(expected.buyers)
    assert (found.method == "grid") == (most < len(table))
    assert (found.profit, found.share) == (expected.profit, expected.share)
    assert found.upper_bound >= eager.best_product().profit >= found.profit > 0
    counted = ("missing_codes", "never_buy", "ladder_contradictions")
    assert [n for n in found.notes if n.code in counted] == [
        n for n in eager.best_product().notes if n.code in counted
    ]
