"""Write a new study workbook. Every sheet has a line of help, then its headings, then its rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_range_abs

from mixopt_pandas.formatting import plain
from mixopt_pandas.keywords import ESTIMATION_HELP, OPTION_HELP
from mixopt_pandas.reports.sheets import BookWriter, SheetWriter
from mixopt_pandas.study.contents import Contents
from mixopt_pandas.study.raw_study import ROLES
from mixopt_pandas.study.reading import OPTIONS, SHEETS
from mixopt_pandas.tables.cost_sheet import heading_of
from mixopt_pandas.tables.recoding import PHRASES
from mixopt_pandas.tables.values.column import is_empty

_HELP = {
    "options": "Fill in the yellow cells that apply. A blank one takes its default.",
    "costs": "Fill in what each level adds to the cost of a unit, or forbidden.",
    "recode": "The answers that are not plain numbers, the doubtful ones first. Where mixopt reads "
    "one wrongly, fill in read as: a number, yes, no, a level, a list of options, no requirement, "
    "would not buy or leave out; or for a word beside numbers, a factor such as x 1000.",
    "competitors": "A row for each rival product, with its price and levels. It may stay empty.",
    "portfolio": "A row for each product that you already sell. Profit is then the gain over "
    "selling these alone. It may stay empty.",
    "combinations": "A row for each set of levels that cost more or less together, or are "
    "forbidden together. A blank means any level. It may stay empty.",
    "estimation": "The data file holds raw choices or ratings, from which part-worths are "
    "estimated. Check each column's role. With a slope, every unit of a quality is worth the same. "
    "A column with no role is kept if it describes the respondent, as a weight does.",
}
_ON_RULES = (
    " Delete the rows of what is not a quality. A rule with a question mark is a guess: pick one "
    "from the list."
)
_HEADINGS_ROW = 1
#: Drop-downs and formats reach so many rows beyond those written.
_SPARE_ROWS = 2000
_OPTION_CHOICES = {
    "choice": ["limits", "first", "logit"],
    "weights": ["survey", "counts"],
    "bands": ["lower"],
    "decimal": ["point", "comma"],
    "keep_totals": ["TRUE", "FALSE"],
    "free_price": ["TRUE", "FALSE"],
}
_COLUMN_OPTIONS = ("weight", "none", "intercept", "respondent", "ignore")
#: Other options' cells are formatted as text, lest a spreadsheet make a date of what is typed.
_AMOUNT_OPTIONS = ("base_cost", "fixed_cost", "min_price", "max_price", "undercut", "price_centre")
#: The drop-downs of the drafted sheets, by heading. The other sheets' offer the levels in Costs.
_LISTS = {
    "costs": {"rule": ["at least", "at most", "one of", "all of"]},
    "recode": {"read as": [*PHRASES, "yes", "no"]},
    "estimation": {"role": list(ROLES), "slope": ["yes", "no"]},
}
#: The columns that she is meant to fill in, and those that must keep what she types as text.
_INPUTS = ("cost", "rule", "read as", "role", "slope")
_TEXTS = ("quality", "level", "column", "answer", "read as")
_NARROWEST, _WIDEST, _LEAST_IN_ALL = 12, 48, 90


def new_workbook(contents: Contents) -> bytes:
    book = BookWriter()
    _options(book.sheet(OPTIONS), contents)
    levels = _level_ranges(contents.tables["costs"])
    for key, table in contents.tables.items():
        _table(book.sheet(SHEETS[key]), key, table, _LISTS.get(key, levels))
    return book.finished()


def _start(sheet: SheetWriter, key: str, headings: Sequence[str], widths: list[float]) -> None:
    sheet.set_widths(widths)
    has_rules = key == "costs" and "rule" in headings
    sheet.paragraph(0, _HELP[key] + (_ON_RULES if has_rules else ""), "proof")
    sheet.row(_HEADINGS_ROW, 0, headings, "heading", ["indented"] * len(headings))
    sheet.raw.freeze_panes(_HEADINGS_ROW + 1, 0)
    sheet.raw.repeat_rows(_HEADINGS_ROW)


def _put(sheet: SheetWriter, row: int, column: int, value: Any, look: str, number: str) -> None:
    cell, looks = "" if is_empty(value) else plain(value), (look, "indented", "body")
    if isinstance(cell, bool):
        sheet.raw.write_boolean(row, column, cell, sheet.book.look(*looks))
    else:
        sheet.put(row, column, cell, *looks, number=number if isinstance(cell, str) else "General")
    sheet.fit(row, column, str(cell))


def _drop_down(sheet: SheetWriter, top: int, bottom: int, column: int, source: Any) -> None:
    """A list that suggests. Anything else may still be typed."""
    listed = {"validate": "list", "source": source, "show_error": False}
    sheet.raw.data_validation(top, column, bottom, column, listed)


def _options(sheet: SheetWriter, contents: Contents) -> None:
    _start(sheet, "options", ["option", "value", "help"], [16, 36, 80])
    sources: dict[str, Any] = dict(_OPTION_CHOICES)
    # A list of columns can be too long for a drop-down to hold, so it stands in hidden cells.
    for column, (names, labels) in enumerate(
        [(["price"], contents.likely_prices), (_COLUMN_OPTIONS, contents.columns)], start=4
    ):
        sheet.raw.set_column(column, column, None, None, {"hidden": True})
        for row, label in enumerate(labels, _HEADINGS_ROW + 1):
            sheet.put(row, column, str(label))
        cells = xl_range_abs(_HEADINGS_ROW + 1, column, _HEADINGS_ROW + len(labels), column)
        sources |= dict.fromkeys(names if labels else (), f"={cells}")
    row = _HEADINGS_ROW + 1
    for name, values in contents.options.items():
        for at, value in enumerate(values or [None]):
            _put(sheet, row, 0, name, "cell", "General")
            _put(sheet, row, 1, value, "input", "General" if name in _AMOUNT_OPTIONS else "@")
            _put(
                sheet,
                row,
                2,
                "" if at else (OPTION_HELP | ESTIMATION_HELP)[name],
                "hint",
                "General",
            )
            if name in sources:
                _drop_down(sheet, row, row, 1, sources[name])
            row += 1
    sheet.raw.print_area(0, 0, row - 1, 2)


def _table(sheet: SheetWriter, key: str, frame: pd.DataFrame, lists: dict[Any, Any]) -> None:
    headings = [str(label) for label in frame.columns]
    lengths = ([len(str(c)) for c in cells.dropna()[:200]] for _, cells in frame.items())
    widths = [
        float(min(max([_NARROWEST, len(name) + 4, *(size + 3 for size in sizes)]), _WIDEST))
        for name, sizes in zip(headings, lengths, strict=True)
    ]
    if key == "recode":
        widths[headings.index("read as")] = max(widths[headings.index("read as")], 20)
    widths = [width * max(_LEAST_IN_ALL / sum(widths), 1) for width in widths]
    _start(sheet, key, headings, widths)
    top, is_drafted = _HEADINGS_ROW + 1, key in _LISTS
    for column, (label, cells) in enumerate(frame.items()):
        name = heading_of(label) if is_drafted else label
        look = "input" if is_drafted and name in _INPUTS else "cell"
        look = "hint" if is_drafted and name in ("note", "check") else look
        has_text = name in _TEXTS if is_drafted else name in lists
        number = "@" if has_text else "General"
        unfilled = sheet.book.look("indented", "body", number=number)
        sheet.raw.set_column(column, column, widths[column], unfilled)
        for row, value in enumerate(cells.tolist(), top):
            _put(sheet, row, column, value, look, number)
        if name in lists:
            _drop_down(sheet, top, top + len(frame) + _SPARE_ROWS, column, lists[name])


def _level_ranges(costs: pd.DataFrame) -> dict[Hashable, str]:
    """For each quality that lists its levels, the cells of the Costs sheet that hold them."""
    columns = {heading_of(label): at for at, label in enumerate(costs.columns)}
    if not {"quality", "level"} <= columns.keys():
        return {}
    qualities, levels = (costs.iloc[:, columns[name]] for name in ("quality", "level"))
    rows: dict[Hashable, list[int]] = {}
    pairs: Iterable[tuple[Any, Any]] = zip(
        accumulate(qualities, lambda above, own: above if is_empty(own) else own),
        levels,
        strict=True,
    )
    for row, (quality, level) in enumerate(pairs, _HEADINGS_ROW + 1):
        if not is_empty(level):
            rows.setdefault(quality, []).append(row)
    at = columns["level"]
    return {
        quality: f"={SHEETS['costs']}!{xl_range_abs(own[0], at, own[-1], at)}"
        for quality, own in rows.items()
    }
