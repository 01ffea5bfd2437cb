"""The oldest releases allowed, which .ci/run installs for a second run of the tests."""

import json
import runpy
from pathlib import Path

import openpyxl
import pytest

from mixopt_pandas.cli import main

pins = runpy.run_path(str(Path(__file__).parents[1] / ".ci" / "floors.py"))["pins"]


def test_each_run_time_dependency_is_pinned_to_its_floor():
    project = {
        "dependencies": ["a>=1.2,<2", "b>=3; sys_platform != 'emscripten'"],
        "optional-dependencies": {"feature": ["c[more]>=4.0.1"], "test": ["d"]},
    }
    assert list(pins(project)) == ["a==1.2", "b==3", "c==4.0.1"]
    with pytest.raises(SystemExit, match="needs one floor"):
        list(pins(project | {"dependencies": ["a<2"]}))


def test_a_workbook_with_print_titles_adds_nothing_to_the_json(tmp_path, capsys):
    """openpyxl 3.1.1 prints them as it reads."""
    book = openpyxl.Workbook()
    for row in (["price"], [5], [7]):
        book.active.append(row)
    book.active.print_title_rows = "1:1"
    book.save(tmp_path / "survey.xlsx")
    assert main(["check", str(tmp_path / "survey.xlsx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["customers"] == 2
