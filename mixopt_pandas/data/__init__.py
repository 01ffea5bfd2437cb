"""A synthetic laptop survey, its costs and its competitors. No real person or product is in it.

>>> import mixopt_pandas
>>> market = demo_table().mixopt.market(qualities=demo_costs(), **DEMO_OPTIONS)
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import pandas as pd

__all__ = ["DEMO_OPTIONS", "demo_competitors", "demo_costs", "demo_table"]

SURVEY_FILE = Path(__file__).with_name("synthetic_laptop_survey.csv")
COSTS_FILE = Path(__file__).with_name("synthetic_laptop_costs.csv")
COMPETITORS_FILE = Path(__file__).with_name("synthetic_laptop_competitors.csv")

#: The market's other keywords.
DEMO_OPTIONS: Mapping[str, Any] = MappingProxyType(
    {"price": "max_price", "weight": "households", "base_cost": 310, "fixed_cost": 50_000}
)


def demo_table() -> pd.DataFrame:
    """The survey: each respondent's segment, weight, highest price and requirements."""
    return pd.read_csv(SURVEY_FILE)


def demo_costs() -> pd.DataFrame:
    """The cost sheet, to pass as ``qualities``."""
    return pd.read_csv(COSTS_FILE)


def demo_competitors() -> pd.DataFrame:
    """Rival laptops, to pass as ``competitors``."""
    return pd.read_csv(COMPETITORS_FILE)
