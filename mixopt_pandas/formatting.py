"""Numbers and tables as text, for results that print well."""

from __future__ import annotations

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, Context
from typing import Any

import numpy as np
import pandas as pd

_WIDTH = 88


def amount(value: float) -> str:
    """A figure to two decimals, or more if it is small. Whole numbers go without."""
    if math.isnan(value):
        return "-"
    if 0 < abs(value) < 1:
        return f"{value:.3g}" if round(value, 2) != value else f"{value:.2f}"
    return f"{value + 0.0:,.2f}".removesuffix(".00")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rough(value: float) -> float:
    """An estimate to three significant digits, since more would claim a precision that it lacks.

    It is rounded down, so that it never shows as more than an exact figure which bounds it.
    """
    return float(Context(3, ROUND_FLOOR).create_decimal(f"{value:.12g}"))


def exact(value: Any) -> str:
    """A price or level with every digit, since rounding it would change who buys."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{float(value):,}".removesuffix(".0")
    return f"{value:,}" if isinstance(value, int) and abs(value) > 9999 else str(value)


def percent(value: float) -> str:
    return f"{value:.1%}" if value == 0 or not value < 0.001 else f"{100 * value:.2g}%"


def percent_given(value: float) -> str:
    """A share or tolerance that the user gives, with all the digits that she is likely to type."""
    return f"{100 * value:.6g}%"


def percent_up(value: float) -> str:
    """Rounded up, for a promise of the form "within so much"."""
    return f"{math.ceil(round(value * 1e4, 6)) / 100:g}%"


def plain(value: Any) -> Any:
    """A built-in value that strict JSON can hold: None stands for NaN and infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or value is pd.NA:
        return None
    return value if isinstance(value, str | int) else str(value)


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    labels = [plain(label) for label in frame.columns]
    rows = frame.itertuples(index=False, name=None)
    return [dict(zip(labels, map(plain, row), strict=True)) for row in rows]


def aligned(rows: Sequence[Sequence[str]], *, right: bool = False) -> list[str]:
    """Rows of cells as lines whose columns line up."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    pad = str.rjust if right else str.ljust
    return ["  ".join(map(pad, row, widths)).rstrip() for row in rows]


def as_text(title: str, rows: Sequence[Sequence[str]], paragraphs: Iterable[str]) -> str:
    """A heading, aligned rows, and paragraphs."""
    table = "\n".join(f"  {line}" for line in aligned(rows))
    wrapped = "\n".join(
        textwrap.fill(paragraph, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        for paragraph in paragraphs
    )
    return "\n\n".join(filter(None, [title, table, wrapped]))


def as_html(title: str, rows: Sequence[Sequence[str]], paragraphs: Iterable[str]) -> str:
    """The same for a notebook. The classes keep MathJax from typesetting a user's dollar signs."""
    cell = '<td style="text-align:left">{}</td>'.format
    table = "".join(f"<tr>{''.join(cell(html.escape(c)) for c in row)}</tr>" for row in rows)
    paragraphs = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(title)}</b></p>'
        f"<table>{table}</table>{paragraphs}</div>"
    )
