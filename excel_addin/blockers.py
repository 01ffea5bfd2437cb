"""Two things that stop Excel from using a Python that works well anywhere else.

Each function gives None if Windows would not say.
"""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

#: Microsoft Defender's rule "Block all Office applications from creating child processes".
CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
#: The rule's actions Block and Warn. Warn also blocks, until the user lifts it.
_BLOCKING_ACTIONS = ("1", "6")
_POWERSHELL_SECONDS = 60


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
    """The words that a script prints."""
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
