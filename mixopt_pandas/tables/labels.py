"""Labels matched regardless of case, spaces and typographic variants."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote

INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff\u00ad"))
_PUNCTUATION = {**INVISIBLE, **str.maketrans("‘’“”‐‑‒–—−", "''\"\"------")}
RECODING_HEADINGS = ("column", "answer", "read as")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def escaped(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula, behind the apostrophe that stops it."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def unescaped(value: Any) -> Any:
    """A cell without the apostrophe that `escaped`, or a survey tool, put before it."""
    is_escaped = isinstance(value, str) and value[:1] == "'" and value[1:2] in _FORMULA_STARTS
    return value[1:] if is_escaped else value


def fold(text: str) -> str:
    """Text with case, stray spaces, typographic variants and a formula's escape taken out."""
    if text[:1] == "'":
        text = unescaped(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION)
    return " ".join(text.casefold().split())


def nearest(wanted: object, choices: Iterable[Any]) -> Any | None:
    """The choice that a mistyped name was probably meant to be."""
    folded = {fold(str(choice)): choice for choice in choices}
    name = fold(str(wanted))
    close = difflib.get_close_matches(name, folded, n=1, cutoff=0.65)
    close = close or [choice for choice in folded if len(name) > 2 and name in choice]
    return folded[close[0]] if close else None


def _loose(label: Hashable) -> str:
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return re.sub(r"[ _]", "", fold(str(label))).rstrip(".:")


def label_positions(labels: Sequence[Hashable], wanted: Hashable) -> list[int]:
    """Where a label stands, by the strictest way of comparing that finds it at all."""
    for form in (lambda label: label, lambda label: fold(str(label)), _loose):
        target = form(wanted)
        found = [at for at, label in enumerate(labels) if _same(form(label), target)]
        if found:
            return found
    return []


def is_recoding(labels: Sequence[Hashable]) -> bool:
    return all(label_positions(labels, name) for name in RECODING_HEADINGS)


def is_cost_sheet(labels: Sequence[Hashable]) -> bool:
    names = {fold(str(label)).partition(" ")[0] for label in labels}
    return {"quality", "cost"} <= names


def _same(first: object, second: object) -> bool:
    equal = first == second
    return first is second or (isinstance(equal, bool | np.bool_) and bool(equal))


def find_label(
    labels: Sequence[Hashable], wanted: Hashable, where: str = "the table", noun: str = "column"
) -> int:
    """The position of the one label that matches, regardless of case and stray spaces."""
    try:
        hash(wanted)
    except TypeError:
        raise MixoptError(f"{quote(wanted)} is not the name of one {noun}.") from None
    found = label_positions(labels, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        raise MixoptError(
            f"The {noun} name {quote(wanted)} is repeated in {where} "
            f"({listing([labels[at] for at in found])}); rename or remove all but one.",
            code=f"repeated_{noun}",
        )
    near = nearest(wanted, labels)
    hint = f"the {noun}s are {listing(labels, 12) or 'none'}."
    if near is not None:
        hint = f"did you mean {quote(near)}?"
    raise MixoptError(
        f"There is no {noun} {quote(wanted)} in {where}; {hint}", code=f"no_such_{noun}"
    )
