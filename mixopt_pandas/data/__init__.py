"""A synthetic laptop survey and conjoint study. No real person or product is in either.

Attributes
----------
DEMO_OPTIONS : mapping
    The other keywords that the survey's market needs: ``price``, ``weight``, ``base_cost`` and
    ``fixed_cost``. Pass them as ``**DEMO_OPTIONS``.
CONJOINT_OPTIONS : mapping
    The same for the conjoint study: ``none``, ``weight``, ``base_cost`` and ``fixed_cost``. Add
    ``choice="first"`` or ``choice="logit"``.

Examples
--------
>>> from mixopt_pandas import data
>>> market = data.demo_table().mixopt.market(qualities=data.demo_costs(), **data.DEMO_OPTIONS)
>>> market.best_product().status
'optimal'
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import pandas as pd

__all__ = [
    "CONJOINT_OPTIONS",
    "DEMO_OPTIONS",
    "conjoint_choices",
    "conjoint_competitors",
    "conjoint_costs",
    "conjoint_table",
    "demo_competitors",
    "demo_costs",
    "demo_table",
]

SURVEY_FILE = Path(__file__).with_name("synthetic_laptop_survey.csv")
EXPORT_FILE = Path(__file__).with_name("synthetic_laptop_export.csv")
COSTS_FILE = Path(__file__).with_name("synthetic_laptop_costs.csv")
COMPETITORS_FILE = Path(__file__).with_name("synthetic_laptop_competitors.csv")
CONJOINT_FILE = Path(__file__).with_name("synthetic_laptop_conjoint.csv")
CHOICES_FILE = Path(__file__).with_name("synthetic_laptop_choices.csv")
CONJOINT_COSTS_FILE = Path(__file__).with_name("synthetic_laptop_conjoint_costs.csv")
CONJOINT_COMPETITORS_FILE = Path(__file__).with_name("synthetic_laptop_conjoint_competitors.csv")

#: The market's other keywords.
DEMO_OPTIONS: Mapping[str, Any] = MappingProxyType(
    {"price": "max_price", "weight": "households", "base_cost": 310, "fixed_cost": 50_000}
)
CONJOINT_OPTIONS: Mapping[str, Any] = MappingProxyType(
    {"none": "none", "weight": "households", "base_cost": 310, "fixed_cost": 50_000}
)


def demo_table() -> pd.DataFrame:
    """Load the synthetic survey of 1,500 laptop buyers.

    Returns
    -------
    DataFrame
        A row for each respondent. A blank requirement means that any level will do.

        - ``segment``: what kind of buyer she is.
        - ``households``: how many customers she stands for.
        - ``max_price``: her willingness to pay.
        - ``ram_gb``, ``battery_h``, ``screen``: the least memory, battery life and screen that she
          accepts.
        - ``kg``: the most weight that she accepts.
        - ``colour``: the colour that she requires.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.demo_table()[["segment", "max_price", "ram_gb", "screen"]].head(2)
       segment  max_price  ram_gb   screen
    0  student        625     8.0  Full HD
    1  student        900     8.0       HD
    """
    return pd.read_csv(SURVEY_FILE)


def demo_costs() -> pd.DataFrame:
    """Load the synthetic survey's cost sheet, to pass as ``qualities``.

    Returns
    -------
    DataFrame
        A row for each level, or one for a quality with a cost per unit.

        - ``quality``: a column of the survey.
        - ``level``: a level that can be built, or blank for a cost per unit.
        - ``cost``: what that level, or each unit, adds to the cost of a laptop.
        - ``rule``: "at least", "at most" or "one of", once for each quality.
        - ``min``, ``max``: the least and most that can be built.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.demo_costs()[["quality", "level", "cost"]].head(4)
         quality    level  cost
    0     ram_gb      NaN     6
    1  battery_h      NaN     5
    2     screen       HD    40
    3     screen  Full HD    65
    """
    return pd.read_csv(COSTS_FILE)


def demo_competitors() -> pd.DataFrame:
    """Load the synthetic rival laptops, to pass as ``competitors``.

    Returns
    -------
    DataFrame
        A row for each rival.

        - ``name``: what results call it.
        - ``max_price``: its price, under the name of the survey's price column.
        - ``ram_gb``, ``battery_h``, ``screen``, ``kg``, ``colour``: its levels.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.demo_competitors()[["name", "max_price", "ram_gb"]].head(2)
          name  max_price  ram_gb
    0  Rival A        549       8
    1  Rival B        749       8
    """
    return pd.read_csv(COMPETITORS_FILE)


def conjoint_table() -> pd.DataFrame:
    """Load the synthetic part-worths of 400 laptop buyers.

    Returns
    -------
    DataFrame
        A row for each respondent.

        - ``id``, ``segment``, ``households``: who she is, and how many customers she stands for.
        - ``RLH``: how well her part-worths fit her choices, which mixopt does not use.
        - ``brand_Ours``, ``ram_8GB`` and so on: her raw part-worth for each level of each quality.
        - ``price_599`` and so on, and ``none``: those for each tested price, and for not buying.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.conjoint_table().filter(like="ram").columns.tolist()
    ['ram_8GB', 'ram_16GB', 'ram_32GB']
    """
    return pd.read_csv(CONJOINT_FILE)


def conjoint_choices() -> pd.DataFrame:
    """Load the synthetic raw choices of 200 laptop buyers, for ``df.mixopt.estimate``.

    They are the first respondents of `conjoint_table`, choosing by logit in 12 tasks each.

    Returns
    -------
    DataFrame
        A row for each concept shown: three laptops in each task, and a blank one for none.

        - ``id``, ``segment``, ``households``: who she is, and how many customers she stands for.
        - ``task``, ``concept``: the question, and the concept's number in it.
        - ``brand``, ``ram``, ``storage``, ``screen``, ``battery``, ``colour``, ``price``: what
          was shown.
        - ``chosen``: 1 for the concept that she chose, and 0 for the others.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.conjoint_choices().groupby(["id", "task"])["chosen"].sum().unique().tolist()
    [1]
    """
    return pd.read_csv(CHOICES_FILE)


def conjoint_costs() -> pd.DataFrame:
    """Load the synthetic conjoint study's cost sheet, to pass as ``qualities``.

    Returns
    -------
    DataFrame
        A row for each level, and one for each tested price as a level of the quality "price".

        - ``quality``, ``level``: which it is.
        - ``cost``: what it adds to the cost of a laptop, or "forbidden" for a rival's brand. It is
          blank for a price.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.conjoint_costs().head(2)
      quality    level       cost
    0   brand     Ours          0
    1   brand  Rival A  forbidden
    """
    return pd.read_csv(CONJOINT_COSTS_FILE)


def conjoint_competitors() -> pd.DataFrame:
    """Load the synthetic conjoint study's rival laptops, to pass as ``competitors``.

    Returns
    -------
    DataFrame
        A row for each rival: its ``name``, its ``price``, and its level of each quality.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> data.conjoint_competitors()[["name", "price", "ram"]].head(2)
                name  price   ram
    0  Rival A Basic    649   8GB
    1    Rival A Pro   1099  32GB
    """
    return pd.read_csv(CONJOINT_COMPETITORS_FILE)
