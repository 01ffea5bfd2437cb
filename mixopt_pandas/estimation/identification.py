"""Refuse a design in which some levels' effects cannot be told apart, and name the levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.terms import Term
from mixopt_pandas.messages import listing, quote

#: An eigenvalue below this part of the largest is 0 but for rounding.
_SINGULAR = 1e-11


def check_identified(comparisons: Floats, terms: Sequence[Term]) -> None:
    """``comparisons`` has a row for each difference in utility that the answers bear on.

    Its columns are those of the terms, and then perhaps one for none.
    """
    gram = comparisons.T @ comparisons
    if np.linalg.eigvalsh(gram)[0] > (least := _SINGULAR * np.trace(gram)):
        return
    # The fewest leading columns that are dependent have one dependence, which is easy to name.
    for size in range(1, len(gram) + 1):
        values, vectors = np.linalg.eigh(gram[:size, :size])
        if values[0] <= least:
            break
    unseen = np.pad(vectors[:, 0], (0, len(gram) - size))
    *parts, none = np.split(unseen, np.cumsum([term.width for term in terms]))
    named = [_levels(t, part) for t, part in zip(terms, parts, strict=True) if _rounded(part).any()]
    named += ["buying nothing"] if _rounded(none).any() else []
    if len(named) == 1:
        raise MixoptError(
            f"The design never compares {named[0]} with another level, so it cannot say what that "
            "is worth. Leave the quality out, or merge the level with another.",
            code="not_identified",
        )
    raise MixoptError(
        f"The design cannot tell {named[0]} from {' and '.join(named[1:])}, as they always change "
        "together. Leave one of these qualities out, or merge them into one with a level for each "
        "combination.",
        code="not_identified",
    )


def _rounded(values: Floats) -> Floats:
    return np.round(values, 6)


def _levels(term: Term, coefficients: Floats) -> str:
    """The levels that some coefficients set apart from the quality's others."""
    if term.has_slope:
        return f"the slope of {quote(term.label)}"
    worths = _rounded(term.coding() @ coefficients)
    values, counts = np.unique(worths, return_counts=True)
    apart = worths != (values[counts.argmax()] if counts.max() > 1 else 0)
    levels = [term.levels[at] for at in np.flatnonzero(apart)]
    return f"the level{'s' if len(levels) > 1 else ''} {listing(levels)} of {quote(term.label)}"
