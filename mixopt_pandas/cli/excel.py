"""``mixopt excel``: the add-in and its starter workbook."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from mixopt_pandas.cli.shared_options import add_command
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import expanded

NOT_READY = 1
_EXCEL_EXAMPLES = """\
examples:
  mixopt excel install
  mixopt excel example starter.xlsx"""


def register(subparsers: Any) -> None:
    excel = add_command(subparsers, "excel", "set up the formulas for Excel", _EXCEL_EXAMPLES)
    excel.set_defaults(run=lambda _: excel.print_help())
    actions = excel.add_subparsers(title="actions", metavar="ACTION")
    parsers = {}
    for run, summary in (
        (run_install, "add the formulas to Excel for Windows"),
        (run_uninstall, "remove them again"),
        (run_doctor, "check what the add-in needs, and try one formula"),
        (run_example, "write a workbook with every formula in place"),
        (run_build, "write the add-in without installing it"),
    ):
        name = run.__name__.removeprefix("run_")
        parsers[name] = add_command(actions, name, summary)
        parsers[name].set_defaults(run=run)
    parsers["example"].add_argument("path", metavar="PATH", help="a new .xlsx file")
    parsers["example"].add_argument(
        "--conjoint", action="store_true", help="use a conjoint study's part-worths"
    )
    parsers["build"].add_argument("path", metavar="PATH", help="an .xlam file, or a folder")
    parsers["build"].add_argument(
        "--python",
        metavar="PATH",
        help="the full path of the python.exe that will run the formulas (default: this one on "
        "Windows; elsewhere, the first on the PATH of the computer that runs Excel)",
    )


def _require_extra() -> None:
    from excel_addin.command import GET_EXTRA
    from excel_addin.installing import missing_packages

    if missing := missing_packages():
        raise MixoptError(f"This needs {', '.join(missing)}; {GET_EXTRA}")


def run_install(args: argparse.Namespace) -> None:
    from excel_addin import installing

    path = installing.install()
    installing.warm_solver()
    print(f"Installed {path}.\nRestart Excel. To try it: mixopt excel example starter.xlsx")


def run_uninstall(args: argparse.Namespace) -> None:
    from excel_addin import installing

    path = installing.uninstall()
    print("The add-in is not installed." if path is None else f"Removed {path}.")


def run_doctor(args: argparse.Namespace) -> int:
    from excel_addin.doctor import diagnose

    findings = diagnose()
    for subject, remedy, unchecked in findings:
        label = "PROBLEM" if remedy else "unknown" if unchecked else "ok"
        detail = remedy or unchecked
        print(f"{label:<9}{subject}: {detail}" if detail else f"{label:<9}{subject}")
    if any(finding.remedy for finding in findings):
        return NOT_READY
    print(
        "\nNo problem was found in the lines marked ok. Excel itself was not started, and its "
        "macro settings were not checked.\nIf it shows #NAME?, restart it and check that macros "
        "may run."
    )
    return 0


def run_example(args: argparse.Namespace) -> None:
    _require_extra()
    from excel_addin.example import write_example

    write_example(args.path, conjoint=args.conjoint)
    print(f"Wrote {args.path}. Its formulas need the add-in: mixopt excel install")


def run_build(args: argparse.Namespace) -> None:
    _require_extra()
    from excel_addin import paths
    from excel_addin.building import build
    from excel_addin.command import checked_interpreter

    path = os.path.join(args.path, paths.FILE_NAME) if expanded(args.path).is_dir() else args.path
    here = (paths.interpreter() or sys.executable) if paths.on_windows() else "python.exe"
    interpreter = here if args.python is None else checked_interpreter(args.python)
    build(path, interpreter)
    version = sys.modules["xlwings"].__version__
    print(
        f"Wrote {path}. It runs {interpreter}, which needs xlwings {version}, and mixopt "
        "installed from its source folder."
    )
