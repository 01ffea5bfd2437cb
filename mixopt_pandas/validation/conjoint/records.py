"""Columns of numbers that are known to be no part-worths, such as ids, segments and fit.

A name is not enough, since "weight" and "class" may be qualities. The values must suit it too.
"""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.validation.conjoint.headers import text_of

# Names are compared as `_words` gives them.
_RESPONDENT = re.compile(
    r"(?:case|uu)?id|(?:sys )?(?:resp(?:ondent|onse)?|person|participant|subject|customer|user)"
    r"(?: ?(?:id|no|nr|num|number))?"
)
_DRAW = re.compile(r"(?:draw|iter(?:ation)?|chain)(?: ?(?:id|no|nr|num|number))?")
_SEGMENT = re.compile(r"(?:.* )?(?:segment|cluster)(?: id)?|group|(?:latent )?class")
_WHOLE = re.compile(rf"{_RESPONDENT.pattern}|{_DRAW.pattern}|{_SEGMENT.pattern}|.* id")
_POSITIVE = re.compile(
    r"(?:.* )?(?:rlh|pct ?cert\w*)|root likelihood|fit(?: statistic)?|households"
    r"|(?:(?:sampl(?:e|ing)|survey|case|resp(?:ondent)?|design|final) ?)?(?:weights?|wt)"
)
_NEGATIVE = re.compile(r"log ?lik\w*")
_STATISTIC = re.compile(
    r"s ?[ed]|(?:robust )?(?:std?|standard) ?(?:err(?:or)?|dev(?:iation)?)|statistic|df"
    r"|[tzp](?: ?(?:value|val|stat|ratio|test))?|pr? [tz]|(?:conf|ci) ?(?:low|high|lower|upper)"
    r"|(?:lower|upper)(?: ci| cl| 95)?|0 025|0 975|2 5|97 5"
)
_INTERCEPT = re.compile(r"(?:x |b |beta )?(?:intercept|constant|const|cons)")
#: Whole numbers that rise in so many rows are ids, whatever their steps.
_MIN_RISING = 10


def _words(label: Hashable) -> str:
    return re.sub(r"[\W_]+", " ", fold(text_of(label))).strip()


def says_respondent(label: Hashable) -> bool:
    return _RESPONDENT.fullmatch(_words(label)) is not None


def says_segment(label: Hashable) -> bool:
    return _SEGMENT.fullmatch(_words(label)) is not None


def says_draw(label: Hashable) -> bool:
    """Whether a name is a usual one for the number of a draw from a respondent's posterior."""
    return _DRAW.fullmatch(_words(label)) is not None


def says_intercept(label: Hashable) -> bool:
    return _INTERCEPT.fullmatch(_words(label)) is not None


def says_statistic(label: Hashable) -> bool:
    """Whether a name is one that stands beside a column of estimates, as "std.error" does."""
    return _STATISTIC.fullmatch(_words(label)) is not None


def is_record(label: Hashable, values: Floats, *, is_first: bool) -> bool:
    """Whether a column says who a respondent is, or how well her part-worths fit."""
    name, values = _words(label), values[~np.isnan(values)]
    if (values < 0).any():
        return bool(_NEGATIVE.fullmatch(name))
    if _POSITIVE.fullmatch(name):
        return True
    steps = np.diff(values)
    counts_rows = len(steps) > 1 and (steps == 1).all()
    rises = len(values) >= _MIN_RISING and (steps > 0).all()
    # Most values must be whole, but not all, as rows of means have fractions under the ids too.
    is_whole = 4 * np.count_nonzero(values % 1) <= len(values)
    return bool(is_whole and (_WHOLE.fullmatch(name) or (is_first and (counts_rows or rises))))
