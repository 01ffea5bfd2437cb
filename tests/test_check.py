import importlib
import json

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.check import check
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.errors import DataWarning
from mixopt_pandas.qualities import AtLeast, AtMost, OneOf
from mixopt_pandas.validation import build_model


def test_roles_blanks_and_oddities():
    table = pd.DataFrame(
        {
            "name": list("abcdef"),
            "price": ["$10", "$12", None, "$11", "$9,999.00", "$13"],
            "ram": ["8GB", None, "4GB", "64GB", "8GB", "8GB"],
            "kg": [2.5, 1.0, 2.0, 2.0, 2.0, -99],
        }
    )
    with pytest.warns(DataWarning):
        model = build_model(table, qualities={"ram": AtLeast(2, max=32), "kg": AtMost({1.5: 0})})
    found = check(LimitsChoice.of(model), table)
    assert (found.rows, found.customers) == (6, 5)
    assert (found.left_out.tolist(), found.unservable.tolist()) == ([2], [1, 3, 5])
    assert found.to_frame().to_numpy().tolist() == [
        ["not used", 0, None, None, None, None, None],
        ["price", 1, 10, 9999, "$", None, None],
        ["at least", 1, 8, 64, "GB", "2 per unit", 1],
        ["at most", 0, -99, 2.5, None, "1 level", 2],
    ]
    assert "Column 'price' is over 20 times most others in row 4." in repr(found)
    assert "Column 'kg' is negative in row 5." in repr(found)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["unservable"] == 3


def test_dominated_rows_match_a_pairwise_count(monkeypatch):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.integers(0, 6, (150, 4)), columns=["price", "a", "b", "c"])
    table["a"] = table["a"].mask(rng.random(150) < 0.2)
    qualities = {"a": 1, "b": AtMost(-1), "c": OneOf(dict.fromkeys(range(6), 0))}
    model = build_model(table, qualities=qualities)
    rows = list(table.itertuples())
    expected = [
        x.Index
        for x in rows
        if any(
            y.price < x.price and (np.isnan(x.a) or y.a >= x.a) and y.b <= x.b and y.c == x.c
            for y in rows
        )
    ]
    assert check(LimitsChoice.of(model), table).dominated.tolist() == expected

    module = importlib.import_module("mixopt_pandas.choice.limits.findings")
    monkeypatch.setattr(module, "EXACT_CUSTOMERS", 10)
    monkeypatch.setattr(module, "_SAMPLED_PAIRS", 10)
    sampled = check(LimitsChoice.of(model), table)
    assert sampled.dominated is None
    assert sampled.dominated_share == pytest.approx(len(expected) / 150, abs=0.1)
    assert "about" in repr(sampled)
