"""What released programs and stored files rely on. The fixtures may grow, but never change."""

import dataclasses
import inspect
import json
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import mixopt_pandas
from mixopt_pandas import Market, cli, data, read_table

V1 = Path(__file__).parent / "fixtures" / "v1"


def signature(function):
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def members(name, kind):
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    for member, value in inspect.getmembers(kind):
        if member[0] != "_" and inspect.isfunction(value):
            yield f"{name}.{member}{signature(value)}"
        elif member[0] != "_" and isinstance(value, property):
            yield f"{name}.{member}"


def surface():
    for name in mixopt_pandas.__all__:
        thing = getattr(mixopt_pandas, name)
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield f"{name}: {thing.__base__.__name__}"
            continue
        is_result = name in ("Check", "Estimate", "Line", "Product", "Recommendation", "Stability")
        yield name if is_result else name + signature(thing)
        if isinstance(thing, type):
            yield from members(name, thing)
    table = pd.DataFrame({"price": [9, 5], "q": [2, 1], "g": ["a", "b"]})
    market = Market(table)
    yield from members("Market.plot", type(market.plot))
    yield "df.mixopt: " + " ".join(name for name in dir(table.mixopt) if name[0] != "_")
    yield "data: " + " ".join(data.__all__)
    frames = {
        "Product.to_frame": market.best_product().to_frame(),
        "Product.taken_from": market.best_product().taken_from,
        "Line.products": market.best_line(2).products,
        "Stability.resamples": market.bootstrap(2).resamples,
        "Stability.wins": market.bootstrap(2).wins,
        "Check.to_frame": market.check().to_frame(),
        "evaluate": market.evaluate(table),
        "price_curve": market.price_curve(),
        "sensitivity": market.sensitivity(),
        "frontier": market.frontier(),
        "best_by": market.best_by("g"),
        "simulate": market.simulate(table),
        "Recommendation.to_frame": market.recommend().to_frame(),
    }
    yield from (f"columns of {name}: {' '.join(frame)}" for name, frame in frames.items())


def still_holds(released, now):
    """A line of the released surface is there yet, though more may have been added at its end."""
    if released.endswith(")"):
        # Whatever is added to a signature must have a default.
        added = now.removeprefix(released[:-1])
        return added != now and re.fullmatch(r"((, )?(\*|\w+=[^,]+))*\)", added) is not None
    if released.startswith("columns of"):
        return f"{now} ".startswith(f"{released} ")
    title, colon, names = released.partition(": ")
    return now == released or (
        bool(colon) and now.startswith(title + colon) and set(names.split()) <= set(now.split())
    )


def test_everything_in_v1_still_holds():
    now, released = list(surface()), (V1 / "surface.txt").read_text(encoding="utf-8").splitlines()
    assert [old for old in released if not any(still_holds(old, new) for new in now)] == []


@pytest.mark.parametrize(
    ("released", "now", "kept"),
    [
        ("f(a, *, b=1)", "f(a, *, b=1, c=None)", True),
        ("f()", "f(*, c=None)", True),
        ("f(a, *, b=1)", "f(a, *, b=1, c)", False),
        ("f(a, *, b=1)", "f(a, *, b=12)", False),
        ("f(a, b=1)", "f(a, c=2, b=1)", False),
        ("columns of t: a b", "columns of t: a b c", True),
        ("columns of t: a b", "columns of t: a c b", False),
        ("data: a c", "data: a b c", True),
        ("data: a c", "data: a b", False),
        ("Line.gap", "Line.gaps", False),
    ],
)
def test_what_counts_as_holding(released, now, kept):
    assert still_holds(released, now) is kept


def holds(now, stored):
    """Every stored value is still there. Keys may have been added, and messages reworded."""
    if isinstance(stored, dict):
        return all(
            key in ("notes", "cautions") or holds(now[key], value) for key, value in stored.items()
        )
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


def test_a_stored_cost_sheet_still_gives_the_stored_json_result(capsys):
    stored = json.loads((V1 / "result.json").read_text(encoding="utf-8"))
    survey, costs = V1 / "synthetic_survey.csv", V1 / "costs.csv"
    options = ["--price", "max_price", "--weight", "households", "--base-cost", "310"]
    assert cli.main(["best", str(survey), "--costs", str(costs), *options, "--json"]) == 0
    assert holds(json.loads(capsys.readouterr().out), stored)
    assert not holds(stored | {"profit": 0}, stored)
    keywords = {"price": "max_price", "weight": "households", "base_cost": 310}
    market = Market(read_table(survey), qualities=read_table(costs), **keywords)
    assert (
        market.evaluate({"price": stored["price"], **stored["qualities"]}).profit
        == stored["profit"]
    )


@pytest.mark.parametrize("name", ["product", "line", "stability", "check"])
def test_a_result_pickled_by_v1_loads_and_prints_as_it_did(name):
    """They were made from v1's synthetic survey, on pandas 2.2."""
    folder = V1.with_name("v1_pickles")
    result = pickle.loads((folder / f"{name}.pickle").read_bytes())
    assert f"{result!r}\n" == (folder / f"{name}.txt").read_text(encoding="utf-8")
    assert json.loads(json.dumps(result.to_dict()))["notes"] == list(result.notes)
    assert len(result.to_frame())
