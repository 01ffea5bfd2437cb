"""Variants of a template's own cell styles."""

from __future__ import annotations

from mixopt_pandas.reports.filling.package import Node, append, child, children

_FIRST_CUSTOM_FORMAT = 164
_GENERAL, _TEXT = "0", "49"


class Styles:
    def __init__(self, root: Node) -> None:
        self._root, self._cells = root, child(root, "cellXfs")
        self._variants: dict[tuple[int, str, bool], int] = {}

    def variant(self, style: int, number_format: str = "", *, right: bool = False) -> int:
        """``style`` with a number format and set to the right, each unless it has its own."""
        listed = [] if self._cells is None else list(children(self._cells, "xf"))
        if style >= len(listed) or not (number_format or right):
            return style
        if (key := (style, number_format, right)) not in self._variants:
            copy = listed[style].cloneNode(deep=True)
            if number_format and self._format_code(copy).lower() in ("general", "@"):
                copy.setAttribute("numFmtId", self._format_id(number_format))
                copy.setAttribute("applyNumberFormat", "1")
            if right:
                _set_right(copy)
            listed[0].parentNode.appendChild(copy)
            copy.parentNode.setAttribute("count", str(len(listed) + 1))
            self._variants[key] = len(listed)
        return self._variants[key]

    def _formats(self) -> dict[str, str]:
        formats = child(self._root, "numFmts")
        listed = [] if formats is None else children(formats, "numFmt")
        return {node.getAttribute("numFmtId"): node.getAttribute("formatCode") for node in listed}

    def _format_code(self, style: Node) -> str:
        known = {_GENERAL: "General", _TEXT: "@"} | self._formats()
        return known.get(style.getAttribute("numFmtId") or _GENERAL, "")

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


def _set_right(style: Node) -> None:
    alignment = child(style, "alignment") or append(style, "alignment", style.firstChild)
    if alignment.getAttribute("horizontal") in ("", "general"):
        alignment.setAttribute("horizontal", "right")
        style.setAttribute("applyAlignment", "1")
