"""Standard output and standard error, either of which may be full or closed."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from mixopt_pandas.errors import MixoptError


class _Lossy:
    """A stream that drops what it cannot write."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with contextlib.suppress(OSError):
            _write(self._stream, text)
        return len(text)

    def flush(self) -> None:
        """Each write has been flushed already."""


@contextlib.contextmanager
def lossy_stderr() -> Iterator[None]:
    """A message or a progress bar that cannot be shown must not cost the answer."""
    stream: Any = _Lossy(sys.stderr) if _is_open(sys.stderr) else io.StringIO()
    with contextlib.redirect_stderr(stream):
        yield


@contextlib.contextmanager
def collected_stdout() -> Iterator[None]:
    """Print at the end, in one place, so that a failure is neither missed nor taken for another.

    A closed pipe raises `BrokenPipeError`, and any other failure `MixoptError`.
    """
    collected = io.StringIO()
    try:
        with contextlib.redirect_stdout(collected):
            yield
    finally:
        if text := collected.getvalue():
            _print(text)


def _print(text: str) -> None:
    if not _is_open(sys.stdout):
        raise MixoptError("Cannot write to standard output: it is closed.")
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise MixoptError(f"Cannot write to standard output: {error.strerror or error}.") from error


def _is_open(stream: TextIO | None) -> bool:
    return stream is not None and not getattr(stream, "closed", False)


def _write(stream: TextIO, text: str) -> None:
    try:
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks most characters. Showing an escape is better than crashing.
            stream.reconfigure(errors="backslashreplace")
        # An unbuffered stream says nothing of a write that is cut short, but the next one fails.
        stream.write(text[:-1])
        stream.write(text[-1:])
        stream.flush()
    except OSError:
        # Python flushes again on exit, and would report the failure then.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
