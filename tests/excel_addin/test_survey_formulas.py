import pytest

from tests.excel_addin.com import grid

LADDER = [["at 10", "at 20", "size"], ["Yes", "Yes", 1], ["Yes", "No", -99], ["Yes", "Yes", 2]]


@pytest.mark.parametrize(
    "steps",
    [
        [["price", "10=at 10", "20=at 20"]],
        [["price", "10=at 10", None], [None, "20=at 20", None]],
        [["price", "10=at 10", None], ["price", "20=at 20", None]],
    ],
)
def test_a_ladder_with_and_without_qualities(excel, steps):
    for option, profit in ((["no_qualities", True, None], 40), (["missing", -99, "n/k; 999"], 36)):
        found = dict(excel("BEST", grid(LADDER), options=grid([*steps, option])))
        assert (found["price"], found["profit"]) == (20, profit)


def test_a_missing_code_is_blank(excel):
    table = grid([["price", "size"], [10, 2], [10, -99]])
    assert dict(excel("BEST", table, options=grid([["missing", -99]])))["profit"] == 16
