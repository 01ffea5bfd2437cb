"""Lists of options and tick boxes in formulas. The tables are synthetic."""

from tests.excel_addin.com import grid

COSTS = [["quality", "level", "cost", "rule"], ["extras", 1, 2, "all of"], [None, 3, 3, None]]


def test_lists_of_codes_some_of_which_excel_made_numbers(excel):
    data = grid([["price", "extras"], [50, 1], [50, 3], [50, 1.3], [50, "3;1"]])
    rows = excel("BEST", data, costs=grid(COSTS))
    assert rows[:3] == [["price", 50], ["extras: 1", True], ["extras: 3", True]]
    assert ["profit", 180] in rows
    for product, profit in ((rows[:3], 180), ([["price", "extras"], [50, 1]], 48)):
        head, row = excel("EVALUATE", data, grid(product), costs=grid(COSTS))
        assert row[head.index("profit")] == profit


def test_a_tick_box(excel):
    data = grid([["price", "lid"], [30, "Lid"], [30, None], [30, None], [30, None]])
    assert ["profit", 90] in excel("BEST", data, costs=grid([["quality", "cost"], ["lid", 10]]))
