"""The formulas on conjoint part-worths. `small_study` works out the expected figures."""

import openpyxl
import pytest

from excel_addin import example
from mixopt_pandas.cli import main
from tests import small_study as study
from tests.excel_addin.com import Percent, grid, placed

OPTIONS = {"choice": "First", "none": "none", "weight": "n"}
BEST = grid([["price", 20], ["size", "L"]])


@pytest.fixture
def ask(excel):
    def ask(name, *own, data=study.WIDE, costs=study.PRICED_COSTS, product=None, **options):
        listed = grid((OPTIONS | options).items())
        extra = {} if product is None else {"product": product}
        return excel(name, placed(data, 3), *own, costs=placed(costs), options=listed, **extra)

    return ask


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_the_best_product_and_its_caution(ask):
    rows = ask("BEST")
    assert rows[:2] == [["price", 20], ["size", "L"]]
    assert (ask("PRICE"), ask("PROFIT")) == (20, 48)
    notes = " ".join(text for name, text in rows if name == "note")
    assert "Caution: 20 is the highest price tested" in notes
    assert "set the option prices" in notes
    assert "Caution: 20 is the highest" in column(ask("LINE", 2), "note")[0]


def test_tested_prices_in_the_options(excel):
    options = grid([*OPTIONS.items(), ["price", "10=p10"], [None, "20=p20"]])
    assert excel("PROFIT", grid(study.WIDE), grid(study.COSTS), options=options) == 48


def test_ignore_and_an_intercept(excel):
    more = [["age", "kids", "base"], [30, 2, 9], [41, 0, 9], [25, 1, 9]]
    data = placed([[*row, *own] for row, own in zip(study.WIDE, more, strict=True)])

    def best(*rows):
        options = grid([[*pair, None] for pair in OPTIONS.items()] + list(rows))
        found = excel("BEST", data, grid(study.PRICED_COSTS), options=options)
        return dict(found)["profit"], "were not used" in str(found)

    assert best() == (48, True)
    # With 9 more for every product, all seven buy S at 20.
    assert best(["ignore", "age", "kids"], ["intercept", "base", None]) == (7 * 19, False)


def test_slopes_draws_and_one_set_of_coefficients(ask):
    sloped = [["n", "size", "p10", "p20", "none"], [1, 2, 1, 0, 1.5]]
    costs = [["quality", "level", "cost", "column", "centre"], ["size", 0, 1, None, 0]]
    costs += [["size", 1, 4, None, None], *([*row, None] for row in study.PRICED_COSTS[3:])]
    assert ask("PROFIT", data=sloped, costs=costs) == 16
    assert ask("PROFIT", data=[*study.WIDE, *study.WIDE[1:]], respondent="id") == 48
    terms = [["term", "estimate"], *zip(study.WIDE[0][3:], study.WIDE[1][3:], strict=True)]
    assert dict(ask("BEST", data=terms, weight=None))["profit"] == 16


def test_each_option_is_part_of_the_caches_key(ask):
    assert ask("PROFIT") == 48
    for exponent in (1, "0.5"):
        a, b, c = study.logit_chances(float(exponent))
        profit = ask("PROFIT", choice="logit", exponent=exponent)
        assert profit == pytest.approx(16 * (a + 2 * b + 4 * c))
    # With none worth 0, S at 10 wins a and b, and ties for c.
    assert ask("PROFIT", none="reference", max_price=10) == 45
    assert ask("PROFIT", max_price=10) == 36
    linear = {"data": [["size_S", "size_L", "slope", "none"], [0, 2, -0.25, 1.5]], "weight": None}
    linear |= {"costs": study.COSTS, "price": "slope", "prices": "10 to 20 step 5"}
    assert [ask("PRICE", price_centre=centre, **linear) for centre in (15, 10)] == [15, 10]


@pytest.mark.parametrize(
    ("name", "own", "profits"),
    [
        ("CURVE", [], [30, 48]),
        ("SENSITIVITY", [], [36, 48]),
        ("FRONTIER", [], [48, 36, 30]),
        ("SEGMENTS", ["region"], [18, 32]),
        ("EVALUATE", [grid([["price", "size"], [15, "L"]])], [55]),
        ("SIMULATE", [BEST], [48, ""]),
        # c is torn three ways between these two and none.
        ("LINE", [2], [9 * (2 + 4 / 3), 16 * (1 + 4 / 3)]),
    ],
)
def test_each_table(ask, name, own, profits):
    assert list(dict.fromkeys(column(ask(name, *own), "profit"))) == pytest.approx(profits)


def test_each_list(ask):
    assert ask("CHECK")[2][:2] == ["total_weight", 7]
    assert ask("STABILITY", weights="survey", n_jobs=1)[0][:2] == ["profit", 48]
    assert [row[2] for row in ask("RECOMMEND", weights="survey") if row[0] == "profit"] == [48]


def test_buyers_have_their_probabilities_beside_them(ask):
    titled = [["A study", *[None] * 7], *study.WIDE]
    assert ask("BUYERS", data=titled) == [
        ["", ""],
        ["buys", "probability"],
        *([True, 1], [False, 0], [True, 0.5]),
    ]
    chances = column(ask("BUYERS", choice="logit", product=BEST), "probability")
    assert chances == pytest.approx(study.logit_chances(1))
    assert ask("BUYERS", base_cost=99)[1:] == [[False, 0]] * 3


def test_in_a_long_table_each_respondents_first_row_has_her_answer(ask):
    long = {"data": study.LONG, "costs": study.LONG_COSTS, "respondent": "id"}
    assert ask("BEST", **long)[:2] == [["price", 20], ["size", "L"]]
    assert ask("BUYERS", **long)[1:] == [[True, 0.5], [False, 0], [True, 1], *[["", ""]] * 12]
    assert ask("BUYERS", base_cost=99, **long)[1:] == [*[[False, 0]] * 3, *[["", ""]] * 12]


@pytest.mark.parametrize("layout", ["wide", "long"])
def test_only_weights_shown_as_percentages_are_noted(ask, layout):
    long = {"costs": study.LONG_COSTS, "respondent": "id"} if layout == "long" else {}
    head, *rows = study.LONG if long else study.WIDE
    data = [head, *([*row[:2], Percent(row[2] / 10), *row[3:]] for row in rows)]
    notes = [text for _, text in ask("BEST", data=data, **long) if "percentages" in str(text)]
    assert [text.split(":")[0] for text in notes] == ["Column 'n' holds percentages"]


def test_columns_named_after_levels_do_not_turn_a_table_of_products_on_its_side(ask):
    data = [["id", "region", "n", "S", "L", "p10", "p20", "none"], *study.WIDE[1:]]
    products = grid([["size", "price"], ["S", 10], ["L", 10], ["L", 20]])
    assert column(ask("EVALUATE", products, data=data), "profit") == [36, 30, 48]


def test_two_columns_called_yes(ask):
    # Only the lid is worth its cost: it wins her at 20, and the strap does not.
    data = [["No", "Yes", "No", "Yes", "p10", "p20", "none"], [0, 3, 0, 1, 1, 0, 2]]
    head, *prices = study.PRICED_COSTS[0], *study.PRICED_COSTS[-2:]
    levels = [["lid", "No", 0], ["lid", "Yes", 2], ["strap", "No", 0], ["strap", "Yes", 2]]

    def best(*names):
        named = [[*level, name] for level, name in zip(levels, names, strict=True)]
        return ask("BEST", data=data, costs=[head, *named, *prices], weight=None)

    assert "'No', 'No.1' could be the level 'No' of 'lid'" in best(*[None] * 4)
    rows = best("No", "Yes", "No.1", "Yes.1")
    assert rows[:3] == [["price", 20], ["lid", "Yes"], ["strap", "No"]]


@pytest.mark.parametrize(("name", "own"), [("PROFIT", []), ("SIMULATE", [BEST])])
def test_a_formula_with_no_notes_refuses_logit_on_zero_centred_diffs(ask, name, own):
    head, *rows = study.WIDE
    data = [head, *([*row[:3], *(75 * worth for worth in row[3:])] for row in rows)]
    refusal = ask(name, *own, data=data, choice="logit")
    assert refusal.startswith("#MIXOPT! The part-worths look like zero-centred diffs")
    assert refusal.endswith("set the option exponent to 1.")
    assert "zero-centred" in str(ask("BEST", data=data, choice="logit"))
    for options in ({"choice": "first"}, {"choice": "logit", "exponent": 1}):
        found = ask(name, *own, data=data, **options)
        assert (column(found, "profit")[0] if own else found) == pytest.approx(48)


def test_the_starter_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(example, "_FORMULAS", example._FORMULAS[:6])  # The quick ones.
    assert main(["excel", "example", str(tmp_path / "study.xlsx"), "--conjoint"]) == 0
    saved = openpyxl.load_workbook(tmp_path / "study.xlsx", data_only=True)
    assert saved["Start"]["B10"].value == pytest.approx(2_565_799.23, abs=0.005)
    head, *rows = saved["Customers"].values
    assert head[-4:] == ("none", None, "buys", "probability")
    demand = sum(row[head.index("households")] * row[-1] for row in rows)
    assert (749 - 576) * demand - 50_000 == pytest.approx(saved["Start"]["B10"].value)


def test_advice_is_in_a_sheets_words(ask):
    assert "the option none" in ask("BEST", none=None)
    assert "; give a cost sheet. " in ask("BEST", costs=[[None]])
    assert "the option choice" in ask("BEST", choice=None)
    unknown = ask("BEST", costs=[*study.PRICED_COSTS, ["size", "XL", 9, None]])
    assert "'column'" in unknown
    assert "option columns" not in unknown
