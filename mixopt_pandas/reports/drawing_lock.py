"""matplotlib's settings, which all threads share, and the lock that keeps drawings apart."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

#: Held while drawing, so that no plot is made under the settings of another thread's report.
DRAWING = threading.RLock()
# Text stays text in SVG, so that the browser's fonts supply any script that matplotlib's lack.
_REPORT = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mixopt",
    "font.sans-serif": ["Segoe UI", "Arial", "DejaVu Sans"],
}
#: The user's font is kept, which her language may need. The others are not about style.
_KEPT = ("font.family", "backend", "backend_fallback", "interactive", "timezone", "date.epoch")


@contextlib.contextmanager
def report_style() -> Iterator[None]:
    """Draw in the reports' own style, one thread at a time.

    Only settings that differ are changed and put back. ``rcdefaults`` would empty them all for a
    moment, and ``rc_context`` would undo whatever another thread has set meanwhile.
    """
    import matplotlib

    current: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    with DRAWING:
        wanted = {name: defaults[name] for name in defaults if name not in _KEPT} | _REPORT
        theirs = {name: current[name] for name, value in wanted.items() if current[name] != value}
        try:
            current.update({name: wanted[name] for name in theirs})
            yield
        finally:
            current.update(theirs)
