"""An xlsx file as its zipped parts. A part that is not edited is written back byte for byte."""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from defusedxml import DefusedXmlException, minidom

from mixopt_pandas.errors import MixoptError

#: minidom's nodes. Unlike ElementTree it keeps namespace prefixes, which Excel depends on.
Node = Any

MAX_BYTES, MAX_EDITED_BYTES = 500_000_000, 20_000_000
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_NO_RELATIONS = (
    b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
)
_TYPES = "[Content_Types].xml"
_NOT_A_WORKBOOK = "It is damaged, has a password, or is no workbook; save it again as .xlsx."


class Relation(NamedTuple):
    id: str
    part: str


class Package:
    def __init__(self, content: bytes) -> None:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                    raise MixoptError(f"It unpacks to over {MAX_BYTES // 10**6} MB; trim it.")
                self.parts = {name: archive.read(name) for name in archive.namelist()}
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
            raise MixoptError(_NOT_A_WORKBOOK) from None
        self._edited: dict[str, Node] = {}

    def content(self, part: str) -> bytes:
        if part not in self.parts:
            raise MixoptError(_NOT_A_WORKBOOK)
        return self.parts[part]

    def read(self, part: str) -> Node:
        """A part's root element, to look at."""
        if part in self._edited:
            return self._edited[part]
        if len(self.content(part)) > MAX_EDITED_BYTES:
            raise MixoptError(
                f"Its part {part} is over {MAX_EDITED_BYTES // 10**6} MB; keep placeholders and "
                "large data on different sheets, or remove the data."
            )
        try:
            return minidom.parseString(self.parts[part]).documentElement
        except (ExpatError, DefusedXmlException):
            raise MixoptError(_NOT_A_WORKBOOK) from None

    def edit(self, part: str) -> Node:
        """A part's root element. Changes to it are saved."""
        self._edited[part] = self.read(part)
        return self._edited[part]

    def related(self, part: str, kind: str) -> list[Relation]:
        """The parts of one kind that a part refers to. The package itself is the part ""."""
        if _relations_of(part) not in self.parts:
            return []
        found = []
        for node in children(self.read(_relations_of(part)), "Relationship"):
            target = posixpath.join(
                "/", posixpath.dirname(part), unquote(node.getAttribute("Target"))
            )
            if node.getAttribute("Type").endswith(f"/{kind}"):
                found.append(Relation(node.getAttribute("Id"), posixpath.normpath(target)[1:]))
        return found

    def only(self, part: str, kind: str) -> str:
        if not (found := self.related(part, kind)):
            raise MixoptError(_NOT_A_WORKBOOK)
        return found[0].part

    def sheet_names(self) -> dict[str, str]:
        """The name of each worksheet, by its part."""
        book = self.only("", "officeDocument")
        parts = {found.id: found.part for found in self.related(book, "worksheet")}
        return {
            parts[link]: sheet.getAttribute("name")
            for sheet in descendants(self.read(book), "sheet")
            if (link := sheet.getAttributeNS(RELATIONS, "id")) in parts
        }

    def add(self, owner: str, kind: str, name: str, media_type: str, content: bytes) -> Relation:
        """Add a part that ``owner`` refers to. ``name`` has {} for a number that makes it new."""
        part = next(n for at in range(1, 10**6) if (n := name.format(at)) not in self.parts)
        self.parts[part] = content
        append(self.edit(_TYPES), "Override", PartName=f"/{part}", ContentType=media_type)
        self.parts.setdefault(_relations_of(owner), _NO_RELATIONS)
        relations = self.edit(_relations_of(owner))
        taken = {node.getAttribute("Id") for node in children(relations, "Relationship")}
        new = next(name for at in range(1, 10**6) if (name := f"rId{at}") not in taken)
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        append(relations, "Relationship", Id=new, Type=f"{RELATIONS}/{kind}", Target=target)
        return Relation(new, part)

    def make_workbook(self) -> None:
        """Excel refuses an .xlsx file that calls itself an .xltx."""
        self.parts[_TYPES] = self.content(_TYPES).replace(b"ml.template.main", b"ml.sheet.main")

    def serialised(self) -> dict[str, bytes]:
        edited = self._edited.items()
        return self.parts | {p: root.ownerDocument.toxml("UTF-8", True) for p, root in edited}


def save(parts: dict[str, bytes], path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def children(node: Node, *names: str) -> Iterator[Node]:
    return (child for child in list(node.childNodes) if child.localName in names)


def child(node: Node, *names: str) -> Node | None:
    return next(children(node, *names), None)


def descendants(node: Node, name: str) -> list[Node]:
    return list(node.getElementsByTagNameNS("*", name))


def append(parent: Node, name: str, before: Node | None = None, **attributes: Any) -> Node:
    """A new child, in its parent's namespace."""
    tag = f"{parent.prefix}:{name}" if parent.prefix else name
    node = parent.ownerDocument.createElementNS(parent.namespaceURI, tag)
    for attribute, value in attributes.items():
        node.setAttribute(attribute, str(value))
    return parent.insertBefore(node, before)


def text_of(node: Node | None) -> str:
    nodes = [] if node is None else node.childNodes
    return "".join(getattr(each, "data", "") for each in nodes)


def set_text(node: Node, text: str) -> None:
    clear(node)
    node.appendChild(node.ownerDocument.createTextNode(text))


def clear(node: Node) -> None:
    for old in list(node.childNodes):
        node.removeChild(old)


def _relations_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
