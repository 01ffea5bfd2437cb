import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables import read_table
from mixopt_pandas.tables.files import workbooks
from mixopt_pandas.validation import build_model


class Shown:
    def __init__(self, value, number_format):
        self.value, self.number_format = value, number_format


def write_xlsx(path, sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, getattr(value, "value", value))
                if isinstance(value, Shown):
                    cell.number_format = value.number_format
        for top, bottom, column in merged:
            sheet.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    book.save(path)


def write_xls(path, sheets, merged=()):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, bottom, column in merged:
            sheet.merge(top, bottom, column, column)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(r).set_cell_error(c, value)
                elif isinstance(value, datetime.datetime):
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str="d-mmm"))
                elif isinstance(value, Shown):
                    sheet.write(r, c, value.value, xlwt.easyxf(num_format_str=value.number_format))
                elif value is not None:
                    sheet.write(r, c, value)
    book.save(path)


def ods_cell(value, span):
    """Cells as LibreOffice writes them."""
    text = ""
    if value is None:
        kind = ""
    elif value == "#DIV/0!":
        kind, text = 'o:value-type="string" o:string-value=""', value
    elif isinstance(value, str):
        kind, text = 'o:value-type="string"', value
    elif isinstance(value, bool):
        kind = f'o:value-type="boolean" o:boolean-value="{str(value).lower()}"'
    elif isinstance(value, datetime.datetime):
        kind = f'o:value-type="date" o:date-value="{value.date()}"'
    elif isinstance(value, Shown) and "%" in value.number_format:
        kind = f'o:value-type="percentage" o:value="{value.value}"'
    elif isinstance(value, Shown):
        code = "EUR" if "€" in value.number_format else "USD"
        kind = f'o:value-type="currency" o:currency="{code}" o:value="{value.value}"'
    else:
        kind = f'o:value-type="float" o:value="{value}"'
    return f'<t:table-cell {kind} t:number-rows-spanned="{span}"><x:p>{text}</x:p></t:table-cell>'


def write_ods(path, sheets, merged=(), repeats=1):
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    padding = '<t:table-cell t:number-columns-repeated="16000"/>'
    xml = ""
    for name, rows in sheets.items():
        xml += f'<t:table t:name="{name}">'
        for r, row in enumerate(rows):
            cells = "".join(ods_cell(v, spans.get((r, c), 1)) for c, v in enumerate(row))
            xml += f'<t:table-row t:number-rows-repeated="{repeats if r else 1}">'
            xml += f"{cells}{padding}</t:table-row>"
        xml += f'<t:table-row t:number-rows-repeated="1048000">{padding}</t:table-row></t:table>'
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<o:document-content {spaces}>{xml}</o:document-content>")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def load(request, tmp_path):
    def load(sheets, merged=(), **options):
        path = tmp_path / "book.any"
        request.param(path, sheets if isinstance(sheets, dict) else {"Data": sheets}, merged)
        return read_table(path, **options)

    return load


def test_a_table_with_title_margin_and_total(load):
    table = load(
        [
            ["Survey"],
            [],
            [None, "name", "price", "ram", "wifi"],
            [None, "a", Shown(799.99, '"$"0.00'), "8GB", True],
            [None, "b", 950, 16, False],
            [None, "Total", 1749.99],
        ]
    )
    assert table.to_dict("index") == {
        4: {"name": "a", "price": 799.99, "ram": 8, "wifi": True},
        5: {"name": "b", "price": 950, "ram": 16, "wifi": False},
    }


@pytest.mark.parametrize(
    ("cell", "problem"),
    [("#DIV/0!", "spreadsheet error"), (datetime.datetime(2024, 5, 1), "date")],
)
def test_errors_and_dates_are_not_blanks_or_numbers(load, cell, problem):
    with pytest.raises(MixoptError, match=f"'ram', row 3: .*{problem}"):
        build_model(load([["price", "ram"], [1, 8], [2, cell]]))


def test_percentages_are_read_as_shown(load):
    table = load([["cotton"], [Shown(0.07, "0%")], [Shown(0.12125, "0.000%")], ["30%"]])
    assert table["cotton"].tolist() == [7, 12.125, 30]


def test_currencies_that_differ_only_in_format_are_refused(load):
    with pytest.raises(MixoptError, match="mixes currencies"):
        build_model(load([["price"], [Shown(5, "[$$-409]0.00")], [Shown(6, "0.00 [$€-407]")]]))


def test_a_merged_cell_counts_in_each_of_its_rows(load):
    table = load([["price", "ram"], [1, 8], [2, None], [3, None]], merged=[(1, 2, 1)])
    assert table["ram"].fillna(-1).tolist() == [8, 8, -1]


def test_choice_of_sheet(load):
    sheets = {
        "Read me": [["About this file"], ["Nothing here"]],
        "Costs": [["quality", "cost"], ["ram", 6]],
        "North": [["price"], [1]],
        "South": [["price"], [2]],
    }
    model = build_model(load(sheets))
    assert model.wtp.tolist() == [1]
    assert "Read the sheet 'North', not 'Costs', 'South'" in model.notes[0]
    assert load(sheets, sheet=" south")["price"].tolist() == [2]
    assert load(sheets, sheet=3)["price"].tolist() == [2]
    with pytest.raises(MixoptError, match="did you mean 'South'"):
        load(sheets, sheet="Soth")


def test_formulas_without_results_are_refused(tmp_path):
    path = tmp_path / "book.xlsx"
    write_xlsx(path, {"Data": [["price", "ram"], [1, 8], [2, "=B2*2"]]})
    with pytest.raises(MixoptError, match=r"row 3: '=B2\*2' is a formula"):
        build_model(read_table(path))
    for result in (16, 0):
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["price", 8])
            sheet.write_formula(2, 0, "=A2*2", None, result)
        assert read_table(path)["price"].iloc[1] == (result or "=A2*2")


def test_hidden_rows_are_read_and_mentioned(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["price", 8, 9])
        sheet.set_row(1, None, None, {"hidden": True})
    model = build_model(read_table(tmp_path / "book.xlsx"))
    assert model.wtp.tolist() == [8, 9]
    assert "hidden or filtered out (1)" in model.notes[0]


def test_limits(tmp_path, monkeypatch):
    path = tmp_path / "book.ods"
    write_ods(path, {"Data": [["price"], [5]]}, repeats=3)
    assert read_table(path)["price"].tolist() == [5, 5, 5]
    write_ods(path, {"Data": [["price"], [5]]}, repeats=10**9)
    with pytest.raises(MixoptError, match="which is the limit"):
        read_table(path)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(MixoptError, match="unpacks to"):
        read_table(path)
