"""Put a plot on a template's worksheet, beside whatever is drawn there already."""

from __future__ import annotations

from xml.sax.saxutils import quoteattr

from defusedxml import minidom

from mixopt_pandas.reports.pictures import Picture, render
from mixopt_pandas.reports.plots.theme import SIZE
from mixopt_pandas.reports.xlsx_template.package import (
    RELATIONS,
    Package,
    append,
    child,
    descendants,
)
from mixopt_pandas.reports.xlsx_template.worksheet import TemplateSheet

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


def place(package: Package, sheet: TemplateSheet, row: int, column: int, picture: Picture) -> None:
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
