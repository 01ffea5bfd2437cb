"""Decorators that compile a kernel, or leave it as Python where numba is missing.

Some of what is used here is private to numba, and may be renamed in any release. All of that only
saves time, so wherever it is missing the kernel is compiled without it.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, TypeVar, cast

from mixopt_pandas.solvers.deadline import clock_stopped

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
_PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")

#: Threads that want one kernel take turns, so that only the first compiles it and says so.
_PREPARING = threading.Lock()


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def reducing_kernel(function: F) -> F:
    """As `kernel`, but sums and maxima may be taken in any order, so that they vectorise."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "nnan", "nsz"})


def stage(function: F) -> F:
    """Inline a kernel in its one caller. That compiles faster than optimising it separately too."""
    return _compile(function, inline="always")


def entry_point(function: F) -> F:
    """Compile a kernel that Python calls, and keep the result on disk if anywhere allows."""
    compiled: Any = _compile(function)
    if COMPILED:
        with suppress(Exception):
            from mixopt_pandas.solvers.jit import cache

            if folder := cache.cache_folder():
                compiled._cache = cache.KernelCache(function.__name__, folder)
    return cast(F, compiled)


def prepare(entry: Any, *arguments: Any, announce: bool = True) -> None:
    """Load or compile an entry point for these arguments' types, saying so if it compiles."""
    with clock_stopped(), _PREPARING, ExitStack() as listening:
        if announce and sys.stderr is not None:
            with suppress(Exception):
                listening.enter_context(_announcing(entry))
        entry.compile(tuple(numba.typeof(argument) for argument in arguments))


def _announcing(entry: Any) -> Any:
    """A context that prints a line to stderr if ``entry`` starts to compile."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            with suppress(Exception):
                if started.data["dispatcher"] is entry:
                    print("mixopt: compiling the solver for this computer...", file=sys.stderr)

        def on_end(self, ended: Any) -> None:
            """Nothing is said once compiling is over."""

    return event.install_listener("numba:compile", Announcer())


def _compile(function: F, **options: Any) -> F:
    if not COMPILED:
        return function
    # A kernel that does not say otherwise inherits its caller's fastmath.
    options = {"fastmath": False, **_OPTIONS, **options}
    known = {name: value for name, value in options.items() if _is_known(name)}
    return cast(F, numba.njit(**known)(function))


def _is_known(option: str) -> bool:
    """Whether numba takes an option. It would refuse an unknown one only at the first call."""
    if option not in _PRIVATE_OPTIONS:
        return True
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, option)
