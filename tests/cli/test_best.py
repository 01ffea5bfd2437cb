import itertools
import os
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from mixopt_pandas import __version__

BEST = "best survey.csv --costs costs.csv --weight n"
CUSTOMERS = [(100, 4, 0, 1), (130, 8, 0, 2), (200, 8, 1, 1), (90, 0, 0, 3)]


def naive_profit(prices=(90, 100, 130, 200), base=0, fixed=0, least=0):
    profits = []
    for price, ram, screen in itertools.product(prices, (4, 8), (0, 1)):
        demand = sum(n for p, r, s, n in CUSTOMERS if p >= price and r <= ram and s <= screen)
        if demand >= least:
            profits.append((price - base - 5 * ram - (10, 60)[screen]) * demand - fixed)
    return max(profits)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", {}),
        ("--base-cost $35 --fixed-cost 20", {"base": 35, "fixed": 20}),
        ("--prices 79,129", {"prices": (79, 129)}),
        ("--prices 59:119:30", {"prices": (59, 89, 119)}),
        ("--min-price 95", {"prices": (100, 130, 200)}),
        ("--max-price 80", {"prices": (80,)}),
        ("--base-cost 30 --min-share 80%", {"base": 30, "least": 6}),
        ("--method exhaustive --time-limit 60 --jobs 1 --no-progress", {}),
    ],
)
def test_best_matches_a_naive_search(run, options, expected):
    answer = run(BEST, options, "--json").json()
    assert (answer["profit"], answer["status"]) == (naive_profit(**expected), "optimal")
    assert set(answer["qualities"]) == {"ram", "screen"}


def test_the_printed_answer_has_the_notes(run):
    result = run(BEST)
    assert (result.status, result.err) == (0, "")
    assert "Left out row 7 ('Total')" in " ".join(result.out.split())


def test_no_product_is_strict_json(run):
    answer = run(BEST, "--base-cost 999 --json").json()
    assert (answer["price"], answer["status"]) == (None, "no_product")


def test_qualities_without_a_cost_sheet(run):
    answer = run("best survey.csv --quality RAM=5 --json").json()
    assert (answer["price"], answer["qualities"], answer["profit"]) == (90, {"ram": 8}, 200)


def test_competitors_and_portfolio_go_by_their_names(run):
    Path("other.csv").write_text("model,price,ram,screen\nAce,150,16GB,OLED\n")
    for role in ("competitors", "portfolio"):
        sources = run(BEST, f"--{role} other.csv --prices 120 --json").json()["taken_from"]
        assert all(source["product"] in ("Ace", None) for source in sources)
    answer = run(BEST, "--competitors other.csv --undercut 1 --min-price 140 --json").json()
    assert (answer["price"], answer["taken_from"][0]["product"]) == (149, "Ace")


def test_one_workbook_holds_everything(run):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.read_csv("costs.csv").to_excel(book, sheet_name="Costs", index=False)
        pd.read_csv("survey.csv", header=1).to_excel(book, sheet_name="Survey", index=False)
    for costs in ("--costs book.xlsx", "--costs-sheet costs"):
        assert run("best book.xlsx --weight n --json", costs).json()["profit"] == naive_profit()


def test_a_level_that_looks_blank(run):
    Path("s.csv").write_text("price,size\n10,-\n10,-\n11,1\n")
    Path("c.csv").write_text("quality,level,cost,rule\nsize,-,1,one of\n,1,0,\n")
    assert run("best s.csv --costs c.csv --json").json()["profit"] == 18


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("T\n\nprice,ram\n1,8\n2,#N/A\n", "", "Column 'ram', row 5: '#N/A'"),
        ("price\n$8-$10\n", "", "pass --bands lower"),
        ("price\n1.5\n", "--decimal comma", "with --decimal comma"),
        ("budget\n1\n", "", "pass --price"),
        ("price\n1\n", "--fixed-cost=-1", "--fixed-cost is '-1'"),
        ("price\n1\n", "--eps 2", "--eps must be"),
        ("price\n1\n", "--eps lots", "not a share"),
        ("price\n1\n", "--costs missing.csv", "no file missing.csv"),
        ("price\n1\n", "--costs costs.csv --quality a", "not both"),
        ("price\n1\n", "--prices 999,1,299", "commas inside"),
        ("price\n1\n", "--prices 1,299", "commas inside"),
        ("price\n1\n", "--prices 1:9", "FIRST:LAST:STEP"),
        ("price\n1\n", "--prices 1:1e9:1", "larger step"),
        ("price\n1\n", "--base 3", "unrecognized"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, content, options, message):
    Path("bad.csv").write_text(content)
    result = run("best bad.csv", options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


@pytest.mark.parametrize(
    ("prices", "price"), [("0.1:0.3:0.1", 0.3), ("0,15; 0,25", 0.25), ("0.2, 0.29", 0.29)]
)
def test_forms_of_price_points(run, prices, price):
    Path("s.csv").write_text("price\n0.3\n")
    assert run("best s.csv --json --prices", [prices]).json()["price"] == price


def test_a_warning_stays_out_of_the_json(run):
    Path("s.csv").write_text("price,a\n5,1\n,2\n")
    result = run("best s.csv --json")
    assert result.json()["profit"] == 4
    assert result.err == "Warning: Left out 1 row with a blank 'price': row 3.\n"


def test_the_demo_s_own_command_gives_its_answer(run):
    demo = run("demo --json").json()
    assert 0.15 < demo["share"] < 0.4
    command = run("demo --save here").out.splitlines()[-1].replace("\\", "/")
    assert run(shlex.split(command)[1:], "--json").json() == demo
    Path("here/synthetic_laptop_costs.csv").write_text("her own edits")
    assert "has been changed" in run("demo --save here").err


def test_version_and_help(run):
    assert run("--version").out == f"mixopt {__version__}\n"
    assert "mixopt demo" in run().out
    commands = "best check costs evaluate line curve frontier sensitivity segments bootstrap"
    for command in [*commands.split(), "recommend"]:
        assert f"  mixopt {command} survey" in run(command, "--help").out


def test_output_survives_a_windows_code_page(run):
    Path("s.csv").write_text("price,メモリ\n5,1\n", encoding="utf-8")
    root = str(Path(__file__).parents[2])
    done = subprocess.run(
        [sys.executable, "-m", "mixopt_pandas", "check", "s.csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp437", "PYTHONPATH": root},
        capture_output=True,
        check=True,
    )
    assert b"\\u30e1" in done.stdout


def test_check(run):
    found = run("check survey.csv --costs costs.csv --weight n --json").json()
    roles = ["not used", "not used", "price", "at least", "at least", "weight"]
    assert [column["role"] for column in found["columns"]] == roles
    assert found["total_weight"] == 7


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_a_written_cost_sheet_works_once_filled_in(run, name):
    Path("s.csv").write_text("id,price,ram,=pen\n1,50,8GB,=1+1\n2,30,4GB,None\n3,40,4GB,none\n")
    assert "'id'" in run("costs s.csv -o", name).out
    assert "row 2: a blank is not a cost" in run("best s.csv --costs", name).err
    if name.endswith("csv"):
        sheet = pd.read_csv(name, keep_default_na=False).assign(cost=[1, 2, 3])
        assert sheet["level"].tolist() == ["", "None", "'=1+1"]
        sheet.to_csv(name, index=False)
    else:
        book = openpyxl.load_workbook(name)
        assert book.active["B4"].data_type == "s"
        for row in (2, 3, 4):
            book.active.cell(row, 3, row - 1)
        book.save(name)
    answer = run("best s.csv --json --costs", name).json()
    assert (answer["qualities"], answer["profit"]) == ({"ram": 4, "=pen": "None"}, 48)


def test_costs_never_replaces_her_work(run):
    assert run("costs survey.csv").status == 0
    assert Path("survey_costs.csv").read_text("utf-8-sig") == run("costs survey.csv -o -").out
    assert "--force" in run("costs survey.csv").err
    assert run("costs survey.csv --force").status == 0
    assert "one of the input files" in run("costs survey.csv -o survey.csv --force").err
