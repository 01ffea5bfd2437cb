"""What released programs and stored files rely on. The fixtures may grow, but never change."""

import dataclasses
import inspect
import json
from pathlib import Path

import pandas as pd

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
        is_result = name in ("Check", "Line", "Product", "Stability")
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
    }
    yield from (f"columns of {name}: {' '.join(frame)}" for name, frame in frames.items())


def test_public_names_signatures_and_columns():
    assert list(surface()) == (V1 / "surface.txt").read_text(encoding="utf-8").splitlines()


def holds(now, stored):
    """Every stored value is still there. Keys may have been added, and notes reworded."""
    if isinstance(stored, dict):
        return all(key == "notes" or holds(now[key], value) for key, value in stored.items())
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
