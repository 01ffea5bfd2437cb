import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.market import data_of
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.report_data import ReportData
from tests.reports.markets import FIVE, demo, five, report_of


def test_the_findings_of_a_market_small_enough_to_work_by_hand():
    report = report_of(five(), line=2, by="region")
    assert wording.market(report) == "60.0% of the market buys at 30"
    assert wording.price_curve(report) == "Profit peaks at 60 at a price of 30"
    # Size 2 costs 8, and two customers pay 30.
    assert (
        wording.sensitivity(report)
        == "No single change earns more; the closest is size 2, at 16 less"
    )
    assert (
        wording.frontier(report, report.frontier)
        == "Growing share from 60.0% to 80.0% costs 20 of profit"
    )
    assert (
        wording.segments(report) == "Of 2 segments, south earns most with a product of its own: 60"
    )
    # Two buy size 2 at 30, and one buys size 3 at 50.
    assert (
        wording.line(report, report.line)
        == "A line of 2 products earns 84, from 60.0% of the market"
    )


def test_a_minimum_share_qualifies_the_proof_and_the_findings():
    report = report_of(five(), {"min_share": 0.8})
    assert wording.headline(report) == "Charge 20, for a profit of 40"
    assert wording.proof(report) == "Proved: no product with a share of 80% or more earns more."
    assert wording.price_curve(report) == (
        "Profit is 40 at a price of 20; at 30 it would be 60, from 60.0% of the market"
    )
    assert wording.baseline(report) == " Changes are from 60, what its own levels earn at 30."


def test_a_gain_that_breaks_the_minimum_share_says_so():
    table = pd.DataFrame({"price": [20, 20, 20, 12], "size": [1, 1, 1, 5]})
    report = report_of(Market(table), {"min_share": 1})
    assert wording.sensitivity(report) == (
        "Changing to size 1 would add 12, but its share of 75.0% is under the minimum"
    )


def test_a_loss_is_not_recommended():
    report = report_of(five(fixed_cost=100))
    assert wording.headline(report) == "Build nothing: the best product found loses 40"
    assert not wording.recommendation(report).startswith("Build")
    assert wording.outcome(report).endswith("for a loss of 40 after 100 of fixed cost.")


def test_no_product_is_proved_but_running_out_of_time_is_not():
    assert wording.proof(report_of(five(base_cost=100))).startswith("Proved: no product that can")
    stopped = report_of(demo(), {"time_limit": 0})
    assert stopped.product.status == "stopped"
    assert "no product earns more." not in wording.proof(stopped)
    assert "Time ran out" in wording.proof(stopped) + wording.recommendation(stopped)


def test_a_portfolio_s_loss_is_named():
    ours = pd.DataFrame([{"price": 50, "size": 3, "finish": "gloss"}])
    # Size 2 in gloss at 30 costs 8, and takes nobody from ours.
    assert "for a profit of 44." in wording.outcome(report_of(five(portfolio=ours)))
    forced = ReportData(
        data_of(five(portfolio=ours)), given={"price": 30, "size": 3, "finish": "gloss"}
    )
    assert wording.outcome(forced).endswith("profit of 20 after 40 lost on our other products.")


@pytest.mark.parametrize(
    ("written", "shown"), [("${}", "$30"), ("{} EUR", "€30"), ("{} CHF", "30 CHF")]
)
def test_money_is_in_the_table_s_currency(written, shown):
    market = Market(FIVE.assign(price=FIVE["price"].map(written.format)), qualities={})
    assert wording.recommendation(report_of(market)) == f"Build the product, and charge {shown}."
