"""``mixopt demo``: a first answer from synthetic data, and its files to experiment with."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from mixopt_pandas import data
from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import flag, print_to_stderr, show
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.fitting import estimate
from mixopt_pandas.estimation.keywords import RawColumns, Request
from mixopt_pandas.files import atomic_write, made_folder
from mixopt_pandas.market import Market


class Demo(NamedTuple):
    """A synthetic market.

    Attributes
    ----------
    command, title
        How it is run, and its first line, which has a place for the number of rows.
    table, tables, keywords
        The customers' file, the file for each option that takes one, and the other keywords.
    other_files
        What ``--save`` copies besides.
    next_steps
        Commands to try on its files: what each tells, its name and its own options.
    part_worths
        If the table holds raw choices, the file to which its next steps write their part-worths.
    """

    command: str
    title: str
    table: Path
    tables: Mapping[str, Path]
    keywords: Mapping[str, Any]
    other_files: tuple[Path, ...] = ()
    next_steps: tuple[tuple[str, str, str], ...] = ()
    part_worths: str = ""


_SURVEY = Demo(
    "mixopt demo",
    "A synthetic survey of {:,} laptop buyers.",
    data.SURVEY_FILE,
    {"costs": data.COSTS_FILE},
    data.DEMO_OPTIONS,
    other_files=(data.EXPORT_FILE, data.COMPETITORS_FILE),
)
_CONJOINT = Demo(
    "mixopt demo --conjoint",
    "A synthetic conjoint study of {:,} laptop buyers, with three rivals and logit shares.",
    data.CONJOINT_FILE,
    {"costs": data.CONJOINT_COSTS_FILE, "competitors": data.CONJOINT_COMPETITORS_FILE},
    {"choice": "logit", **data.CONJOINT_OPTIONS},
    next_steps=(
        ("With prices between the tested ones", "best", "--prices 599:1199:25"),
        ("The best line of two products", "line", "-k 2"),
        ("A report", "report", "-o conjoint_report.html"),
    ),
)
_CHOICES = _CONJOINT._replace(
    command="mixopt demo --choices",
    title="The synthetic raw choices of {:,} laptop buyers, with three rivals and logit shares.",
    table=data.CHOICES_FILE,
    next_steps=(),
    part_worths="part_worths.csv",
)
#: Characters that PowerShell, cmd.exe, bash or zsh acts on even between double quotes.
_EXPANDED_IN_QUOTES = set('$`%!"“”„')


def register(subparsers: Any) -> None:
    demo = shared_options.add_command(subparsers, "demo", "solve a synthetic laptop survey")
    demo.add_argument("--save", metavar="FOLDER", help="also copy its files there")
    add = demo.add_mutually_exclusive_group().add_argument
    add("--conjoint", action="store_true", help="use a conjoint study's part-worths")
    add("--choices", action="store_true", help="estimate them from a conjoint study's raw choices")
    shared_options.add_output_options(demo)
    demo.set_defaults(run=run_demo)


def run_demo(args: argparse.Namespace) -> None:
    demo = _CHOICES if args.choices else _CONJOINT if args.conjoint else _SURVEY
    if args.save:
        files = [demo.table, *demo.tables.values(), *demo.other_files]
        _save_files(files, made_folder(args.save))
    table = pd.read_csv(demo.table)
    tables: dict[str, Any] = {name: pd.read_csv(file) for name, file in demo.tables.items()}
    fit = estimate(table, RawColumns(), Request()) if demo.part_worths else None
    table = table if fit is None else fit.part_worths
    product = Market(table, qualities=tables.pop("costs"), **tables, **demo.keywords).best_product()
    if not args.json:
        print(f"{demo.title.format(len(table))}\n")
        print("" if fit is None else f"{fit}\n\n", end="")
    show(product, args)
    if not args.json:
        print(f"\n{_next_steps(demo, args.save)}")


def _next_steps(demo: Demo, folder: str | None) -> str:
    if folder is None:
        saving = f"{demo.command} --save FOLDER"
        return f'Run "{saving}" to see its files, and "mixopt --help" for the rest.'
    # Shells disagree on how to quote such a name, so it is kept out of the commands.
    folder, where = (".", ", in that folder") if _EXPANDED_IN_QUOTES & set(folder) else (folder, "")
    market = [
        f'"{Path(folder, demo.part_worths or demo.table.name)}"',
        *(f'{flag(name)} "{Path(folder, file.name)}"' for name, file in demo.tables.items()),
        *(f"{flag(name)} {value}" for name, value in demo.keywords.items()),
    ]
    raw = f'mixopt estimate "{Path(folder, demo.table.name)}" -o {market[0]}'
    first = f"The part-worths{where}:\n  {raw}\n" if demo.part_worths else ""
    return first + "\n".join(
        f"{meaning}{where}:\n  mixopt {command} {' '.join(market)} {own}".rstrip()
        for meaning, command, own in [
            ("The same answer from the files", "best", ""),
            *demo.next_steps,
        ]
    )


def _save_files(sources: Iterable[Path], folder: Path) -> None:
    contents = {folder / source.name: source.read_bytes() for source in sources}
    for target, content in contents.items():
        if target.exists() and target.read_bytes() != content:
            raise MixoptError(f"{target} exists and has been changed; choose another folder.")
    for target, content in contents.items():
        with atomic_write(target) as temporary:
            temporary.write_bytes(content)
        print_to_stderr(f"Wrote {target}.")
