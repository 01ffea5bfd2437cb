"""Cautions for answers that stand apart from the rest of their column, where they shape the result.

Surveys write "no answer" as a code such as -99 or 9999, and people mistype. Taken at its word, one
such cell can set the price or a level.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Counts, Floats, Mask
from mixopt_pandas.choice.limits.demand import LimitsDemand
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.hard_limits import LimitsModel
from mixopt_pandas.messages import quote, rows_text
from mixopt_pandas.notes import Note, passing, private
from mixopt_pandas.tables.values.style import Style
from mixopt_pandas.validation.missing import looks_like_code

#: A value stands apart if it is `_FAR` times the next lower one, or `_FAR_FOR_A_CODE` times if it
#: looks like a missing code. Real prices often end in 99, so even a code needs some gap.
_FAR, _FAR_FOR_A_CODE = 10, 3
#: With fewer ordinary answers than this, nothing can be called unusual.
_MIN_ORDINARY = 3
_SAMPLE = 256


class Outliers(NamedTuple):
    """The values of a column from ``edge`` outwards: upwards if it is positive, else downwards."""

    edge: float
    is_code: bool

    def holds(self, values: Floats | float) -> Mask:
        return np.isfinite(values) & (values >= self.edge if self.edge > 0 else values <= self.edge)


def cautions(choice: LimitsDemand, sold: Sequence[Outcome]) -> Iterator[Note]:
    """A caution for each column whose outliers set a price or level, or as codes sway sales."""
    model = choice.model
    lowest_price = min((each.design.price for each in sold), default=-np.inf)
    for found in _outliers(model, model.wtp, 1.0, model.price_style):
        rows = found.holds(model.wtp)
        if any(found.holds(each.design.price) for each in sold):
            yield _caution(model, model.price_label, model.wtp, found, "It sets the price.")
        elif found.is_code and any(each.buys[rows].any() for each in sold):
            yield _caution(model, model.price_label, model.wtp, found, "It counts as a sale.")
    for at, quality in enumerate(model.qualities):
        sign = -1.0 if quality.rule == "at most" else 1.0
        for found in () if quality.named else _outliers(model, quality.needs, sign, quality.style):
            values = sign * quality.needs
            # A code on the undemanding side acts as a blank would, unless it is built.
            shut_out = found.is_code and sign * found.edge > 0
            if any(found.holds(sign * each.design.keys[at]) for each in sold):
                yield _caution(model, quality.label, values, found, "It sets the level built.")
            elif shut_out and (choice.caps[found.holds(values)] >= lowest_price).any():
                yield _caution(model, quality.label, values, found, "It rules out a sale.")


def _outliers(model: LimitsModel, keys: Floats, sign: float, style: Style) -> list[Outliers]:
    """The outliers among ``sign * keys``. Most columns are cleared without being read.

    More values can only close the gaps between those of a sample and the column's two ends. So if
    those show no gap near the top, and the least is no code and not far below 0, there is
    nothing to find.
    """
    sample = sorted((sign * keys[:: len(keys) // _SAMPLE + 1]).tolist())
    upper = [value for value in sample if 0 < value < np.inf] + [style.high]
    if not looks_like_code(style.high):  # Codes can be so common that they are most of a column.
        upper = upper[len(upper) // 4 :]
    ratio = _FAR_FOR_A_CODE if looks_like_code(style.high) else _FAR
    gap = any(above >= ratio * below > 0 for below, above in pairwise(upper))
    sunken = style.low < 0 and (looks_like_code(style.low) or -style.low >= _FAR * style.high > 0)
    if not gap and not sunken:
        return []
    stated = np.isfinite(keys) & (model.weights > 0)
    values, codes = np.unique(sign * keys[stated], return_inverse=True)
    counts = np.bincount(codes, None if model.copies is None else model.copies[stated])
    return [found for found in (_above(values, counts), _below(values, counts)) if found]


def _above(values: Floats, counts: Counts) -> Outliers | None:
    """The lowest group of distinct, ascending values that a wide gap sets above the rest."""
    below, values = counts[values <= 0].sum(), values[values > 0]
    counts = counts[len(counts) - len(values) :]
    for at in (np.flatnonzero(values[1:] >= _FAR_FOR_A_CODE * values[:-1]) + 1).tolist():
        ordinary, beyond = counts[:at].sum(), counts[at:].sum()
        is_far = values[at] >= _FAR * values[at - 1]
        is_code = looks_like_code(values[at]) and (is_far or beyond < ordinary)
        if below + ordinary >= _MIN_ORDINARY and (is_code or (is_far and 3 * beyond <= ordinary)):
            return Outliers(float(values[at]), bool(is_code))
    return None


def _below(values: Floats, counts: Counts) -> Outliers | None:
    """The negative values of a column that otherwise has none, if they are codes or far out."""
    negative, top = values[values < 0], values.max(initial=0.0)
    ordinary = counts[len(negative) :].sum()
    if not len(negative) or ordinary < _MIN_ORDINARY:
        return None
    # A scale from -1 to 1 is no code.
    is_code = looks_like_code(negative[:10]).all() and (top > 1 or negative[-1] < -1)
    is_far = -negative[-1] >= _FAR * top > 0 and 3 * counts[: len(negative)].sum() <= ordinary
    return Outliers(float(negative[-1]), bool(is_code)) if is_code or is_far else None


def _caution(
    model: LimitsModel, label: Hashable, values: Floats, found: Outliers, effect: str
) -> Note:
    rows = model.rows(found.holds(values))
    where = private(f" in {rows_text(rows)}", "")
    start = f"Column {quote(label)} has {found.edge:.15g}", where
    if found.is_code:
        code = int(found.edge) if found.edge.is_integer() else found.edge
        remedy = passing("missing", code)
        text = f', which looks like a code for "no answer". {effect} If it is one, '
        return Note(start, text, remedy, ".", code="caution_missing_code")
    text = f", far from every other answer. {effect} Correct or clear it if it is a mistake."
    return Note(start, text, code="caution_outlier")
