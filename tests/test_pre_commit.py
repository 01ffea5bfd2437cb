"""The commit hook runs the ruff that CI does."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_hook_pins_the_ruff_of_the_lint_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    hooks = (ROOT / ".pre-commit-config.yaml").read_text(encoding="utf-8")
    (pin,) = re.findall(r"ruff==[\d.]+", hooks)
    assert pin in project["optional-dependencies"]["lint"]
