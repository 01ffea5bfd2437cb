"""Copies of workbooks that Excel opens and openpyxl does not, rewritten so that it does."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable
from xml.sax.saxutils import quoteattr

_STRICT = re.compile(
    rb"""((?:xmlns(?::\w+)?|Type)=["'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/"""
)
_STYLES = "xl/styles.xml"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def is_strict(archive: zipfile.ZipFile) -> bool:
    return _STRICT.search(archive.read("xl/workbook.xml")) is not None


def as_transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML has the usual format's cells, in other namespaces."""
    usual = rb"\1http://schemas.openxmlformats.org/\2/2006/"
    return _rewritten(archive, lambda _, content: _STRICT.sub(usual, content))


def with_plain_styles(archive: zipfile.ZipFile) -> bytes:
    """Styles cut down to their number formats, which mark dates, percentages and currencies."""
    return _rewritten(archive, lambda name, xml: _number_formats(xml) if name == _STYLES else xml)


def _number_formats(xml: bytes) -> bytes:
    from defusedxml.ElementTree import fromstring

    root = fromstring(xml)
    formats = "".join(
        f'<numFmt numFmtId="{int(each.get("numFmtId"))}" '
        f"formatCode={quoteattr(each.get('formatCode', 'General'))}/>"
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    )
    styles = "".join(
        f'<xf numFmtId="{int(each.get("numFmtId") or 0)}"/>'
        for each in root.iterfind("{*}cellXfs/{*}xf")
    )
    return (
        f'<styleSheet xmlns="{_MAIN}"><numFmts>{formats}</numFmts>'
        "<fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
        f"<borders><border/></borders><cellXfs>{styles}</cellXfs></styleSheet>"
    ).encode()


def _rewritten(archive: zipfile.ZipFile, change: Callable[[str, bytes], bytes]) -> bytes:
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, change(name, archive.read(name)))
    return copy.getvalue()
