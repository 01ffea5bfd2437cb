"""``mixopt check`` and ``mixopt costs``: the steps before a first answer."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import as_csv, show, write_table
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.labels import listing
from mixopt_pandas.validation.cost_template import cost_template, odd_cells
from mixopt_pandas.validation.ladder import Ladder
from mixopt_pandas.validation.missing import CustomerTable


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
    add = costs.add_argument_group("output").add_argument
    add(
        "-o", "--output", metavar="FILE", help=".csv or .xlsx, or - to print (default: *_costs.csv)"
    )
    add("--force", action="store_true", help="replace the file if it exists")
    costs.set_defaults(run=run_costs)


def run_check(args: argparse.Namespace) -> None:
    show(shared_options.market_from(args).check(), args)


def _answers(args: argparse.Namespace) -> tuple[pd.DataFrame, Any]:
    """The customers without their missing codes or a ladder's columns, and the price's name."""
    table = shared_options.customers_from(args)
    keywords = shared_options.column_keywords(args, table)
    reader, price = CustomerTable(table, args.decimal, keywords["missing"]), keywords["price"]
    table = reader.cleared() if reader.codes else table
    if isinstance(price, dict):
        return table.drop(columns=list(Ladder.of(price, reader).labels)), None
    return table, price


def run_costs(args: argparse.Namespace) -> None:
    table, args.price = _answers(args)
    sheet, skipped = cost_template(
        table, price=args.price, weight=args.weight, decimal=args.decimal
    )
    if args.output == "-":
        print(as_csv(sheet), end="")
        return
    path = args.output or f"{Path(args.file).stem}_costs.csv"
    if Path(path).exists() and not args.force:
        raise MixoptError(f"{path} exists already; add --force to replace it, or -o for another.")
    write_table(sheet, path, args)
    print(f"Wrote {path}. Fill in its costs, and delete the rows of what is not a quality.")
    for sentence in odd_cells(sheet):
        print(sentence)
    if skipped:
        print(f"Left out as ids, dates, survey records, blanks or free text: {listing(skipped)}.")
