import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import AtMost, Market
from mixopt_pandas.reports import assumptions, placeholders, tables, wording
from tests.cases import close, market_of, random_case
from tests.reports.markets import FIVE, five, report_of


def test_a_long_price_curve_is_thinned_with_a_note_and_keeps_the_best():
    prices = np.append(np.random.default_rng(0).uniform(0, 100, 5000), 1e3)
    table = tables.price_curve(report_of(Market(pd.DataFrame({"price": prices}))))
    assert 30 <= len(table.rows) <= tables.PAGE_PRICES
    assert f"{len(table.rows)} of 5,001 prices" in table.note
    assert all(demand == (prices >= price).sum() for price, demand, *_ in table.rows)
    assert table.rows[table.marked[0]][-1] == max(p * (prices >= p).sum() for p in prices)
    assert table.rows[-1][0] < 100


def test_many_levels_are_thinned_with_a_note_and_keep_the_product_s_own():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"price": random.uniform(50, 99, 200), "q": random.uniform(0, 60, 200)})
    report = report_of(Market(frame))
    table = tables.sensitivity(report)
    assert len(table.rows) == tables.PAGE_LEVELS
    assert "12 most profitable" in table.note
    assert table.rows[table.marked[0]][1] == report.product.qualities["q"]


@pytest.mark.parametrize("seed", range(12))
def test_frontier_rows_earn_what_the_oracle_says(seed):
    case = random_case(seed, rivals=seed % 2, portfolio=seed % 3 == 0)
    table = placeholders.context(report_of(market_of(case)))["tables"]["frontier"]
    assert bool(table) == (case.best() is not None)
    for share, *values, profit, _ in (row[: len(case.specs) + 4] for row in table.rows):
        values = [value if isinstance(value, str) else float(value) for value in values]
        product = dict(zip(["price", *case.specs], values, strict=True))
        assert profit == close(float(case.gain([product])) - case.fixed_cost, case)
        assert share == pytest.approx(float(case.demand(product) / case.total))


@pytest.mark.parametrize("name", ["profit", "share", "status", "min_share", "note", "Price"])
def test_a_quality_may_have_a_figure_s_name(name):
    renamed = FIVE.rename(columns={"size": name, "price": "pays"})
    market = Market(renamed, price="pays", qualities={name: 2})
    for make in (tables.frontier, tables.line, tables.segments):
        table = make(report_of(market, line=2, by="region"))
        assert (
            table.rows
            == make(report_of(five(qualities={"size": 2}, base_cost=0), line=2, by="region")).rows
        )
        assert len({heading.lower() for heading in table.headings}) == len(table.headings)


def test_rows_that_are_not_proved_best_say_so():
    assert "Proof" not in tables.frontier(report_of(five())).headings
    table = tables.frontier(report_of(five(), {"eps": 0.3}))
    assert table.headings[-1] == "Proof"
    assert table.rows[0][-1].startswith("within ")


def test_assumptions_give_costs_and_rivals_in_the_user_s_values():
    rivals = pd.DataFrame({"price": [35.5], "size": [1.5], "finish": ["matt"]}, index=["Acme"])
    qualities = {"size": AtMost(-2, min=1), "finish": {"matt": 0, "gloss": 3}}
    report = report_of(five(qualities=qualities, competitors=rivals, base_cost=9, max_price=45))
    assert assumptions.costs(report).rows[0] == ("size", "at most", "per unit, 3 to 1", -2)
    assert assumptions.offers(report, report.model.competitors).rows == (
        ("Acme", 35.5, 1.5, "matt"),
    )
    assert dict(assumptions.assumptions(report).rows)["Allowed prices"] == "at most 45"


def test_sources_add_up_to_demand_however_many_rivals():
    table = pd.DataFrame({"price": np.arange(40.0) + 100, "q": np.arange(40.0)})
    report = report_of(Market(table, qualities={"q": 0}, competitors=table))
    rows = tables.sources(report).rows
    assert (rows[-1][0], sum(row[2] for row in rows)) == ("30 more", 40)


def test_segments_by_a_column_of_numbers_that_is_no_quality_there():
    table = pd.DataFrame({"price": [10, 20, 30], "profit": [1, 1, 2], "size": [2, 5, 6]})
    report = report_of(Market(table), by="profit")
    shown = tables.segments(report)
    assert shown.headings == ("Segment", "Price", "size", "Customers", "Share", "Profit")
    assert shown.rows == (("1", 20, 5, 2, 0.5, 15), ("2", 30, 6, 1, 1, 24))
    assert wording.segments(report).endswith("2 earns most with a product of its own: 24")


def test_a_note_that_segments_share_is_written_once():
    table = pd.DataFrame({"price": [10, 10, 90], "region": ["east", "north", "west"]})
    shown = tables.segments(report_of(Market(table, fixed_cost=20), by="region"))
    assert [row[-1] for row in shown.rows] == [
        "Earnings of 10 do not cover the fixed cost of 20, so it is better to build nothing.",
        "As for east.",
        "",
    ]


def test_the_frontier_shows_the_notes_that_the_product_lacks(tmp_path):
    table = pd.DataFrame({"price": [100, 10, 10], "ram": [8, None, None]})
    market = Market(table, fixed_cost=50)
    assert tables.frontier(report_of(market)).rows[-1][-1].count("Earnings of 6 do not cover") == 1
    page = market.report(tmp_path / "r.html").read_text(encoding="utf-8")
    assert (page.count("Earnings of 6 do not"), page.count("The search goes no lower")) == (1, 1)
