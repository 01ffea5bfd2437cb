"""How a column's name says which level it is for: ``ram_8GB``, ``ram[8GB]``, or just ``8GB``."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from itertools import count, pairwise, takewhile
from typing import Any

import pandas as pd

from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values.words import truth
from mixopt_pandas.validation.level_names import LevelNames
from mixopt_pandas.validation.quality import tidy_name

#: Characters that programs put between words, or swap for one another. Signs such as + and < are
#: not among them, as they tell levels apart.
_GAP = r"[\s_.,:=|/()\[\]'\"-]"
#: What stands between a quality and its level. The minus of "temp_-5" belongs to the level.
_JOINT = re.compile(r" ?[\[(](?:t\.)?(?P<inner>.*)[\])]|(?: ?- |[ _:=|/]+|\.+|-)?(?P<rest>.*)")
#: R writes the name "8GB" as "X8GB", and "$699" as "X.699".
_R_PREFIX = re.compile(r"x\.?(?=\d)")
#: How Excel, R and others number a second column of the same name.
_COPY_NUMBER = re.compile(r"(?<=[^\d\s_.])(?:[ _]?\d\d?|\.+\d+| ?\(\d+\))$")
_NONE = re.compile(
    r"(?:(?:util(?:ity)?|asc|b|beta) ?)?(?:none|no ?(?:choice|buy|purchase)|opt ?out|outside)"
    r"(?: ?(?:of these|option|good|alternative|util(?:ity)?))?(?: ?\d+)?"
)


def text_of(label: Hashable) -> str:
    """A label as text. The parts of a header of two rows are joined."""
    parts = [str(tidy_name(part)) for part in (label if isinstance(label, tuple) else [label])]
    return ": ".join(part for part in parts if part and not part.startswith("Unnamed: "))


def spelling(label: Any) -> str:
    """A name without its case and gaps. Those between digits stay, so that 1.5 is not 15."""
    text = fold(text_of(label))
    sign = "-" if re.match(r"-\D?\d", text) else ""
    text = re.sub(r"^\.(?=\d)", "0.", text)
    return sign + re.sub(rf"(?<=\d)({_GAP}+)(?=\d)|{_GAP}+", r"\1", text) or text


def says_none(label: Hashable) -> bool:
    """Whether a name is a usual one for the option of buying nothing."""
    return _NONE.fullmatch(re.sub(f"{_GAP}+", " ", fold(text_of(label))).strip()) is not None


def with_unique_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """Call a second "Yes" "Yes.1", as ``pandas.read_csv`` does, so that the user can name it."""
    if frame.columns.is_unique:
        return frame
    labels: list[Hashable] = list(frame.columns)
    taken = set(labels)
    for at, is_repeat in enumerate(frame.columns.duplicated()):
        if is_repeat:
            names = (f"{text_of(labels[at])}.{number}" for number in count(1))
            labels[at] = next(name for name in names if name not in taken)
            taken.add(labels[at])
    return frame.set_axis(pd.Index(labels, tupleize_cols=False), axis=1)


class Headers:
    """The names of a table's columns. Methods take and give columns by position."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.texts = [fold(text_of(label)) for label in labels]
        self._positions = {text: at for at, text in enumerate(self.texts)}
        self._numbered: dict[str, list[int]] = {}
        for at, text in enumerate(self.texts):
            if (stem := _COPY_NUMBER.sub("", text)) != text:
                self._numbered.setdefault(stem, []).append(at)

    def copies_of(self, at: int) -> list[int]:
        """The columns that may have had the same name, until a program numbered them."""
        text = self.texts[at]
        names = takewhile(self._positions.__contains__, (f"{text}.{n}" for n in count(1)))
        return sorted({*map(self._positions.__getitem__, names), *self._numbered.get(text, [])})

    def after(self, quality: Hashable) -> dict[int, list[str]]:
        """For each name that begins with a quality's, the levels that its rest may spell."""
        name = fold(text_of(quality))
        letters = spelling(name)
        start = re.escape(letters[:1]) + "".join(
            ("" if (a + b).isdigit() else f"{_GAP}*") + re.escape(b) for a, b in pairwise(letters)
        )
        pattern = re.compile(rf"{re.escape(name)}|{start}[)\]]?")
        found = {}
        for at, text in enumerate(self.texts):
            if (begun := pattern.match(text)) and (parts := _JOINT.fullmatch(text, begun.end())):
                rest = text[begun.end() :]
                level = parts["inner"] or parts["rest"]
                if level:
                    found[at] = [rest, level] if re.match(r"-\d", rest) else [level]
        return found

    def bare(self) -> dict[int, list[str]]:
        """As `after`, for names that are a level alone."""
        return {
            at: [text, text[prefix.end() :]] if (prefix := _R_PREFIX.match(text)) else [text]
            for at, text in enumerate(self.texts)
        }


def columns_by_level(
    levels: LevelNames, readings: dict[int, list[str]], *, bare: bool
) -> dict[int, list[int]]:
    """For each level that some column may be for, those columns.

    One that spells the level out is preferred to one that only has the same number, as "8" has
    for "8GB". A bare "Yes" is never taken for the number 1.
    """
    spelled: dict[str, list[int]] = {}
    for level, name in enumerate(levels.names):
        spelled.setdefault(spelling(name), []).append(level)
    exact: dict[int, list[int]] = {}
    loose: dict[int, list[int]] = {}
    for at, texts in readings.items():
        for text in texts:
            same = spelled.get(spelling(text), [])
            found = levels.matches(text) or same
            if bare:
                is_word = truth(text) is not None
                found = [n for n in found if (truth(levels.names[n]) is not None) == is_word]
            for level in found:
                (exact if level in same else loose).setdefault(level, []).append(at)
            if found:
                break
    return loose | exact
