"""The cache of compiled kernels, tried on a kernel that compiles in a moment."""

import errno
import os
import shutil
import tempfile
from pathlib import Path

import numba
import pytest

from mixopt_pandas.solvers import problem
from mixopt_pandas.solvers.jit import cache, compiler


def treble(x):
    return 3 * x


def compiles():
    """Whether a new process would compile the kernel. It must give the right answer either way."""
    kernel = compiler.entry_point(treble)
    assert kernel(14) == 42
    return bool(kernel.stats.cache_misses)


@pytest.fixture(autouse=True)
def places(tmp_path, monkeypatch):
    """A copy of the sources, and each folder that the cache may use, all under tmp_path."""
    sources = tmp_path / "solvers"
    shutil.copytree(cache._SOURCES, sources, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(cache, "_SOURCES", sources)
    monkeypatch.setattr(cache, "cache_folder", cache.cache_folder.__wrapped__)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "personal"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def refuse_to_write(monkeypatch, refused):
    """As another user finds an administrator's install: its folders take no new file."""
    attempts, touch = [], Path.touch

    def refusing(path, **keywords):
        attempts.append(path)
        if refused(path):
            raise PermissionError(errno.EACCES, "Permission denied")
        touch(path, **keywords)

    monkeypatch.setattr(Path, "touch", refusing)
    return attempts


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[: len(data) // 2] + bytes(64) + data[len(data) // 2 + 64 :],
    ],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_replaced(suffix, damage):
    assert [compiles(), compiles()] == [True, False]
    (file,) = cache.cache_folder().glob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_the_code_for_one_signature_is_never_taken_for_another():
    kernel = compiler.entry_point(treble)
    assert (kernel(14), kernel(0.5)) == (42, 1.5)
    whole, fraction = sorted(cache.cache_folder().glob("*.nbc"))
    whole.write_bytes(fraction.read_bytes())
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.ENAMETOOLONG])
def test_a_failed_write_only_means_compiling_again(monkeypatch, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", fail)
    assert [compiles(), compiles()] == [True, True]
    assert not list(cache.cache_folder().iterdir())


def test_a_change_to_a_constant_outside_the_kernels_is_noticed():
    assert [compiles(), compiles()] == [True, False]
    (source,) = cache._SOURCES.glob(Path(problem.__file__).name)
    source.write_bytes(source.read_bytes().replace(b"TIE = 1e-12", b"TIE = 1e-11"))
    assert compiles()


def test_a_folder_that_cannot_be_written_is_tried_once_and_passed_over(tmp_path, monkeypatch):
    attempts = refuse_to_write(monkeypatch, lambda path: "personal" not in path.parts)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", None)  # On Windows, this is what would hang.
    assert cache.cache_folder().parent == tmp_path / "personal" / "mixopt"
    assert len(attempts) == 3
    assert [compiles(), compiles()] == [True, False]


def test_no_path_is_longer_than_the_one_that_was_tried(tmp_path, monkeypatch):
    attempts, written, replace = refuse_to_write(monkeypatch, lambda path: False), [], os.replace
    monkeypatch.setattr(os, "replace", lambda old, new: written.append(old) or replace(old, new))
    monkeypatch.setattr(treble, "__name__", "bound_cells")  # the longest entry point's
    assert compiles()
    added = len(str(attempts[0])) - len(str(tmp_path / "chosen"))
    assert max(map(len, written)) <= len(str(attempts[0]))
    assert added <= 65


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Windows has no shared temporary folder")
def test_the_last_resort_is_a_temporary_folder_that_nobody_else_can_write(tmp_path, monkeypatch):
    private = tmp_path / f"mixopt-{os.getuid()}"
    refuse_to_write(monkeypatch, lambda path: private not in path.parents)
    assert cache.cache_folder().parent == private
    private.chmod(0o777)
    assert cache.cache_folder() is None
    assert compiles()
