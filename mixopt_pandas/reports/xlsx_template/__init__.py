"""Fill an xlsx template.

The file's XML is edited in place, because a library that loads and saves a workbook drops what it
does not know: shapes, sparklines, slicers and much of a chart's styling.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from mixopt_pandas.errors import MixoptError, prefixed
from mixopt_pandas.messages import quote, warn
from mixopt_pandas.notes import Note
from mixopt_pandas.reports import placeholders
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.xlsx_template.package import (
    Node,
    Package,
    append,
    child,
    children,
    descendants,
    save,
    text_of,
)
from mixopt_pandas.reports.xlsx_template.placing import fill_cell, runs_of
from mixopt_pandas.reports.xlsx_template.styles import Styles
from mixopt_pandas.reports.xlsx_template.text import TemplateText, has_placeholder
from mixopt_pandas.reports.xlsx_template.worksheet import TemplateSheet

Fill = Callable[[Mapping[str, Any]], None]

_SHARED_STRING = re.compile(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)<""")
_CACHED = re.compile(rb"(</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*<(?:\w+:)?v\b[^>/]*>[^<]*<[^>]*>")
_HEADER_TAGS = [
    f"{pages}{end}" for pages in ("odd", "even", "first") for end in ("Header", "Footer")
]
_LONGEST_HEADER = 255
#: What must come after a workbook's calcPr element.
_AFTER_CALC_PR = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes"),
    *("webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst"),
)
_CAUTIONS = {
    "_xmlsignatures/": "its digital signature will no longer be valid",
    "xl/pivotCache/": "its pivot tables show the template's figures until they are refreshed",
}


def fill_workbook(report: ReportData, template: bytes, name: str, path: Path) -> None:
    with prefixed(f"The template {name}"):
        reader = _Template(Package(template), report)
    for where, find in reader.locations():
        with prefixed(f"The template {name}{where}"):
            reader.fills.append((where, find()))
    for caution in reader.cautions():
        warn(Note(f"The template {name}: {caution}.", code="template_caution"))
    context = placeholders.context(report, reader.used)
    for where, fill in reader.fills:
        with prefixed(f"The template {name}{where}"):
            fill(context)
    save(reader.finished(), path)


class _Template:
    """Finds every placeholder, and keeps for each the step that fills it."""

    def __init__(self, package: Package, report: ReportData) -> None:
        self.fills: list[tuple[str, Fill]] = []
        self.used: set[str] = set()
        self._package, self._report = package, report
        package.make_workbook()
        self._book = package.only("", "officeDocument")
        root = package.edit(self._book)
        if "purl.oclc.org" in (root.namespaceURI or ""):
            raise MixoptError("It is in Strict Open XML; save it as an ordinary Excel workbook.")
        self._styles = Styles(package.edit(package.only(self._book, "styles")))
        self._strings = self._shared_strings()
        self._sheet_names = package.sheet_names()
        self._used_sheets = [
            TemplateSheet(package, *sheet)
            for sheet in self._sheet_names.items()
            if self._is_used(sheet[0])
        ]
        self._drawings = {
            part: package.edit(part)
            for part, content in package.parts.items()
            if re.fullmatch(r"xl/(drawings|charts)/[^/]+\.xml", part)
            and self._has_placeholder(part, content)
        }

    def locations(self) -> Iterator[tuple[str, Callable[[], Fill]]]:
        """Where each placeholder is, and how to check it and get the step that fills it."""
        for sheet in self._used_sheets:
            on_sheet = f", sheet {quote(sheet.name)}"
            for (row, column), cell in list(sheet.cells.items()):
                where = f"{on_sheet}, cell {xl_rowcol_to_cell(row, column)}"
                if "{{" in text_of(child(cell, "f")):
                    yield where, _refuse_formula
                elif (string := self._string_of(cell)) is not None:
                    yield where, partial(self._cell, sheet, row, column, string)
            for node in (node for name in _HEADER_TAGS for node in descendants(sheet.root, name)):
                if has_placeholder(text_of(node)):
                    yield f"{on_sheet}, header or footer", partial(self._header_or_footer, node)
        for root in self._drawings.values():
            for runs in (descendants(paragraph, "t") for paragraph in descendants(root, "p")):
                if has_placeholder(words := "".join(map(text_of, runs))):
                    yield f", the text {quote(words)}", partial(self._drawing_text, runs)

    def cautions(self) -> list[str]:
        parts = self._package.parts
        found = [
            text for start, text in _CAUTIONS.items() if any(p.startswith(start) for p in parts)
        ]
        in_comments = any("omments" in part and b"{{" in content for part, content in parts.items())
        if in_comments or any("{{" in name for name in self._sheet_names.values()):
            found.append("placeholders in comments and in sheet names are left as they are")
        if not self.fills:
            found.append("it has no {{ placeholders }}, so the report is a copy of it")
        return found

    def finished(self) -> dict[str, bytes]:
        """The parts, less the formulas' old results, which would pass for this report's."""
        root = self._package.edit(self._book)
        settings = child(root, "calcPr") or append(root, "calcPr", child(root, *_AFTER_CALC_PR))
        settings.setAttribute("fullCalcOnLoad", "1")
        parts = self._package.serialised()
        return parts | {part: _CACHED.sub(rb"\1", parts[part]) for part in self._sheet_names}

    def _shared_strings(self) -> dict[int, Node]:
        """The workbook's shared strings that hold a placeholder, by their index."""
        found = self._package.related(self._book, "sharedStrings")
        strings = children(self._package.read(found[0].part), "si") if found else ()
        return {at: string for at, string in enumerate(strings) if _holds_placeholder(string)}

    def _is_used(self, part: str) -> bool:
        """Whether a sheet may hold a placeholder. Others are not parsed, however large."""
        content = self._package.content(part)
        if re.search(rb"\{[{%<]", content):
            return True
        return any(int(found[1]) in self._strings for found in _SHARED_STRING.finditer(content))

    def _has_placeholder(self, part: str, content: bytes) -> bool:
        if b"{" not in content:
            return False
        return has_placeholder("".join(map(text_of, descendants(self._package.read(part), "t"))))

    def _string_of(self, cell: Node) -> Node | None:
        if cell.getAttribute("t") == "s":
            number = text_of(child(cell, "v")).strip()
            return self._strings.get(int(number)) if number.isdigit() else None
        string = child(cell, "is")
        return string if string is not None and _holds_placeholder(string) else None

    def _cell(self, sheet: TemplateSheet, row: int, column: int, string: Node) -> Fill:
        sheet.refuse_table_heading(row, column)
        text = self._text(runs_of(string))
        return partial(fill_cell, self._package, self._styles, sheet, (row, column), string, text)

    def _drawing_text(self, runs: list[Node]) -> Fill:
        return partial(self._text(runs).fill, runs)

    def _text(self, runs: list[Node]) -> TemplateText:
        text = TemplateText("".join(map(text_of, runs)), self._report)
        self.used |= text.used
        return text

    def _header_or_footer(self, node: Node) -> Fill:
        text = TemplateText(text_of(node), self._report)

        def fill(_: Mapping[str, Any]) -> None:
            # A header has no room for cautions, so none are added to its sentences.
            context = placeholders.context(self._report)
            text.fill([node], context, lambda words: words.replace("&", "&&"))
            if len(text_of(node)) > _LONGEST_HEADER:
                raise MixoptError(f"It comes to over {_LONGEST_HEADER} characters, Excel's limit.")

        return fill


def _holds_placeholder(string: Node) -> bool:
    return has_placeholder("".join(map(text_of, runs_of(string))))


def _refuse_formula() -> Fill:
    raise MixoptError("A formula cannot hold a placeholder; give it a cell, and refer to that.")
