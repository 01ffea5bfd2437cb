"""Imports point down the layers and never up."""

import ast
import functools
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
#: From the top down. Parts on one line may not import each other.
LAYERS = [
    ["__main__"],
    ["excel_addin"],
    ["cli", "dask", "__init__"],
    ["accessor"],
    ["market"],
    ["reports", "drafting"],
    ["analysis", "check"],
    ["market_data"],
    ["choice"],
    ["validation", "results", "options"],
    ["model", "qualities"],
    ["tables", "part_worths"],
    ["solvers", "data", "files", "formatting"],
    ["messages"],
    ["errors"],
    ["arrays", "notes", "version", "help_text"],
]
#: Allowed inside a function only: the command "mixopt excel".
DEFERRED = {("cli", "excel_addin")}
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}


def imports(node, deferred=False):
    """Each dotted name imported, and whether that waits for a call or only serves annotations."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, deferred) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "relative imports would escape this test"
        yield from ((f"{node.module}.{alias.name}", deferred) for alias in node.names)
    waits = isinstance(node, ast.FunctionDef) or (
        isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    )
    for child in ast.iter_child_nodes(node):
        yield from imports(child, deferred or waits)


def part_of(names):
    return names[0] if names[0] == "excel_addin" else names[1]


@functools.cache
def every_import():
    return list(read_imports())


def read_imports():
    for package in ("mixopt_pandas", "excel_addin"):
        for path in (ROOT / package).rglob("*.py"):
            own = part_of(path.relative_to(ROOT).with_suffix("").parts)
            for name, deferred in imports(ast.parse(path.read_text(encoding="utf-8"))):
                yield path, own, name.split("."), deferred


def test_imports_point_down():
    ours = [found for found in every_import() if found[2][0] in ("mixopt_pandas", "excel_addin")]
    upward = [
        f"{path} imports {'.'.join(names)}"
        for path, own, names, deferred in ours
        if (other := part_of(names)) != own
        and DEPTH[other] <= DEPTH[own]
        and not (deferred and (own, other) in DEFERRED)
    ]
    assert len(ours) > 100
    assert not upward


def test_solvers_know_no_pandas_and_only_the_compiler_knows_numba():
    users = {"pandas": set(), "numba": set()}
    for path, own, names, _ in every_import():
        users.get(names[0], set()).add(own if names[0] == "pandas" else path.name)
    assert "solvers" not in users["pandas"]
    assert users["numba"] == {"compiler.py", "cache.py"}


def test_analyses_know_who_buys_only_through_the_protocol():
    used = {
        names[2]
        for _, own, names, _ in every_import()
        if own == "analysis" and "choice" in names[:2]
    }
    assert used == {"protocol"}


def test_no_two_modules_import_each_other_even_indirectly():
    def module(path):
        return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")

    found = list(every_import())
    graph = {module(path): set() for path, *_ in found}
    for path, _, names, _ in found:
        target = next((m for m in (".".join(names), ".".join(names[:-1])) if m in graph), None)
        if target not in (None, module(path)):
            graph[module(path)].add(target)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 100


def test_tests_do_not_import_the_benchmarks():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py")]
    assert not any(re.search(r"(from|import) benchmarks\b", source) for source in sources)
