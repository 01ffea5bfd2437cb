import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables import table_from_cells
from mixopt_pandas.validation import build_model


def test_a_range_as_excel_passes_it():
    rows = (
        ("Survey", None, None, None),
        ("price", 2024.0, None, "wifi"),
        (Decimal("799.99"), 8.0, None, True),
        (None, "", None, None),
        (950.0, None, None, False),
        *[(None,) * 4] * 1000,
    )
    table = table_from_cells(rows, first_row=10)
    assert table.columns.tolist() == ["price", 2024, "wifi"]
    assert table.index.tolist() == [12, 14]
    model = build_model(table)
    assert model.wtp.tolist() == [799.99, 950]
    assert [q.needs.tolist() for q in model.qualities] == [[8, -np.inf], [1, 0]]


@pytest.mark.parametrize("cell", ["#N/A", datetime.datetime(2024, 1, 5), 2**60 + 1])
def test_a_bad_cell_is_named_by_its_sheet_row(cell):
    table = table_from_cells([["price", "ram"], [1.0, 8.0], [2.0, cell]], first_row=5)
    with pytest.raises(MixoptError, match="Column 'ram', row 7"):
        build_model(table)


def test_a_column_of_only_errors_is_not_skipped():
    with pytest.raises(MixoptError, match="spreadsheet error"):
        build_model(table_from_cells([["price", "ram"], [1.0, "#REF!"], [2.0, "#REF!"]]))


PEOPLE = [[name, price] for name, price in zip("aabbccddeeff", range(100, 1300, 100), strict=True)]


@pytest.mark.parametrize(
    "closing",
    [
        [["Total", 7800]],
        [["Grand Total", "$7,800"]],
        [["Summe", 7800], ["Mittelwert", 650]],
        [["Total (12)", None]],
        [[None, 7800]],
    ],
)
def test_totals_are_left_out_with_a_note(closing):
    model = build_model(table_from_cells([["name", "price"], *PEOPLE, *closing]))
    assert model.wtp.tolist() == list(range(100, 1300, 100))
    assert "Left out row 14" in model.notes[0]


@pytest.mark.parametrize(
    "rows",
    [
        [["a", 1], ["a", 2], ["a Total", 3], ["b", 5], ["b Total", 5], ["Grand Total", 8]],
        [["a", 1], ["a", 2], ["a Total", 3], ["b", 5], ["b Total", 5]],
        [["a", 1], ["a", 2], ["Subtotal", 3], ["b", 5], ["Subtotal", 5], ["Total", 8]],
        [["Total", 8], ["a", 1], ["a", 2], ["b", 5]],
    ],
)
def test_subtotals_and_a_total_on_top(rows):
    assert table_from_cells([["name", "price"], *rows])["price"].tolist() == [1, 2, 5]


@pytest.mark.parametrize(
    "rows",
    [
        [["cover", "price"], ["Total", 1], ["Basic", 2], ["Total", 3]],
        [["brand", "price"], ["Shell", 4], ["Esso", 5], ["Total", 6]],
        [["quality", "level", "cost"], ["cover", "a", 1], [None, "b", 2], [None, "Total", 3]],
        [["price"], [1], [2], [3]],
        [["brand", "price"], ["Aquafresh", 4], ["Colgate Total", 4], ["Crest", 6]],
    ],
)
def test_rows_that_only_resemble_totals_stay(rows):
    assert len(table_from_cells(rows)) == 3


def test_a_dataframe_s_total_row_is_no_customer():
    frame = pd.DataFrame([*PEOPLE, ["Total", 7800]], columns=["name", "price"])
    for table in (frame, frame.set_index("name")):
        assert build_model(table).kept.tolist() == [True] * 12 + [False]
