"""The ``mixopt`` command. Each module's ``register`` adds commands, and gives each a ``run``."""

from __future__ import annotations

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from mixopt_pandas.cli import analyses, best, demo, estimate, excel, inspection, report, study
from mixopt_pandas.cli.output import in_options, print_to_stderr
from mixopt_pandas.cli.streams import collected_stdout, lossy_stderr
from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.notes import worded_for
from mixopt_pandas.version import __version__

__all__ = ["main"]

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141
_COMMANDS = (best, demo, estimate, study, inspection, analyses, report, excel)
_EXAMPLES = """\
examples:
  mixopt demo
  mixopt demo --conjoint
  mixopt study survey.xlsx
  mixopt best survey_study.xlsx
  mixopt best survey.xlsx --price max_price --costs survey_costs.csv --base-cost 310

"mixopt COMMAND --help" lists a command's options."""


class _Parser(argparse.ArgumentParser):
    """Keeps the examples' line breaks, and reports a mistake without a screenful of usage."""

    def __init__(self, **options: object) -> None:
        defaults = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(**{**defaults, **options})  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f'mixopt: {message}; see "{self.prog} --help".\n')


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mixopt",
        description="Which product to build and what to charge, and proof that nothing earns more.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"mixopt {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="mixopt")
    for module in _COMMANDS:
        module.register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    with lossy_stderr(), worded_for(in_options):
        try:
            with collected_stdout():
                return _run(argv)
        except MixoptError as error:
            print_to_stderr(f"mixopt: {error}")
            return BAD_INPUT
        except MemoryError:
            print_to_stderr(
                "mixopt: There is not enough memory for this table; use fewer rows or columns."
            )
            return BAD_INPUT
        except KeyboardInterrupt:
            print_to_stderr("mixopt: Stopped.")
            return INTERRUPTED
        except BrokenPipeError:
            return BROKEN_PIPE
        except OSError as error:
            subject = f"Cannot use {error.filename}: " if error.filename else ""
            print_to_stderr(f"mixopt: {subject}{error.strerror or error}.")
            return BAD_INPUT


def _codes_attached(argv: Sequence[str]) -> list[str]:
    """argparse would take the list in ``--missing -99,-98`` for an option, but not after "="."""
    joined: list[str] = []
    for word in argv:
        if joined[-1:] == ["--missing"] and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _run(argv: Sequence[str] | None) -> int:
    parser = build_parser()
    try:
        args = parser.parse_args(_codes_attached(sys.argv[1:] if argv is None else argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    if not hasattr(args, "run"):
        parser.print_help()
        return 0
    with warnings.catch_warnings(), study.applied_to(args):
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = lambda message, *_, **__: print_to_stderr(f"Warning: {message}")
        return int(args.run(args) or 0)
