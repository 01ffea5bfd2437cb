"""Install the add-in, if it has what it needs, and remove it. It is one file and no more."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from excel_addin import paths
from excel_addin.command import GET_EXTRA
from mixopt_pandas import data
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market import Market

OFF_WINDOWS = """\
The add-in works only in Excel for Windows. From here you can:
  - solve a saved workbook: mixopt best survey.xlsx
  - write a workbook whose what-if sheet needs no add-in: mixopt report survey.xlsx -o report.xlsx
  - build the add-in for a Windows computer: mixopt excel build mixopt.xlam --python PATH
  - try the formulas in xlwings Lite, which is experimental: see docs/excel.md"""
_EXTRA = ("xlwings", "pyopenvba", "xlsxwriter")
_NEW_PYTHON = "use a Python from python.org, or a virtual environment of one"


class Finding(NamedTuple):
    """One need of the add-in. It is met unless it has a ``remedy`` or is ``unchecked``."""

    subject: str
    remedy: str = ""
    unchecked: str = ""


def missing_packages() -> list[str]:
    return [name for name in _EXTRA if importlib.util.find_spec(name) is None]


def install() -> Path:
    if not paths.on_windows():
        raise MixoptError(OFF_WINDOWS)
    for finding in prerequisites():
        if finding.remedy:
            raise MixoptError(f"{finding.subject}: {finding.remedy}")
    from excel_addin.building import build

    path = paths.installed_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MixoptError(f"Cannot make the folder {path.parent}: {error.strerror}.") from error
    build(path, paths.interpreter() or sys.executable)
    return path


def warm_solver() -> None:
    """Compile the solvers and keep them on disk, lest the first formula hold Excel up meanwhile."""
    Market(data.demo_table(), qualities=data.demo_costs(), **data.DEMO_OPTIONS).best_product()
    study = {"qualities": data.conjoint_costs(), **data.CONJOINT_OPTIONS}
    Market(data.conjoint_table(), choice="logit", **study).best_product()


def uninstall() -> Path | None:
    """Remove the add-in, and return where it was."""
    if not paths.on_windows() or not (path := paths.installed_path()).is_file():
        return None
    paths.refuse_foreign(path)
    try:
        path.unlink()
    except OSError as error:
        raise MixoptError(f"Cannot remove {path}; close Excel and try again.") from error
    return path


def packages() -> Iterator[Finding]:
    missing = missing_packages()
    for name in _EXTRA:
        yield Finding(f"The package {name}", f"missing; {GET_EXTRA}" if name in missing else "")


def prerequisites() -> Iterator[Finding]:
    yield from packages()
    has_pywin32 = importlib.util.find_spec("win32com") is not None
    yield Finding("The package pywin32", "" if has_pywin32 else "missing; run: pip install pywin32")
    yield Finding(f"The Python at {sys.executable}", _python_remedy())
    if "xlwings" not in missing_packages():
        yield _library()


def _python_remedy() -> str:
    if "WindowsApps" in sys.base_prefix:
        return f"the Microsoft Store's Python hides what it writes from Excel; {_NEW_PYTHON}"
    if paths.interpreter() is None:
        return (
            "Excel cannot start a path with these characters; put Python in a plainly named folder"
        )
    return ""


def _library() -> Finding:
    """The add-in looks for xlwings' library beside the interpreter, then one folder up."""
    name = f"xlwings64-{importlib.metadata.version('xlwings')}.dll"
    found = any((folder / name).is_file() for folder in Path(sys.executable).parents[:2])
    remedy = "not beside Python; install mixopt in a virtual environment, and not with --user"
    return Finding(f"The library {name}", "" if found else remedy)
