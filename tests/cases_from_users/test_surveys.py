"""Surveys that are easily misread. Each is doubted, and its remedy gives the right value."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from mixopt_pandas.cli import main

FILES = Path(__file__).parent / "files" / "surveys"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command on a case, with rows of (column, answer, read as) as its recoding."""
    monkeypatch.chdir(tmp_path)

    def run(command, case, *options, recode=()):
        for file in FILES.glob(f"{case}*.csv"):
            if not Path(file.name).exists():
                shutil.copy(file, file.name)
        if recode:
            pd.DataFrame(recode, columns=["column", "answer", "read as"]).to_csv(
                "r.csv", index=False
            )
        status = main(
            [command, f"{case}.csv", *options, *(["--recode", "r.csv"] if recode else [])]
        )
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def best(run):
    def best(case, *options, **keywords):
        result = run("best", case, "--json", *options, **keywords)
        if result.status:
            return SimpleNamespace(profit=None, doubts=result.err)
        found = json.loads(result.out)
        return SimpleNamespace(**found, doubts=" ".join(found["cautions"]))

    return best


def redrafted(run, case):
    """Today's draft, with the costs of the old one."""
    assert run("costs", case, "-o", "new.csv").status == 0
    sheet, old = pd.read_csv("new.csv", dtype=str), pd.read_csv(f"{case}_costs.csv", dtype=str)
    return sheet.assign(cost=sheet["level"].map(old.set_index("level")["cost"]))


DRAFTED = {
    # The words that a doubt must quote; the recoding and the rule that are meant; the profit.
    "dont_mind": ("I don't mind", [("colour", "I don't mind", "no requirement")], "one of", 133),
    "yes_no_other_words": ("Tidak", [("", "Ya", "yes"), ("", "Tidak", "no")], "at least", 144),
    "space_separated_options": ("lid strap", [("", "lid strap", "lid; strap")], "all of", 144),
    "all_of_the_above": (
        "All of the above",
        [("", "All of the above", "Lid; Strap")],
        "all of",
        56,
    ),
    "not_sure_on_top": ("Not sure", [("lid", "Not sure", "no requirement")], "at least", 120),
}


@pytest.mark.parametrize("release", ["0.2", "today"])
@pytest.mark.parametrize("case", DRAFTED)
def test_a_drafted_sheet_is_doubted_until_it_is_confirmed(run, best, case, release):
    quoted, recoding, rule, profit = DRAFTED[case]
    sheet = redrafted(run, case)
    if release == "0.2":
        sheet = pd.read_csv(f"{case}_costs.csv")
    else:
        assert sheet["rule"][0].endswith("?")
    sheet.to_csv("c.csv", index=False)
    assert quoted in best(case, "--costs", "c.csv").doubts
    sheet.assign(rule=rule, note=None).to_csv("c.csv", index=False)
    mended = best(case, "--costs", "c.csv", recode=recoding)
    assert (mended.profit, mended.cautions) == (profit, [])


@pytest.mark.parametrize("case", ["dont_mind", "all_of_the_above", "not_sure_on_top"])
def test_a_winner_that_is_no_answer_is_doubted_even_under_a_confirmed_rule(run, best, case):
    quoted, recoding, _, profit = DRAFTED[case]
    pd.read_csv(FILES / f"{case}_costs.csv").assign(note=None).to_csv("c.csv", index=False)
    assert (
        f"the product has {quoted!r}, which sounds like no level"
        in best(case, "--costs", "c.csv").doubts
    )
    assert best(case, "--costs", "c.csv", recode=recoding).profit == profit


def test_an_open_top_level_is_drafted_above_its_number(run, best):
    sheet = redrafted(run, "open_top_level")
    assert sheet["level"].tolist() == ["2", "4", "More than 4"]
    sheet.to_csv("c.csv", index=False)
    assert best("open_top_level", "--costs", "c.csv").profit == 240
    old = best("open_top_level", "--costs", "open_top_level_costs.csv")
    assert old.profit == 360
    assert "'4' counts as better than 'More than 4' but costs less" in old.doubts


BANDS = ["--bands", "lower"]
RECODED = {
    # The options; the words that a doubt must quote; the recoding; the profit.
    "scale_word": (["--base-cost", "2000000"], "3 juta", [("", "juta", "x 1000000")], 6_000_000),
    "period_other_language": ([], "150€/Jahr", [("price", "Jahr", "/ 12")], 200),
    "percent_in_price": ([], "80%", [("price", "80%", "leave out")], 40),
    "none_as_price": (BANDS, "None", [("price", "None", "would not buy")], 20),
    "bands_spanish": (
        BANDS,
        "Menos de 1,000 pesos",
        [("", "Menos de 1,000 pesos", 0), ("", "Más de 3,000 pesos", 3000), ("", "pesos", "x 1")],
        6000,
    ),
    "bands_k": (BANDS, "10k", [("price", "k", "x 1000")], 60_000),
    "lakh_crore": ([], "60 Lac", [("", "Lac", "x 100000"), ("", "crore", "x 10000000")], 27e6),
    "ladder_spanish": (
        ["--price", "10=a", "--price", "20=b"],
        "Definitivamente sí",
        [
            ("", f"{degree} {answer}", meaning)
            for degree in ("Definitivamente", "Probablemente")
            for answer, meaning in (("sí", "yes"), ("no", "no"))
        ],
        40,
    ),
    "declined": ([], "Prefer not to answer", [("", "Prefer not to answer", "leave out")], 40),
    "missing_with_comma": ([], "Menos de 1,000", [("", "Menos de 1,000", "leave out")], 40),
}


@pytest.mark.parametrize("case", RECODED)
def test_a_price_in_words_is_doubted_and_recoded(best, case):
    options, quoted, recoding, profit = RECODED[case]
    doubts = best(case, *options).doubts
    assert quoted in doubts
    assert "--recode" in doubts
    mended = best(case, *options, recode=recoding)
    assert mended.profit == profit
    assert "--recode" not in mended.doubts


def test_those_who_would_pay_none_count_in_the_share(best):
    options, _, recoding, _ = RECODED["none_as_price"]
    assert best("none_as_price", *options, recode=recoding).share == 0.4


def test_a_missing_code_may_hold_a_thousands_comma(best):
    assert best("missing_with_comma", "--missing", "Menos de 1,000").profit == 40


def test_other_price_questions_are_doubted_in_any_language(best):
    assert "'安価', '高価' may hold prices" in best("vw_japanese", "--price", "限界").doubts
    assert best("vw_japanese", "--price", "限界", "--no-qualities").profit == 3120


@pytest.mark.parametrize("name", ["respondent", "Befragter"])
def test_a_row_for_each_respondent_and_price_is_doubted(best, name):
    table = pd.read_csv(FILES / "ladder_long.csv").rename(columns={"respondent": name})
    table.to_csv("ladder_long.csv", index=False)
    assert f"Column {name!r} repeats 1" in best("ladder_long", "--no-qualities").doubts
    assert best("ladder_long", "--no-qualities", "--ignore", name).cautions == []


def test_doubled_line_ends(best):
    case = "qualtrics_doubled_line_ends"
    lines = (FILES / f"{case}.csv").read_bytes().splitlines()
    Path(f"{case}.csv").write_bytes(b"\r\r\n".join(filter(None, lines)))
    assert best(case, "--price", "Q1", "--no-qualities").profit == 40


def test_a_small_sample_is_called_small(run):
    printed = run("best", "few_respondents").out
    assert "The sample is small" in printed
    assert "Few respondents buy it" not in printed
