"""From a table and keywords to a validated `Model`. Code below this trusts its arrays."""

from mixopt_pandas.validation.build import build_model, find_column
from mixopt_pandas.validation.offers import read_products

__all__ = ["build_model", "find_column", "read_products"]
