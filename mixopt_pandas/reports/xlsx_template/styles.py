"""Variants of a template's own cell styles."""

from __future__ import annotations

from mixopt_pandas.reports.xlsx_template.package import Node, append, child, children

_FIRST_CUSTOM_FORMAT = 164
_GENERAL_FORMAT, _TEXT_FORMAT = "0", "49"


class Styles:
    def __init__(self, root: Node) -> None:
        self._root, self._cells = root, child(root, "cellXfs")
        self._variants: dict[tuple[int, str, bool], int] = {}
        self._shrinking: dict[int, int] = {}

    def variant(self, style: int, number_format: str = "", *, right: bool = False) -> int:
        """``style`` with this number format and right alignment, where it sets none of its own."""
        if style >= len(self._listed()) or not (number_format or right):
            return style
        if (key := (style, number_format, right)) not in self._variants:
            self._variants[key], copy = self._copy(style)
            if number_format and self._format_code(copy).lower() in ("general", "@"):
                copy.setAttribute("numFmtId", self._format_id(number_format))
                copy.setAttribute("applyNumberFormat", "1")
            if right and _alignment(copy).getAttribute("horizontal") in ("", "general"):
                _alignment(copy).setAttribute("horizontal", "right")
        return self._variants[key]

    def shrinking(self, style: int) -> int:
        """``style`` with text that shrinks to fit its cell."""
        if style >= len(self._listed()):
            return style
        if style not in self._shrinking:
            self._shrinking[style], copy = self._copy(style)
            _alignment(copy).setAttribute("shrinkToFit", "1")
            _alignment(copy).setAttribute("wrapText", "0")
        return self._shrinking[style]

    def wrapped_size(self, style: int) -> float | None:
        """The font size of a style that wraps its text."""
        for cell in self._listed()[style : style + 1]:
            alignment = child(cell, "alignment")
            if alignment is not None and alignment.getAttribute("wrapText") in ("1", "true"):
                fonts = list(children(child(self._root, "fonts"), "font"))
                size = child(fonts[int(cell.getAttribute("fontId") or 0)], "sz")
                return 11.0 if size is None else float(size.getAttribute("val"))
        return None

    def _copy(self, style: int) -> tuple[int, Node]:
        listed = self._listed()
        copy = listed[0].parentNode.appendChild(listed[style].cloneNode(deep=True))
        copy.parentNode.setAttribute("count", str(len(listed) + 1))
        return len(listed), copy

    def _listed(self) -> list[Node]:
        return [] if self._cells is None else list(children(self._cells, "xf"))

    def _formats(self) -> dict[str, str]:
        formats = child(self._root, "numFmts")
        listed = [] if formats is None else children(formats, "numFmt")
        return {node.getAttribute("numFmtId"): node.getAttribute("formatCode") for node in listed}

    def _format_code(self, style: Node) -> str:
        known = {_GENERAL_FORMAT: "General", _TEXT_FORMAT: "@"} | self._formats()
        return known.get(style.getAttribute("numFmtId") or _GENERAL_FORMAT, "")

    def _format_id(self, code: str) -> str:
        formats = self._formats()
        for number, known in formats.items():
            if known == code:
                return number
        # Conditional formats number theirs in the same series.
        taken = self._root.getElementsByTagNameNS("*", "numFmt")
        new = max([_FIRST_CUSTOM_FORMAT, *(int(n.getAttribute("numFmtId")) + 1 for n in taken)])
        parent = child(self._root, "numFmts") or append(
            self._root, "numFmts", self._root.firstChild
        )
        append(parent, "numFmt", numFmtId=new, formatCode=code)
        parent.setAttribute("count", str(len(formats) + 1))
        return str(new)


def _alignment(style: Node) -> Node:
    style.setAttribute("applyAlignment", "1")
    return child(style, "alignment") or append(style, "alignment", style.firstChild)
