"""``mixopt check`` and ``mixopt costs``: the steps before a first answer."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import as_csv, show, write_table
from mixopt_pandas.drafting.part_worth_costs import draft_costs
from mixopt_pandas.drafting.survey_costs import cost_template, odd_cells
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import destination
from mixopt_pandas.messages import listing
from mixopt_pandas.validation.conjoint.groups import holds_part_worths
from mixopt_pandas.validation.given import Given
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
    shared_options.add_part_worth_options(costs, solves=False)
    add = costs.add_argument_group("output").add_argument
    add(
        "-o", "--output", metavar="FILE", help=".csv or .xlsx, or - to print (default: *_costs.csv)"
    )
    add("--force", action="store_true", help="replace the file if it exists")
    costs.set_defaults(run=run_costs)


def run_check(args: argparse.Namespace) -> None:
    show(shared_options.market_from(args).check(), args)


def _draft_for_limits(table: pd.DataFrame, given: Given) -> tuple[pd.DataFrame, list[str]]:
    """Missing codes and a ladder's columns play no part in it."""
    reader, price = CustomerTable(table, given.decimal, given.missing), given.price
    table = reader.cleared() if reader.codes else table
    if isinstance(price, dict):
        table, price = table.drop(columns=list(Ladder.of(price, reader).labels)), None
    sheet, skipped = cost_template(table, price=price, weight=given.weight, decimal=given.decimal)
    left_out = f"Left out as ids, dates, survey records, blanks or free text: {listing(skipped)}."
    return sheet, odd_cells(sheet) + [left_out] * bool(skipped)


def _draft(args: argparse.Namespace) -> tuple[pd.DataFrame, list[str]]:
    """The sheet, and what to say of it. Part-worths are recognised unless ``--choice`` is given."""
    table = shared_options.customers_from(args)
    names = ("weight", "decimal", "choice", "none", "respondent")
    keywords = {name: getattr(args, name) for name in names}
    given = Given(**keywords, **shared_options.column_keywords(args, table))
    if args.choice is None:
        names_a_column = isinstance(given.price, str)  # As a rule, that of willingness to pay.
        is_conjoint = (
            args.none or args.respondent or (not names_a_column and holds_part_worths(table))
        )
    else:
        given.check()
        is_conjoint = args.choice != "limits"
    if not is_conjoint:
        return _draft_for_limits(table, given)
    sheet, skipped, advice = draft_costs(table, given)
    return sheet, [*advice, *[f"Left out of the sheet: {listing(skipped)}."] * bool(skipped)]


def run_costs(args: argparse.Namespace) -> None:
    sheet, remarks = _draft(args)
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
