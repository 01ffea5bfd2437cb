"""What ``mixopt costs`` proposes. All the tables are synthetic."""

from pathlib import Path

import pandas as pd
import pytest

LIKERT = ["1 - Not important", "2", "3", "4", "5 - Essential"]
AGREE = ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"]
IMPORTANT = ["Not at all important", "Slightly important", "Very important", "Extremely important"]


def draft(run, cells):
    prices = [900 - 7 * at % 50 for at in range(len(cells))]
    pd.DataFrame({"price": prices, "q": cells}).to_csv("s.csv", index=False)
    said = run("costs s.csv -o c.csv").out
    return pd.read_csv("c.csv", dtype=str, keep_default_na=False), said


def solved(run, sheet, costs):
    sheet.assign(cost=costs).to_csv("c.csv", index=False)
    done = run("best s.csv --costs c.csv --json")
    assert done.status == 0, done.err
    return done.json()


@pytest.mark.parametrize(
    ("cells", "rule", "levels"),
    [
        (["Lid", "Strap", "Lid;Strap", "Strap;lid", "None of these"], "all of", ["Lid", "Strap"]),
        (["Lid;", "Strap;"], "all of", ["Lid", "Strap"]),
        (["Lid, big|Cup", "Cup\nBox"], "all of", ["Lid, big", "Cup", "Box"]),
        (["Lid, big, Cup", "Cup", "Lid, small"], "all of", ["Lid, big", "Cup", "Lid, small"]),
        (["Lid, Big,Cup", "Cup", "Lid, Small"], "all of", ["Lid, Big", "Cup", "Lid, Small"]),
        (["Cup (Red, Tall), Lid", "Lid"], "all of", ["Cup (Red, Tall)", "Lid"]),
        (["USB, HDMI, Lid", "Lid", "USB, HDMI"], "all of", ["USB, HDMI", "Lid"]),
        (["2", "1,3", "2,3", "1"], "all of", ["1", "2", "3"]),
        (["4", "1,4,11", None], "all of", ["1", "4", "11"]),
        (["Lid", None], "at least", ["Lid"]),
        (["Lid, big", None], "at least", ["Lid, big"]),
        (["1", None], "at least", ["1"]),
        (["1,5", "2", "2,5"], "at least", [""]),
        (["1,200", "900", "1,500"], "at least", [""]),
        (["Austin, TX", "Dallas, TX"], "one of", ["Dallas, TX", "Austin, TX"]),
        (["Yes, always", "Yes, a bit"], "one of", ["Yes, a bit", "Yes, always"]),
        (["Yes", "Yes, a bit"], "one of", ["Yes, a bit", "Yes"]),
        (["1TB", "256GB", "512 GB", "512GB"], "at least", ["256GB", "512 GB", "1TB"]),
        (["5-10 h", "Over 10 h", "Under 5 h"], "at least", ["Under 5 h", "5-10 h", "Over 10 h"]),
        ([LIKERT[at] for at in (0, 4, 2, 3, 1)], "at least", LIKERT),
        (["Top (3)", "Low (1)", "Mid (2)"], "at least", ["Low (1)", "Mid (2)", "Top (3)"]),
        (["3 Vital", "1 Pointless", "2"], "at least", ["1 Pointless", "2", "3 Vital"]),
        (["1=Essential", "2", "3=Unimportant"], "at least", ["3=Unimportant", "2", "1=Essential"]),
        ([*sorted(AGREE), "Don't know"], "at least", AGREE),
        (sorted(IMPORTANT), "at least", IMPORTANT),
    ],
    ids=str,
)
def test_the_draft_has_the_right_rule_and_levels_and_solves(run, cells, rule, levels):
    sheet, said = draft(run, cells)
    is_plain = "tick box" in sheet["note"][0] or sheet["note"][0] == "cost of 'yes'"
    assert sheet["rule"][0] == (rule if is_plain else f"{rule}?")
    assert sheet["level"].tolist() == levels
    assert "odd cells" not in said
    assert solved(run, sheet, [n / 100 for n in range(len(sheet))])["status"] == "optimal"


@pytest.mark.parametrize(
    ("cells", "rule", "levels"),
    [
        (["16GB", "4GB", "8GB", "8GB / 12GB"], "at least", ["4GB", "8GB", "8GB / 12GB", "16GB"]),
        (["16", "4", "8", "8, 12"], "at least", ["4", "8", "8, 12", "16"]),
        (["16", "4", "8", "lots"], "at least", ["4", "8", "16", "lots"]),
        (["High", "Low", "Hihg"], "at least", ["Low", "High", "Hihg"]),
        (["red", "blue"] * 25 + ["red;blue"], "one of", None),
    ],
    ids=str,
)
def test_an_odd_cell_is_named_and_leaves_the_rule_alone(run, cells, rule, levels):
    sheet, said = draft(run, cells)
    named = f"{cells[-1]!r} in row {len(cells) + 1}"
    assert named in said
    assert named in sheet["note"][0]
    assert sheet["rule"][0] == f"{rule}?"
    assert levels is None or sheet["level"].tolist() == levels
    assert solved(run, sheet, range(len(sheet)))["status"] == "optimal"


@pytest.mark.parametrize(
    "cells", [[*range(3, 200, 2), "lots"], [4, 8, "#N/A"]], ids=["many", "error"]
)
def test_an_odd_cell_that_cannot_be_a_level_does_not_drop_its_column(run, cells):
    sheet, said = draft(run, cells)
    assert (sheet["rule"].tolist(), sheet["level"].tolist()) == (["at least?"], [""])
    assert f"{cells[-1]!r} in row {len(cells) + 1}; correct them before solving" in said


def test_more_combinations_than_could_be_listed(run):
    names = list("ABCDEFG")
    cells = [", ".join(n for at, n in enumerate(names) if bits >> at & 1) for bits in range(128)]
    sheet, _ = draft(run, cells)
    assert (sheet["rule"][0], sheet["level"].tolist()) == ("all of?", names)


def test_from_lists_to_an_answer_and_a_product_of_ones_own(run):
    Path("s.csv").write_text("price,extras\n50,Lid\n50,Strap\n50,Lid;Strap\n50,Strap;Lid\n")
    run("costs s.csv -o c.csv")
    assert solved(run, pd.read_csv("c.csv"), [2, 3])["profit"] == 180
    for product in (["extras=Lid"], ["extras: Lid=yes", "--set", "extras: Strap=no"]):
        done = run("evaluate s.csv --costs c.csv --json --set price=50 --set", product)
        assert done.json()["profit"] == 48


def test_unused_codes_do_not_change_the_prices(run):
    rows = '"1,200",8,1\n"1,500",8,"1,3"\n"1,100",8,2\n900,8,"2,3"\n'
    Path("s.csv").write_text("price,ram,channels\n" + rows)
    assert run("best s.csv --quality ram=10 --json").json()["profit"] == 3280


def test_codes_that_a_spreadsheet_made_numbers(run):
    pd.DataFrame({"price": 50, "q": [1, 1.3, "1,2,4"]}).to_excel("s.xlsx", index=False)
    assert run("costs s.xlsx -o c.csv").status == 0
    sheet = pd.read_csv("c.csv")
    assert (sheet["rule"][0], sheet["level"].tolist()) == ("all of?", [1, 2, 3, 4])
