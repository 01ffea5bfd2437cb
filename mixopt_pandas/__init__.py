"""Which product to build and what to charge, with proof that nothing earns more.

Importing this package gives every DataFrame the accessor ``df.mixopt``.
"""

import _mixopt_launcher

# "python -m mixopt_pandas" runs this file, and so imports pandas, before it reaches __main__.py.
if _mixopt_launcher.is_python_dash_m():
    _mixopt_launcher.exit_on_ctrl_c()

from mixopt_pandas import accessor as _accessor  # noqa: F401
from mixopt_pandas.check import Check
from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.estimation.result import Estimate
from mixopt_pandas.market import Market
from mixopt_pandas.qualities import AllOf, AtLeast, AtMost, OneOf
from mixopt_pandas.results import Line, Product, Recommendation, Stability
from mixopt_pandas.study import read_study
from mixopt_pandas.tables import read_table
from mixopt_pandas.version import __version__ as __version__

__all__ = [
    "AllOf",
    "AtLeast",
    "AtMost",
    "Check",
    "DataWarning",
    "Estimate",
    "Line",
    "Market",
    "MixoptError",
    "OneOf",
    "Product",
    "Recommendation",
    "Stability",
    "read_study",
    "read_table",
]
