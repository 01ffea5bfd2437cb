"""How many respondents an answer rests on, which says how much of it may be luck."""

from __future__ import annotations

import numpy as np

from mixopt_pandas.model import Buys, Model, effective_size

#: A table of fewer respondents is taken for the whole market, and is too small to smooth.
LEAST_SAMPLE = 10
#: A best product with this many buyers is overstated by about 5 to 10%, and with fewer by more.
_FEW_BUYERS = 100


def is_a_sample(model: Model) -> bool:
    counted = model.weights > 0
    rows = np.count_nonzero(counted) if model.copies is None else model.copies[counted].sum()
    return bool(rows >= LEAST_SAMPLE)


def rests_on_few(model: Model, buys: Buys) -> bool:
    """Whether so few of a sample buy a product that their luck inflates its profit."""
    buyers = float(np.count_nonzero(buys))
    if model.weight_label is not None or model.copies is not None or buys.dtype != bool:
        rows = np.flatnonzero(buys)
        people = None if model.copies is None else model.copies[rows]
        buyers = effective_size(model.weights[rows] * buys[rows], people)
    return 0 < buyers < _FEW_BUYERS and is_a_sample(model)
