"""Several products sold side by side: the paper's open problem."""

from mixopt_pandas.analysis.lines.planning import best_line

__all__ = ["best_line"]
