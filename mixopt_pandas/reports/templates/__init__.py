"""The templates that come with mixopt."""

from __future__ import annotations

from pathlib import Path

BUILT_IN = ("one-pager", "full")
SUFFIXES = (".html", ".xlsx")
_HERE = Path(__file__).parent


def content(name: str, suffix: str) -> bytes:
    """A template as a file that stands alone, ready to edit."""
    if suffix == ".xlsx":
        from mixopt_pandas.reports.templates import workbooks

        return workbooks.build(name)
    page = (_HERE / f"{name}.html").read_bytes()
    return page.replace(b"/* style.css */", (_HERE / "style.css").read_bytes().strip())
