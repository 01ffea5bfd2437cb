import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from mixopt_pandas import Market, MixoptError
from mixopt_pandas.reports.plots.scatter import MAX_DOTS
from mixopt_pandas.reports.plots.theme import SIZE
from tests.reports import markets

ARGUMENTS = {
    **dict.fromkeys(["market", "price_curve", "landscape", "sensitivity", "frontier"], ()),
    **{"line": (3,), "stability": (8,), "recommendation": ()},
}


def new_axes():
    figure = Figure(SIZE, layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


@pytest.fixture
def ax():
    return new_axes()


def line(ax, label):
    return next(drawn for drawn in ax.lines if drawn.get_label() == label).get_xydata().tolist()


def dots(ax, label):
    return next(drawn for drawn in ax.collections if drawn.get_label() == label).get_offsets()


def ticks(labels):
    return [label.get_text() for label in labels]


@pytest.mark.parametrize("market", [markets.demo, markets.awkward])
@pytest.mark.parametrize("name", ARGUMENTS)
@pytest.mark.no_cover
@pytest.mark.floors
def test_each_plot_returns_its_axes_with_no_text_clipped_or_taken_for_mathematics(ax, market, name):
    assert getattr(market().plot, name)(*ARGUMENTS[name], ax=ax) is ax
    ax.figure.draw_without_rendering()
    drawn, whole = ax.figure.get_tightbbox(), ax.figure.bbox_inches.padded(0.01)
    assert whole.contains(*drawn.min)
    assert whole.contains(*drawn.max)
    texts = [text.get_text() for text in ax.figure.findobj(Text)]
    assert not [text for text in texts if "$" in text.replace(r"\$", "")]
    assert any(digit in ax.get_title("left") for digit in "123456789")


def test_the_market_shows_buyers_others_rivals_and_the_product(ax):
    rivals = pd.DataFrame({"price": [45], "size": [1], "finish": ["matt"]})
    markets.five(competitors=rivals).plot.market(quality="SIZE", ax=ax)
    assert ticks(ax.get_xticklabels()) == ["1", "2", "3"]
    assert dots(ax, "Buys").round().tolist() == [[1, 30], [1, 40], [2, 50]]
    assert dots(ax, "Does not buy").round().tolist() == [[0, 10], [0, 20]]
    assert (line(ax, "Competitors"), line(ax, "Product")) == ([[0, 45]], [[2, 30]])


def test_blanks_have_a_column_and_rows_left_out_do_not_shift_the_buyers(ax):
    table = pd.DataFrame({"price": [np.nan, 9, 1], "finish": ["matt", None, "matt"]})
    with pytest.warns(UserWarning, match="row 0"):
        market = Market(table, qualities={"finish": {"matt": 0}})
    market.plot(ax=ax)
    assert ticks(ax.get_xticklabels()) == ["any", "matt"]
    assert dots(ax, "Buys").round().tolist() == [[0, 9]]


def test_a_large_market_is_sampled_and_an_extreme_price_does_not_flatten_it(ax):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"price": random.uniform(50, 99, 200_000), "q": random.random(200_000)})
    table.loc[::200, "price"] = 1000
    Market(table).plot.market({"price": 60, "q": 0.5}, ax=ax)
    assert len(dots(ax, "Buys")) + len(dots(ax, "Does not buy")) == MAX_DOTS
    assert ((dots(ax, "Buys")[:, 0] <= 0.5) & (dots(ax, "Buys")[:, 1] >= 60)).all()
    assert ax.get_ylim()[1] < 110
    detail = ax.texts[-1].get_text().replace("\n", " ")
    assert "3,000 of the 200,000" in detail
    assert "Off the top of the scale" in detail


def test_the_price_curve_of_the_best_product_and_of_another(ax):
    markets.five().plot.price_curve(ax=ax)
    assert line(ax, "Profit") == [[10, 0], [20, 40], [30, 60], [40, 60], [50, 40]]
    other = markets.five().plot.price_curve(
        {"price": 15, "size": 1, "finish": "matt"}, ax=new_axes()
    )
    assert line(other, "Product") == [[15, 12]]
    assert other.get_title("left").startswith("Profit is 12 at a price of 15; at 20")


def test_the_landscape_holds_the_profit_of_each_price_and_level(ax):
    markets.five(fixed_cost=5).plot.landscape(quality="size", ax=ax)
    mesh = ax.collections[0]
    prices, profits = mesh.get_coordinates()[1:, 0, 1], mesh.get_array()
    assert profits.shape == (5, 3)
    for (row, column), profit in np.ndenumerate(profits.filled(np.nan)):
        buyers = (
            (markets.FIVE["price"] >= prices[row]) & (markets.FIVE["size"] <= column + 1)
        ).sum()
        gain = (prices[row] - 4 - 2 * (column + 1)) * buyers
        assert profit == gain - 5 if gain > 0 else np.isnan(profit)


def test_sensitivity_bars_come_best_first(ax):
    markets.five().plot.sensitivity(ax=ax)
    assert ticks(ax.get_yticklabels()) == ["size: 2", "finish: matt", "size: 1"]
    assert [bar.get_width() for bar in ax.patches] == [44 - 60, 33 - 60, 14 - 60]


def test_the_frontier_and_the_line(ax):
    market = markets.five()
    assert line(market.plot.frontier(ax=ax), "Profit") == [[0.6, 60], [0.8, 40]]
    bars = market.plot.line(market.best_line(2), ax=new_axes()).patches
    assert [bar.get_width() for bar in bars] == [2 * (30 - 8), 50 - 10]


def test_stability_bars_start_with_how_often_the_product_s_own_price_won(ax):
    stability = markets.demo().bootstrap(20)
    markets.demo().plot.stability(stability, ax=ax)
    prices = [bar for bar in ax.patches if round(bar.get_center()[1]) == 0]
    own = (stability.resamples["max_price"] == stability.product.price).mean()
    assert (prices[0].get_x(), prices[0].get_width()) == (0, pytest.approx(own))
    assert sum(bar.get_width() for bar in prices) == pytest.approx(1)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_with_no_product_each_plot_says_so(ax, name):
    getattr(markets.five(base_cost=100).plot, name)(*ARGUMENTS[name], ax=ax)
    assert ax.get_title("left") == "No product to recommend"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda plot, ax: plot.market(quality="sise", ax=ax), "did you mean 'size'"),
        (lambda plot, ax: plot.market(ax=[ax]), "one matplotlib Axes"),
        (lambda plot, ax: plot.price_curve(markets.FIVE[:1], ax=ax), "one product"),
        (lambda plot, ax: plot.frontier([0.2, 0.3], ax=ax), r"market\.frontier\(\)"),
        (lambda _, ax: markets.five(qualities={}).plot.landscape(ax=ax), "has none"),
    ],
)
def test_bad_arguments(ax, draw, message):
    with pytest.raises(MixoptError, match=message):
        draw(markets.five().plot, ax)


def test_the_accessor_takes_the_market_s_keywords(ax):
    markets.FIVE.mixopt.plot.price_curve(qualities={}, base_cost=10, ax=ax)
    assert line(ax, "Product") == [[30, 60]]


@pytest.mark.slow
def test_matplotlib_is_imported_only_to_draw_and_its_settings_are_left_alone(tmp_path):
    script = """
import sys, pandas, mixopt_pandas
market = pandas.DataFrame({"price": [5]}).mixopt.market()
plot = market.plot
market.report("r.xlsx")
assert not {"matplotlib", "jinja2"} & set(sys.modules)
import matplotlib
matplotlib.use("agg")
matplotlib.rcParams["font.size"] = 30
before = dict(matplotlib.rcParams)
market.report("r.html", "one-pager")
assert "matplotlib.pyplot" not in sys.modules
assert plot.price_curve().figure.number == 1
assert dict(matplotlib.rcParams) == before
"""
    paths = f"import sys; sys.path[:0] = {sys.path!r}"
    subprocess.run([sys.executable, "-c", paths + script], check=True, cwd=tmp_path)
