"""Imports point down the layers, and only the dispatch asks which kind a market is."""

import ast
import functools
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
#: From the top down. Parts on one line may not import each other.
LAYERS = [
    ["__main__"],
    ["cli", "excel_addin", "dask", "__init__"],
    ["accessor", "study"],
    ["estimation"],
    ["market"],
    ["kinds", "option_sheet"],
    ["option_values"],
    ["reports", "drafting"],
    ["analysis", "check"],
    ["market_data"],
    ["choice"],
    ["validation", "results", "options"],
    ["printing", "hard_limits", "part_worths"],
    ["model", "qualities"],
    ["tables"],
    ["solvers", "data", "files"],
    ["messages"],
    ["errors", "formatting"],
    ["arrays", "notes", "version", "help_text", "keywords"],
]
#: Allowed inside a function, or for annotations: the command "mixopt excel", and what is printed.
DEFERRED = {("cli", "excel_addin"), ("printing", "results"), ("printing", "check")}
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


def module(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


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


#: What belongs to one kind of table. A name stands for a module or a whole package.
OF_ONE_KIND = (
    *("hard_limits", "choice.limits", "validation.build", "validation.quality"),
    *(
        "validation.checklists",
        "validation.quality_notes",
        "validation.repeats",
        "drafting.survey_costs",
        "drafting.answers",
        "dask",
    ),
    *("reports.descriptions.limits", "reports.plots.scatter", "reports.what_if.customer_sheet"),
    *("part_worths", "choice.conjoint", "validation.conjoint", "drafting.part_worth_costs"),
    *("reports.descriptions.conjoint", "reports.what_if.respondent_sheet"),
    *("estimation", "cli.demo"),
)
#: The dispatch, and the reading of the keyword ``choice`` that comes before it.
BUILDING = ("kinds", "validation.given", "study.sources")
#: What only one kind's model or choice model has.
TELLTALE_TYPES = {"LimitsModel", "Requirement", "LimitsChoice", "LimitsDemand", "LimitsDescription"}
TELLTALE_TYPES |= {"ConjointModel", "ConjointChoice", "ConjointDemand", "ConjointDescription"}
TELLTALE_TYPES |= {"HARD_LIMITS", "PART_WORTHS", "Customers", "Respondents"}
TELLTALE_ATTRIBUTES = {"wtp", "needs", "ladder", "part_worths", "is_logit", "caps", "purchases"}
CHOICES = {"limits", "first", "logit"}


def questions_of_kind(source):
    """Each expression that tells one kind of market from another, or works for only one."""
    for node in ast.walk(ast.parse(source)):
        inner = list(ast.walk(node)) if isinstance(node, ast.Compare | ast.Match | ast.Call) else []
        texts = {each.value for each in inner if isinstance(each, ast.Constant)}
        if isinstance(node, ast.Call):
            is_probe = ast.unparse(node.func) in ("hasattr", "getattr")
            asks = is_probe and texts & TELLTALE_ATTRIBUTES
        else:
            asks = texts & CHOICES
        names = {getattr(node, field, None) for field in ("id", "attr", "name")}
        reads = isinstance(node, ast.Attribute) and (
            node.attr in TELLTALE_ATTRIBUTES or ast.unparse(node).endswith("data.kind")
        )
        if asks or reads or names & TELLTALE_TYPES:
            yield ast.unparse(node)


def test_only_the_dispatch_asks_which_kind_a_market_is():
    asking = {}
    for path in {path for path, *_ in every_import()}:
        name = module(path).removeprefix("mixopt_pandas.")
        if not any(f"{name}.".startswith(f"{own}.") for own in (*OF_ONE_KIND, *BUILDING)):
            asking[name] = sorted(questions_of_kind(path.read_text(encoding="utf-8")))
    assert {"check", "reports.wording", "excel_addin.functions"} <= set(asking)
    expected = {"reports.report_data": ["self.data.kind"]}  # It calls the kind, unseen.
    assert {name: found for name, found in asking.items() if found} == expected


@pytest.mark.parametrize(
    "branch",
    [
        "if model.part_worths is None: pass",
        "text = 'a' if isinstance(choice, ConjointDemand) else 'b'",
        "if getattr(model, 'part_worths', None): pass",
        "if hasattr(model, 'wtp'): pass",
        "if given.choice in ('first', 'logit'): pass",
        "if report.data.kind is kinds.HARD_LIMITS: pass",
        "match study.choice:\n case 'logit': pass",
        "from mixopt_pandas.hard_limits import LimitsModel as Other",
    ],
)
def test_a_branch_on_the_kind_is_noticed(branch):
    assert list(questions_of_kind(branch))


def test_analyses_and_check_know_who_buys_only_through_the_protocol():
    used = {
        names[2]
        for _, own, names, _ in every_import()
        if own in ("analysis", "check") and "choice" in names[:2]
    }
    assert used == {"protocol"}


def test_no_two_modules_import_each_other_even_indirectly():
    found = list(every_import())
    graph = {module(path): set() for path, *_ in found}
    for path, own, names, deferred in found:
        if deferred and own == "printing":  # It names the results only in annotations.
            continue
        target = next((m for m in (".".join(names), ".".join(names[:-1])) if m in graph), None)
        if target not in (None, module(path)):
            graph[module(path)].add(target)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 100


def test_tests_do_not_import_the_benchmarks():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py")]
    assert not any(re.search(r"(from|import) benchmarks\b", source) for source in sources)
