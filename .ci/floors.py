"""Print pip constraints that pin each run-time dependency to its floor in pyproject.toml."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

#: Every other extra is something that users run.
DEVELOPMENT_EXTRAS = ("test", "slow-test", "lint", "docs", "bench")


def pins(project: dict[str, Any]) -> Iterator[str]:
    declared = list(project["dependencies"])
    for extra, requirements in project["optional-dependencies"].items():
        if extra not in DEVELOPMENT_EXTRAS:
            declared += requirements
    for requirement in map(Requirement, declared):
        floors = [limit.version for limit in requirement.specifier if limit.operator == ">="]
        if len(floors) != 1:
            raise SystemExit(f"{requirement} needs one floor, written with >=, in pyproject.toml.")
        yield f"{requirement.name}=={floors[0]}"


if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*pins(tomllib.loads(text)["project"]), sep="\n")
