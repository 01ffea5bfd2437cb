import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.qualities import AtLeast, AtMost, OneOf
from mixopt_pandas.validation import build_model, read_products

BLANK = -np.inf
TABLE = pd.DataFrame(
    {
        "budget": ["$900", "$1,200.50"],
        "ram": ["8GB", "16GB"],
        "kg": [2.0, None],
        "screen": ["HD", None],
        "colour": [None, "red"],
    }
)
QUALITIES = {
    "ram": AtLeast(6, max=64),
    "kg": AtMost({2.2: 0, 1.1: 90}),
    "screen": {"HD": 40, "OLED": 190},
    "colour": OneOf({"grey": 0, "red": 4}),
}
PRODUCT = {"budget": 999, "ram": 4, "kg": 1.1, "screen": "oled", "colour": "Red", "name": "X"}


def market(table=TABLE, **options):
    return build_model(table, price="budget", qualities=QUALITIES, **options)


@pytest.mark.parametrize("form", [dict, pd.Series, lambda p: pd.DataFrame([p]), lambda p: [p]])
def test_forms_of_a_product(form):
    offers = read_products(market(), form(PRODUCT))
    assert (offers.prices.tolist(), offers.keys.tolist()) == ([999], [[4, -1.1, 1, 1]])


def test_a_product_s_price_may_be_called_price():
    product = {"price" if name == "budget" else name: v for name, v in PRODUCT.items()}
    assert read_products(market(), product).prices.tolist() == [999]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"ram": 128}, "product's 'ram': 128 is above the max of 64"),
        ({"ram": "1TB"}, "not in the unit"),
        ({"kg": 1.5}, r"1\.5 is not among the levels \(2\.2, 1\.1\)"),
        ({"colour": "blue"}, "'blue' is not among the levels"),
        ({"screen": None}, "a blank is not a level"),
        ({"budget": np.nan}, "a blank is not a price"),
        ({"budget": "€999"}, "not in the unit"),
        ({"budget": 1e300}, "too large"),
    ],
)
def test_our_products_must_be_buildable(change, problem):
    with pytest.raises(MixoptError, match=problem):
        read_products(market(), PRODUCT | change)


@pytest.mark.parametrize(
    ("cost", "level", "problem"),
    [
        (AtLeast(1, min=2), 1, "below the min of 2"),
        (AtMost(-1, min=2), 1, "below the min of 2"),
        (AtMost(-1, max=5), 6, "above the max of 5"),
    ],
)
def test_explicit_limits(cost, level, problem):
    model = build_model(pd.DataFrame({"price": [1], "q": [3]}), qualities={"q": cost})
    with pytest.raises(MixoptError, match=problem):
        read_products(model, {"price": 1, "q": level})


def test_portfolio_errors_name_the_table_and_row():
    with pytest.raises(MixoptError, match="Column 'kg' of the portfolio, row 'old'"):
        market(portfolio=pd.DataFrame([PRODUCT | {"kg": 3}], index=["old"]))
    with pytest.raises(MixoptError, match="no column 'screen' in the portfolio"):
        market(portfolio=pd.DataFrame([PRODUCT]).drop(columns="screen"))


def test_rivals_need_not_be_buildable():
    rival = PRODUCT | {"ram": "128 gb", "kg": 1.5, "screen": "n/a", "colour": "blue"}
    model = market(competitors=pd.DataFrame([rival]))
    assert model.competitors.keys.tolist() == [[128, -1.5, BLANK, BLANK]]
    assert any("'colour' of the competitors" in note for note in model.notes)
    with pytest.raises(MixoptError, match="'4K' is not among the levels"):
        market(competitors=pd.DataFrame([rival | {"screen": "4K"}]))


def test_no_rivals_and_no_portfolio():
    model = market(competitors=TABLE.iloc[:0], portfolio=TABLE.iloc[:0])
    assert model.competitors.keys.shape == model.portfolio.keys.shape == (0, 4)


def test_the_customers_as_their_own_competitors():
    table = pd.concat([TABLE, pd.DataFrame([{"screen": "never read"}])], ignore_index=True)
    with pytest.warns(DataWarning) as caught:
        model = market(table, competitors=table)
    assert len(caught) == 1
    assert model.competitors.prices.tolist() == model.wtp.tolist()
    assert model.competitors.keys.T.tolist() == [q.needs.tolist() for q in model.qualities]


def test_rivals_follow_the_customers_decimal_mark_unless_they_show_their_own():
    table = pd.DataFrame({"price": ["1.299,00", "5,50"]})
    for text, price in (("1.100", 1100), ("1,100.5", 1100.5)):
        model = build_model(table, competitors=pd.DataFrame({"price": [text]}))
        assert model.competitors.prices.tolist() == [price]


def test_a_guess_about_a_product_draws_a_warning():
    model = build_model(pd.DataFrame({"price": [900]}))
    with pytest.warns(DataWarning, match="'1.299' was read as 1.299"):
        read_products(model, {"price": "1.299"})


def test_rivals_go_by_their_names_unless_the_index_names_them():
    rivals = pd.DataFrame([PRODUCT, PRODUCT | {"name": "Y"}])
    assert market(competitors=rivals).competitors.index.tolist() == ["X", "Y"]
    assert market(competitors=rivals.set_axis([7, 3])).competitors.index.tolist() == [7, 3]
    assert market(competitors=rivals.assign(name="X")).competitors.index.tolist() == [0, 1]
