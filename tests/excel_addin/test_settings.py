import inspect

import pytest

from excel_addin.cell_range import CellRange
from excel_addin.settings import in_sheet_terms, read_settings
from mixopt_pandas import Market, MixoptError
from mixopt_pandas.notes import Note, passing, worded_for
from mixopt_pandas.option_sheet import NAMES
from tests.excel_addin.com import grid, placed

SMALL = grid([["price", "size"], [10, 2], [20, 5], [30, 6]])


def settings(rows, eps=None):
    return read_settings(CellRange.of(grid(rows)), eps and CellRange.of(eps).checked("eps"))


def test_the_options_names_never_change():
    released = (
        "price weight base_cost fixed_cost prices min_price max_price undercut decimal bands "
        "eps method time_limit min_share seed n_jobs weights header_row keep_totals "
        "missing no_qualities prove choice exponent none price_centre respondent "
        "ignore intercept data_file where last_row sheet separator encoding "
        "holdout iterations free_price"
    )
    assert sorted(NAMES) == sorted(released.split())


def test_every_keyword_of_a_market_can_be_given():
    ranges = {"table", "qualities", "competitors", "portfolio", "combinations", "recode"}
    ranges.add("columns")  # The cost sheet has a heading for it.
    assert inspect.signature(Market).parameters.keys() - ranges <= set(NAMES)


def test_there_is_always_a_time_limit():
    assert read_settings(None, None) == {"time_limit": 10}
    assert settings([["time_limit", None]]) == {"time_limit": 10}
    assert settings([["time_limit", 60]]) == {"time_limit": 60}


def test_names_and_values_as_people_type_them():
    rows = [["Option", "Value"], ["Base cost:", "$310"], [None, None], ["MIN-SHARE", "40%"]]
    rows += [["time limit", "30"], ["decimal", "Comma"], ["keep_totals", "yes"]]
    assert settings(rows) == {
        "base_cost": "$310",
        "min_share": 0.4,
        "time_limit": 30,
        "decimal": ",",
        "keep_totals": True,
    }


def test_a_tolerance_is_searched_on_one_thread_so_that_it_repeats():
    assert settings([["seed", 1]], eps="5%") == {
        "seed": 1,
        "eps": 0.05,
        "time_limit": 10,
        "n_jobs": 1,
    }
    assert settings([["eps", 0.05], ["n_jobs", 2]])["n_jobs"] == 2


@pytest.mark.parametrize(
    "rows",
    [
        [["prices", "9 to 29 step 10"]],
        [["prices", "9; 19; 29"]],
        [["prices", 9, 19, 29], ["base_cost", 0, None, None]],
        [["prices", 9], [None, 19], ["prices", 29]],
        [["prices", 19]],
    ],
)
def test_price_points(excel, rows):
    assert excel("PRICE", SMALL, options=grid(rows)) == 19


def test_the_method_is_used(excel):
    assert excel("PROFIT", SMALL, options=("method", "Exhaustive")) == 28
    upside_down = grid([["price", "size"], [30, 2], [10, 5]])
    assert "Pareto-optimal" in excel("PROFIT", upside_down, options=("method", "sweep"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["base_cots", 1]], "There is no option 'base_cots' in mixopt; did you mean 'base_cost'?"),
        ([["weights", "size"]], "the option that names a column is weight"),
        ([["base_cost", 1], ["Base cost", 2]], "The option base_cost in Options!A2 must have one"),
        ([["base_cost", 1, 2]], "must have one value"),
        ([["base_cost", None, "a remark"]], "must have one value"),
        ([["base_cost", 1], [None, 2]], "options has a value but no name in Options!A2"),
        ([["base_cost"], ["fixed_cost"]], "options needs two columns"),
        ([["base_cost", "a lot"]], "base_cost"),
        ([["time_limit", "soon"]], "time_limit must be a number of seconds"),
        ([["min_share", 40]], "write 20% as 0.2"),
        ([["keep_totals", "perhaps"]], "keep_totals must be TRUE or FALSE"),
        ([["decimal", ";"]], "is not 'point' or 'comma'"),
        ([["prices", "29 to 9 step 10"]], "write it as '499 to 1999 step 50'"),
        ([["method", "quick"]], "method must be one of"),
        ([["eps", 0.2]], "eps has one value in the formula and another in options"),
    ],
)
def test_a_bad_option_is_refused(excel, rows, message):
    assert message in excel("CHECK", SMALL, eps=0.1, options=placed(rows, sheet="Options"))


def test_options_in_the_place_of_eps():
    with pytest.raises(MixoptError, match=r"eps must be one value, not 2 cells; leave it empty"):
        settings([["seed", 1]], eps=("base_cost", 310.0))


def test_advice_speaks_of_options_not_keywords(excel):
    assert "set the option price to the column" in excel("PRICE", grid([["budget"], [5]]))
    with worded_for(in_sheet_terms):
        advice = str(Note("It may be 1.2. ", passing("decimal", ","), " if so."))
    assert advice == 'It may be 1.2. Set the option decimal to "," if so.'
