"""``mixopt costs`` on part-worths, through to an answer."""

import pandas as pd
import pytest

from tests.validation.conjoint.study import table
from tests.validation.conjoint.test_long_table import long


@pytest.mark.parametrize(("frame", "more"), [(table(), ""), (long(), "--respondent id")])
def test_from_a_draft_to_the_answer(run, frame, more):
    frame.to_csv("study.csv", index=False)
    printed = run("costs study.csv").out
    assert "pass --choice first or --choice logit" in printed
    assert "Pass --none none for buying nothing" in printed
    sheet = pd.read_csv("study_costs.csv")
    sheet.assign(cost=[10, 30, None, None]).to_csv("study_costs.csv", index=False)
    best = run(f"best study.csv --choice first --none none --costs study_costs.csv --json {more}")
    assert best.json()["profit"] == 340


def test_choice_settles_what_the_table_holds(run):
    (table() + 3.125).to_csv("study.csv", index=False)
    assert run("costs study.csv -o -").out.startswith("quality,level,cost,rule")
    assert "\nram,16GB,,ram_16GB," in run("costs study.csv --choice first -o -").out
    table().to_csv("study.csv", index=False)
    assert run("costs study.csv --choice limits -o -").out.startswith("quality,level,cost,rule")
