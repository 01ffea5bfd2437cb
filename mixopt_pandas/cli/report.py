"""``mixopt report`` and ``mixopt templates``."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import Any

from mixopt_pandas.cli import shared_options
from mixopt_pandas.cli.output import print_to_stderr, refuse_to_replace_input
from mixopt_pandas.errors import MixoptError, options_renamed
from mixopt_pandas.files import atomic_write, made_folder
from mixopt_pandas.market import data_of
from mixopt_pandas.messages import quote
from mixopt_pandas.reports import templates
from mixopt_pandas.tables.labels import label_positions

_REPORT_EXAMPLES = """\
examples:
  mixopt report survey.xlsx --costs costs.xlsx -o report.xlsx
  mixopt report survey.xlsx --costs costs.xlsx -o report.html --line 3 --by segment --risk 200
  mixopt report survey.xlsx --costs costs.xlsx -o board.xlsx --template ours.xlsx
  mixopt report survey.xlsx -o report.xlsx --label "ram_gb=Memory (GB)" --currency EUR"""
_REPORT_KEYWORDS = (
    "title",
    "frontier",
    "what_if",
    "line",
    "by",
    "risk",
    "weights",
    "currency",
    "prove",
    "recommend",
)


def register(subparsers: Any) -> None:
    report = shared_options.add_command(
        subparsers, "report", "write a workbook or a web page", _REPORT_EXAMPLES
    )
    add = report.add_argument_group("report options").add_argument
    add("-o", "--output", required=True, metavar="FILE", help="the report: .xlsx or .html")
    add("--template", metavar="FILE", help=f"your own, or {' or '.join(templates.BUILT_IN)}")
    add("--title", metavar="TEXT", help="what the report is about")
    add("--line", type=int, metavar="N", help="add the best line of at most N products")
    add("--prove", action="store_true", help="go on until that line is proved best")
    add("--by", action="append", metavar="COLUMN", help="add each segment's best; can repeat")
    add("--risk", type=int, metavar="N", help="add the risk, from N resamples: 200 is usual")
    add("--weights", choices=["survey", "counts"], help='as in "mixopt bootstrap"')
    add("--no-frontier", dest="frontier", action="store_false", help="skip this slowest part")
    add("--no-what-if", dest="what_if", action="store_false", help="leave out customers' rows")
    add("--no-recommend", dest="recommend", action="store_false", help='skip "mixopt recommend"')
    add("--label", action="append", metavar="COLUMN=TEXT", help="what to call it; can repeat")
    add("--currency", metavar="SIGN", help="the sign or code to show on money")
    shared_options.add_market_options(report)
    shared_options.add_solver_options(report)
    report.set_defaults(run=run_report)

    copy = shared_options.add_command(
        subparsers, "templates", "copy the report templates out, to edit"
    )
    copy.add_argument("folder", metavar="FOLDER", help="where to put them")
    copy.set_defaults(run=run_templates)


def run_report(args: argparse.Namespace) -> None:
    refuse_to_replace_input(args.output, args)
    contents = {name: getattr(args, name) for name in _REPORT_KEYWORDS}
    market = shared_options.market_from(args)
    contents["labels"] = _labels(args.label or [], list(data_of(market).table.columns))
    with options_renamed(k="line", n="risk", labels="label"):
        market.report(
            args.output, args.template, **contents, **shared_options.solver_keywords(args)
        )
    print_to_stderr(f"Wrote {args.output}.")


def _labels(texts: list[str], columns: list[Hashable]) -> dict[str, str]:
    """COLUMN=TEXT pairs. Either side may hold an equals sign, as in "Rating (1=low)"."""
    labels = {}
    for text in texts:
        signs = [at for at, letter in enumerate(text) if letter == "="]
        if not signs:
            raise MixoptError(f"--label {quote(text)} has no label; write it as COLUMN=TEXT.")
        at = max((at for at in signs if label_positions(columns, text[:at])), default=signs[0])
        if text[:at] in labels:
            raise MixoptError(f"--label names {quote(text[:at])} twice; keep one.")
        labels[text[:at]] = text[at + 1 :]
    return labels


def run_templates(args: argparse.Namespace) -> None:
    folder = made_folder(args.folder)
    for name in templates.BUILT_IN:
        for suffix in templates.SUFFIXES:
            target = folder / f"{name}{suffix}"
            if target.exists():
                print_to_stderr(f"Kept {target}, which is there already.")
                continue
            with atomic_write(target) as temporary:
                temporary.write_bytes(templates.content(name, suffix))
            print_to_stderr(f"Wrote {target}.")
