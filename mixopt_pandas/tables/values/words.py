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
