"""Files as survey tools and statistics programs write them, each with its right answer."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError, read_table
from tests.cases_from_users.command_line import answer, printed, refusal, work_in

PRICES = "price\n10\n20\n20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    work_in(tmp_path, "surveys", monkeypatch)


def rewritten(name, *pairs):
    text = Path(name).read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    Path("other.csv").write_text(text, encoding="utf-8")
    return "other.csv"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile("export.zip", "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return Path("export.zip")


@pytest.mark.parametrize(
    ("command", "profit"),
    [
        ("qualtrics_display_order.csv --price Q1", 682),
        ("surveymonkey_custom.csv --price most", 682),
        ("stata.dta", 40),
        ("unit_in_name.csv --quality Range=1", 80),
    ],
)
def test_the_right_profit(command, profit):
    assert answer(f"best {command}")["profit"] == profit


@pytest.mark.parametrize(
    "changes",
    [
        [("Display Order", "Anzeigereihenfolge")],
        [("Q2_DO_", "shown")],
        [
            ("Q2_DO_", "t"),
            ("Display Order - a", "First Click"),
            ("Display Order - b", "Page Submit"),
        ],
    ],
)
def test_what_qualtrics_records_beside_a_question(changes):
    name = rewritten("qualtrics_display_order.csv", *changes)
    assert answer(f"best {name} --price Q1")["profit"] == 682


def test_a_question_about_display_order_is_still_a_question():
    asked = ("How many hours must it run?,", "Which display order do you prefer?,")
    name = rewritten("qualtrics_display_order.csv", asked)
    assert answer(f"best {name} --price Q1")["profit"] == 682


def test_surveymonkey_in_another_language():
    names = [
        ("respondent_id", "Befragten-ID"),
        ("collector_id", "Sammler"),
        ("custom_1", "Daten 1"),
    ]
    name = rewritten("surveymonkey_custom.csv", *names)
    assert answer(f"best {name} --price most")["profit"] == 682


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_labels_are_read_as_those_of_spss(version):
    codes = {"colour": [1, 2, 3], "liking": [1, 3, 5], "hours": [8, np.nan, 12]}
    frame = pd.DataFrame(codes).assign(q1=np.float32([19.99, 25, 30]))
    labels = {"colour": {1: "red", 2: "grün", 3: "red"}, "liking": {1: "low", 5: "high"}}
    asked = {"q1": "What is the most you would pay?"}
    frame.to_stata(
        "s.dta", version=version, write_index=False, value_labels=labels, variable_labels=asked
    )
    table = read_table("s.dta")
    assert table["colour"].to_dict() == {1: "red", 2: "grün", 3: "red"}
    assert table["liking"].tolist() == [1, 3, 5]
    assert table["hours"].isna().tolist() == [False, True, False]
    assert answer("best s.dta --price most --no-qualities")["price"] == 19.99


def test_a_format_of_stata_that_pandas_reads_but_cannot_write():
    """Format 113: a header, then the type, name, order, format and labels of each variable."""
    header = struct.pack("<4BHI", 113, 2, 1, 0, 1, 3) + bytes(81 + 18)
    variable = b"\xfb" + b"price".ljust(33, b"\0") + bytes(4) + b"%8.0g".ljust(12 + 33 + 81, b"\0")
    Path("old.dta").write_bytes(header + variable + bytes(5) + bytes([10, 20, 20]))
    assert answer("best old.dta")["profit"] == 40


def test_the_encoding_of_an_old_stata_file():
    frame = pd.DataFrame({"city": ["Київ".encode("cp1251").decode("latin-1")], "price": [5]})
    frame.to_stata("s.dta", version=114, write_index=False)
    assert read_table("s.dta", encoding="cp1251")["city"].tolist() == ["Київ"]
    assert "is not 'utf-8'" in refusal("best s.dta --encoding utf-8")


def test_stata_files_that_are_zipped_cut_short_or_empty():
    whole = Path("stata.dta").read_bytes()
    assert answer(f"best {zipped({'s.dta': whole})}")["profit"] == 40
    Path("cut.dta").write_bytes(whole[:150])
    assert "The Stata file is damaged" in refusal("best cut.dta")
    pd.DataFrame({"price": [1.0]})[:0].to_stata("none.dta", write_index=False)
    assert "empty" in refusal("best none.dta")


@pytest.mark.parametrize(
    ("start", "program"), [(bytes(12) + b"\xc2\xea\x81\x60", "SAS"), (b"X\n\0\0\0\3", "R")]
)
def test_the_bytes_of_other_programs_are_not_column_names(start, program):
    Path("data.bin").write_bytes(start + b"price,ram\n1,2\n")
    assert f"in a format of {program}; save" in refusal("best data.bin")


def test_a_respondent_is_not_the_header():
    assert "no column names" in refusal("costs headerless_na.csv")


@pytest.mark.parametrize(
    "text",
    [
        "1;NA;3\n2;25;4\n2;30;3\n",
        "1;20;3\n2;25;4\nNA;NA;NA\n2;30;3\n",
        "1;20;3\n2;25;4\n1;weiß nicht;3\n2;30;3\n",
        "north,20,3\nsouth,25,4\nnorth,30,3\n",
    ],
)
def test_other_tables_with_no_column_names(text):
    Path("bare.csv").write_text(text, encoding="utf-8")
    assert "no column names" in refusal("costs bare.csv")


@pytest.mark.parametrize(
    ("text", "first"),
    [("NA,10,20\n1,1,0\n2,1,1\n", "NA"), ("none,10,20\n1.5,2,3\n2,4,1\n", "none")],
)
def test_a_header_may_have_numbers_and_a_word_for_a_blank(text, first):
    Path("odd.csv").write_text(text)
    assert read_table("odd.csv").columns[0] == first


@pytest.mark.parametrize("label", ["Range [km]", '"Range, km"', "Range（公里）"])
def test_a_unit_in_a_name(label):
    found = answer(f"best {rewritten('unit_in_name.csv', ('Range (km)', label))} --quality Range=1")
    assert found["profit"] == 80
    assert any("Took 'Range' to mean" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("labels", "problem"),
    [(["Range (km)", "Range (miles)"], "fits 2 columns"), (["Range min"], "no column 'Range'")],
)
def test_a_name_that_is_more_than_a_unit_short(labels, problem):
    with pytest.raises(MixoptError, match=problem):
        Market(pd.DataFrame(1, [0], ["price", *labels]), qualities={"Range": 1})


@pytest.mark.parametrize(
    "others",
    [
        ["CollectorList.xlsx"],
        ["Excel/CollectorList.xlsx", "Excel/PageOrder.xlsx"],
        ["CSV/CollectorList.csv", "Excel/Survey.xlsx"],
    ],
)
def test_surveymonkeys_zip(others):
    export = zipped({"CSV/Survey.csv": PRICES} | dict.fromkeys(others, "id\n1\n"))
    assert answer(f"best {export}")["profit"] == 40


def test_two_surveys_in_a_zip_are_still_refused():
    export = zipped(dict.fromkeys(["a.csv", "b.csv", "CollectorList.csv"], PRICES))
    assert "holds 2 tables ('a.csv', 'b.csv')" in refusal(f"best {export}")


@pytest.mark.parametrize("method", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2, zipfile.ZIP_DEFLATED])
def test_a_damaged_zip(method):
    export = zipped({"a.csv": PRICES + "20\n" * 99}, method)
    assert "Profit" in printed(f"best {export}")
    whole = export.read_bytes()
    export.write_bytes(whole[:39] + b"\xff" * 12 + whole[51:])
    assert "The compressed file is damaged" in refusal(f"best {export}")


@pytest.mark.parametrize(
    "encoding",
    ["latin-1", "latin1", "iso8859_15", "windows_1252", "utf_8", "utf-8-sig", "mac_roman", "cp850"],
)
def test_pythons_names_of_encodings_for_spss(encoding):
    pyreadstat = pytest.importorskip("pyreadstat")
    pyreadstat.write_sav(pd.DataFrame({"price": [10, 20, 20], "town": "ü"}), "s.sav")
    assert answer(f"best s.sav --no-qualities --encoding {encoding}")["profit"] == 40
    assert read_table("s.sav", encoding=encoding)["town"][1] == "ü".encode().decode(encoding)
    assert "no encoding 'latin-99'" in refusal("best s.sav --encoding latin-99")
