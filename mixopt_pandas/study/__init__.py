"""The study workbook: one file that names the customers' table and holds every decision on it."""

from __future__ import annotations

import os
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.market import Market
from mixopt_pandas.notes import in_python, python_only
from mixopt_pandas.study.reading import Study
from mixopt_pandas.study.sources import Sources


def read_study(path: str | os.PathLike[str], **keywords: Any) -> Market:
    """Read the market that a study workbook describes. The command ``mixopt study`` writes one.

    The workbook names the customers' file, and holds the options, the costs, what answers mean,
    the competitors, the portfolio and the combinations.

    Parameters
    ----------
    path : str or Path
        The workbook.
    keywords : keywords of Market
        These override what the workbook says, as in ``base_cost=350``.

    Returns
    -------
    Market
        The customers, costs and constraints, to ask several questions of.

    Raises
    ------
    MixoptError
        If the file is no study workbook, or what it says cannot be used. The message names the
        sheet and the cell.

    See Also
    --------
    read_table : Read only a table.

    Examples
    --------
    >>> from pathlib import Path
    >>> from mixopt_pandas import read_study
    >>> from mixopt_pandas.cli import main
    >>> _ = Path("lamps.csv").write_text("price\\n70\\n95\\n110")  # synthetic
    >>> _ = main(["study", "lamps.csv", "--base-cost", "40"])  # doctest: +ELLIPSIS
    Wrote lamps_study.xlsx...
    >>> read_study("lamps_study.xlsx").best_product().profit
    110.0
    >>> read_study("lamps_study.xlsx", base_cost=0).best_product().profit
    210.0
    """
    if (study := Study.open(path)) is None:
        raise MixoptError(
            f"{path} is no study workbook, as it has no Options sheet that names a data_file; "
            'write one with "mixopt study"',
            python_only(", or use read_table"),
            ".",
        )
    with study.blaming(in_python, overridden=keywords):
        return Sources(study.options, study).market(**keywords)
