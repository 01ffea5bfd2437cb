"""A synthetic study of three respondents, small enough to work out by hand.

The 16GB product at 200 is worth 0.5, -1.5 and 1.75 to them, against 0, 0 and 1 for none. So the
first and third buy it, and it earns 2 x (200 - 30) = 340. No other product can earn more
than 3 x 90 = 270, as nobody buys 8GB at 200.
"""

import pandas as pd

from mixopt_pandas import Market
from mixopt_pandas.market import data_of

RAM = [[-1.0, 0.5, -2.0], [1.0, -0.5, 2.0]]
PRICE = [[0.5, 1.0, 0.25], [-0.5, -1.0, -0.25]]
NONE = [0.0, 0.0, 1.0]
COSTS = {"ram": {"8GB": 10, "16GB": 30}}
KEYWORDS = {
    "choice": "first",
    "qualities": COSTS,
    "price": {100: "price_100", 200: "price_200"},
    "none": "none",
}


def table(names=("ram_8GB", "ram_16GB"), **more):
    labels = [*names, "price_100", "price_200", "none"]
    frame = pd.DataFrame(dict(enumerate([*RAM, *PRICE, NONE])))
    return frame.set_axis(pd.Index(labels, tupleize_cols=False), axis=1).assign(**more)


def market(frame=None, **keywords):
    return Market(table() if frame is None else frame, **KEYWORDS | keywords)


def model(frame=None, **keywords):
    return data_of(market(frame, **keywords)).model


def worths(frame=None, **keywords):
    """The part-worths of each quality's levels, then of the prices, as lists."""
    study = model(frame, **keywords).part_worths
    return [each.tolist() for each in (*study.levels, study.prices)]


def notes(frame=None, **keywords):
    """The check's notes by code, less the one that any market without ``prices`` has."""
    found = market(frame, **keywords).check().notes
    return {note.code: note for note in found if note.code != "tested_prices_only"}


def remarks(frame=None, **keywords):
    """Those of the notes that come with results."""
    return [note for note in model(frame, **keywords).notes if note.code != "tested_prices_only"]


def sheet(*rows):
    return pd.DataFrame(rows, columns=["quality", "level", "cost", "column"][: len(rows[0])])
