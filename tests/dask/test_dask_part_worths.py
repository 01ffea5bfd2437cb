"""Dask refuses part-worths before it computes anything."""

import dask.dataframe as dd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import MixoptError
from tests.validation.conjoint.study import table


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"choice": "Logit", "none": "none"}, r'choice="logit" is for conjoint.*\.compute\(\)'),
        ({"none": "none"}, "none is for conjoint part-worths"),
    ],
)
def test_refusal(keywords, message):
    failing = dd.from_pandas(table(), 1).map_partitions(lambda _: 1 / 0, meta=table())
    with pytest.raises(MixoptError, match=message):
        failing.mixopt.best_product(**keywords)
