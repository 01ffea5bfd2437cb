"""xlwings Lite runs on Pyodide, which has no numba, no Windows and no threads."""

import subprocess
import sys

import pytest

from excel_addin import functions, lite
from excel_addin.worksheet import SIGNATURES
from mixopt_pandas.data import DEMO_OPTIONS, demo_competitors, demo_costs, demo_table
from tests.excel_addin.com import grid

SCRIPT = """
import sys, threading

def refuse(thread):
    raise RuntimeError("can't start new thread")

threading.Thread.start = refuse
for name in ("numba", "pythoncom", "win32com", "winreg", "pyopenvba", "xlsxwriter"):
    sys.modules[name] = None
from excel_addin import functions, worksheet

data = [["price", "size", "region"], [10, 2, "a"], ["", "", ""], [20, 5, "a"], [30, 6, "b"]]
own = {"EVALUATE": [data], "SIMULATE": [data], "LINE": [2], "SEGMENTS": ["region"]}
for name in worksheet.SIGNATURES:
    result = getattr(functions, name)(data, *own.get(name[7:], []), None, None, None)
    assert not isinstance(result, str), result
print(functions.MIXOPT_PROFIT(data), functions.MIXOPT_BUYERS(data))

data = [["size_S", "size_L", "price_10", "none", "region"], [1, 2, 0, 0, "a"], [1, -2, 0, 0, "b"]]
costs = [["quality", "level", "cost"], ["size", "S", 1], ["size", "L", 4], ["price", 10, ""]]
own["EVALUATE"] = own["SIMULATE"] = [[["price", "size"], [10, "S"]]]
for choice in ("logit", "first"):
    market = costs, None, [["choice", choice], ["none", "none"]]
    for name in worksheet.SIGNATURES:
        few = {"n": 3} if name == "MIXOPT_STABILITY" else {}
        result = getattr(functions, name)(data, *own.get(name[7:], []), *market, **few)
        assert not isinstance(result, str), result
print(functions.MIXOPT_PROFIT(data, *market))
"""


def test_every_function_works_there():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stderr == ""
    assert done.stdout == "28.0 [['buys'], [False], [''], [True], [True]]\n18.0\n"


@pytest.fixture
def in_lite(monkeypatch):
    monkeypatch.setattr(lite, "is_running", lambda: True)


def call(name, data, *shared, **named):
    own = {"EVALUATE": [[["price", "size", "when"], [20, 5, 50_000]]], "LINE": [2]}
    own |= {"SEGMENTS": ["price"], "SIMULATE": own["EVALUATE"]}
    return getattr(functions, f"MIXOPT_{name}")(data, *own.get(name, []), *shared, **named)


def sent(table, blank):
    """A range that ends one row below its table."""
    rows = grid(table)
    return [[blank if c is None else c for c in row] for row in (*rows, [None] * len(rows[0]))]


NAMES = [name.removeprefix("MIXOPT_") for name in SIGNATURES]
DATED = [["when", "price", "size"], [45_300, 50_000, 2], [45_301.5, 60_000, 5]]


@pytest.mark.usefixtures("in_lite")
@pytest.mark.parametrize("blank", ["", None])
def test_the_demo_gives_its_answer_when_blanks_arrive_blank(blank):
    options = {**DEMO_OPTIONS, "fixed_cost": DEMO_OPTIONS.get("fixed_cost", 0)}.items()
    tables = {"data": demo_table(), "costs": demo_costs(), "options": options}
    tables["competitors"] = demo_competitors()
    ranges = {name: sent(table, blank) for name, table in tables.items()}
    assert functions.MIXOPT_PROFIT(**ranges) == 8_997_040
    for name, table in tables.items():
        refusal = functions.MIXOPT_PROFIT(**ranges | {name: sent(table, 0)})
        assert refusal.startswith(f"#MIXOPT! {name} has 0 in its row")
        assert 'IF(range="","",range)' in refusal


@pytest.mark.usefixtures("in_lite")
@pytest.mark.parametrize("name", NAMES)
def test_no_function_takes_a_zero_that_may_be_a_blank(name):
    data = [["price", "size"], [10, 0], [20, 5]]
    assert call(name, data).startswith("#MIXOPT! data has 0 in its row 2, column 2")
    assert not isinstance(call(name, [*data, ["", ""]]), str)


@pytest.mark.usefixtures("in_lite")
def test_a_blank_optional_cell_false_and_a_spilled_product_are_not_doubted():
    data = [["price", "lined"], [10, False], [20, True]]
    best = call("BEST", data, 0, 0, 0, 0, 0)
    assert best == call("BEST", data)
    assert ["gap", 0] in best
    assert call("BUYERS", data, product=best) == call("BUYERS", data)


@pytest.mark.usefixtures("in_lite")
@pytest.mark.parametrize("name", NAMES)
def test_a_column_that_may_be_dates_is_not_silently_costed(name):
    result = call(name, DATED)
    said = result[-1][-1] if name in ("BEST", "CHECK") else result.removeprefix("#MIXOPT! ")
    assert said.startswith("Column 'when' may hold dates")


@pytest.mark.usefixtures("in_lite")
def test_with_a_cost_sheet_the_result_says_that_dates_cannot_be_told():
    best = call("BEST", DATED, [["quality", "cost"], ["size", 1]])
    assert (dict(best)["profit"], best[-1]) == (99_990, ["note", lite.DATES_NOTE])


def test_elsewhere_zeros_and_large_numbers_are_taken_as_they_come():
    assert call("PROFIT", [["price", "size"], [10, 0], [20, 5]]) == 15
    assert call("PROFIT", DATED) == 14_693.5
