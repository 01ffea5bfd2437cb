"""A user's program, run once for each version: ``answering.py INSTALLED REQUESTS ANSWERS``.

It uses only what is public. An answer has one of these keys:

- ``figures``, the numbers that the tidy twin must share, with ``details`` such as levels and
  status, and ``cautions``;
- ``refused``, the message of a `MixoptError`;
- ``crashed``, any other exception.
"""

import contextlib
import io
import json
import sys
import warnings
from pathlib import Path

import dask
import dask.dataframe as dd
import pandas as pd

import mixopt_pandas
import mixopt_pandas.dask
from excel_addin.functions import MIXOPT_BEST
from mixopt_pandas import MixoptError
from mixopt_pandas.cli import main as command_line

RULES = {"at least": "AtLeast", "at most": "AtMost", "one of": "OneOf", "all of": "AllOf"}
FIGURES = ("price", "unit_cost", "demand", "share", "profit")


def frame_of(source, door):
    if isinstance(source, list):
        frame = pd.DataFrame(source[1:], columns=source[0], dtype=object)
        return frame.infer_objects()
    return pd.read_csv(source) if door == "read_csv" else mixopt_pandas.read_table(source)


def qualities_of(rows):
    """A cost sheet's rows as the keyword ``qualities``. With no rule, a cost is given bare."""
    qualities = {}
    for name, first in {row["quality"]: row for row in rows}.items():
        levels = {row["level"]: row["cost"] for row in rows if row["quality"] == name}
        limits = {end: first[end] for end in ("min", "max") if first[end] is not None}
        cost, rule = levels.get(None, levels), first["rule"] or (limits and "at least")
        qualities[name] = getattr(mixopt_pandas, RULES[rule])(cost, **limits) if rule else cost
    return qualities


def of_product(found):
    figures = {name: found[name] for name in FIGURES}
    details = {"status": found["status"], **{str(k): v for k, v in found["qualities"].items()}}
    return {"figures": figures, "details": details, "cautions": found.get("cautions", [])}


def of_table(frame, figures, market):
    """A release's table has no cautions, so those of the best product stand for them."""
    columns = json.loads(frame.reset_index(drop=True).to_json(double_precision=15))
    columns = {name: list(cells.values()) for name, cells in columns.items()}
    return {
        "figures": {name: columns[name] for name in figures},
        "details": {name: cells for name, cells in columns.items() if name != "note"},
        "cautions": market.best_product().to_dict().get("cautions", []),
    }


def ask(market, question):
    if question in ("best", "min_share"):
        return of_product(market.best_product(min_share=0.4 * (question != "best")).to_dict())
    if question == "line":
        found = market.best_line(2).to_dict()
        cautions = found.get("cautions", [])
        return {"figures": {"profit": found["profit"]}, "details": {}, "cautions": cautions}
    if question == "bootstrap":
        return of_product(market.bootstrap(5).to_dict()["product"])
    if question == "curve":
        return of_table(market.price_curve(), ["demand", "profit"], market)
    if question == "sensitivity":
        return of_table(market.sensitivity(), [], market) | {
            "figures": {"profit": market.best_product().profit}
        }
    frame = market.frontier([0.2, 0.5]) if question == "frontier" else market.best_by("area")
    return of_table(frame, ["demand", "profit"], market)


def in_python(request):
    frames = {name: frame_of(source, request["door"]) for name, source in request["tables"].items()}
    table = frames.pop("table")
    qualities = frames.pop("costs", request["rules"] and qualities_of(request["rules"]))
    if request["door"] == "dask":
        table = dd.from_pandas(table, npartitions=2, sort=False)
    market = table.mixopt.market(qualities=qualities, **frames, **request["options"])
    return ask(market, request["question"])


def on_the_command_line(request):
    named = request["tables"] | request["options"]
    arguments = ["best", named.pop("table"), "--json"]
    arguments += [f"--{name.replace('_', '-')}={value}" for name, value in named.items()]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = command_line(arguments)
    return {"refused": err.getvalue()} if status else of_product(json.loads(out.getvalue()))


def in_a_formula(request):
    ranges = request["tables"] | {"options": [list(pair) for pair in request["options"].items()]}
    ranges = {
        name: [[float(cell) if type(cell) is int else cell for cell in row] for row in rows]
        for name, rows in ranges.items()
    }
    rows = MIXOPT_BEST(ranges.pop("table"), **ranges)
    if isinstance(rows, str):
        return {"crashed" if "A fault in mixopt" in rows else "refused": rows}
    found, names = dict(rows), [name for name, _ in rows]
    found["qualities"] = dict(rows[1 : names.index("unit_cost")])
    found["cautions"] = [cell for row in rows for cell in row if str(cell).startswith("Caution")]
    return of_product(found)


def answer(request):
    doors = {"cli": on_the_command_line, "formula": in_a_formula}
    try:
        return doors.get(request["door"], in_python)(request)
    except MixoptError as error:
        return {"refused": str(error)}
    except Exception as error:
        return {"crashed": repr(error)}


if __name__ == "__main__":
    installed, requests, answers = map(Path, sys.argv[1:])
    for package in ("mixopt_pandas", "excel_addin"):
        if Path(sys.modules[package].__file__).parents[1].resolve() != installed.resolve():
            raise SystemExit(f"{package} was not imported from {installed}.")
    warnings.simplefilter("ignore")
    dask.config.set(scheduler="synchronous")
    asked = json.loads(requests.read_text(encoding="utf-8"))
    answers.write_text(json.dumps({name: answer(one) for name, one in asked.items()}))
