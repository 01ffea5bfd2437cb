"""Ladders of prices, and customers who buy at no price."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import DataWarning, Market, MixoptError
from mixopt_pandas.market import data_of

STEPS = {10: "at 10", 20: "at 20", 30: "at 30"}


def ladder(*rows, **more):
    return pd.DataFrame(rows, columns=list(STEPS.values())).assign(**more)


def model(table, **keywords):
    return data_of(Market(table, **{"price": STEPS} | keywords)).model


def note(found, code):
    (text,) = (note for note in found.notes if note.code == code)
    return text


def naive_limit(answers):
    refused = [price for price, answer in answers.items() if answer == "No"]
    accepted = [price for price, answer in answers.items() if answer == "Yes"]
    return max((p for p in accepted if all(p < no for no in refused)), default=-np.inf)


def test_every_pattern_of_answers_follows_the_rule():
    rows = list(itertools.product(["Yes", "No", None], repeat=3))
    with pytest.warns(DataWarning, match="1 row"):
        found = model(ladder(*rows, name="x"), price=dict(reversed(STEPS.items())))
    assert found.wtp.tolist() == [naive_limit(dict(zip(STEPS, r, strict=True))) for r in rows[:-1]]
    contrary = sum("No" in row and "Yes" in row[row.index("No") :] for row in rows)
    assert note(found, "ladder_contradictions").endswith(f": {contrary}.")


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("Yes", "no"),
        (True, False),
        (1, 0),
        ("1", "0"),
        ("Definitely would buy", "Definitely would not buy"),
        ("4 - Probably will buy it", "Might or might not buy"),
        ("Yes, I would", "No, I wouldn't buy it"),
        ("Somewhat likely", "Neither likely nor unlikely"),
        ("Probably yes", "Probably not"),
        ("I would definitely buy", "I would probably not buy"),
    ],
)
def test_ways_of_answering(yes, no):
    table = ladder([yes, yes, no], [yes, no, no], [yes, yes, yes])
    best = table.mixopt.best_product(price=STEPS)
    assert (best.price, best.profit, len(best.qualities)) == (20, 40, 0)
    assert "ladder_contradictions" not in [note.code for note in best.notes]


@pytest.mark.parametrize(
    ("price", "problem"),
    [
        ({}, "empty ladder"),
        ({10: "at 10", "10.0": "at 20"}, "listed twice"),
        ({10: "at 10", 20: "AT 10"}, "of another"),
        ({"at 10": 10}, "not a number"),
        ({10: "elsewhere"}, "no column"),
        (STEPS, "'at 30', row 0: 2 is not yes or no"),
    ],
)
def test_refusals(price, problem):
    with pytest.raises(MixoptError, match=problem):
        model(ladder([1, 1, 2]), price=price)


def test_products_have_a_price_column_and_the_customers_own_is_no_quality():
    table = ladder([1, 1, 0], [1, 1, 1], price=[5, 6], size=[1, 2])
    market = Market(table, price=STEPS, competitors=pd.DataFrame({"price": [15], "size": [2]}))
    assert market.best_product().profit == 26
    assert market.evaluate({"price": 10, "size": 2}).profit == 16
    assert market.check().to_frame()["role"].tolist() == [*["price"] * 3, "not used", "at least"]


@pytest.mark.parametrize("method", ["search", "exhaustive", "sweep"])
def test_who_accepts_nothing_counts_but_never_buys(method):
    market = Market(ladder([1, 0, 0], [0, 0, 0], size=1), price=STEPS, base_cost=-1000)
    assert market.best_product(method=method).share == 0.5
    assert market.evaluate({"price": -5, "size": 1}).share == 0.5


@pytest.mark.parametrize("others", [[], [[1, 0, 0], [1, 1, 0], [1, 1, 1]]], ids=["all", "some"])
def test_she_is_nowhere_shown_as_an_infinity(others, tmp_path):
    market = Market(ladder([0, 0, 0], [0, 0, 1], *others, size=1, group="a"), price=STEPS)
    assert market.best_product().profit == (38 if others else 0)
    json.dumps(market.check().to_dict(), allow_nan=False)
    assert not {0, 1, 2} & set(market.check().dominated)
    product = {"price": 10, "size": 1}
    shown = [market.price_curve(product), market.sensitivity(product), market.best_by("group")]
    shown += [market.check(), market.best_line(2), market.bootstrap(5)]
    assert "inf" not in "".join(map(str, shown))
    market.plot.market()
    market.report(tmp_path / "report.xlsx")
    assert "-inf" not in market.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_share_beside_a_portfolio_is_as_if_she_could_not_be_served():
    ours = pd.DataFrame({"price": [20], "size": [1]})
    never = pd.DataFrame({"price": [20, 30, "would not pay"], "size": 1})
    found, expected = (
        table.mixopt.best_product(min_share=0.6, base_cost=19, portfolio=ours)
        for table in (never, never.assign(price=[20, 30, 0]))
    )
    assert (found.price, found.profit) == (expected.price, expected.profit)
