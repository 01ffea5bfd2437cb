"""Pages, workbooks and templates on part-worths. `studies.three` is worked out by hand."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from mixopt_pandas.reports import assumptions, placeholders, preferences, tables, wording
from tests.reports import markets, studies
from tests.reports.test_privacy import DOMAIN, text_of

pytestmark = pytest.mark.usefixtures("rough_pictures")
V1 = Path(__file__).parents[1] / "fixtures" / "v1"
HARD_LIMITS = re.compile("willing|requirement|cheapest|suits her|stated price|will pay|equal price")


def texts(table):
    return [[str(cell) for cell in row] for row in table.rows]


def test_shares_before_and_after():
    # Today the first respondent takes none (2.5 against 1), the second Acme and the third none.
    report = replace(markets.report_of(studies.three()), given=studies.LARGE)
    assert texts(tables.shares(report)) == [
        ["New product", "10", "0.0%", "43.8%", "+43.8%"],
        ["Nothing", "-", "87.5%", "50.0%", "-37.5%"],
        ["Competitor: Acme", "10", "12.5%", "6.2%", "-6.2%"],
    ]


@pytest.mark.parametrize("market", [studies.awkward, studies.EDGES["no none"], markets.demo])
def test_shares_add_up_however_many_rivals_there_are(market):
    rows = tables.shares(markets.report_of(market())).rows
    assert len(rows) <= 12
    assert [sum(row[at] for row in rows) for at in (2, 3, 4)] == pytest.approx([1, 1, 0])
    assert all(row[2] > 0 for row in rows if row[0] == "Nothing")


def test_part_worths_do_not_depend_on_the_coding():
    shifted = studies.THREE.assign(size_S=0.0, size_L=[2, 0, 0])
    for table in (studies.THREE, shifted):
        report = replace(markets.report_of(studies.three(table=table)), given=studies.LARGE)
        found = preferences.worths_table(report)
        assert found.rows[1] == ("size", "L", 3 / 8, 0, 1)
        assert found.marked == (1, 2, 4)


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({}, ["First choice", "split evenly", "is one of the options", "Tried: 10, 20."]),
        (
            {"choice": "logit", "exponent": 0.5, "none": None, "prices": [12, 14], "max_price": 13},
            ["exponent of 0.5", "is not an option", "Tried: 12. The study tested 10, 20."],
        ),
    ],
)
def test_the_assumptions_state_the_rule_and_the_prices(keywords, said):
    report = markets.report_of(studies.three(**keywords))
    text = str(assumptions.assumptions(report).rows)
    assert [s for s in [*said, "taken as exact", "not to react"] if s not in text] == []
    assert wording.proof(report) == "Proved, at the prices tried: no product earns more."


@pytest.mark.parametrize(
    ("name", "template"),
    [("r.html", None), ("r.html", "one-pager"), ("r.xlsx", None), ("r.xlsx", "full")],
)
def test_a_report_speaks_of_part_worths_and_names_no_respondent(tmp_path, name, template):
    market = studies.three("logit", base_cost=9)
    keywords = {"line": 2, "risk": 2, "frontier": False, "what_if": False}
    text = text_of(market.report(tmp_path / name, template, **keywords))
    assert not HARD_LIMITS.findall(text)
    assert DOMAIN not in text
    for said in ("What matters most is size", "Of our buyers", "20 is the highest price tested"):
        assert said in text


@pytest.mark.parametrize("name", studies.EDGES)
def test_a_study_with_little_to_show_still_has_a_workbook_and_its_words(tmp_path, name):
    market = studies.EDGES[name]()
    book = openpyxl.load_workbook(market.report(tmp_path / "r.xlsx", frontier=False))
    assert {"What if", "Importance", "Part-worths"} < set(book.sheetnames)
    assert ("Sources" in book.sheetnames) == (name in ("no none", "one price", "nobody cares"))
    context = placeholders.context(markets.report_of(market, frontier=False))
    said = [
        str(context[group][part]) for group in ("findings", "tables") for part in context[group]
    ]
    assert not re.findall(r"\b(nan|inf)\b", " ".join(said))


@pytest.mark.parametrize("suffix", [".html", ".xlsx"])
def test_the_first_release_s_templates_open(tmp_path, suffix):
    path = studies.three().report(tmp_path / f"r{suffix}", V1 / f"template{suffix}")
    text = (
        str([*openpyxl.load_workbook(path).active.values]) if suffix == ".xlsx" else text_of(path)
    )
    assert "{{" not in text
    assert "Charge 20, for a profit of 51" in text  # Large gloss wins only the first respondent.
