"""What a report calls the table's columns and its money."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import bad_option, quote
from mixopt_pandas.model import Model
from mixopt_pandas.notes import Note, option
from mixopt_pandas.reports.display import currency_of, printable
from mixopt_pandas.tables.labels import find_label
from mixopt_pandas.tables.questions import shared_start
from mixopt_pandas.tables.values.units import currency

#: In letters. A column's own name is shortened to the first, and a label to the second.
LONGEST_NAME, LONGEST_LABEL = 40, 80
_LONGEST_CURRENCY = 12
#: Currencies that are also written with a sign that usually means another.
_SIGNS = {
    **dict.fromkeys(("CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "TWD", "ARS", "CLP", "COP"), "$"),
    **dict.fromkeys(("SEK", "NOK", "DKK", "ISK"), "kr"),
    **{"R$": "$", "CNY": "¥", "EGP": "£", "PKR": "₹", "LKR": "₹", "NPR": "₹"},
}


class Names:
    """The text for each of some columns: its label if it has one, or else its own name."""

    def __init__(self, columns: Sequence[Hashable], labels: Mapping[Hashable, str]) -> None:
        self.labels = labels = {**_inherited(columns, labels), **labels}
        self._whole = {column: printable(labels.get(column, column)) for column in columns}
        self._fitted: dict[int, dict[Hashable, str]] = {}

    def __call__(self, column: Hashable, most: int = LONGEST_LABEL) -> str:
        """A column's text in about ``most`` letters or fewer, unlike that of any other."""
        if most not in self._fitted:
            limits = [most if c in self.labels else min(most, LONGEST_NAME) for c in self._whole]
            texts = told_apart(list(self._whole.values()), limits)
            self._fitted[most] = dict(zip(self._whole, texts, strict=True))
        return self._fitted[most].get(column, printable(column))

    def shortened(self) -> dict[str, str]:
        """The whole text of each name that tables and sentences shorten."""
        return {self(c): whole for c, whole in self._whole.items() if not whole.startswith(self(c))}

    def in_note(self, note: str) -> Note:
        """A note with labels in place of the columns that it quotes. Advice on options is kept."""
        note = note if isinstance(note, Note) else Note(note, code="")
        quoted = Counter(map(quote, self._whole))  # Long names may be cut to the same quotation.
        new = {
            quote(column): f"'{self(column)}'"
            for column in self._whole
            if isinstance(column, str) and column in self.labels and quoted[quote(column)] == 1
        }
        if not new:
            return note
        pattern = re.compile("|".join(map(re.escape, new)))
        parts = (
            pattern.sub(lambda found: new[found[0]], part) if isinstance(part, str) else part
            for part in note.parts
        )
        return Note(*parts, code=note.code)


def checked_labels(labels: Any, columns: Sequence[Hashable]) -> dict[Hashable, str]:
    """The ``labels`` keyword, by the columns' own names."""
    if labels is None:
        return {}
    if not isinstance(labels, Mapping | pd.Series):
        raise bad_option("labels", "a mapping such as {'ram_gb': 'Memory (GB)'}", labels)
    found: dict[Hashable, str] = {}
    for wanted, text in labels.items():
        try:
            column = columns[find_label(columns, wanted)]
        except MixoptError as error:
            raise MixoptError("In ", option("labels"), ": ", error.note, code=error.code) from None
        if not isinstance(text, str) or not (label := " ".join(printable(text).split())):
            problem = f" gives {quote(column)} the label {quote(text)}; give it some text."
            raise MixoptError(option("labels"), problem)
        if column in found:
            raise MixoptError(option("labels"), f" names {quote(column)} twice; keep one.")
        if label in found.values():
            problem = f" calls two columns {quote(label)}; give each a label of its own."
            raise MixoptError(option("labels"), problem)
        found[column] = label
    return found


def checked_currency(given: Any, model: Model) -> str | None:
    """The ``currency`` keyword. It may respell the prices' own currency, but not replace it."""
    if given is None:
        return None
    if not isinstance(given, str) or len(given.strip()) > _LONGEST_CURRENCY:
        expected = f"a sign or code of up to {_LONGEST_CURRENCY} characters, such as '$' or 'CHF'"
        raise bad_option("currency", expected, given)
    if '"' in given or "\\" in given:  # Spreadsheets disagree on these in a number format.
        raise bad_option("currency", "free of quotation marks and backslashes", given)
    ours, theirs = currency(given), currency_of(model)
    if ours and theirs and ours not in (theirs, _SIGNS.get(theirs)) and _SIGNS.get(ours) != theirs:
        raise MixoptError(
            (option("currency"), f" is {quote(given)}, but column {quote(model.price_label)} is "),
            f"in {theirs}, and nothing is converted; leave it out, or convert the prices.",
        )
    return printable(given).strip()


def _inherited(columns: Sequence[Hashable], labels: Mapping[Hashable, str]) -> dict[Hashable, str]:
    """Labels for the options of a labelled question, which are called "question: option"."""
    stems = {f"{str(question).rstrip(': ')}: ": label for question, label in labels.items()}
    return {
        column: f"{label}: {column.removeprefix(stem)}"
        for stem, label in stems.items()
        for column in columns
        if isinstance(column, str) and column.startswith(stem)
    }


def told_apart(texts: list[str], limits: list[int]) -> list[str]:
    """Texts cut to their limits. Those that begin alike show the part where they differ."""
    cuts = [_cut(text, most) for text, most in zip(texts, limits, strict=True)]
    fitted, seen = [], Counter[str]()
    for text, cut, most in zip(texts, cuts, limits, strict=True):
        alike = [other for other in texts if other != text and other.startswith(cut[:-1])]
        shown = cut
        if cut != text and alike:
            differs = max(shared_start(text, other) for other in alike)
            head = _cut(text, most // 3)
            room = most - len(head)
            # Start a little before the difference, or earlier if the rest leaves room to spare.
            start = max(min(differs - room // 3, len(text) - room), 0)
            word = text.find(" ", max(start - 1, 0), differs) + 1
            shown = head + _cut(text[word or start :], room)
        seen[shown] += 1
        fitted.append(shown if seen[shown] == 1 else f"{shown} ({seen[shown]})")
    return fitted


def _cut(text: str, most: int) -> str:
    """The beginning of a text, up to the end of a word if one is near."""
    if len(text) <= most:
        return text
    end = text.rfind(" ", most * 2 // 3, most)
    return text[: end if end > 0 else most - 1] + "…"
