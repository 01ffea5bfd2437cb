"""SPSS files, archives, and workbooks that openpyxl cannot open as they are."""

import datetime
import gzip
import re
import sys
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from mixopt_pandas import MixoptError, read_table
from mixopt_pandas.notes import with_code
from mixopt_pandas.tables.files import archives, value_labels

CSV = b"price,hours\n20,8\n25,9\n30,9\n"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def refusal(path):
    with pytest.raises(MixoptError) as caught:
        read_table(path)
    return caught.value.code


@pytest.mark.parametrize("copies", [1, 20_000])
def test_a_zipped_or_gzipped_csv(tmp_path, copies):
    content = CSV + CSV.partition(b"\n")[2] * (copies - 1)
    (packed := tmp_path / "a.csv.gz").write_bytes(gzip.compress(content))
    members = {"in/a.csv": content, "__MACOSX/in/._a.csv": b"\0", "readme.txt": b"Hello"}
    for path in (packed, zipped(tmp_path / "a.zip", members)):
        assert read_table(path).mixopt.best_product().profit == 33 * copies


def test_archives_that_are_refused(tmp_path, monkeypatch):
    assert refusal(zipped(tmp_path / "two.zip", {"a.csv": CSV, "b.csv": CSV})) == "several_tables"
    (path := tmp_path / "a.gz").write_bytes(gzip.compress(CSV)[:-9])
    assert refusal(path) == "damaged_file"
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", len(CSV) - 1)
    path.write_bytes(gzip.compress(CSV))
    assert refusal(path) == refusal(zipped(tmp_path / "a.zip", {"a.csv": CSV})) == "too_large"


def strict(content):
    pattern = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    return re.sub(pattern, rb"http://purl.oclc.org/ooxml/\1/", content)


@pytest.mark.parametrize(
    "change",
    [
        strict,
        lambda xml: re.sub(rb"<fill>.*?</fill>", b"<fill/>", xml, count=1),
        lambda xml: xml.replace(b'<family val="2"', b'<family val="34"'),
        lambda xml: xml.replace(b'<color theme="1"', b'<color rgb="black"'),
        lambda xml: xml.replace(b"<cellStyle ", b'<cellStyle builtInId="0" '),
        lambda xml: strict(xml.replace(b"<left", b'<left style="wavy"')),
    ],
    ids=["strict", "empty fill", "font family", "colour", "unknown attribute", "both"],
)
def test_a_workbook_that_openpyxl_rejects_keeps_its_values_and_formats(tmp_path, change):
    book, day = openpyxl.Workbook(), datetime.datetime(2024, 5, 1)
    book.active.append(["price", "hours", "share", "day"])
    for row, cells in enumerate([(20, 8), (25, 9), (30, 9)], 2):
        book.active.append([*cells, 0.15, day])
        book.active.cell(row, 3).number_format = "0.0%"
    book.save(path := tmp_path / "book.xlsx")
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    changed = {name: change(content) for name, content in members.items()}
    assert changed != members
    table = read_table(zipped(path, changed))
    assert table.mixopt.best_product(qualities={"hours": 1}).profit == 33
    assert table.iloc[0].tolist() == [20, 8, 15, day]


@pytest.fixture(params=[False, True], ids=["sav", "zsav"])
def sav(request, tmp_path):
    columns = {
        "Q1": [20, 25, 30, 999],
        "Q2": [1, 2, -9, 1],
        "Q3": [1, 3, 5, 2],
        "Q4": [4, 99, 6, 8],
    }
    pyreadstat.write_sav(
        pd.DataFrame(columns, dtype=float),
        str(path := tmp_path / "survey.sav"),
        compress=request.param,
        column_labels={"Q1": "What is the most you would pay?"},
        variable_value_labels={
            "Q1": {999: "Refused"},
            "Q2": {1: "Small", 2: "Large"},
            "Q3": {1: "Not at all", 5: "Very"},
            "Q4": {99: "Refused"},
        },
        missing_ranges={"Q1": [999], "Q2": [{"lo": -9, "hi": -1}]},
    )
    return path


def test_spss_labels_and_declared_missing_values(sav):
    table = read_table(sav)
    assert table.index.tolist() == [1, 2, 3, 4]
    assert table.astype(object).where(table.notna(), None).to_dict("list") == {
        "Q1": [20, 25, 30, None],
        "Q2": ["Small", "Large", None, "Small"],
        "Q3": [1, 3, 5, 2],
        "Q4": [4, "Refused", 6, 8],
    }
    sizes = {"Q2": {"Small": 1, "Large": 2}}
    best = table.iloc[:3].mixopt.best_product(price="would pay", qualities=sizes)
    assert best.profit == 54
    assert "'Q1', 'Q2'" in with_code(best.notes, "declared_missing")[0]


def test_spss_files_that_are_refused(sav, monkeypatch):
    monkeypatch.setattr(value_labels, "MAX_SHEET_CELLS", 15)
    assert refusal(sav) == "too_large"
    sav.write_bytes(sav.read_bytes()[:200])
    assert refusal(sav) == "damaged_file"
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert refusal(sav) == "missing_package"
