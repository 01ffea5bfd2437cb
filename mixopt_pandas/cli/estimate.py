"""``mixopt estimate``: from raw choices or ratings to a file of part-worths."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas import option_values
from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import (
    flag,
    print_to_stderr,
    refuse_to_replace_input,
    show,
    write_table,
)
from mixopt_pandas.errors import MixoptError, options_renamed
from mixopt_pandas.estimation.fitting import estimate
from mixopt_pandas.estimation.keywords import ITERATIONS, RawColumns, Request
from mixopt_pandas.estimation.result import Estimate, market_options, table_to_save
from mixopt_pandas.files import atomic_write, check_writable, checked_suffix, destination
from mixopt_pandas.keywords import READING_KEYWORDS
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note
from mixopt_pandas.reports.drawing_lock import report_style
from mixopt_pandas.study.raw_study import Roles
from mixopt_pandas.study.sources import Sources
from mixopt_pandas.tables.cost_sheet import read_cost_sheet
from mixopt_pandas.tables.labels import RECODING_HEADINGS
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.reading import read_file

_EXAMPLES = """\
examples:
  mixopt estimate choices.csv -o part_worths.csv
  mixopt estimate choices.csv --respondent id --task task --chosen chosen --holdout 15,16
  mixopt estimate answers.csv --design design.csv --codes price=79,129,179"""
_FLAG_NAMES = {"qualities": "quality", "slopes": "slope"}
_COLUMNS = {
    "respondent": "whose each row is",
    "task": "the question in which each concept was shown",
    "concept": "each concept's number in its task",
    "chosen": "1 for the chosen concept, or its number",
    "would-buy": "for dual response: whether she would buy her choice",
    "rating": "in place of --chosen: each concept's rating",
    "price": "each concept's price",
}


def register(subparsers: Any) -> None:
    summary = "estimate part-worths from a conjoint study's raw choices or ratings"
    parser = shared_options.add_command(subparsers, "estimate", summary, _EXAMPLES)
    parser.usage = "%(prog)s FILE [options]"
    parser.add_argument(
        "file", metavar="FILE", help="a row for each concept shown, or a survey tool's export"
    )
    add = parser.add_argument_group("columns (all proposed by default)").add_argument
    for name, meaning in _COLUMNS.items():
        add(f"--{name}", metavar="COLUMN", help=meaning)
    add("--quality", dest="qualities", action="append", metavar="COLUMN", help="repeat for each")
    add = parser.add_argument_group("Sawtooth's files").add_argument
    add("--design", metavar="FILE", help="the design, if FILE has only the answers")
    add("--design-sheet", metavar="NAME", help="its worksheet")
    add("--codes", action="append", metavar="COLUMN=LIST", help="the levels coded 1, 2, 3...")
    add = parser.add_argument_group("model").add_argument
    add("--slope", dest="slopes", action="append", metavar="COLUMN", help="repeat for each")
    add("--no-slopes", action="store_true", help="give every number a part-worth of its own")
    add("--free-price", action="store_true", help="let utility rise with the price")
    add("--holdout", metavar="TASKS", help='tasks to test on and never fit, as 15,16; or "none"')
    add("--iterations", type=int, metavar="N", help=f"of each chain (default: {ITERATIONS})")
    shared_options.add_reading_options(parser)
    shared_options.add_solver_options(parser, without=("eps", "time_limit", "min_share", "method"))
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help=".csv or .xlsx (default: *_part_worths.csv)")
    add("--force", action="store_true", help="replace the files if they exist")
    add("--plot", metavar="FILE", help="also draw the mean part-worths, as .png, .svg or .pdf")
    add("--costs", metavar="FILE", help="write a slope's part-worths at this cost sheet's levels")
    add("--costs-sheet", metavar="NAME", help="its worksheet")
    add("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run_estimate, unused=())


def run_estimate(args: argparse.Namespace) -> None:
    path = args.output or f"{Path(args.file).stem}_part_worths.csv"
    # Estimating takes a while, so whatever else can be refused is refused first.
    _check_output(path, (".csv", ".xlsx"), args)
    if args.plot:
        _check_output(args.plot, (".png", ".svg", ".pdf"), args)
    if args.study and "estimation" in args.study.tables:
        _take_roles(Roles.of(args.study.tables["estimation"]), args)
    # A study's own Costs sheet is passed over, as it may not be filled in yet.
    if (costs := Sources(vars(args), None).table("costs", ["quality", "cost"])) is not None:
        read_cost_sheet(costs, None)
    columns = RawColumns(**{each.name: getattr(args, each.name) for each in fields(RawColumns)})
    with options_renamed(**_FLAG_NAMES) as renamed:
        fit = estimate(_answers(args), columns, _request(args))
    fit = replace(fit, notes=tuple(renamed(n) if isinstance(n, Note) else n for n in fit.notes))
    write_table(table_to_save(fit, costs), path, args)
    if args.plot:
        _save_plot(fit, args.plot)
    show(fit, args)
    options = " ".join(f"{flag(name)} {value}" for name, value in market_options(fit).items())
    print_to_stderr(f"Wrote {path}{f' and {args.plot}' if args.plot else ''}.")
    if not args.json:
        print(f'\nNext, run "mixopt study" on the part-worths, with {options}.')


def _take_roles(roles: Roles, args: argparse.Namespace) -> None:
    """A study's Estimation sheet stands in for the flags that were not given."""
    said = vars(roles.columns) | ({} if args.no_slopes else {"slopes": roles.slopes})
    vars(args).update({name: value for name, value in said.items() if vars(args)[name] is None})
    args.unused = roles.unused


def _check_output(path: str, suffixes: Iterable[str], args: argparse.Namespace) -> None:
    checked_suffix(path, *suffixes)
    refuse_to_replace_input(path, args)
    if destination(path).exists() and not args.force:
        raise MixoptError(
            f"{path} exists already; add --force to replace it, or give another name."
        )
    check_writable(path)


def _answers(args: argparse.Namespace) -> pd.DataFrame:
    expected = [name for name in (args.respondent, args.chosen, args.rating) if name]
    sources = shared_options.sources(args)
    options = ReadOptions(**sources.only(READING_KEYWORDS), expected=expected, plain_only=True)
    table = sources.selected(read_file(args.file, options))
    return table.drop(columns=list(args.unused), errors="ignore")


def _request(args: argparse.Namespace) -> Request:
    if args.no_slopes and args.slopes:
        raise MixoptError("Give either --slope or --no-slopes, not both.")
    sources = shared_options.sources(args)
    return Request(
        design=sources.table("design", ["version"], keep_totals=True),
        recode=sources.table("recode", RECODING_HEADINGS),
        codes=args.codes and dict(map(_codes, args.codes)),
        slopes=[] if args.no_slopes else args.slopes,
        monotone_price=not args.free_price,
        holdout=option_values.holdout(args.holdout),
        missing=args.missing and option_values.missing_codes(args.missing, args.decimal),
        decimal=args.decimal,
        iterations=ITERATIONS if args.iterations is None else args.iterations,
        **shared_options.solver_keywords(args),
    )


def _codes(text: str) -> tuple[str, list[str]]:
    name, _, levels = text.partition("=")
    if not option_values.items(levels):
        raise MixoptError(f"--codes must be like price=79,129,179, not {quote(text)}.")
    return name.strip(), option_values.items(levels)


def _save_plot(fit: Estimate, path: str) -> None:
    from mixopt_pandas.estimation.plot import own_axes

    with report_style(), atomic_write(path) as temporary:
        figure: Any = fit.plot(ax=own_axes(fit.to_frame())).figure
        figure.savefig(temporary, dpi=150)
