"""LibreOffice recalculates the what-if sheet, and must agree with `evaluate` and the oracle."""

import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mixopt_pandas import AtMost, Market
from mixopt_pandas.reports.what_if import buyer_sheet
from tests.cases import close, market_of, random_case
from tests.reports import markets
from tests.reports.programs import recalculated

SEEDS = range(12)
RESULTS = ("Unit cost", "Margin", "Demand", "Share", "Revenue", "Profit")


class Trials:
    """Workbooks with changed inputs. LibreOffice starts once for them all."""

    def __init__(self, folder):
        self.folder, self.paths, self.expected = folder, {}, {}

    def report(self, market):
        """The three sheets that calculate. The charts on the others are slow to convert."""
        path = market.report(self.folder / "report.xlsx", frontier=False, recommend=False)
        book = openpyxl.load_workbook(path)
        for other in set(book.sheetnames) - {"What if", "Levels", "Customers"}:
            del book[other]
        return book

    def add(self, name, book, inputs, expected=None):
        for row, value in enumerate(inputs, 5):
            cell = book["What if"].cell(row, 2)
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"
        # openpyxl saves formulas without their results, so none can be carried over.
        self.paths[name] = self.folder / f"trial{len(self.paths)}.xlsx"
        book.save(self.paths[name])
        self.expected[name] = expected

    def add_products(self, name, market, products):
        report = self.report(market)
        for at, product in enumerate(products):
            shown = [YES_NO[v] if type(v) is bool else v for v in product.values()]
            self.add((name, at), report, shown, market.evaluate(product))

    def run(self):
        books = recalculated(list(self.paths.values()), self.folder)
        self.books = dict(zip(self.paths, books, strict=True))
        return self

    def results(self, name):
        rows = self.books[name]["What if"].iter_rows(min_row=5, values_only=True)
        return {row[0]: row[1] for row in rows}


def case_and_products(seed):
    case = random_case(seed, rows=25, qualities=4, rivals=seed % 2, portfolio=seed % 4 > 1)
    pick = random.Random(seed)
    selling = list(case.products()) or case.portfolio
    # A copy of our own product is the closest of ties.
    return case, [*pick.sample(selling, min(len(selling), 3)), *case.portfolio[:1]]


def laptop(price, ram, battery, screen, kg, colour):
    levels = {"ram_gb": ram, "battery_h": battery, "screen": screen, "kg": kg, "colour": colour}
    return {"max_price": price, **levels}


def many_alike():
    random = np.random.default_rng(0)
    count = buyer_sheet.MAX_CUSTOMER_ROWS + 1
    table = pd.DataFrame(
        {
            "price": random.integers(10, 30, count),
            "size": random.choice([1, 2, 3, np.nan], count),
            "lid": random.choice([True, False], count),
            "n": random.integers(0, 9, count) / 4,
        }
    )
    ours = pd.DataFrame([{"price": 22, "size": 2, "lid": True}])
    return Market(table, qualities={"size": 2, "lid": 3}, weight="n", portfolio=ours)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    trials = Trials(tmp_path_factory.mktemp("what_if"))
    for seed in SEEDS:
        case, products = case_and_products(seed)
        trials.add_products(seed, market_of(case), products)
    ours = pd.DataFrame([laptop(1099, 32, 12, "OLED", 1.6, "grey")])
    laptops = [
        laptop(748.99, 12, 11.5, "OLED", 1.1, "red"),
        laptop(1099, 16, 12, "HD", 2.2, "grey"),
    ]
    trials.add_products("demo", markets.demo(portfolio=ours, undercut=0.01), laptops)
    levels = zip(markets.AWKWARD[:6], markets.AWKWARD[:4] * 2, strict=False)
    odd = [{"price": 15, "=1+1": a, "$x$": b, "<script>": 1, "profit": 3} for a, b in levels]
    trials.add_products("awkward", markets.awkward(), odd)
    alike = [{"price": 15, "size": 2, "lid": False}, {"price": 22, "size": 1, "lid": True}]
    trials.add_products("alike", many_alike(), alike)
    trials.add_products("no qualities", markets.five(qualities={}), [{"price": 20}])
    refusers = pd.DataFrame({"price": [10, "would not pay", 20]})
    trials.add_products("never buys", Market(refusers), [{"price": 0}, {"price": 15}])
    losing = {"price": 20, "size": 2, "finish": "gloss"}
    trials.add_products("no product", markets.five(base_cost=100), [losing])

    ruled = trials.report(markets.ruled())
    for at, product in enumerate(RULED_PRODUCTS):
        trials.add(("rules", at), ruled, (product | {"lid": YES_NO[product["lid"]]}).values())
    unsold = markets.ruled(base_cost=100, portfolio=None)  # Its lowest levels are forbidden.
    trials.add("opens forbidden", trials.report(unsold), [])
    trials.cached_forbidden = openpyxl.load_workbook(trials.folder / "report.xlsx", data_only=True)

    limited = {"size": AtMost(-1, min=1, max=3), "finish": {"matt": 0, "gloss": 3}}
    report = trials.report(markets.five(qualities=limited, base_cost=9, prices=[20, 30]))
    for name, inputs in BAD_INPUTS.items():
        trials.add(name, report, inputs)
    trials.add("off the price points", report, [25, 1, "gloss"])
    report = trials.report(markets.five())
    assert report["Levels"]["D4"].value == 2
    report["Levels"]["D4"] = 4
    trials.add("costs", report, [30, 3, "gloss", 2, 7])
    trials.add("untouched", trials.report(markets.demo(200, portfolio=ours)), [])
    trials.cached = openpyxl.load_workbook(trials.folder / "report.xlsx", data_only=True)
    return trials.run()


YES_NO = {True: "yes", False: "no"}
RULED_PRODUCTS = [
    {"price": 30, "kg": kg, "finish": finish, "lid": lid}
    for kg, finish, lid in [
        (2.5, "matt", True),
        (1.5, "=gloss", True),
        (1.5, "matt", False),
        (2.5, "=gloss", True),
        (2.5, "matt", False),
    ]
]
BAD_INPUTS = {
    "no price": [None, 2, "matt"],
    "a price in words": ["cheap", 2, "matt"],
    "no level": [20, None, "matt"],
    "under the min": [20, 0.5, "matt"],
    "over the max": [20, 4, "matt"],
    "a pattern": [20, 2, "m*"],
}


def assert_agrees(trials, group):
    names = [name for name in trials.expected if name[0] == group]
    for name in names:
        results, product = trials.results(name), trials.expected[name]
        scale = abs(product.revenue) + abs(product.price)
        for figure in RESULTS:
            expected = getattr(product, figure.lower().replace(" ", "_"))
            slack = 0 if figure in ("Demand", "Share") else 1e-12 * scale
            assert results[figure] == pytest.approx(expected, rel=1e-12, abs=slack), (name, figure)
    return len(names)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_markets_agree_with_evaluate_and_the_oracle(trials, seed):
    case, products = case_and_products(seed)
    assert assert_agrees(trials, seed) == len(products)
    for at, product in enumerate(products):
        profit = float(case.gain([product])) - case.fixed_cost
        assert trials.results((seed, at))["Profit"] == close(profit, case)


def test_the_random_markets_cover_every_rule_and_have_buyers():
    drawn = [case_and_products(seed) for seed in SEEDS]
    specs = [spec for case, products in drawn if products for spec in case.specs.values()]
    kinds = {(spec.rule, spec.levels is None) for spec in specs}
    assert len(kinds) == 5
    assert sum(case.demand(p) > 0 for case, products in drawn for p in products) >= 24


@pytest.mark.parametrize("group", ["demo", "awkward", "alike", "no qualities", "no product"])
def test_other_markets_agree_with_evaluate(trials, group):
    assert assert_agrees(trials, group) > 0
    assert trials.results((group, 0))["Demand"] > 0


def test_customers_who_are_alike_share_a_row_and_the_sheet_says_so(trials):
    sheet = trials.books["alike", 0]["Customers"]
    assert sheet.max_row - 3 == 20 * 4 * 2
    assert "50,001 in 160 rows" in sheet["A2"].value


@pytest.mark.parametrize("at", range(len(RULED_PRODUCTS)))
def test_combinations_are_charged_or_forbidden_as_the_oracle_says(trials, at):
    case, product, results = markets.RULED, RULED_PRODUCTS[at], trials.results(("rules", at))
    sheet = trials.books["rules", at]["What if"]
    if case.allows(product):
        assert results["Unit cost"] == close(case.cost(product), case)
        assert results["Profit"] == close(case.gain([product]), case)
        assert (sheet["F9"].value, sheet["A12"].value) == ("OK", None)
    else:
        assert [results[figure] for figure in RESULTS] == ["-"] * len(RESULTS)
        levels = "finish =gloss" if product["lid"] else "finish matt with lid no"
        sentence = f"This product cannot be built. A rule forbids kg 2.5 with {levels}."
        assert (sheet["F9"].value, sheet["A12"].value) == ("Forbidden", sentence)


def test_a_sheet_that_opens_on_forbidden_levels_says_so_before_it_is_calculated(trials):
    for name in ("What if", "Levels", "Customers"):
        cached, fresh = (
            b[name] for b in (trials.cached_forbidden, trials.books["opens forbidden"])
        )
        assert list(cached.values) == list(fresh.values)
    assert trials.cached_forbidden["What if"]["F9"].value == "Forbidden"


def test_cached_values_are_what_recalculating_gives(trials):
    for name in ("What if", "Customers"):
        cached, fresh = (
            list(book[name].values) for book in (trials.cached, trials.books["untouched"])
        )
        assert len(cached) > 15
        for old, new in zip(cached, fresh, strict=True):
            assert [*old] == [v if isinstance(v, str | None) else pytest.approx(v) for v in new]


@pytest.mark.parametrize("name", BAD_INPUTS)
def test_a_bad_input_gives_no_figure_and_says_why(trials, name):
    assert [trials.results(name)[figure] for figure in RESULTS] == ["-"] * len(RESULTS)
    checks = [cell.value for (cell,) in trials.books[name]["What if"]["F5:F7"]]
    assert checks.count("OK") == 2


def test_a_price_off_the_price_points_is_worked_out_and_flagged(trials):
    assert trials.results("off the price points")["Profit"] == (25 - 11) * 3
    assert trials.books["off the price points"]["What if"]["F5"].value == "Not an allowed price"


def test_changed_costs_flow_through(trials):
    assert trials.results("costs")["Profit"] == (30 - 2 - 3 * 4 - 3) * 3 - 7


def test_drop_downs_list_the_levels_and_keep_text_as_text(tmp_path):
    book = openpyxl.load_workbook(markets.awkward().report(tmp_path / "r.xlsx", frontier=False))
    rules = {str(rule.sqref): rule for rule in book["What if"].data_validations.dataValidation}
    sheet, cells = rules["B6"].formula1.split("!")
    assert [cell.value.strip() for (cell,) in book[sheet][cells]] == markets.AWKWARD
    assert book["What if"]["B6"].number_format == "@"
    assert rules["B6"].showErrorMessage
    assert not rules["B8"].showErrorMessage  # Any value of a per-unit quality may be typed.


def test_too_many_different_customers_leave_the_sheet_out_with_a_note(tmp_path):
    table = pd.DataFrame({"price": np.arange(buyer_sheet.MAX_CUSTOMER_ROWS + 1.0)})
    book = openpyxl.load_workbook(Market(table).report(tmp_path / "r.xlsx", frontier=False))
    assert not {"What if", "Customers", "Levels"} & set(book.sheetnames)
    assert "50,001 different customers" in book["Summary"]["A6"].value


def test_values_that_a_spreadsheet_cannot_tell_apart_draw_a_warning(tmp_path):
    for prices, warned in (([0.3, 0.1 + 0.2], True), ([0.3, 0.3001], False)):
        path = Market(pd.DataFrame({"price": prices})).report(tmp_path / "r.xlsx", frontier=False)
        assert ("15th digit" in openpyxl.load_workbook(path)["What if"]["A2"].value) == warned
