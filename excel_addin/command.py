"""The one command by which Excel starts Python, whatever workbook or folder is open."""

from __future__ import annotations

import re

from mixopt_pandas.errors import MixoptError

GET_EXTRA = 'run this in mixopt\'s source folder: pip install ".[excel]"'
FUNCTIONS = "excel_addin.functions"
#: xlwings' DLL replaces this with a new id for the server. It expands any other ``$(...)`` too.
CLSID = "$(CLSID)"
#: -P keeps the current folder off ``sys.path``. -E ignores PYTHONPATH, in which an empty or
#: relative entry would put it back.
ARGUMENTS = ("-E", "-P", "-m", "excel_addin.server", CLSID)

_LONGEST_PATH = 259
_FULL_PATH = re.compile(r"[A-Za-z]:\\|\\\\|%[^%\\]+%")


def checked_interpreter(given: str) -> str:
    """A full Windows path of Python, or the name of a program to look for on the PATH."""
    path = given.replace("/", "\\")
    if not 0 < len(path) <= _LONGEST_PATH or re.search(r'["<>|\r\n]|\\$', path):
        raise MixoptError(f"{given!r} is not the path of a python.exe.")
    if "$(" in path:
        raise MixoptError(f"xlwings cannot start {given}; rename the folder so that it has no $(.")
    if _FULL_PATH.match(path):
        return path
    if re.search(r"[\\:]", path):
        raise MixoptError(
            f"{given} is not a full Windows path; give one such as C:\\env\\Scripts\\python.exe."
        )
    return path if path.lower().endswith(".exe") else f"{path}.exe"
