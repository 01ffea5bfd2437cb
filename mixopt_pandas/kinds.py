"""The kinds of table, and the one place that asks which kind a market is."""

from __future__ import annotations

from typing import Any

import pandas as pd

from mixopt_pandas.choice.conjoint.choice_model import ConjointChoice
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.drafting import part_worth_costs, survey_costs
from mixopt_pandas.drafting.draft import Draft
from mixopt_pandas.market_data import Kind, MarketData
from mixopt_pandas.reports.descriptions.conjoint import ConjointDescription
from mixopt_pandas.reports.descriptions.limits import LimitsDescription
from mixopt_pandas.validation.build import read_limits
from mixopt_pandas.validation.conjoint.build import read_study
from mixopt_pandas.validation.conjoint.groups import holds_part_worths
from mixopt_pandas.validation.given import Given, read_choice

HARD_LIMITS = Kind(LimitsChoice.of, LimitsDescription)
PART_WORTHS = Kind(ConjointChoice.of, ConjointDescription)


def read_market(table: pd.DataFrame, **keywords: Any) -> MarketData:
    """Read and check a market. The keywords are those of `Given`.

    The result's table is the user's own, unless that is a survey tool's raw export, or holds
    part-worths in long form or under repeated names.
    """
    given = Given(**keywords).checked(table)
    if (choice := read_choice(given.choice)) == "limits":
        return MarketData(*read_limits(table, given), HARD_LIMITS, given.qualities is None)
    return MarketData(*read_study(table, given, choice), PART_WORTHS, default_qualities=False)


def draft_costs(table: pd.DataFrame, given: Given) -> Draft:
    """A cost sheet to fill in. Part-worths are recognised if ``given.choice`` is None."""
    if given.choice is not None:
        given.check()
        is_conjoint = read_choice(given.choice) != "limits"
    else:
        names_a_column = isinstance(given.price, str)  # It is most likely willingness to pay.
        is_said = given.none or given.respondent
        is_conjoint = is_said or (not names_a_column and holds_part_worths(table))
    draft = part_worth_costs.draft_costs if is_conjoint else survey_costs.draft_costs
    return draft(table, given)
