"""Decorators that compile a kernel, and the folder in which compiled code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

try:
    import numba
except ImportError:
    numba = None

F = TypeVar("F", bound=Callable[..., Any])

#: Whether kernels run as machine code. If not, threads cannot speed them up.
COMPILED: bool = numba is not None and not numba.config.DISABLE_JIT

# Kernels allocate nothing, so they do without numba's reference counts, which are atomic
# operations on every array passed and would make threads contend.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def reducing_kernel(function: F) -> F:
    """As `kernel`, but sums and maxima may be taken in any order, so that they vectorise."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "nnan", "nsz"})


def stage(function: F) -> F:
    """Paste a kernel into its one caller, which spares optimising what it calls a third time."""
    return _compile(function, inline="always")


def entry_point(function: F) -> F:
    """Compile a kernel that Python calls, and keep the result on disk if anywhere allows."""
    compiled: Any = _compile(function)
    if COMPILED and (folder := _cache_folder()):
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # Frozen or zipped sources cannot be cached; each process then compiles.
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(F, compiled)


def prepare(entry: Any, *arguments: Any) -> None:
    """Load or compile an entry point for these arguments' types, saying so if it compiles."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is entry and sys.stderr is not None:
                print("mixopt: compiling the solver for this computer...", file=sys.stderr)

        def on_end(self, ended: Any) -> None:
            """Nothing is said once compiling is over."""

    with event.install_listener("numba:compile", Announcer()):
        entry.compile(tuple(numba.typeof(argument) for argument in arguments))


def _compile(function: F, **options: Any) -> F:
    # A kernel that does not say otherwise inherits its caller's fastmath.
    options = {"fastmath": False, **_OPTIONS, **options}
    return cast(F, numba.njit(**options)(function)) if COMPILED else function


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after the kernels' source.

    numba notices a change to an entry point's own file, but not to the files that it calls.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    for parent in _cache_parents():
        folder = parent / f"mixopt-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_parents() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield Path(__file__).parent / "__pycache__"
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    personal = Path(home or os.path.expanduser("~/.cache"))
    if personal.is_absolute():
        yield personal / "mixopt"
    if hasattr(os, "getuid"):
        # Cached code is executed, so in the shared temporary folder it must be ours alone.
        try:
            private = Path(tempfile.gettempdir()) / f"mixopt-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
