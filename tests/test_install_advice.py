"""The project's name is not ours on any package index, so nothing may send a user to it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("docs", "examples", "benchmarks", "mixopt_pandas", "excel_addin")
SUFFIXES = (".md", ".py", ".ipynb", ".html")
#: The distribution's name anywhere, or either import name among an installer's arguments.
BY_NAME = re.compile(
    r"mixopt-pandas|\b(?:pip3?|pipx|conda|uv|uv tool|poetry) (?:install|add) "
    r"(?:-\S+ )*[\\\"']*mixopt",
    re.IGNORECASE,
)


@pytest.mark.parametrize(
    ("advice", "is_by_name"),
    [
        ('pip install "mixopt-pandas[excel]"', True),
        ("Put `mixopt-pandas` in requirements.txt", True),
        ("pip install -U 'mixopt_pandas[dask]'", True),
        ("uv add mixopt", True),
        ("pip install . && mixopt demo", False),
    ],
)
def test_such_advice_is_recognised(advice, is_by_name):
    assert bool(BY_NAME.search(advice)) == is_by_name


def test_no_page_or_message_says_to_install_the_project_by_name():
    files = [*ROOT.glob("*.md"), *(path for name in FOLDERS for path in (ROOT / name).rglob("*"))]
    found = [
        f"{path.relative_to(ROOT)}: {line.strip()}"
        for path in files
        if path.suffix in SUFFIXES
        for line in path.read_text(encoding="utf-8").splitlines()
        if BY_NAME.search(line)
    ]
    assert found == []
