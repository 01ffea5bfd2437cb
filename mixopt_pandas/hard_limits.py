"""A survey of hard limits, once read: the most that each customer pays, and the least she takes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Floats, Mask, Positions
from mixopt_pandas.model import BLANK, Model, NumberColumn, Quality


@dataclass(frozen=True, eq=False, kw_only=True)
class Requirement(Quality):
    """A quality, with what each customer ``needs`` of it: a key, as she stated it, or ``BLANK``."""

    needs: Floats

    def met_by(self, key: float) -> Mask:
        """Which customers a product at this level satisfies."""
        if self.rule == "one of":
            matched: Mask = (self.needs == key) | (self.needs == BLANK)
            return matched
        return self.needs <= key

    def buildable(self) -> Floats:
        """With a cost per unit, the keys worth building are the values that customers stated."""
        if not self.per_unit:
            return super().buildable()
        stated = np.maximum(self.needs[self.needs <= self.highest], self.lowest)
        return np.unique(np.append(stated, self.lowest))


@dataclass(frozen=True, eq=False, kw_only=True)
class LimitsModel(Model):
    """A market whose customers each have a highest price, and requirements.

    Attributes
    ----------
    wtp
        Each customer's willingness to pay: the highest price that she accepts. It is minus
        infinity if she accepts none; she then counts in the market's size, and never buys.
    undercut
        How much cheaper than a rival that suits her we must be.
    ladder
        The columns from which ``wtp`` was worked out, if there is none called ``price_label``.
    """

    qualities: tuple[Requirement, ...]
    wtp: Floats
    undercut: float = 0.0
    ladder: tuple[Hashable, ...] = ()

    def answers(self) -> list[Floats]:
        return [self.wtp, *(quality.needs for quality in self.qualities)]

    def bare_numbers(self) -> list[NumberColumn]:
        bare = [q for q in self.qualities if not q.named and not q.style.unit]
        columns = [NumberColumn(quality.label, quality.needs, quality) for quality in bare]
        if self.price_style.unit or self.ladder:
            return columns
        return [NumberColumn(self.price_label, self.wtp, None), *columns]

    def satisfied(self, keys: Floats) -> Mask:
        """Which customers have every requirement met by these levels."""
        met = np.ones(self.size, dtype=bool)
        for quality, key in zip(self.qualities, keys, strict=True):
            met &= quality.met_by(key)
        return met

    def subset(self, chosen: Positions) -> Self:
        qualities = tuple(replace(q, needs=q.needs[chosen]) for q in self.qualities)
        return replace(super().subset(chosen), wtp=self.wtp[chosen], qualities=qualities)

    def with_customers(self, wtp: Floats, needs: Iterable[Floats], weights: Floats) -> Self:
        """The same market with made-up customers. ``needs`` has a row for each quality."""
        pairs = zip(self.qualities, needs, strict=True)
        return replace(
            self,
            index=pd.RangeIndex(len(weights)),
            kept=np.ones(len(weights), dtype=bool),
            wtp=wtp,
            weights=weights,
            weight_label="weight",
            qualities=tuple(replace(quality, needs=row) for quality, row in pairs),
            copies=None,
            residues=None,
        )


def merge_alike(columns: Iterable[Any], weights: Floats) -> tuple[Positions, Floats]:
    """For each group of customers who are equal in all ``columns``: its first, and its weight."""
    groups = np.zeros(len(weights), dtype=np.intp)
    for values in columns:
        codes, distinct = pd.factorize(values)
        groups = pd.factorize(groups * len(distinct) + codes)[0]
    return np.unique(groups, return_index=True)[1], np.bincount(groups, weights).astype(float)


def buyers_of_each(product: Positions, among: Mask) -> list[Positions]:
    """Some customers, grouped by the product that they buy. Those who buy none are left out."""
    rows = np.flatnonzero(among & (product >= 0))
    rows = rows[np.argsort(product[rows])]
    return np.split(rows, np.flatnonzero(np.diff(product[rows])) + 1) if len(rows) else []
