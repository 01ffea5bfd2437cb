"""Columns named by words of their question."""

import pandas as pd
import pytest

from mixopt_pandas import DataWarning, MixoptError
from mixopt_pandas.notes import with_code
from mixopt_pandas.tables.questions import find_question

STEM = "What would you pay for the flask if it were on sale in a shop near your home: "
BARGAIN, LIMIT = f"{STEM}a bargain", f"{STEM}the limit"
HOURS = "For how many hours must it stay hot?"


def found(labels, wanted):
    return labels[find_question(labels, {}, wanted, "the table")[0]]


def test_a_fragment_names_the_price():
    table = pd.DataFrame({BARGAIN: [10, 12], LIMIT: [20, 25]})
    best = table.mixopt.best_product(price="the limit", qualities=[])
    assert (best.price, best.profit) == (20, 40)
    assert "the limit'." in with_code(best.notes, "column_by_fragment")[0]


@pytest.mark.parametrize(
    ("labels", "wanted", "meant"),
    [
        ([BARGAIN, LIMIT, HOURS], "HOURS", HOURS),
        ([BARGAIN, LIMIT], "What would you pay ... limit", LIMIT),
        (["hours", HOURS], "hours", "hours"),
        (["Extras: Lid lock", "Extras: Lid"], "lid", "Extras: Lid"),
        (["Which sizes? [XL]", "Which sizes? [L]"], "L", "Which sizes? [L]"),
        (["この商品にいくらまで払えますか", "地域"], "いくら", "この商品にいくらまで払えますか"),
    ],
)
def test_what_a_name_means(labels, wanted, meant):
    assert found(labels, wanted) == meant


@pytest.mark.parametrize(
    ("labels", "wanted", "hint"),
    [
        (["ram_gb", "price"], "ram", "did you mean 'ram_gb'"),
        (["max price", "ram"], "max", "did you mean 'max price'"),
        (["hours", "How much per hour would you pay?"], "hour", "did you mean 'hours'"),
        (["Which program do you use most?"], "ram", "did you mean 'Which program"),
        ([HOURS], "it", "the columns are"),
        (["At what price is it too cheap?"], "price", "did you mean 'At what"),
        ([BARGAIN, LIMIT], "the limi", r"did you mean '[^']*\.\.\. the limit'"),
        ([BARGAIN, LIMIT], "flask", r"fits 2 columns.*\.\.\. a bargain', .*\.\.\. the limit'"),
        (["hours_max", HOURS], "hours", "fits 2 columns"),
    ],
)
def test_a_doubtful_name_is_refused(labels, wanted, hint):
    with pytest.raises(MixoptError, match=hint):
        found(labels, wanted)


def test_the_default_price_is_never_a_fragment():
    table = pd.DataFrame({"At what price is it too cheap?": [5, 6]})
    with pytest.raises(MixoptError, match="perhaps 'At what price"):
        table.mixopt.market()


@pytest.mark.parametrize(
    "qualities", [{"hours": 1}, pd.DataFrame({"quality": ["stay hot"], "cost": [1]})]
)
def test_fragments_serve_wherever_a_column_is_named(qualities):
    table = pd.DataFrame({LIMIT: [20, 30], HOURS: [4, 8]})
    table["How many people live with you?"] = [1, 3]
    table["In which region do you live?"] = ["N", "S"]
    rivals = pd.DataFrame({"name": ["Acme"], "Price": [25], "Hours": [8]})
    market = table.mixopt.market(
        price="limit", qualities=qualities, weight="people", competitors=rivals
    )
    best = market.best_product()
    assert (best.price, best.profit) == (25, 51)
    assert len(with_code(best.notes, "column_by_fragment")) == 4
    segments = market.best_by("region")
    assert segments.profit.tolist() == [16, 51]
    assert "In which region" in segments.note.iloc[0]
    with pytest.warns(DataWarning, match="Took 'hours'"):
        assert market.evaluate({"price": 20, "hours": 8}).profit == 48


def test_an_amount_names_its_question_and_no_longer_amount():
    asked = [f"Would you buy it at {price}?" for price in ("$20.50", "$200", "$20")]
    table = pd.DataFrame([["no", "no", "yes"]], columns=asked)
    assert table.mixopt.best_product(price={20: "$20"}, qualities=[]).profit == 20
