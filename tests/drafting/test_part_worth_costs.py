"""The cost sheet that is drafted from part-worths."""

import pandas as pd
import pytest

from mixopt_pandas import MixoptError, data
from mixopt_pandas.drafting.part_worth_costs import draft_costs
from mixopt_pandas.validation.conjoint.groups import holds_part_worths
from mixopt_pandas.validation.given import Given
from tests.validation.conjoint.study import PRICE, RAM, market, table, worths
from tests.validation.conjoint.test_long_table import combined, long

LEVELS = [["ram", "8GB"], ["ram", "16GB"], ["price", "100"], ["price", "200"]]


def drafted(frame, **keywords):
    return draft_costs(frame, Given(**keywords))


def levels(frame, **keywords):
    return drafted(frame, **keywords).sheet[["quality", "level"]].to_numpy().tolist()


def filled(frame):
    return drafted(frame).sheet.assign(cost=0)


def test_the_demo():
    sheet, skipped, advice = drafted(data.conjoint_table())
    expected = data.conjoint_costs()[["quality", "level"]].to_numpy().tolist()
    assert sheet[["quality", "level"]].to_numpy().tolist() == expected
    assert sheet["cost"].isna().all()
    assert skipped == ["id", "segment", "households", "RLH", "none"]
    assert advice[-2] == 'Pass none="none" for buying nothing.'


@pytest.mark.parametrize("form", ["ram_{}", "ram: {}", "ram.{}", "ram {}", "ram[{}]", "ram{}"])
@pytest.mark.parametrize("shift", [0, 0.125])
def test_names_part_into_quality_and_level(form, shift):
    frame = table([form.format("8GB"), form.format("16GB")]) + shift
    assert levels(frame) == LEVELS
    assert ("'reference'" in drafted(frame).sheet["note"][0]) == bool(shift)


def test_coarse_rounding_does_not_join_qualities():
    frame = data.conjoint_table().round(1).rename(columns=lambda name: name.split("_")[-1])
    sizes = drafted(frame).sheet.groupby("quality", sort=False).size()
    assert sizes.tolist() == [3, 3, 3, 3, 3, 3, 5]


def test_names_with_several_joints():
    frame = table(["battery_life_all_day", "battery_life_8.5h"])
    assert levels(frame)[:2] == [["battery_life", "all_day"], ["battery_life", "8.5h"]]


def test_bare_labels_are_grouped_by_their_sums():
    cells = {"id": [1, 2, 3], "Yes": RAM[0], "No": RAM[1], "Yes.1": RAM[1], "No.1": RAM[0]}
    frame = pd.DataFrame(cells | {"$100": PRICE[0], "$200": PRICE[1], "NONE": 0.5})
    names = [[f"quality {n}", level] for n in (1, 2) for level in ("Yes", "No")]
    assert levels(frame) == [*names, ["price", "$100"], ["price", "$200"]]
    assert worths(frame, qualities=filled(frame), price=None) == [RAM, RAM[::-1], PRICE]


@pytest.mark.parametrize(
    "names", [("1", "2"), ("0", "1"), ("2", "3"), ("lev1", "lev2"), ("low", "high")]
)
def test_prices_are_never_guessed(names):
    frame = table().rename(
        columns={"price_100": f"price_{names[0]}", "price_200": f"price_{names[1]}"}
    )
    sheet = filled(frame)
    with pytest.raises(MixoptError, match="row 2: a blank is not a price"):
        market(frame, qualities=sheet, price=None)
    sheet.loc[2:, "level"] = [100, 200]
    assert worths(frame, qualities=sheet, price=None) == [RAM, PRICE]


def test_prices_that_the_user_names():
    assert levels(table(), price={5: "price_100", 9: "price_200"})[2:] == [
        ["price", 5],
        ["price", 9],
    ]


def test_a_slope_is_left_out_and_a_lone_column_must_be_seen_to():
    frame = table(Price=[-0.1, -0.2, -0.3], Lid=[0.5, -0.5, 1]).drop(
        columns=["price_100", "price_200"]
    )
    assert levels(frame)[:2] == LEVELS[:2]
    assert 'price="Price", price_centre and prices' in drafted(frame).advice[1]
    with pytest.raises(MixoptError, match="'Lid' has no levels"):
        market(frame, qualities=filled(frame), price="Price", price_centre=0, prices=[1])


@pytest.mark.parametrize("frame", [long(), combined(long())])
def test_a_long_table(frame):
    assert levels(frame) == LEVELS
    assert worths(frame, qualities=filled(frame), price=None, respondent="id") == [RAM, PRICE]


def test_telling_part_worths_from_hard_limits():
    assert holds_part_worths(table())
    assert holds_part_worths(long())
    assert not holds_part_worths(data.demo_table())
    assert not holds_part_worths(table(price=[5, 6, 7]))
    assert not holds_part_worths(pd.DataFrame({"quality": [1, 1, 2], "score": [7, 8, 9]}))
    ratings = pd.DataFrame({f"q{n // 2}_{n % 2}": [-2, n, 1] for n in range(4)})
    assert not holds_part_worths(ratings)
