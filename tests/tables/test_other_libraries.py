"""Another library's table is refused with its name and the call that converts it."""

import re

import pandas as pd
import pyarrow as pa
import pytest

from mixopt_pandas import Market, MixoptError

TABLE = pd.DataFrame({"price": [5, 9], "ram": [1, 2]})
USES = {
    "The customers": Market,
    "The cost sheet": lambda table: Market(TABLE, qualities=table),
    "The competitors": lambda table: Market(TABLE, competitors=table),
    "The portfolio": lambda table: Market(TABLE, portfolio=table),
    "The product": lambda table: Market(TABLE).evaluate(table),
    "A column": lambda table: Market(TABLE).best_by(table),
}


def imitation(module, name, *methods):
    members = dict.fromkeys(["columns", *methods], property(pytest.fail))
    return type(name, (), {"__module__": module, **members})()


@pytest.mark.parametrize("subject", USES)
@pytest.mark.parametrize(
    ("table", "ending"),
    [
        (pa.table(TABLE), "a pyarrow Table; convert it with .to_pandas()."),
        (
            imitation("polars.dataframe.frame", "DataFrame", "to_pandas", "__dataframe__"),
            "a polars DataFrame; convert it with .to_pandas().",
        ),
        (
            imitation("polars.lazyframe.frame", "LazyFrame", "collect"),
            "a polars LazyFrame; convert it with .collect().to_pandas().",
        ),
        (
            imitation("frames", "DataFrame", "__dataframe__"),
            "a frames DataFrame; convert it to pandas first.",
        ),
    ],
    ids=["pyarrow", "polars", "lazy polars", "unknown"],
)
def test_a_foreign_table_is_named_with_its_remedy(subject, table, ending):
    with pytest.raises(MixoptError, match=f"^{subject} must .*pandas.*, not {re.escape(ending)}$"):
        USES[subject](table)


def test_a_dask_table_is_told_to_be_computed():
    import dask.dataframe as dd

    with pytest.raises(MixoptError, match=r"not a dask DataFrame; convert it with \.compute\(\)"):
        Market(dd.from_pandas(TABLE, 1))


def test_a_foreign_column_serves_as_a_list_but_a_table_does_not():
    def column(*values):
        return type("Series", (), {"to_pandas": None, "__iter__": lambda _: iter(values)})()

    assert Market(TABLE, qualities=column("ram"), prices=column(8)).best_product().profit == 6
    with pytest.raises(MixoptError, match="prices must be a list"):
        Market(TABLE, prices=pa.table(TABLE))
