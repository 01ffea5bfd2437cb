"""Read a study workbook, and word messages in terms of its sheets and cells."""

from __future__ import annotations

import contextlib
import io
import os
import re
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.files import expanded
from mixopt_pandas.keywords import ESTIMATION_HELP, OPTION_HELP
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Door, Mention
from mixopt_pandas.option_sheet import DATA_FILE, read_options
from mixopt_pandas.tables.files.sheets import CellRows
from mixopt_pandas.tables.files.workbooks import read_sheet
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.layout.grid import frame_under
from mixopt_pandas.tables.layout.header import filled_rows, labels_of
from mixopt_pandas.tables.provenance import Provenance, provenance_of
from mixopt_pandas.tables.read_options import ReadOptions
from mixopt_pandas.tables.reading import file_content
from mixopt_pandas.tables.values.column import is_empty

OPTIONS = "Options"
#: The other sheets, by the name of the command line's option for the same table. Only a study of
#: raw choices or ratings has the last.
SHEETS = {
    "costs": "Costs",
    "recode": "Answers",
    "competitors": "Competitors",
    "portfolio": "Portfolio",
    "combinations": "Combinations",
    "estimation": "Estimation",
}
_CELL = re.compile(r"\w![A-Z]+\d")
#: A web address, or a path on another computer.
_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+://|//", re.IGNORECASE)


class Cell(NamedTuple):
    address: str
    value: Any


@dataclass(frozen=True, eq=False)
class Study:
    """A workbook's content.

    Attributes
    ----------
    options
        Those that have a value, as `Sources` takes them.
    option_cells
        The cell for the value of each option that the sheet names, even if it is blank.
    tables, cells
        Each sheet that it has, by its key in `SHEETS`: as a table, and as rows of cells. The
        options' cells are under "options".
    """

    path: Path
    options: dict[str, Any]
    option_cells: dict[str, Cell]
    tables: dict[str, pd.DataFrame]
    cells: dict[str, CellRows]

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Study | None:
        """None for any other file, such as a workbook that holds the customers themselves."""
        content = file_content(path)
        rows = _rows_of(content, OPTIONS) if _may_be_study(content) else None
        if not rows or not any(label_positions(row, DATA_FILE) for row in rows):
            return None
        file = expanded(path)
        with prefixed(file.name):
            options, found = _options(rows)
            where = found[DATA_FILE].address
            options["file"] = str(_data_file(options.pop(DATA_FILE, None), file.parent, where))
            cells = {key: own for key, name in SHEETS.items() if (own := _rows_of(content, name))}
            tables = {key: _table(own, SHEETS[key]) for key, own in cells.items()}
        if "price" in options:  # The command line has a list here too, of one or of a ladder.
            price = options["price"]
            options["price"] = list(price) if isinstance(price, tuple) else [price]
        return cls(file, options, found, tables, cells | {"options": rows})

    def has_room_for(self, key: str) -> bool:
        """Whether a sheet of products or combinations has its headings, but no rows yet."""
        return key not in ("costs", "recode") and key in self.tables and self.tables[key].empty

    def door(self, fallback: Door, overridden: Collection[str]) -> Door:
        """Words a mention of an option as the workbook has it, unless it was ``overridden``."""

        def worded(mention: Mention) -> str:
            kind, name, value = mention
            key = "costs" if name == "qualities" else name
            if {name, key} & {*overridden} or (
                key not in SHEETS and name not in OPTION_HELP | ESTIMATION_HELP
            ):
                return fallback(mention)
            if key in SHEETS:
                sheet = f"the {SHEETS[key]} sheet"
                return {"passing": f"fill in {sheet}", "passing_with": f"give {sheet}"}.get(
                    kind, sheet
                )
            found = self.option_cells.get(name)
            cell = f"{name} ({found.address if found else 'on the Options sheet'})"
            shown = "" if value is None else f" {quote(value)}"
            return {
                "passing": f"set {cell} to{shown}" if shown else f"fill in {cell}",
                "passing_with": f"set {cell} to",
                "setting": f"{name}{shown}" if shown else cell,
            }.get(kind, cell)

        return worded

    @contextlib.contextmanager
    def blaming(self, fallback: Door, overridden: Collection[str]) -> Iterator[None]:
        """Make an error from the block name the cell that is to blame, if there is one."""
        try:
            yield
        except MixoptError as error:
            note = error.note.worded(self.door(fallback, overridden))
            cell = None if _CELL.search(note) else self._cell_quoted(error, overridden)
            raise MixoptError(note, f" (See {cell}.)" if cell else "") from error.__cause__

    def _cell_quoted(self, error: MixoptError, overridden: Collection[str]) -> str | None:
        """The cell of the option or quality whose value a message quotes first."""
        if error.code in ("no_such_file", "cannot_read") and self.options["file"] in error.note:
            return self.option_cells[DATA_FILE].address
        if error.code in ("bad_value", "mixed_values"):  # The cell is in the customers' file.
            return None
        cells: dict[int, dict[str, str]] = {}  # By place in the message, each sheet's first cell.
        for value, cell in self._typed_names(overridden):
            if (place := error.note.find(quote(value))) >= 0:
                cells.setdefault(place, {}).setdefault(cell.partition("!")[0], cell)
        return " and ".join(cells[min(cells)].values()) if cells else None

    def _typed_names(self, overridden: Collection[str]) -> Iterator[tuple[Any, str]]:
        """The text in the options, and the names of qualities and columns, each with its cell."""
        for name, (address, value) in self.option_cells.items():
            if isinstance(value, str) and name not in overridden:
                for part in (value, *value.split("=")):
                    yield part.strip(), address
        for key, heading in (("costs", "quality"), ("estimation", "column")):
            table = self.tables.get(key, pd.DataFrame())
            for at in label_positions(list(table.columns), heading):
                column = provenance_of(table).places[str(table.columns[at])]
                for number, label in table.iloc[:, at].dropna().items():
                    yield label, f"{column}{number}"


def _may_be_study(content: bytes) -> bool:
    """A quick look, so that a large workbook of customers is not opened twice."""
    with contextlib.suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:
        part = "xl/workbook.xml" if "xl/workbook.xml" in archive.namelist() else "content.xml"
        with archive.open(part) as stream:
            return b'name="options"' in stream.read(20_000_000).lower()
    return False


def _rows_of(content: bytes, sheet: str) -> CellRows | None:
    try:
        rows = read_sheet(content, sheet, (), [])
    except MixoptError as error:
        if error.code != "no_such_sheet":
            raise
        return None
    return rows if filled_rows(rows) else None


def _options(rows: CellRows) -> tuple[dict[str, Any], dict[str, Cell]]:
    """Read the two columns of names and values, wherever on the sheet they have been moved."""
    names_at = next(at for row in rows for at in label_positions(row, DATA_FILE))
    top = heading_row(rows)
    headed = label_positions(rows[top], "value")
    columns = names_at, headed[0] if headed else names_at + 1
    pairs = [
        [row[at] if at < len(row) and number >= top else None for at in columns]
        for number, row in enumerate(rows)
    ]
    options, found = read_options(pairs, lambda row, at: _address(OPTIONS, row, columns[at]))
    if DATA_FILE not in found:
        raise MixoptError(f"The {OPTIONS} sheet needs a row for {DATA_FILE}, under its headings.")
    cells = {
        name: Cell(_address(OPTIONS, at, columns[1]), pairs[at][1]) for name, at in found.items()
    }
    return options, cells


def _data_file(given: Any, folder: Path, cell: str) -> Path:
    if is_empty(given):
        raise MixoptError(f"{cell} is blank; give it the name of the customers' file.")
    text = str(given).strip().strip('"').replace("\\", "/")  # Windows' "Copy as path" quotes it.
    if _REMOTE.match(text):
        raise MixoptError(
            f"{cell}: {quote(given)} is not on this computer; copy the file beside the workbook, "
            "and give its name."
        )
    return folder / expanded(text)


def heading_row(rows: CellRows) -> int:
    """The line of help is a lone cell, so the headings are the first row that has more."""
    filled = filled_rows(rows)
    return next((at for at in filled if sum(not is_empty(c) for c in rows[at]) > 1), filled[-1])


def _table(rows: CellRows, sheet: str) -> pd.DataFrame:
    top, provenance = heading_row(rows), Provenance()
    with prefixed(f"The {sheet} sheet"):
        keeps_totals = fold(sheet) not in ("competitors", "portfolio")
        frame = frame_under(rows, top, 1, ReadOptions(keep_totals=keeps_totals), provenance)
    labels = labels_of(rows[top], len(rows[top]))
    places = {str(label): _address(sheet, None, at) for at, label in enumerate(labels)}
    return replace(provenance, places=places).attach(frame)


def _address(sheet: str, row: int | None, column: int) -> str:
    """Such as "Costs!C5", or without a row "Costs!C"."""
    from xlsxwriter.utility import xl_col_to_name

    return f"{sheet}!{xl_col_to_name(column)}{'' if row is None else row + 1}"
