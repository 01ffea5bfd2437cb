"""What a draft of a cost sheet is, for either kind of table."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import pandas as pd


class Draft(NamedTuple):
    """The sheet, the columns that it leaves out, and what to tell the user about it."""

    sheet: pd.DataFrame
    skipped: list[Hashable]
    advice: list[str]
