"""xlwings' own Windows code, run on any system with the pywin32 modules stood in for.

That changes the whole process, so tests reach it through `Host`, which runs it in another.
"""

import atexit
import ctypes
import datetime
import inspect
import io
import multiprocessing
import os
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace
from unittest import mock

from tests.excel_addin.com import OMITTED

MODULE = "excel_addin.functions"
_STOOD_IN = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)
_seen = SimpleNamespace(solves=0, exit_hooks=[])


class Host:
    """Calls as Excel makes them: ``host("BEST", data, costs)``."""

    def __init__(self):
        context = multiprocessing.get_context("spawn")
        self._process = ProcessPoolExecutor(1, context, initializer=start)

    def __call__(self, name, *arguments, **named):
        return self.run(call, f"MIXOPT_{name}", *arguments, **named)

    def run(self, function, *arguments, **named):
        return self._process.submit(function, *arguments, **named).result()

    def close(self):
        self._process.shutdown()


def start():
    load_xlwings()
    sys.modules["xlwings.udfs"].get_udf_module(MODULE, None)
    count_solves()


def load_xlwings():
    """Import xlwings as Windows does. The stand-ins come first, so they replace a real pywin32."""
    for name in _STOOD_IN.split():
        sys.modules[name] = module = mock.MagicMock(name=name, __file__=name)
        if "." in name:
            parent, _, child = name.rpartition(".")
            setattr(sys.modules[parent], child, module)
    types, client = sys.modules["pywintypes"], sys.modules["win32com.client"]
    types.TimeType, types.IID, types.com_error = datetime.datetime, str, OSError
    client.CDispatch, client.DispatchBaseClass = type("Late", (), {}), type("Early", (), {})
    sys.modules["win32com.server.util"].unwrap = _not_wrapped
    _withhold_xlwings_exit_hooks()
    libraries = ["PyDLL", *(name for name in ("oledll", "windll") if not hasattr(ctypes, name))]
    with (
        mock.patch.multiple(ctypes, create=True, **dict.fromkeys(libraries, mock.MagicMock())),
        mock.patch.object(sys, "platform", _WindowsToXlwings(sys.platform)),
    ):
        import xlwings

    assert xlwings.has_pywin32
    assert kills_excel_on_exit()


class _WindowsToXlwings(str):
    """``sys.platform``, which other libraries must still read as it is."""

    def startswith(self, prefix):
        asker = sys._getframe(1).f_globals["__name__"]
        return str.startswith("win32" if asker.startswith("xlwings") else self, prefix)


def _withhold_xlwings_exit_hooks():
    """They are only listed, since on Windows they would kill the tester's own Excel."""
    hooks, register, unregister = _seen.exit_hooks, atexit.register, atexit.unregister

    def listed(hook, *arguments, **named):
        if not str(getattr(hook, "__module__", "")).startswith("xlwings"):
            return register(hook, *arguments, **named)
        hooks.append(hook)
        return hook

    atexit.register = listed
    atexit.unregister = lambda hook: hooks.remove(hook) if hook in hooks else unregister(hook)


def _not_wrapped(value):
    raise ValueError


def count_solves():
    from mixopt_pandas.choice.limits.choice_model import LimitsChoice

    solve = LimitsChoice.best_response

    def counted(*arguments, **named):
        _seen.solves += 1
        return solve(*arguments, **named)

    LimitsChoice.best_response = counted


def call(name, *arguments, **named):
    """A VBA wrapper passes every argument, with a marker for each one that was left out."""
    from xlwings import com_server

    signature = inspect.signature(getattr(sys.modules[MODULE], name))
    given = signature.bind(*arguments, **named).arguments
    sent = tuple(given.get(parameter, OMITTED) for parameter in signature.parameters)
    return com_server.XLPython().CallUDF(MODULE, name, sent)


def solves():
    return _seen.solves


def forget():
    from excel_addin import request

    request.MARKETS.clear()
    request.ANSWERS.clear()


def surroundings():
    timers = [each for each in threading.enumerate() if isinstance(each, threading.Timer)]
    running = sum(not timer.finished.is_set() for timer in timers)
    return {"pid": os.getpid(), "folder": os.getcwd(), "path": sys.path, "timers": running}


def kills_excel_on_exit():
    return sys.modules["xlwings._xlwindows"].cleanup in _seen.exit_hooks


def registered():
    """What xlwings' "Import Functions" would tell the function wizard."""
    found = (getattr(value, "__xlfunc__", None) for value in vars(sys.modules[MODULE]).values())
    return {
        each["name"]: (each["category"], each["ret"]["doc"], [arg["doc"] for arg in each["args"]])
        for each in found
        if each
    }


def generated_vba():
    from xlwings import udfs

    text = io.StringIO()
    udfs.generate_vba_wrapper(MODULE, sys.modules[MODULE], text, SimpleNamespace(Name="a.xlsm"))
    return text.getvalue()
