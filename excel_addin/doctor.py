"""What stands in the add-in's way on this computer."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

from excel_addin import installing, paths
from excel_addin.command import GET_EXTRA
from excel_addin.installing import Finding
from excel_addin.trial import try_server
from mixopt_pandas.errors import MixoptError

#: Microsoft Defender's rule "Block all Office applications from creating child processes".
CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
#: The rule's actions Block and Warn. Warn also blocks, until the user lifts it.
_BLOCKING_ACTIONS = ("1", "6")
_POWERSHELL_SECONDS = 60
_STORE_REMEDY = (
    "this one is from the Store, and cannot reach Python; "
    "remove it, and install Office from your Microsoft account"
)
_DEFENDER_REMEDY = (
    '"Block all Office applications from creating child processes" is on, so Excel cannot start '
    "Python unless it is excluded; ask your administrator to exclude {python} from that rule"
)


def diagnose() -> list[Finding]:
    if not paths.on_windows():
        return [*installing.packages(), Finding("Windows", installing.OFF_WINDOWS)]
    findings = list(installing.prerequisites())
    python = None if any(finding.remedy for finding in findings) else paths.interpreter()
    return [
        *findings,
        Finding("Excel", "" if _has_excel() else "not found; install the desktop application"),
        _blocker("Excel from outside the Microsoft Store", has_store_excel(), _STORE_REMEDY),
        _blocker(
            "Microsoft Defender's rule for Office",
            defender_blocks_python(),
            _DEFENDER_REMEDY.format(python=sys.executable),
        ),
        _addin(python),
        _compiler(),
        _server(python),
    ]


def _has_excel() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "Excel.Application").Close()
        except OSError:
            return False
    return sys.platform == "win32"


def _blocker(subject: str, found: bool | None, remedy: str) -> Finding:
    if found is None:
        return Finding(subject, unchecked="PowerShell would not say")
    return Finding(subject, remedy if found else "")


def _addin(python: str | None) -> Finding:
    path = paths.installed_path()
    subject = f"The add-in {path}"
    if not path.is_file():
        return Finding(subject, "not installed; run: mixopt excel install")
    if not paths.is_ours(path):
        return Finding(subject, "not built by mixopt; move it, then run: mixopt excel install")
    if python is None:
        return Finding(subject, unchecked="mend the problems above first")
    from excel_addin.building import is_current

    remedy = "built for another Python, xlwings or mixopt; run: mixopt excel install"
    return Finding(subject, "" if is_current(path, python) else remedy)


def _compiler() -> Finding:
    from mixopt_pandas.solvers.jit.compiler import COMPILED

    remedy = "not working, so large markets will be slow; run: pip install --upgrade numba"
    return Finding("The compiler numba", "" if COMPILED else remedy)


def _server(python: str | None) -> Finding:
    subject = "Starting Python by the add-in's command, and calling MIXOPT_PROFIT"
    if python is None:
        return Finding(subject, unchecked="mend the problems above first")
    try:
        try_server(python)
    except MixoptError as error:
        return Finding(subject, f"{error}; in a new virtual environment, {GET_EXTRA}")
    return Finding(subject)


def has_store_excel() -> bool | None:
    """The Microsoft Store's Excel cannot see a COM server that was started outside its package."""
    names = _powershell("(Get-AppxPackage -Name Microsoft.Office.Desktop.Excel).Name")
    return None if names is None else bool(names)


def defender_blocks_python() -> bool | None:
    words = _powershell(
        "$p = Get-MpPreference; "
        "$p.AttackSurfaceReductionRules_Ids; $p.AttackSurfaceReductionRules_Actions"
    )
    if words is None or len(words) % 2:
        return None
    half = len(words) // 2
    actions = dict(zip(map(str.lower, words[:half]), words[half:], strict=True))
    return actions.get(CHILD_PROCESS_RULE) in _BLOCKING_ACTIONS


def _powershell(script: str) -> list[str] | None:
    """The words that a script prints, or None if Windows would not say."""
    windows = os.environ.get("SYSTEMROOT", "C:\\Windows")
    program = Path(windows, "System32", "WindowsPowerShell", "v1.0", "powershell.exe")
    strict = f"$ErrorActionPreference = 'Stop'; {script}"
    try:
        done = subprocess.run(
            [program, "-NoProfile", "-NonInteractive", "-Command", strict],
            capture_output=True,
            check=True,
            timeout=_POWERSHELL_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.decode("ascii", "ignore").split()
