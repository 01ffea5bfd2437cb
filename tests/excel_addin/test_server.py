"""The server's life on Windows: started by the add-in's VBA and xlwings' DLL, and called by COM."""

import os
import re
import shutil
import signal
import site
import subprocess
import sys
import uuid
import venv
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from excel_addin import trial
from mixopt_pandas import MixoptError
from mixopt_pandas.cli import main
from tests.excel_addin import windows
from tests.excel_addin.caller import Caller
from tests.excel_addin.com import placed
from tests.excel_addin.vba_host import addin_for

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or .ci/wine")
# At a price of 20 and a size of 6, two buy for a margin of 14.
SMALL = placed([["price", "size"], [10, 2], [20, 5], [30, 6]])
NOT_STARTED = '#MIXOPT! Python did not start; run "mixopt excel doctor".'
BREAK = "import sys; sys.modules['mixopt_pandas.market'] = None\n"
#: Only so that a server which never ends fails its test, and does not hang it.
PATIENCE_SECONDS = 120


@pytest.fixture
def python(tmp_path):
    """A virtual environment with an awkward name, which holds this one's packages and DLL."""
    home = tmp_path / "L'équipe R & D"
    venv.create(home)
    lines = [f"import site; site.addsitedir({folder!a})\n" for folder in site.getsitepackages()]
    (home / "Lib" / "site-packages" / "parent.pth").write_text("".join(lines))
    for library in Path(sys.prefix).glob("xlwings*.dll"):
        shutil.copy(library, home)
    return home / "Scripts" / "python.exe"


def test_the_installed_addin_answers_and_the_doctor_agrees(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert main(["excel", "install"]) == 0
    with closing(Caller(tmp_path / "Microsoft/Excel/XLSTART/mixopt.xlam")) as excel:
        assert excel("PROFIT", SMALL) == 28
        server = psutil.Process(excel.run(windows.surroundings)["pid"])
    server.wait(PATIENCE_SECONDS)
    capsys.readouterr()
    main(["excel", "doctor"])
    found = re.findall(r"(?m)^(ok|PROBLEM|unknown) +(.*)", capsys.readouterr().out)
    # The other lines are about Excel, which this computer may lack.
    ours = [label for label, subject in found if not subject.startswith(("Excel", "Microsoft"))]
    assert ours == ["ok"] * 9


def test_one_server_ignores_excels_folder_and_ends_when_excel_is_killed(python, tmp_path):
    (documents := tmp_path / "Documents").mkdir()
    for name in ("random", "runpy", "excel_addin", "mixopt_pandas", "numba"):
        (documents / f"{name}.py").write_text(f"raise SystemExit('{name}.py was imported')")
    search_path = f".;{python.parent};{os.environ['PATH']}"
    addin = addin_for(tmp_path, "python")
    with closing(Caller(addin, documents, PYTHONPATH=".", PATH=search_path)) as excel:
        found = excel.run(windows.surroundings)
        assert excel("PROFIT", SMALL) == 28
        assert excel.run(windows.surroundings)["pid"] == found["pid"]
        assert not {"", ".", str(documents)} & set(found["path"])
        assert Path(found["folder"]).samefile(python.parents[1])
        assert found["timers"] == 0  # One would end the server ten seconds after its start.
        server = psutil.Process(found["pid"])
        os.kill(excel.pid, signal.SIGTERM)
        server.wait(PATIENCE_SECONDS)


def test_a_failed_start_is_reported_and_can_be_tried_again(python, tmp_path):
    home = python.parents[1]
    broken, aside = home / "Lib" / "site-packages" / "z.pth", home.with_name("aside")
    broken.write_text(BREAK)
    with closing(Caller(addin_for(tmp_path, str(python)))) as excel:

        def failure():
            excel.macro("MixoptRetry")
            message = excel("PROFIT", SMALL)
            assert message.startswith(NOT_STARTED)
            return message

        home.rename(aside)
        assert "Could not load xlwings" in failure()
        aside.rename(home)
        python.rename(aside)
        assert "Could not create Python process" in failure()
        aside.rename(python)
        assert "Python process exited" in (last := failure())
        broken.unlink()
        assert excel("PROFIT", SMALL) == last
        excel.macro("MixoptRetry")
        assert excel("PROFIT", SMALL) == 28


def test_a_server_that_no_caller_reaches_exits():
    code = f"import excel_addin.server as s; s.CONNECT_SECONDS = 0; s.serve('{{{uuid.uuid4()}}}')"
    done = subprocess.run(
        [sys.executable, "-P", "-c", code], capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert done.returncode == 1
    assert "no caller could reach it" in done.stderr


def test_the_trial_accepts_only_the_right_answer(monkeypatch):
    monkeypatch.setattr(trial, "_CUSTOMERS", (("cost",), (1.0,)))
    with pytest.raises(MixoptError, match=r"gave .#MIXOPT! There is no column 'price'"):
        trial.try_server(sys.executable)


def test_the_trial_says_why_python_ended(python):
    (python.parents[1] / "Lib" / "site-packages" / "z.pth").write_text(BREAK)
    with pytest.raises(MixoptError, match=r"ended without answering.*mixopt_pandas\.market"):
        trial.try_server(str(python))


def test_the_trial_says_that_python_is_gone(tmp_path):
    with pytest.raises(MixoptError, match="could not be started"):
        trial.try_server(str(tmp_path / "python.exe"))
