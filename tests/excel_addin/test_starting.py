"""How the built add-in's VBA finds and starts Python, with Windows and the DLL stood in for."""

import pytest

from mixopt_pandas.cli import main
from tests.excel_addin.vba_host import PYTHON, addin_for, loaded

ARGUMENTS = " -E -P -m excel_addin.server $(CLSID)"
SEARCHED = 'C:\\Windows;.;;tools;"D:\\Py 3\\";E:\\Other'


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    return addin_for(tmp_path_factory.mktemp("addin"), PYTHON)


def test_the_command_is_the_same_whatever_workbook_is_open(addin):
    application = loaded(addin)
    application.sheet(1).set_value("A1", "Interpreter_Win")
    application.sheet(1).set_value("B1", "other.exe")
    application.sheet(1).sheet.vba_set("Name", "mixopt.conf")
    assert application.run("XLPyCommand") == f'"{PYTHON}"{ARGUMENTS}'
    application.run("CloseWorkbook")
    assert application.run("XLPyCommand") == f'"{PYTHON}"{ARGUMENTS}'


@pytest.mark.parametrize(
    ("given", "folder", "program"),
    [
        ("C:/env/Scripts/python.exe", "C:\\env\\Scripts", "python.exe"),
        ("//host/share/env/python.exe", "\\\\host\\share\\env", "python.exe"),
        ("%HOME%/env/python.exe", "C:\\Users\\Ana\\env", "python.exe"),
        ("python.exe", "D:\\Py 3", "python.exe"),
        ("pythonw", "D:\\Py 3", "pythonw.exe"),
        (None, "D:\\Py 3", "python.exe"),
    ],
)
def test_each_form_of_python_becomes_a_full_path(tmp_path, monkeypatch, given, folder, program):
    monkeypatch.setattr("excel_addin.paths.on_windows", lambda: False)
    application = loaded(addin_for(tmp_path, given))
    application.run("Arrange", "path", SEARCHED)
    assert application.run("MIXOPT_PROFIT", 1.0) == "answered"
    command, library = application.run("Seen")[1:3]
    assert command == f'"{folder}\\{program}"{ARGUMENTS}'
    assert library.startswith(f"{folder}\\xlwings")


def test_a_python_that_is_not_on_the_path_is_never_sought_in_the_current_folder(tmp_path):
    application = loaded(addin_for(tmp_path, "python"))
    application.run("Arrange", "path", ".;;tools;C:\\Windows")
    assert "python.exe is neither a full path nor on the PATH" in application.run("MIXOPT_BEST", 1)
    assert application.run("Seen")[0] == 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("env\\Scripts\\python.exe", "is not a full Windows path"),
        ("C:python.exe", "is not a full Windows path"),
        ("/usr/bin/python3", "is not a full Windows path"),
        ("C:\\env\\", "is not the path of a python.exe"),
        ("C:\\US$(2026)\\python.exe", "rename the folder"),
    ],
)
def test_a_python_that_excel_could_not_start_is_refused(tmp_path, capsys, given, message):
    assert main(["excel", "build", str(tmp_path), "--python", given]) == 2
    assert message in capsys.readouterr().err


def test_a_failed_start_is_remembered_until_the_user_tries_again(addin):
    application = loaded(addin)
    application.run("Arrange", "failure", "Python process exited.")
    first = application.run("MIXOPT_BEST", 1.0)
    assert first == (
        '#MIXOPT! Python did not start; run "mixopt excel doctor". To try again, press Alt+F8 and '
        "run MixoptRetry. Python process exited."
    )
    application.run("Arrange", "failure", "")
    assert application.run("MIXOPT_PRICE", 1.0) == application.run("MIXOPT_LINE", 1.0, 2.0) == first
    assert application.run("Seen")[0] == 1
    application.run("MixoptRetry")
    assert application.run("Seen")[3] == "recalculated"
    assert application.run("MIXOPT_BEST", 1.0) == "answered"


def test_a_failed_call_is_not_taken_for_a_failed_start(addin):
    application = loaded(addin)
    assert "Python did not answer" in application.run("MIXOPT_BEST", "crash")
    assert application.run("MIXOPT_BEST", 1.0) == "answered"


@pytest.mark.parametrize(
    ("has_formula", "buttons_enabled", "calls"),
    [
        pytest.param(False, False, False, id="a new formula in the wizard"),
        pytest.param(True, False, True, id="a workbook that is opening"),
        pytest.param(False, True, True, id="a conditional format"),
        pytest.param("no cell", False, True, id="a macro"),
    ],
)
def test_only_the_wizard_goes_without_an_answer(addin, has_formula, buttons_enabled, calls):
    application = loaded(addin)
    application.run("Arrange", "formula", has_formula)
    application.run("Arrange", "buttons", buttons_enabled)
    waiting = "#MIXOPT! This is worked out when you press OK."
    assert application.run("MIXOPT_BEST", 1.0) == ("answered" if calls else waiting)
    assert (application.run("Seen")[0] > 0) == calls
