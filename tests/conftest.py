import compileall
import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.database import DirectoryBasedExampleDatabase

ROOT = Path(__file__).parents[1]
QUICK_MARKETS = 800
QUESTIONS = 4
READY = "from mixopt_pandas.solvers.branch_and_bound.search import ready; ready(with_menus={})"
COMPILING = [
    READY.format(False),
    READY.format(True),
    "from tests.conjoint_cases import *; market_of(larger_study(0, 'first', 2, 2, 9)).best_line(2)",
]
#: The quick tests in these files and folders of tests/ are marked `system`.
SYSTEM = [
    "cli",
    "excel_addin",
    "reports/test_writing.py",
    "solvers/jit",
    "tables/files",
    "tables/test_reading.py",
    "test_files.py",
]

# Some tests start a Python that imports the installed copy. It shares the checkout's kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / "mixopt_pandas" / "solvers" / "__pycache__"))
# Idle BLAS threads spin, on cores that other workers need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A plot given no axes asks pyplot for a figure, and on a desktop pyplot would make it a window.
os.environ["MPLBACKEND"] = "agg"


def pytest_addoption(parser):
    parser.addoption(
        "--markets",
        type=int,
        help="how many random markets test_promises.py and conjoint/test_oracle.py try",
    )


def pytest_configure(config):
    count = config.getoption("--markets")
    settings.register_profile(
        "mixopt",
        max_examples=-(-(count or QUICK_MARKETS) // QUESTIONS),
        derandomize=count is None,
        # A long run keeps what fails, so that the next run tries it first.
        database=count and DirectoryBasedExampleDatabase(".hypothesis/examples"),
        deadline=None,
        print_blob=True,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("mixopt")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Before xdist starts its workers, compile once what each of them would compile."""
    if not session.config.getoption("numprocesses", None):
        return
    kernels = [subprocess.Popen([sys.executable, "-c", code], cwd=ROOT) for code in COMPILING]
    for package in ("mixopt_pandas", "excel_addin"):
        compileall.compile_dir(ROOT / package, quiet=2)
    for kernel in kernels:
        kernel.wait()  # If it failed, the tests will say why.


@pytest.hookimpl(tryfirst=True)  # Before -m selects by the marks.
def pytest_collection_modifyitems(items):
    paths = {ROOT / "tests" / name for name in SYSTEM}
    if gone := [str(path) for path in paths if not path.exists()]:
        raise pytest.UsageError(f"SYSTEM in tests/conftest.py names what does not exist: {gone}")
    for item in items:
        if paths & {item.path, *item.path.parents} and not item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.system)


def pytest_collection_finish():
    """Spare the garbage collector from going through every library and test, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="module")
def quick_recommend():
    """Fewer trials and made-up customers, for tests that do not pin `recommend`'s figures."""
    from mixopt_pandas.analysis import recommend

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recommend, "_COPIES", 2000)
        patch.setattr(recommend, "_FOLDS", 3)
        patch.setattr(recommend.trials, "_COPIES", 500)
        yield
