"""A caution fires when the answer rests on something doubtful, and only then."""

import json

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AtLeast, AtMost, Market, cli, data
from mixopt_pandas.data.synthetic import FAMILIES, synthetic
from mixopt_pandas.notes import anonymous
from tests.cases import computers

PRICES, HOURS = [40, 45, 50, 35, 42], [8, 8, 10, 8, 8]


def best(prices=PRICES, hours=HOURS, rule=2, **keywords):
    table = pd.DataFrame({"price": prices, "hours": hours})
    return table.mixopt.best_product(qualities={"hours": rule}, **keywords)


def codes(result):
    return [caution.code.removeprefix("caution_") for caution in result.cautions]


@pytest.mark.parametrize("code", [-99, -999, -9999, -98, -77])
def test_a_code_that_is_built(code):
    found = best(hours=[8, code, 10, 8, 8])
    assert (found.status, found.qualities["hours"]) == ("optimal", code)
    assert codes(found) == ["missing_code", "negative_cost"]
    assert f"'hours' has {code} in row 1" in found.cautions[0]
    assert f"missing={code}" in found.cautions[0]


@pytest.mark.parametrize("code", [999, 9999, 99998, 8888, 999.99])
def test_a_code_that_is_charged(code):
    found = best([*PRICES, code], [*HOURS, 8])
    assert (found.price, codes(found)) == (code, ["missing_code"])
    assert f"'price' has {code} in row 5" in found.cautions[0]


def test_a_code_that_only_counts_as_a_sale_or_rules_one_out():
    assert "counts as a sale" in best([*PRICES, 999], [*HOURS, 8], max_price=60).cautions[0]
    assert "rules out a sale" in best(hours=[8, 99, 10, 8, 8]).cautions[0]
    assert (
        "rules out a sale"
        in best(hours=[8, -1, 10, 8, 8], rule=AtMost(-1), base_cost=20).cautions[0]
    )


def test_a_code_that_most_gave():
    assert codes(best(PRICES + [9999] * 9, HOURS + [8] * 9)) == ["missing_code"]


def test_a_code_in_one_row_of_many_is_not_missed_by_the_sample():
    table = synthetic("survey", 20_000, 1)
    table.loc[12_345, "q1"] = -9_999_999
    assert "-9999999 in row 12345" in table.mixopt.best_product().cautions[0]


def test_a_value_far_from_all_others_is_quoted():
    found = best([*PRICES, 4500], [*HOURS, 8])
    assert codes(found) == ["outlier"]
    assert "has 4500 in row 5, far from" in found.cautions[0]
    assert "row" not in anonymous(found.cautions[0])


@pytest.mark.parametrize(
    "harmless",
    [
        {"hours": [8, -99, 10, 8, 8], "rule": AtLeast(2, min=8)},  # It acts as a blank would.
        {"prices": [*PRICES, 4500], "hours": [*HOURS, 8], "max_price": 60},
        {"prices": [*PRICES, 5], "hours": [*HOURS, 99]},  # She could not afford it anyway.
        {"prices": [499, 599, 699, 799, 999]},
        {"prices": [40, 45, 50, 35, 99]},
        {"hours": [-1, 0, 1, 0, 1], "base_cost": 5},
        {"hours": [-3, -1, 2, 0, 4], "base_cost": 9},
    ],
    ids=str,
)
def test_what_cannot_mislead_is_passed_over(harmless):
    assert best(**harmless).cautions == ()


def test_a_code_of_weight_zero_is_passed_over():
    table = pd.DataFrame({"price": [*PRICES, 9999], "w": [1] * 5 + [0]})
    assert table.mixopt.best_product(weight="w").cautions == ()


def test_a_negative_unit_cost():
    found = best(rule=AtMost(-2))
    assert codes(found) == ["negative_cost"]
    assert "(-16)" in found.cautions[0]


def test_one_respondent_among_many_by_her_price_or_her_weight():
    thin = pd.DataFrame({"price": [101] * 30 + [190]}).mixopt.best_product(base_cost=100)
    table = pd.DataFrame({"price": [20] * 30 + [30], "w": [1] * 30 + [80]})
    for found in (thin, table.mixopt.best_product(weight="w")):
        assert codes(found) == ["one_respondent"]
        assert "(row 30) brings 100.0%" in found.cautions[0]


def test_lone_buyers_who_nearly_tie_decide_nothing():
    table = pd.DataFrame({"q": np.arange(30) * 100}).assign(
        price=lambda t: t["q"] + 10 + t.index / 9
    )
    found = table.mixopt.best_product()
    assert (found.demand, found.cautions) == (1, ())


def test_other_price_questions_taken_for_qualities():
    named = pd.DataFrame({"too_cheap": [5, 8, 6], "fair": [12, 15, 18], "limit": [20, 25, 30]})
    found = named.mixopt.best_product(price="limit", base_cost=10)
    assert (found.status, codes(found)) == ("no_product", ["prices_as_qualities"])
    assert "'too_cheap', 'fair' may hold prices" in found.cautions[0]
    assert named.mixopt.best_product(price="limit", qualities=["fair"]).cautions == ()
    coded = pd.concat([named] * 4, ignore_index=True).set_axis(["Q1", "Q2", "Q3"], axis=1)
    assert codes(coded.mixopt.best_product(price="Q3")) == ["prices_as_qualities"]
    money = pd.DataFrame({"Q1": ["$5", "$8"], "price": ["$20", "$25"]})
    assert codes(money.mixopt.best_product()) == ["prices_as_qualities"]


def test_they_stand_under_the_proof_of_products_and_lines_and_in_json(tmp_path, capsys):
    table = pd.DataFrame({"price": [*PRICES, 9999], "hours": [*HOURS, None]})
    for result in (table.mixopt.best_product(), table.mixopt.best_line(2)):
        assert "earns more.\nCaution: Column 'price' has 9999" in repr(result)
        assert result.to_dict()["cautions"] == list(result.cautions)
        assert not set(result.cautions) & set(result.notes)
    assert "Caution:" in repr(table.mixopt.bootstrap(2))
    table.to_csv(tmp_path / "t.csv", index=False)
    assert cli.main(["best", str(tmp_path / "t.csv"), "--json"]) == 0
    assert "--missing 9999" in json.loads(capsys.readouterr().out)["cautions"][0]


@pytest.mark.parametrize("most", [1000, 40])
def test_on_dask(most):
    table = pd.DataFrame({"price": 40 + np.arange(90) / 9, "hours": [8] * 88 + [10, -9999]})
    with dask.config.set({"mixopt.max-rows": most, "scheduler": "synchronous"}):
        lazy = dd.from_pandas(table, 3)
        assert "has -9999" in lazy.mixopt.best_product(0.1).cautions[0]
        assert lazy[lazy["hours"] > 0].mixopt.best_product(0.1).cautions == ()


@pytest.mark.no_cover
def test_none_on_the_demo_or_on_computers():
    keywords = {"qualities": data.demo_costs(), **data.DEMO_OPTIONS}
    demos = [
        Market(data.demo_table(), **keywords, competitors=c)
        for c in (None, data.demo_competitors())
    ]
    for market in (*demos, computers()):
        assert market.best_product().cautions == market.best_line(2).cautions == ()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("n", "d"), [(100, 3), (300, 2), (300, 5), (5000, 3)])
@pytest.mark.no_cover
def test_none_on_the_synthetic_families(family, n, d):
    for seed in range(2):
        assert synthetic(family, n, d, seed).mixopt.best_product().cautions == ()


def test_each_row_of_a_table_of_best_products_has_the_cautions_on_reading():
    table = pd.DataFrame({"price": [10, 20, 30], "size": [1, 2, 3], "region": list("aab")})
    for rule, is_doubted in (("at least?", True), ("at least", False)):
        market = Market(
            table, qualities=pd.DataFrame([{"quality": "size", "cost": 1, "rule": rule}])
        )
        for found in (market.frontier([0.3, 1]), market.best_by("region")):
            assert ["guess" in note for note in found["note"]] == [is_doubted] * 2
