"""Files and grids to DataFrames, and cells to numbers."""

from mixopt_pandas.tables.layout.grid import table_from_cells
from mixopt_pandas.tables.reading import read_table

__all__ = ["read_table", "table_from_cells"]
