"""Options that several commands share, and the market and solver arguments that they stand for."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mixopt_pandas import option_values
from mixopt_pandas.cli.output import flag, options_renamed
from mixopt_pandas.cli.row_filter import rows_where
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import is_same_file
from mixopt_pandas.keywords import MARKET_KEYWORDS, PART_WORTH_KEYWORDS, SEARCH_KEYWORDS
from mixopt_pandas.market import Market
from mixopt_pandas.notes import with_code
from mixopt_pandas.options import METHODS
from mixopt_pandas.tables.labels import RECODING_HEADINGS
from mixopt_pandas.tables.provenance import provenance_of
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.reading import read_file

_READING = ("header_row", "last_row", "keep_totals", "sheet", "encoding", "separator", "decimal")
#: For each keyword: how to read its value, and the value's name and meaning in the help.
_SOLVER_VALUES: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "eps": (option_values.fraction, "SHARE", "accept a product this close to the best: 0.05"),
    "time_limit": (float, "SECONDS", "then give the best found so far"),
    "min_share": (option_values.fraction, "SHARE", "the least share to win: 0.3 or 30%%"),
    "method": (str, "NAME", f"{', '.join(METHODS)} (default: auto)"),
    "seed": (int, "N", "for whatever is drawn at random (default: 0)"),
    "n_jobs": (int, "N", "threads (default: one for each core)"),
}
SOLVER_KEYWORDS = (*SEARCH_KEYWORDS, "progress")


def add_command(
    subparsers: Any, name: str, summary: str, examples: str | None = None
) -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name, help=summary, description=description, epilog=examples
    )
    return parser


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """The customers' file, its price and weight columns, and overrides of how it is read."""
    parser.add_argument(
        "file", metavar="FILE", help="the customers: CSV, xlsx, xls, ods or Parquet"
    )
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument_group("columns").add_argument
    add(
        "--price",
        action="append",
        metavar="COLUMN",
        help='the most each customer will pay (default: "price"); '
        "or PRICE=COLUMN, once for each price of a yes/no ladder or a conjoint study",
    )
    add("--weight", metavar="COLUMN", help="how many customers each row stands for")
    add = parser.add_argument_group("cleaning").add_argument
    add("--missing", action="append", metavar="CODES", help="read as blank, such as -99,9999")
    add("--recode", metavar="FILE", help="what answers mean: a table of column, answer, read as")
    add("--recode-sheet", metavar="NAME", help="its worksheet")
    add("--where", action="append", metavar="COLUMN=VALUE", help="use only these rows; repeatable")
    add = parser.add_argument_group("reading FILE (all detected by default)").add_argument
    add("--sheet", metavar="NAME", help="the worksheet")
    add("--header-row", type=int, metavar="N", help="the row of column names")
    add("--last-row", type=int, metavar="N", help="the row of the last customer")
    add("--keep-totals", action="store_true", help="keep a last row that looks like a total")
    add("--decimal", type=option_values.decimal_mark, metavar="MARK", help="point or comma")
    add("--separator", metavar="CHARACTER", help='such as ";" or tab')
    add("--encoding", metavar="NAME", help="such as cp1252")


def add_market_options(parser: argparse.ArgumentParser) -> None:
    """FILE, and everything else that `market_from` needs."""
    add_table_options(parser)
    add = parser.add_argument_group("costs").add_argument
    add("--costs", metavar="FILE", help='the cost sheet; "mixopt costs" writes one to fill in')
    add("--costs-sheet", metavar="NAME", help="its worksheet (in FILE, if there is no --costs)")
    add(
        "--quality",
        action="append",
        metavar="COLUMN[=COST]",
        help="a quality and its cost per unit, in place of a cost sheet; repeat for each",
    )
    add("--combinations", metavar="FILE", help="levels that cost extra together, or are forbidden")
    add("--combinations-sheet", metavar="NAME", help="their worksheet")
    add("--no-qualities", action="store_true", help="choose the price alone")
    add("--base-cost", metavar="AMOUNT", help="the cost of each unit before any quality")
    add("--fixed-cost", metavar="AMOUNT", help="the cost of launching a product")
    add = parser.add_argument_group("prices").add_argument
    add("--prices", metavar="LIST", help="allowed prices, as 499,599,699 or 499:1999:50")
    add("--min-price", metavar="AMOUNT", help="the lowest allowed price")
    add("--max-price", metavar="AMOUNT", help="the highest allowed price")
    add("--bands", choices=["lower"], help='read a price such as "$8-$10" as its lower end')
    add = parser.add_argument_group("products on sale").add_argument
    add("--competitors", metavar="FILE", help="rivals' prices and levels")
    add("--competitors-sheet", metavar="NAME", help="their worksheet")
    add("--undercut", metavar="AMOUNT", help="how much cheaper than a rival we must be")
    add("--portfolio", metavar="FILE", help="our own existing products")
    add("--portfolio-sheet", metavar="NAME", help="their worksheet")
    add_part_worth_options(parser)


def add_part_worth_options(parser: argparse.ArgumentParser, *, solves: bool = True) -> None:
    """A command that ``solves`` nothing needs only those that say how the table is laid out."""
    add = parser.add_argument_group("if FILE holds conjoint part-worths").add_argument
    add(
        "--choice",
        type=str.lower,
        choices=["limits", "first", "logit"],
        metavar="RULE",
        help="first for first choice, or logit for share of preference "
        "(default: limits, for willingness to pay and requirements)",
    )
    add("--none", metavar="COLUMN", help='the part-worth of buying nothing, or "reference" for 0')
    add("--respondent", metavar="COLUMN", help="in a long table: whose part-worth each row is")
    add("--ignore", action="append", metavar="COLUMN", help="it is no part-worth; repeatable")
    add("--intercept", metavar="COLUMN", help="the part-worth that every product has")
    if not solves:
        return
    add("--exponent", metavar="NUMBER", help="what logit multiplies utilities by (default: 1)")
    add(
        "--price-centre",
        metavar="AMOUNT",
        help="if --price is a column of slopes: the price on which the study centred its prices",
    )


def add_solver_options(parser: argparse.ArgumentParser, *, without: Collection[str] = ()) -> None:
    """The options of ``best_product``, less those keywords that a command has no use for."""
    group = parser.add_argument_group("search")
    for keyword, (kind, metavar, meaning) in _SOLVER_VALUES.items():
        if keyword not in without:
            group.add_argument(
                flag(keyword), dest=keyword, type=kind, metavar=metavar, help=meaning
            )
    if "progress" not in without:
        group.add_argument(
            "--no-progress", dest="progress", action="store_const", const=False, help="show no bar"
        )


def add_output_options(parser: argparse.ArgumentParser, *, table: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON")
    if table:
        add("-o", "--output", metavar="FILE", help="write the table as .csv or .xlsx")


def solver_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for ``best_product``: only those that were given."""
    return _given(args, SOLVER_KEYWORDS)


def _given(args: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def market_from(args: argparse.Namespace) -> Market:
    options, table = _given(args, MARKET_KEYWORDS + PART_WORTH_KEYWORDS), customers_from(args)
    options |= column_keywords(args, table)
    if args.prices is not None:
        options["prices"] = option_values.price_points(args.prices, args.decimal)
    options["competitors"] = _competitors(args, table)
    options["portfolio"] = other_table(args, "portfolio", price_names(args))
    options["combinations"] = other_table(args, "combinations", ["cost"], keep_totals=True)
    options["recode"] = other_table(args, "recode", RECODING_HEADINGS)
    options["qualities"] = _qualities(args)
    # --quality cannot list levels, so advice on part-worths names only the cost sheet.
    with options_renamed(qualities="costs" if _has_part_worths(args) else "qualities"):
        return Market(table, **options)


def _has_part_worths(args: argparse.Namespace) -> bool:
    return getattr(args, "choice", None) in ("first", "logit")


def customers_from(args: argparse.Namespace) -> pd.DataFrame:
    given, expected = _given(args, _READING), _customer_columns(args)
    table = read_file(args.file, ReadOptions(**given, expected=expected, plain_only=True))
    return rows_where(table, args.where) if args.where else table


def _customer_columns(args: argparse.Namespace) -> list[str]:
    """Columns that tell which worksheet has the customers. Part-worths need no column "price"."""
    steps = [step[1] for text in args.price or () if (step := option_values.ladder_step(text))]
    prices = steps or ((args.price or []) if _has_part_worths(args) else price_names(args))
    return [*prices, *_given(args, ("weight", "none", "respondent")).values()]


def price_names(args: argparse.Namespace) -> list[str]:
    """What the column of prices is likely to be called, to tell which worksheet has it."""
    name = (args.price or ["price"])[-1]
    return ["price" if option_values.ladder_step(name) or _has_part_worths(args) else name]


def column_keywords(args: argparse.Namespace, table: pd.DataFrame) -> dict[str, Any]:
    """The keywords ``price`` and ``missing``, which may each have been given several times."""
    return {
        "price": args.price and option_values.price_columns(args.price, list(table.columns)),
        "missing": args.missing and option_values.missing_codes(args.missing, args.decimal),
    }


def other_table(
    args: argparse.Namespace, name: str, expected: Sequence[Hashable], *, keep_totals: bool = False
) -> pd.DataFrame | None:
    """The table named by ``--NAME`` or ``--NAME-sheet``, if either was given."""
    path, sheet = getattr(args, name), getattr(args, f"{name}_sheet")
    if path is None and sheet is None:
        return None
    path = args.file if path is None else path
    options = ReadOptions(keep_totals=keep_totals, sheet=sheet, expected=expected, plain_only=True)
    with options_renamed(sheet=f"{name}_sheet") as renamed:
        table = read_file(path, options)
    if args.encoding and with_code(provenance_of(table).notes, "encoding_guessed"):
        # This file is not UTF-8, so it probably has the encoding given for the customers' file.
        table = read_file(path, replace(options, encoding=args.encoding))
    provenance = provenance_of(table)
    return replace(provenance, notes=[*map(renamed, provenance.notes)]).attach(table)


def _competitors(args: argparse.Namespace, customers: pd.DataFrame) -> pd.DataFrame | None:
    """The customers' own table is passed on as one object, by which the market knows it."""
    path, sheet = args.competitors or (args.competitors_sheet and args.file), args.competitors_sheet
    if is_same_file(path, args.file) and sheet in (None, args.sheet):
        return customers
    rivals = other_table(args, "competitors", price_names(args))
    return customers if rivals is not None and rivals.equals(customers) else rivals


def _qualities(args: argparse.Namespace) -> Any:
    sheet = other_table(args, "costs", ["quality", "cost"])
    if args.no_qualities:
        if sheet is not None or args.quality:
            raise MixoptError("Give either --no-qualities or the qualities' costs, not both.")
        return []
    if args.quality is None:
        return sheet
    if sheet is not None:
        raise MixoptError("Give either a cost sheet or --quality, not both.")
    return option_values.assignments(args.quality, "--quality", default=1.0)
