"""Make ``mixopt.xlam`` from the installed xlwings, whose version its template is tied to."""

from __future__ import annotations

import os
from pathlib import Path

import xlwings
from pyopenvba import ExcelFile

from excel_addin import vba
from excel_addin.paths import FUNCTIONS_MODULE, refuse_foreign
from mixopt_pandas.files import atomic_write, checked_suffix, destination

_TEMPLATE = Path(xlwings.__file__).with_name("quickstart_addin.xlam")


def build(path: str | os.PathLike[str], interpreter: str) -> None:
    """Write an add-in whose formulas run in ``interpreter``, a full path or a program's name."""
    checked_suffix(path, ".xlam")
    refuse_foreign(destination(path))
    with ExcelFile(_TEMPLATE) as book:
        project = book.vba_project()
        project.delete_module("Module1")  # xlwings' sample macro
        for name, source in _modules(book, interpreter).items():
            if name in book.module_names():
                book.set_module(name, source)
            else:
                project.add_module(name, source)
        with atomic_write(path) as temporary:
            book.save(temporary)


def is_current(path: Path, interpreter: str) -> bool:
    """Whether an add-in of ours holds the code that `build` would give it now."""
    with ExcelFile(_TEMPLATE) as template, ExcelFile(path) as book:
        held = book.vba_modules()
        wanted = _modules(template, interpreter)
    return all(source in held.get(name, "") for name, source in wanted.items())


def _modules(template: ExcelFile, interpreter: str) -> dict[str, str]:
    sources = {
        "xlwings": vba.bridge(template.get_module("xlwings")),
        "mixopt_start": vba.start(interpreter),
        "ThisWorkbook": vba.ON_OPEN,
        FUNCTIONS_MODULE: vba.wrappers(),
        "mixopt_help": vba.descriptions(),
    }
    return {name: source.replace("\n", "\r\n") for name, source in sources.items()}
