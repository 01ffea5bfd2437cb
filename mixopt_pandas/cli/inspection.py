"""``mixopt check`` and ``mixopt costs``: the steps before a first answer."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import as_csv, show, write_table
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import destination
from mixopt_pandas.kinds import draft_costs


def register(subparsers: Any) -> None:
    check = shared_options.add_command(
        subparsers,
        "check",
        "show how a file is read, and what is odd in it",
        "example:\n  mixopt check survey.xlsx --price max_price --costs costs.xlsx",
    )
    shared_options.add_market_options(check)
    shared_options.add_output_options(check)
    check.set_defaults(run=run_check)

    costs = shared_options.add_command(
        subparsers,
        "costs",
        "write a cost sheet to fill in",
        "example:\n  mixopt costs survey.xlsx --price max_price --weight households -o costs.xlsx",
    )
    shared_options.add_table_options(costs)
    shared_options.add_part_worth_options(costs, solves=False)
    add = costs.add_argument_group("output").add_argument
    add(
        "-o", "--output", metavar="FILE", help=".csv or .xlsx, or - to print (default: *_costs.csv)"
    )
    add("--force", action="store_true", help="replace the file if it exists")
    costs.set_defaults(run=run_costs)


def run_check(args: argparse.Namespace) -> None:
    show(shared_options.market_from(args).check(), args)


def run_costs(args: argparse.Namespace) -> None:
    sources = shared_options.sources(args)
    table = sources.customers()
    sheet, _, remarks = draft_costs(table, sources.for_draft(table))
    if sheet.empty:
        raise MixoptError("The table has no column that could be a quality.")
    if args.output == "-":
        print(as_csv(sheet), end="")
        return
    path = args.output or f"{Path(args.file).stem}_costs.csv"
    if destination(path).exists() and not args.force:
        raise MixoptError(f"{path} exists already; add --force to replace it, or -o for another.")
    write_table(sheet, path, args)
    print(f"Wrote {path}. Fill in its costs, and delete the rows of what is not a quality.")
    for remark in remarks:
        print(remark)
