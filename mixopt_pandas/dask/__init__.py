"""Importing this package gives every Dask DataFrame the accessor ``ddf.mixopt``."""

try:
    import dask.dataframe as _dd  # noqa: F401
except ImportError as error:
    raise ImportError(
        "mixopt_pandas.dask needs Dask; install mixopt with its dask extra."
    ) from error

from mixopt_pandas.dask import accessor as _accessor  # noqa: F401

__all__: list[str] = []
