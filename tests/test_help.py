"""Everything public has complete help, and every example in a docstring runs."""

import ast
import dataclasses
import doctest
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import mixopt_pandas
from mixopt_pandas import Check, Estimate, Line, Market, Product, Recommendation, Stability, data
from mixopt_pandas.accessor import MixoptAccessor, PlotAccessor
from mixopt_pandas.help_text import complete, parameters, sections
from mixopt_pandas.reports.plots import Plots

ROOT = Path(__file__).parents[1]
RESULTS = (Check, Estimate, Line, Product, Recommendation, Stability)
ON_DASK = "mixopt_pandas.dask.market"


def with_members(thing):
    yield thing.__name__, thing
    for name, member in vars(thing).items() if isinstance(thing, type) else ():
        if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
            yield f"{thing.__name__}.{name}", getattr(member, "fget", member)


TOP = [getattr(module, name) for module in (mixopt_pandas, data) for name in module.__all__]
PUBLIC = {
    name: member
    for thing in [*filter(callable, TOP), Plots, MixoptAccessor, PlotAccessor]
    for name, member in with_members(thing)
}


def is_called_by_users(thing):
    made_for_them = (*RESULTS, Plots, MixoptAccessor, PlotAccessor, Exception)
    return not (isinstance(thing, type) and issubclass(thing, made_for_them))


def stated_default(entry):
    """The default in an entry's first line, such as "n : int, default 200"."""
    first = entry.splitlines()[0]
    if ", default " in first:
        return ast.literal_eval(first.rpartition(", default ")[2])
    return None if first.endswith(", optional") else inspect.Parameter.empty


def faults(thing):
    """What the help of a function or class lacks, or says wrongly."""
    parts, entries = sections(thing.__doc__), parameters(thing.__doc__)
    if ">>> " not in parts.get("Examples", ""):
        yield "no example"
    if inspect.isfunction(thing) and "Returns" not in parts:
        yield "no Returns"
    if is_called_by_users(thing):
        real = {n: p.default for n, p in inspect.signature(thing).parameters.items() if n != "self"}
        yield from (f"{name} is no parameter" for name in entries if name and name not in real)
        for name, default in real.items():
            if "\n    " not in entries.get(name, ""):
                yield f"{name} is not explained"
            elif stated_default(entries[name]) != (None if default == () else default):
                yield f"{name} has another default"


@pytest.mark.parametrize("name", PUBLIC)
def test_help_is_complete(name):
    assert list(faults(PUBLIC[name])) == []


def test_help_on_dask_is_complete():
    pytest.importorskip("dask")
    module = importlib.import_module(ON_DASK)
    found = dict([*with_members(module.DaskAccessor), *with_members(module.DaskMarket)])
    del found["DaskMarket"], found["DaskMarket.checked"]  # Users neither make nor call these.
    assert [(name, fault) for name, thing in found.items() for fault in faults(thing)] == []


def test_incomplete_help_is_noticed():
    def method(new, n=100):
        """Do something.

        Parameters
        ----------
        n : int, default 200
            How many.
        old : int
            Since removed.
        """

    assert list(faults(method)) == [
        "no example",
        "no Returns",
        "old is no parameter",
        "new is not explained",
        "n has another default",
    ]


def test_shared_text_fills_gaps_in_the_order_of_the_signature():
    def method(a, b):
        """Do something.

        Parameters
        ----------
        b : int
            Its own.
        """

    complete(method, {name: f"{name} : int\n    Shared." for name in "cba"})
    assert method.__doc__ == (
        "Do something.\n\nParameters\n----------\na : int\n    Shared.\nb : int\n    Its own."
    )


@pytest.mark.parametrize("name", [name for name in PUBLIC if "Accessor." in name])
def test_an_accessors_example_calls_it_on_a_table(name):
    call = name.replace("MixoptAccessor", "df.mixopt").replace("PlotAccessor", "df.mixopt.plot")
    assert call in sections(PUBLIC[name].__doc__)["Examples"]


@pytest.mark.parametrize("result", RESULTS)
def test_every_attribute_of_a_result_is_explained(result):
    explained = re.findall(r"^(\w+) : .*\n    \S", sections(result.__doc__)["Attributes"], re.M)
    assert explained == [f.name for f in dataclasses.fields(result) if f.name[0] != "_"]


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("Market.evaluate", lambda market: market.evaluate([{"p": 9, "q": 2}])),
        ("Market.price_curve", lambda market: market.price_curve()),
        ("Market.sensitivity", lambda market: market.sensitivity()),
        ("Market.frontier", lambda market: market.frontier()),
        ("Market.best_by", lambda market: market.best_by("g")),
        ("Product", lambda market: market.best_product().taken_from),
        ("Product.to_frame", lambda market: market.best_product().to_frame()),
        ("Line", lambda market: market.best_line(2).products),
        ("Stability", lambda market: market.bootstrap(2).resamples),
        ("Stability", lambda market: market.bootstrap(2).wins),
        ("Recommendation.to_frame", lambda market: market.recommend().to_frame()),
        ("Check.to_frame", lambda market: market.check().to_frame()),
        ("Check.to_dict", lambda market: market.check().to_dict()),
        ("demo_table", lambda _: data.demo_table()),
        ("demo_costs", lambda _: data.demo_costs()),
        ("demo_competitors", lambda _: data.demo_competitors()),
    ],
)
def test_every_column_of_a_returned_table_is_explained(name, make):
    table = pd.DataFrame({"p": [9, 5], "q": [2, 1], "g": ["a", "b"]})
    market = Market(table, price="p", portfolio=pd.DataFrame({"p": [4], "q": [1]}))
    parts = sections(PUBLIC[name].__doc__)
    bullets = re.findall(r"^    - [^:]*:", parts.get("Returns") or parts["Attributes"], re.M)
    explained = re.findall(r"``(\w+)``", "".join(bullets))
    assert set(make(market)) - {"p", "q", *explained} == set()


def examples_in_source():
    """The module and dotted name of each docstring with an example, found without importing."""

    def walk(node, name):
        if ">>> " in (ast.get_docstring(node) or ""):
            yield name
        for child in node.body:
            if isinstance(child, ast.ClassDef | ast.FunctionDef):
                yield from walk(child, f"{name}.{child.name}".lstrip("."))

    for path in sorted([*ROOT.glob("mixopt_pandas/**/*.py"), *ROOT.glob("excel_addin/*.py")]):
        if ">>> " in (source := path.read_text(encoding="utf-8")):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            for name in walk(ast.parse(source), ""):
                yield module.removesuffix(".__init__"), name


@pytest.fixture
def no_window():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.usefixtures("no_window")
@pytest.mark.parametrize(("module", "name"), list(examples_in_source()))
@pytest.mark.no_cover
def test_example(module, name, tmp_path, monkeypatch):
    """Each starts with no names defined, as it would if it were pasted into a new notebook."""
    if module == ON_DASK:
        pytest.importorskip("dask")
    thing = importlib.import_module(module)
    for part in filter(None, name.split(".")):
        thing = getattr(thing, part)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, module, None)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    report = []
    failed, tried = runner.run(example, out=report.append)
    assert tried
    assert not failed, "".join(report)


@pytest.mark.slow
def test_the_accessor_works_without_docstrings():
    code = (
        "import inspect, pandas, mixopt_pandas\n"
        "mixopt = pandas.DataFrame({'p': [9, 5]}).mixopt\n"
        "print(mixopt.check(price='p').customers, mixopt.check.__doc__)\n"
        "print('qualities' in inspect.signature(mixopt.check).parameters)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-OO", "-B", "-c", code], cwd=ROOT, text=True
    )
    assert printed.split() == ["2", "None", "True"]
