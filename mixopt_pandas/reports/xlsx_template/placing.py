"""Put a placeholder's value, table or plot where it stood."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

from defusedxml import minidom
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports.display import Number, shown
from mixopt_pandas.reports.pictures import Picture, render
from mixopt_pandas.reports.plots.theme import SIZE
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.xlsx_template.package import (
    RELATIONS,
    Node,
    Package,
    append,
    child,
    children,
    descendants,
    text_of,
)
from mixopt_pandas.reports.xlsx_template.styles import Styles
from mixopt_pandas.reports.xlsx_template.text import TemplateText
from mixopt_pandas.reports.xlsx_template.worksheet import TemplateSheet, as_cell_text

_NOTE_WIDTH = 90
_DRAWINGS = "http://schemas.openxmlformats.org/drawingml/2006"
_SPACES = (
    f'xmlns:xdr="{_DRAWINGS}/spreadsheetDrawing" xmlns:a="{_DRAWINGS}/main" xmlns:r="{RELATIONS}"'
)
_DRAWING_TYPE = "application/vnd.openxmlformats-officedocument.drawing+xml"
#: What must come after a worksheet's drawing element.
_AFTER_DRAWING = (
    *("legacyDrawing", "legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls"),
    *("webPublishItems", "tableParts", "extLst"),
)
_PIXELS_PER_INCH, _UNITS_PER_PIXEL = 96, 9525
#: In inches. A plot for a smaller place is drawn this large and shrunk, so that its text fits.
_MIN_WIDTH, _MIN_HEIGHT, _LARGEST = 5.5, 3.4, 30


def runs_of(string: Node) -> list[Node]:
    """The elements that hold a cell's text, less any guide to its pronunciation."""
    return [text for run in [string, *children(string, "r")] for text in children(run, "t")]


def fill_cell(
    package: Package,
    styles: Styles,
    sheet: TemplateSheet,
    at: tuple[int, int],
    string: Node,
    text: TemplateText,
    context: Mapping[str, Any],
) -> None:
    style = sheet.style(*at)
    if not text.is_one_placeholder:
        filled = _fill_sentence(sheet.emptied(*at, style), string, text, context)
        _fit(styles, sheet, *at, filled)
        return
    value = text.value(context)
    if isinstance(value, Table):
        _fill_table(styles, sheet, *at, value)
    elif isinstance(value, Picture):
        sheet.emptied(*at, style)
        _place_plot(package, sheet, *at, value)
    else:
        sheet.write(*at, value, styles.variant(style, getattr(value, "excel", "")))
        _fit(styles, sheet, *at, value)


def _fit(styles: Styles, sheet: TemplateSheet, row: int, column: int, value: str | float) -> None:
    """Keep wrapped text from being cut off, and a long number from showing as ###."""
    style = sheet.style(row, column)
    if isinstance(value, str) and (size := styles.wrapped_size(style)):
        sheet.heighten(row, column, value, size)
    elif isinstance(value, Number) and len(shown(value)) > sheet.room(row, column)[0]:
        sheet.write(row, column, value, styles.shrinking(style))


def _fill_sentence(cell: Node, string: Node, text: TemplateText, context: Mapping[str, Any]) -> str:
    """Copy the text with its styled runs into the cell, since other cells may share it."""
    cell.setAttribute("t", "inlineStr")
    copy = append(cell, "is")
    for part in children(string, "t", "r"):
        _copy(part, copy)
    for run in (runs := runs_of(copy)):
        run.setAttribute("xml:space", "preserve")
    text.fill(runs, context, as_cell_text)
    return "".join(map(text_of, runs))


def _copy(node: Node, parent: Node) -> None:
    copy = append(parent, node.localName, **dict(node.attributes.items()))
    for inner in node.childNodes:
        if inner.localName:
            _copy(inner, copy)
    if node.localName == "t":
        copy.appendChild(copy.ownerDocument.createTextNode(text_of(node)))


def _fill_table(styles: Styles, sheet: TemplateSheet, top: int, left: int, table: Table) -> None:
    """A table spills down and to the right. No row is inserted, so no formula need change."""
    anchor = sheet.style(top, left)
    sheet.emptied(top, left, anchor if table else 0)
    if not table:
        return
    note = [(line,) for line in textwrap.wrap(table.note, _NOTE_WIDTH)]
    rows = [table.headings, *table.rows, *note]
    _check_room(sheet, top, left, rows)
    # Cautions are also under the main proof, so they are repeated here only if there is room.
    cautions = [(line,) for text in table.cautions for line in textwrap.wrap(text, _NOTE_WIDTH)]
    if all(sheet.is_free(top + len(rows) + down, left) for down in range(len(cautions))):
        rows += cautions
    sides = [table.is_right(at) for at in range(len(table.headings))]
    for down, cells in enumerate(rows):
        for across, cell in enumerate(cells):
            row, column = top + down, left + across
            style = sheet.style(row, column)
            if down == 0 and ((row, column) not in sheet.cells or not style):
                style = anchor
            right = sides[across] and down <= len(table.rows)
            style = styles.variant(style, getattr(cell, "excel", ""), right=right)
            sheet.write(row, column, cell, style)
            _fit(styles, sheet, row, column, cell)


def _check_room(sheet: TemplateSheet, top: int, left: int, rows: list[Any]) -> None:
    for row, cells in enumerate(rows, top):
        for column in range(left, left + len(cells)):
            sheet.refuse_table_heading(row, column)
            if not sheet.is_free(row, column):
                area = xl_range(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
                raise MixoptError(
                    f"The table needs {area}, but {xl_rowcol_to_cell(row, column)} is filled or "
                    "merged; make room, or give the table a sheet of its own."
                )


def _place_plot(
    package: Package, sheet: TemplateSheet, row: int, column: int, picture: Picture
) -> None:
    """A plot fills the merged area that its placeholder is in, or else has its usual size."""
    area = sheet.merged_area(row, column)
    width, height = (
        (_PIXELS_PER_INCH * side for side in SIZE) if area is None else sheet.pixels(area)
    )
    width, height = max(width, 1), max(height, 1)
    scale = max(1 / _PIXELS_PER_INCH, _MIN_WIDTH / width, _MIN_HEIGHT / height)
    inches = (min(width * scale, _LARGEST), min(height * scale, _LARGEST))
    image, title = render(picture, "png", inches)

    part = _drawing_of(package, sheet)
    link = package.add(part, "image", "xl/media/mixopt{}.png", "image/png", image).id
    root = package.edit(part)
    number = 1 + max((int(n.getAttribute("id")) for n in descendants(root, "cNvPr")), default=1)
    size = f'cx="{round(width * _UNITS_PER_PIXEL)}" cy="{round(height * _UNITS_PER_PIXEL)}"'
    anchor, end = "oneCellAnchor", f"<xdr:ext {size}/>"
    if area is not None:
        anchor, end = "twoCellAnchor", _corner("to", area.bottom + 1, area.right + 1)
    xml = (
        f"<xdr:{anchor} {_SPACES}>{_corner('from', row, column)}{end}<xdr:pic><xdr:nvPicPr>"
        f'<xdr:cNvPr id="{number}" name="Plot {number}" descr={quoteattr(title)}/><xdr:cNvPicPr/>'
        f'</xdr:nvPicPr><xdr:blipFill><a:blip r:embed="{link}"/><a:stretch><a:fillRect/>'
        '</a:stretch></xdr:blipFill><xdr:spPr><a:xfrm><a:off x="0" y="0"/>'
        f'<a:ext {size}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></xdr:spPr>'
        f"</xdr:pic><xdr:clientData/></xdr:{anchor}>"
    )
    root.appendChild(root.ownerDocument.importNode(minidom.parseString(xml).documentElement, True))


def _corner(name: str, row: int, column: int) -> str:
    return (
        f"<xdr:{name}><xdr:col>{column}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{row}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:{name}>"
    )


def _drawing_of(package: Package, sheet: TemplateSheet) -> str:
    if found := package.related(sheet.part, "drawing"):
        return found[0].part
    empty = f"<xdr:wsDr {_SPACES}/>".encode()
    new = package.add(sheet.part, "drawing", "xl/drawings/drawing{}.xml", _DRAWING_TYPE, empty)
    node = append(sheet.root, "drawing", child(sheet.root, *_AFTER_DRAWING))
    node.setAttribute("xmlns:r", RELATIONS)
    node.setAttribute("r:id", new.id)
    return new.part
