"""The what-if sheet of part-worths must agree with `evaluate` and `simulate`, ties included."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mixopt_pandas.reports.what_if import respondent_sheet
from tests.reports import studies
from tests.reports.test_what_if import RESULTS, Trials

QUICK = {"frontier": False, "recommend": False}
RULES = ("first", "logit")


def tenths(choice, times=1.0, **keywords):
    """Part-worths in tenths, so that many sums tie on paper and differ as floats."""
    columns = ["size_S", "size_L", "finish_matt", "finish_gloss", "at 10", "at 20", "none"]
    table = pd.DataFrame(np.random.default_rng(1).integers(-3, 4, (60, 7)) / 10, columns=columns)
    table.loc[0] = [0.3, 0.1, 0, 0.2, 0, 0, -1]
    table.loc[1] = 0.0
    return studies.three(choice, (table * times).assign(n=np.arange(60) % 4 / 2), **keywords)


def halves():
    """At 15, each price's part-worth ends in a half at the last digit that first choice reads."""
    table = studies.THREE.iloc[[0] * 8].reset_index(drop=True)
    table = table.assign(none=-5, **{"at 10": np.arange(8) * 1e-12, "at 20": 1e-12})
    return studies.three(table=table, competitors=studies.RIVAL.assign(price=15))


def sloped(choice):
    table = studies.THREE.assign(slope=[-0.1, -0.6, 0.05])
    return studies.three(choice, table, price="slope", price_centre=15, prices=[10, 20])


def box(price, size, finish):
    return {"price": price, "size": size, "finish": finish}


def cases():
    """For each name, a market and the products to type into its sheet."""
    ours = pd.DataFrame([box(20, "L", "matt"), box(12, "S", "matt")], index=["Big", "Small"])
    rules = [{"size": "L", "finish": "gloss", "cost": 1.5}]
    boxes = [box(10, "L", "gloss"), box(15, "S", "gloss"), box(20, "L", "matt")]
    awkward = studies.awkward()
    hostile = {"price": 12.5, **awkward.best_product().qualities, "=1+1": "a*"}
    return {
        "ties": (tenths("first", portfolio=ours, combinations=rules), boxes),
        "logit": (tenths("logit", exponent=2.5, portfolio=ours, combinations=rules), boxes[:1]),
        "huge": (tenths("logit", 1e4, none=None), boxes[1:2]),
        "halves": (halves(), [box(15, "S", "matt")]),
        "awkward": (awkward, [hostile]),
        "price alone": (studies.EDGES["price alone"](), [{"price": 13}]),
        "one price": (studies.EDGES["one price"](), boxes[:1]),
        **{f"slope, {rule}": (sloped(rule), [box(3, "L", "matt")]) for rule in RULES},
    }


NAMES = ["ties", "logit", "huge", "halves", "awkward", "price alone", "one price"]
NAMES += [f"slope, {rule}" for rule in RULES]
UNTOUCHED = {
    "first": lambda: studies.demo(rows=6, portfolio=studies.OURS),
    "logit": lambda: studies.demo("logit", 6, portfolio=studies.OURS, exponent=0.5, prices=[800]),
    "forbidden": lambda: studies.three(
        base_cost=100, combinations=[{"size": "S", "finish": "matt", "cost": "forbidden"}]
    ),
}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    trials = Trials(tmp_path_factory.mktemp("part_worths"))
    trials.cases, trials.cached = cases(), {}
    for name, (market, products) in trials.cases.items():
        trials.add_products(name, market, products)
    book = trials.report(studies.three("logit"))
    for name, price, exponent in (("exponent", 10, 3), ("no exponent", 10, 0), ("dear", 20.01, 1)):
        trials.add(name, book, [price, "L", "matt", 0, 0, exponent])
    for name, market in UNTOUCHED.items():
        trials.add(("untouched", name), trials.report(market()), [])
        trials.cached[name] = openpyxl.load_workbook(trials.folder / "report.xlsx", data_only=True)
    return trials.run()


def others(book):
    """The rows of the other products' shares: with the new product, and today."""
    rows = list(book["What if"].values)
    start = [row[0] for row in rows].index("Others' shares") + 1
    return [(row[1], row[4]) for row in rows[start:]]


def assert_agrees(book, market, product):
    results, expected = {row[0]: row[1] for row in book["What if"].values}, market.evaluate(product)
    for figure in RESULTS:
        assert results[figure] == pytest.approx(getattr(expected, figure.lower().replace(" ", "_")))
    assert results.get("Lost on our other products", 0) == pytest.approx(expected.cannibalised)
    buys = [cell.value for cell in book["Customers"]["B"][8:]]
    assert buys == pytest.approx(expected.probability.tolist(), abs=1e-12)
    shares = market.simulate(product)[["share", "share_before"]].to_numpy()[1:]
    listed = others(book)
    assert np.array(listed) == pytest.approx(shares[: len(listed)], abs=1e-12)
    assert results["Share"] + sum(after for after, _ in listed) == pytest.approx(1)


@pytest.mark.parametrize("name", NAMES)
def test_changed_inputs_give_the_figures_of_evaluate_and_simulate(trials, name):
    market, products = trials.cases[name]
    for at, product in enumerate(products):
        assert_agrees(trials.books[name, at], market, product)


def test_a_tenth_and_two_tenths_tie_with_three_tenths_and_so_does_a_copy(trials):
    # To the first respondent, large gloss is 0.1 + 0.2, and Acme and our own Small are 0.3.
    assert trials.books["ties", 0]["Customers"]["B9"].value == pytest.approx(1 / 3)
    assert trials.books["ties", 0]["Customers"]["B10"].value == pytest.approx(1 / 5)
    assert trials.results(("halves", 0))["Share"] == 0.5


def test_the_exponent_may_be_changed(trials):
    assert_agrees(trials.books["exponent"], studies.three("logit", exponent=3), studies.LARGE)


@pytest.mark.parametrize(
    ("name", "cell", "reason"),
    [("dear", "F5", "The study tested only 10 to 20"), ("no exponent", "F10", "Type a number")],
)
def test_a_bad_input_gives_no_figure_and_says_why(trials, name, cell, reason):
    book = trials.books[name]
    assert {trials.results(name)[figure] for figure in RESULTS} == {"-"}
    assert [after for after, _ in others(book)] == ["-", "-"]
    assert book["What if"][cell].value.startswith(reason)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "e"]


@pytest.mark.parametrize("name", UNTOUCHED)
def test_cached_values_are_what_recalculating_gives(trials, name):
    for sheet in ("What if", "Customers"):
        cached, fresh = (
            b[sheet].values for b in (trials.cached[name], trials.books["untouched", name])
        )
        for old, new in zip(cached, fresh, strict=True):
            assert [*old] == [v if isinstance(v, str | None) else pytest.approx(v) for v in new]


@pytest.mark.parametrize("rule", RULES)
def test_the_sheet_opens_on_the_best_product_s_figures(tmp_path, rule):
    market = UNTOUCHED[rule]()
    book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", **QUICK), data_only=True)
    assert_agrees(book, market, market.best_product())
    rules = {str(rule.sqref): rule for rule in book["What if"].data_validations.dataValidation}
    sheet, cell = rules["B6"].formula1.split("!")
    assert book[sheet][cell].value == "Ours"  # The rivals' brands are forbidden.


def test_too_large_a_study_leaves_the_sheet_out_with_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr(respondent_sheet, "MAX_TERMS", 38)
    book = openpyxl.load_workbook(studies.three().report(tmp_path / "r.xlsx", **QUICK))
    assert not {"What if", "Customers", "Levels"} & set(book.sheetnames)
    assert any("39 part-worths to list" in str(cell.value) for cell in book["Summary"]["A"])
