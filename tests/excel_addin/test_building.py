"""The built add-in, read back by oletools, which shares no code with the writer."""

import re
import zipfile
from pathlib import Path

import olefile
import pytest
import xlwings

from excel_addin import vba
from mixopt_pandas.cli import main
from tests.excel_addin.vba_host import PYTHON, modules_of

TEMPLATE = Path(xlwings.__file__).with_name("quickstart_addin.xlam")


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Mes données é")
    assert main(["excel", "build", str(folder), "--python", PYTHON]) == 0
    assert [path.name for path in folder.iterdir()] == ["mixopt.xlam"]
    return folder / "mixopt.xlam"


def test_it_holds_the_functions_their_help_and_the_installed_xlwings(addin):
    modules = modules_of(addin)
    assert modules.keys() == {
        *("ThisWorkbook", "Sheet2", "Dictionary", "xlwings"),
        *("mixopt_start", "mixopt_functions", "mixopt_help"),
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
