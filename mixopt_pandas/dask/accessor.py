"""``ddf.mixopt``: the pandas accessor, on a market that Dask reduces."""

from __future__ import annotations

from typing import Any

from dask.dataframe.extensions import register_dataframe_accessor

from mixopt_pandas.accessor import MixoptAccessor
from mixopt_pandas.dask.market import DaskMarket


class DaskAccessor(MixoptAccessor):
    """Which product to build for the customers in this table. See `Market` for the keywords."""

    def market(self, **keywords: Any) -> DaskMarket:
        """Read and check the table once, to ask several questions of it."""
        return DaskMarket(self._table, **keywords).checked()

    def _market_for_one_call(self, keywords: dict[str, Any]) -> DaskMarket:
        return DaskMarket(self._table, **keywords)


register_dataframe_accessor("mixopt")(DaskAccessor)
