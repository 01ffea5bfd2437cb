"""The process that answers Excel's formulas: ``python -m excel_addin.server CLSID``."""

from __future__ import annotations

import importlib
import os
import sys
import threading

from excel_addin.command import FUNCTIONS

#: Excel looks for the server ten times a second. If it cannot see it, it freezes for two minutes
#: unless the server exits first.
CONNECT_SECONDS = 10.0


def serve(clsid: str) -> None:
    """Answer calls for the COM class ``clsid`` until Excel closes."""
    # Libraries read settings from the current folder (numba's name a folder of code to load), and
    # Windows will not rename or delete a folder that a process is in.
    os.chdir(sys.prefix)
    # Imported now, so that a broken installation fails the start and not each formula in turn.
    importlib.import_module(FUNCTIONS)
    from xlwings import com_server

    deadline = threading.Timer(CONNECT_SECONDS, _give_up)
    deadline.daemon = True

    class Connection(com_server.XLPython):  # type: ignore[misc]
        def __init__(self) -> None:
            deadline.cancel()

    com_server.XLPython = Connection
    deadline.start()
    com_server.serve(clsid)


def _give_up() -> None:
    try:
        print("The server started, but no caller could reach it.", file=sys.stderr, flush=True)
    finally:
        os._exit(1)  # The main thread is waiting for a Windows message, and cannot be woken.


if __name__ == "__main__":
    serve(sys.argv[1])
