"""Choose a report's format and template, and write it whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixopt_pandas.analysis.segments import segment_columns
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.files import atomic_write, destination, expanded, is_same_file
from mixopt_pandas.market_data import MarketData
from mixopt_pandas.messages import bad_option, listing, quote
from mixopt_pandas.options import whole
from mixopt_pandas.reports import templates
from mixopt_pandas.reports.naming import checked_currency, checked_labels
from mixopt_pandas.reports.report_data import ReportData, Request

DEFAULT_RESAMPLES = 200
_FORMATS = {".xlsx": ".xlsx", ".xlsm": ".xlsm", ".html": ".html", ".htm": ".html"}
_TEMPLATE_FORMATS = {**_FORMATS, ".xltx": ".xlsx", ".j2": ".html", ".jinja": ".html"}


def write_report(data: MarketData, path: Any, template: Any, request: Request) -> Path:
    target = _path(path, "path")
    kind = _FORMATS.get(target.suffix.lower())
    if kind is None or (kind == ".xlsm" and template in (None, *templates.BUILT_IN)):
        raise MixoptError(f"Cannot write {path}; give a name that ends in .xlsx or .html.")
    report = ReportData(data, _checked(data, request))
    if template is None and kind == ".html":
        template = "full"
    source = None if template is None else _read_template(template, kind, target)
    # Opened first, so that a path that cannot be written is told before a long search.
    with atomic_write(target) as temporary:
        if source is None:
            from mixopt_pandas.reports.workbook import write_workbook

            write_workbook(report, temporary)
        elif kind == ".html":
            from mixopt_pandas.reports.html import write_page

            write_page(report.without_customers_names(), source, str(template), temporary)
        else:
            from mixopt_pandas.reports.xlsx_template import fill_workbook

            fill_workbook(report.without_customers_names(), source, str(template), temporary)
    return target


def named(
    request: Request, data: MarketData, columns: list[Hashable], labels: Any, currency: Any
) -> Request:
    """A request with the keywords ``labels`` and ``currency``. ``columns`` are the table's."""
    known = list(dict.fromkeys([*columns, *ReportData(data, request).shown_columns]))
    return replace(
        request,
        labels=checked_labels(labels, known),
        currency=checked_currency(currency, data.model),
    )


def _checked(data: MarketData, request: Request) -> Request:
    """Refuse now what would otherwise be refused after a long search."""
    if request.by is not None:
        segment_columns(data.table, request.by)
    line, risk = request.line, DEFAULT_RESAMPLES if request.risk is True else request.risk
    return replace(
        request,
        line=None if line is None else whole(line, "line", least=1),
        risk=None if risk is None or risk is False else whole(risk, "risk", least=1),
    )


def _path(value: Any, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise bad_option(name, "a file's name", value)
    return expanded(value)


def _read_template(template: Any, kind: str, target: Path) -> bytes:
    source = _path(template, "template")
    if template in templates.BUILT_IN:
        return templates.content(template, kind)
    makes = _TEMPLATE_FORMATS.get(source.suffix.lower())
    if makes is None:
        raise MixoptError(
            f"The template must be an .xlsx or .html file, or one of "
            f"{listing(templates.BUILT_IN)}, not {quote(str(template))}."
        )
    if makes != kind:
        raise MixoptError(f"The template {template} makes a {makes} file; name the report so too.")
    if is_same_file(source, destination(target)):
        raise MixoptError(f"The report would replace its template {template}; rename it.")
    try:
        return source.read_bytes()
    except OSError as error:
        raise MixoptError(f"Cannot read the template {template}: {error.strerror}.") from error
