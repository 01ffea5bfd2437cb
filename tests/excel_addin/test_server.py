"""The add-in's own command, run in a real Python with xlwings' server code and a stand-in COM."""

import json
import os
import shlex
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from excel_addin import trial
from mixopt_pandas import MixoptError
from tests.excel_addin import mailbox
from tests.excel_addin.vba_host import PYTHON, addin_for, loaded

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
CLSID = "{11111111-2222-3333-4444-555555555555}"


@pytest.fixture
def python(tmp_path, monkeypatch):
    """A virtual environment that holds this one's packages, and a current folder full of traps."""
    home = tmp_path / "R & D's env"
    venv.create(home, symlinks=os.name != "nt")
    paths = [str(ROOT), *filter(os.path.isdir, sys.path[1:]), *site.getsitepackages()]
    next(home.rglob("site-packages")).joinpath("stand_ins.pth").write_text(
        f"import sys; sys.path += {paths!a}; "
        "import tests.excel_addin.mailbox as m; m.prepare_server()\n"
    )
    (documents := tmp_path / "Documents").mkdir()
    for name in ("random", "runpy", "excel_addin", "mixopt_pandas", "numba"):
        (documents / f"{name}.py").write_text(f"raise SystemExit('{name}.py was imported')")
    monkeypatch.chdir(documents)
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.setenv("MAILBOX", str(tmp_path))
    monkeypatch.setitem(sys.modules, "pythoncom", mailbox.Client())
    return home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def test_the_addins_command_serves_from_a_folder_that_holds_a_random_py(python, tmp_path):
    command = loaded(addin_for(tmp_path, PYTHON)).run("XLPyCommand")
    arguments = shlex.split(command.removeprefix(f'"{PYTHON}"').replace("$(CLSID)", CLSID))
    with subprocess.Popen([python, *arguments]) as server:
        try:
            assert trial._call(server, CLSID) == 28
        finally:
            server.kill()
    state = json.loads((tmp_path / "state.json").read_text())
    assert not {"", ".", os.getcwd()} & set(state["path"])
    assert Path(state["folder"]).samefile(python.parents[1])
    assert state["deadlines_cancelled"] == [True]
    assert not state["kills_excel"]


def test_the_trial_accepts_only_the_right_answer(python, monkeypatch):
    trial.try_server(str(python))
    monkeypatch.setattr(trial, "_CUSTOMERS", (("cost",), (1.0,)))
    with pytest.raises(MixoptError, match=r"gave .#MIXOPT! There is no column 'price'"):
        trial.try_server(str(python))


def test_a_server_that_cannot_be_reached_exits(python, monkeypatch):
    monkeypatch.setenv("MAILBOX_HIDDEN", "1")
    with pytest.raises(MixoptError, match="no caller could reach it"):
        trial.try_server(str(python))


def test_a_broken_installation_fails_the_start(python):
    packages = next(python.parents[1].rglob("site-packages"))
    (packages / "z.pth").write_text("import sys; sys.modules['mixopt_pandas.market'] = None\n")
    with pytest.raises(MixoptError, match=r"ended without answering.*mixopt_pandas\.market"):
        trial.try_server(str(python))


def test_a_python_that_is_gone(tmp_path):
    with pytest.raises(MixoptError, match="could not be started"):
        trial.try_server(str(tmp_path / "python.exe"))
