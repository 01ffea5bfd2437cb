"""Users' paths: which file each one means, and writing that never leaves half a file."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from mixopt_pandas.errors import MixoptError

#: The temporary files in use. The command's Ctrl-C handler removes them, as it runs no `finally`.
UNFINISHED: set[Path] = set()
_LOCKED = "it is open in Excel or another program, or is read-only; close it or choose another name"


def expanded(path: str | os.PathLike[str]) -> Path:
    """A path with ``~`` made the home folder, which Windows' shells never do themselves."""
    return Path(os.path.expanduser(path))


def destination(path: str | os.PathLike[str]) -> Path:
    """The file that `atomic_write` would replace. Every guard against overwriting must ask this.

    It can exist although ``path`` does not, as when ``path`` is "missing/../survey.xlsx".
    """
    return Path(os.path.realpath(expanded(path)))


def is_same_file(one: str | os.PathLike[str] | None, other: str | os.PathLike[str]) -> bool:
    """Whether two paths lead to one existing file, whatever their case, links or spelling."""
    try:
        return one is not None and expanded(one).samefile(expanded(other))
    except (OSError, ValueError):  # One of them is not there.
        return False


def made_folder(path: str | os.PathLike[str]) -> Path:
    """The folder at ``path``, created if it is not there."""
    folder = expanded(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MixoptError(f"Cannot use the folder {path}: {error.strerror}.") from error
    return folder


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside ``path``, and move it into place if the block succeeds.

    The temporary file has the same suffix, for writers that choose a format by it. A file that is
    replaced keeps its permissions, a new one gets the usual ones, and a link is written through.
    """
    target = destination(path)
    temporary = target.parent / f".mixopt-{secrets.token_hex(6)}{target.suffix}"
    UNFINISHED.add(temporary)
    try:
        _check_target(target)
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
        UNFINISHED.discard(temporary)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that `atomic_write` plainly could not write, before long work is done."""
    try:
        _check_target(destination(path))
    except OSError as error:
        raise _cannot_write(path, error) from error


def _cannot_write(path: str | os.PathLike[str], error: OSError) -> MixoptError:
    reason = _LOCKED if isinstance(error, PermissionError) else error.strerror or error
    return MixoptError(f"Cannot write {path}: {reason}.", code="cannot_write")


def checked_suffix(path: str | os.PathLike[str], *allowed: str) -> str:
    if (suffix := Path(path).suffix.lower()) not in allowed:
        raise MixoptError(f"Cannot write {path}; give a name that ends in {' or '.join(allowed)}.")
    return suffix


def _check_target(target: Path) -> None:
    if not target.parent.is_dir():
        raise OSError("its folder does not exist; create it first")
    if target.exists() and not target.is_file():
        raise OSError("it is a folder or a device; give a file's name")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError
