"""The cells, prices, products and keywords of a market of part-worths, and its check."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AllOf, AtLeast, AtMost, DataWarning, Market, MixoptError, OneOf, data
from tests.validation.conjoint.study import (
    COSTS,
    PRICE,
    RAM,
    market,
    model,
    notes,
    remarks,
    sheet,
    table,
    worths,
)

LINEAR = {"price": "slope", "price_centre": 150, "prices": [100, 200]}
SLOPES = [-0.01, -0.02, -0.005]


def linear():
    return table(slope=SLOPES).drop(columns=["price_100", "price_200"])


def test_the_answer_worked_out_by_hand():
    best = market(choice=" First ").best_product()
    assert (best.price, best.qualities["ram"], best.profit) == (200, "16GB", 340)


@pytest.mark.parametrize(
    "written",
    [
        lambda cell: str(cell).replace(".", ","),
        lambda cell: f" {cell} ".replace("-", "\N{MINUS SIGN}"),
        lambda cell: f"({-cell})" if cell < 0 else f"+{cell}",
        lambda cell: f"{cell:.3E}",
        lambda cell: f"${cell}",
    ],
)
def test_numbers_as_text(written):
    assert worths(table().map(written)) == [RAM, PRICE]


def test_float32_gives_its_decimals_in_arrays_fit_for_the_kernels():
    study = model(table(ram_8GB=[0.1, 0.2, 0.3]).astype("float32")).part_worths
    assert study.levels[0][0].tolist() == [0.1, 0.2, 0.3]
    line = model(linear(), **LINEAR).part_worths
    for array in (*study.levels, study.prices, study.tested, study.none, line.prices, line.slope):
        assert (array.dtype, array.flags.c_contiguous, array.flags.writeable) == (
            float,
            True,
            False,
        )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([1, None, 2], "'ram_8GB', row 1: a blank is not a part-worth"),
        ([1, "n/a", None], r"row 1: 'n/a' is not a part-worth.*\(2 such cells, in 2 rows\)"),
        ([1, 2, -99], "row 2: -99 is not a part-worth"),
        ([None] * 3, "blank in every row.*'reference'"),
        ([1, "#N/A", "x"], "2 kinds of bad cell"),
        ([1, np.inf, 2], "row 1: inf is not a finite number"),
        ([1, 2, -1000001], "row 2: -1000001 is beyond 1,000,000"),
        ([True, False, True], "holds yes and no"),
        (["5%", "6%", "7%"], "has values in %"),
    ],
)
def test_bad_cells(cells, message):
    with pytest.raises(MixoptError, match=message):
        market(table(ram_8GB=cells), missing=-99)


def test_rows_that_are_not_respondents():
    frame = table(w=[2, 0, 3], id=["a", "b", "c"]).reindex(range(6))
    frame.loc[4, "id"] = "no weight"
    frame.loc[5] = [*frame.iloc[:3, :6].mean(), "Average"]
    with pytest.warns(DataWarning, match="Left out 1 row with a blank 'w': row 4"):
        found = market(frame, weight="w")
    check = found.check()
    assert (check.left_out.tolist(), check.total_weight) == ([3, 4, 5], 5)
    assert found.best_product().profit == 5 * 170


def test_cautions_for_a_code_and_for_a_row_of_averages():
    assert "-99 in row 1" in notes(table(ram_8GB=[1, -99, 2]))["caution_missing_code"]
    frame = data.conjoint_table()[:30].drop(columns="segment")
    keywords = {**data.CONJOINT_OPTIONS, "price": None}
    summed = pd.concat([frame, frame.agg(["mean", "std"]).round(3)], ignore_index=True)
    assert not remarks(frame, qualities=data.conjoint_costs(), **keywords)
    (caution,) = remarks(summed, qualities=data.conjoint_costs(), **keywords)
    assert caution.startswith("Row 30 is the average")


def test_a_caution_for_decimal_marks_taken_as_thousands():
    assert "caution_decimal_lost" in notes(table(ram_8GB=[-1256, "0.615", 2371]))


def test_tested_prices_as_text_and_those_allowed():
    price = {"$200": "Price 200", "$100": "price.100"}
    assert worths(price=price) == [RAM, PRICE]
    assert model(price=price).price_points.tolist() == [100, 200]
    found = model(prices=[50, 100, 150, 200.00000000000003], min_price=100)
    assert found.price_points.tolist() == [100, 150, 200]
    assert market(max_price=150).best_product().price == 100


def test_the_keyword_overrides_the_sheets_prices():
    costs = sheet(("ram", "8GB", 10), ("ram", "16GB", 30), ("price", None, None))
    assert "price_rows_unused" in notes(qualities=costs)
    with pytest.raises(MixoptError, match="row 2: a blank is not a price; fill in the one"):
        market(qualities=costs, price=None)


def test_a_linear_term():
    found = market(linear(), **LINEAR | {"prices": [100, 200, 300], "max_price": 250})
    study = model(linear(), **LINEAR | {"prices": [100, 200, 300], "max_price": 250}).part_worths
    assert (study.tested.tolist(), study.prices.tolist()) == ([100, 200], PRICE)
    assert (study.slope.tolist(), study.centre) == (SLOPES, 150)
    # At 300, 16GB is worth 1 - 1.5, -0.5 - 3 and 2 - 0.75, so only the third buys.
    assert found.evaluate({"price": 300, "ram": "16GB"}).demand == 1
    assert found.check().to_frame().loc["slope", "role"] == "price slope"


@pytest.mark.parametrize("use", ["competitors", "portfolio", "evaluate", "simulate", "price_curve"])
def test_no_product_may_be_priced_outside_the_study(use):
    is_keyword = use in ("competitors", "portfolio")
    call = (lambda product: market(**{use: product})) if is_keyword else getattr(market(), use)
    with pytest.raises(MixoptError, match="201 is outside the tested prices, 100 to 200"):
        call({"price": 201, "ram": "8GB"})


def test_a_rival_may_have_a_forbidden_level():
    costs = {"ram": {"8GB": 10, "16GB": "forbidden"}}
    rivals = pd.DataFrame({"name": ["Big"], "Price": [150], "RAM": ["16 gb"]})
    found = model(qualities=costs, competitors=rivals).competitors
    assert (found.index.tolist(), found.keys.tolist()) == (["Big"], [[1]])
    with pytest.raises(MixoptError, match="forbidden level"):
        market(qualities=costs, portfolio=rivals)


def rival(price=100, ram="8GB"):
    return {"competitors": pd.DataFrame({"name": ["R"], "price": [price], "ram": [ram]})}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (rival(price=None), "'price' of the competitors, row 0: a blank is not a price"),
        (rival(ram=None), "'ram' of the competitors, row 0: a blank is not a level"),
        (rival(ram="4GB"), "'4GB' is not among the levels"),
        ({"none": None}, "everyone would buy at any price"),
        ({"none": None, "competitors": pd.DataFrame()}, "everyone would buy"),
        (
            {"none": None, "competitors": pd.DataFrame({"price": [None], "ram": [None]})},
            "everyone would buy",
        ),
        ({"choice": "best"}, "choice must be 'limits', 'first' or 'logit', not 'best'"),
        ({"choice": ["first"]}, "choice must be"),
        *(
            ({"exponent": bad}, "exponent must be a number above 0")
            for bad in (0, -1, np.nan, np.inf, 1e6 + 1, True, "x", [1])
        ),
        ({"undercut": 5}, "undercut is for willingness to pay"),
        ({"bands": "lower"}, "bands is for willingness to pay"),
        ({"qualities": None}, "need the cost of each level"),
        ({"qualities": {"ram": 6}}, "cannot have a cost per unit"),
        ({"qualities": sheet(("ram", [8], 1), ("ram", 16, 1))}, "is not a single value"),
        ({"qualities": ["ram"]}, "cannot have a cost per unit"),
        ({"qualities": {"ram": AllOf(COSTS["ram"])}}, "is 'all of'"),
        ({"qualities": {"ram": AtLeast(COSTS["ram"], max=8)}}, "cannot have a min or max"),
        ({"qualities": {"ram": {"8GB": "forbidden"}}}, "Every level of 'ram' is forbidden"),
        ({"qualities": COSTS | {"RAM": {"4GB": 0}}}, "'RAM' is listed twice"),
        ({"qualities": {f"q{n}": {"a": 0} for n in range(101)}}, "101 qualities"),
        ({"qualities": {"ram": {"8GB": "€5"}}, "price": {"$100": "price_100"}}, "one currency"),
        ({"qualities": {"price": {100: 5}}, "price": None}, "tested price cannot have a cost"),
        ({"price": None}, "Part-worths need their prices"),
        ({"price": {}}, "0 tested prices"),
        ({"price": [100, 200]}, "price must be a mapping"),
        ({"price": {100: "price_100", "$100": "price_200"}}, "listed twice"),
        ({"price": {"low": "price_100"}}, "A tested price: 'low' is not a number"),
        ({"prices": [99, 150]}, "prices: 99 is outside the tested prices"),
        ({"prices": np.linspace(100, 200, 1001)}, "1,001 prices"),
        ({"min_price": 300}, "None of the prices lies between"),
        ({"price_centre": 150}, "price_centre is for a linear price term"),
        ({"price": "price_100", "prices": [100]}, "Pass price_centre= with"),
        ({"price": "price_100", "price_centre": 0}, "Pass prices= with"),
        ({"price": "price_100", "price_centre": 0, "prices": [1e7]}, "comes to over 1,000,000"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(MixoptError, match=message):
        market(**keywords)


def test_too_many_part_worths():
    frame = table().iloc[np.arange(20_000) % 3]
    with pytest.raises(MixoptError, match="20,000 respondents times 1,002 levels and prices"):
        market(frame, prices=np.linspace(100, 200, 1000))


@pytest.mark.parametrize("rule", [AtLeast, AtMost, OneOf])
def test_any_rule_round_a_level_table(rule):
    assert worths(qualities={"ram": rule(COSTS["ram"])}) == [RAM, PRICE]


@pytest.mark.parametrize("nothing", [[], {}])
def test_the_price_alone(nothing):
    best = market(table().iloc[:, 2:], qualities=nothing).best_product()
    assert (best.price, best.profit) == (100, 200)


def test_combinations_apply():
    rules = pd.DataFrame({"ram": ["16GB"], "cost": [20]})
    assert market(combinations=rules).best_product().profit == 300


def test_the_exponent():
    assert model(choice="logit", exponent="2.5").part_worths.exponent == 2.5
    assert "exponent has no effect" in notes(exponent=2)["option_unused"]


@pytest.mark.parametrize("name", ["none", "columns", "price_centre", "respondent", "exponent"])
def test_keywords_for_part_worths_under_hard_limits(name):
    with pytest.raises(MixoptError, match=f'{name} is for conjoint.*pass choice="first"'):
        Market(pd.DataFrame({"price": [1]}), **{name: 2})


def test_part_worths_read_as_hard_limits_get_a_pointer():
    with pytest.raises(MixoptError, match=r'no column .price.*looks like conjoint.*choice="logit"'):
        Market(table())
    with pytest.raises(MixoptError) as raised:
        Market(data.demo_table())
    assert "conjoint" not in str(raised.value)


def test_the_check():
    frame = table(id=["a", "b", "c"], none=[0, 2, 1], price_200=[-0.5, -1, 0.5])
    check = market(frame, qualities={"ram": {"8GB": "forbidden", "16GB": 30}}).check()
    found = check.to_frame()
    assert found["role"].tolist() == [*["part-worth"] * 2, "price", "price", "none", "not used"]
    assert found["level"].tolist() == ["8GB", "16GB", 100, 200, None, None]
    row = found.loc["ram_8GB", ["quality", "lowest", "highest", "cost"]]
    assert row.tolist() == ["ram", -2, 0.5, "forbidden"]
    assert check.unservable.tolist() == [1]
    assert "at some step for 1 of 3 respondents. That is common" in repr(check)
    assert "Dominated" not in repr(check)
    assert json.loads(json.dumps(check.to_dict()))["columns"][2]["level"] == 100
    assert repr(pickle.loads(pickle.dumps(check))) == repr(check)


def test_what_the_check_finds_odd():
    assert not notes()
    assert "zero_centred" in notes(table() * 50)
    assert "'ram_8GB'" in notes(table(ram_8GB=0))["zero_columns"]
    assert (
        "'ram_8GB' is over 20 times most others in row 1"
        in notes(table(ram_8GB=[1, 500, 2]))["odd_values"]
    )
    swapped = notes(price={100: "price_200", 200: "price_100"})
    assert "Most prefer the highest price" in swapped["price_utility_rises"]
