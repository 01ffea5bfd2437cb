"""Whatever table of products or costs a command writes, the other commands read."""

from pathlib import Path

import pandas as pd
import pytest

MARKET = "s.csv --costs c.csv"
NAMES = [
    *("+Plus", "=Equal", "@Home", "-Lite", "-5", "+5 years", "'+Quoted", "'tis"),
    *("None", "007", "TRUE", "Total", "a,b", 'say "hi"'),
]


def write_market(level, column="plan", rule="one of"):
    """Two customers, whom the best line serves with a product each: it earns 90 + 45."""
    customers = {"price": [100, 50], column: [level, "Basic"], "group": ["=x", "y"]}
    pd.DataFrame(customers).to_csv("s.csv", index=False)
    costs = {"quality": column, "level": ["Basic", level], "cost": [5, 10], "rule": rule}
    pd.DataFrame(costs).to_csv("c.csv", index=False)


def profits(result):
    assert result.status == 0, result.err
    return [row["profit"] for row in result.json()["rows"] if row["profit"]]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("level", NAMES)
def test_a_line_is_read_back_whatever_its_levels_are_called(run, level, suffix):
    write_market(level)
    assert run(f"line {MARKET} -k 2 -o line.{suffix} --json").json()["profit"] == 135
    simulated = run(f"simulate {MARKET} --products line.{suffix} --json")
    assert sorted(profits(simulated)) == [45, 90]


@pytest.mark.parametrize("column", ["+extras", "=plan", "@site", "-size"])
@pytest.mark.parametrize("rule", ["one of", "all of"])
def test_a_line_is_read_back_whatever_its_qualities_are_called(run, column, rule):
    write_market("+Plus", column, rule)
    assert run(f"line {MARKET} -k 2 -o line.csv").status == 0
    assert f"'{column}" in Path("line.csv").read_text(encoding="utf-8")
    assert sorted(profits(run(f"evaluate {MARKET} --products line.csv --json"))) == [45, 90]
    for role in ("portfolio", "competitors"):
        best = run(f"best {MARKET} --{role} line.csv --prices 50,100 --undercut 60 --json")
        assert best.json()["status"] == "no_product"


def test_names_come_back_as_they_were(run):
    write_market("+Plus")
    assert run(f"segments {MARKET} --by group -o segments.csv").status == 0
    evaluated = run(f"evaluate {MARKET} --products segments.csv --json")
    assert [row["group"] for row in evaluated.json()["rows"]] == ["=x", "y"]
    simulated = run(f"simulate {MARKET} --products segments.csv --json")
    assert [row["product"] for row in simulated.json()["rows"]][:2] == ["=x", "y"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("level", ["+Plus", "=Equal", "'+Quoted"])
def test_a_drafted_cost_sheet_is_read_back(run, level, suffix):
    customers = {"price": [100, 90, 50, 40], "@plan": [level, level, "Basic", "Basic"]}
    pd.DataFrame(customers).to_csv("s.csv", index=False)
    assert run(f"costs s.csv -o c.{suffix}").status == 0
    sheet = (pd.read_csv if suffix == "csv" else pd.read_excel)(f"c.{suffix}").assign(cost=10)
    assert run("best s.csv --costs", f"c.{suffix}").status == 2  # Its costs are still blank.
    sheet.to_csv("filled.csv", index=False)
    assert run("best s.csv --costs filled.csv --json").json()["profit"] == 160


def test_a_total_typed_under_a_line_is_still_no_product(run):
    write_market("Gold")
    assert run(f"line {MARKET} -k 2 -o line.csv").status == 0
    line = pd.read_csv("line.csv")
    line.loc[2] = {"plan": "Total", "demand": 2, "profit": 135}
    line.to_csv("line.csv", index=False)
    assert sorted(profits(run(f"simulate {MARKET} --products line.csv --json"))) == [45, 90]
