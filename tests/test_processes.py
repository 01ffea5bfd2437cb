"""What only a process of its own can show: start-up, signals, forks and terminals."""

import contextlib
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PRELUDE = "import mixopt_pandas, os, sys\nfrom mixopt_pandas.data.synthetic import *\n"
pytestmark = pytest.mark.slow
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, fork and terminals")


def command(code, before=""):
    return [sys.executable, "-c", before + "\n" + PRELUDE + textwrap.dedent(code)]


def run(code, before="", **environment):
    done = subprocess.run(
        command(code, before),
        cwd=ROOT,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_importing_loads_no_heavy_library():
    heavy = "{'numba', 'matplotlib', 'openpyxl', 'jinja2', 'tqdm', 'dask', 'xlwings'}"
    assert run(f"print({heavy} & set(sys.modules))").stdout == "set()\n"


def test_without_numba_the_same_kernels_give_the_same_answers_and_start_no_thread():
    code = """
        from tests.cases import computers
        best = computers().best_product()
        print(best.profit, best.status)
        print(synthetic("survey", 60, 11).mixopt.best_product().to_dict())
        small = synthetic("tiers", 40, 2).mixopt.market()
        print(small.bootstrap(3).to_dict(), small.best_line(2).to_dict())
        print(small.best_product(min_share=0.25))
        from tests.conjoint_cases import larger_study, market_of
        for rule in ("first", "logit"):
            study = market_of(larger_study(3, rule, 2, 3, 20))
            print(study.best_product(), study.best_line(2, prove=True))
    """
    bare = "import sys, threading, warnings; sys.modules['numba'] = threading.Thread.start = None"
    without = run(code, before=bare + "; warnings.simplefilter('error', RuntimeWarning)").stdout
    assert without.startswith("1044312.5 optimal")
    assert without == run(code).stdout


@pytest.mark.system
def test_the_first_solve_compiles_off_the_clock_and_the_next_process_need_not(tmp_path):
    # Compiling takes several times this limit, and the line needs a small part of it.
    code = "print(synthetic('flat', 8, 2).mixopt.best_line(2, time_limit=3).status)"
    first, second = (run(code, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")
    assert first.stdout == second.stdout == "optimal\n"
    assert list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform != "linux", reason="Windows has no fork, and macOS no safe one")
def test_a_forked_child_can_solve_with_threads():
    code = """
        market = synthetic("flat", 3000, 3).mixopt.market()
        profit = market.best_product(n_jobs=2).profit
        if not (child := os.fork()):
            os._exit(market.best_product(n_jobs=2).profit != profit)
        print(os.waitpid(child, 0)[1])
    """
    assert run(code).stdout == "0\n"


@posix
@pytest.mark.parametrize("call", ["best_product(progress=True)", "best_by('half', progress=True)"])
def test_ctrl_c_ends_a_solve_of_hours_and_its_threads(call):
    code = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        table = synthetic("independent", 50_000, 14)
        try:
            table.assign(half=table.index % 2 == 0).astype({{"half": str}}).mixopt.{call}
        except KeyboardInterrupt:
            print([t.name for t in threading.enumerate() if "mixopt" in t.name])
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command(code), cwd=ROOT, **pipes) as process:
        seen = b""
        while seen.count(b"%|") < 3 and process.poll() is None:
            seen += os.read(process.stderr.fileno(), 4096)
        process.send_signal(signal.SIGINT)
        try:
            assert process.communicate(timeout=30)[0] == b"[]\n"
        finally:
            process.kill()


SLOW = """
    mixopt_pandas.solvers.deadline._QUIET_SECONDS = 0.1
    synthetic("independent", 20_000, 14).mixopt.best_product(time_limit=0.8)
"""


@posix
def test_progress_shows_in_a_terminal_and_not_in_a_pipe():
    import pty
    import termios

    assert "Searching" not in run(SLOW).stderr
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    # Read while it runs: a terminal on macOS holds so little that the writer would wait for ever.
    with subprocess.Popen(command(SLOW), cwd=ROOT, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # Linux reports a terminal's end as an error.
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert process.returncode == 0
    assert b"Searching" in shown
    assert b"best so far" in shown


def test_progress_shows_in_a_notebook():
    import nbclient
    import nbformat

    cell = nbformat.v4.new_code_cell(PRELUDE + textwrap.dedent(SLOW))
    nbclient.execute(nbformat.v4.new_notebook(cells=[cell]), cwd=str(ROOT))
    assert "Searching" in str(cell.outputs)
    assert "Warning" not in str(cell.outputs)
