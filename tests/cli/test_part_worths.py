"""The commands on conjoint part-worths. `small_study` works out the expected figures."""

import csv
import shlex
from pathlib import Path

import openpyxl
import pytest

from tests import small_study as study

MARKET = "study.csv --choice first --costs priced.csv --none none --weight n"


def write(name, rows):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture(autouse=True)
def files(run):
    write("study.csv", study.WIDE)
    write("levels.csv", study.COSTS)
    write("priced.csv", study.PRICED_COSTS)


def essence(result):
    assert result.status == 0, result.err
    found = result.json()
    return found["price"], *found["qualities"].values(), found["profit"]


@pytest.mark.parametrize(
    "prices",
    [
        "--costs priced.csv",
        "--costs levels.csv --price 10=p10 --price 20=p20",
        "--costs levels.csv --price $20=P20 --price $10=p10",
    ],
)
def test_tested_prices_come_from_the_cost_sheet_or_the_options(run, prices):
    result = run("best study.csv --choice First --none none --weight n --json", prices)
    assert essence(result) == (20, "L", 48)
    assert "20 is the highest price tested" in result.json()["cautions"][0]


def test_logit_with_an_exponent(run):
    market = MARKET.replace("first", "logit")
    found = run("evaluate", market, "--exponent 0.5 --set price=20 --set size=L --json").json()
    a, b, c = study.logit_chances(0.5)
    assert found["profit"] == pytest.approx(16 * (a + 2 * b + 4 * c))


def test_a_linear_price_term_and_rivals_whose_column_is_price(run):
    # At 15 the slope adds 0, so L is worth 2 to a, who prefers it to none and to the rival's S.
    write("linear.csv", [["size_S", "size_L", "slope", "none"], [0, 2, -0.25, 1.5]])
    book = openpyxl.Workbook()
    for sheet, rows in (
        (book.active, [["size", "slope"], ["S", 1]]),
        (book.create_sheet(), [["size", "price"], ["S", 10]]),
    ):
        for row in rows:
            sheet.append(row)
    book.save("rivals.xlsx")
    market = "linear.csv --choice first --costs levels.csv --none none --competitors rivals.xlsx"
    result = run("best", market, "--price slope --price-centre 15 --prices 10:20:5 --json")
    assert essence(result) == (15, "L", 11)


def test_a_long_table_and_some_of_its_respondents(run):
    write("long.csv", study.LONG)
    write("long_costs.csv", study.LONG_COSTS)
    market = "long.csv --choice first --costs long_costs.csv --none none --weight n --respondent id"
    assert essence(run("best", market, "--json")) == (20, "L", 48)
    assert essence(run("best", market, "--where region=north --json")) == (10, "S", 18)
    rows = run("segments", market, "--by region --json").json()["rows"]
    assert {row["region"]: row["profit"] for row in rows} == {"north": 18, "south": 32}


def test_the_part_worths_are_found_in_a_workbook_though_the_rivals_have_the_prices(run):
    book = openpyxl.Workbook()
    rivals = [["price", "size"], [20, "S"]]
    for name, rows in {"Rivals": rivals, "Costs": study.PRICED_COSTS, "HB": study.WIDE}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("plan.xlsx")
    result = run("check plan.xlsx --choice first --costs-sheet Costs --competitors-sheet Rivals")
    assert "Read the sheet 'HB'" in result.out


@pytest.mark.parametrize(
    ("command", "profits"),
    [
        ("curve", [30, 48]),
        ("curve --set size=S", [36, 0]),
        ("sensitivity", [36, 48]),
        ("frontier --share 50% --share 70%", [36, 30]),
        ("segments --by region", [18, 32]),
        ("evaluate --set price=15 --set size=L", [55]),
        # c is torn three ways between these two and none.
        ("line -k 2", [9 * (2 + 4 / 3), 16 * (1 + 4 / 3)]),
    ],
)
def test_each_table_is_written(run, command, profits):
    name, _, own = command.partition(" ")
    assert run(name, MARKET, own, "-o out.csv").status == 0
    with open("out.csv", encoding="utf-8-sig") as file:
        assert [float(row["profit"]) for row in csv.DictReader(file)] == pytest.approx(profits)


def test_a_line_written_to_a_workbook_is_simulated(run):
    run("line", MARKET, "-k 2 -o line.xlsx")
    rows = run("simulate", MARKET, "--products line.xlsx --json").json()["rows"]
    assert [row["demand"] for row in rows] == pytest.approx([2 + 4 / 3, 1 + 4 / 3, 4 / 3])


def test_bootstrap_check_and_report(run):
    stability = run("bootstrap", MARKET, "-n 3 --weights survey --json").json()
    assert (stability["resamples"], stability["product"]["profit"]) == (3, 48)
    assert run("check", MARKET, "--json").json()["total_weight"] == 7
    assert run("report", MARKET, "--no-recommend --no-frontier -o report.xlsx").status == 0
    sheet = openpyxl.load_workbook("report.xlsx", data_only=True).worksheets[0]
    assert 48 in [cell for row in sheet.values for cell in row]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("--choice first --costs priced.csv", "--none"),
        ("--choice first --none none", "--costs"),
        ("--choice first --none none --costs levels.csv", "--price"),
        ("--choice first --none none --costs priced.csv --prices 30", "--prices"),
        ("--choice logit --none none --costs priced.csv --exponent -1", "--exponent"),
        ("--choice first --none none --costs levels.csv --price p10 --prices 10", "--price-centre"),
        ("--none none --costs priced.csv", "--choice"),
        ("--choice share", "'first', 'logit'"),
        ("--choice first --none none --costs unknown.csv", "'column'"),
    ],
)
def test_advice_is_in_the_command_lines_words(run, arguments, advice):
    write("unknown.csv", [*study.PRICED_COSTS, ["size", "XL", 9, None]])
    result = run("best study.csv", arguments)
    assert result.status == 2
    assert advice.replace("'", "") in result.err.replace("'", "")
    assert not [word for word in ("--columns", "--quality", "{") if word in result.err]


@pytest.mark.slow
def test_the_demos_commands_run_and_the_first_gives_its_answer(run):
    printed = run("demo --conjoint --save", ["a folder"]).out
    lines = [line for line in printed.splitlines() if line.startswith("  mixopt ")]
    results = [run(shlex.split(line.replace("\\", "/"))[1:]) for line in lines]
    assert [result.status for result in results] == [0] * 4
    assert "Profit  2,565,799.23" in results[0].out
    assert results[0].out in printed
    assert "Profit" in Path("conjoint_report.html").read_text(encoding="utf-8")
