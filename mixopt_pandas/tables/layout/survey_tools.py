"""Tell which survey tool wrote a table, and which of its columns the tool added by itself."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mixopt_pandas.tables.layout.two_rows import is_two_row_header, joined_labels
from mixopt_pandas.tables.values.column import is_empty

QUALTRICS = "Qualtrics"
#: The most rows that a tool puts between the column names and the first response.
HEADING_ROWS = 2

# Column names are compared as `key` gives them.
_ONLY_QUALTRICS = re.compile(
    r"responseid|responseset|recordeddate|durationinseconds|distributionchannel|userlanguage"
    r"|location(?:latitude|longitude|accuracy)|recipient(?:lastname|firstname|email)"
    r"|external(?:data)?reference"
)
#: Three such names cannot be chance; a hand-made table may well have "Response ID".
_MIN_OWN_NAMES = 3
_TIMESTAMP = re.compile(r"timestamp|zeitstempel|horodateur|marcatemporal|carimbodedatahora")
_METADATA = {
    QUALTRICS: re.compile(
        rf"{_ONLY_QUALTRICS.pattern}|startdate|enddate|status|responsetype|ipaddress|progress"
        r"|finished|emailaddress|q(?:recaptcha|relevantid|totalduration|ballotbox|duplicate).*"
        r"|.+(?:firstclick|lastclick|pagesubmit|clickcount)|.+displayorder.*|browsermetainfo.+"
    ),
    "SurveyMonkey": re.compile(
        r"respondentid|collectorid|startdate|enddate|ipaddress|emailaddress|firstname|lastname"
        r"|customdata\d*|custom\d+|datecreated|datemodified"
    ),
    "Microsoft Forms": re.compile(
        r"id|starttime|completiontime|email|name|lastmodifiedtime|totalpoints|quizfeedback"
    ),
    "Google Forms": re.compile(rf"{_TIMESTAMP.pattern}|emailaddress|username|totalscore"),
}
#: A quiz has such columns beside each question. These are compared with the name as it is written.
_MARKING = re.compile(r"(?:Points|Feedback) - .+|.+ \[(?:Score|Feedback)\]")
#: Qualtrics records these beside a question, under its text or its code with such an ending.
_AFTER_TEXT = re.compile(
    r" - (?:Display Order(?: - .*)?|(?:First|Last) Click|Page Submit|Click Count)$"
)
_AFTER_CODE = re.compile(
    r".*\d_DO(?:_.+)?|DO-(?:Q|BL|BR)-.+|.+_(?:(?:First|Last).Click|Page.Submit|Click.Count)"
)
#: SurveyMonkey writes this many columns of its own before the first question.
_SURVEYMONKEY_COLUMNS = 9
_QUESTION_CODE = re.compile(r"Q(?:ID)?\d+(?:[._#].*)?")
#: A column's code and what Qualtrics writes under it, as keys.
_DESCRIBED = {
    ("status", "responsetype"),
    ("startdate", "startdate"),
    ("responseid", "responseid"),
    ("progress", "progress"),
    ("finished", "finished"),
    ("v1", "responseid"),
}


@dataclass(frozen=True)
class Export:
    """The layout of a survey tool's table.

    Attributes
    ----------
    tool
        Empty for a header of two rows from an unknown source.
    labels
        What the columns are to be called.
    headings
        The rows between the column names and the first response.
    questions
        The question's text, by the position of each column whose label is only a code.
    own_columns
        How many of the first columns are the tool's own, whatever they are called.
    """

    tool: str
    labels: list[Hashable]
    headings: list[list[Any]] = field(default_factory=list)
    questions: dict[int, str] = field(default_factory=dict)
    own_columns: int = 0

    def position(self, *keys: str) -> int | None:
        """The first column that has one of these names."""
        return next((at for at in range(len(self.labels)) if self._keys(at) & {*keys}), None)

    def metadata(self) -> list[Hashable]:
        """The columns that hold no answers."""
        if not self.tool:
            return []
        return [
            label
            for at, label in enumerate(self.labels)
            if any(map(_METADATA[self.tool].fullmatch, self._keys(at)))
            or _MARKING.fullmatch(str(label))
            or (self.tool == QUALTRICS and self._is_beside_question(at))
            or at < self.own_columns
        ]

    def _is_beside_question(self, at: int) -> bool:
        label = str(self.labels[at])
        text = self.questions.get(at, label)
        return bool(_AFTER_TEXT.search(text) or _AFTER_CODE.fullmatch(label))

    def _keys(self, at: int) -> set[str]:
        label, question = str(self.labels[at]), self.questions.get(at, "")
        # A survey's author may code a question as "Status", or word one so.
        if "?" in question:
            return set()
        is_asked = _QUESTION_CODE.fullmatch(label) and len(question.split()) < 3
        return {key(label), key("" if is_asked else question)}


def key(name: object) -> str:
    """A name's letters and digits, which stay the same from CSV to SPSS."""
    return re.sub(r"[\W_]", "", str(name).lower())


def recognise(frame: pd.DataFrame) -> Export | None:
    """The layout of a table that a survey tool wrote, judged by its labels and first rows."""
    labels: list[Hashable] = list(frame.columns)
    has_text = any(dtype.kind in "OU" for dtype in frame.dtypes)
    head = frame.iloc[:HEADING_ROWS].to_numpy(dtype=object).tolist() if has_text else []
    tool = _tool_by_names(labels)
    if head and (export := _qualtrics(labels, head)):
        return export
    if head and is_two_row_header(labels, head[0]):
        pairs = zip(joined_labels(labels, head[0]), labels, strict=True)
        joined = [new or old for new, old in pairs]
        if not tool and _has_surveymonkey_layout(labels, head[0]):
            return Export("SurveyMonkey", joined, head[:1], own_columns=_SURVEYMONKEY_COLUMNS)
        return Export(tool, joined, head[:1])
    return Export(tool, labels) if tool else None


def _has_surveymonkey_layout(labels: Sequence[Hashable], lower: list[Any]) -> bool:
    """Whether a header of two rows is SurveyMonkey's in some other language.

    Its own columns have nothing in the lower row. The fifth is the IP address, and the last is the
    first field of custom data.
    """
    if len(labels) <= _SURVEYMONKEY_COLUMNS:
        return False
    own = [key(label) for label in labels[:_SURVEYMONKEY_COLUMNS]]
    return all(map(is_empty, lower[: len(own)])) and "ip" in own[4] and own[-1].endswith("1")


def _tool_by_names(labels: Sequence[Hashable]) -> str:
    keys = [key(label) for label in labels]
    if sum(bool(_ONLY_QUALTRICS.fullmatch(name)) for name in keys) >= _MIN_OWN_NAMES:
        return QUALTRICS
    if {"respondentid", "collectorid"} <= {*keys}:
        return "SurveyMonkey"
    if keys[:3] == ["id", "starttime", "completiontime"]:
        return "Microsoft Forms"
    if keys and _TIMESTAMP.fullmatch(keys[0]) and any(map(_is_question, labels)):
        return "Google Forms"
    return ""


def _qualtrics(labels: list[Hashable], head: list[list[Any]]) -> Export | None:
    """Under its codes Qualtrics writes the questions and, except in xlsx, a row of import ids."""
    first = head[0]
    if _is_import_ids(first):
        return Export(QUALTRICS, labels, [first])
    has_ids = _is_import_ids(head[-1])
    if has_ids or _describes(labels, first):
        texts = {at: " ".join(str(c).split()) for at, c in enumerate(first) if not is_empty(c)}
        return Export(QUALTRICS, labels, head if has_ids else [first], texts)
    statuses = [
        row[at] for row in head for at, label in enumerate(labels) if key(label) == "status"
    ]
    if {"IP Address", "Survey Preview", "Survey Test"} & {*map(str, statuses)}:
        return Export(QUALTRICS, labels)
    return None


def _is_import_ids(row: list[Any]) -> bool:
    return any(isinstance(cell, str) and bool(re.match(r"\{\W*ImportId\b", cell)) for cell in row)


def _describes(labels: list[Hashable], row: list[Any]) -> bool:
    """Whether a row holds the columns' questions, and not somebody's answers."""
    if not all(isinstance(cell, str) or is_empty(cell) for cell in row):
        return False
    pairs = list(zip(labels, row, strict=True))
    asked = [cell for label, cell in pairs if _QUESTION_CODE.fullmatch(str(label))]
    described = len(_DESCRIBED & {(key(label), key(cell)) for label, cell in pairs})
    if described > 1 or (described and asked):
        return True
    worded = all(isinstance(cell, str) and len(cell.split()) > 1 for cell in asked)
    return worded and 2 * sum(map(_is_question, asked)) >= max(len(asked), 1)


def _is_question(text: object) -> bool:
    return isinstance(text, str) and "?" in text and len(text.split()) > 2
