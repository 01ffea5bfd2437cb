"""Start the server as the add-in does, and call one function in it through COM."""

from __future__ import annotations

import importlib
import subprocess
import tempfile
import threading
import time
import uuid
from typing import Any

from excel_addin import command
from mixopt_pandas.errors import MixoptError

#: As long as xlwings' DLL waits, and as often as it looks.
_WAIT_SECONDS, _POLL_SECONDS = 120.0, 0.1
_CLASS_NOT_REGISTERED = -2147221164
# At a price of 20 and a size of 6, two customers buy, for a margin of 14 each.
_CUSTOMERS, _PROFIT = (("price", "size"), (10.0, 2.0), (20.0, 5.0), (30.0, 6.0)), 28.0


def try_server(interpreter: str) -> None:
    """Raise a `MixoptError` that says what went wrong, unless the right answer comes back."""
    clsid = f"{{{uuid.uuid4()}}}"
    arguments = [clsid if part == command.CLSID else part for part in command.ARGUMENTS]
    with tempfile.TemporaryFile() as errors:
        try:
            server = subprocess.Popen(
                [interpreter, *arguments], stdout=subprocess.DEVNULL, stderr=errors
            )
        except OSError as error:
            raise MixoptError(f"Python could not be started ({error.strerror})") from error
        deadline = threading.Timer(_WAIT_SECONDS, server.kill)
        deadline.start()
        try:
            answer = _call(server, clsid)
        except Exception as error:  # pywin32 may be broken, or pass on any failure in the server.
            raise MixoptError(f"the call failed ({error})") from error
        finally:
            deadline.cancel()
            server.kill()
            server.wait()
        errors.seek(0)
        said = errors.read().decode(errors="replace").strip().splitlines()
    if answer is None:
        raise MixoptError(f"Python ended without answering ({said[-1] if said else 'no message'})")
    if answer != _PROFIT:
        raise MixoptError(f"MIXOPT_PROFIT gave {answer!r} in place of {_PROFIT:g}")


def _call(server: subprocess.Popen[bytes], clsid: str) -> Any:
    """The function's result, or None if the server ends before it can be reached."""
    com = importlib.import_module("pythoncom")
    while server.poll() is None:
        try:
            python = com.CoCreateInstance(clsid, None, com.CLSCTX_LOCAL_SERVER, com.IID_IDispatch)
        except com.com_error as error:
            if error.args[0] != _CLASS_NOT_REGISTERED:
                raise
            time.sleep(_POLL_SECONDS)
        else:
            method = python.GetIDsOfNames("CallUDF")
            call = command.FUNCTIONS, "MIXOPT_PROFIT", (_CUSTOMERS,)
            return python.Invoke(method, 0, com.DISPATCH_METHOD, True, *call)
    return None
