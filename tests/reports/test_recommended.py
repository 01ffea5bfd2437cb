import openpyxl
import pytest
from matplotlib.figure import Figure

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.data.synthetic import synthetic
from mixopt_pandas.formatting import rough
from mixopt_pandas.reports import report_data

MARKET = Market(synthetic("tiers", 60, 1).round())


@pytest.fixture(scope="module")
def advice():
    return MARKET.recommend()


@pytest.fixture
def fill(tmp_path):
    def fill(text, **keywords):
        (tmp_path / "t.html").write_text(text)
        return MARKET.report(tmp_path / "r.html", tmp_path / "t.html", **keywords).read_text()

    return fill


def test_the_placeholders_are_those_of_recommend(fill, advice):
    names = "recommended.price", "recommended_levels.q1", "recommended.expected_profit"
    filled = fill(" ".join(f"{{{{ {name} + 0 }}}}" for name in names) + "|{{ findings.recommend }}")
    figures, finding = filled.split("|")
    product = advice.product
    assert [*map(float, figures.split())] == [
        product.price,
        *product.qualities,
        advice.expected_profit,
    ]
    assert float(finding.rpartition("expect a profit of ")[2]) == rough(advice.expected_profit)
    with pytest.raises(MixoptError, match=r"did you mean 'recommended\.price'"):
        fill("{{ recommended.prise }}")


def test_it_is_worked_out_only_for_a_template_that_asks(fill, monkeypatch):
    monkeypatch.setattr(report_data, "recommend", lambda *_: pytest.fail("worked out"))
    assert "likely overstated" in fill("{{ outcome }} {{ tables.notes }} {{ recommendation }}")
    assert fill("{{ tables.recommend }}{{ recommended.price }}", recommend=False) == "-"


def test_the_workbook_has_a_sheet_for_it(tmp_path, advice, monkeypatch):
    monkeypatch.setattr(report_data, "recommend", lambda *_: advice)
    path = MARKET.report(tmp_path / "r.xlsx", frontier=False, what_if=False)
    rows = {row[0]: row[1:3] for row in openpyxl.load_workbook(path)["Recommend"].values}
    assert rows["Price"] == (advice.product.price, advice.best.price)
    assert rows["Expected profit"] == (rough(advice.expected_profit), "-")


def test_the_plot_shows_the_profits_and_the_interval(advice):
    ax = MARKET.plot.recommendation(advice, ax=Figure().add_subplot())
    profits = [advice.best.profit, advice.product.profit, rough(advice.expected_profit)]
    assert [bar.get_width() for bar in ax.patches] == profits
    assert tuple(ax.lines[0].get_xdata()) == advice.profit_interval
    with pytest.raises(MixoptError, match="must be a result of"):
        MARKET.plot.recommendation(advice.best)
