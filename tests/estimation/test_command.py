"""``mixopt estimate``, and the commands that read what it writes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, cli, read_table
from tests.estimation.raw_studies import COSTS, choices, quick

QUICK = ["--iterations", "20", "--holdout", "5,6", "--jobs", "1"]


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = choices()[0]
    kg = np.random.default_rng(0).uniform(1, 2, len(table)).round(2)
    table = table.assign(kg=np.where(table["concept"] == 4, np.nan, kg), segment="=1+1")
    table.to_csv("raw.csv", index=False)
    return table


@pytest.mark.parametrize("output", ["u.csv", "u.xlsx"])
def test_the_file_gives_pythons_answer_and_states_the_fit(table, output, capsys):
    assert cli.main(["estimate", "raw.csv", "-o", output, *QUICK]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "'brand', 'ram', 'kg' as --quality" in printed
    assert "with --choice logit --none none" in printed
    assert cli.main(["costs", output, "-o", "costs.csv"]) == 0
    costs = pd.read_csv("costs.csv")
    assert costs["quality"].unique().tolist() == ["brand", "ram", "kg", "price"]
    costs["cost"] = np.where(costs["quality"] == "price", np.nan, costs.index % 4 * 7)
    costs.to_csv("costs.csv", index=False)
    capsys.readouterr()
    options = ["--costs", "costs.csv", "--choice", "logit", "--none", "none", "--json"]
    assert cli.main(["best", output, *options]) == 0
    found, fit = json.loads(capsys.readouterr().out), quick(table, holdout=[5, 6])
    assert found["profit"] == pytest.approx(fit.market(qualities=costs).best_product().profit)
    assert fit.summary in found["notes"]
    assert any("The chains disagree" in caution for caution in found["cautions"])


def test_a_slope_is_written_at_the_levels_of_a_cost_sheet(capsys):
    Path("costs.csv").write_text("quality,level,cost\nkg,1.234,5\nkg,1.9,0\n")
    assert cli.main(["estimate", "raw.csv", "--costs", "costs.csv", "--json", *QUICK]) == 0
    assert json.loads(capsys.readouterr().out)["held_out"] == 40
    written = pd.read_csv("raw_part_worths.csv")
    assert written.filter(like="kg").columns.tolist() == ["kg_1.234", "kg_1.9"]
    assert set(written["segment"]) == {"'=1+1"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "raw.csv", "--force"], "one of the input files"),
        (["-o", "old.csv", "--design", "old.csv", "--force"], "one of the input files"),
        (["-o", "old.csv"], "add --force"),
        (["-o", "nowhere/u.csv"], "folder does not exist"),
        (["--plot", "u.gif"], "ends in .png"),
        (["--codes", "price"], "price=79,129,179"),
        (["--quality", "task", "--task", "task"], "both --quality and --task"),
    ],
)
def test_a_refusal_writes_nothing(options, words, capsys):
    Path("old.csv").write_text("mine")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli.main(["estimate", "raw.csv", *options]) == 2
    assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
def test_the_plot_is_drawn_and_reports_state_the_fit():
    options = ["--quality", "brand", "--quality", "ram", "--plot", "u.png", "-o", "u.csv"]
    assert cli.main(["estimate", "raw.csv", *options, *QUICK]) == 0
    assert Path("u.png").read_bytes().startswith(b"\x89PNG")
    prices = {price: f"price_{price}" for price in (100, 150, 200)}
    market = Market(read_table("u.csv"), choice="logit", qualities=COSTS, price=prices, none="none")
    market.report("page.html", template="one-pager")
    assert "40 held-out choices" in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_demo_finds_the_product_that_is_best_on_the_true_part_worths(capsys):
    products = []
    for study in ("--conjoint", "--choices"):
        assert cli.main(["demo", study, "--json"]) == 0
        products.append(json.loads(capsys.readouterr().out))
    true, estimated = products
    assert (estimated["price"], estimated["cautions"]) == (true["price"], [])
    for quality in ("ram", "storage", "screen", "battery"):
        assert estimated["qualities"][quality] == true["qualities"][quality]
