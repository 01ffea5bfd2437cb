"""Bring a study workbook up to date with a newer export, keeping all that the user typed.

Rows are only ever added at the end of a sheet, and the file's XML is edited in place. So her
formulas, formats, charts and other sheets stay exactly as they are.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.formatting import counted, plain
from mixopt_pandas.messages import listing
from mixopt_pandas.option_sheet import DATA_FILE
from mixopt_pandas.reports.xlsx_template.package import Package, save
from mixopt_pandas.reports.xlsx_template.worksheet import TemplateSheet
from mixopt_pandas.study.contents import Contents, answer_key, listed_levels
from mixopt_pandas.study.reading import OPTIONS, SHEETS, Study, heading_row
from mixopt_pandas.tables.cost_sheet import heading_of
from mixopt_pandas.tables.files.sheets import CellRows
from mixopt_pandas.tables.labels import fold, label_positions
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.validation.level_names import LevelNames


class _Sheet:
    """One sheet, written by the names of its headings. A heading that it lacks is passed over."""

    def __init__(self, package: Package, name: str, rows: CellRows) -> None:
        part = next(p for p, own in package.sheet_names().items() if fold(own) == fold(name))
        self._cells, self._top = TemplateSheet(package, part, name), heading_row(rows)
        self._columns = {heading_of(label): at for at, label in enumerate(rows[self._top])}
        self._rows = rows
        self._end = max(at for at, row in enumerate(rows) if not all(map(is_empty, row))) + 1

    def records(self) -> dict[int, dict[str, Any]]:
        """Each row under the headings, by its position."""
        return {
            at: {
                name: [*row, None][min(column, len(row))] for name, column in self._columns.items()
            }
            for at, row in enumerate(self._rows)
            if at > self._top
        }

    def write(self, row: int, values: Mapping[str, Any], like: int | None = None) -> None:
        """``like`` is the row whose formats the cells take, if not their own."""
        for name, value in values.items():
            if (column := self._columns.get(name)) is not None:
                cell = "" if is_empty(value) else plain(value)
                style = self._cells.style(row if like is None else like, column)
                self._cells.write(row, column, str(cell) if isinstance(cell, bool) else cell, style)

    def fill(self, table: pd.DataFrame) -> None:
        """Write a table into a sheet that has no rows. Columns that it lacks are added."""
        for label in table.columns:
            if heading_of(label) not in self._columns:
                column = max(self._columns.values()) + 1
                self._columns[heading_of(label)] = column
                self._cells.write(self._top, column, str(label), self._cells.style(self._top, 0))
        for row in table.itertuples(index=False, name=None):
            self.append(dict(zip(map(heading_of, table.columns), row, strict=True)))

    def append(self, values: Mapping[str, Any]) -> None:
        first = self._top + 1
        self.write(self._end, dict.fromkeys(self._columns) | dict(values), like=first)
        self._end += 1


def update(study: Study, contents: Contents, flags: Collection[str], path: Path) -> list[str]:
    """Write the updated workbook to ``path``, and say what was added.

    ``flags`` names the options that the command was given, which replace the workbook's, and the
    tables, which go into its empty sheets.
    """
    with prefixed(study.path.name):
        package = Package(study.path.read_bytes())
        if "xl/workbook.xml" not in package.parts:
            raise MixoptError("Only an .xlsx workbook can be brought up to date; save it as one.")
        sheets = {
            key: _Sheet(package, SHEETS.get(key, OPTIONS), rows)
            for key, rows in study.cells.items()
        }
    for name in [name for name in contents.options if name in (DATA_FILE, *flags)]:
        _set_option(sheets["options"], name, contents.options[name])
    said, new = [], set[tuple[str, str]]()
    for key in [key for key in SHEETS if key in flags]:
        sheets[key].fill(contents.tables[key])
        said.append(f"Put {counted(len(contents.tables[key]), 'row')} into {SHEETS[key]}.")
    if "recode" in sheets and (new := _add_answers(sheets["recode"], contents)):
        said.append(f"Added {counted(len(new), 'new answer')} at the end of Answers.")
    if "estimation" in sheets and "costs" in sheets and study.tables["costs"].empty:
        sheets["costs"].fill(contents.tables["costs"])  # The first estimation had failed.
        said += ["Listed the levels in Costs, for you to fill in.", *contents.advice]
    elif "costs" in sheets and (levels := _add_levels(sheets["costs"], study, contents, new)):
        said.append(f"Added to the end of Costs, for you to fill in: {listing(levels)}.")
    save(package.serialised(), path)
    return said


def _set_option(sheet: _Sheet, name: str, values: list[Any]) -> None:
    rows, current = [], False
    for at, record in sheet.records().items():  # A blank name continues the option above.
        if not is_empty(label := record.get("option")):
            current = bool(label_positions([str(label).replace("-", "_")], name))
        if current and not (is_empty(label) and is_empty(record.get("value"))):
            rows.append(at)
    for row, value in zip(rows, [*values, *[None] * len(rows)], strict=False):
        sheet.write(row, {"value": value})
    for value in values[len(rows) :]:
        sheet.append({"option": name, "value": value})


def _add_answers(sheet: _Sheet, contents: Contents) -> set[tuple[str, str]]:
    """Count the listed answers afresh, and add the others. Return the keys of those."""
    records: list[Any] = contents.tables["recode"].dropna(subset="count").to_dict("records")
    drafted = {answer_key(row["column"], row["answer"]): row for row in records}
    listed = set()
    for at, record in sheet.records().items():
        listed.add(key := answer_key(record.get("column"), record.get("answer")))
        if key in drafted:
            # How mixopt would read an answer no longer matters once she has said what it means.
            is_new = record.get("mixopt reads") != drafted[key]["mixopt reads"]
            is_stale = is_new and is_empty(record.get("read as"))
            names = ["count", *(["mixopt reads", "check"] if is_stale else [])]
            sheet.write(at, {name: drafted[key][name] for name in names})
        elif not is_empty(record.get("count")):
            sheet.write(at, {"count": 0})
    for key, row in drafted.items():
        if key not in listed:
            sheet.append(row)
    return drafted.keys() - listed


def _add_levels(
    sheet: _Sheet, study: Study, contents: Contents, new: set[tuple[str, str]]
) -> list[Any]:
    """Add the new answers that are levels of a quality that she kept, and return them.

    Their place at the end is a guess, so an ordered quality's rule is marked as one again.
    """
    kept, added = listed_levels(study.tables["costs"]), []
    for quality, levels in listed_levels(contents.drafted_costs).items():
        hers = [[*kept.values()][at] for at in label_positions(list(kept), quality)]
        for level in levels if hers and hers[0] else ():
            if answer_key(quality, level) in new and not LevelNames(hers[0]).matches(level):
                rule = _rule_of(sheet, quality)
                guess = f"{rule}?" if rule.startswith("at ") else None
                note = "a new answer" + (
                    "; move this row to its place in the order" if guess else ""
                )
                sheet.append({"quality": quality, "level": level, "rule": guess, "note": note})
                added.append(level)
    return added


def _rule_of(sheet: _Sheet, quality: Any) -> str:
    rows = (row for row in sheet.records().values() if label_positions([row["quality"]], quality))
    rules = (fold(str(row["rule"])) for row in rows if not is_empty(row.get("rule")))
    return next(rules, "at least").rstrip("? ")
