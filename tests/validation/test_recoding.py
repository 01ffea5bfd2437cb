"""A table with its recoding gives the answer of the table that she would have edited by hand."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AllOf, Market, MixoptError, OneOf, read_table
from mixopt_pandas.tables.values.factors import factor_in, scaled
from tests.excel_addin.com import grid
from tests.excel_addin.windows import Host

pytestmark = pytest.mark.filterwarnings("ignore::mixopt_pandas.DataWarning")


def rows(*each):
    return pd.DataFrame(list(each), columns=["column", "answer", "read as"], dtype=object)


def messy_and_tidy(seed, size=40):
    """Two synthetic tables of the same customers: as they answered, and as they meant it."""
    random = np.random.default_rng(seed)
    answers = {
        "price": [
            ("2 juta", 2e6),
            ("1.5 JUTA", 1.5e6),
            (900_000, 9e5),
            ("Rp 750 ribu", 7.5e5),
            ("Tidak mau", "would not buy"),
        ],
        "ram": [(1, 4), (2, 8), (4, 16), (9, None)],
        "lid": [("Ya", "yes"), (" tidak ", "no"), ("Terserah", None)],
        "extras": [
            ("Tali", "strap"),
            ("Tali; bag", "strap; bag"),
            ("Semua", "strap; bag"),
            ("bag; Lain", "bag"),
            (None, None),
        ],
        "check": [("ok", "ok")] * 7 + [("failed", "drop")],
    }
    picked = {
        name: [pairs[at] for at in random.integers(len(pairs), size=size)]
        for name, pairs in answers.items()
    }
    messy, tidy = (
        pd.DataFrame({name: [pair[side] for pair in pairs] for name, pairs in picked.items()})
        for side in (0, 1)
    )
    return messy, tidy[tidy["check"] == "ok"]


RECODING = rows(
    ("price", "juta", "x 1000000"),
    ("price", "ribu", "× 1000"),
    ("price", "Tidak mau", "Would not buy"),
    *(("ram", code, size) for code, size in [(1, 4), ("2", 8), (4.0, "16"), (9, "no requirement")]),
    (None, "Ya", "yes"),
    (None, "Tidak", False),
    (None, "Terserah", "no requirement"),
    ("extras", "Tali", "strap"),
    ("extras", "Semua", "strap; bag"),
    ("extras", "Lain", "no requirement"),
    ("check", "failed", "leave out"),
    ("lid", "left blank", None),
)
COSTS = {"ram": {4: 1e4, 8: 9e4, 16: 6e5}, "lid": 3e5, "extras": AllOf({"strap": 1e5, "bag": 4e5})}


def figures(best):
    return best.price, best.qualities.tolist(), best.profit, best.share


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("door", ["frame", "file", "dask", "dask in passes"])
def test_the_answer_is_the_tidy_tables(tmp_path, door, seed):
    messy, tidy = messy_and_tidy(seed)
    before, recoding, table = messy.copy(), RECODING, messy
    if door == "file":
        messy.to_csv(tmp_path / "t.csv", index=False)
        RECODING.to_csv(tmp_path / "r.csv", index=False)
        table, recoding = read_table(tmp_path / "t.csv"), read_table(tmp_path / "r.csv")
    most = 1000 if door == "dask" else 39
    with dask.config.set({"scheduler": "synchronous", "mixopt.max-rows": most}):
        if door.startswith("dask"):
            table = dd.from_pandas(messy, npartitions=3)
        best = table.mixopt.best_product(qualities=COSTS, recode=recoding)
        buyers = best.buyers.compute() if door.startswith("dask") else best.buyers
    expected = tidy.mixopt.best_product(qualities=COSTS)
    assert figures(best) == figures(expected)
    assert np.flatnonzero(buyers).tolist() == tidy.index[expected.buyers].tolist()
    left_out = len(messy) - len(tidy)
    assert any(f"{left_out} in 'check'. That leaves out {left_out} row" in n for n in best.notes)
    assert messy.equals(before)


def test_a_formula_takes_it_as_its_last_argument():
    data, host = grid([["price"], ["2 juta"], ["3 juta"]]), Host()
    recode = grid([["column", "answer", "read as"], ["", "juta", "x 1000000"]])
    assert host("PROFIT", data, recode=recode) == 4e6
    assert "give the argument recode a row" in host("PROFIT", grid([["price"], [1.0], ["lots"]]))
    host.close()


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1.2 Crore", "12000000"),
        ("1,2 crore", "12000000"),
        ("Rs. 10k-20k", "rs. 10000-20000"),
        ("10-20k", "10000-20000"),
        ("500-2k", "500-2000"),
        ("50k - 1 crore", "50000 - 10000000"),
        ("150€/Jahr", 12.5),
        ("12 per jahr", "1"),
        ("3万円", "30000円"),
        ("5 kg", None),
        ("k", None),
    ],
)
def test_a_factor_multiplies_the_number_beside_its_word(cell, expected):
    given = {"crore": "x 10000000", "k": "*1000", "jahr": "x 1/12", "万": "x 10 000"}
    found = scaled(cell, {word: factor_in(text, ".") for word, text in given.items()}, ".")
    assert (found and found.value) == expected


def notes_of(table, *recoding, **keywords):
    table = pd.DataFrame(table) if isinstance(table, dict) else table
    best = Market(table, recode=rows(*recoding), **keywords).best_product()
    return best, " ".join([*best.notes, *best.cautions])


def test_notes_count_the_cells_and_name_a_row_that_matches_nothing():
    _, notes = notes_of({"price": [5, "five", "Five"]}, ("", "five", 5), ("price", "six", 6))
    assert "Answers that were recoded: 2 in 'price'." in notes
    assert "match no answer: 1 ('six')." in notes


def test_a_blank_column_means_only_those_in_use():
    table = {"price": [5, 6, "?!"], "remark": ["?!", "", ""]}
    best, _ = notes_of(table, ("", "?!", "leave out"), qualities=[])
    assert (best.profit, best.share) == (10, 1)


def test_a_named_column_overrules_a_blank_one_and_nothing_is_recoded_twice():
    table = {"price": ["a", "b"], "size": ["a", "a"]}
    recoding = [("price", "a", 10), ("", "a", 1), ("", "b", 20), ("", 10, 99)]
    assert notes_of(table, *recoding)[0].profit == 19


def test_a_refusal_in_a_quality_makes_her_buy_nothing():
    table = {"price": [10, 50], "colour": ["red", "neither"]}
    costs = {"colour": OneOf({"red": 1, "neither": 0})}
    best, _ = notes_of(table, ("colour", "neither", "would not buy"), qualities=costs)
    assert (best.profit, best.share) == (9, 0.5)


def test_a_refusal_on_a_ladder_is_of_that_price_alone():
    table = {"a": ["ja", "nie"], "b": ["nie", "nie"]}
    best, _ = notes_of(table, ("", "nie", "would not buy"), price={10: "a", 20: "b"}, qualities=[])
    assert (best.profit, best.share) == (10, 0.5)


def test_blanks_of_a_named_column_can_be_recoded():
    table = {"price": [10, None, None], "n": [1, 3, None]}
    assert notes_of(table, ("price", None, "would not buy"), weight="n")[0].share == 0.25


def test_a_number_that_either_mark_could_read_is_doubted():
    table, row = {"price": ["1.500 juta"]}, ("", "juta", "x 1000000")
    assert "to confirm that" in notes_of(table, row)[1]
    best, notes = notes_of(table, row, decimal=",")
    assert (best.profit, "confirm" in notes) == (1.5e9, False)


def test_rivals_may_use_the_customers_words_but_not_their_codes():
    table = {"price": ["9 juta"], "ram": [4], "lid": ["Ya"]}
    recoding = [("", "juta", "x 1000000"), ("ram", 4, 16), ("", "Ya", "yes")]

    def price(ram):
        rivals = pd.DataFrame({"price": ["5 juta"], "ram": [ram], "lid": ["Ya"]})
        costs = {"ram": {4: 0, 16: 1}, "lid": 1}
        return notes_of(table, *recoding, qualities=costs, competitors=rivals)[0].price

    assert (price(4), price(16)) == (9e6, 5e6)


def test_a_unit_that_read_table_took_off_is_still_multiplied(tmp_path):
    (tmp_path / "t.csv").write_text("price,size\n3 juta,n/a\n4 juta,2\n")
    table = read_table(tmp_path / "t.csv")
    best, notes = notes_of(table, ("", "juta", "x 1000000"), qualities=[])
    assert best.profit == 6e6
    assert "beside an amount" not in notes
    assert table.mixopt.best_product(qualities=[]).profit == 6
    with pytest.raises(MixoptError, match=r"pass text=\['size'\] to read_table"):
        Market(table, recode=rows(("size", "n/a", 1)))


def test_part_worths_are_recoded_too():
    table = pd.DataFrame({"who": ["a", "b", "All"], "p10": [1, "N/A", 9], "none": [0.5, 0.5, 0]})
    keywords = {"choice": "first", "qualities": [], "price": {10: "p10"}, "none": "none"}
    with pytest.raises(MixoptError, match="pass recode="):
        Market(table, **keywords)
    best, _ = notes_of(table, ("p10", "N/A", 0), ("who", "All", "leave out"), **keywords)
    assert (best.profit, best.share) == (10, 0.5)


@pytest.mark.parametrize(
    ("recode", "message"),
    [
        ({"a": "b"}, "recode must be a table"),
        (pd.DataFrame({"column": [], "answer": []}), "no column 'read as' in the recoding table"),
        (rows(("prise", "a", 1)), "row 0: There is no column 'prise'.*did you mean 'price'"),
        (rows(("", "a", 1), ("", "A ", 2)), "row 1: 'A ' is read otherwise in row 0"),
        (rows(("", "2 lakh", "x 5")), "'2 lakh' is no word"),
        (rows(("", None, 5)), "a blank is no answer"),
        (rows(("", "k", "x 1.000")), "could have either decimal mark"),
        (rows(("", "a", "#REF!")), "spreadsheet error"),
    ],
)
def test_a_faulty_table_is_refused(recode, message):
    with pytest.raises(MixoptError, match=message):
        Market(pd.DataFrame({"price": [1]}), recode=recode)
