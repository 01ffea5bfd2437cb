"""Text with placeholders in it, which a spreadsheet may have split into differently styled runs."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from jinja2 import TemplateSyntaxError

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.reports import placeholders
from mixopt_pandas.reports.display import MISSING, Number, printable
from mixopt_pandas.reports.pictures import Picture
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sandbox import Sandbox
from mixopt_pandas.reports.tables import Table
from mixopt_pandas.reports.xlsx_template.package import Node, set_text, text_of

_PLACEHOLDER = re.compile(r"\{\{(.*?)\}\}", re.DOTALL)
_STRAIGHT = str.maketrans("“”„\xa0", '""" ')


def has_placeholder(text: str) -> bool:
    return "{{" in text or "{%" in text


class TemplateText:
    """Checked as it is made, so that a mistake is told before any solving."""

    def __init__(self, text: str, report: ReportData) -> None:
        if "{%" in (rest := _PLACEHOLDER.sub("", text)):
            raise MixoptError("{% ... %} works only in HTML templates; use {{ ... }}.")
        if "{{" in rest:
            raise MixoptError("A placeholder opens with {{ and is not closed; add }}.")
        self._found = list(_PLACEHOLDER.finditer(text))
        compiled = [_compiled(found[1], report) for found in self._found]
        self._expressions = [expression for expression, _ in compiled]
        self.used = {name for _, names in compiled for name in names}
        self.is_one_placeholder = len(self._found) == 1 and not rest.strip()

    def value(self, context: Mapping[str, Any], at: int = 0) -> Table | Picture | str | float:
        try:
            value = self._expressions[at](context)
            if isinstance(value, Table | Picture | Number):
                return value
            if isinstance(value, numbers.Real) and not isinstance(value, bool):
                return float(value) if math.isfinite(value) else MISSING
            return printable(value)
        except (MixoptError, MemoryError):
            raise
        except Exception as error:  # An expression can fail in any way.
            raise MixoptError(f"{self._found[at][0]} failed: {error}.") from error

    def fill(
        self, runs: Sequence[Node], context: Mapping[str, Any], escape: Callable[[str], str] = str
    ) -> None:
        """Replace each placeholder. Its value takes the style of the run where it began."""
        texts = [text_of(run) for run in runs]
        starts = [0, *accumulate(map(len, texts))]
        for at, found in reversed(list(enumerate(self._found))):
            value = self.value(context, at)
            if isinstance(value, Table | Picture):
                raise MixoptError(f"{found[0]} needs a cell to itself.")
            words = escape(f"{value:.15g}" if type(value) is float else str(value))
            for run, start in enumerate(starts[:-1]):
                if start < found.end() and starts[run + 1] > found.start():
                    before = texts[run][: max(found.start() - start, 0)]
                    texts[run], words = before + words + texts[run][found.end() - start :], ""
        for node, text in zip(runs, texts, strict=True):
            set_text(node, text)


def _compiled(source: str, report: ReportData) -> tuple[Callable[..., Any], set[str]]:
    """An expression, and the placeholders that it uses."""
    environment, source = Sandbox(), source.translate(_STRAIGHT)
    try:
        used = placeholders.check_names(environment.parse("{{" + source + "}}"), report)
        return environment.compile_expression(source, undefined_to_none=False), used
    except TemplateSyntaxError as error:
        raise MixoptError(
            f"{{{{{source}}}}} cannot be read ({error.message}). For a quality with a space or a "
            'sign in its name, write {{ levels["the name"] }}.'
        ) from None
