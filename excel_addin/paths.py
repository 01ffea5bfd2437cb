"""Where the add-in and its Python are on this computer. It needs none of the ``excel`` extra."""

from __future__ import annotations

import ctypes
import os
import sys
import zipfile
from pathlib import Path

from mixopt_pandas.errors import MixoptError

FILE_NAME = "mixopt.xlam"
FUNCTIONS_MODULE = "mixopt_functions"


def on_windows() -> bool:
    return sys.platform == "win32"


def installed_path() -> Path:
    """In the folder whose files Excel opens, and trusts, each time it starts."""
    if not (roaming := os.environ.get("APPDATA")):
        raise MixoptError(
            "APPDATA is not set, so Excel's XLSTART folder cannot be found; "
            'run "mixopt excel build PATH" and add that file under Excel\'s Add-ins.'
        )
    return Path(roaming, "Microsoft", "Excel", "XLSTART", FILE_NAME)


def is_ours(path: Path) -> bool:
    """Whether a file is an add-in that mixopt built: its VBA has a stream of this name."""
    try:
        with zipfile.ZipFile(path) as package:
            return FUNCTIONS_MODULE.encode("utf-16-le") in package.read("xl/vbaProject.bin")
    except (zipfile.BadZipFile, KeyError):
        return False
    except OSError as error:
        raise MixoptError(f"Cannot read {path}: {error.strerror}.") from error


def refuse_foreign(path: Path) -> None:
    if path.is_file() and not is_ours(path):
        raise MixoptError(f"{path} was not built by mixopt, so it is left alone; move it first.")


def interpreter() -> str | None:
    """This Python, spelled so that Excel can start it; None if it cannot be.

    xlwings uses the ANSI calls of Windows, which know only the letters of the system's code page,
    and takes ``$(`` for the start of a variable.
    """
    if _can_start(sys.executable):
        return sys.executable
    short = _short_name(sys.executable)
    return short if short and _can_start(short) else None


def _code_page() -> str:
    return "mbcs" if sys.platform == "win32" else "cp1252"


def _can_start(text: str) -> bool:
    try:
        return "$(" not in text and text.encode(_code_page()).decode(_code_page()) == text
    except UnicodeError:
        return False


def _short_name(path: str) -> str:
    """The path in DOS names, on a disk that keeps them."""
    buffer = ctypes.create_unicode_buffer(1024)
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetShortPathNameW(path, buffer, len(buffer))
    return buffer.value
