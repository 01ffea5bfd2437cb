"""`simulate`, against the oracle and against the other analyses. The data is synthetic."""

import random

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, MixoptError
from tests.cases import close, market_of, random_case

TABLE = pd.DataFrame({"price": [5, 10, 20, 30, 40], "size": [1, 1, 2, 2, 3]})
OURS = pd.DataFrame({"name": ["Old"], "price": [30], "size": [3]})
RIVALS = pd.DataFrame({"name": ["Theirs"], "price": [10], "size": [1.5]})


def market(**keywords):
    given = {"qualities": {"size": {1: 1, 2: 2, 3: 3}}, "fixed_cost": 2} | keywords
    return Market(TABLE, **{"portfolio": OURS, "competitors": RIVALS} | given)


def naive_demands(case, ours):
    """For each of ours, each rival and none. Of equally cheap rivals she takes the first."""
    rivals = case.competitors or []
    demands = [0] * (len(ours) + len(rivals) + 1)
    for row, at in zip(case.rows, case.purchases(ours), strict=True):
        considered = [
            (rival["price"], place)
            for place, rival in enumerate(rivals, len(ours))
            if rival["price"] <= row["price"] and case.suits(rival, row)
        ]
        demands[min(considered, default=(0, -1))[1] if at is None else at] += case.weight(row)
    return [float(demand) for demand in demands]


@pytest.mark.parametrize("seed", range(40))
def test_random_markets_agree_with_the_oracle(seed):
    case = random_case(seed, rows=14, qualities=2, rivals=seed % 4 > 0, portfolio=seed % 3 > 0)
    pick, held = random.Random(seed), len(case.portfolio)
    new = [
        {"price": pick.choice(case.rows)["price"]}
        | {name: pick.choice(case.levels(name)) for name in case.specs}
        for _ in range(3)
    ] + case.portfolio[:1]
    found = market_of(case).simulate(new)
    after = naive_demands(case, [*case.portfolio, *new])
    after = [*after[held : held + len(new)], *after[:held], *after[held + len(new) :]]
    assert found["demand"].tolist() == pytest.approx(after)
    before = [0] * len(new) + naive_demands(case, case.portfolio)
    assert found["demand_before"].tolist() == pytest.approx(before)
    assert found["share"].tolist() == pytest.approx([d / float(case.total) for d in after])
    launches = case.fixed_cost * len(new)
    assert found["profit_change"].sum() == close(case.gain(new) - launches, case)
    assert found["profit"].sum() == close(case.earnings([*case.portfolio, *new]) - launches, case)


def test_the_table_worked_by_hand():
    found = market().simulate(pd.DataFrame({"Model": ["Mid"], "price": [20], "size": [2]}))
    nan = np.nan
    expected = {
        "source": ["new", "portfolio", "competitor", "none"],
        "product": ["Mid", "Old", "Theirs", "none"],
        "price": [20, 30, 10, nan],
        "size": [2, 3, 1.5, nan],
        "unit_cost": [2, 3, nan, nan],
        "margin": [18, 27, nan, nan],
        "demand": [2, 1, 1, 1],
        "share": [0.4, 0.2, 0.2, 0.2],
        "revenue": [40, 30, 10, nan],
        "profit": [34, 27, nan, nan],
        "demand_before": [0, 2, 1, 2],
        "share_before": [0, 0.4, 0.2, 0.4],
        "profit_change": [34, -27, nan, nan],
    }
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected), check_dtype=False)


def test_a_line_reconciles_however_it_is_given():
    ruled = market(portfolio=OURS.assign(price=40), competitors=None, min_price=10)
    line, idea = ruled.best_line(2), ruled.evaluate({"price": 20, "size": 3})
    assert len(line.products) == 2
    first, second = line.products.to_dict("records")
    for given in (line, line.products, [first, second], [ruled.evaluate(first), second]):
        found = ruled.simulate(given)
        assert found["profit_change"].sum() == line.profit
        assert found["demand"][:2].tolist() == line.products["demand"].tolist()
    for given in (idea, idea.to_frame(), idea.to_frame().iloc[0]):
        found = ruled.simulate(given)
        assert (found["product"][0], found["profit_change"].sum()) == (0, idea.profit)
        assert -found["profit_change"][1] == idea.cannibalised > 0


def test_no_products_show_the_market_today():
    dear = market(base_cost=100, portfolio=None)
    for nothing in ([], dear.best_line(2)):
        assert dear.simulate(nothing)["demand"].tolist() == [1, 4]


def test_the_users_labels_are_kept():
    table = pd.DataFrame({"price": [5], "source": [1], "product": [1], "share": [1]})
    ours = table.set_axis(["Mine"])
    for given in (ours, ours.loc["Mine"]):
        found = Market(table).simulate(given)
        assert found.columns[:6].tolist() == ["source_", "product_", *table.columns]
        assert (found["product_"].tolist(), found["share_"].tolist()) == (["Mine", "none"], [1, 0])


def test_rules_are_charged_and_enforced():
    ruled = market(combinations=[{"size": 2, "cost": 5}, {"size": 1, "cost": "forbidden"}])
    assert ruled.simulate({"price": 20, "size": 2})["unit_cost"][0] == 7
    with pytest.raises(MixoptError, match="In the products, 'Small' has 'size' at 1, which row 1"):
        ruled.simulate([{"name": "Small", "price": 20, "size": 1}])
