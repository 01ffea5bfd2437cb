"""Importing this package gives every Dask DataFrame the accessor ``ddf.mixopt``."""

try:
    from dask.dataframe.extensions import register_dataframe_accessor as _register
except ImportError as error:
    raise ImportError(
        "mixopt_pandas.dask needs Dask; install mixopt with its dask extra."
    ) from error

from mixopt_pandas.dask.market import DaskAccessor as _DaskAccessor

__all__: list[str] = []

_register("mixopt")(_DaskAccessor)
