"""How tall a worksheet's row must be for wrapped text. An estimate, on the roomy side."""

from __future__ import annotations

import textwrap

#: In points: Excel's limit.
TALLEST = 409
USUAL_SIZE = 11


def line_count(text: str, width: float, size: float = USUAL_SIZE) -> int:
    """``width`` is in a column's own unit, the width of a digit at the usual font size."""
    letters = max(int(width * USUAL_SIZE / size), 1)
    return sum(len(textwrap.wrap(line, letters)) or 1 for line in text.split("\n"))


def row_height(lines: int, size: float = USUAL_SIZE) -> float:
    return min(1.35 * size * lines + 4, TALLEST)
