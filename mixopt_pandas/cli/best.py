"""``mixopt best``."""

from __future__ import annotations

import argparse
from typing import Any

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import show

_BEST_EXAMPLES = """\
examples:
  mixopt best survey.csv
  mixopt best survey.csv --price max_price --quality ram_gb=6 --quality battery_h=5
  mixopt best survey.xlsx --costs costs.xlsx --weight households --base-cost 310
  mixopt best survey.csv --costs costs.csv --competitors rivals.csv --prices 499:1999:50 --json
  mixopt best utilities.csv --choice logit --costs costs.csv --competitors rivals.csv --none none"""


def register(subparsers: Any) -> None:
    best = shared_options.add_command(
        subparsers, "best", "find the most profitable product", _BEST_EXAMPLES
    )
    shared_options.add_market_options(best)
    shared_options.add_solver_options(best)
    shared_options.add_output_options(best)
    best.set_defaults(run=run_best)


def run_best(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    show(market.best_product(**shared_options.solver_keywords(args)), args)
