import pandas as pd
import pytest

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.qualities import AtLeast, AtMost, OneOf


@pytest.mark.parametrize("rule", [AtLeast, AtMost, OneOf])
def test_a_rule_keeps_its_own_copy_of_the_levels(rule):
    levels = {"a": 1}
    made = rule(levels)
    levels["b"] = 2
    assert made == rule(pd.Series({"a": 1}))
    assert repr(made) == f"{rule.__name__}({{'a': 1}})"


def test_rules_differ():
    assert AtLeast(0) != AtMost(0)


def test_a_series_with_a_repeated_level():
    with pytest.raises(MixoptError, match="'a' is listed twice"):
        OneOf(pd.Series([1, 2], index=["a", "a"]))
