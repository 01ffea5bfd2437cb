"""Link a workbook to the add-in, as Excel does when it saves a formula that uses one.

XlsxWriter cannot write such a link, so it is added to the finished file.
"""

from __future__ import annotations

import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from excel_addin.paths import FILE_NAME

#: In a saved formula, this marks a function of the first linked file.
PREFIX = "[1]!"

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
#: A file in the XLSTART folder of whoever opens the workbook.
_IN_XLSTART = "http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_LINK = "externalLinks/externalLink1.xml"
#: For each part of the file: a tag, and what goes before it.
_ADDITIONS = {
    "[Content_Types].xml": (
        "</Types>",
        f'<Override PartName="/xl/{_LINK}" ContentType="application/vnd.openxmlformats-'
        'officedocument.spreadsheetml.externalLink+xml"/>',
    ),
    "xl/workbook.xml": (
        "<definedNames>",
        '<externalReferences><externalReference r:id="rIdAddin"/></externalReferences>',
    ),
    "xl/_rels/workbook.xml.rels": (
        "</Relationships>",
        f'<Relationship Id="rIdAddin" Type="{_RELATIONSHIPS}/externalLink" Target="{_LINK}"/>',
    ),
}


def save_linked(workbook: IO[bytes], path: Path, functions: Iterable[str]) -> None:
    """Copy a workbook to ``path``, with a link through which it can call ``functions``."""
    names = "".join(f'<definedName name="{name}"/>' for name in functions)
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for part in source.namelist():
            content = source.read(part)
            if part in _ADDITIONS:
                tag, addition = (text.encode() for text in _ADDITIONS[part])
                at = content.index(tag)
                content = content[:at] + addition + content[at:]
            target.writestr(part, content)
        target.writestr(
            f"xl/{_LINK}",
            f'{_DECLARATION}<externalLink xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
            f'<externalBook xmlns:r="{_RELATIONSHIPS}" r:id="rId1">'
            f'<sheetNames><sheetName val="Sheet1"/></sheetNames><definedNames>{names}'
            '</definedNames><sheetDataSet><sheetData sheetId="0"/></sheetDataSet>'
            "</externalBook></externalLink>",
        )
        target.writestr(
            "xl/externalLinks/_rels/externalLink1.xml.rels",
            f'{_DECLARATION}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{_IN_XLSTART}" Target="{FILE_NAME}" '
            'TargetMode="External"/></Relationships>',
        )
