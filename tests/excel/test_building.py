"""The built add-in, read back by oletools, which shares no code with the writer."""

import re
import warnings
import zipfile
from pathlib import Path

import olefile
import pytest
import xlwings
from pyopenvba.apps.excel import ExcelApplication

from excel_addin import vba
from mixopt_pandas.cli import main

PYTHON = "C:\\Users\\L'équipe R & D\\my env\\Scripts\\python.exe"
TEMPLATE = Path(xlwings.__file__).with_name("quickstart_addin.xlam")


def modules_of(path):
    with warnings.catch_warnings(action="ignore"):  # of the old names that it calls pyparsing by
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(path))
    found = {name.split(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return {name: code.replace("\r\n", "\n") for name, code in found.items()}


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Mes données é")
    assert main(["excel", "build", str(folder), "--python", PYTHON]) == 0
    assert [path.name for path in folder.iterdir()] == ["mixopt.xlam"]
    return folder / "mixopt.xlam"


def test_it_holds_the_functions_their_help_and_the_installed_xlwings(addin):
    modules = modules_of(addin)
    assert modules.keys() == {
        *("ThisWorkbook", "Sheet2", "Dictionary", "xlwings", "mixopt_functions", "mixopt_help")
    }
    assert modules["mixopt_functions"].endswith(vba.wrappers())
    assert modules["mixopt_help"].endswith(vba.descriptions())
    assert modules["ThisWorkbook"].startswith(modules_of(TEMPLATE)["ThisWorkbook"])
    assert modules["ThisWorkbook"].endswith(vba.ON_OPEN)
    assert f'Lib "xlwings64-{xlwings.__version__}.dll"' in modules["xlwings"]
    assert 'PROJECT_NAME As String = "mixopt"' in modules["xlwings"]
    assert "Redistribution and use in source and binary forms" in modules["xlwings"]
    assert max(len(line) for code in modules.values() for line in code.splitlines()) < 1023


def test_only_the_vba_differs_from_the_template(addin):
    with zipfile.ZipFile(addin) as ours, zipfile.ZipFile(TEMPLATE) as theirs:
        assert ours.namelist() == theirs.namelist()
        changed = [name for name in ours.namelist() if ours.read(name) != theirs.read(name)]
        assert changed == ["xl/vbaProject.bin"]
        with olefile.OleFileIO(ours.read(changed[0]), olefile.DEFECT_INCORRECT) as project:
            declared = project.openstream("PROJECT").read().decode("cp1252")
    listed = re.findall(r"^(?:Module|Class|Document)=(\w+)", declared, re.MULTILINE)
    assert sorted(listed) == sorted(modules_of(addin))


def test_it_starts_the_chosen_python_whatever_the_workbook_says(addin):
    application = ExcelApplication()
    application.add_workbook()
    application.sheet(1).set_value("A1", "Interpreter_Win")
    application.sheet(1).set_value("B1", "other.exe")
    application.sheet(1).sheet.vba_set("Name", "mixopt.conf")
    for name, code in modules_of(addin).items():
        if name in ("xlwings", "mixopt_functions", "mixopt_help"):
            # The interpreter has no Windows to call, and takes no comment after a directive.
            code = code.replace("WScript.ExpandEnvironmentStrings(s)", "s")
            application.add_module(re.sub(r"(?m)^( *#.*?)'.*", r"\1", code), name=name)
    command = application.run("XLPyCommand")
    assert command.startswith(f'cmd.exe  /K ""{PYTHON}" -B -c ')
    assert 'prepare_sys_path(\\"false;' in command
    assert "xlwings.serve" in command


@pytest.mark.parametrize(
    ("name", "more", "message"),
    [
        ("mine.xlam", [], "was not built by mixopt"),
        ("mixopt.xlsx", [], "ends in .xlam"),
        ("nowhere/mixopt.xlam", [], "its folder does not exist"),
        ("mixopt.xlam", ["--python", '"C:\\python.exe'], "is not the path of a python.exe"),
    ],
)
def test_a_refused_build_leaves_the_folder_as_it_was(tmp_path, capsys, name, more, message):
    (tmp_path / "mine.xlam").write_bytes(TEMPLATE.read_bytes())
    assert main(["excel", "build", str(tmp_path / name), *more]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [TEMPLATE.read_bytes()]
