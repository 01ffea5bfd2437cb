"""A study workbook whose data file holds raw choices or ratings."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import data, read_study
from mixopt_pandas.study import raw_study
from tests.cases_from_users.command_line import answer, printed, refusal
from tests.study.workbook import Workbook

STUDY = "choices_study.xlsx"
CHOICES = data.conjoint_choices().query("id <= 1030")
COSTS = data.conjoint_costs().query("quality != 'price'")
ITERATIONS = 40


@pytest.fixture
def fits(monkeypatch):
    """Each fit that a study makes. They are short ones."""
    made, estimate = [], raw_study.estimate
    monkeypatch.setattr(raw_study, "ITERATIONS", ITERATIONS)
    monkeypatch.setattr(raw_study, "estimate", lambda *a: made.append(estimate(*a)) or made[-1])
    return made


@pytest.fixture
def study(folder, fits):
    CHOICES.to_csv("choices.csv", index=False)
    COSTS.to_csv("costs.csv", index=False)
    said = printed("study choices.csv --costs costs.csv --base-cost 310 --weight households")
    assert "estimated by hierarchical Bayes" in said
    return Workbook(STUDY)


def expected(choices=CHOICES, rows="id > 0", **keywords):
    fit = choices.mixopt.estimate(iterations=ITERATIONS, **keywords)
    fit = replace(fit, part_worths=fit.part_worths.query(rows))
    return fit.market(qualities=COSTS, base_cost=310, weight="households").best_product()


def test_it_answers_as_python_does_and_estimates_only_once(study, fits):
    found, best = answer(f"best {STUDY}"), expected()
    assert (found["profit"], found["price"]) == (best.profit, best.price)
    assert len(found["cautions"]) == len(best.cautions) > 0  # So short a fit has not settled.
    assert "set iterations (Options!B" in found["cautions"][0]
    assert read_study(STUDY).best_product().profit == best.profit
    segment = CHOICES["segment"].iloc[0]
    some = answer(f"best {STUDY} --where 'segment={segment}' --seed 3 --fixed-cost 0")
    assert some["profit"] == expected(rows=f"segment == {segment!r}").profit
    printed(f"study {STUDY}")
    printed(f"report {STUDY} --no-frontier --no-recommend -o report.html")
    assert fits[0].summary in Path("report.html").read_text(encoding="utf-8")
    assert len(fits) == 1


def test_the_draft_has_the_roles_and_the_levels(folder, fits):
    CHOICES.to_csv("choices.csv", index=False)
    printed("study choices.csv")
    study = Workbook(STUDY)
    roles = {row["column"]: row["role"] for row in study.records("Estimation").values()}
    assert (roles["id"], roles["chosen"], roles["price"]) == ("respondent", "chosen", "price")
    assert (roles["ram"], roles["households"]) == ("quality", None)
    assert "would buy" in study.drop_down("Estimation", 3, "role")
    assert set(study.column("Costs", "level")) == set(COSTS["level"])
    assert study.option("choice") == "logit"


def test_a_change_to_the_data_the_roles_or_the_options_is_estimated_afresh(study, fits):
    fewer = CHOICES.query("id > 1002")
    fewer.to_csv("choices.csv", index=False)
    assert answer(f"best {STUDY}")["profit"] == expected(fewer).profit
    study.type("Estimation", {"column": "price"}, slope="yes")
    assert answer(f"best {STUDY}")["profit"] == expected(fewer, slopes=["price"]).profit
    study.set_option("holdout", "1; 2")
    changed = {"slopes": ["price"], "holdout": [1, 2]}
    assert answer(f"best {STUDY}")["profit"] == expected(fewer, **changed).profit
    study.add("Answers", column="id", answer=1003, **{"read as": "leave out"})
    assert answer(f"best {STUDY}")["profit"] == expected(fewer.query("id > 1003"), **changed).profit
    assert len(fits) == 5


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"keys": 3}', b"\xff"])
def test_a_damaged_fit_is_made_again(study, fits, content):
    Path("choices_study.fit.json").write_bytes(content)
    assert answer(f"best {STUDY}")["profit"] == answer(f"best {STUDY}")["profit"] > 0
    assert len(fits) == 2


def test_estimate_takes_the_workbook(study, fits):
    study.set_option("iterations", ITERATIONS)
    study.type("Estimation", {"column": "ram"}, role="not used")
    printed(f"estimate {STUDY} -o worths.csv")
    columns = pd.read_csv("worths.csv").columns
    assert "price_599" in columns
    assert not columns.str.startswith("ram").any()


@pytest.mark.parametrize(
    ("column", "cells", "letter"),
    [
        ("ram", {"role": "feature"}, "B"),
        ("ram", {"role": "task"}, "B"),
        ("ram", {"slope": "steep"}, "C"),
        ("ram", {"column": "memory"}, "A"),
    ],
)
def test_an_error_names_the_cell(study, column, cells, letter):
    row = study.type("Estimation", {"column": column}, **cells)
    assert f"Estimation!{letter}{row}" in refusal(f"best {STUDY}")


def test_a_wrong_proposal_is_mended_in_the_workbook(folder, fits):
    CHOICES.assign(twin=CHOICES["ram"]).to_csv("choices.csv", index=False)
    assert "estimating failed" in printed("study choices.csv")
    Workbook(STUDY).type("Estimation", {"column": "twin"}, role="not used")
    assert "Listed the levels in Costs" in printed(f"study {STUDY}")
    assert set(Workbook(STUDY).column("Costs", "level")) == set(COSTS["level"])


def test_ratings_get_first_choice_and_a_slope_takes_any_level(folder, fits):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"id": np.repeat(range(20), 12), "price": random.choice([10, 20], 240)})
    table["hours"] = random.integers(5, 30, 240)
    table["rating"] = table["hours"] - table["price"] + random.normal(size=240)
    table.to_csv("choices.csv", index=False)
    printed("study choices.csv")
    study = Workbook(STUDY)
    assert study.option("choice") == "first"
    assert study.rows_with("Estimation", column="hours", slope="yes")
    study.book["Costs"].delete_rows(3, 50)
    for level in (7.5, 22.5):
        study.add("Costs", quality="hours", level=level, cost=1)
    study.add("Competitors", price=10, hours=7.5)
    found = answer(f"best {STUDY}")
    assert (found["qualities"], found["price"], found["profit"]) == ({"hours": 22.5}, 20, 19 * 20)
    assert len(fits) == 1


def test_choice_limits_says_that_the_rows_are_customers(folder, fits):
    CHOICES.to_csv("choices.csv", index=False)
    printed("study choices.csv --choice limits")
    assert "Estimation" not in Workbook(STUDY).book.sheetnames
    assert not fits


def test_sawtooths_answers_are_sent_to_estimate(folder):
    Path("answers.csv").write_text("sys_RespNum,sys_CBCVersion_CBC,CBC_Random1\n1,1,2\n2,2,1\n")
    assert '"mixopt estimate"' in refusal("study answers.csv")
