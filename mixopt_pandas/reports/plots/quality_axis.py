"""One quality along the x axis, with the more demanding levels to the right."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mixopt_pandas.analysis.products import value_of
from mixopt_pandas.arrays import Floats
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.model import BLANK, Quality
from mixopt_pandas.reports.plots import theme
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.tables.labels import find_label

#: A numeric quality with no more values than this is drawn as a column for each.
_MAX_COLUMNS = 14
#: In letters. Labels with less room than this are slanted, and not wrapped.
_NARROWEST = 8


def chosen_quality(report: ReportData, label: Hashable | None) -> int:
    """The position of the quality named, or else of the one that makes the most telling plot."""
    labels = report.labels[1:]
    if label is not None:
        return find_label(labels, label, "the market's qualities")
    if not labels:
        raise MixoptError("This plot needs a quality, and the market has none.")
    merits = report.description.plot_merits()
    return merits.index(max(merits))


class QualityScale:
    """Maps levels to x: a column for each if they are few or named, and else a number line."""

    def __init__(self, quality: Quality, keys: Floats) -> None:
        self._quality, self._keys = quality, np.unique(keys)
        self.columns = quality.named or len(self._keys) <= _MAX_COLUMNS
        self._stated = self._keys[self._keys != BLANK]
        self._blank = 0.0
        if not self.columns:
            self._blank = self._stated[0] - np.ptp(self._stated) / 10

    def place(self, keys: Floats) -> Floats:
        if self.columns:
            return np.searchsorted(self._keys, keys).astype(float)
        return np.where(keys == BLANK, self._blank, keys)

    def scattered(self, keys: Floats) -> Floats:
        """The x of each dot, jittered within its column so that dots do not hide one another."""
        reach = 1.0 if self.columns else (keys == BLANK) * (self._stated[0] - self._blank)
        return self.place(keys) + reach * np.random.default_rng(0).uniform(-0.32, 0.32, len(keys))

    def label(self, ax: Axes, name: str) -> None:
        quality = self._quality
        if self.columns:
            keys = self._keys[:: -(-len(self._keys) // 30)]
            texts = theme.briefs(value_of(quality, key) for key in keys)
        else:
            locator = MaxNLocator(8, steps=[1, 2, 5, 10])
            keys = np.asarray(locator.tick_values(self._stated[0], self._stated[-1]))
            keys = keys[(keys >= self._stated[0]) & (keys <= self._stated[-1])]
            texts = [theme.tick(quality.signed(key)) for key in keys]
            if self._keys[0] == BLANK:
                keys, texts = np.append(BLANK, keys), ["", *texts]
        if keys[0] == BLANK:
            texts[0] = "any"
        room = theme.letters(theme.width(ax)) // len(texts) - 1
        slant: dict[str, Any] = {}
        if max(map(len, texts)) > room >= _NARROWEST:
            texts = [textwrap.fill(theme.short(text, 2 * room - 2), room) for text in texts]
        elif max(map(len, texts)) > room:
            texts = theme.briefs(texts, 11)
            slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        ax.set_xticks(self.place(keys), [theme.literal(text) for text in texts], **slant)
        theme.name_axis(ax.xaxis, name, quality.style.unit)
