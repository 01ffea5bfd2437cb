"""A full disk, a closed stream or Ctrl-C gives one line and a status, and leaves nothing behind."""

import errno
import io
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import openpyxl
import pytest

from mixopt_pandas.cli import output

ROOT = Path(__file__).parents[2]
MARKET = "survey.csv --costs costs.csv"
ENTRY = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]["mixopt"]
#: What the installed script does, and the module.
SCRIPT = ["-c", "import sys; from {0} import {1}; sys.exit({1}())".format(*ENTRY.split(":"))]
MODULE = ["-m", "mixopt_pandas"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits, pipes or signals")


@pytest.fixture
def start(run, tmp_path_factory):
    """Run Python in the survey's folder, after some code that runs as it starts."""
    site = tmp_path_factory.mktemp("site")

    def start(how, command="", first="", **streams):
        (site / "sitecustomize.py").write_text(f"import os, signal, sys\n{first}")
        paths = {"PYTHONPATH": os.pathsep.join([str(site), str(ROOT)]), "PYTHONUNBUFFERED": ""}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        arguments = [sys.executable, "-B", *how, *command.split()]
        return subprocess.run(arguments, env=os.environ | paths, text=True, timeout=120, **streams)

    return start


class Full(io.StringIO):
    def write(self, text):
        raise OSError(errno.ENOSPC, "No space left on device")


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize(
    "command",
    ["", "--help", "--version", "excel", f"check {MARKET} --json", "costs survey.csv -o -"],
)
@pytest.mark.parametrize(
    ("stream", "reason"),
    [(Full, "No space left on device"), (closed, "it is closed"), (lambda: None, "it is closed")],
)
def test_standard_output_that_takes_nothing(run, monkeypatch, command, stream, reason):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream())
        done = run(command)
    assert (done.status, done.err) == (2, f"mixopt: Cannot write to standard output: {reason}.\n")


@pytest.mark.parametrize("stream", [Full, closed, lambda: None])
def test_standard_error_that_takes_nothing_costs_no_answer(run, monkeypatch, stream):
    expected = run("curve", MARKET, "--json").json()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream())
        done, refused = run("curve", MARKET, "--json -o curve.csv"), run("best missing.csv")
    assert (done.status, done.json()) == (0, expected)
    assert (refused.status, refused.out) == (2, "")


def test_a_command_that_prints_nothing_needs_no_standard_output(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert run("templates mine").status == 0


@posix
@pytest.mark.parametrize("options", [[], ["-u"]], ids=["buffered", "unbuffered"])
@pytest.mark.slow
def test_a_disk_that_fills_up_under_standard_output(start, options):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    with open("out.txt", "w") as file:
        done = start([*options, *MODULE], "--help", limit, stdout=file)
    message = "mixopt: Cannot write to standard output: File too large.\n"
    assert (done.returncode, done.stderr) == (2, message)


@posix
@pytest.mark.slow
def test_closed_pipes(start):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        no_output = start(MODULE, "--version", stdout=pipe)
        no_errors = start(MODULE, f"curve {MARKET} --json -o curve.csv", stderr=pipe)
    assert (no_output.returncode, no_output.stderr) == (141, "")
    assert no_errors.returncode == 0
    assert json.loads(no_errors.stdout)["rows"]


@posix
@pytest.mark.slow
def test_a_disk_that_fills_up_under_any_file(start, run):
    commands = [f"curve {MARKET} -o old.xlsx", f"curve {MARKET} -o new.csv", "demo --save ."]
    commands += ["costs survey.csv -o new.xlsx", "templates .", f"report {MARKET} -o old.xlsx"]
    commands += [f"report {MARKET} --template one-pager -o new.{end}" for end in ("xlsx", "html")]
    run("report", MARKET, "--template one-pager -o old.xlsx")  # Fills the caches on disk.
    old = Path("old.xlsx").read_bytes()
    program = f"""if True:
        import resource, tempfile
        from mixopt_pandas.cli import main
        tempfile.tempdir = "."
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
        print([main(command.split()) for command in {commands}])
    """
    done = start(["-c", program])
    assert done.stdout == f"{[2] * len(commands)}\n"
    assert [line.split(": ")[-1] for line in done.stderr.splitlines()] == ["File too large."] * 8
    assert sorted(os.listdir()) == ["costs.csv", "old.xlsx", "survey.csv"]
    assert Path("old.xlsx").read_bytes() == old


@pytest.mark.parametrize("command", ["curve", "report"])
def test_a_workbook_needs_no_temporary_folder(run, monkeypatch, command):
    run("best", MARKET)  # Loads the solver.
    monkeypatch.setattr(tempfile, "tempdir", "missing")
    assert run(command, MARKET, "-o new.xlsx").status == 0
    assert openpyxl.load_workbook("new.xlsx").active["A1"].value


@pytest.mark.parametrize("command", ["costs survey.csv", f"curve {MARKET}", f"report {MARKET}"])
@pytest.mark.parametrize("name", ["x" * 300, "~nobody-at-all/x"], ids=["long", "no such user"])
def test_a_name_that_no_file_can_have(run, command, name):
    done = run(command, f"-o {name}.xlsx")
    assert (done.status, done.err.count("\n")) == (2, 1)


def test_a_table_too_long_for_a_sheet_is_not_cut_short(run, monkeypatch):
    monkeypatch.setattr(output, "MAX_SHEET_ROWS", 2)
    assert "too few rows; use .csv" in run("curve", MARKET, "-o new.xlsx").err
    assert not Path("new.xlsx").exists()


def ctrl_c_on_import(module):
    """Code that presses Ctrl-C inside a C callback, where an exception is printed and lost."""
    return f"""if True:
        import ctypes
        signal.signal(signal.SIGINT, signal.default_int_handler)
        press = ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))
        sys.addaudithook(lambda event, at: event == "import" and at[0] == {module!r} and press())
    """


@pytest.mark.parametrize("how", [SCRIPT, MODULE, ["-Bmmixopt_pandas"]], ids=["script", "-m", "-Bm"])
@pytest.mark.parametrize("module", ["pandas", "llvmlite"])
@pytest.mark.slow
def test_ctrl_c_stops_a_command_that_is_starting_or_has_begun_a_file(start, how, module):
    done = start(how, f"report {MARKET} -o new.xlsx", ctrl_c_on_import(module))
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "mixopt: Stopped.\n")
    assert sorted(os.listdir()) == ["costs.csv", "survey.csv"]


@pytest.mark.slow
def test_a_command_started_with_ctrl_c_ignored_ignores_it(start):
    ignored = ctrl_c_on_import("pandas").replace("default_int_handler", "SIG_IGN")
    assert start(MODULE, "--version", ignored).stdout.startswith("mixopt 0")


@pytest.mark.parametrize("how", [["-m", "host"], ["host/__init__.py"]])
@pytest.mark.slow
def test_a_host_program_keeps_its_signals_and_hooks(start, how):
    Path("host").mkdir()
    Path("host/__main__.py").touch()
    Path("host/__init__.py").write_text("""if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def state():
            return signal.getsignal(signal.SIGINT), sys.excepthook, sys.unraisablehook, sys.stderr
        before = state()
        from mixopt_pandas.cli import main
        import pandas
        main(["--version"])
        print(state() == before, hasattr(pandas.DataFrame, "mixopt"))
    """)
    assert start(how, "-m mixopt_pandas").stdout.endswith("True True\n")
