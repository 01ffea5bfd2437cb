import os

import openpyxl
import pytest

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.analysis import bootstrap, frontier, lines, segments
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.cli import main
from mixopt_pandas.options import Options
from mixopt_pandas.reports import tables, wording
from tests.reports import markets


@pytest.mark.parametrize("name", markets.EDGES)
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_markets_with_little_to_show(tmp_path, name):
    market, keywords = markets.EDGES[name]()
    keywords = {
        "line": 2,
        "by": market._data.table.columns[0 if name == "no time" else -1],
        "risk": 3,
    } | keywords
    page = market.report(tmp_path / "r.html", **keywords).read_text(encoding="utf-8")
    book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", **keywords), data_only=True)
    filled = openpyxl.load_workbook(market.report(tmp_path / "t.xlsx", "one-pager", **keywords))
    headline = book["Summary"]["A2"].value
    assert f"<h1>{headline}</h1>" in page
    assert filled["Summary"]["A2"].value == headline
    words = {
        word for sheet in book for row in sheet.values for cell in row for word in str(cell).split()
    }
    assert not {"nan", "inf", "-inf"} & {*words, *page.replace("<", " ").replace(">", " ").split()}


def test_the_best_product_is_solved_once_with_the_options_given(tmp_path, monkeypatch):
    asked, solve = [], LimitsChoice.best_response
    monkeypatch.setattr(
        LimitsChoice, "best_response", lambda s, options: asked.append(options) or solve(s, options)
    )
    markets.five().report(
        tmp_path / "r.html", frontier=False, eps=0.1, min_share=0.8, time_limit=99
    )
    assert [(o.eps, o.min_share, o.time_limit) for o in asked] == [(0.1, 0.8, 99)]


def test_the_other_analyses_get_the_options_too(monkeypatch):
    seen = {}
    modules = {
        "noted_frontier": frontier,
        "best_line": lines,
        "noted_segments": segments,
        "bootstrap": bootstrap,
    }
    for name, module in modules.items():
        monkeypatch.setattr(module, name, lambda _, *given, name=name: seen.update({name: given}))
    limits = {"eps": 0.1, "time_limit": 9}
    search = limits | {"min_share": 0.2, "method": "exhaustive"}
    report = markets.report_of(
        markets.five(), search, line=2, by="region", risk=5, weights="counts"
    )
    _ = report.noted_frontier, report.line, report.segments, report.risk
    assert seen == {
        "noted_frontier": (None, Options.checked(**limits)),
        "best_line": (2, Options.checked(**limits)),
        "noted_segments": ("region", Options.checked(**search)),
        "bootstrap": (5, "counts", Options.checked(**limits, min_share=0.2)),
    }


@pytest.mark.parametrize("name", ["r.xlsx", "r.html"])
def test_a_failure_leaves_the_old_file_whole(tmp_path, monkeypatch, name):
    (tmp_path / name).write_text("old")
    monkeypatch.setattr(wording, "notes", lambda *_, **__: (_ for _ in ()).throw(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        markets.five(qualities={}).report(tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


def test_a_file_open_in_excel_gets_a_plain_message(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "The process cannot access the file")

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(MixoptError, match="open in Excel"):
        markets.five().report(tmp_path / "r.xlsx")


def test_an_error_in_an_analysis_is_not_taken_for_a_missing_name(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "curve_rows", lambda *_: {}["column"])
    with pytest.raises(MixoptError) as caught:
        markets.five().report(tmp_path / "r.html")
    assert isinstance(caught.value.__cause__, KeyError)


@pytest.mark.parametrize(
    ("path", "keywords", "message"),
    [
        ("r.pdf", {}, "ends in .xlsx or .html"),
        ("r.xlsm", {}, "ends in .xlsx or .html"),
        ("nowhere/r.xlsx", {}, "folder does not exist"),
        (None, {}, "path must be a file's name"),
        ("r.xlsx", {"template": "t.html"}, "makes a .html file"),
        ("r.html", {"template": "missing.html"}, "Cannot read the template"),
        ("r.html", {"template": "onepager"}, "'one-pager', 'full'"),
        ("t.html", {"template": "t.html"}, "replace its template"),
        ("r.xlsx", {"line": 0}, "line must be a whole number"),
        ("r.xlsx", {"risk": "high"}, "risk must be a whole number"),
        ("r.xlsx", {"by": "regoin"}, "did you mean 'region'"),
        ("r.xlsx", {"eps": 5}, "eps must be"),
    ],
)
def test_bad_arguments_are_told_before_solving(tmp_path, monkeypatch, path, keywords, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(Market, "best_product")
    (tmp_path / "t.html").write_text("{{ price }}")
    with pytest.raises(MixoptError, match=message):
        markets.five().report(path, **keywords)


def test_the_accessor_takes_the_market_s_keywords(tmp_path):
    path = markets.FIVE.mixopt.report(str(tmp_path / "r.XLSX"), qualities={}, base_cost=10)
    assert openpyxl.load_workbook(path)["Summary"]["A2"].value == "Charge 30, for a profit of 60"


@pytest.fixture
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    markets.FIVE.to_excel("survey.xlsx", index=False)
    return ["report", "survey.xlsx", "--quality", "size=2", "--base-cost", "4"]


def test_the_command_passes_every_option_on(survey):
    more = "--line 2 --by region --risk 4 --no-frontier --no-what-if --min-share 80% --title Cups"
    assert main([*survey, "-o", "r.xlsx", *more.split()]) == 0
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames[1:-1] == ["Price curve", "Sensitivity", "Line", "Segments", "Risk"]
    assert book["Summary"]["A1"].value.startswith("Cups")
    assert book["Summary"]["A2"].value == "Charge 20, for a profit of 40"


def test_the_command_never_replaces_its_input(survey, capsys):
    assert main([*survey, "-o", "survey.xlsx"]) == 2
    assert "one of the input files" in capsys.readouterr().err


def test_templates_are_copied_out_ready_to_use_and_edits_are_kept(survey, tmp_path):
    assert main(["templates", "mine"]) == 0
    names = sorted(os.listdir("mine"))
    assert names == ["full.html", "full.xlsx", "one-pager.html", "one-pager.xlsx"]
    page = tmp_path / "mine" / "one-pager.html"
    page.write_bytes(page.read_bytes().replace(b"<h1>", b"<h1>Acme: "))
    assert main(["templates", "mine"]) == 0
    assert main([*survey, "-o", "r.html", "--template", str(page)]) == 0
    assert b"<h1>Acme: Charge 30, for a profit of 60" in (tmp_path / "r.html").read_bytes()
    assert main([*survey, "-o", "r.xlsx", "--template", "mine/one-pager.xlsx"]) == 0
    assert (
        openpyxl.load_workbook("r.xlsx")["Summary"]["A5"].value == "Proved: no product earns more."
    )
