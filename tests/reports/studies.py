"""Synthetic conjoint studies that the report tests share."""

import numpy as np
import pandas as pd

from mixopt_pandas import Market, data
from tests.reports.markets import AWKWARD

#: The respondents' ranges of size, finish and price are (2, 1, 1), (0, 2, 6) and (0, 0, 0).
THREE = pd.DataFrame(
    {
        "size_S": [0.0, 1, 0],
        "size_L": [2.0, 1, 0],
        "finish_matt": [0.0, 2, 0],
        "finish_gloss": [1.0, 0, 0],
        "at 10": [1.0, 6, 0],
        "at 20": [0.0, 0, 0],
        "none": [2.5, 2, 1],
        "n": [3, 1, 4],
    },
    index=[f"person{row}@example.org" for row in range(3)],
)
RIVAL = pd.DataFrame([{"price": 10, "size": "S", "finish": "matt"}], index=["Acme"])
#: Under first choice it wins the first respondent from none, and ties with Acme for the second.
LARGE = {"price": 10, "size": "L", "finish": "matt"}
OURS = pd.DataFrame(
    [[799, "Ours", "8GB", "512GB", "Full HD", "12h", "black"]],
    columns=["price", "brand", "ram", "storage", "screen", "battery", "colour"],
    index=["Our Classic"],
)


def three(choice="first", table=THREE, **keywords):
    options = {
        "qualities": {"size": {"S": 0, "L": 2}, "finish": {"matt": 0, "gloss": 1}},
        "price": {10: "at 10", 20: "at 20"},
        "none": "none",
        "weight": "n",
        "competitors": RIVAL,
    }
    return Market(table, choice=choice, **options | keywords)


def demo(choice="first", rows=40, **keywords):
    options = {"qualities": data.conjoint_costs(), "competitors": data.conjoint_competitors()}
    options |= {**data.CONJOINT_OPTIONS, "fixed_cost": 500}
    return Market(data.conjoint_table()[:rows], choice=choice, **options | keywords)


def awkward(choice="logit"):
    """Hostile names, long ones that begin alike, and more levels and rivals than a plot holds."""
    random = np.random.default_rng(0)
    long = "Two years, parts and labour, "
    qualities = {
        "=1+1": dict.fromkeys(AWKWARD, 1),
        "Which warranty would you like with it?": {f"{long}by post": 0, f"{long}on site": 3},
        "$x$": {f"flavour {at}": at / 8 for at in range(14)},
    }
    columns = [f"{name}_{level}" for name, levels in qualities.items() for level in levels]
    table = pd.DataFrame(random.normal(size=(12, len(columns) + 3)))
    table.columns = [*columns, "low", "high", "none"]
    rivals = pd.DataFrame(
        {name: np.resize(list(levels), 12) for name, levels in qualities.items()},
        index=[*AWKWARD, *"WXYZ"],
    ).assign(price=range(10, 22))
    prices = {9.99: "low", 29.99: "high"}
    return Market(
        table, choice=choice, qualities=qualities, price=prices, none="none", competitors=rivals
    )


#: Studies that leave some part of a report with little or nothing to show.
EDGES = {
    "no product": lambda: three(base_cost=100),
    "no rivals": lambda: three("logit", competitors=None),
    "no none": lambda: three(none=None),
    "price alone": lambda: three("logit", qualities={}, competitors=None),
    "one price": lambda: three(price={10: "at 10"}),
    "nobody cares": lambda: three("logit", THREE[2:]),
}
