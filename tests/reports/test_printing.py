from itertools import pairwise

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.reports import tables
from mixopt_pandas.reports.folding import folded
from tests.reports import markets, programs

FINDINGS = ["Summary", "What if", "Price curve", "Sensitivity", "Frontier"]
#: In points. Without Calibri, LibreOffice takes a wider font and scales it down further.
SMALLEST = 7


def many_prices():
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {"price": random.uniform(50, 900, 2000), "size": random.integers(1, 4, 2000)}
    )
    return Market(table.round(2), qualities={"size": 5})


def demo(path):
    return markets.demo().report(path, line=3, by="segment", risk=10, currency="$")


def twenty(path):
    market, labels = markets.twenty()
    return market.report(path, line=2, by="region", risk=3, labels=labels, currency="CHF", eps=0.05)


@pytest.mark.parametrize(
    ("write", "more", "most_pages"),
    [
        (demo, ["Line", "Segments", "Risk", "Recommend"], 12),
        (twenty, ["Line", "Segments", "Risk", "Recommend"], 28),
        (lambda path: many_prices().report(path), ["Recommend"], 10),
    ],
    ids=["demo", "twenty qualities", "many prices"],
)
@pytest.mark.slow
def test_the_entire_workbook_prints_its_findings_only_and_legibly(
    tmp_path, write, more, most_pages
):
    path = write(tmp_path / "r.xlsx")
    pages = programs.printed(path)
    texts = ([text for text, _ in page] for page in pages)
    footers = [a for page in texts for a, b in pairwise(page) if b.startswith("Page ")]
    assert list(dict.fromkeys(footers)) == [*FINDINGS, *more, "Assumptions"]
    assert len(pages) <= most_pages
    assert min(size for page in pages for _, size in page) >= SMALLEST
    assert not [text for page in pages for text, _ in page if "###" in text]


def test_the_summary_says_that_a_hidden_sheet_holds_the_customers(tmp_path):
    def said(book):
        return any("every customer's answers" in str(cell.value) for cell in book["Summary"]["A"])

    book = openpyxl.load_workbook(markets.five().report(tmp_path / "r.xlsx"))
    assert [sheet.title for sheet in book if sheet.sheet_state == "hidden"] == [
        "Levels",
        "Customers",
    ]
    assert said(book)
    assert not said(
        openpyxl.load_workbook(markets.five().report(tmp_path / "r.xlsx", what_if=False))
    )


def test_a_long_price_curve_keeps_its_rows_and_shows_the_best(tmp_path):
    market = many_prices()
    sheet = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", frontier=False))[
        "Price curve"
    ]
    prices = sheet["A"][3:]
    shown = [cell.value for cell in prices if not sheet.row_dimensions[cell.row].hidden]
    assert len(shown) <= 40 < 400 < len(prices)
    assert market.best_product().price in shown
    assert f"{len(prices) - len(shown)} more rows are folded away" in sheet["A2"].value


def test_folding_a_wide_table_loses_no_cell():
    whole = tables.segments(markets.report_of(markets.twenty()[0], by="region"))
    figures, *levels = folded(whole, 65)
    assert len(levels) > 1
    found = {
        (row[0], h): c for row in figures.rows for h, c in zip(figures.headings, row, strict=True)
    }
    for part in levels:
        for name, *cells in part.rows:
            found |= {(key, name): c for key, c in zip(part.headings[1:], cells, strict=True)}
    assert found == {
        (row[0], h): cell for row in whole.rows for h, cell in zip(whole.headings, row, strict=True)
    }
    assert folded(whole, 1000) == [whole]
