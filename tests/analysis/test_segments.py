from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from tests.cases import close, frame_of, keywords_of, random_case

TABLE = pd.DataFrame({"price": [10, 8, 9, 1, 6], "q": [1, 2, 3, 4, 5]})


@pytest.mark.parametrize("options", [{}, {"rivals": True, "portfolio": True}], ids=str)
@pytest.mark.no_cover
def test_each_segment_is_its_own_market(options):
    for seed in range(40):
        case = random_case(seed, rows=16, kinds=["numbers", "words", "one of"], **options)
        table = frame_of(case.rows).assign(group=lambda t: np.arange(len(t)) % 3)
        found = table.mixopt.best_by("group", **keywords_of(case))
        assert found.index.tolist() == sorted(set(table["group"]))
        for group, row in found.iterrows():
            part = replace(case, rows=case.rows[group::3])
            if (expected := part.best()) is None:
                assert (row["status"], row["profit"]) == ("no_product", 0)
            else:
                assert row[list(expected)].to_dict() == expected
                assert row["profit"] == close(float(part.gain([expected])) - case.fixed_cost, case)
                assert row["share"] == pytest.approx(float(part.demand(expected) / part.total))


def test_spellings_merge_and_blank_or_unprofitable_segments_keep_a_row():
    found = TABLE.assign(region=["North", " north", "North", "South", None]).mixopt.best_by(
        "Region"
    )
    assert found.index[:2].tolist() == ["North", "South"]
    assert pd.isna(found.index[2])
    assert found["profit"].tolist() == [15, 0, 1]
    assert found["status"].tolist() == ["optimal", "no_product", "optimal"]


def test_a_numeric_segment_column_is_not_taken_for_a_quality():
    found = TABLE.assign(year=[2025, 2025, 2026, 2026, 2026]).mixopt.best_by("year")
    assert found["profit"].to_dict() == {2025: 12, 2026: 6}
    assert "year" not in found


def test_several_columns_a_series_and_ordered_categories():
    size = pd.Categorical(["small", "large"] * 2 + ["small"], ["small", "large"], ordered=True)
    table = TABLE.assign(size=size)
    assert table.mixopt.best_by("size").index.tolist() == ["small", "large"]
    found = table.mixopt.best_by(["size", (table["price"] > 7).rename("rich")])
    assert found.index.names == ["size", "rich"]
    assert found.loc[("small", True), "profit"] == 12


def test_a_segment_that_cannot_reach_the_share_says_so():
    found = TABLE.assign(g=list("aabbb")).mixopt.best_by("g", min_share=1)
    assert found["status"].tolist() == ["optimal", "no_product"]
    assert "66.6666%" in found.loc["b", "note"]


def test_any_executor_gives_the_same_answers():
    market = Market(TABLE.assign(g=list("aabbb")))
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert market.best_by("g", executor=executor).equals(market.best_by("g", n_jobs=1))
        assert market.bootstrap(6, executor=executor).resamples.equals(
            market.bootstrap(6).resamples
        )


@pytest.mark.parametrize(
    ("by", "keywords", "message"),
    [
        ("regoin", {}, "did you mean 'region'"),
        ("region", {}, "row 1: '#N/A' is a spreadsheet error"),
        ([], {}, "by is empty"),
        (pd.Series([1]), {}, "own index"),
        ("q", {"executor": 4}, "executor must be"),
    ],
)
def test_refusals(by, keywords, message):
    with pytest.raises(MixoptError, match=message):
        TABLE.assign(region=["a", "#N/A", "a", "b", "b"]).mixopt.best_by(
            by, qualities=["q"], **keywords
        )


def test_a_series_made_from_a_quality_leaves_it_a_quality():
    table = pd.DataFrame({"price": [100, 90, 200, 210], "ram": [4, 8, 16, 32]})
    found = table.mixopt.best_by(table.ram > 8)
    assert found[["ram", "profit"]].to_numpy().tolist() == [[8, 164], [32, 336]]
    assert "ram" not in table.mixopt.best_by(table["ram"])
