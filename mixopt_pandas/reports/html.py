"""An HTML report: a Jinja template, filled in a sandbox."""

from __future__ import annotations

import base64
import traceback
from pathlib import Path
from typing import Any

from jinja2 import TemplateSyntaxError, nodes
from markupsafe import Markup

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports import placeholders
from mixopt_pandas.reports.display import Cell, shown
from mixopt_pandas.reports.folding import folded
from mixopt_pandas.reports.pictures import Picture, render
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sandbox import Sandbox
from mixopt_pandas.reports.tables import Table

_OTHER_FILES = (nodes.Include, nodes.Extends, nodes.Import, nodes.FromImport)
#: A table of up to so many rows is kept on one printed page.
_ROWS_ON_ONE_PAGE = 15
#: A table of more columns is set in smaller type.
_WIDE = 10
#: In letters: what a printed page holds across, in that smaller type.
_PAGE_WIDTH = 130
_LONG_LEVEL = 20


def write_page(report: ReportData, template: bytes, name: str, path: Path) -> None:
    environment = Sandbox(
        autoescape=True, finalize=_as_markup, trim_blocks=True, lstrip_blocks=True
    )
    try:
        tree = environment.parse(template.decode("utf-8-sig"))
        if next(tree.find_all(_OTHER_FILES), None):
            raise MixoptError("A template cannot include other files; paste their text into it.")
        used = placeholders.check_names(tree, report)
        compiled = environment.from_string(tree)
    except UnicodeDecodeError:
        raise MixoptError(f"The template {name} is not UTF-8 text; save it as UTF-8.") from None
    except TemplateSyntaxError as error:
        raise MixoptError(f"The template {name}, line {error.lineno}: {error.message}") from None
    except MixoptError as error:
        raise MixoptError(f"The template {name}: ", error.note) from None
    context = placeholders.context(report, used)
    try:
        text = compiled.render(context)
    except (MixoptError, MemoryError):
        raise
    except Exception as error:  # A template is a program, and can fail in any way.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == "<template>"]
        raise MixoptError(f"The template {name}{''.join(lines[-1:])}: {error}.") from error
    path.write_text(text, encoding="utf-8")


def _as_markup(value: Any) -> Any:
    if isinstance(value, Table):
        return Markup().join(map(_table, folded(value, _PAGE_WIDTH))) if value else Markup()
    if isinstance(value, Picture):
        image, title = render(value, "svg")
        tag = Markup('<img class="plot" alt="{}" src="data:image/svg+xml;base64,{}">')
        return tag.format(title, base64.b64encode(image).decode())
    return value


def _is_long(kind: str, cell: Cell) -> bool:
    """Whether to wrap a cell in a column of numbers, as a level with a long name needs."""
    return kind == "number" and isinstance(cell, str) and len(cell) > _LONG_LEVEL


def _table(table: Table) -> Markup:
    kinds = ["number" if table.is_right(at) else "text" for at in range(len(table.headings))]

    def row(tag: str, cells: Any, *, marked: bool = False) -> Markup:
        cell = Markup('<{0} class="{1}">{2}</{0}>')
        inner = Markup().join(
            cell.format(tag, f"{k} long" if _is_long(k, c) else k, shown(c))
            for k, c in zip(kinds, cells, strict=True)
        )
        return Markup('<tr class="marked">{}</tr>\n' if marked else "<tr>{}</tr>\n").format(inner)

    body = (row("td", cells, marked=at in table.marked) for at, cells in enumerate(table.rows))
    cautions = Markup().join(map(Markup('<p class="caution">{}</p>').format, table.cautions))
    caption = Markup("<caption>{}{}</caption>").format(table.note, cautions) if table.note else ""
    whole = Markup('<table class="{}">{}<thead>{}</thead><tbody>{}</tbody></table>')
    shapes = {"short": len(table.rows) <= _ROWS_ON_ONE_PAGE, "wide": len(table.headings) > _WIDE}
    shape = " ".join(name for name, applies in shapes.items() if applies)
    return whole.format(shape, caption, row("th", table.headings), Markup().join(body))
