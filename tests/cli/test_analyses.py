from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from mixopt_pandas import Market

MARKET = "survey.csv --costs costs.csv --weight n"
DESIGN = "--set ram=8GB --set screen=hd"


@pytest.fixture
def market():
    table = {
        "region": ["north", "north", "south", "south"],
        "price": [100, 130, 200, 90],
        "ram": [4, 8, 8, None],
        "screen": ["HD", "HD", "OLED", None],
        "n": [1, 2, 1, 3],
    }
    qualities = {"ram": 5, "screen": {"HD": 10, "OLED": 60}}
    return Market(pd.DataFrame(table), qualities=qualities, weight="n")


@pytest.mark.parametrize(
    ("command", "options", "in_python"),
    [
        ("curve", "", lambda m: m.price_curve()),
        ("curve", DESIGN, lambda m: m.price_curve({"ram": 8, "screen": "HD"})),
        ("sensitivity", DESIGN, lambda m: m.sensitivity({"ram": 8, "screen": "HD"})),
        ("frontier", "--share 50% --share 0.8", lambda m: m.frontier([0.5, 0.8])),
        ("segments", "--by REGION", lambda m: m.best_by("region")),
    ],
)
def test_tables_are_those_of_the_python_interface(run, market, command, options, in_python):
    expected = in_python(market)["profit"].tolist()
    answer = run(command, MARKET, options, "--json").json()
    assert [row["profit"] for row in answer["rows"]] == expected
    assert any("Total" in note for note in answer["notes"])
    printed = run(command, MARKET, options).out
    assert f"{expected[-1]:.0f}" in printed
    assert "Note: Left out row 7" in printed
    run(command, MARKET, options, "-o out.xlsx")
    assert pd.read_excel("out.xlsx", engine="openpyxl")["profit"].tolist() == expected


def test_segments_are_named(run):
    rows = run("segments", MARKET, "--by region --json").json()["rows"]
    assert [(row["region"], row["profit"]) for row in rows] == [("north", 160), ("south", 180)]


def test_evaluate(run):
    assert run("evaluate", MARKET, DESIGN, "--set price=$99 --json").json()["profit"] == 49 * 3
    Path("ideas.csv").write_text("idea,price,ram,screen\nlow,90,4,HD\nhigh,200,8,OLED\n")
    rows = run("evaluate", MARKET, "--products ideas.csv --json").json()["rows"]
    assert [(row["idea"], row["profit"]) for row in rows] == [("low", 240), ("high", 100)]


def test_line(run, market):
    answer = run("line", MARKET, "-k 2 --json -o line.csv").json()
    assert answer["profit"] == market.best_line(2).profit == pd.read_csv("line.csv")["profit"].sum()


def test_a_line_is_proved_on_request(run, monkeypatch):
    monkeypatch.setattr("mixopt_pandas.analysis.lines.planning._QUICK_CELLS", 0)
    monkeypatch.setattr("mixopt_pandas.choice.limits.lines._ROUNDS", 1)
    assert "find a better one; pass --prove." in " ".join(run("line", MARKET, "-k 2").out.split())
    assert run("line", MARKET, "-k 2 --prove --json").json()["status"] == "optimal"
    for flag in ("", "--prove"):
        run("report", MARKET, f"-o r.html --template one-pager --line 2 {flag}")
        assert ("A longer search" in Path("r.html").read_text(encoding="utf-8")) == (not flag)


@pytest.mark.usefixtures("quick_recommend")
def test_recommend(run, market):
    answer = run("recommend", MARKET, "--seed 3 --weights counts --json -o advice.csv").json()
    expected = market.recommend(seed=3, weights="counts")
    assert answer["profit_interval"] == list(expected.profit_interval)
    assert pd.read_csv("advice.csv")["expected_profit"][0] == pytest.approx(
        expected.expected_profit
    )


def test_best_points_to_the_command_recommend(run):
    pd.DataFrame({"price": range(20)}).to_csv("few.csv", index=False)
    assert 'likely overstated; see "mixopt recommend".' in run("best few.csv").out


def test_bootstrap(run, market):
    answer = run("bootstrap", MARKET, "-n 20 --seed 3 --weights counts --json").json()
    expected = market.bootstrap(20, seed=3, weights="counts")
    assert answer["profit_interval"] == list(expected.profit_interval)


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("evaluate", "", "--set COLUMN=VALUE"),
        ("evaluate", "--set ram", "has no value"),
        ("evaluate", "--set ram=1 --set ram=2", "twice"),
        ("line", "-k 2 --min-share 0.5", "unrecognized"),
        ("segments", "--by regoin", "did you mean 'region'"),
        ("curve", "-o out.pdf", ".csv or .xlsx"),
        ("curve", "-o costs.csv", "one of the input files"),
    ],
)
def test_refusals(run, command, options, message):
    result = run(command, MARKET, options)
    assert result.status == 2
    assert message in result.err


def test_a_workbook_keeps_text_as_text_and_every_digit(run):
    price = 0.1 + 0.2
    Path("odd.csv").write_text(f"price,level\n{price!r},=1+1\n")
    Path("levels.csv").write_text("quality,level,cost\nlevel,=1+1,0\n,dear,9\n")
    assert run("sensitivity odd.csv --costs levels.csv -o out.xlsx").status == 0
    headings, own, dear = openpyxl.load_workbook("out.xlsx").active
    assert [cell.value for cell in headings[:3]] == ["quality", "level", "price"]
    assert [(c.value, c.data_type) for c in (*own[1:3], own[-1])] == [
        ("=1+1", "s"),
        (price, "n"),
        (True, "b"),
    ]
    assert dear[2].value is None


def test_advice_is_in_options_in_json_and_in_reports(run):
    Path("doubt.csv").write_text('price\n"1,200"\n')
    run("report doubt.csv -o r.html")
    for text in (
        run("best doubt.csv --json").json()["notes"][0],
        run("curve doubt.csv --json").json()["notes"][0],
        run("check doubt.csv").out,
        Path("r.html").read_text(encoding="utf-8"),
    ):
        assert "pass --decimal comma if" in text


def test_advice_names_the_flag_that_the_command_has(run):
    assert "lower --share to" in run("frontier", MARKET, "--base-cost 95 --share 100%").err
    assert "--risk is 200,000" in run("report", MARKET, "--risk 200000 -o r.html").err
    Path("rivals.csv").write_text("price,ram,screen\n150,8,HD\n")
    refused = run("best", MARKET, "--competitors rivals.csv --competitors-sheet a")
    assert "leave out --competitors-sheet." in refused.err
    assert "(AtMost)" not in (refusal := run("best survey.csv --quality ram=-1").err)
    assert "use 'at most' if less is better" in refusal


def test_a_level_that_reads_like_advice_is_printed_as_it_is(run):
    Path("odd.csv").write_text("price,level\n9,pass eps=\n")
    Path("levels.csv").write_text("quality,level,cost\nlevel,pass eps=,0\n")
    assert "level  pass eps=" in run("best odd.csv --costs levels.csv").out


@pytest.mark.parametrize("command", ["segments --by region", "frontier --share 50% --share 1"])
def test_the_note_column_is_printed_beneath_the_table(run, command):
    Path("blanks.csv").write_text("price,ram,region\n10,8,a\n120,,a\n10,8,b\n120,,b\n")
    name, options = command.split(" ", 1)
    header, *rows, note = run(name, "blanks.csv", options).out.splitlines()[:4]
    assert (header.split()[-1], rows[0].split()[-1], len(rows[0])) == ("note", "1", len(header))
    assert note.startswith("Note 1: The search goes no lower")
    assert note.endswith("give its min in the cost sheet.")
    answer = run(name, "blanks.csv", options, "--json -o out.csv").json()
    assert answer["rows"][0]["note"] == pd.read_csv("out.csv")["note"][0] == note[8:]


def test_a_segment_s_note_gives_advice_in_options(run):
    rows = run("segments", MARKET, "--by region --base-cost 65 --min-share 1 --json").json()["rows"]
    assert "lower --min-share to" in rows[1]["note"]


def test_products_beyond_an_inferred_range_are_told_once(run):
    Path("ideas.csv").write_text("price,ram,screen\n90,1,HD\n80,2,HD\n")
    result = run("evaluate", MARKET, "--products ideas.csv")
    assert (result.out + result.err).count("The search goes no lower") == 1


def test_simulate_takes_the_file_that_line_writes(run, market):
    assert run("line", MARKET, "-k 2 -o line.csv").status == 0
    *ours, none = run("simulate", MARKET, "--products line.csv --json").json()["rows"]
    assert sum(row["profit_change"] for row in ours) == market.best_line(2).profit
    assert (none["source"], none["profit"]) == ("none", None)
    assert "share_before" in run("simulate", MARKET, DESIGN, "--set price=100").out
    assert "--products" in run("simulate", MARKET).err


def test_combinations_come_from_a_file(run):
    Path("costs.csv").write_text("quality,level,cost\nram,4,0\n,8,9\nscreen,HD,10\n,OLED,60\n")
    Path("rules.csv").write_text("RAM,Screen,Cost,Why\n8GB,OLED,Forbidden,heat\n8GB,,$5,\n")
    given = f"{MARKET} --combinations rules.csv --set price=100 --set ram=8"
    assert run("evaluate", given, "--set screen=HD --json").json()["unit_cost"] == 24
    assert "row 2 of the combinations forbids" in run("evaluate", given, "--set screen=OLED").err
    assert "input files" in run("evaluate", given, "--set screen=HD -o rules.csv").err
