"""Options that several commands share, and the market and solver arguments that they stand for."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection
from typing import Any

from mixopt_pandas import option_values
from mixopt_pandas.cli.output import flag
from mixopt_pandas.keywords import SEARCH_KEYWORDS
from mixopt_pandas.market import Market
from mixopt_pandas.options import METHODS
from mixopt_pandas.study.sources import Sources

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
        "file",
        metavar="FILE",
        help="the customers (CSV, Excel, ods, SPSS, Stata or Parquet), or a study workbook",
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
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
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
    add("--respondent", metavar="COLUMN", help="in a long table, or draws: whose each row is")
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
    return sources(args).only(SOLVER_KEYWORDS)


def sources(args: argparse.Namespace) -> Sources:
    return Sources(vars(args), args.study)


def market_from(args: argparse.Namespace) -> Market:
    return sources(args).market()
