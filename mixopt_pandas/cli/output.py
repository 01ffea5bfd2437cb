"""Printing for people and for programs."""

from __future__ import annotations

import argparse
import csv
import io
import json
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write, checked_suffix, destination, is_same_file
from mixopt_pandas.formatting import aligned, plain
from mixopt_pandas.notes import Mention
from mixopt_pandas.reports.display import printable
from mixopt_pandas.tables.files.sheets import MAX_SHEET_ROWS
from mixopt_pandas.tables.labels import escaped
from mixopt_pandas.tables.values.numbers import MARK_NAMES

_FLAGS = {"n_jobs": "--jobs", "k": "-k", "n": "-n", "qualities": "--costs or --quality"}
_FILE_OPTIONS = (
    "file",
    "costs",
    "competitors",
    "portfolio",
    "products",
    "combinations",
    "recode",
    "design",
)


def flag(keyword: str) -> str:
    return _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def in_options(mention: Mention) -> str:
    """Word a message's mention of an option as the command line spells it."""
    kind, name, value = mention
    given = flag(name)
    if value is not None and value is not True:
        given += f" {MARK_NAMES[value] if name == 'decimal' else _as_typed(str(value))}"
    return {"passing": f"pass {given}", "passing_with": f"pass {given} with"}.get(kind, given)


def _as_typed(value: str) -> str:
    """Quoted if a shell would split it. Only single quotes keep "$10" in PowerShell and bash."""
    if "$" in value and "'" not in value:
        return f"'{value}'"
    return f'"{value}"' if re.search(r"[\s'&|<>();]", value) else value


def print_to_stderr(text: str) -> None:
    """For messages that must not mix with a result that another program reads."""
    print(text, file=sys.stderr)


def jsonable(value: Any) -> Any:
    """A value in JSON's own types. JSON has no NaN or infinity, so those are null."""
    if isinstance(value, Mapping | pd.Series):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, pd.DataFrame):
        labels = [str(label) for label in value.columns]
        rows = value.itertuples(index=False, name=None)
        return [dict(zip(labels, map(jsonable, row), strict=True)) for row in rows]
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [jsonable(item) for item in value]
    return plain(value)


def print_json(value: Any) -> None:
    print(json.dumps(jsonable(value), indent=2, allow_nan=False))


def show(result: Any, args: argparse.Namespace) -> None:
    """Print a result object, which carries its own notes."""
    if args.json:
        print_json(result.to_dict())
    else:
        print(result)


def show_table(
    frame: pd.DataFrame, notes: Iterable[str], args: argparse.Namespace, *, noted: bool = False
) -> None:
    """Print or write a table, then the market's notes. A ``noted`` table ends in its rows' own."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if args.output:
        write_table(frame, args.output, args)
        print_to_stderr(f"Wrote {args.output}.")
    if args.json:
        print_json({"rows": frame, "notes": list(map(str, notes))})
        return
    if not args.output:
        print(_with_footnotes(frame) if noted else _as_text(frame))
    in_footnotes = "".join(frame.iloc[:, -1]) if noted and not args.output else ""
    for note in notes:
        if str(note) not in in_footnotes:
            print(f"Note: {note}")


def _with_footnotes(frame: pd.DataFrame) -> str:
    """The last column's notes go beneath the table, each once, and their numbers take its place."""
    texts = frame.iloc[:, -1].tolist()
    numbers = {text: number for number, text in enumerate(dict.fromkeys(filter(None, texts)), 1)}
    frame = frame.copy()
    frame.isetitem(frame.shape[1] - 1, [str(numbers.get(text, "")) for text in texts])
    return "\n".join([_as_text(frame), *(f"Note {n}: {text}" for text, n in numbers.items())])


def _as_text(frame: pd.DataFrame) -> str:
    rows = [[str(label) for label in frame.columns]]
    rows += [[_cell_text(cell) for cell in row] for row in frame.itertuples(index=False, name=None)]
    return "\n".join(aligned(rows, right=True))


def _cell_text(cell: Any) -> str:
    cell = jsonable(cell)
    if not isinstance(cell, int | float) or isinstance(cell, bool):
        return "" if cell is None else str(cell)
    if abs(cell) < 1:
        return f"{cell:.4g}"
    return f"{cell:,.{4 if abs(cell) < 100 else 2}f}".rstrip("0").rstrip(".")


def write_table(frame: pd.DataFrame, path: str, args: argparse.Namespace) -> None:
    """Write a CSV or xlsx file in which text stays text, and never over one of the inputs."""
    suffix = checked_suffix(path, ".csv", ".xlsx")
    refuse_to_replace_input(path, args)
    if suffix == ".xlsx" and len(frame) >= MAX_SHEET_ROWS:
        raise MixoptError(f"Cannot write {path}: a sheet has too few rows; use .csv.")
    with atomic_write(path) as temporary:
        if suffix == ".csv":
            # Without the byte-order mark, Excel takes UTF-8 for the local code page.
            temporary.write_bytes(as_csv(frame).encode("utf-8-sig"))
        else:
            temporary.write_bytes(_as_workbook(frame))


def refuse_to_replace_input(path: str, args: argparse.Namespace) -> None:
    target = destination(path)
    inputs = [args.study and args.study.path, *(getattr(args, n, None) for n in _FILE_OPTIONS)]
    if any(is_same_file(each, target) for each in inputs):
        raise MixoptError(f"{path} is one of the input files; choose another name.")


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    rows = [tuple(frame.columns), *frame.itertuples(index=False, name=None)]
    return [[jsonable(cell) for cell in row] for row in rows]


def as_csv(frame: pd.DataFrame) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(escaped, row) for row in _rows(frame))
    return text.getvalue()


def _as_workbook(frame: pd.DataFrame) -> bytes:
    from mixopt_pandas.reports.sheets import BookWriter, SheetWriter

    book = BookWriter()
    sheet = SheetWriter(book, book.raw.add_worksheet("Sheet"))
    for number, row in enumerate(_rows(frame)):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                sheet.raw.write_boolean(number, column, value)
            elif value is not None:
                is_number = isinstance(value, int | float)
                sheet.put(number, column, value if is_number else printable(value))
    sheet.raw.freeze_panes(1, 0)
    return book.finished()
