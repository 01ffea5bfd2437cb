"""Worded prices, missing codes, stray units and marks, and all bad cells in one refusal."""

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import DataWarning, Market, MixoptError, read_table
from mixopt_pandas.market import data_of


@pytest.fixture(params=[read_table, pd.read_csv])
def load(request, tmp_path):
    def load(**columns):
        pd.DataFrame(columns, dtype=object).to_csv(tmp_path / "t.csv", index=False)
        return request.param(tmp_path / "t.csv")

    return load


def model(table, **keywords):
    return data_of(Market(table, **keywords)).model


def notes(found):
    return {note.code: note for note in found.notes}


@pytest.mark.parametrize(
    ("cells", "prices"),
    [
        (["$5-10 per month", "$10-15 per month"], [5, 10]),
        (["Less than $20", "Around $20 - $40", "Zero"], [0, 20, 0]),
        (["Under $5", "$5 to $10 a month", "$10+/mo", "$20 or more monthly"], [0, 5, 10, 20]),
        (["At least 5 but less than 10", "No more than 5", "About 30 (per month)"], [5, 0, 30]),
        (["$0", "$5/month - $10/month", "Over $10"], [0, 5, 10]),
        (["Free", "$5-10", "I would not pay for this"], [0, 5, -np.inf]),
    ],
)
def test_bands_in_ordinary_words(load, cells, prices):
    assert model(load(price=cells), bands="lower").wtp.tolist() == prices


@pytest.mark.parametrize(
    "cells",
    [
        ["$5-10 a month", "$50-90 a year"],
        ["$5-10", "$10-20", "$200/year"],
        ["$20", "$15", "Around $200 a year"],
    ],
)
def test_bands_do_not_hide_another_period(cells):
    with pytest.raises(MixoptError, match="mixes units"):
        model(pd.DataFrame({"price": cells}), bands="lower")


@pytest.mark.parametrize(
    "words",
    ["would not pay", "I wouldn’t buy it.", "Not interested", "Nothing - I won't pay anything"],
)
def test_who_would_not_pay_counts_in_the_market(load, words):
    table = load(price=["$20", words])
    assert table.mixopt.best_product(base_cost=-100).share == 0.5
    assert table.mixopt.best_product(competitors=table).share == 0.5
    assert table.mixopt.check().to_frame().loc["price", "lowest"] == 20


@pytest.mark.parametrize("words", ["would not pay more than 20", "would not pay much", "not free"])
def test_other_words_are_refused(words):
    with pytest.raises(MixoptError, match="row 1"):
        model(pd.DataFrame({"price": [20, words]}))


def test_a_rival_may_be_free_but_cannot_refuse():
    table = pd.DataFrame({"price": [20]})
    assert model(table, competitors={"price": "Free"}).competitors.prices.tolist() == [0]
    with pytest.raises(MixoptError, match="not a number"):
        model(table, competitors={"price": "would not pay"})


@pytest.mark.parametrize(("cell", "code"), [(-99, -99), ("-99.0", "-99"), ("Refused ", "refused")])
def test_a_coded_requirement_is_blank(load, cell, code):
    table = load(price=[40, 45, 50, 35, 42], hours=[8, cell, 10, 8, 8], unused=[cell] * 5)
    before = table.copy()
    best = table.mixopt.best_product(qualities={"hours": 2}, missing=[code, 9999])
    assert best.profit == 80
    assert notes(best)["missing_codes"].endswith("read as blank: 1 in 'hours'.")
    assert table.equals(before)


@pytest.mark.parametrize("cell", [9999, "$9,999"])
def test_a_coded_price_leaves_the_row_out(load, cell):
    table = load(price=[40, 45, 50, 35, 42, cell], hours=[8, 8, 10, 8, 8, 8])
    with pytest.warns(DataWarning, match="Left out 1 row"):
        assert table.mixopt.best_product(qualities={"hours": 2}, missing=9999).profit == 80


@pytest.mark.parametrize("kind", ["int64", "Int64", "float32", "category", "Sparse[int]", "string"])
def test_codes_in_any_type_of_column(kind):
    table = pd.DataFrame({"price": [5, 6], "size": pd.Series([-99, 2]).astype(kind)})
    assert model(table, missing=[-99]).qualities[0].needs.tolist() == [-np.inf, 2]


def test_codes_in_weights_and_levels_but_not_in_rivals():
    table = pd.DataFrame({"price": [5, 6, 7], "n": [1, 2, -99], "lid": ["9999", "tin", "tin"]})
    keywords = {"qualities": {"lid": {"tin": 1}}, "weight": "n", "missing": [-99, 9999]}
    with pytest.warns(DataWarning):
        found = model(table, competitors={"price": 9999, "lid": "tin"}, **keywords)
    assert (found.total_weight, found.competitors.prices[0]) == (3, 9999)
    with pytest.raises(MixoptError, match="missing must be numbers or texts"):
        model(table, missing=[[1]])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("price", [2, 3, "2.50", "50 cents"]),
        ("price", [20, 15, 18, "$200/year"]),
        ("Monthly price", [20, 15, 18, 300, "$120 a year"]),
        ("battery_hours", [8, 10, 12, "9 days"]),
        ("Warranty (years)", [1, 2, 3, "18 months"]),
        ("price", ["EUR 640,50", "EUR 700", "EUR 1,250"]),
        ("price", ["$640.50", "700", "$1.250"]),
    ],
)
def test_one_answer_on_another_scale_is_refused(load, name, cells):
    with pytest.raises(MixoptError, match="mixes") as error:
        model(load(**{"price": [9] * len(cells), name: cells}))
    assert repr(cells[-1]) in str(error.value)


@pytest.mark.parametrize(
    ("name", "cells", "last"),
    [
        ("price", [15, "$20"], 20),
        ("ram", [16, "8GB"], 8),
        ("battery", [8, 10, "24 hours"], 24),
        ("delivery_days", [5, 7, "1 day"], 1),
        ("Monthly price", [5, 7, "$20/month"], 20),
        ("size", ["0,750", "640,5", "700", "1,250"], 1.25),
        ("size", ["1,3 €", "2 €", "1,259 €"], 1.259),
    ],
)
def test_the_same_scale_still_reads_with_no_caution(load, name, cells, last):
    found = model(load(**{name: cells}), price=name)
    assert found.wtp[-1] == last
    assert "caution_unit" not in notes(found)


@pytest.mark.parametrize(
    ("name", "cells", "last"),
    [
        ("life", [8, 10, "9 days"], 9),
        ("life", [8, 10, 12, "2 days"], 2),
        ("contract", [12, 24, 36, "1 month"], 1),
        ("warranty", [1, 2, 3, "18 months"], 18),
        ("delivery", [12, 24, 48, "1 hour"], 1),
        ("Battery on a travel day", [8, 12, "10 hours"], 10),
        ("price", [10, 15, 20, "$5/month"], 5),
        ("price", [25, 30, 50, "10 cents"], 10),
        ("price", [20, 15, 18, 300, "$120 a year"], 120),
    ],
)
def test_a_unit_that_may_be_another_is_a_caution(load, name, cells, last):
    found = model(load(**{name: cells}), price=name)
    assert found.wtp[-1] == last
    assert f"{cells[-1]!r} in row" in notes(found)["caution_unit"]


def test_a_cost_may_have_three_decimals_beside_far_larger_ones(load):
    sheet = load(
        quality=["ram", "screen", None], level=[None, "HD", "4K"], cost=["1.125", 40.5, 90]
    )
    table = pd.DataFrame({"price": [100], "ram": [8], "screen": ["HD"]})
    assert table.mixopt.best_product(qualities=sheet).unit_cost == 49.5
    (caution,) = table.mixopt.best_product(qualities=sheet.astype({"cost": str})).cautions
    assert caution.code == "caution_thousands"


def test_the_decimal_mark_settles_thousands(load):
    assert model(load(price=["1,250", "640,50", "700"]), decimal=",").wtp[0] == 1.25


def test_thousands_late_in_a_large_file(tmp_path):
    (tmp_path / "t.csv").write_text("price;size\n" + "640,50;1\n700;2\n" * 100_000 + "1,250;1\n")
    with pytest.raises(MixoptError, match="'1,250'"):
        model(read_table(tmp_path / "t.csv"))


def test_every_kind_of_bad_cell_is_listed_at_once():
    table = pd.DataFrame(
        {
            "price": ["$5", "lots", "#N/A", "plenty", "$6", "€7"],
            "n": [1, -1, -2, 1, 1, 1],
            "ram": [8, "8 or 16", 8, 8, "1-Mar", 8],
            "screen": ["HD", "OLDE", "HD", "4K", "#REF!", None],
        }
    )
    with pytest.raises(MixoptError) as error:
        table.mixopt.check(weight="n", qualities={"ram": 1, "screen": {"HD": 1, "OLED": 2}})
    opening, *lines, remedy = str(error.value).splitlines()
    expected = {"'lots'": 2, "'#N/A'": 1, "'€7'": 1, "-1": 2, "'8 or 16'": 1, "'1-Mar'": 1}
    expected |= {"'OLDE'": 2, "'#REF!'": 1}
    assert "pass recode=" in remedy
    assert opening == "There are 8 kinds of bad cell:"
    for line, (cell, count) in zip(lines, expected.items(), strict=True):
        assert cell in line
        assert f"({count} such cell" in line


def test_a_single_bad_cell_has_a_plain_message():
    with pytest.raises(MixoptError) as error:
        model(pd.DataFrame({"price": [5, "lots"], "ram": [1, 2]}))
    problem = "is not a number; correct it or clear the cell."
    assert str(error.value).startswith(
        f"Column 'price', row 1: 'lots' {problem} To leave your file"
    )
