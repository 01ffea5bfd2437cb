"""A process that plays Excel on Windows: it runs an add-in's VBA, which starts the real server."""

import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

from excel_addin.worksheet import SIGNATURES
from tests.excel_addin.com import OMITTED

ROOT = Path(__file__).parents[2]
_open = SimpleNamespace(application=None)


class Caller:
    """Calls as `windows.Host` takes them, through the add-in, xlwings' DLL and COM."""

    def __init__(self, addin, folder=None, **variables):
        """``folder`` is Excel's current folder, and ``variables`` are added to its environment."""
        context = multiprocessing.get_context("spawn")
        self._process = ProcessPoolExecutor(1, context)
        self.pid = self._here(_load, addin, folder, variables)

    def __call__(self, name, *arguments, **named):
        names = [argument.name for argument in SIGNATURES[f"MIXOPT_{name}"].arguments]
        given = dict(zip(names, arguments, strict=False)) | named
        assert set(given) <= set(names)
        return self.macro(f"MIXOPT_{name}", *(given.get(each, OMITTED) for each in names))

    def macro(self, name, *arguments):
        return self._here(_run_macro, name, arguments)

    def run(self, function):
        """Call a function in the server's process."""
        return self._here(_run_in_server, function.__module__, function.__name__)

    def close(self):
        self._process.shutdown()

    def _here(self, function, *arguments):
        return self._process.submit(_reporting, function, *arguments).result()


def _reporting(function, *arguments):
    try:
        return function(*arguments)
    except Exception as error:  # pyOpenVBA's own errors cannot be unpickled.
        raise RuntimeError(repr(error)) from error


def _load(addin, folder, variables):
    from tests.excel_addin import dll

    _open.application = dll.bound(addin)
    os.environ.update(variables)
    os.chdir(folder or os.curdir)
    return os.getpid()


def _run_macro(name, arguments):
    from tests.excel_addin.dll import MISSING, Passed

    given = (
        MISSING if type(each) is int and each == OMITTED else Passed(each) for each in arguments
    )
    return _open.application.run(name, *given)


def _run_in_server(module, function):
    server = _open.application.interpreter.run("XLPy")
    # The path is put back, since tests look at it.
    code = (
        f"import pickle, sys; sys.path.insert(0, {str(ROOT)!r}); "
        f"from {module} import {function}; sys.path.pop(0); "
        f"sys.answer = pickle.dumps({function}()).hex()"
    )
    server.call("Exec", code)
    answer = server.call("Var", server.call("Eval", "sys.answer"))
    return pickle.loads(bytes.fromhex(answer))
