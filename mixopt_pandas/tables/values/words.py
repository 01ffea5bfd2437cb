"""Words in cells that stand for a blank, yes or no, a forbidden cost, or a spreadsheet error."""

from __future__ import annotations

import re

import numpy as np

from mixopt_pandas.tables.labels import fold

_BLANKS = frozenset(
    {"", "-", "--", "---", ".", "?", "na", "n/a", "n.a.", "n.a", "n / a", "nan", "<na>", "\\n"}
    | {"null", "nil", "none", "blank", "(blank)", "missing", "unknown", "k.a.", "k. a.", "n/d"}
    | {"no answer", "not applicable", "no preference", "no requirement", "any", "don't know"}
    | {"don't care", "prefer not to say"}
)
_YES = ("yes", "y", "true", "ja", "wahr", "oui", "vrai", "sí", "verdadero", "sim", "waar", "✓", "✔")
_NO = ("no", "n", "false", "nein", "falsch", "non", "faux", "falso", "não", "nee", "onwaar")
_TRUTH = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)

# Excel translates its error values, but keeps their form: #VALUE! is #WERT! and #¡VALOR!.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_][\w/. ]*[!?]|#(?:n/[abd]|n\.a\.?|nv|н/д|getting_data)|#{3,}|err:\d{3}"
)
_NO_ANSWER = re.compile(
    r"(?:i |it )?(?:(?:do|does|would)(?: not|n'?t) (?:really )?(?:mind|care|know|matter)\b.*"
    r"|(?:am |i'm )?(?:not sure|unsure|undecided|indifferent|not bothered)"
    r"|(?:have )?no (?:particular |strong )?(?:preferences?|opinion|idea|answer|comment)"
    r"|(?:would )?(?:prefer|rather) not (?:to )?(?:say|answer)|can(?:not|'t) say)"
    r"|(?:any|either|whichever|whatever)(?: \w+)?(?: (?:is fine|is ok|will do))?"
    r"|(?:all|none|any) of (?:the above|these|them)|others?(?: ?[:(].*)?|(?:it )?depends"
)


def is_blank_word(text: str) -> bool:
    return fold(text) in _BLANKS


def is_forbidden(value: object) -> bool:
    """Whether a cell of costs says that something cannot be built."""
    return isinstance(value, str) and fold(value) == "forbidden"


def is_error_value(text: str) -> bool:
    return _ERROR.fullmatch(fold(text)) is not None


def truth(value: object) -> bool | None:
    """What a yes/no cell says, or None for any other cell."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return _TRUTH.get(fold(value)) if isinstance(value, str) else None


def sounds_like_no_answer(value: object) -> bool:
    """Whether a level is what a respondent says in place of naming one. "None" may well be one."""
    text = fold(value).rstrip(".!") if isinstance(value, str) else "none"
    return text != "none" and (text in _BLANKS or _NO_ANSWER.fullmatch(text) is not None)
