"""Keeps compiled kernels on disk. Whatever goes wrong here costs only the time to compile again.

numba's own cache will not do. It misses changes to the files that a kernel calls, fails on a
damaged file or a full disk, and adds 185 characters to the path. It also probes folders with
``tempfile``, which on Windows retries almost for ever in one that cannot be written.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

#: Every file that a kernel takes code or constants from is in this package.
_SOURCES = Path(__file__).parents[1]
#: No name that numba writes is longer: "bound_cells.1.nbc.tmp." and 16 digits.
_LONGEST_NAME = 40


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The compiled forms of one entry point, with the methods that numba calls on a cache."""

    def __init__(self, name: str, folder: Path) -> None:
        self._folder = folder
        self._files = caching.IndexDataCacheFile(str(folder), name, source_stamp=None)

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        """The stored kernel, or None to have it compiled."""
        # A damaged pickle can raise anything. Damaged machine code would crash: hence the checksum.
        with suppress(Exception):
            signature, context = arguments  # Unpacked here, in case numba comes to pass others.
            context.refresh()
            checksum, stored = self._files.load((signature, context.codegen().magic_tuple()))
            if checksum == _checksum(signature, stored):
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        with suppress(Exception):
            signature, compiled = arguments
            key, stored = (signature, compiled.codegen.magic_tuple()), compiled._reduce()
            stored = serialize.dumps(stored)
            entry = _checksum(signature, stored), stored
            try:
                self._files.save(key, entry)
            except Exception:  # Saving reads the index first, and that may be what is damaged.
                self._files.flush()
                self._files.save(key, entry)


def _checksum(signature: Any, stored: bytes) -> bytes:
    """It covers the signature, as two processes that save different ones can pick one file."""
    return hashlib.sha256(str(signature).encode() + stored).digest()


@cache
def cache_folder() -> Path | None:
    """The first folder that can be written, named after all that the machine code depends on."""
    sources = sorted(_SOURCES.rglob("*.py"))
    if not sources:  # They are frozen or zipped, so a change to them could not be seen.
        return None
    digest = hashlib.sha256(f"{sys.implementation.cache_tag} {numba.__version__}".encode())
    for source in sources:
        digest.update(source.read_bytes())
    for parent in _parents():
        folder = parent / f"mixopt-{digest.hexdigest()[:16]}"
        probe = folder / secrets.token_hex(_LONGEST_NAME // 2)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe.touch(exist_ok=False)
            probe.unlink()
            return folder
    return None


def _parents() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _SOURCES / "__pycache__"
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
