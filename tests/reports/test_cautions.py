import re
from dataclasses import replace

import openpyxl
import pytest

from mixopt_pandas import DataWarning
from mixopt_pandas.analysis import lines, products
from mixopt_pandas.notes import Note, private
from tests.reports import markets

pytestmark = pytest.mark.usefixtures("rough_pictures")
DOUBT = Note("Column 'size' is <odd> in ", private("row 'ann@example.com'", "1 row"), ".")
TOLD = "Caution: Column 'size' is <odd> in 1 row."
ESCAPED = "Caution: Column &#39;size&#39; is &lt;odd&gt; in 1 row."
PROOF = "Proved: no product earns more."


@pytest.fixture
def market(monkeypatch):
    def doubt(module, name, *cautions):
        solve = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: replace(solve(*given), cautions=cautions))

    doubt(products, "best_product", DOUBT)
    doubt(lines, "best_line", DOUBT, Note("One buyer decides."))
    return markets.five()


def first_column(path, sheet="Summary"):
    return [cell.value for cell in openpyxl.load_workbook(path)[sheet]["A"]]


def page(market, folder, text):
    (folder / "t.html").write_text(text)
    return market.report(folder / "r.html", folder / "t.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("template", ["full", "one-pager"])
def test_a_page_has_them_directly_under_the_proof(market, tmp_path, template):
    text = market.report(tmp_path / "r.html", template, line=2).read_text(encoding="utf-8")
    shown = re.findall(r'<p class="(proof|caution)">(.*?)</p>', text)
    assert shown[:3] == [
        ("proof", PROOF),
        ("caution", ESCAPED),
        ("caution", "Caution, for the line: One buyer decides."),
    ]
    assert (("caution", "Caution: One buyer decides.") in shown) is (template == "full")
    assert "ann@" not in text


@pytest.mark.parametrize("template", [None, "full", "one-pager"])
def test_a_workbook_has_them_directly_under_the_proof(market, tmp_path, template):
    path = market.report(tmp_path / "r.xlsx", template, what_if=False)
    assert first_column(path)[4:6] == [PROOF, TOLD]


def test_rows_are_named_only_beside_the_customers_sheet(market, tmp_path):
    path = market.report(tmp_path / "r.xlsx", line=2, labels={"size": "Litres"})
    named = "Caution: Column 'Litres' is <odd> in row 'ann@example.com'."
    assert first_column(path)[5] == named
    assert first_column(path, "Line")[2:5] == [named, "Caution: One buyer decides.", "Price"]
    for template in (None, "full"):
        path = market.report(tmp_path / "r.xlsx", template, line=2, what_if=False)
        assert TOLD in first_column(path, "Line")


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("{{ proof }}|{{ cautions }}", f"{PROOF}|{ESCAPED}"),
        ("{{ proof }}|{{ tables.notes.rows | length }}", f"{PROOF} {ESCAPED}|1"),
        ("{{ headline }}|{{ tables.notes.rows[0][0] }}", f"of 60|{ESCAPED}"),
        ("{{ headline }}", f"of 60 {ESCAPED}"),
    ],
)
def test_a_template_shows_them_once_with_or_without_a_place(market, tmp_path, template, expected):
    text = page(market, tmp_path, template)
    assert text.endswith(expected)
    assert text.count("Caution") == 1


def test_a_template_of_figures_alone_gives_a_warning(market, tmp_path):
    with pytest.warns(DataWarning, match="no place for cautions.*is <odd>"):
        assert page(market, tmp_path, "{{ price }}") == "30"


def test_an_older_workbook_template_has_them_in_its_proof_but_not_its_footer(market, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active.oddFooter.left.text = "{{ proof }}"
    book.save(tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", tmp_path / "t.xlsx")).active
    assert (sheet["A1"].value, sheet.oddFooter.left.text) == (f"{PROOF} {TOLD}", PROOF)


def test_without_cautions_nothing_is_added(tmp_path):
    assert page(markets.five(), tmp_path, "{{ proof }}|{{ cautions }}|") == f"{PROOF}||"
