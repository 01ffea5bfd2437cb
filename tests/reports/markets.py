"""Synthetic markets that the report tests share."""

import numpy as np
import pandas as pd

from mixopt_pandas import AtMost, Market, OneOf, data
from mixopt_pandas.market import data_of
from mixopt_pandas.options import Options
from mixopt_pandas.reports.report_data import ReportData, Request
from tests.naive import Case, Spec

#: Each would be taken for a formula, a pattern, markup or mathematics by something.
AWKWARD = ["=1+1", "<script>alert(1)</script>", "a*", "ab", ">5", "$x$", "<r>x</r>", "{{ price }}"]
FIVE = pd.DataFrame(
    {
        "price": [10, 20, 30, 40, 50],
        "size": [1, 1, 2, 2, 3],
        "finish": ["matt", None, "gloss", "matt", "gloss"],
        "region": ["north", "north", "south", "south", "south"],
    }
)


def five(**keywords):
    """Size 3 in gloss costs 1 + 6 + 3 = 10, and 3 customers pay 30: a profit of 60."""
    qualities = {"size": 2, "finish": {"matt": 0, "gloss": 3}}
    return Market(FIVE, **{"qualities": qualities, "base_cost": 1, **keywords})


RULED = Case(
    rows=[
        dict(zip(("price", "kg", "finish", "lid"), row, strict=True))
        for row in [
            (30, 2.5, "matt", False),
            (35, 1.5, None, True),
            (40, 2.5, "=gloss", True),
            (45, 1.5, "matt", False),
            (50, 1, "gold", True),
            (55, 3, None, False),
        ]
    ],
    specs={
        "kg": Spec("at most", levels={2.5: 1, 1.5: 4, 1: "forbidden"}),
        "finish": Spec("one of", levels={"matt": 0, "gold": "forbidden", "=gloss": 2}),
        "lid": Spec(levels={False: 0, True: 3}),
    },
    portfolio=[{"price": 50, "kg": 1.5, "finish": "=gloss", "lid": True}],
    combinations=[
        {"kg": 2.5, "finish": "=gloss", "cost": "forbidden"},
        {"kg": 1.5, "lid": True, "cost": 2.25},
        {"kg": 2.5, "finish": "matt", "lid": False, "cost": "forbidden"},
        {"finish": "=gloss", "lid": True, "cost": -1},
    ],
)


def ruled(**keywords):
    """The market `RULED`, with forbidden levels and every kind of combination."""
    kg, finish, lid = RULED.specs.values()
    qualities = {"kg": AtMost(kg.levels), "finish": OneOf(finish.levels), "lid": lid.levels[True]}
    tables = {name: pd.DataFrame(getattr(RULED, name)) for name in ("portfolio", "combinations")}
    return Market(pd.DataFrame(RULED.rows), qualities=qualities, **tables | keywords)


def demo(rows=None, **keywords):
    rivals = data.demo_competitors().set_index("name")
    options = {"qualities": data.demo_costs(), "competitors": rivals, **data.DEMO_OPTIONS}
    return Market(data.demo_table()[:rows], **options | keywords)


def awkward():
    random = np.random.default_rng(3)
    table = pd.DataFrame(
        {
            "price": [f"${price:.2f}" for price in random.uniform(8, 40, 60)],
            "=1+1": random.choice(AWKWARD, 60),
            "$x$": random.choice([*AWKWARD[:3], None, None], 60),
            "<script>": random.integers(1, 5, 60),
            "profit": random.integers(1, 4, 60),
            "a*": random.choice(AWKWARD[:3], 60),
        }
    )
    qualities = {
        "=1+1": {level: cost / 2 for cost, level in enumerate(AWKWARD)},
        "$x$": OneOf(dict.fromkeys(AWKWARD[:4], 1)),
        "<script>": AtMost(-0.5),
        "profit": 1,
    }
    rival = {"price": 25, "=1+1": "a*", "$x$": "a*", "<script>": 2, "profit": 2}
    rivals = pd.DataFrame([rival], index=[AWKWARD[1]])
    return Market(table, qualities=qualities, base_cost=3, competitors=rivals)


def report_of(market, search=None, **request):
    return ReportData(data_of(market), Request(options=Options.checked(**search or {}), **request))


#: Markets and report keywords that leave some part of a report with little or nothing to show.
EDGES = {
    "no product": lambda: (five(base_cost=100), {}),
    "a loss": lambda: (five(fixed_cost=1000), {}),
    "no time": lambda: (demo(), {"time_limit": 0}),
    "no qualities": lambda: (five(qualities={}), {}),
    "one customer": lambda: (Market(FIVE[-1:], qualities=["size"]), {"risk": None}),
    "only one of": lambda: (five(qualities={"finish": OneOf({"matt": 0, "gloss": 3})}), {}),
    "every change forbidden": lambda: (
        five(
            qualities={"finish": {"matt": 0, "gloss": 3}},
            combinations=[{"finish": "matt", "cost": "forbidden"}],
        ),
        {},
    ),
    "one price": lambda: (five(prices=[25]), {}),
    "a share at a loss": lambda: (
        five(portfolio=pd.DataFrame([{"price": 30, "size": 3, "finish": "gloss"}])),
        {"min_share": 0.8},
    ),
}


def twenty():
    """Twenty qualities under long questions that begin alike, and long labels for half of them."""
    random = np.random.default_rng(5)
    topics = [f"part {letter} of the kit" for letter in "ABCDEFGHIJKLMNOPQRST"]
    asked = "Thinking about your next purchase, what is the least that you would accept for the {}?"
    levels = {"Basic": 0, "Standard": 2, "Professional": 5}
    table, qualities = pd.DataFrame({"price": random.integers(150, 400, 40)}), {}
    for at, topic in enumerate(topics):
        question, named = asked.format(topic), at % 3 == 0
        answers = random.choice(list(levels) if named else [1, 2, 4], 40, p=[0.9, 0.07, 0.03])
        table[question], qualities[question] = answers, levels if named else 3
    rivals = table[:3].assign(price=[250, 300, 350]).set_axis(["Rival A", "Rival B", "Rival C"])
    table["region"] = random.choice(["north", "south", "east"], 40)
    labels = {
        asked.format(t): f"Guaranteed working life of {t} (years in use)" for t in topics[:10]
    }
    return Market(table, qualities=qualities, base_cost=20, competitors=rivals), labels
