"""``mixopt study``, and a study workbook given to any other command in place of FILE."""

from __future__ import annotations

import argparse
import contextlib
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import in_options, refuse_to_replace_input
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write, checked_suffix, destination, expanded, is_same_file
from mixopt_pandas.notes import worded_for
from mixopt_pandas.study.contents import contents_of
from mixopt_pandas.study.reading import SHEETS, Study
from mixopt_pandas.study.sources import Sources

_EXAMPLES = """\
examples:
  mixopt study survey.xlsx
  mixopt study survey.xlsx --price max_price --weight households --costs costs.xlsx
  mixopt study newer_survey.xlsx -o survey_study.xlsx

A workbook that exists is brought up to date: it keeps what you typed, and gains the new answers."""


def register(subparsers: Any) -> None:
    summary = "write one workbook for every decision on a table, to give in its place"
    parser = shared_options.add_command(subparsers, "study", summary, _EXAMPLES)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="PATH", help="the workbook (default: *_study.xlsx)")
    shared_options.add_market_options(parser)
    parser.set_defaults(run=run_study)


def _study_at(path: str | None) -> Study | None:
    """Only a plain file is looked into, since a pipe could not be read again."""
    is_workbook = path and expanded(path).is_file() and zipfile.is_zipfile(expanded(path))
    return Study.open(path) if path and is_workbook else None


def _flags(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given. A switch that was not is False, but 0 is a value."""
    return {n: value for n, value in vars(args).items() if value is not None and value is not False}


@contextlib.contextmanager
def applied_to(args: argparse.Namespace) -> Iterator[None]:
    """Set ``args.study``. If FILE is a study workbook, its options stand in for flags not given."""
    args.study = study = None if args.run is run_study else _study_at(getattr(args, "file", None))
    if study is None:
        yield
        return
    flags = _flags(args).keys() - {"file"}
    vars(args).update({n: v for n, v in study.options.items() if n in args and n not in flags})
    overridden = flags | ({"costs"} if flags & {"quality", "no_qualities"} else set())
    with study.blaming(in_options, overridden), worded_for(study.door(in_options, overridden)):
        yield


def run_study(args: argparse.Namespace) -> None:
    flags = _flags(args)
    if study := _study_at(args.file):
        del flags["file"]
    path = args.output or (args.file if study else f"{Path(args.file).stem}_study.xlsx")
    checked_suffix(path, ".xlsx")
    if not study:
        refuse_to_replace_input(path, args)
    if destination(path).exists() and not (study and is_same_file(study.path, destination(path))):
        # A study is updated from a table, but never from another study.
        study = None if study else Study.open(destination(path))
        if study is None:
            raise MixoptError(f"{path} exists and may hold your work; choose another name with -o.")
    if args.quality or args.no_qualities:
        raise MixoptError("A study has its costs in the Costs sheet; leave out the qualities here.")
    tables = [name for name in SHEETS if {name, f"{name}_sheet"} & flags.keys()]
    if study and (kept := [name for name in tables if not study.has_room_for(name)]):
        raise MixoptError(
            f"{study.path.name} has its own {SHEETS[kept[0]]} sheet, which is kept; paste the "
            f"rows there, and leave out --{kept[0]}."
        )
    with study.blaming(in_options, flags) if study else contextlib.nullcontext():
        contents = contents_of(Sources((study.options if study else {}) | flags, study), path)
    with atomic_write(path) as temporary:
        if study:
            from mixopt_pandas.study.updating import update

            said = [f"Updated {path}.", *update(study, contents, [*flags, *tables], temporary)]
        else:
            from mixopt_pandas.study.writing import new_workbook

            temporary.write_bytes(new_workbook(contents))
            said = [f"Wrote {path}. Fill in Options and Costs, and look over Answers."]
            said += contents.advice
    written = Study.open(path)
    with worded_for(written.door(in_options, ()) if written else in_options):
        print(*said, sep="\n")
