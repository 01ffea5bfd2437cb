"""OpenDocument spreadsheets, read from their XML.

pandas' two engines for this format both turn an error value into a blank, which to us would mean
"no requirement".
"""

from __future__ import annotations

import datetime
import zipfile
from dataclasses import dataclass, field
from typing import Any

from mixopt_pandas.notes import Note
from mixopt_pandas.tables.files.number_formats import ShownUnits
from mixopt_pandas.tables.files.sheets import (
    PEEKED_ROWS,
    CellRows,
    Merged,
    StoredSheet,
    check_size,
    finished,
)

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)


@dataclass
class _Builder:
    """One sheet's rows. Runs of empty cells and rows are spelled out only if something follows."""

    name: str
    visible: bool
    rows: CellRows = field(default_factory=list)
    units: ShownUnits = field(default_factory=ShownUnits)
    merged: Merged = field(default_factory=list)
    next_row: int = 0
    size: int = 0
    hidden: int = 0

    def add_row(self, element: Any) -> None:
        repeats = max(int(element.get(_TABLE + "number-rows-repeated", 1)), 1)
        values, units = self._cells(element)
        if values:
            self.size += len(values) * repeats
            check_size(self.size, self.next_row + repeats)
            self.rows += [[] for _ in range(self.next_row - len(self.rows))]
            for row in range(self.next_row, self.next_row + repeats):
                self.rows.append(list(values))
                for column, unit in units:
                    self.units.add(row, column, unit)
            self.hidden += repeats * (element.get(_TABLE + "visibility", "visible") != "visible")
        self.next_row += repeats

    def _cells(self, row: Any) -> tuple[list[Any], list[tuple[int, str]]]:
        values: list[Any] = []
        units: list[tuple[int, str]] = []
        column = 0
        for cell in row:
            repeats = max(int(cell.get(_TABLE + "number-columns-repeated", 1)), 1)
            if (value := _value(cell)) is not None:
                check_size(self.size + column + repeats)
                values += [None] * (column - len(values)) + [value] * repeats
                if isinstance(value, float) and (unit := _unit(cell)):
                    units += [(at, unit) for at in range(column, column + repeats)]
                if (span := int(cell.get(_TABLE + "number-rows-spanned", 1))) > 1:
                    self.merged.append((self.next_row, self.next_row + span - 1, column))
            column += repeats
        return values, units

    def peek(self) -> CellRows:
        return self.rows[:PEEKED_ROWS]

    def read(self, notes: list[Note]) -> CellRows:
        return finished(self.rows, self.units, self.merged, self.hidden, notes)


def ods_sheets(archive: zipfile.ZipFile) -> list[StoredSheet]:
    from defusedxml.ElementTree import iterparse

    sheets: list[_Builder] = []
    hidden_styles = set()
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, events=("start", "end")):
            if event == "start" and element.tag == _TABLE + "table":
                visible = element.get(_TABLE + "style-name") not in hidden_styles
                sheets.append(_Builder(element.get(_TABLE + "name", ""), visible))
            elif event == "end" and element.tag == _TABLE + "table-row":
                sheets[-1].add_row(element)
                element.clear()
            elif event == "end" and element.tag == _STYLE + "style" and _hides(element):
                hidden_styles.add(element.get(_STYLE + "name"))
    return [StoredSheet(sheet.name, sheet.visible, sheet.peek, sheet.read) for sheet in sheets]


def _hides(style: Any) -> bool:
    return any(part.get(_TABLE + "display") == "false" for part in style)


def _value(cell: Any) -> Any:
    kind = cell.get(_OFFICE + "value-type")
    text = "\n".join(_text(paragraph) for paragraph in cell.findall(_TEXT + "p"))
    if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
        return float(cell.get(_OFFICE + "value"))
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(_OFFICE + "date-value"))
    if kind is None and not len(cell) and (formula := cell.get(_TABLE + "formula")):
        return "=" + formula.partition("=")[2]
    return text or cell.get(_OFFICE + "string-value") or None


def _text(element: Any) -> str:
    if element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _unit(cell: Any) -> str:
    is_percentage = cell.get(_OFFICE + "value-type") == "percentage"
    return "%" if is_percentage else str(cell.get(_OFFICE + "currency", ""))
