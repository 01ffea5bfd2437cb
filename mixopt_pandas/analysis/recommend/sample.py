"""The respondents behind a table, in a form that does not depend on how its rows were written."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mixopt_pandas.arrays import Counts, Floats
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import Design

#: Any large odd number: it mixes one column's hash into those of the columns before.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Sample(NamedTuple):
    """Each customer of ``choice`` is ``people`` respondents who answered alike."""

    choice: ChoiceModel
    people: Counts

    @classmethod
    def of(cls, choice: ChoiceModel, people: Counts) -> Sample:
        """Equal respondents are merged and put in the order of their answers' hashes.

        So shuffling the rows, or counting equal rows in a weight as Dask does, changes no draw.
        """
        model, rows = choice.model, np.flatnonzero(people)
        # Single precision hides the rounding in a weight that was summed and is divided again.
        each = cls(choice, people).each
        each = (each / each.max()).astype(np.float32).astype(float)
        first, *others = model.answers()
        hashes = np.zeros(len(rows), dtype=np.uint64)
        for column in (first, each, *others):
            hashes = hashes * _MIXER + pd.util.hash_array(column[rows] + 0.0)
        order = np.argsort(hashes)
        rows, hashes = rows[order], hashes[order]
        starts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1]))
        weights = np.add.reduceat(model.weights[rows], starts)
        merged = choice.subset(rows[starts]).reweighted(weights)
        return cls(merged, np.add.reduceat(people[rows], starts))

    @property
    def each(self) -> Floats:
        """The weight of one respondent of each row."""
        return self.choice.model.weights / np.maximum(self.people, 1)

    def only(self, people: Counts) -> Sample:
        """The sample of so many of each row's respondents."""
        rows = np.flatnonzero(people)
        return Sample(self.choice.subset(rows).reweighted((self.each * people)[rows]), people[rows])

    def gains(self, design: Design | None) -> Floats:
        """What a product adds to profit, for each unit of each row's weight."""
        if design is None:
            return np.zeros(len(self.people))
        sold = self.choice.outcome(design)
        return sold.buys * (sold.margin - self.choice.earned) + 0.0
