"""What Excel sends, in each of its forms, through xlwings' Windows converters."""

import datetime
from decimal import Decimal

import pytest

from tests.excel_addin import windows
from tests.excel_addin.com import NA, OMITTED, SHEET_ROWS, Money, Range, grid, placed

# At a price of 20 and a size of 6, two buy for a margin of 14.
SMALL = [["price", "size"], [10, 2], [20, 5], [30, 6]]
BUYS = [["buys"], [False], [True], [True]]


@pytest.mark.parametrize(
    ("code", "error"),
    [
        (NA, "#N/A"),
        (-2146826281, "#DIV/0!"),
        (-2146826273, "#VALUE!"),
        (-2146826265, "#REF!"),
        # xlwings knows none of these, and passes them on as numbers.
        (-2146826243, "#SPILL!"),
        (-2146826238, "#CALC!"),
        (-2146826237, "#UNKNOWN!"),
        ("#MIXOPT! data is empty.", "#MIXOPT!"),
    ],
)
def test_an_error_cell_is_refused_by_its_address(excel, code, error):
    rows = [*SMALL[:2], [20, code], SMALL[3]]
    assert excel("PROFIT", placed(rows, top=5, left=26)) == (
        f"#MIXOPT! data has {error} in Survey!AA7; mend the formula, or clear the cell."
    )
    assert f"{error} in its row 3, column 2;" in excel("PROFIT", grid(rows))


@pytest.mark.parametrize("name", ["costs", "eps", "options", "competitors", "portfolio", "product"])
def test_an_error_is_refused_in_every_argument(excel, name):
    assert excel("CURVE", grid(SMALL), **{name: NA}).startswith(f"#MIXOPT! {name} has #N/A")
    block = placed([["price", NA], [NA, 1]], sheet="Other")
    assert "in Other!B1 (2 errors in all);" in excel("CURVE", grid(SMALL), **{name: block})


def test_currency_cells_keep_every_digit(excel):
    data = placed([["price", "megabytes"], [Money(19.99), 100_000]])
    costs = placed([["quality", "cost"], ["megabytes", Money(0.00004)]])
    assert costs.Value[1][1] == 0
    assert excel("PRICE", data, costs) == 19.99
    assert excel("PROFIT", data, costs) == pytest.approx(15.99)
    assert excel("PRICE", grid([["price"], [Decimal("19.99")]])) == 19.99


def test_a_date_among_numbers_is_refused_by_its_row(excel):
    rows = [*SMALL, [40, datetime.datetime(2024, 3, 1, tzinfo=datetime.UTC)]]
    message = excel("PRICE", placed(rows, top=10))
    assert "Column 'size', row 14" in message
    assert "is a date" in message


def test_a_column_of_dates_does_no_harm(excel):
    rows = [["when", *SMALL[0]], *([datetime.datetime(2024, 3, 1), *row] for row in SMALL[1:])]
    assert excel("PROFIT", placed(rows)) == 28


def test_whole_columns_are_cut_to_the_rows_in_use(excel):
    columns = Range(placed(SMALL, top=3, left=2).Worksheet, 1, 1, SHEET_ROWS, 5)
    assert excel("PROFIT", columns) == 28
    assert excel("BUYERS", columns) == [[""], [""], *BUYS]
    array = grid(SMALL) + ((None, None),) * (SHEET_ROWS - 4)
    assert excel("BUYERS", array) == BUYS
    beyond = Range(columns.Worksheet, 1, 20, SHEET_ROWS, 2)
    assert excel("PROFIT", beyond) == "#MIXOPT! data is empty; fill it in."


def test_whole_rows(excel):
    assert excel("PROFIT", placed(SMALL, width=16_384)) == 28


def test_too_large_a_range_is_refused_unread(excel):
    huge = placed([[1] * 20] * 2, height=SHEET_ROWS)
    huge.Worksheet.rows = huge.Worksheet.rows[:1] * SHEET_ROWS
    assert "20,971,520 cells and the limit is 10,000,000" in excel("PROFIT", huge)


def test_a_range_in_several_parts_is_refused(excel):
    parts = Range(placed(SMALL).Worksheet, 1, 1, 4, 1, areas=2)
    assert "data is in several parts" in excel("PROFIT", parts)


def test_single_rows_columns_and_cells(excel):
    assert excel("PROFIT", placed([row[:1] for row in SMALL])) == 40
    assert excel("PROFIT", placed(SMALL[:2])) == 8
    for option in (("base_cost", 1.0), placed([["base_cost", 1]])):
        assert excel("PROFIT", grid(SMALL), options=option) == 26
    for data in (placed(SMALL[:1]), "price"):
        assert "needs a row for each customer" in excel("PROFIT", data)
    for data in (3.0, placed(SMALL[1:])):
        assert "column names" in excel("PROFIT", data)


@pytest.mark.parametrize("blank", [OMITTED, None, "", " ", placed([[None]])])
def test_a_blank_argument_takes_its_default(excel, blank):
    assert excel("BEST", grid(SMALL), *[blank] * 5) == excel("BEST", grid(SMALL))


def test_an_empty_block_is_no_rivals_but_never_a_cost_of_one(excel):
    empty = placed([[None] * 3] * 3)
    assert excel("PROFIT", grid(SMALL), options=empty, competitors=empty, portfolio=empty) == 28
    assert "costs is empty" in excel("PROFIT", grid(SMALL), empty)
    names = grid(SMALL[:1])
    assert excel("PROFIT", grid(SMALL), competitors=names, portfolio=names) == 28
    assert excel("PROFIT", grid(SMALL), competitors=("Rival", 15.0, 9.0)).startswith("#MIXOPT!")


def test_numbers_as_column_names(excel):
    data = grid([["price", 2024], *SMALL[1:]])
    assert excel("BEST", data, grid([["quality", "cost"], [2024, 1]]))[1] == [2024, 6]


def test_buyers_line_up_with_a_messy_range(excel):
    rows = [
        ["Spring survey of customers", None],
        [None, None],
        [" Price ", "size"],
        ["$10.00", "2"],
        ["", ""],
        [20, 5],
        [None, 4],
        [30, "6"],
        ["Total", 17],
    ]
    data = placed(rows, top=4, height=11)
    assert excel("PROFIT", data) == 28
    column = [row[0] for row in excel("BUYERS", data)]
    assert column == ["", "", "buys", False, "", True, False, True, "", "", ""]
    notes = " ".join(text for label, text in excel("BEST", data) if label == "note")
    assert "blank 'Price': row 10" in notes


def test_header_row_counts_as_the_sheet_does(excel):
    data = placed([["price", "size"], ["cost", "size"], *SMALL[1:]], top=5)
    options = grid([["header_row", 6], ["price", "cost"]])
    assert excel("BUYERS", data, options=options) == [[""], *BUYS]


def test_other_peoples_excel_is_not_killed_on_exit(without_com):
    assert not without_com.run(windows.kills_excel_on_exit)
