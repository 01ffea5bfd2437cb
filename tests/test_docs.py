"""The manual's examples run, print what it says they print, and its links lead somewhere."""

import contextlib
import io
import pkgutil
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from mixopt_pandas.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
#: Examples that use or change the state of a whole process get one to themselves.
GLOBAL_STATE = re.compile(r"dask|\.plot\b|Executor|set_option|warnings")


def examples(page, language="python"):
    """Each block of code, with the block of output that may follow it directly."""
    pattern = rf"^```{language}\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.S | re.M)


def assert_shown(shown, printed):
    """A line of three dots stands for any lines."""
    pattern = "".join(
        "(?s:.*)" if line == "...\n" else re.escape(line) for line in shown.splitlines(True)
    )
    if shown and not re.fullmatch(pattern, printed):
        assert printed == shown  # Fails, and shows where they differ.


def output_of(script, own_process):
    if own_process:
        command = [sys.executable, "-X", "utf8", script]
        done = subprocess.run(command, cwd=script.parent, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout
    with contextlib.chdir(script.parent), contextlib.redirect_stdout(io.StringIO()) as output:
        runpy.run_path(str(script), run_name="__main__")
    return output.getvalue()


def run_python(page, tmp_path):
    code, script = "print('<end>')\n".join(c for c, _ in examples(page)), tmp_path / "examples.py"
    script.write_text(code, encoding="utf-8")
    # This process has the accessor already, and would not miss the import.
    imports = re.search(r"^(from|import) mixopt_pandas", examples(page)[0][0], re.M)
    output = output_of(script, page.name == "README.md" or GLOBAL_STATE.search(code) or not imports)
    for (_, shown), printed in zip(examples(page), output.split("<end>\n"), strict=True):
        assert_shown(shown, printed)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page) and page != TUTORIAL], ids=lambda p: p.name
)
@pytest.mark.slow
def test_examples(page, tmp_path):
    run_python(page, tmp_path)


@pytest.mark.no_cover
@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for command, shown in examples(TUTORIAL, "console"):
        program, *arguments = shlex.split(command)
        assert (program, main(arguments)) == ("mixopt", 0), command
        assert_shown(shown, capsys.readouterr().out)
    run_python(TUTORIAL, tmp_path)
    assert {path.name for path in tmp_path.glob("report.*")} == {"report.html", "report.xlsx"}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if target.name == "python.md" and anchor.startswith("mixopt_pandas."):
            # The site makes these anchors from the objects' names, and its build checks them.
            pkgutil.resolve_name(anchor)
        else:
            assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", ["algorithms.md", "paper.md"])
def test_source_paths(name):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    paths = re.findall(r"`(?!mixopt_pandas/)(\w+/[\w/.]*)`", text)
    assert paths
    assert [path for path in paths if not (ROOT / "mixopt_pandas" / path).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.slow
def test_the_computers_example():
    printed = subprocess.check_output(
        [sys.executable, ROOT / "examples" / "computers.py"], text=True
    )
    assert "Profit  1,044,312.50\n\nProved: no product earns more." in printed
