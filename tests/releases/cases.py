"""Seeded cases: a messy market at one door, with a question, and the same for its tidy twin."""

import copy
import csv
import itertools
import random
from typing import NamedTuple

import openpyxl

from tests.releases.markets import survey
from tests.releases.messes import BACKGROUNDS, MESSES

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "read_csv": ",", "cli": "\t"}
DOORS = ("frame", *SEPARATORS, "xlsx", "formula", "dask")
#: These are asked only for the best product.
SIMPLE_DOORS = ("cli", "formula", "dask")
QUESTIONS = ("best", "best", "min_share", "line", "frontier", "curve", "sensitivity", "bootstrap")


class Case(NamedTuple):
    """``messy`` and ``tidy`` are requests for `answering.py`, in types that JSON can hold."""

    name: str
    mess: str
    since: str
    messy: dict
    tidy: dict

    @property
    def twin_name(self):
        return f"The tidy twin of {self.name}"


def cases(folder, each):
    """``each`` cases of every mess, which go through its doors in turn. Files go in ``folder``."""
    for name, mess in MESSES.items():
        doors = [door for door in mess.only or DOORS if door != "dask" or mess.market is survey]
        for number, door in zip(range(each), itertools.cycle(doors)):
            r = random.Random(f"{name} {number}")
            study = mess.market(r)
            extra = r.choice(BACKGROUNDS) if mess.market is survey else BACKGROUNDS[0]
            writers = [write(r, study) for write in dict.fromkeys([extra, mess.write])]
            for writer in writers:
                next(writer)
            twin = copy.deepcopy(study)
            for writer in writers:
                next(writer, None)
            questions = [*QUESTIONS, *(["segments"] if "area" in study.table else [])]
            question = "best" if door in SIMPLE_DOORS else mess.question or r.choice(questions)
            stem = folder / f"{name}-{number}"
            messy = _request(study, door, question, stem, r)
            tidy = _request(twin, "tidy", question, stem, r)
            yield Case(f"{stem.name} ({door}, {question})", name, mess.since, messy, tidy)


def _request(study, door, question, stem, r):
    tables = {"table": [*study.above, *_rows(study.table)]}
    tables |= {name: _rows(table) for name, table in study.others.items()}
    request = {"door": door, "question": question, "options": study.options, "rules": None}
    if study.costs is not None and (study.as_sheet or door in ("cli", "formula", "tidy")):
        tables["costs"] = [list(study.costs[0]), *(list(row.values()) for row in study.costs)]
    elif study.costs is not None:
        request["rules"] = study.costs
    if door in SEPARATORS or study.mark == ",":
        tables = {name: _as_text(rows, study.mark) for name, rows in tables.items()}
    if door == "xlsx":
        tables = {name: _workbook(f"{stem}-{name}.xlsx", rows) for name, rows in tables.items()}
    elif door in SEPARATORS:
        encoding = "utf-8" if door == "read_csv" else r.choice(["utf-8", "utf-8-sig", "utf-16"])
        tables = {
            name: _delimited(f"{stem}-{name}.csv", rows, SEPARATORS[door], encoding)
            for name, rows in tables.items()
        }
    return request | {"tables": tables}


def _rows(table):
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def _as_text(rows, mark):
    return [[repr(c).replace(".", mark) if type(c) is float else c for c in row] for row in rows]


def _workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def _delimited(path, rows, separator, encoding):
    with open(path, "w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path
