"""The starter workbook, read back by openpyxl and calculated through xlwings."""

import re
import sys
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from excel_addin import example
from excel_addin.worksheet import SIGNATURES
from mixopt_pandas.cli import main
from mixopt_pandas.data import demo_table
from tests.excel_addin.com import OMITTED, placed


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return written(tmp_path_factory.mktemp("example") / "début 1.xlsx")


def written(path, *flags):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(example, "TIME_LIMIT", 3600)  # So that no value depends on a busy computer.
        assert main(["excel", "example", str(path), *flags]) == 0
    return path


@pytest.fixture(scope="module")
def saved(path):
    return openpyxl.load_workbook(path, data_only=True)


@pytest.fixture(scope="module")
def formulas(path):
    return formulas_in(path)


def formulas_in(path):
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    return [cell for cell in cells if cell.data_type == "f"]


def values(book, sheet, address):
    cells = book[sheet][address]
    return [[cell.value for cell in row] for row in (cells if ":" in address else [[cells]])]


def argument(book, text):
    if text in book.defined_names:
        ((sheet, address),) = book.defined_names[text].destinations
        corner = book[sheet][address][0][0]
        return placed(values(book, sheet, address), corner.row, corner.column, sheet=sheet)
    return text.strip('"') if text.startswith('"') else float(text) if text else OMITTED


def test_every_function_is_there_as_a_dynamic_array(path, formulas):
    assert all(isinstance(cell.value, ArrayFormula) for cell in formulas)
    assert sorted(cell.value.text[5:].split("(")[0] for cell in formulas) == sorted(SIGNATURES)
    with zipfile.ZipFile(path) as package:
        sheets = b"".join(package.read(n) for n in package.namelist() if "worksheets/sheet" in n)
        assert b'fDynamic="1"' in package.read("xl/metadata.xml")
    # Without this mark Excel shows a fixed {array}, which cannot grow.
    assert len(re.findall(rb'<c [^>]*cm="1"[^>]*><f t="array"', sheets)) == len(SIGNATURES)


def test_its_formulas_are_linked_to_the_addin_in_xlstart(path):
    (link,) = openpyxl.load_workbook(path)._external_links
    assert link.file_link.Target == "mixopt.xlam"
    assert link.file_link.Type.endswith("/xlStartup")
    assert [name.name for name in link.externalBook.definedNames] == list(SIGNATURES)


def test_it_does_not_ask_to_be_calculated_on_opening(path):
    with zipfile.ZipFile(path) as package:
        assert b'<calcPr calcId="191029"/>' in package.read("xl/workbook.xml")


def test_its_formulas_give_the_values_saved_in_it(excel, saved, formulas):
    assert_recalculated(excel, saved, formulas)


@pytest.mark.skipif(sys.platform != "win32", reason="long, so it is run only through real COM")
def test_the_conjoint_workbooks_formulas_give_the_values_saved_in_it(excel, tmp_path):
    path = written(tmp_path / "study.xlsx", "--conjoint")
    assert_recalculated(excel, openpyxl.load_workbook(path, data_only=True), formulas_in(path))


def assert_recalculated(excel, saved, formulas):
    assert len(formulas) == len(SIGNATURES)
    for cell in formulas:
        name, arguments = re.fullmatch(r"=\[1]!MIXOPT_(\w+)\((.*)\)", cell.value.text).groups()
        result = excel(name, *(argument(saved, text) for text in arguments.split(",")))
        rows = result if isinstance(result, list) else [[result]]
        shown = values(saved, cell.parent.title, cell.value.ref)
        for row, expected in zip(shown, rows, strict=True):
            assert ["" if value is None else value for value in row] == pytest.approx(expected)


def test_it_shows_the_demo_markets_best_product_and_buyers(saved, keywords):
    best = demo_table().mixopt.best_product(**keywords)
    assert values(saved, "Start", "B9:B10") == [[best.price], [best.profit]]
    assert values(saved, "Customers", "J2:J1501") == [[buys] for buys in best.buyers]


def test_text_stays_text(tmp_path, monkeypatch):
    names = ["=1+1", "{=2}", "https://example.com"]
    products = [[name, *row[1:]] for name, row in zip(names, example._PRODUCTS[1:], strict=True)]
    monkeypatch.setattr(example, "_PRODUCTS", [example._PRODUCTS[0], *products])
    example.write_example(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for cells in (book["Products"]["A2:A4"], book["Evaluate"]["A5:A7"]):
        assert [(cell.value, cell.data_type) for (cell,) in cells] == [(n, "s") for n in names]


def test_a_workbook_is_never_replaced(path, capsys):
    before = path.read_bytes()
    assert main(["excel", "example", str(path)]) == 2
    assert "may hold your work" in capsys.readouterr().err
    assert path.read_bytes() == before
