"""What a `Market` holds. Reports and the doors read it; nothing changes it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from mixopt_pandas.choice.protocol import ChoiceModel
from mixopt_pandas.model import Model


class Kind(NamedTuple):
    """All that depends on the kind of table. `mixopt_pandas.kinds` has one for each.

    ``choice`` makes the `ChoiceModel` of a model, and ``description`` the `Description` for a
    report.
    """

    choice: Callable[[Any], ChoiceModel]
    description: Callable[[Any, Any], Any]


@dataclass(frozen=True, eq=False)
class MarketData:
    """The user's table, the model read from it, and whether its qualities were left to default."""

    table: pd.DataFrame
    model: Model
    kind: Kind
    default_qualities: bool

    @cached_property
    def choice(self) -> ChoiceModel:
        return self.kind.choice(self.model)
