"""Start the ``mixopt`` command, with Ctrl-C handled before anything slow is imported.

This module is outside ``mixopt_pandas`` because importing any part of that package imports pandas.
"""

import os
import signal
import sys
from contextlib import suppress

INTERRUPTED = 130


def main() -> int:
    """The console script."""
    exit_on_ctrl_c()
    from mixopt_pandas import cli

    return cli.main()


def is_python_dash_m() -> bool:
    """Whether Python is importing the package in order to run ``python -m mixopt_pandas``."""
    # Until the module is found, sys.argv[0] is "-m" in place of its name. Python's own options can
    # be joined to that name, as in "-Bmmixopt_pandas".
    if sys.argv[:1] != ["-m"] or len(sys.argv) > len(sys.orig_argv):
        return False
    name = sys.orig_argv[-len(sys.argv)]
    return (name.partition("m")[2] if name.startswith("-") else name) == "mixopt_pandas"


def exit_on_ctrl_c() -> None:
    """Make Ctrl-C end the process, unless it was started with Ctrl-C ignored.

    A KeyboardInterrupt would not do. Raised in one of the compiler's callbacks or in a finaliser,
    it is printed and lost; raised while an extension is imported, it can become an ImportError.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit)


def _exit(*_: object) -> None:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # A module that is not yet imported, or only in part, has begun no file.
        for path in list(getattr(sys.modules.get("mixopt_pandas.files"), "UNFINISHED", ())):
            with suppress(OSError):
                os.unlink(path)
        # The signal may have come in the middle of a write to sys.stderr, so that is not used.
        if sys.__stderr__ is not None:
            after_progress_bar = "\n" if os.isatty(2) else ""
            os.write(2, f"{after_progress_bar}mixopt: Stopped.\n".encode())
    finally:
        os._exit(INTERRUPTED)
