"""What a workbook's number formats add to a cell's meaning: a percent sign, currency or unit."""

from __future__ import annotations

import re
from collections import defaultdict
from decimal import Decimal
from functools import lru_cache
from typing import Any

from mixopt_pandas.tables.values.units import currency, is_known_unit, unit_of

_LITERAL = re.compile(r'"([^"]*)"|\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|\\(.)|([$€£¥₹])')


@lru_cache(maxsize=1024)
def format_unit(number_format: str) -> str:
    """The unit that a format shows beside a number; "%" only if it also multiplies by 100."""
    positive = number_format.split(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return "%"
    text = "".join("".join(parts) for parts in _LITERAL.findall(positive)).strip()
    return text if text != "%" and (currency(text) or is_known_unit(text)) else ""


class ShownUnits:
    """Collects the cells whose format shows a unit, then writes it in where that matters.

    A percentage always becomes text such as "15%", so that a workbook and its CSV agree. Other
    units are written in only if a column shows several, so that the mixture is refused later.
    """

    def __init__(self) -> None:
        self._columns: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: int, column: int, unit: str) -> None:
        if unit:
            self._columns[column][unit].append(row)

    def write_into(self, rows: list[list[Any]]) -> None:
        for column, by_unit in self._columns.items():
            mixed = len({unit_of("", unit) for unit in by_unit}) > 1
            for unit, positions in by_unit.items():
                for row in positions if mixed or unit == "%" else ():
                    # A formula with no real result has been replaced by its own text.
                    if not isinstance(value := rows[row][column], str):
                        rows[row][column] = _as_shown(value, unit)


def _as_shown(value: float, unit: str) -> str:
    number = Decimal(f"{value:.15g}").scaleb(2 if unit == "%" else 0)
    # A fourth decimal keeps "1.250" from being read as 1250.
    text = f"{number:f}" + ("0" if number.as_tuple().exponent == -3 else "")
    return f"{text}%" if unit == "%" else f"{text} {unit}"
