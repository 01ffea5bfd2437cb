"""Answers about price that are given in words: "Free", "I would not pay", "Probably would buy"."""

from __future__ import annotations

import re

from mixopt_pandas.tables.labels import fold

_SPELLED_OUT = {"won't": "will not", "can't": "can not", "cannot": "can not", "n't": " not"}
_SPELLED_OUT |= {"wouldnt": "would not", "'d": " would", "'m": " am", "'ll": " will"}
_CONTRACTION = re.compile("|".join(_SPELLED_OUT))
_IT = r"(?: (?:for|in))?(?: (?:it|one|(?:this|that|the|such an?)(?: \w+)?))?"
_BUY = r"(?:pay|buy|purchase|subscribe|spend|use)(?: (?:anything|any money))?"
_NOTHING = r"(?:zero|nothing|free|none|\W?0 ?\W?)"

_FREE = re.compile(
    rf"(?:{_NOTHING} )?(?:(?:i )?(?:would |will )?(?:only )?(?:pay |use it |want it )?(?:only )?"
    r"(?:if (?:it (?:is|was|were) |it's )?|for |(?:it )?(?:should|must) be )?"
    r"(?:zero|nothing|free)(?: only| of charge| dollars| euros| pounds| at all)?|no charge|gratis)"
)
_REFUSAL = re.compile(
    rf"(?:(?:{_NOTHING}|no) )?(?:i )?(?:(?:(?:would|will|do|am) )?(?:not|never) "
    rf"(?:be )?(?:willing to |prepared to |want to )?{_BUY}|unwilling to {_BUY}"
    rf"|(?:am )?not interested){_IT}(?: at all| at any price)?"
)
# The five points of purchase intent and of likelihood, perhaps after their number on the scale.
_POINT = r"(?:\d )?(?:(?:yes|no) )?(?:i )?(?:am )?"
_WOULD = r"(?:would |will )?"
_ACT = rf"(?: ?(?:to )?(?:buy|purchase|pay|subscribe){_IT}(?: at (?:this|that) price)?)?"
_ACCEPTS = re.compile(
    rf"{_POINT}(?:{_WOULD}(?:definitely|probably|certainly)(?: yes| would| will)?|would|will"
    rf"|(?:(?:extremely|very|somewhat|quite|fairly) )?likely){_ACT}|buy"
)
_DECLINES = re.compile(
    rf"{_POINT}(?:{_WOULD}(?:(?:definitely|probably|certainly) )?{_WOULD}(?:not|no)"
    r"|(?:(?:extremely|very|somewhat|quite|fairly) )?unlikely|not (?:very |so |at all )?likely"
    r"|neither likely nor unlikely|(?:might|may)(?: buy)?(?: or (?:might|may) not)?"
    rf"|maybe|possibly|neutral|undecided|unsure|not sure){_ACT}"
)
_PRICE_WORDS = re.compile(
    r"(?<![a-z])(pric(e[sdy]?|ing)|cheap\w*|expensive|dear|bargain|fair|pay|wtp|budget|spend|worth"
    r"|preis|prix|precio)(?![a-z])|[$€£]"
)


def _words(text: str) -> str:
    """Lower case, without contractions or punctuation."""
    text = _CONTRACTION.sub(lambda found: _SPELLED_OUT[found[0]], fold(text[:200]))
    return " ".join(re.sub(r"[-,.;:!()/=]", " ", text).split())


def says_free(text: str) -> bool:
    return _FREE.fullmatch(_words(text)) is not None


def refuses_to_pay(text: str) -> bool:
    return _REFUSAL.fullmatch(_words(text)) is not None


def intends_to_buy(text: str) -> bool | None:
    """True for the top two points of a scale of intent, False for the rest, else None."""
    words = _words(text)
    if _ACCEPTS.fullmatch(words):
        return True
    return False if _DECLINES.fullmatch(words) or refuses_to_pay(text) else None


def names_a_price(text: object) -> bool:
    """Whether a column's name, or its question, is about money."""
    return _PRICE_WORDS.search(str(text).casefold()) is not None
