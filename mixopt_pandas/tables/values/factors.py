"""Words that multiply the number beside them, as "crore" does in "1.2 crore"."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.values import number_text
from mixopt_pandas.tables.values.cells import amount_of

_FACTOR = re.compile(r"(?:[x×*]|(?P<divides>[/÷])) ?(?P<first>\d[\d.,' ]*?)(?: ?/ ?(?P<over>\d+))?")
_NUMBER = re.compile(r"\d{1,3}(?: \d{3})+(?!\d)|\d+(?:[.,']\d+)*")
_LETTER = r"[^\W\d_]"


class Scaled(NamedTuple):
    """A cell with its factors multiplied out, and the words that stood for them.

    ``is_guessed`` says that a number such as "1.200" could have had either decimal mark.
    """

    value: str | float
    words: list[str]
    is_guessed: bool


def factor_in(text: Any, mark: str) -> Fraction | None:
    """The factor that a cell such as "x 1000", "x 1/12" or "/ 12" gives, or None for any other."""
    found = _FACTOR.fullmatch(fold(text)) if isinstance(text, str) else None
    if not found or not (amount := amount_of(found["first"], mark)) or not amount[0]:
        return None
    if not (over := int(found["over"] or 1)):
        return None
    factor = Fraction(repr(amount[0])) / over
    return 1 / factor if found["divides"] else factor


def is_either_mark(text: str) -> bool:
    """Whether a number such as "1.200" is read differently under the two decimal marks."""
    pattern = number_text.pattern_of(text)
    return pattern is not None and pattern.punctuated and len(pattern.marks) == 2


def scaled(cell: str, factors: Mapping[str, Fraction], mark: str) -> Scaled | None:
    """Multiply each number by the factor of the word beside it. None if the cell has no such pair.

    ``factors`` goes by folded words. A word belongs to the number before it, if there is one.
    """
    text = fold(number_text.tidy(cell))
    numbers = list(_NUMBER.finditer(text))
    amounts = [amount_of(number[0], mark) for number in numbers]
    values = [Fraction(repr(amount[0])) for amount in amounts if amount]
    words = list(_pattern_for(tuple(factors)).finditer(text))
    if not words or not numbers or len(values) < len(numbers):
        return None
    owners = [max(sum(n.end() <= word.start() for n in numbers) - 1, 0) for word in words]
    times = [Fraction(1)] * len(numbers)
    for at, word in zip(owners, words, strict=True):
        times[at] *= factors[word["word"]]
    if len(numbers) == 2 and set(owners) == {1} and values[0] <= values[1]:
        times[0] = times[1]  # Both ends of "10-20k" are thousands, unlike those of "500-2k".
    values = [value * factor for value, factor in zip(values, times, strict=True)]
    edits = [(n.span(), _written(value, mark)) for n, value in zip(numbers, values, strict=True)]
    for (start, end), new in sorted([*edits, *((word.span(), "") for word in words)], reverse=True):
        text = text[:start] + new + text[end:]
    # A lone fraction is given as a number, lest its decimal mark clash with the column's.
    is_lone = len(values) == 1 and values[0].denominator > 1 and (lone := amount_of(text, mark))
    value = lone[0] if is_lone and lone else text.strip()
    is_guessed = any(is_either_mark(number[0]) for number in numbers)
    return Scaled(value, [word["word"] for word in words], is_guessed)


def _pattern_for(words: tuple[str, ...]) -> re.Pattern[str]:
    """Any of the words when it is not part of a longer one, with a "/" or "per" before it.

    Scripts without lower case, such as Chinese, put no spaces between words.
    """
    whole = (
        (rf"(?<!{_LETTER})" if word[0].islower() else "")
        + re.escape(word)
        + (rf"(?!{_LETTER})" if word[-1].islower() else "")
        for word in sorted(words, key=len, reverse=True)
    )
    return re.compile(rf"(?: ?/ ?| per | )?(?P<word>{'|'.join(whole)})(?:\.(?!\d))?")


def _written(value: Fraction, mark: str) -> str:
    if value.denominator == 1:
        return str(value)
    text = f"{float(value):.12f}".rstrip("0").replace(".", mark)
    return text + "0" if is_either_mark(text) else text
