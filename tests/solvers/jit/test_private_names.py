"""A release of numba that renames something private costs time, never the answer."""

import subprocess
import sys

import numba
import pytest
from numba.core import caching, cpu
from numba.core.compiler import CompileResult

from mixopt_pandas.solvers import jit
from mixopt_pandas.solvers.jit import cache, compiler

OPTIONS = cpu.CPUTargetOptions.__mro__[1]  # The class that holds one attribute for each option.


def add_up(values):
    total = 0.0
    for value in values:
        total += value
    return total


@pytest.fixture(autouse=True)
def fresh_cache(tmp_path, monkeypatch):
    """The cache's module is imported anew, as it would be beside another release of numba."""
    numba.njit(add_up)((1.0,))  # numba imports what it needs of itself while all of it is there.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.delitem(sys.modules, cache.__name__)
    monkeypatch.delattr(jit, "cache")


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching, "NullCache"),
        (caching, "IndexDataCacheFile"),
        (caching.IndexDataCacheFile, "load"),
        (caching.IndexDataCacheFile, "save"),
        (CompileResult, "_rebuild"),
        (CompileResult, "_reduce"),
        (OPTIONS, "_nrt"),
        (OPTIONS, "no_cfunc_wrapper"),
        (OPTIONS, "no_cpython_wrapper"),
        (cpu, "CPUTargetOptions"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_kernels_run_without(monkeypatch, owner, name):
    monkeypatch.delattr(owner, name)
    for _ in range(2):  # The second would load what the first saved.
        inner = compiler.kernel(add_up)
        entry = compiler.entry_point(add_up)
        compiler.prepare(entry, (1.0, 2.0))
        assert entry((1.0, 2.0)) == 3
        inner.compile((numba.typeof((1.0,)),))


@pytest.mark.parametrize("module", ["caching", "event", "serialize"])
def test_kernels_run_if_a_module_has_moved(monkeypatch, module):
    monkeypatch.delattr(numba.core, module)
    monkeypatch.setitem(sys.modules, f"numba.core.{module}", None)
    entry = compiler.entry_point(add_up)
    compiler.prepare(entry, (1.0, 2.0))
    assert entry((1.0, 2.0)) == 3


def test_today_every_private_option_is_used():
    assert compiler.kernel(add_up).targetoptions.keys() >= set(compiler._PRIVATE_OPTIONS)


def test_the_cache_survives_a_change_to_what_numba_passes_it(tmp_path):
    stored = cache.KernelCache("add_up", tmp_path)
    stored.save_overload("signature", "result", "something new")
    assert stored.load_overload("signature", object()) is None
    assert stored.load_overload("signature", target="context") is None


@pytest.mark.slow
def test_the_searches_give_their_answers_with_neither_the_cache_nor_the_options():
    program = """
from mixopt_pandas.solvers.jit import compiler
from numba.core import caching
del caching.IndexDataCacheFile
compiler._is_known = lambda option: option not in compiler._PRIVATE_OPTIONS
from mixopt_pandas.cli import main
main(["demo"])
main(["demo", "--conjoint"])
"""
    usual = "from mixopt_pandas.cli import main; main(['demo']); main(['demo', '--conjoint'])"
    without, expected = (
        subprocess.run([sys.executable, "-c", text], capture_output=True, text=True, check=True)
        for text in (program, usual)
    )
    assert without.stdout == expected.stdout
    assert "compiling" in without.stderr
