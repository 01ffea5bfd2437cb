"""Measure again, and write the output into docs/: ``python -m benchmarks.record [MODULE ...]``.

A page names a command in a line "From `python -m benchmarks.NAME`:". Its output replaces all that
lies between that line and the next "end of output" comment.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
OUTPUT = re.compile(
    r"^From `python -m benchmarks\.([^`]+)`:\n(.*?)^<!-- end of output -->", re.S | re.M
)


def record(page: Path, command: str) -> None:
    print(f"{page.name}: {command}", flush=True)
    arguments = [sys.executable, "-m", *f"benchmarks.{command}".split()]
    printed = subprocess.check_output(arguments, cwd=ROOT, text=True)
    # Read only now, so that an edit made during a long run is kept.
    text = page.read_text(encoding="utf-8")
    start, end = next(found for found in OUTPUT.finditer(text) if found[1] == command).span(2)
    page.write_text(f"{text[:start]}\n{printed.strip()}\n\n{text[end:]}", encoding="utf-8")


def main(modules: list[str]) -> None:
    places = [
        (command.split()[0], page, command)
        for page in sorted((ROOT / "docs").glob("*.md"))
        for command, _ in OUTPUT.findall(page.read_text(encoding="utf-8"))
    ]
    known = sorted({module for module, _, _ in places})
    if unknown := set(modules) - set(known):
        sys.exit(f"No page shows {unknown.pop()!r}; choose from {', '.join(known)}.")
    for module, page, command in places:
        if module in (modules or known):
            record(page, command)


if __name__ == "__main__":
    main(sys.argv[1:])
