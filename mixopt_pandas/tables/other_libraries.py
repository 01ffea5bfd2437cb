"""Recognise other libraries' tables and columns without importing those libraries."""

from __future__ import annotations

from mixopt_pandas.errors import MixoptError

#: A method that marks a table or column, and the remedy. The first that its class has is used.
_REMEDIES = {
    "to_pandas": "convert it with .to_pandas()",  # polars, PyArrow, cuDF, Ibis
    "toPandas": "convert it with .toPandas()",  # PySpark
    "to_df": "convert it with .to_df()",  # DuckDB
    "compute": "convert it with .compute()",  # Dask
    "collect": "convert it with .collect().to_pandas()",  # a polars LazyFrame
    "__dataframe__": "convert it to pandas first",
    "__arrow_c_stream__": "convert it to pandas first",
}


def refuse_foreign(value: object, requirement: str) -> None:
    """Raise if ``value`` is another library's table or column. ``requirement`` opens the error."""
    kind = type(value)
    libraries = [parent.__module__.partition(".")[0].lstrip("_") for parent in kind.__mro__]
    if "pandas" in libraries:
        return
    for method, remedy in _REMEDIES.items():
        if hasattr(kind, method):
            raise MixoptError(f"{requirement}, not a {libraries[0]} {kind.__name__}; {remedy}.")


def is_table(value: object) -> bool:
    """Whether ``value`` is a table of any library, as opposed to a column or a list."""
    return hasattr(type(value), "columns")
