"""Each function, called as Excel calls it, against the accessor."""

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.data import DEMO_OPTIONS, demo_competitors
from mixopt_pandas.data.synthetic import synthetic
from tests.excel_addin import windows
from tests.excel_addin.com import grid, placed

QUALITIES = ["ram_gb", "battery_h", "screen", "kg", "colour"]
DESIGN = ["max_price", *QUALITIES]
FIGURES = ["unit_cost", "margin", "demand", "share", "revenue", "profit"]
PROOF = ["upper_bound", "gap", "status"]
OURS = pd.DataFrame(
    [["Budget", 599, 8, 10, "HD", 2.2, "grey"], ["=Top", 999, 32, 18, "Full HD", 1.6, "grey"]],
    columns=["name", "price", *QUALITIES],
)
# Margins of 8, 15 and 24 from 3, 2 and 1 buyers.
SMALL = [["price", "size"], [10, 2], [20, 5], [30, 6]]


def spilled(frame):
    return [["" if cell is None else cell for cell in row] for row in grid(frame)]


def with_options(ranges, **more):
    return ranges | {"options": grid((DEMO_OPTIONS | more).items())}


def test_the_smallest_formula_gives_the_answer_worked_by_hand(excel):
    assert excel("BEST", grid(SMALL)) == [
        ["price", 20],
        ["size", 6],
        ["unit_cost", 6],
        ["margin", 14],
        ["demand", 2],
        ["share", 2 / 3],
        ["revenue", 40],
        ["profit", 28],
        ["upper_bound", 28],
        ["gap", 0],
        ["status", "optimal"],
        ["note", "Used as qualities, at a cost of 1 per unit: 'size'."],
    ]


def test_best_price_profit_and_buyers(excel, ranges, survey, keywords):
    best = survey.mixopt.best_product(**keywords)
    rows = excel("BEST", **ranges)
    expected = [["price", best.price], *map(list, best.qualities.items())]
    expected += [[name, getattr(best, name)] for name in FIGURES + PROOF]
    assert rows == expected + [["note", note] for note in best.notes]
    assert excel("PRICE", **ranges) == best.price
    assert excel("PROFIT", **ranges) == best.profit
    assert excel("BUYERS", **ranges) == [["buys"], *([buys] for buys in best.buyers)]


def test_a_portfolio_adds_a_row_without_moving_the_others(excel, ranges, survey, keywords):
    best = survey.mixopt.best_product(portfolio=OURS, **keywords)
    rows = excel("BEST", **ranges, portfolio=placed(OURS))
    assert [row[0] for row in rows[:16]] == ["price", *QUALITIES, *FIGURES, *PROOF, "cannibalised"]
    assert (dict(rows)["profit"], dict(rows)["cannibalised"]) == (best.profit, best.cannibalised)
    assert best.cannibalised > 0


def test_evaluate(excel, ranges, survey, keywords):
    rows = excel("EVALUATE", products=placed(OURS, 7), **ranges)
    assert rows[0] == ["name", *DESIGN, *FIGURES]
    assert [row[0] for row in rows[1:]] == ["Budget", "=Top"]
    assert [row[1:] for row in rows] == spilled(survey.mixopt.evaluate(OURS, **keywords))


def test_line(excel, ranges, survey, keywords):
    line = survey.mixopt.best_line(2, **keywords)
    rows = excel("LINE", k=2.0, **ranges)
    assert rows[0] == [*DESIGN, *FIGURES, "line_profit", *PROOF]
    assert [row[:-4] for row in rows] == spilled(line.products)
    totals = [line.profit, line.upper_bound, line.gap, line.status]
    assert [row[-4:] for row in rows[1:]] == [totals, totals]


def test_a_line_is_proved_on_request(excel):
    data = placed(synthetic("survey", 700, 6, 1))
    for prove, status in [(False, "approximate"), (True, "optimal")]:
        options = grid([("prove", prove), ("time_limit", 600)])
        assert excel("LINE", data, 2.0, options=options)[1][-1] == status


@pytest.mark.parametrize(
    ("name", "method", "header"),
    [
        ("CURVE", "price_curve", ["price", "demand", "share", "revenue", "profit"]),
        (
            "SENSITIVITY",
            "sensitivity",
            ["quality", "level", "price", *FIGURES, "change", "current"],
        ),
    ],
)
def test_curve_and_sensitivity(excel, ranges, survey, keywords, name, method, header):
    analyse = getattr(survey.mixopt, method)
    rows = excel(name, **ranges)
    assert rows[0] == header
    assert rows == spilled(analyse(**keywords))
    own = excel(name, **ranges, product=placed(OURS[1:]))
    assert own == spilled(analyse(OURS.iloc[1], **keywords))
    assert own != rows


def test_frontier(excel, ranges, survey, keywords):
    rows = excel("FRONTIER", **ranges)
    assert rows[0] == ["min_share", *DESIGN, *FIGURES, "profit_given_up", "cost_per_point", *PROOF]
    assert rows == spilled(survey.mixopt.frontier(**keywords).drop(columns="note"))
    chosen = excel("FRONTIER", **ranges, shares=placed([[0.4], [None], ["45%"]]))
    assert chosen == spilled(survey.mixopt.frontier([0.4, 0.45], **keywords).drop(columns="note"))


@pytest.mark.parametrize("by", [["segment"], ["segment", "screen"]])
def test_segments(excel, ranges, survey, keywords, by):
    rows = excel("SEGMENTS", by=tuple(by), **ranges)
    names = [name + "_" * (name in by) for name in DESIGN]
    assert rows[0] == [*by, *names, *FIGURES, *PROOF, "customers", "note"]
    expected = survey.mixopt.best_by(by, **keywords).reset_index(allow_duplicates=True)
    assert rows[1:] == spilled(expected)[1:]


def test_recommend(excel, ranges, survey, keywords):
    result = survey.mixopt.recommend(seed=3, weights="survey", **keywords)
    rows = excel("RECOMMEND", **with_options(ranges, seed=3, weights="survey"))
    named = {name: values for name, *values in rows}
    assert rows[0] == ["product", "recommended", "best on this table"]
    assert named["price"] == [result.product.price, result.best.price]
    assert named["expected_profit"] == [result.expected_profit, ""]
    assert (named["profit_low"][0], named["profit_high"][0]) == result.profit_interval
    assert named["status"] == ["evaluated", "optimal"]


def test_stability(excel, ranges, survey, keywords):
    result = survey.mixopt.bootstrap(12, seed=3, weights="counts", **keywords)
    rows = excel("STABILITY", **with_options(ranges, seed=3, weights="Counts"), n=12.0)
    assert rows[:8] == [
        ["profit", result.product.profit, ""],
        ["profit_low", result.profit_interval[0], ""],
        ["profit_high", result.profit_interval[1], ""],
        ["holdout_profit", result.holdout_profit, ""],
        ["optimism", result.optimism, ""],
        ["resamples", 12, ""],
        ["status", "optimal", ""],
        ["", "", ""],
    ]
    assert rows[8] == ["column", "value", "frequency"]
    assert rows[8:] == spilled(result.wins) + [["note", "", note] for note in result.notes]


def test_check(excel, ranges, survey, keywords):
    check = survey.mixopt.check(**keywords)
    rows = excel("CHECK", **ranges)
    assert [row[:2] for row in rows[:7]] == [
        ["rows", 300],
        ["customers", 300],
        ["total_weight", survey["households"].sum()],
        ["left_out", 0],
        ["unservable", (survey["battery_h"] > 20).sum()],
        ["dominated_share", check.dominated_share],
        ["", ""],
    ]
    assert " ".join(rows[7]) == "column role blanks lowest highest unit cost unservable"
    assert rows[7:16] == spilled(check.to_frame().reset_index())
    sheet_row = survey.index[survey["battery_h"] > 20][0] + 2
    notes = [*check.notes, f"Unservable: 1 require more than can be built (row {sheet_row})."]
    assert [(row[0], row[-1]) for row in rows[16:]] == [("note", note) for note in notes]


def test_a_spilled_best_product_can_be_passed_on(excel, ranges):
    best = placed(excel("BEST", **ranges))
    for name in ("BUYERS", "CURVE", "SENSITIVITY"):
        assert excel(name, **ranges, product=best) == excel(name, **ranges)
    header, row = excel("EVALUATE", products=best, **ranges)
    assert row[header.index("profit")] == excel("PROFIT", **ranges)


@pytest.mark.parametrize(
    "product",
    [[["price", 20], ["size", 5]], [["size", 5], ["Price", 20]], [["size", "price"], [5, 20]]],
)
def test_a_product_of_two_columns_is_read_either_way_up(excel, product):
    buyers = excel("BUYERS", grid(SMALL), product=grid(product))
    assert buyers == [["buys"], [False], [True], [False]]


@pytest.mark.parametrize("label", ["profit", "Profit", "status", "note", "Price"])
def test_a_lookup_finds_the_users_column_under_its_own_name(excel, label):
    data, options = grid([["budget", label], *SMALL[1:]]), grid([["price", "budget"]])
    rows = excel("BEST", data, options=options)
    assert [value for name, value in rows if name.lower() == label.lower()] == [6]
    assert rows[7][1] == 28
    assert excel("BUYERS", data, options=options, product=grid(rows))[1:] == [[0], [1], [1]]
    header = excel("LINE", data, 1.0, options=options)[0]
    assert header[1] == label
    assert len({name.lower() for name in header}) == len(header)


def test_no_product(excel):
    data = grid([["price", "size"], [1, 2], [2, 5]])
    assert dict(excel("BEST", data))["status"] == "no_product"
    assert dict(excel("BEST", data))["price"] == ""
    assert excel("PRICE", data).startswith("#MIXOPT! No product")
    assert excel("PROFIT", data) == 0
    assert excel("BUYERS", data) == [["buys"], [False], [False]]
    assert excel("CURVE", data) == ["price", "demand", "share", "revenue", "profit"]
    assert excel("LINE", data, 2.0)[1][-4:] == [0, 0, 0, "no_product"]


def test_results_hold_only_what_an_array_can(excel):
    long = "x" * 400
    data = grid([["price", "a", *(f"remark {i} {long}" for i in range(9))], [9, long, *["hi"] * 9]])
    costs = grid([["quality", "level", "cost"], ["a", long, 1]])
    results = [excel("CHECK", data), excel("BEST", data, costs), excel("SENSITIVITY", data, costs)]
    for rows in results:
        assert len({len(row) for row in rows}) == 1
        assert {type(cell) for row in rows for cell in row} <= {str, float, bool}
        assert max(len(str(cell)) for row in rows for cell in row) <= 255
    assert "'remark 8" in " ".join(row[-1] for row in results[0] if row[0] == "note")


@pytest.fixture(scope="module")
def hard():
    levels = np.random.default_rng(0).uniform(0, 100, (3000, 6))
    return grid(pd.DataFrame(levels, columns=list("abcdef")).assign(price=levels.sum(1) + 90))


@pytest.mark.parametrize(
    ("option", "status", "refusal"),
    [
        (("time_limit", 0), "stopped", "Time ran out after 0 s"),
        (("method", "sampling"), "approximate", "This method does not prove"),
    ],
)
def test_an_unproved_answer_never_passes_for_the_best(excel, hard, option, status, refusal):
    data = hard if status == "stopped" else grid(SMALL)
    ranges = {"data": data, "eps": 0.3 * (status != "stopped"), "options": grid([option])}
    best = excel("BEST", **ranges)
    assert dict(best)["status"] == status
    assert "best found" in next(text for label, text in best if label == "note")
    for name in ("PRICE", "PROFIT", "BUYERS", "CURVE", "SENSITIVITY"):
        assert excel(name, **ranges).startswith(f"#MIXOPT! {refusal}")
    buyers = excel("BUYERS", **ranges, product=grid(best))
    assert buyers.count([True]) == dict(best)["demand"]


def test_every_search_obeys_the_time_limit_and_says_so(excel, hard):
    options = grid([["time_limit", 0]])
    halves = grid([[*row, f"half {at % 2}" if at else "half"] for at, row in enumerate(hard)])
    for header, *rows in (
        excel("LINE", hard, 2.0, options=options),
        excel("FRONTIER", hard, options=options),
        excel("SEGMENTS", halves, "half", options=options),
    ):
        assert {row[header.index("status")] for row in rows} == {"stopped"}
    assert excel("STABILITY", hard, options=options, n=2.0)[6][:2] == ["status", "stopped"]


def test_sensitivity_notes_the_levels_that_it_had_no_time_for(excel, hard):
    product = grid([hard[0], hard[1]])
    whole = excel("SENSITIVITY", hard, product=product)
    assert whole[-1][0] != "note"
    *rows, note = excel("SENSITIVITY", hard, product=product, options=grid([["time_limit", 0]]))
    assert len(rows) < len(whole)
    assert all(row in whole for row in rows)
    assert note[0] == "note"
    assert "levels untried" in note[-1]


def test_formulas_on_equal_contents_solve_once_and_agree(excel, survey, ranges):
    excel.run(windows.forget)
    before, ranges = excel.run(windows.solves), ranges | {"eps": 0.2}
    best = dict(excel("BEST", **ranges))
    for data in (placed(survey), grid(survey), placed(survey, left=4, height=900, width=12)):
        same = ranges | {"data": data}
        assert excel("PRICE", **same) == best["price"]
        assert excel("PROFIT", **same) == best["profit"]
        buys = [row == [True] for row in excel("BUYERS", **same)[1:301]]
        assert survey["households"][buys].sum() == best["demand"]
        assert max(row[-1] for row in excel("CURVE", **same)[1:]) >= best["profit"]
        assert len(excel("SENSITIVITY", **same)) > 1
    assert best["status"] == "within_eps"
    assert excel.run(windows.solves) == before + 1


def test_a_change_to_any_argument_is_noticed(excel, survey, keywords, ranges):
    richer = survey.assign(households=survey["households"] + 1)
    costs = keywords["qualities"].assign(cost=keywords["qualities"]["cost"] + 1)
    profits = {excel("PROFIT", **ranges)}
    for change, table, changed in (
        ({"data": placed(richer)}, richer, {}),
        ({"costs": placed(costs)}, survey, {"qualities": costs}),
        (
            {"competitors": grid(demo_competitors()[3:])},
            survey,
            {"competitors": demo_competitors()[3:]},
        ),
        ({"portfolio": grid(OURS)}, survey, {"portfolio": OURS}),
        (with_options(ranges, base_cost=300), survey, {"base_cost": 300}),
        (with_options(ranges, min_share=0.5), survey, {"min_share": 0.5}),
    ):
        profits.add(profit := excel("PROFIT", **ranges | change))
        assert profit == table.mixopt.best_product(**keywords | changed).profit
    assert len(profits) == 7


def test_a_row_id_is_not_silently_costed(excel):
    data = grid([["ID", "price"], [1, 10], [2, 30]])
    for name in ("PRICE", "PROFIT", "FRONTIER", "STABILITY"):
        assert excel(name, data) == (
            "#MIXOPT! Column 'ID' looks like a row id but was used as a quality; "
            "give a cost sheet to choose the columns."
        )
    for name in ("BEST", "CHECK"):
        assert any("looks like a row id" in str(row[-1]) for row in excel(name, data))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("LINE", {"k": 0.0}, "k must be a whole number, 1 or more, not 0."),
        ("LINE", {"k": None}, "k is empty; fill it in."),
        ("LINE", {"k": 2.0, "options": (("min_share", 0.5),)}, "A line cannot allow for"),
        ("SEGMENTS", {"by": "region"}, "There is no column 'region'"),
        ("SEGMENTS", {"by": grid([["a"], ["b"], ["a"]])}, "by must be the name of a column"),
        ("CURVE", {"product": grid(SMALL)}, "product must be one product, not a table of 3."),
        ("EVALUATE", {"products": ("price", "size")}, "products needs a row of column names"),
        ("EVALUATE", {"products": grid([["price", 5], ["sise", 2]])}, "did you mean 'sise'?"),
        ("FRONTIER", {"shares": 40.0}, "must be from 0 to 1"),
        ("STABILITY", {"n": 1001.0}, "the limit in Excel is 1,000"),
        ("STABILITY", {"n": 2.5}, "n must be a whole number"),
    ],
)
def test_a_bad_argument_gives_one_short_message(excel, name, arguments, message):
    result = excel(name, grid(SMALL), **arguments)
    assert result.startswith("#MIXOPT! ")
    assert message in result
    assert len(result) <= 255


def test_the_note_on_an_inferred_range_spills_in_a_last_column(excel):
    data = grid([["price", "ram"], [100, 8], [120, None], [130, None]])
    products = grid([["price", "ram"], [100, 8], [120, 4]])
    header, within, beyond = excel("EVALUATE", data, products)
    assert (header, within[-1]) == (["price", "ram", *FIGURES, "note"], "")
    assert beyond[-1].endswith("To widen the range, give its min in the cost sheet.")
    assert excel("EVALUATE", data, products[:2])[0] == header[:-1]
    header, first, *_ = excel("LINE", data, 2.0)
    assert header == ["price", "ram", *FIGURES, "line_profit", *PROOF, "note"]
    assert first[-1].startswith("The search goes no lower")
    assert excel("LINE", grid(SMALL), 2.0)[0][-1] == "status"


def test_a_share_that_needs_a_price_just_under_ours_is_told_to_list_prices(excel):
    given = {
        "data": grid([["price", "size"], [30, 1], [30, 1], [30, 2]]),
        "portfolio": grid([["price", "size"], [20, 1]]),
    }
    refusal = excel("PRICE", options=grid([["min_share", 1]]), **given)
    assert "set the option prices to the price points" in refusal
    assert "method" not in refusal
    assert excel("PRICE", options=grid([["min_share", 1], ["prices", "19; 20"]]), **given) == 19


def test_a_caution_spills_directly_under_the_status(excel):
    data = grid([["price"], [40], [45], [50], [9999]])
    rows = excel("BEST", data)
    caution = rows[[row[0] for row in rows].index("status") + 1][1]
    assert caution.startswith("Caution: Column 'price' has 9999")
    assert "set the option missing to 9999" in caution
    assert excel("LINE", data, 2.0)[1][-1] == caution


def test_simulate(excel, ranges, survey, keywords):
    expected = survey.mixopt.simulate(OURS, **keywords)
    assert excel("SIMULATE", products=placed(OURS, 7), **ranges) == spilled(expected)
    header, *rows = excel("SIMULATE", grid(SMALL), grid(excel("LINE", grid(SMALL), 2.0)))
    assert [row[header.index("profit")] for row in rows] == [15, 24, ""]


def test_combinations_and_forbidden_levels_are_read_and_a_change_is_noticed(excel):
    costs = [["quality", "level", "cost"], ["size", 2, 1], [None, 5, 2], [None, 6, "forbidden"]]

    def evaluated(size, cost):
        rules = grid([["size", "cost"], [5, cost], [None, None]])
        product = grid([["price", "size"], [20, size]])
        return excel("EVALUATE", grid(SMALL), product, grid(costs), combinations=rules)

    assert [evaluated(5, cost)[1][2] for cost in (3, -1)] == [5, 1]
    assert "row 2 of the combinations forbids" in evaluated(5, "Forbidden")
    assert "is a forbidden level" in evaluated(6, 3)
