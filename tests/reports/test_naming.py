import base64
import re

import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

from mixopt_pandas import Market, MixoptError, cli
from mixopt_pandas.reports import wording
from mixopt_pandas.reports.naming import Names
from tests.reports import markets, programs

pytestmark = pytest.mark.usefixtures("rough_pictures")
LABELS = {
    "ram_gb": "Memory (GB)",
    "Battery H": "Hours unplugged",
    "max_price": "Top price",
    "households": "Homes",
    "segment": "Kind of buyer",
}
SHEET = pd.DataFrame(
    {"quality": ["size", "finish", None], "level": [None, "matt", "gloss"], "cost": [2, 0, 3]}
)


def text_of(path):
    """All of a report's words, with those in a page's plots."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
        return "\n".join(str(value) for row in rows for value in row)
    page, image = path.read_text(encoding="utf-8"), r"base64,([^\"]+)"
    plots = [base64.b64decode(found).decode() for found in re.findall(image, page)]
    return re.sub(image, "", "\n".join([page, *plots]))


@pytest.mark.parametrize(
    ("name", "template"), [("r.xlsx", None), ("r.xlsx", "full"), ("r.html", None)]
)
@pytest.mark.no_cover
def test_labels_replace_the_columns_names_everywhere(tmp_path, name, template):
    keywords = {"line": 2, "by": "segment", "risk": 3, "labels": LABELS}
    text = text_of(markets.demo(200).report(tmp_path / name, template, **keywords))
    assert [label for label in LABELS.values() if label not in text] == []
    assert [own for own in ("ram_gb", "battery_h", "max_price", "households") if own in text] == []


def test_the_keyword_wins_over_the_cost_sheet_and_results_keep_their_names(tmp_path):
    market = markets.five(qualities=SHEET.assign(Label=["Litres", "Coat", "Coat"]))
    (tmp_path / "t.html").write_text("{{ recommendation }} {{ labels.size }}={{ levels.size }}")
    path = market.report(tmp_path / "r.html", tmp_path / "t.html", labels={"size": "Volume"})
    assert text_of(path) == "Build a product with Volume 3 and Coat gloss, and charge 30. Volume=3"
    best = market.best_product()
    assert best.to_dict()["qualities"] == {"size": 3, "finish": "gloss"}
    assert "cost_columns_unused" not in [note.code for note in best.notes]
    ax = market.plot.market(quality="size", ax=Figure().add_subplot())
    assert ax.get_xlabel() == "Litres required"


@pytest.mark.parametrize(
    "cells",
    [["a", "b", "c"], [None, None, "best"], [1, 2, 2], ["part"] * 3, ["#REF!", "Coat", None]],
    ids=["each level's", "one level's", "codes", "a category", "an error"],
)
def test_a_label_column_that_means_something_else_is_left_unused(cells):
    report = markets.report_of(markets.five(qualities=SHEET.assign(label=cells)))
    assert "with size 3 and finish gloss" in wording.recommendation(report)
    assert report.product.profit == 60
    assert "Columns of the cost sheet that were not used: 'label'." in report.product.notes


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"labels": {"sise": "Litres"}}, "In labels: There is no column 'sise'.*mean 'size'"),
        ({"labels": ["size"]}, "must be a mapping"),
        ({"labels": {"size": " "}}, "give it some text"),
        ({"labels": {"size": "A", "SIZE": "B"}}, "names 'size' twice"),
        ({"labels": {"size": "A", "finish": "A"}}, "calls two columns 'A'"),
        ({"currency": 5}, "a sign or code"),
        ({"currency": '"$'}, "free of quotation marks"),
    ],
)
def test_bad_keywords_are_refused(tmp_path, keywords, message):
    with pytest.raises(MixoptError, match=message):
        markets.five().report(tmp_path / "r.xlsx", **keywords)


def test_a_currency_may_respell_that_of_the_prices_but_not_replace_it(tmp_path):
    market = Market(pd.DataFrame({"price": ["$5", "$6"]}))
    assert "Charge 5 CAD" in text_of(market.report(tmp_path / "r.xlsx", currency="CAD"))
    with pytest.raises(MixoptError, match=r"is in \$, and nothing is converted"):
        market.report(tmp_path / "r.xlsx", currency="EUR")


@pytest.mark.parametrize("most", [22, 26, 80])
def test_long_questions_are_shortened_to_the_part_that_differs(most):
    asked = "Thinking about your next laptop, how much {} would you need at the very least, today?"
    topics = ["memory", "storage", "battery"]
    name = Names([asked.format(topic) for topic in topics], {})
    for topic in topics:
        assert topic in name(asked.format(topic), most)
        assert len(name(asked.format(topic), most)) <= min(most, 40)
    assert list(name.shortened().values()) == [asked.format(topic) for topic in topics]


@pytest.mark.parametrize(
    ("name", "template"), [("r.xlsx", None), ("r.xlsx", "full"), ("r.html", None)]
)
def test_a_long_question_is_given_in_full_once(tmp_path, name, template):
    question = "Thinking about your next laptop, how much memory would you need at the very least?"
    market = Market(markets.FIVE.rename(columns={"size": question}), qualities={question: 2})
    text = text_of(market.report(tmp_path / name, template))
    assert "a product with Thinking about your next laptop, how… 3," in text
    assert text.count(question) == 1


def test_a_question_s_label_reaches_its_options_unless_they_have_their_own():
    columns = ["Q7: Lid", "Q7: Strap", "Q70"]
    name = Names(columns, {"Q7": "Extras", "Q7: Strap": "Handle"})
    assert [name(column) for column in columns] == ["Extras: Lid", "Handle", "Q70"]


def test_short_names_are_left_alone():
    name = Names(["size", "size of lid", 7], {})
    assert ([name(c) for c in ("size", "size of lid", 7)], name.shortened()) == (
        ["size", "size of lid", "7"],
        {},
    )


def test_money_has_the_currency_and_stays_a_number(tmp_path):
    book = openpyxl.load_workbook(markets.five().report(tmp_path / "r.xlsx", currency="$"))
    assert book["Summary"]["A2"].value == "Charge $30, for a profit of $60"
    assert [(cell.value, cell.number_format) for cell in book["Price curve"][6][:5]] == [
        *((30, '"$"#,##0'), (3, "#,##0"), (0.6, "0.0%")),
        *((90, '"$"#,##0'), (60, '"$"#,##0')),
    ]
    assert book["Price curve"]._charts[0].y_axis.numFmt.formatCode == '"$"#,##0'
    has_sign = {row[0].value: "$" in row[1].number_format for row in book["What if"].iter_rows()}
    assert [name for name, signed in has_sign.items() if signed] == [
        *("Price", "Base cost", "Fixed cost", "Unit cost", "Margin", "Revenue", "Profit")
    ]


def test_a_bound_has_the_currency():
    report = markets.report_of(markets.demo(), {"method": "sampling", "eps": 0.5}, currency="$")
    assert "earns more than $" in wording.proof(report)


@pytest.mark.parametrize(("unit", "shown"), [("CHF", "30 CHF"), ("0;%[e]*", "0;%[e]*30")])
@pytest.mark.slow
def test_a_spreadsheet_shows_the_currency_as_it_was_written(tmp_path, unit, shown):
    pages = programs.printed(markets.five().report(tmp_path / "r.xlsx", currency=unit))
    assert any(text.strip() == shown for text, _ in pages[0])


def test_a_template_that_adds_the_currency_itself_has_it_once(tmp_path):
    (tmp_path / "t.html").write_text(
        "{{ currency }}{{ price }} {{ currency }}{{ tables.earnings.rows[0][1] }} "
        "{{ price | money }} {{ (profit / 8) | money }}"
    )
    path = markets.five().report(tmp_path / "r.html", tmp_path / "t.html", currency="$")
    assert text_of(path) == "$30 $30 $30 $7.50"


@pytest.mark.parametrize("label", [*markets.AWKWARD, "Profit", r"$\frac$"])
def test_an_awkward_label_stays_text(tmp_path, label):
    keywords = {"labels": {"size": label, "region": f"{label} 2"}, "by": "region", "currency": "$"}
    book = openpyxl.load_workbook(markets.five().report(tmp_path / "r.xlsx", **keywords))
    for cell in (book["What if"]["A6"], book["Segments"]["A3"], book["Levels"]["A4"]):
        assert (cell.data_type, cell.value[: len(label)]) == ("s", label)


def test_a_page_escapes_labels_and_plots_do_not_typeset_them(tmp_path):
    labels = {"size": r"$\frac$", "finish": "<script>"}
    text = text_of(markets.five().report(tmp_path / "r.html", labels=labels, currency="<b>$"))
    assert "<script>" not in text
    assert "Charge &lt;b&gt;$30" in text
    assert r">$\frac$ required<" in text


def test_the_command_takes_labels_with_equals_signs(tmp_path, capsys):
    survey, path = tmp_path / "s.csv", tmp_path / "r.xlsx"
    survey.write_text("price,fit (1=low),size\n20,1,2\n30,1,2\n")
    command = ["report", str(survey), "-o", str(path), "--currency", "GBP", "--label"]
    assert cli.main([*command, "fit (1=low)=Fit", "--label", "size=Size (1=small)"]) == 0
    assert "with Fit 1 and Size (1=small) 2, and charge 20 GBP." in text_of(path)
    for bad, message in [("sise=Size", "In --label: There is no column"), ("size", "COLUMN=TEXT")]:
        assert cli.main([*command, bad]) != 0
        assert message in capsys.readouterr().err


def test_dask_takes_the_same_labels(tmp_path):
    frame = pytest.importorskip("dask.dataframe").from_pandas(markets.FIVE, npartitions=2)
    pytest.importorskip("mixopt_pandas.dask")
    sheet = SHEET.assign(label=["Litres", "Coat", None])
    labels = {"size": "Volume", "region": "Not in this report"}
    path = frame.mixopt.report(
        tmp_path / "r.xlsx", qualities=sheet, base_cost=1, labels=labels, currency="€"
    )
    assert "with Volume 3 and Coat gloss, and charge €30." in text_of(path)
