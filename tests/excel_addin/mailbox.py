"""A stand-in for COM between two processes: a registered class is a folder, and a call a file."""

import json
import os
import pickle
import sys
import threading
import time
from functools import cache
from pathlib import Path

from tests.excel_addin import windows

CLASS_NOT_REGISTERED = -2147221164


def _folder(clsid):
    return Path(os.environ["MAILBOX"], clsid)


def _put(path, value):
    path.with_suffix(".part").write_bytes(pickle.dumps(value))
    path.with_suffix(".part").replace(path)


def _take(path):
    for _ in range(6000):
        if path.exists():
            return pickle.loads(path.read_bytes())
        time.sleep(0.02)
    raise TimeoutError(path)


class Client:
    """The part of ``pythoncom`` that a caller uses, and the object that it is handed."""

    CLSCTX_LOCAL_SERVER, IID_IDispatch, DISPATCH_METHOD, com_error = 4, "IDispatch", 1, OSError

    def CoCreateInstance(self, clsid, outer, context, interface):
        self.folder = _folder(clsid)
        if not self.folder.exists():
            raise OSError(CLASS_NOT_REGISTERED, "Class not registered")
        return self

    def GetIDsOfNames(self, name):
        return name

    def Invoke(self, method, locale, flags, wants_result, *arguments):
        _put(self.folder / "call", (method, arguments))
        return _take(self.folder / "answer")


@cache  # A virtual environment reads its .pth files twice.
def prepare_server():
    """Run as a server's Python starts. With MAILBOX_HIDDEN set, no caller can see the server."""
    windows.load_xlwings()
    com, events = sys.modules["pythoncom"], sys.modules["win32event"]
    policy = sys.modules["win32com.server.policy"]
    policy.DefaultPolicy = object
    sys.modules["win32com.server.util"].wrap = lambda instance, _: instance
    events.MsgWaitForMultipleObjects = lambda *_: events.WAIT_OBJECT_0
    deadlines = []

    class Timer(threading.Timer):
        """Its time is up at once if no caller can come, and otherwise never."""

        def __init__(self, _, function):
            super().__init__(0 if "MAILBOX_HIDDEN" in os.environ else None, function)
            deadlines.append(self)

    def answer_one_call():
        if "MAILBOX_HIDDEN" in os.environ:
            threading.Event().wait()
        clsid = com.CoRegisterClassObject.call_args.args[0]
        (folder := _folder(clsid)).mkdir()
        server = policy.DefaultPolicy()._CreateInstance_(clsid, None)
        method, arguments = _take(folder / "call")
        answer = getattr(server, method)(*arguments)
        state = {
            "folder": os.getcwd(),
            "path": sys.path,
            "deadlines_cancelled": [deadline.finished.is_set() for deadline in deadlines],
            "kills_excel": windows.kills_excel_on_exit(),
        }
        (folder.parent / "state.json").write_text(json.dumps(state))
        _put(folder / "answer", answer)
        return True

    threading.Timer, com.PumpWaitingMessages = Timer, answer_one_call
