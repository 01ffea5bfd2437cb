"""Rules between qualities and forbidden levels, as they are read. The data is synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AllOf, AtLeast, AtMost, Market, MixoptError, OneOf, read_table
from mixopt_pandas.market import data_of

TABLE = pd.DataFrame(
    {
        "price": [50, 60, 70, 80],
        "ram": [8, 16, 16, 32],
        "screen": ["HD", "OLED", "HD", "4K"],
        "colour": ["grey", "red", None, "gold"],
        "wifi": ["yes", "no", "yes", "no"],
        "noisy": [0, 1, 1, 0],
        "hours": [4, 6, 8, 9],
        "extras": ["Lid", None, "Lid; Strap", "Bell"],
        "case": ["Case", None, None, "Case"],
    }
)
COSTS = {
    "ram": {8: 1, 16: 2, 32: 4},
    "screen": {"HD": 0, "OLED": 3, "4K": " Forbidden "},
    "colour": OneOf({"grey": 0, "gold": "forbidden", "red": 1}),
    "wifi": 2,
    "noisy": AtMost(-1),
    "hours": 1,
    "extras": AllOf({"Lid": 1, "Strap": 2, "Bell": "forbidden"}),
    "case": 3,
}
PRODUCT = {"price": 50, "ram": 16, "screen": "OLED", "colour": "red", "wifi": True, "noisy": 1}
PRODUCT |= {"hours": 8, "extras": "Lid", "case": "no"}
UNIT_COST = 2 + 3 + 1 + 2 - 1 + 8 + 1


def market(rules=None, **keywords):
    return Market(TABLE, **{"qualities": COSTS, "combinations": rules} | keywords)


@pytest.mark.parametrize(
    ("levels", "applies"),
    [
        ({"ram": 16, "screen": "OLED"}, True),
        ({" RAM ": "16", "Screen": " oled", "Note": "a wider hinge"}, True),
        ({"ram": 8, "screen": "OLED"}, False),  # A rule names a level, and not "at least" it.
        ({"ram": "any", "screen": None, "colour": "red", "hours": "-"}, True),
        ({"screen": "4K"}, False),
        ({"wifi": "Yes", "noisy": 1}, True),
        ({"wifi": False}, False),
        ({"noisy": 0}, False),
        ({"extras": "Lid"}, True),
        ({"extras": "Lid; Strap"}, False),
        ({"extras": "None of these"}, False),
        ({"extras": "Lid", "extras: Strap": "no"}, True),
        ({"extras: Lid": "no"}, False),
        ({"extras": "any", "extras: Lid": "n/a", "case": None, "ram": 16}, True),
        ({"case": "Case"}, False),
        ({"case": "none"}, True),
    ],
    ids=str,
)
def test_a_rule_applies_to_a_product_with_all_its_levels(levels, applies):
    found = market([levels | {"cost": "-$2.50"}]).evaluate(PRODUCT)
    assert found.unit_cost == UNIT_COST - 2.5 * applies


def test_rules_add_up_and_the_table_is_left_alone():
    rules = pd.DataFrame({"ram": [16, None, 16, None], "wifi": [None, True, None, None]})
    rules = rules.assign(cost=[5, 7, 1, None], comment=[None, None, None, "agreed in May"])
    before, found = rules.copy(), market(rules).evaluate(PRODUCT)
    assert found.unit_cost == UNIT_COST + 13
    assert any("rows 0, 2 name the same levels" in note for note in found.notes)
    pd.testing.assert_frame_equal(rules, before)
    for nothing in (rules.iloc[:0], rules.iloc[3:], []):
        assert market(nothing).evaluate(PRODUCT).unit_cost == UNIT_COST


def test_a_named_yes_or_no_quality_gets_a_level_table():
    named = market([{"wifi": "no", "noisy": 0, "hours": None, "cost": 1}])
    wifi, noisy, hours = data_of(named).model.qualities[3:6]
    assert (repr(wifi.names), wifi.costs.tolist()) == ("(False, True)", [0, 2])
    assert (repr(noisy.names), noisy.costs.tolist()) == ("(1, 0)", [-1, 0])
    assert hours.per_unit
    ones = pd.DataFrame({"price": [5, 9], "gps": [1, None]})
    ruled = Market(ones, qualities={"gps": 1}, combinations={"gps": 1, "cost": "forbidden"})
    found = ruled.evaluate({"price": 9, "gps": 0})
    assert (found.profit, found.cautions) == (9, ())


def test_a_rule_for_a_level_beyond_the_max_never_applies():
    costs = COSTS | {"ram": AtLeast(COSTS["ram"], max=16)}
    assert not data_of(market([{"ram": 32, "cost": 1}], qualities=costs)).model.combinations


def test_a_quality_may_be_called_cost():
    table, costs = pd.DataFrame({"price": [9], "cost": ["low"]}), {"cost": {"low": 1}}
    ruled = Market(table, qualities=costs, combinations=[{"cost": "low", "Extra cost": 2}])
    assert ruled.evaluate({"price": 9, "cost": "low"}).unit_cost == 3
    with pytest.raises(MixoptError, match="need a column 'extra cost'"):
        Market(table, qualities=costs, combinations=[{"cost": "low"}])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"ram": 16}, "need a column 'cost'"),
        ({"ram": 16, "cost": 1, "Cost (USD)": 2}, "several columns of costs"),
        ({"ram": 16, "cost": None}, "'cost' of the combinations, row 0: a blank is not a cost"),
        ({"ram": 16, "cost": "forbiden"}, "row 0: 'forbiden' .* only the word forbidden"),
        ({"ram": 16, "cost": np.inf}, "row 0: inf"),
        ({"ram": 16, "cost": 1e200}, "costs of the combinations are too large"),
        ({"ram": None, "cost": 5}, "row 0: 5 is for no levels; .* base_cost"),
        ({"ram": 12, "cost": 1}, r"row 0: 12 is not among the levels \(8, 16, 32\)"),
        ({"screen": "OLDE", "cost": 1}, "write 'OLED' if that is meant"),
        ({"wifi": 2, "cost": 1}, "2 is not among the levels"),
        ({"ram": 16, "scren": "HD", "cost": 1}, "'scren' .* not a quality; write 'screen'"),
        ({"ram": 16, "price": 50, "cost": 1}, "'price' .* is not a quality"),
        ({"hours": 8, "cost": 1}, "'hours' has a cost per unit; list its levels"),
        ({"extras": "Lid", "extras: Lid": "no", "cost": 1}, "contradicts"),
    ],
    ids=str,
)
def test_a_faulty_rule_is_refused(rule, message):
    with pytest.raises(MixoptError, match=message):
        market([rule])


def test_too_many_rules_or_another_currency_are_refused():
    with pytest.raises(MixoptError, match="10,001 combinations and the limit"):
        market(pd.DataFrame({"ram": [8] * 10_001, "cost": 1}))
    with pytest.raises(MixoptError, match="one currency"):
        Market(TABLE.assign(price="$5"), qualities=COSTS, combinations={"ram": 8, "cost": "€1"})


@pytest.mark.parametrize("door", ["evaluate", "price_curve", "sensitivity", "portfolio"])
def test_a_product_of_ours_is_told_what_it_breaks(door):
    rules = pd.DataFrame({"ram": [16, 16], "screen": "OLED", "cost": [-1, "FORBIDDEN"]}, [6, 7])

    def ask(product):
        return market(rules, portfolio=product) if door == "portfolio" else call(product)

    call = getattr(market(rules), door, None)
    with pytest.raises(MixoptError, match="'ram' at 16 and 'screen' at 'OLED', which row 7 of"):
        ask(PRODUCT)
    for name, level in (("screen", "4K"), ("colour", "gold"), ("extras", "Bell")):
        with pytest.raises(MixoptError, match=f"{level}.*which is a forbidden level"):
            ask(PRODUCT | {"ram": 8, name: level})


def test_customers_may_require_a_forbidden_level_and_rivals_may_have_it():
    check = market(competitors=[PRODUCT | {"screen": "4K", "colour": "gold"}]).check()
    assert check.unservable.tolist() == [3]
    assert check.to_frame().loc[["screen", "colour", "extras"], "unservable"].tolist() == [1, 1, 1]
    assert check.to_frame().loc["screen", "cost"] == "3 levels, 1 forbidden"
    json.dumps(check.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ({8: "forbidden"}, "Every level of 'ram' is forbidden"),
        (AtLeast({8: "forbidden", 16: 1}, max=8), "between its min and max is forbidden"),
        ("forbidden", "list its levels"),
    ],
)
def test_some_level_must_be_allowed(cost, message):
    with pytest.raises(MixoptError, match=message):
        Market(TABLE, qualities={"ram": cost})


def test_a_forbidden_level_says_nothing_about_the_order_of_levels():
    costs = {"screen": {"HD": 0, "OLED": "forbidden", "4K": 5}}
    costs["wifi"] = {"yes": 1, "no": "forbidden"}
    found = Market(TABLE, qualities=costs).evaluate({"price": 50, "screen": "4K", "wifi": "yes"})
    assert (found.demand, found.notes) == (4, ())


def test_from_untidy_files(tmp_path):
    (tmp_path / "costs.csv").write_text(
        "quality;level;cost\nscreen;HD;0,50\n;OLED;3\n;4K;Forbidden\ncolour;grey;0\n;red;1\n;gold;2"
    )
    (tmp_path / "rules.csv").write_text(
        "Design rules\n\nScreen;Colour;Cost (EUR)\n\nOLED;gold;forbidden\nHD;;1,25 €\n;red;-1 €\n"
    )
    costs, rules = (read_table(tmp_path / name) for name in ("costs.csv", "rules.csv"))
    ruled = Market(TABLE, qualities=costs, combinations=rules)
    assert ruled.evaluate({"price": 9, "screen": "HD", "colour": "red"}).unit_cost == 1.75
    with pytest.raises(MixoptError, match="row 5 of the combinations"):
        ruled.evaluate({"price": 9, "screen": "OLED", "colour": "gold"})


def test_rules_keep_their_qualities_when_a_segment_column_is_dropped():
    table = pd.DataFrame({"price": [9, 9], "region": [1, 2], "lid": [1, 1], "strap": [0, 1]})
    ruled = Market(table, combinations=[{"lid": 1, "cost": 2}])
    assert ruled.best_by("region")["unit_cost"].tolist() == [3, 4]
    assert ruled.best_by("lid")["lid"].tolist() == [1]
