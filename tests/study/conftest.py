from pathlib import Path

import pytest

from tests.cases_from_users.command_line import printed
from tests.study.workbook import SURVEY, Workbook


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("survey.csv").write_text(SURVEY, encoding="utf-8")
    return tmp_path


@pytest.fixture
def drafted(folder):
    printed("study survey.csv --weight n")
    return Workbook("survey_study.xlsx")


@pytest.fixture
def study(drafted):
    """The workbook once it is filled in. `workbook.MARKET` is the same market in Python."""
    for row in reversed(drafted.rows_with("Costs", quality="region")):
        drafted.book["Costs"].delete_rows(row)
    for row in drafted.rows_with("Costs", level="I don't mind"):
        drafted.book["Costs"].delete_rows(row)
    drafted.type("Costs", {"quality": "ram"}, cost=5, rule="at least")
    drafted.type("Costs", {"level": "red"}, cost=4, rule="one of")
    drafted.type("Costs", {"level": "blue"}, cost=1, rule="one of")
    drafted.type("Answers", {"answer": "I don't mind"}, **{"read as": "no requirement"})
    drafted.set_option("base_cost", 10)
    return drafted
