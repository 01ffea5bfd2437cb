"""Run a command as an analyst would, in a folder that holds copies of the synthetic files."""

import contextlib
import io
import json
import shlex
import shutil
from pathlib import Path

from mixopt_pandas.cli import main

FILES = Path(__file__).parent / "files"


def work_in(folder, files, monkeypatch):
    shutil.copytree(FILES / files, folder, dirs_exist_ok=True)
    monkeypatch.chdir(folder)


def _run(command):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(shlex.split(command))
    return status, out.getvalue(), " ".join(err.getvalue().split())


def printed(command):
    status, out, err = _run(command)
    assert status == 0, err
    return " ".join(out.split())


def answer(command):
    return json.loads(printed(f"{command} --json"))


def refusal(command):
    status, out, err = _run(command)
    assert status != 0, out
    return err
