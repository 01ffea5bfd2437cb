"""What the accessor declares to editors and mypy is what its methods really take."""

import ast
import inspect
from pathlib import Path

import pytest

from mixopt_pandas import Market, accessor
from mixopt_pandas.reports.plots import Plots

SOURCES = {"MixoptAccessor": Market, "PlotAccessor": Plots}


def definitions(module):
    """Each public method in a module's source. One with overloads has several definitions."""
    found = {}
    for cls in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        for node in cls.body if isinstance(cls, ast.ClassDef) else ():
            if isinstance(node, ast.FunctionDef) and node.name[0] != "_":
                found.setdefault((cls.name, node.name), []).append(node)
    return found


def spelled_out(node):
    """A definition's positional parameters, its keywords' types, and its return type."""
    arguments = node.args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults
    positional = [
        (ast.unparse(each), default and ast.unparse(default))
        for each, default in zip(arguments.args, defaults, strict=True)
    ]
    keywords = {each.arg: ast.unparse(each.annotation) for each in arguments.kwonlyargs}
    if arguments.kwarg:
        unpacked = getattr(accessor, arguments.kwarg.annotation.slice.id)
        assert not unpacked.__required_keys__
        hints = unpacked.__annotations__.items()
        keywords |= {name: hint.__forward_arg__ for name, hint in hints}
    return positional, keywords, ast.unparse(node.returns)


def keyword_types(function):
    found = inspect.signature(function).parameters.values()
    return {each.name: each.annotation for each in found if each.kind == each.KEYWORD_ONLY}


DECLARED = definitions(accessor)


@pytest.mark.parametrize("owner", SOURCES)
def test_every_method_is_declared(owner):
    real = {name for name in vars(SOURCES[owner]) if name[0] != "_"}
    assert {name for cls, name in DECLARED if cls == owner} == real | {"market"} | (
        {"estimate"} if owner == "MixoptAccessor" else set()
    )


@pytest.mark.parametrize(("owner", "name"), [key for key in DECLARED if key[1] != "plot"])
def test_declared_keywords_are_those_taken_at_run_time(owner, name):
    method, node = getattr(getattr(accessor, owner), name), DECLARED[owner, name][-1]
    assert spelled_out(node)[1] == keyword_types(method)
    real = inspect.signature(method).parameters
    for each, default in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True):
        assert ast.literal_eval(default) == real[each.arg].default


@pytest.mark.parametrize(
    ("owner", "name"),
    [key for key in DECLARED if inspect.isfunction(getattr(SOURCES[key[0]], key[1], None))],
)
def test_a_declaration_is_the_real_method_with_the_markets_keywords(owner, name):
    source = SOURCES[owner]
    real = map(spelled_out, definitions(inspect.getmodule(source))[source.__name__, name])
    assert [spelled_out(node) for node in DECLARED[owner, name]] == [
        (positional, keywords | keyword_types(Market), returns)
        for positional, keywords, returns in real
    ]
