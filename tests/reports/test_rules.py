"""Forbidden levels and combinations in the analyses that move one level, and in reports."""

import re

import pytest

from mixopt_pandas.reports import assumptions, tables
from tests.reports import markets
from tests.reports.markets import RULED

DESIGN = {"kg": 1.5, "finish": "=gloss", "lid": True}


def test_sensitivity_tries_just_the_allowed_moves_at_their_true_cost():
    moves = [(name, level) for name in RULED.specs for level in RULED.levels(name)]
    expected = {
        (name, level): RULED.cost(DESIGN | {name: level})
        for name, level in moves
        if RULED.allows(DESIGN | {name: level})
    }
    found = markets.ruled().sensitivity(DESIGN).set_index(["quality", "level"])["unit_cost"]
    assert found.to_dict() == expected
    assert len(expected) == len(moves) - 1


def test_the_landscape_leaves_out_what_cannot_be_built():
    ax = markets.ruled().plot.landscape(DESIGN | {"price": 35}, quality="kg")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["1.5"]


def test_the_cost_breakdown_adds_up():
    *parts, total = tables.product(markets.report_of(markets.ruled())).rows
    assert ("Combinations", "1 rule", 2.25) in parts
    assert sum(cost for *_, cost in parts) == pytest.approx(total[-1])


def test_the_rules_are_among_the_assumptions(tmp_path):
    report = markets.report_of(markets.ruled())
    counts = "2 forbidden levels; 2 forbidden combinations; 2 costed combinations"
    assert ("Design rules", counts) in assumptions.assumptions(report).rows
    costs = {row[2]: row[3] for row in assumptions.costs(report).rows}
    assert (costs["gold"], costs["kg 2.5 with finish =gloss"]) == ("forbidden", "forbidden")
    assert costs["finish =gloss with lid yes"] == -1
    page = markets.ruled().report(tmp_path / "r.html", frontier=False).read_text(encoding="utf-8")
    assert "Forbidden changes are left out." in page
    assert not re.search(r">[^<]*\b(inf|nan)\b[^<]*<", page)
