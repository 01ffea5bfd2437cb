"""The installer, on a folder laid out as a Windows profile."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings
from pyopenvba import ExcelFile

from excel_addin import doctor, installing, paths, vba
from mixopt_pandas import MixoptError
from mixopt_pandas.cli import main
from tests.excel_addin.vba_host import modules_of


@pytest.fixture
def computer(tmp_path, monkeypatch):
    home = tmp_path / "Équipe Études Zürich"
    python = home / "my env" / "Scripts" / "python.exe"
    library = home / "my env" / f"xlwings64-{xlwings.__version__}.dll"
    startup = home / "AppData" / "Microsoft" / "Excel" / "XLSTART"
    for path in (python, library, startup / "PERSONAL.XLSB", tmp_path / "site" / "win32com.py"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("# theirs")
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("APPDATA", str(home / "AppData"))
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(paths, "on_windows", lambda: True)
    monkeypatch.setattr(paths, "_code_page", lambda: "cp1252")
    monkeypatch.setattr(doctor, "_has_excel", lambda: True)
    monkeypatch.setattr(doctor, "try_server", (tried := []).append)
    says = {"Get-AppxPackage": [], "Get-MpPreference": []}
    monkeypatch.setattr(
        doctor, "_powershell", lambda script: next(says[name] for name in says if name in script)
    )
    return SimpleNamespace(
        tried=tried,
        powershell=says,
        python=python,
        library=library,
        addin=startup / "mixopt.xlam",
        files=lambda: {path: path.read_bytes() for path in home.rglob("*") if path.is_file()},
    )


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(["excel", *arguments])
        return status, "".join(capsys.readouterr())

    return run


def test_install_adds_one_file_and_uninstall_takes_it_away(computer, run):
    before = computer.files()
    assert run("install")[0] == run("install")[0] == 0
    after = computer.files()
    del after[computer.addin]
    assert after == before
    assert vba.literal(str(computer.python)) in modules_of(computer.addin)["mixopt_start"]
    assert run("uninstall") == (0, f"Removed {computer.addin}.\n")
    assert computer.files() == before
    assert run("uninstall") == (0, "The add-in is not installed.\n")


def test_install_warms_the_solver(computer, run, monkeypatch):
    from mixopt_pandas.solvers.branch_and_bound import search, worker

    search.ready.cache_clear()
    warmed, warm_up = [], worker.warm_up
    monkeypatch.setattr(worker, "warm_up", lambda *a: warmed.append(1) or warm_up(*a))
    assert run("install")[0] == 0
    assert warmed


def test_someone_elses_file_of_that_name_is_left_alone(computer, run):
    computer.addin.write_text("theirs")
    for action in ("install", "uninstall", "doctor"):
        status, said = run(action)
        assert status != 0
        assert "not built by mixopt" in said
    assert computer.addin.read_text() == "theirs"


def test_an_addin_that_excel_holds_open(computer, run, monkeypatch):
    def locked(*_):
        raise PermissionError

    run("install")
    before = computer.files()
    monkeypatch.setattr("os.replace", locked)
    assert "open in Excel" in run("install")[1]
    assert computer.files() == before
    monkeypatch.setattr(Path, "unlink", locked)
    assert "close Excel" in run("uninstall")[1]


def test_doctor_follows_the_addins_life(computer, run, monkeypatch):
    def problems():
        status, said = run("doctor")
        found = [line for line in said.splitlines() if line.startswith("PROBLEM")]
        assert status == bool(found)
        return " ".join(found)

    monkeypatch.setattr("mixopt_pandas.solvers.jit.compiler.COMPILED", True)
    monkeypatch.setattr(installing, "warm_solver", lambda: None)
    assert "not installed" in problems()
    run("install")
    assert problems() == ""
    monkeypatch.setattr(sys, "executable", str(computer.python.with_name("other.exe")))
    assert "built for another Python" in problems()
    computer.library.unlink()
    assert f"{computer.library.name}: not beside Python" in problems()


@pytest.fixture
def installed(computer, run, monkeypatch):
    monkeypatch.setattr("mixopt_pandas.solvers.jit.compiler.COMPILED", True)
    monkeypatch.setattr(installing, "warm_solver", lambda: None)
    assert run("install")[0] == 0
    return computer


def test_doctor_tries_the_server_and_says_what_it_left_unchecked(installed, run, monkeypatch):
    def fail(_):
        raise MixoptError("Python ended")

    status, said = run("doctor")
    assert (status, installed.tried) == (0, [str(installed.python)])
    assert "Excel itself was not started" in said
    monkeypatch.setattr(doctor, "try_server", fail)
    status, said = run("doctor")
    assert status == 1
    assert re.search("PROBLEM  Starting Python.*: Python ended; in a new virtual", said)
    installed.library.unlink()
    assert re.findall(r"unknown  (\w+ \w+)", run("doctor")[1]) == ["The add", "Starting Python"]


RULE, OTHER_RULE = doctor.CHILD_PROCESS_RULE, "26190899-1602-49e8-8b27-eb1d0a1ce869"


@pytest.mark.parametrize(
    ("command", "printed", "line"),
    [
        ("Get-AppxPackage", ["Microsoft.Office.Desktop.Excel"], "PROBLEM  Excel from outside"),
        ("Get-AppxPackage", None, "unknown  Excel from outside"),
        ("Get-MpPreference", [OTHER_RULE, RULE.upper(), "0", "1"], "PROBLEM  Microsoft Defender"),
        ("Get-MpPreference", [RULE, "6"], "PROBLEM  Microsoft Defender"),
        ("Get-MpPreference", [OTHER_RULE, RULE, "1", "2"], "ok       Microsoft Defender"),
        ("Get-MpPreference", [RULE], "unknown  Microsoft Defender"),
        ("Get-MpPreference", None, "unknown  Microsoft Defender"),
    ],
)
def test_doctor_looks_for_the_two_blockers(installed, run, command, printed, line):
    installed.powershell[command] = printed
    status, said = run("doctor")
    assert line in said
    assert status == line.startswith("PROBLEM")


def test_without_powershell_the_blockers_are_unknown(tmp_path, monkeypatch):
    monkeypatch.setenv("SYSTEMROOT", str(tmp_path))
    assert (doctor.has_store_excel(), doctor.defender_blocks_python()) == (None, None)


def test_doctor_notices_an_addin_that_starts_python_the_old_way(installed, run):
    with ExcelFile(installed.addin) as book:
        book.vba_project().delete_module("mixopt_start")
        book.save(old := installed.addin.with_name("old.xlam"))
    old.replace(installed.addin)
    assert "another Python, xlwings or mixopt; run: mixopt excel install" in run("doctor")[1]
    assert run("install")[0] == run("doctor")[0] == 0


@pytest.mark.parametrize("name", ["Łukasz.exe", "US$(2026).exe"])
def test_a_path_that_xlwings_cannot_start_takes_its_short_name(computer, run, monkeypatch, name):
    monkeypatch.setattr(sys, "executable", str(computer.python.with_name(name)))
    monkeypatch.setattr(paths, "_short_name", lambda path: path)
    assert "plainly named folder" in run("install")[1]
    assert not computer.addin.exists()
    monkeypatch.setattr(paths, "_short_name", lambda _: "C:\\UKASZ~1\\python.exe")
    assert run("install")[0] == 0
    assert '("C:\\UKASZ~1\\python.exe")' in modules_of(computer.addin)["mixopt_start"]


def test_the_stores_python_is_refused(computer, run, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", "C:\\Program Files\\WindowsApps\\Python")
    assert "Microsoft Store" in run("install")[1]
    assert not computer.addin.exists()


def test_off_windows_the_choices_are_explained(run, monkeypatch):
    monkeypatch.setattr(paths, "on_windows", lambda: False)
    for action, expected in (("install", 2), ("doctor", 1)):
        status, said = run(action)
        assert status == expected
        assert said.index("mixopt best") < said.index("mixopt report") < said.index("xlwings Lite")
        assert "mixopt excel build" in said


@pytest.mark.parametrize("command", ["install", "doctor", "build a.xlam", "example a.xlsx"])
def test_without_the_extra(computer, run, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "xlwings", None)
    status, said = run(*command.split())
    assert status != 0
    assert 'pip install ".[excel]"' in said
