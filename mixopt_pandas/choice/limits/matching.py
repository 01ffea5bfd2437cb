"""The first product of a list that suits each customer, without a customers-by-products array."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats, Positions
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.hard_limits import LimitsModel, Requirement
from mixopt_pandas.model import BLANK

#: Customers times distinct products times qualities: about a minute's work at worst.
MAX_COMPARISONS = 10**12
_WORD_BITS = 64
#: So few products are compared one by one, which is quicker than ranking every requirement.
_FEW_PRODUCTS = 8


def first_suitable(model: LimitsModel, budgets: Floats, prices: Floats, keys: Floats) -> Positions:
    """For each customer, the first product that she considers, or -1. Prices must ascend.

    Products are taken 64 at a time. A quality gives her one word with a bit for each product that
    meets her requirement, and the lowest bit set in all her words is her product.
    """
    chosen = np.full(len(budgets), -1)
    kept = np.arange(len(keys))
    if keys.size and len(keys) > _FEW_PRODUCTS:
        # Of products alike but for price, only the first can be chosen.
        kept = np.flatnonzero(~pd.DataFrame(keys).duplicated())
    if len(model.qualities) == 1 and model.qualities[0].rule != "one of":
        place = np.searchsorted(np.maximum.accumulate(keys[kept, 0]), model.qualities[0].needs)
        chosen, kept = np.append(kept, -1)[place], kept[:0]
    if len(kept) <= _FEW_PRODUCTS:
        for at in kept[::-1]:
            chosen[model.satisfied(keys[at])] = at
        return np.where(np.append(prices, np.inf)[chosen] <= budgets, chosen, -1)
    if len(kept) * len(budgets) * len(model.qualities) > MAX_COMPARISONS:
        raise MixoptError(
            f"Comparing {len(budgets):,} customers with {len(kept):,} different products would "
            "take too long; keep the competitors that matter, or round their levels.",
            code="too_large",
        )
    finders = [_Finder(quality, keys[kept, at]) for at, quality in enumerate(model.qualities)]
    waiting = np.arange(len(budgets))
    for start in range(0, len(kept), _WORD_BITS):
        waiting = waiting[budgets[waiting] >= prices[kept[start]]]
        suits = np.full(len(waiting), ~np.uint64(0))
        for finder in finders:
            suits &= finder.words(start)[finder.ranks[waiting]]
        served = suits > 0
        lowest_bit = suits[served] & (~suits[served] + np.uint64(1))
        chosen[waiting[served]] = kept[start + np.frexp(lowest_bit.astype(float))[1] - 1]
        waiting = waiting[~served]
    return np.where(np.append(prices, np.inf)[chosen] <= budgets, chosen, -1)


class _Finder:
    """One quality's requirements and products' levels, as ranks among those levels."""

    def __init__(self, quality: Requirement, keys: Floats) -> None:
        levels = np.unique(np.append(keys, BLANK))
        self._exact = quality.rule == "one of"
        self._offered = np.searchsorted(levels, keys)
        self._unmet = len(levels)
        self.ranks = np.searchsorted(levels, quality.needs)
        if self._exact:
            self.ranks[np.append(levels, np.nan)[self.ranks] != quality.needs] = self._unmet

    def words(self, start: int) -> NDArray[np.uint64]:
        """For each rank, the bits of the 64 products from ``start`` that meet it."""
        offered = self._offered[start : start + _WORD_BITS]
        words = np.zeros(self._unmet + 1, dtype=np.uint64)
        np.bitwise_or.at(words, offered, np.uint64(1) << np.arange(len(offered), dtype=np.uint64))
        at_least = np.bitwise_or.accumulate(words[::-1])[::-1]
        if not self._exact:
            return at_least
        words[0] = at_least[0]
        return words
