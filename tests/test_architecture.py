"""Imports point down the layers and never up."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
#: From the top down. Parts on one line may not import each other.
LAYERS = [
    ["__main__"],
    ["excel_addin"],
    ["cli", "dask", "__init__"],
    ["accessor"],
    ["reports"],
    ["market"],
    ["analysis", "check"],
    ["rewriting", "results"],
    ["validation"],
    ["model", "qualities"],
    ["tables"],
    ["solvers", "data", "files", "formatting"],
    ["errors", "notes", "__version__"],
]
#: Allowed inside a function only: market.plot and market.report, and the command "mixopt excel".
DEFERRED = {("market", "reports"), ("cli", "excel_addin")}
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


def every_import():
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
