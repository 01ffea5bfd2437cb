"""What a `Market` holds. Reports and the doors read it; nothing changes it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from mixopt_pandas.choice.conjoint.choice_model import ConjointChoice
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import Model


@dataclass(frozen=True, eq=False)
class MarketData:
    """The user's table, the model read from it, and whether its qualities were left to default."""

    table: pd.DataFrame
    model: Model
    default_qualities: bool

    @cached_property
    def choice(self) -> ChoiceModel:
        """The rule for who buys on this market. This is the one place that picks it."""
        rule = LimitsChoice if self.model.part_worths is None else ConjointChoice
        return rule.of(self.model)
