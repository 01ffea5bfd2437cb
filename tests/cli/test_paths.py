"""However a path is spelled, a guard against overwriting sees the file that would be written."""

import os
import shlex
import shutil
from pathlib import Path

import pytest

MARKET = "--costs costs.csv --weight n"


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    return folder


@pytest.fixture(params=["~/{}", "home/{}", "missing/../home/{}", "~/../home/./{}"])
def spelled(request, home):
    """Spells the path of a file in the home folder."""
    return request.param.format


def test_a_report_never_replaces_its_survey(run, home, spelled):
    assert run(f"curve survey.csv {MARKET} -o ~/s.xlsx").status == 0
    before = (home / "s.xlsx").read_bytes()
    result = run("report ~/s.xlsx --no-qualities -o", spelled("s.xlsx"))
    assert "is one of the input files" in result.err
    assert (home / "s.xlsx").read_bytes() == before


def test_a_report_never_replaces_its_template(run, home, spelled):
    (home / "ours.html").write_text("{{ profit }}")
    result = run(f"report survey.csv {MARKET} --template ~/ours.html -o", spelled("ours.html"))
    assert "would replace its template" in result.err
    assert (home / "ours.html").read_text() == "{{ profit }}"


def test_a_table_never_replaces_an_input(run, home, spelled):
    shutil.copy("costs.csv", home)
    result = run("curve survey.csv --costs ~/costs.csv -o", spelled("costs.csv"))
    assert "is one of the input files" in result.err
    assert (home / "costs.csv").read_bytes() == Path("costs.csv").read_bytes()


def test_a_second_name_for_an_input_is_an_input(run):
    os.link("survey.csv", "alias.csv")
    assert "is one of the input files" in run(f"curve survey.csv {MARKET} -o alias.csv").err


def test_a_cost_sheet_is_replaced_only_by_force(run, home, spelled):
    (home / "c.csv").write_text("her own costs")
    assert "add --force" in run("costs survey.csv -o", spelled("c.csv")).err
    assert (home / "c.csv").read_text() == "her own costs"
    assert run("costs survey.csv --force -o", spelled("c.csv")).status == 0
    assert "quality,level" in (home / "c.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "name", "refusal"),
    [("example", "work.xlsx", "may hold your work"), ("build", "theirs.xlam", "theirs.xlam")],
)
def test_the_excel_commands_keep_her_files(run, home, spelled, command, name, refusal):
    (home / name).write_text("her own work")
    assert refusal in run("excel", command, spelled(name)).err
    assert (home / name).read_text() == "her own work"


@pytest.mark.parametrize(
    ("command", "name"),
    [("demo --save", "synthetic_laptop_costs.csv"), ("templates", "full.html")],
)
def test_files_copied_to_a_folder_keep_her_edits(run, home, command, name):
    assert run(command, "~/new").status == 0
    assert (home / "new" / name).exists()
    assert not Path("~").exists()
    (home / "new" / name).write_text("her own edits")
    run(command, "~/new")
    assert (home / "new" / name).read_text() == "her own edits"


def test_the_add_in_is_built_into_a_folder_under_home(run, home):
    assert run("excel build ~").status == 0
    assert (home / "mixopt.xlam").exists()


def test_the_customers_are_known_as_their_own_rivals_by_any_path(run, home):
    shutil.copy("survey.csv", home)
    plainly = run(f"best survey.csv {MARKET} --competitors survey.csv --undercut 1 --json")
    at_home = run(f"best home/survey.csv {MARKET} --competitors ~/survey.csv --undercut 1 --json")
    assert at_home.json() == plainly.json()


@pytest.mark.parametrize("folder", ["in $US", "50%off%", "back`tick", "now!"])
def test_the_demo_prints_no_name_that_a_shell_would_expand(run, monkeypatch, folder):
    heading, command = run("demo --save", [folder]).out.splitlines()[-2:]
    assert heading.endswith("in that folder:")
    assert not set("$%`!") & set(command)
    monkeypatch.chdir(folder)
    assert run(shlex.split(command)[1:], "--json").json() == run("demo --json").json()
