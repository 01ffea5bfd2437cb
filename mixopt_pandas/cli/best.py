"""``mixopt best`` and ``mixopt demo``."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from mixopt_pandas import data
from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import flag, print_to_stderr, show
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write
from mixopt_pandas.market import Market

_BEST_EXAMPLES = """\
examples:
  mixopt best survey.csv
  mixopt best survey.csv --price max_price --quality ram_gb=6 --quality battery_h=5
  mixopt best survey.xlsx --costs costs.xlsx --weight households --base-cost 310
  mixopt best survey.csv --costs costs.csv --competitors rivals.csv --prices 499:1999:50 --json"""


def register(subparsers: Any) -> None:
    best = shared_options.add_command(
        subparsers, "best", "find the most profitable product", _BEST_EXAMPLES
    )
    shared_options.add_market_options(best)
    shared_options.add_solver_options(best)
    shared_options.add_output_options(best)
    best.set_defaults(run=run_best)

    demo = shared_options.add_command(subparsers, "demo", "solve a synthetic laptop survey")
    demo.add_argument("--save", metavar="FOLDER", help="also copy its files there")
    shared_options.add_output_options(demo)
    demo.set_defaults(run=run_demo)


def run_best(args: argparse.Namespace) -> None:
    market = shared_options.market_from(args)
    show(market.best_product(**shared_options.solver_keywords(args)), args)


def run_demo(args: argparse.Namespace) -> None:
    if args.save:
        _save_files(Path(args.save))
    table = data.demo_table()
    product = Market(table, qualities=data.demo_costs(), **data.DEMO_OPTIONS).best_product()
    if not args.json:
        print(f"A synthetic survey of {len(table):,} laptop buyers.\n")
    show(product, args)
    if not args.json:
        print(f"\n{_next_step(args.save)}")


def _next_step(folder: str | None) -> str:
    if folder is None:
        return 'Run "mixopt demo --save FOLDER" to see its files, and "mixopt --help" for the rest.'
    survey, costs = (Path(folder, file.name) for file in (data.SURVEY_FILE, data.COSTS_FILE))
    flags = " ".join(f"{flag(name)} {v}" for name, v in data.DEMO_OPTIONS.items())
    return f'The same answer from the files:\n  mixopt best "{survey}" --costs "{costs}" {flags}'


def _save_files(folder: Path) -> None:
    sources = (data.SURVEY_FILE, data.EXPORT_FILE, data.COSTS_FILE, data.COMPETITORS_FILE)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            target = folder / source.name
            if target.exists() and target.read_bytes() != source.read_bytes():
                raise MixoptError(f"{target} exists and has been changed; choose another folder.")
    except OSError as error:
        raise MixoptError(f"Cannot use the folder {folder}: {error.strerror}.") from error
    for source in sources:
        with atomic_write(folder / source.name) as temporary:
            temporary.write_bytes(source.read_bytes())
        print_to_stderr(f"Wrote {folder / source.name}.")
