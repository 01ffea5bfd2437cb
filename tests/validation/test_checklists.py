"""Columns that list options, and tick boxes. All the tables are synthetic."""

import random
import re
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AllOf, AtLeast, Market, MixoptError, OneOf, read_table
from mixopt_pandas.market import data_of
from tests.cases import close, frame_of, keywords_of, random_case
from tests.naive import Spec

EXTRAS = {"extras": AllOf({"Lid": 2, "Strap": 3})}
CODES = 'price,extras\n50,1\n60,"1,3"\n55,"2,3"\n40,2\n'


def spread(table):
    return dd.from_pandas(table, npartitions=len(table), sort=False)


@pytest.fixture(autouse=True)
def in_a_folder_and_this_thread(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(params=["read_table", "read_csv", "dask"])
def load(request):
    def load(text):
        Path("s.csv").write_text(text, encoding="utf-8")
        table = read_table("s.csv") if request.param == "read_table" else pd.read_csv("s.csv")
        return spread(table) if request.param == "dask" else table

    return load


def table_of(cells, price=50):
    return pd.DataFrame({"price": price, "extras": cells})


def needs(table, options):
    """The options that each row was read to need."""
    market = Market(table, qualities={"extras": AllOf(dict.fromkeys(options, 1))})
    rows = np.array([quality.needs for quality in data_of(market).model.qualities]).T
    return [[option for option, need in zip(options, row, strict=True) if need] for row in rows]


def codes(result):
    return {note.code for note in (*result.notes, *getattr(result, "cautions", ()))}


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_is_the_oracles(seed):
    r = random.Random(seed)
    case = random_case(seed, qualities=1, rivals=seed % 2, portfolio=seed % 3 == 0)
    keywords, unit = keywords_of(case), max(row["price"] for row in case.rows) / 16
    names = r.choice([["Lid", "Strap, long", "Cup (red, tall)"], [1, 3, 12]])
    costs = {name: r.choice([0, 1, 2, 4]) * unit for name in names}
    case.specs["extras"], keywords["qualities"]["extras"] = (
        Spec("all of", None, costs),
        AllOf(costs),
    )
    separator = r.choice([";", ",", ", ", "|", "\r\n"])

    def written(rows):
        cells = []
        for row in rows:
            listed = r.sample(names, r.choice([0, 1, 1, 2, 3]))
            chosen = row.setdefault("extras", frozenset(listed))
            cells.append(separator.join(map(str, sorted(chosen, key=lambda _: r.random()))))
        return frame_of(rows).assign(extras=cells)

    for name in ("competitors", "portfolio"):
        keywords[name] = written(rows) if (rows := getattr(case, name)) else None
    found, best = Market(written(case.rows), **keywords).best_product(), case.best()
    if best is None:
        assert found.status == "no_product"
        return
    built = frozenset(name for name in names if found.qualities[f"extras: {name}"])
    product = {"price": found.price, "q0": found.qualities["q0"], "extras": built}
    assert found.profit + case.fixed_cost == close(case.gain([best]), case)
    assert float(case.gain([product])) == close(case.gain([best]), case)
    assert found.buyers.tolist() == case.buyers(product)


def test_options_in_any_order(load):
    table = load("price,extras\n50,Lid\n50,Strap\n50,Lid;Strap\n50,Strap;Lid\n")
    best = table.mixopt.best_product(qualities=EXTRAS)
    assert best.profit == 180
    assert best.qualities.to_dict() == {"extras: Lid": True, "extras: Strap": True}


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["lid ; STRAP;", "Lid\nLid", "Strap|"], ["Lid", "Strap"], [[0, 1], [0], [1]]),
        (["None of these", "n/a", None, 0, "nothing."], ["Lid"], [[]] * 5),
        (["None of these", "Lid"], ["Lid", "None of these"], [[1], [0]]),
        (["Lid, big, Lid, small", "Lid,small"], ["Lid, big", "Lid, small"], [[0, 1], [1]]),
        (["A, B", "A;B"], ["A", "B", "A, B"], [[2], [0, 1]]),
        (["1,000 mAh,Lid"], ["Lid", "1,000 mAh"], [[0, 1]]),
        (["1,300", "3", 1.0], ["1", "3", "300"], [[0, 2], [1], [0]]),
        ([["Lid", "Strap"], (), {"Lid"}], ["Lid", "Strap"], [[0, 1], [], [0]]),
        ([1.3, 2.0, 1.1, np.nan], [1, 2, 3, 10], [[0, 2], [1], [0, 3], []]),
        ([1300, 1], [1, 300], [[0, 1], [0]]),
    ],
    ids=str,
)
def test_how_cells_are_read(cells, options, expected):
    assert needs(table_of(cells), options) == [[options[at] for at in row] for row in expected]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["Lid", "Lid;Strp"], ["Lid", "Strap"], "row 1: 'Lid;Strp' lists 'Strp'.*write 'Strap'"),
        (["Lid", "#N/A"], ["Lid"], "row 1: '#N/A' is a spreadsheet error"),
        (["A, B"], ["A", "B", "A, B"], "row 0: 'A, B' could mean 'A' with 'B', or 'A, B'"),
        ([1.3], [1, 3, 30], "1.3 could mean 1 with 3, or 1 with 30; import the column as text"),
        ([1300], [1, 300, 1300], "could mean 1 with 300, or 1300"),
        ([1.4], [1, 3], "row 0: 1.4 is not among the options"),
        ([1.1], [1, 3], "row 0: 1.1 is not among the options"),
        (["Lid"], ["Lid", "lid "], "'lid ' is listed twice"),
        ([1], range(1, 102), "101 qualities"),
    ],
    ids=str,
)
def test_what_is_refused(cells, options, message):
    with pytest.raises(MixoptError, match=message):
        needs(table_of(cells), list(options))


def test_a_cost_per_unit_or_a_limit_is_refused():
    sheet = pd.DataFrame({"quality": ["extras"], "level": "Lid", "cost": 1, "rule": "All of"})
    for qualities, message in (({"extras": AllOf(2)}, "each option"), (sheet.assign(max=1), "max")):
        with pytest.raises(MixoptError, match=message):
            Market(table_of(["Lid"]), qualities=qualities)


def test_codes_are_read_as_lists_and_never_built_as_decimals_in_silence(load):
    table = load(CODES)
    best = table.mixopt.best_product(qualities={"extras": AllOf({1: 5, 2: 5, 3: 5})})
    assert (best.price, best.profit, codes(best)) == (50, 105, set())
    for qualities in ({"extras": 5}, None):
        (caution,) = table.mixopt.best_product(qualities=qualities).cautions
        assert re.search(r"'1,3' in row \d may be a list of options.*'all of'", caution)
        with pytest.raises(MixoptError, match=r"'1,2,3' looks like a list of options.*'all of'"):
            load(CODES + '70,"1,2,3"\n').mixopt.best_product(qualities=qualities)
    decimals = table.mixopt.best_product(qualities={"extras": 5}, decimal=",")
    assert decimals.qualities["extras"] == 2.3


def test_lists_that_pandas_made_numbers_are_read_with_a_caution():
    Path("s.csv").write_text(CODES)
    table = pd.read_csv("s.csv", decimal=",")
    best = table.mixopt.best_product(qualities={"extras": AllOf({1: 5, 2: 5, 3: 5})})
    assert (best.profit, codes(best)) == (105, {"caution_lists_recovered"})


@pytest.mark.parametrize("copies", [1, 30_000])
def test_read_table_keeps_what_lists_said(copies):
    Path("s.csv").write_text("price;extras\n" + "9,5;1,3\n9;2,20\n9;2\n" * copies)
    assert needs(read_table("s.csv")[:3], [1, 2, 3, 20, 30]) == [[1, 3], [2, 20], [2]]
    Path("s.csv").write_text("price,extras\n" + '9,"1,300"\n9,1\n' * copies)
    assert needs(read_table("s.csv")[:2], [1, 3, 300]) == [[1, 300], [1]]


@pytest.mark.parametrize(
    "cells",
    [("1", "1,3", "2", "2,3"), ("3,1", "2", "1,3", ""), ("1,4", "6", "4,99", "1"), ("2,5", "") * 2],
    ids=str,
)
def test_lists_and_tick_boxes_say_nothing_of_the_decimal_mark(load, cells):
    rows = zip(("1,200", "1,500", "1,100", "900"), cells, strict=True)
    table = load("price,ram,channels\n" + "".join(f'"{a}",8,"{b}"\n' for a, b in rows))
    assert table.mixopt.best_product(qualities={"ram": 10}).profit == 3280


def test_nor_do_they_in_a_large_file():
    rows = "1,200\t1\n1,500\t1,3\n1,100\t2\n900\t2,3\n"
    Path("s.csv").write_text("price\tchannels\n" + rows * 30_000)
    assert read_table("s.csv")["price"].max() == 1500


def test_a_declared_list_is_no_evidence_even_if_it_looks_like_halves():
    Path("s.csv").write_text('price,extras\n"1,200","1,5"\n"1,500","2,5"\n')
    qualities = {"extras": AllOf({1: 0, 2: 0, 5: 0})}
    assert pd.read_csv("s.csv").mixopt.best_product(qualities=qualities).profit == 2400
    with pytest.raises(MixoptError, match="pass decimal= to read_table"):
        read_table("s.csv").mixopt.best_product(qualities=qualities)


@pytest.mark.parametrize(
    "cells", [("1,5", "2", "2,5"), ("13,3", "15,6", "14"), ("1,1", "1,6", "2,2"), ("9,99", "4,99")]
)
def test_true_decimals_are_still_evidence_and_raise_no_doubt(load, cells):
    table = load("price,kg\n" + "".join(f'1.200 €,"{cell}"\n' for cell in cells))
    best = table.mixopt.best_product(qualities={"kg": 1})
    assert (best.price, codes(best)) == (1200, set())


def test_decimals_that_could_be_lists_are_doubted_only_without_other_decimal_commas():
    table = pd.DataFrame({"price": ["20", "30"], "kg": ["1,2", "1,6"]})
    assert codes(table.mixopt.best_product(qualities={"kg": 1})) == {"caution_code_lists"}
    assert not table.assign(price=["20,50", "30"]).mixopt.best_product(qualities={"kg": 1}).notes


@pytest.mark.parametrize("label", ["Lid", "Lid, screw-on", "x", "1", "Yes"])
@pytest.mark.parametrize("form", ["per unit", "level", "sheet"])
def test_a_tick_box_can_be_left_out(load, label, form):
    table = load(f'price,lid\n30,"{label}"\n30,\n30,\n30,\n')
    qualities = {
        "per unit": {"lid": 10},
        "level": {"lid": {label: 10}},
        "sheet": pd.DataFrame({"quality": ["lid"], "level": label, "cost": 10}),
    }[form]
    market = table.mixopt.market(qualities=qualities)
    best = market.best_product()
    if (label, form) == ("1", "per unit"):  # Outside a survey tool's export, it may be an amount.
        assert (best.profit, "give it a min of 0" in best.cautions[0]) == (80, True)
        return
    assert (best.profit, best.qualities["lid"]) == (90, False)
    assert list(best.buyers) == [False, True, True, True]
    assert market.evaluate(best).profit == 90
    assert market.evaluate({"price": 30, "lid": label}).profit == 80


def test_amounts_and_limits_are_not_tick_boxes():
    def built(cells, cost):
        return table_of(cells).mixopt.best_product(qualities={"extras": cost})

    assert built(["8GB", None], 1).qualities["extras"] == 8
    with pytest.raises(MixoptError, match="more than one number"):
        built(["8GB / 12GB", None], 1)
    assert built(["yes", "no"], {"yes": 40}).profit == 20
    assert built([8, None], {8: 40}).qualities["extras"] == 8
    assert built([1, None], AtLeast(40, min=1)).profit == 20
    assert built(["grey", None], OneOf({"grey": 0})).qualities["extras"] == "grey"
    assert "caution_numbered_label" in codes(built(["2 handles", None], 1))
    assert built(["2 handles", None], {"2 handles": 40}).profit == 50


def test_products_give_lists_or_the_columns_of_results():
    market = Market(table_of(["Lid", "Strap", "Lid;Strap", None]), qualities=EXTRAS)
    listed = market.evaluate(table_of(["Lid", None, "strap, lid"]))
    assert listed["profit"].tolist() == [96, 50, 180]
    pd.testing.assert_frame_equal(market.evaluate(listed), listed)
    assert market.evaluate({"price": 50, "extras": ["Lid"]}).profit == 96
    with pytest.raises(MixoptError, match="contradicts the column 'extras'"):
        market.evaluate(listed.assign(extras="Lid"))
    with pytest.raises(MixoptError, match="no column 'extras: Strap'"):
        market.evaluate(listed.drop(columns="extras: Strap"))


def test_a_rival_is_named_by_its_name_and_not_its_options():
    rivals = table_of(["Lid", "Strap"], 30).assign(name=["Ace", "Bee"])
    best = table_of(["Lid"]).mixopt.best_product(qualities=EXTRAS, competitors=rivals)
    assert (best.price, best.taken_from["product"].tolist()) == (30, ["Ace"])


def test_labels_differ_from_the_tables_own():
    table = table_of(["Lid"]).assign(**{"Extras: lid": 1})
    best = table.mixopt.best_product(qualities=EXTRAS | {"Extras: lid": 1})
    assert best.qualities.index.tolist() == ["extras: Lid (2)", "extras: Strap", "Extras: lid"]


def test_check_and_segments():
    market = Market(table_of(["Lid", "Strap"]).assign(area=["n", "s"]), qualities=EXTRAS)
    row = market.check().to_frame().loc["extras"]
    assert (row["role"], row["cost"]) == ("all of", "2 options")
    segments = market.best_by("area")
    assert segments["extras: Lid"].tolist() == [True, False]
    assert segments["profit"].tolist() == [48, 47]


@pytest.mark.parametrize("cells", [["1", "2", "1;3", None, "3"], [1, 2, 1.3, np.nan, 3]], ids=str)
def test_dask_with_too_many_rows_to_collect(cells):
    rng = np.random.default_rng(0)
    table = table_of(cells * 400, rng.uniform(20, 60, 2000))
    qualities = {"extras": AllOf({1: 2, 2: 30, 3: 1})}
    market, product = Market(table, qualities=qualities), {"price": 30, "extras": "1,3"}
    with dask.config.set({"mixopt.max-rows": 1500}):
        lazy = dd.from_pandas(table, npartitions=3).mixopt.market(qualities=qualities)
        found = lazy.best_product(0.2)
        assert lazy.evaluate(product).profit == market.evaluate(product).profit
        assert found.buyers.compute().equals(market.evaluate(found).buyers)
        assert found.profit <= market.best_product().profit <= found.upper_bound
        with pytest.raises(MixoptError, match="not among the options"):
            dd.from_pandas(table, npartitions=3).mixopt.market(
                qualities={"extras": AllOf({1: 2, 3: 1})}
            )
