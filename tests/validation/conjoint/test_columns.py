"""Which column each level gets."""

import io

import pandas as pd
import pytest

from mixopt_pandas import MixoptError, read_table
from tests.validation.conjoint.study import (
    COSTS,
    NONE,
    PRICE,
    RAM,
    market,
    model,
    notes,
    remarks,
    sheet,
    table,
    worths,
)

WIFI = [[0.25, 0.5, 0.75], [-0.25, -0.5, -0.75]]
YES_OR_NO = {"Yes": 5, "No": 0}


def with_more(names, more):
    frame = table(names)
    for name, cells in zip(more, WIFI, strict=True):
        frame.insert(len(frame.columns) - 3, name, cells, allow_duplicates=True)
    return frame


@pytest.mark.parametrize(
    "form",
    [
        *("ram_{}GB", "ram: {}GB", "ram.{}GB", "ram {}GB", "ram[{}GB]", "ram{}GB", "RAM - {} gb"),
        *("Ram ({}GB)", "ram={}GB", "ram[T.{}GB]", "ram_{}", "ram-{}GB", "{}GB", " {} gb", "X{}GB"),
    ],
)
def test_ways_to_name_a_level(form):
    frame = table([form.format(8), form.format(16)]).iloc[:, ::-1]
    assert worths(frame) == [RAM, PRICE]


@pytest.mark.parametrize(
    ("quality", "levels", "names"),
    [
        ("kg", [1.5, 15], ["kg_1.5", "kg_15"]),
        ("kg", [15, 1.5], ["kg15", "kg1,5"]),
        ("kg", [0.5, 5], ["kg.0.5", "kg.5"]),
        ("kg", [1, 1.1], ["kg_1", "kg_1.1"]),
        ("ram", [8, 16], [8, 16.0]),
        ("ram", [8, 16], ["ram_8GB", "ram_16GB"]),
        ("ram", ["8GB", "16GB"], [("ram", "8GB"), ("ram", "16GB")]),
        ("cold", [-5, 5], ["cold_-5", "cold_5"]),
        ("cold", [-5, 5], ["cold-5", "cold5"]),
        ("class", ["A+", "A"], ["class_A+", "class_A"]),
        ("age", ["<10", ">10"], ["<10", ">10"]),
        ("Battery life", ["All day", "Wi-Fi"], ["battery_life_all_day", "Battery.life.Wi.Fi"]),
        ("Weight (kg)", [1, 2], ["Weight (kg): 1", "Weight..kg._2"]),
        ("wifi", [True, False], ["wifi_yes", "wifi_no"]),
        ("att1", [1, 2], ["att11", "att1_2"]),
        ("Größe", ["klein", "groß"], ["GRÖSSE_klein", "größe_GROSS"]),
    ],
)
def test_levels_of_every_sort(quality, levels, names):
    found = worths(table(names).iloc[:, ::-1], qualities={quality: dict.fromkeys(levels, 0)})
    assert found == [RAM, PRICE]


@pytest.mark.parametrize(
    ("level", "name"),
    [(1.5, "q_15"), ("1.5 kg", "q_15 kg"), (15, "q_1_5"), ("A+", "q_A"), (5, "q_-5"), (1, "Yes")],
)
def test_a_near_miss_is_no_match(level, name):
    with pytest.raises(MixoptError, match="There is no column for the level"):
        market(table([name, "other"]), qualities={"q": {level: 0}})


def test_a_missing_column_says_how_to_name_it():
    with pytest.raises(MixoptError) as raised:
        market(table(["ram_8GB", "ram_big"]))
    for words in ("'16GB' of 'ram'", "columns={'ram': {'16GB'", "'reference'", "used: 'ram_big'."):
        assert words in str(raised.value)


def test_columns_that_only_count_the_levels_are_not_taken_for_them():
    frame = table(["disk_1", "disk_2"], disk_3=0.5)
    with pytest.raises(MixoptError, match="no column for the level '1TB'"):
        market(frame, qualities={"disk": {"1TB": 0, "2TB": 5}})
    frame = table(["price_1", "price_2"], price_3=0.5).drop(columns=["price_100", "price_200"])
    with pytest.raises(MixoptError, match="no column for the price 1,"):
        market(frame, qualities={"price": {1: 0, 2: 0}}, price=None)


def test_two_qualities_may_share_level_names():
    frame = with_more(["gps_Yes", "gps_No"], ["wifi_Yes", "wifi_No"])
    assert worths(frame, qualities={"wifi": YES_OR_NO, "gps": YES_OR_NO}) == [WIFI, RAM, PRICE]


@pytest.mark.parametrize("second", ["{}", "{}.1", "{}2", "{}_2", "{} (2)"])
@pytest.mark.parametrize("qualities", [["wifi"], ["gps", "wifi"]])
def test_a_repeated_bare_name_is_ambiguous(second, qualities):
    frame = with_more(["Yes", "No"], [second.format("Yes"), second.format("No")])
    with pytest.raises(MixoptError, match=r"Any of the columns 'Yes', 'Yes.*'column' in the cost"):
        market(frame, qualities=dict.fromkeys(qualities, YES_OR_NO))


@pytest.mark.parametrize("reader", ["pandas", "read_table"])
def test_naming_the_second_of_a_repeated_name(reader, tmp_path):
    text = with_more(["Yes", "No"], ["Yes", "No"]).to_csv(index=False)
    (path := tmp_path / "study.csv").write_text(text)
    frame = pd.read_csv(io.StringIO(text)) if reader == "pandas" else read_table(path)
    before, qualities = list(frame.columns), {"wifi": YES_OR_NO, "gps": YES_OR_NO}
    columns = {"WiFi": {"yes": "Yes.1", "No": "No.1"}}
    assert worths(frame, qualities=qualities, columns=columns) == [WIFI, RAM, PRICE]
    assert list(frame.columns) == before


@pytest.mark.parametrize(
    ("names", "keywords", "message"),
    [
        (
            ["Yes", "No"],
            {"qualities": {"a": YES_OR_NO, "b": YES_OR_NO}},
            "could be the level 'Yes' of 'a' or the level 'Yes' of 'b'",
        ),
        (["a_b_c", "x"], {"qualities": {"a": {"b c": 0}, "a b": {"c": 0}}}, "'a_b_c' could be"),
        (
            ["100", "x"],
            {"qualities": {"a": {100: 0}}, "price": {100: "100"}},
            "could be the price 100 or",
        ),
        (["a", "b"], {"columns": {"ram": {"8GB": "a", "16GB": "a"}}}, "'a' cannot be both"),
        (["ram_8GB", "b"], {"columns": {"ram": {"16GB": "ram_8GB"}}}, "'ram_8GB' could be"),
        (["a", "b"], {"price": {100: "none"}}, "'none' cannot be both"),
        (["ram_8GB", "ram_16GB"], {"weight": "none"}, "cannot be both the weight"),
        (["ram_8GB", "RAM 8 GB"], {}, "Any of the columns 'ram_8GB', 'RAM 8 GB'"),
    ],
)
def test_one_column_never_serves_twice_nor_two_once(names, keywords, message):
    with pytest.raises(MixoptError, match=message) as raised:
        market(table(names), **keywords)
    assert raised.value.code == "ambiguous_column"


class TestALevelCalledNone:
    @staticmethod
    def read(frame, **keywords):
        return model(frame, qualities={"extra": {"None": 0, "Lid": 2}}, **keywords).part_worths

    def test_with_the_name_of_its_quality(self):
        study = self.read(table(["extra_None", "extra_Lid"]))
        assert (study.levels[0].tolist(), study.none.tolist()) == (RAM, NONE)

    def test_bare_beside_the_option(self):
        frame = table(["None", "Lid"]).rename(columns={"none": "None"})
        with pytest.raises(MixoptError, match=r"buying nothing or the level 'None'.*'None\.1'"):
            self.read(frame, none="None")
        study = self.read(frame, none="None.1")
        assert (study.levels[0].tolist(), study.none.tolist()) == (RAM, NONE)

    def test_bare_where_either_column_could_be_the_level(self):
        frame = table(["None", "Lid"]).rename(columns={"none": "NONE"})
        assert self.read(frame, none="NONE").levels[0].tolist() == RAM
        for shuffled in (frame, frame.iloc[:, [2, 3, 0, 1, 4]]):
            with pytest.raises(MixoptError, match="'NONE' could be the level 'None'"):
                self.read(shuffled, none="None")

    @pytest.mark.parametrize("lid", ["extra_Lid", "Lid"])
    def test_never_takes_the_options_column(self, lid):
        rival = pd.DataFrame({"price": [100], "extra": ["Lid"]})
        with pytest.raises(MixoptError, match="the level 'None' of 'extra'"):
            self.read(table([lid, "other"]), none=None, competitors=rival)


def test_the_cost_sheet_names_columns_and_lists_prices():
    costs = sheet(
        ("RAM", "8GB", 10, "a"),
        (None, "16GB", 30, None),
        ("Price ($)", "$200", None, "dear"),
        (None, "$100", 0, None),
    )
    frame = table(["a", "ram_16GB"]).rename(columns={"price_200": "dear"})
    found = model(frame, qualities=costs, price=None)
    assert worths(frame, qualities=costs, price=None) == [RAM, PRICE]
    named = {(0, 0): "a", (0, 1): "ram_16GB", (1, 0): "price_100", (1, 1): "dear"}
    assert found.part_worths.columns == named
    assert found.price_style.unit == "$"
    assert not remarks(frame, qualities=costs, price=None)
    swapped = {"ram": {"8GB": "ram_16GB", "16GB": "a"}}
    assert worths(frame, qualities=costs, price=None, columns=swapped)[0] == RAM[::-1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["a"], "columns must be a mapping"),
        ({"ram": "a"}, "columns must be a mapping"),
        ({"rom": {"8GB": "a"}}, "no attribute 'rom'.*did you mean 'ram'"),
        ({"ram": {"4GB": "a"}}, "names '4GB' for 'ram', whose levels are '8GB', '16GB'"),
        ({"ram": {"8GB": "nothing"}}, "For the level '8GB' of 'ram': There is no column 'nothing'"),
    ],
)
def test_faulty_columns(columns, message):
    with pytest.raises(MixoptError, match=message):
        market(columns=columns)


def test_references_are_worth_0():
    frame = table().drop(columns=["ram_8GB", "price_100", "none"])
    keywords = {
        "columns": {"ram": {"8GB": " Reference"}},
        "price": {100: "reference", 200: "price_200"},
        "none": "reference",
    }
    assert worths(frame, **keywords) == [[[0, 0, 0], RAM[1]], [[0, 0, 0], PRICE[1]]]
    assert model(frame, **keywords).part_worths.none.tolist() == [0, 0, 0]
    assert not remarks(frame, **keywords)
    assert "'8GB' of 'ram', '100' of 'price', none." in notes(frame, **keywords)["reference_levels"]


def test_doubtful_references():
    both = {"ram": dict.fromkeys(COSTS["ram"], "reference")}
    bare = table().drop(columns=["ram_8GB", "ram_16GB"])
    assert "2 reference levels" in notes(bare, columns=both)["caution_references"]
    one = {"ram": {"8GB": "reference"}}
    assert "'ram_8GB' was not used" in notes(columns=one)["caution_references"]
    assert not market(table(ram_8GB=0), columns=one).evaluate({"price": 100, "ram": 8}).cautions


@pytest.mark.parametrize(
    "more",
    [
        {"wifi_Yes": WIFI[0], "wifi_No": WIFI[1]},
        {"Red": [1, 2, 3], "Blue": [-1, -2, -3]},
        {"disk_1TB": [0.5, 0.25, 0.75], "disk_2TB": [1.5, 0.5, 1.25]},
        {"brandB": [0.5, -0.25, 0.75]},
    ],
)
def test_an_attribute_left_out_is_a_caution(more):
    (caution,) = remarks(table(**more))
    assert caution.code == "caution_unused_part_worths"
    assert all(repr(name) in caution for name in more)


def test_an_attribute_left_out_among_numbered_columns():
    frame = table(["b_1", "b_2"], b_5=[0.5, 1, 2]).rename(
        columns={"price_100": "b_3", "price_200": "b_4"}
    )
    named = {"columns": {"ram": {8: "b_1", 16: "b_2"}}, "price": {100: "b_3", 200: "b_4"}}
    assert "'b_5'" in notes(frame + 0.125, **named)["caution_unused_part_worths"]


def test_a_tested_price_left_out_between_others_is_a_caution():
    frame = table()
    frame.insert(3, "price_150", 0.0)
    assert "'price_150'" in notes(frame)["caution_unused_prices"]
    (note,) = remarks(frame, price={100: "price_100", 150: "price_150"})
    assert note.code == "levels_unlisted"


def test_known_or_ignored_columns_and_unlisted_levels_are_no_caution():
    others = {"id": [1, 2, 3], "RLH": [0.5, 0.7, 0.6], "q_1": [1, 5, -99], "q_2": [2, 3, 4]}
    others |= {"loglik": [-8.5, -9.1, -7.2], "p_a": [0.25, 0.5, 0.1], "p_b": [0.75, 0.5, 0.9]}
    (caution,) = remarks(table(**others))
    assert "were not used: 'q_1', 'q_2', 'p_a', 'p_b'. If" in caution
    assert not remarks(table(**others), ignore=["q_1", "q_2", "p_a", "p_b"])
    (note,) = remarks(qualities={"ram": {"8GB": 0}})
    assert (note.code, "'ram_16GB'" in note) == ("levels_unlisted", True)


@pytest.mark.parametrize("name", ["none", "NONE", "No choice", "none_utility", "opt-out"])
@pytest.mark.parametrize("none", [None, "reference"])
def test_an_unnamed_none_is_a_caution(name, none):
    frame, rival = table().rename(columns={"none": name}), {"price": 100, "ram": "8GB"}
    (caution,) = remarks(frame, none=none, competitors=rival)
    assert (caution.code, repr(name) in caution) == ("caution_unused_none", True)
