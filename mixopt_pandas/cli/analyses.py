"""The questions that come after the best product, one command each."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from mixopt_pandas import option_values
from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import print_to_stderr, show, show_table, write_table
from mixopt_pandas.cli.shared_options import SOLVER_KEYWORDS
from mixopt_pandas.errors import MixoptError, options_renamed
from mixopt_pandas.tables.labels import label_positions, unescaped

_EXAMPLE_MARKET = "survey.csv --costs costs.csv"
_EXAMPLE_PRODUCT = "--set price=899 --set ram_gb=16 --set screen=OLED"


def register(subparsers: Any) -> None:
    def add(
        run: Callable[[argparse.Namespace], None],
        summary: str,
        example: str = "",
        *,
        without: Collection[str] = SOLVER_KEYWORDS,
    ) -> Any:
        """Add a command, and return the group for the options that are its own."""
        name = run.__name__.removeprefix("run_")
        examples = f"example:\n  mixopt {name} {_EXAMPLE_MARKET} {example}".rstrip()
        parser = shared_options.add_command(subparsers, name, summary, examples)
        own = parser.add_argument_group(f"{name} options")
        shared_options.add_market_options(parser)
        shared_options.add_solver_options(parser, without=without)
        shared_options.add_output_options(parser, table=True)
        parser.set_defaults(run=run)
        return own

    own = add(run_evaluate, "work out what your own products would earn", _EXAMPLE_PRODUCT)
    _add_product(own, "the product's price, or one of its levels; repeat for each")
    own.add_argument("--products", metavar="FILE", help="a table of products, each judged alone")
    own.add_argument("--products-sheet", metavar="NAME", help="its worksheet")

    summary = "put your own products on sale together, and see everyone's share"
    own = add(run_simulate, summary, "--products line.csv --competitors rivals.csv")
    _add_product(own, "for a single product: its price, or one of its levels; repeat for each")
    own.add_argument("--products", metavar="FILE", help="a table of the new products")
    own.add_argument("--products-sheet", metavar="NAME", help="its worksheet")

    summary = "find the best range of several products"
    own = add(run_line, summary, "-k 3", without=("method", "min_share"))
    own.add_argument("-k", type=int, required=True, metavar="N", help="the most products")
    own.add_argument("--prove", action="store_true", help="go on until it is proved best")

    design = "one of the product's levels; repeat for each (default: the best product)"
    unused = ("method", "min_share", "seed")
    _add_product(add(run_curve, "show demand and profit at each price", without=unused), design)
    summary = "show the profit if one quality were changed"
    _add_product(add(run_sensitivity, summary, without=unused), design)

    summary = "show what each further point of share costs in profit"
    own = add(run_frontier, summary, "--share 50%", without=unused)
    own.add_argument(
        "--share",
        action="append",
        type=option_values.fraction,
        help="a minimum share; repeat for each (default: every point that can be reached)",
    )

    own = add(run_segments, "find the best product for each segment", "--by segment", without=())
    own.add_argument(
        "--by", action="append", required=True, metavar="COLUMN", help="the segments; can repeat"
    )

    summary = "show how far the answer depends on who was asked"
    own = add(run_bootstrap, summary, "-n 200", without=("method",))
    own.add_argument("-n", type=int, default=200, metavar="N", help="resamples (default: 200)")
    _add_weights(own)

    summary = "find the product expected to earn most from customers who were not surveyed"
    _add_weights(add(run_recommend, summary, without=("eps", "method")))


def _add_weights(group: Any) -> None:
    group.add_argument(
        "--weights",
        choices=["survey", "counts"],
        help="whether a row is one respondent (default), or that many identical customers",
    )


def _add_product(group: Any, meaning: str) -> None:
    group.add_argument("--set", action="append", metavar="COLUMN=VALUE", help=meaning)


def _product(args: argparse.Namespace) -> dict[str, Any] | None:
    return None if args.set is None else option_values.assignments(args.set, "--set")


def _product_or_table(
    args: argparse.Namespace,
) -> tuple[dict[str, Any] | None, pd.DataFrame | None]:
    product = _product(args)
    sources = shared_options.sources(args)
    table = sources.table("products", sources.price_names())
    if (product is None) == (table is None):
        raise MixoptError("Give one product with --set COLUMN=VALUE, or a table with --products.")
    return product, table


def run_simulate(args: argparse.Namespace) -> None:
    product, table = _product_or_table(args)
    market = shared_options.market_from(args)
    show_table(market.simulate(table if product is None else product), market.check().notes, args)


def run_evaluate(args: argparse.Namespace) -> None:
    product, table = _product_or_table(args)
    market = shared_options.market_from(args)
    if product is not None:
        _show_result(market.evaluate(product), args)
    elif table is not None:
        results = market.evaluate(table)
        show_table(_with_names(results, table), market.check().notes, args)


def _with_names(results: pd.DataFrame, products: pd.DataFrame) -> pd.DataFrame:
    """A file's row number says little, so show the column that names its products too."""
    for label, cells in products.items():
        is_text = cells.dtype.kind == "O" and products.index.is_unique
        if is_text and not label_positions([*results.columns, "price"], label):
            results.insert(0, unescaped(label), cells.loc[results.index].map(unescaped))
            break
    return results


def _show_result(result: Any, args: argparse.Namespace) -> None:
    if args.output:
        write_table(result.to_frame(), args.output, args)
        print_to_stderr(f"Wrote {args.output}.")
    show(result, args)


def run_line(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    _show_result(
        market.best_line(args.k, prove=args.prove, **shared_options.solver_keywords(args)), args
    )


def run_curve(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    table = market.price_curve(_product(args), **shared_options.solver_keywords(args))
    show_table(table, market.check().notes, args)


def run_sensitivity(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    table = market.sensitivity(_product(args), **shared_options.solver_keywords(args))
    show_table(table, market.check().notes, args)


def run_frontier(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    with options_renamed(min_share="share"):
        frontier = market.frontier(args.share, **shared_options.solver_keywords(args))
    show_table(frontier, market.check().notes, args, noted=True)


def run_segments(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    segments = market.best_by(args.by, **shared_options.solver_keywords(args))
    show_table(segments, market.check().notes, args, noted=True)


def run_bootstrap(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    stability = market.bootstrap(
        args.n, weights=args.weights, **shared_options.solver_keywords(args)
    )
    _show_result(stability, args)


def run_recommend(args: argparse.Namespace) -> None:
    market, search = shared_options.market_from(args), shared_options.solver_keywords(args)
    _show_result(market.recommend(weights=args.weights, **search), args)
