import zipfile

import openpyxl
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.model import Quality
from tests.reports import markets


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row]


def table(sheet):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows if row[0] is not None]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbook") / "report.xlsx"
    return openpyxl.load_workbook(markets.five().report(path, line=2, by="region", risk=10))


def test_it_opens_with_the_recommendation_and_the_proof(book):
    assert [cell.value for (cell,) in book["Summary"]["A2:A5"]] == [
        "Charge 30, for a profit of 60",
        "Build a product with size 3 and finish gloss, and charge 30.",
        "It sells 3 units, to 60.0% of the market. Each costs 10 and leaves a margin of 20, "
        "for a profit of 60.",
        "Proved: no product earns more.",
    ]


def test_the_sheets_come_in_reading_order(book):
    assert book.sheetnames == [
        *("Summary", "What if", "Price curve", "Sensitivity", "Frontier", "Line", "Segments"),
        *("Risk", "Assumptions", "Levels", "Customers"),
    ]


def test_tables_hold_numbers_with_formats(book):
    rows = table(book["Price curve"])
    assert [(row["Price"], row["Demand"], row["Profit"]) for row in rows] == [
        (price, demand, (price - 10) * demand)
        for price, demand in zip([10, 20, 30, 40, 50], [5, 4, 3, 2, 1], strict=True)
    ]
    assert [cell.number_format for cell in book["Price curve"][4][1:3]] == ["#,##0", "0.0%"]
    assert [(row["Segment"], row["Profit"]) for row in table(book["Segments"])] == [
        ("north", 17),
        ("south", 60),
    ]


@pytest.mark.parametrize(
    "name", ["Price curve", "Sensitivity", "Frontier", "Line", "Segments", "Risk"]
)
def test_each_analysis_has_a_native_chart_frozen_headings_and_print_setup(book, name):
    sheet = book[name]
    assert (len(sheet._charts), len(sheet._images)) == (1, 0)
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("A4", "$3:$3")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_the_chart_plots_profit_against_price_and_marks_the_product(book):
    curve, mark = book["Summary"]._charts[0].series
    assert (curve.xVal.numRef.f, curve.yVal.numRef.f) == (
        "'Price curve'!$A$4:$A$8",
        "'Price curve'!$E$4:$E$8",
    )
    assert [float(point.v) for point in mark.xVal.numRef.numCache.pt] == [30]


def test_parts_can_be_left_out(tmp_path):
    path = markets.five().report(tmp_path / "r.xlsx", frontier=False, what_if=False)
    names = openpyxl.load_workbook(path).sheetnames
    assert names == ["Summary", "Price curve", "Sensitivity", "Assumptions"]


def test_a_price_keeps_its_seventeenth_digit(tmp_path):
    price = 0.1 + 0.2
    book = openpyxl.load_workbook(
        Market(pd.DataFrame({"price": [price]})).report(tmp_path / "r.xlsx")
    )
    assert book["What if"]["B5"].value == book["Price curve"]["A4"].value == price
    assert "0.30000000000000004" in book["Summary"]["A3"].value


@pytest.mark.parametrize("template", [None, "full"])
@pytest.mark.usefixtures("rough_pictures")
def test_awkward_names_stay_text(tmp_path, template):
    path = markets.awkward().report(tmp_path / "r.xlsx", template, by="a*", title="=1+1")
    found = cells(openpyxl.load_workbook(path))
    texts = {cell.value.strip() for cell in found if cell.data_type == "s"}
    assert {*markets.AWKWARD, "profit (level)"} <= texts
    formulas = [cell.value for cell in found if cell.data_type == "f"]
    assert not [
        text for text in formulas for name in ("1+1", "script", "a*", "$x$") if name in text
    ]
    assert not any(
        b"<script" in zipfile.ZipFile(path).read(n) for n in zipfile.ZipFile(path).namelist()
    )


def test_control_characters_do_not_damage_the_file(tmp_path):
    market = Market(pd.DataFrame({"price": [5], "a\x07b": [1]}, index=["\x01"]))
    book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", title="x\x00y"))
    assert book["Summary"]["A3"].value == "Build a product with a b 1, and charge 5."


def test_twice_the_levels_need_twice_the_work_and_no_longer_formulas(tmp_path, monkeypatch):
    looked_up, shown = [], Quality.shown
    monkeypatch.setattr(Quality, "shown", lambda *given: looked_up.append(1) or shown(*given))

    def sizes(count):
        looked_up.clear()
        market = Market(markets.FIVE, qualities={"size": {n: n / 10 for n in range(count)}})
        book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", frontier=False))
        return len(looked_up), sum(len(c.value) for c in cells(book) if c.data_type == "f")

    (work, formulas), (more_work, more_formulas) = sizes(200), sizes(400)
    assert work < more_work <= 2 * work
    assert more_formulas == formulas
